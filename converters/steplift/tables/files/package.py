"""Excel's zipped workbooks, .xlsx and .xlsb, whose values calamine reads.

Calamine gives error cells as empty ones, misreads some times, and ends the process if a sheet does
not fit in memory. So each sheet is surveyed first, and calamine gets a copy of the workbook with
no styles. It then gives bare numbers, to which we apply the formats.
"""

import io
import os
import posixpath
import threading
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import NamedTuple
from xml.etree.ElementTree import fromstring

from steplift.base.memo import Memo
from steplift.tables.files.formats import Format
from steplift.tables.files.grid import Cell
from steplift.tables.files.sheets import Merged, Worksheet

_STDERR = threading.Lock()


class Survey:
    """The facts about a sheet that calamine does not report. Rows and columns count from 0."""

    def __init__(self) -> None:
        self.height = self.width = 0
        self.formatted: dict[tuple[Format, int], list[int]] = defaultdict(list)
        """The rows that have a format, by that format and the column."""
        self.texts: dict[tuple[int, int], str] = {}
        """The cells that calamine would misread, by row and column."""
        self.merged: list[Merged] = []


class PartLink(NamedTuple):
    kind: str
    part: str


class Package:
    """The parts of a zipped workbook (ECMA-376 part 2). Their names ignore letter case."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._names = {_part(name): name for name in archive.namelist()}
        self.replaced: dict[str, bytes | None] = {}
        """The parts that differ in calamine's copy. None leaves a part out."""

    def read(self, part: str) -> bytes:
        """The bytes of a part, or no bytes if the workbook lacks it."""
        return self._archive.read(self._names[part]) if part in self._names else b""

    def main(self) -> str | None:
        """The part that lists the sheets."""
        linked = [link.part for link in self.links("").values() if link.kind == "officeDocument"]
        parts = (*linked, "xl/workbook.xml", "xl/workbook.bin")
        return next((part for part in parts if part in self._names), None)

    def links(self, part: str) -> dict[str, PartLink]:
        """A part's relationships to other parts, by their ids."""
        folder, name = posixpath.split(part)
        xml = self.read(posixpath.join(folder, "_rels", f"{name}.rels"))
        links = {}
        for link in fromstring(xml) if xml else ():
            target = link.get("Target", "")
            found = _part(posixpath.join(folder, target))
            kind = posixpath.basename(link.get("Type", ""))
            links[link.get("Id", "")] = PartLink(
                kind, found if found in self._names else _part(target)
            )
        return links

    def take_styles(self, main: str) -> bytes:
        """Return the styles part, and leave it out of the copy that calamine reads."""
        usual = posixpath.join(posixpath.dirname(main), "styles" + posixpath.splitext(main)[1])
        parts = [*(link.part for link in self.links(main).values() if link.kind == "styles"), usual]
        self.replaced.update(dict.fromkeys(parts))
        return self.read(parts[0])

    def sheets(self, surveys: dict[str, Survey], in_1904: bool) -> Iterator[Worksheet]:
        """Read each worksheet with calamine, and correct its cells from its survey."""
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        with _quiet():
            book = CalamineWorkbook.from_filelike(self._copy())
        for index, about in enumerate(book.sheets_metadata):
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            survey = surveys[about.name]
            with _quiet():
                sheet = book.get_sheet_by_index(index)
                rows = sheet.to_python(skip_empty_area=False) if sheet.end else []
                ranges = sheet.merged_cell_ranges or ()
            _apply(survey, rows)
            merged = survey.merged + [Merged(left, top, end) for (top, left), (end, _) in ranges]
            hidden = about.visible != SheetVisibleEnum.Visible
            yield Worksheet(about.name, rows, survey.height, survey.width, merged, hidden, in_1904)

    def _copy(self) -> io.BytesIO:
        """An uncompressed copy of the workbook for calamine, with the `replaced` parts put in."""
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as archive:
            for part, name in self._names.items():
                if part.endswith((".xml", ".rels", ".bin")):
                    data = self.replaced[part] if part in self.replaced else self.read(part)
                    if data is not None:
                        archive.writestr(name.replace("\\", "/").lstrip("/"), data)
        copy.seek(0)
        return copy


def _part(name: str) -> str:
    """A part's name in its normal form: lower case, with forward slashes and no leading one."""
    return posixpath.normpath(name.lower().replace("\\", "/")).lstrip("/")


def _apply(survey: Survey, rows: list[list[Cell]]) -> None:
    """Apply the surveyed formats and corrections to calamine's rows, in place."""
    height, width = len(rows), len(rows[0]) if rows else 0
    for (format_, column), numbers in survey.formatted.items():
        cells = Memo(format_)
        for row in numbers if column < width else ():
            # True would pass for 1 as a key.
            if row < height and (value := rows[row][column]) is not True and value is not False:
                rows[row][column] = cells[value]
    for (row, column), text in survey.texts.items():
        rows.extend([] for _ in range(len(rows), row + 1))
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = text


@contextmanager
def _quiet() -> Iterator[None]:
    """Silence standard error, where Rust writes if calamine panics on a damaged file."""
    with _STDERR, ExitStack() as stack:
        with suppress(OSError), open(os.devnull, "wb") as nowhere:
            saved = os.dup(2)
            stack.callback(os.close, saved)
            stack.callback(os.dup2, saved, 2)
            os.dup2(nowhere.fileno(), 2)
        yield
