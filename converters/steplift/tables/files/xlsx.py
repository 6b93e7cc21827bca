"""Reading the formats, errors and sizes of an .xlsx workbook (ECMA-376), which calamine omits."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import NamedTuple
from xml.etree.ElementTree import fromstring

from steplift.base.memo import Memo
from steplift.tables.files import limits
from steplift.tables.files.formats import BUILT_IN, Format, format_of
from steplift.tables.files.grid import UNCOMPUTED
from steplift.tables.files.package import Package, Survey
from steplift.tables.files.sheets import COLUMNS, PREVIEW, Worksheet, error_cell

_TAG = rb"<(?:\w+:)?"
_START = re.compile(
    _TAG + rb'(?:(row)|c)\b(?: r="([A-Z]*)(\d+)")?([^>]*+)>(?=\s*+<(/|(?:\w+:)?f[\s>/])?)'
)
"""A row or a cell: its place, its other attributes, and whether a formula or nothing is in it."""
_END = re.compile(rb"</(?:\w+:)?c>")
_ATTRIBUTE = re.compile(rb"""(\w+)\s*=\s*["']([^"']*)""")
_VALUE = re.compile(_TAG + rb"(?:v|t)\b[^>]*>([^<]*)")
_ARRAY = re.compile(rb"""ref=["']([A-Z]+)(\d+):([A-Z]+)(\d+)""")
_TRUE = ("1", "true")


class _Attributes(NamedTuple):
    place: bytes | None
    kind: bytes
    format: Format | None
    empty: bool


def xlsx_sheets(package: Package, main: str) -> Iterator[Worksheet]:
    book, links = fromstring(package.read(main)), package.links(main)
    in_1904 = any(its.get("date1904") in _TRUE for its in book.iterfind("{*}workbookPr"))
    stale = any(its.get("fullCalcOnLoad") in _TRUE for its in book.iterfind("{*}calcPr"))
    formats = _formats(package.take_styles(main), in_1904)
    surveys = {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        link = links.get(next((v for name, v in sheet.items() if name.endswith("}id")), ""))
        xml = package.read(link.part) if link else b""
        survey = _survey(xml, formats, stale)
        if link and not limits.fits(survey.height, survey.width):
            package.replaced[link.part] = xml = _preview(xml)
            whole, survey = survey, _survey(xml, formats, stale)
            survey.height, survey.width = whole.height, whole.width
        surveys[sheet.get("name", "")] = survey
    return package.sheets(surveys, in_1904)


def _formats(xml: bytes, in_1904: bool) -> dict[int, Format | None]:
    """The format of each cell style, by the style's number."""
    if not xml:
        return {}
    styles = fromstring(xml)
    codes = BUILT_IN | {
        int(element.get("numFmtId", 0)): element.get("formatCode", "")
        for element in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    used = (int(style.get("numFmtId", 0)) for style in styles.iterfind("{*}cellXfs/{*}xf"))
    by_number = cache(lambda number: format_of(codes.get(number, ""), in_1904))
    return dict(enumerate(map(by_number, used)))


def _column(letters: bytes) -> int:
    """The index of the column with these letters. A is 0."""
    number = 0
    for letter in letters.upper():
        number = number * 26 + letter - 64
    if number > COLUMNS:
        raise ValueError("a cell is beyond the last column")
    return number - 1


def _cells(
    xml: bytes, formats: dict[int, Format | None]
) -> Iterator[tuple[int, int, _Attributes, re.Match[bytes]]]:
    """The row, the column, the attributes and the start tag of each cell that is not empty."""

    def parsed(text: bytes) -> _Attributes:
        found = dict(_ATTRIBUTE.findall(text))
        format_ = formats.get(int(found.get(b"s") or 0))
        return _Attributes(found.get(b"r"), found.get(b"t", b"n"), format_, text.endswith(b"/"))

    known, columns = Memo(parsed), Memo(_column)
    row = column = -1
    for tag in _START.finditer(xml):
        is_row, letters, number, rest, inside = tag.groups()
        attributes = known[rest]
        if attributes.place:
            letters = attributes.place.rstrip(b"0123456789")
            number = attributes.place[len(letters) :]
            del known[rest]
        if is_row:
            row, column = int(number) - 1 if number else row + 1, -1
            continue
        row, column = (int(number) - 1, columns[letters]) if number else (row, column + 1)
        if not attributes.empty and inside != b"/":
            yield row, column, attributes, tag


def _survey(xml: bytes, formats: dict[int, Format | None], stale: bool) -> Survey:
    """Scan a sheet's XML for its size, its formatted cells and its faulty cells."""
    survey, last_row, last_column = Survey(), -1, -1
    for row, column, attributes, tag in _cells(xml, formats):
        if row > last_row:
            last_row = row
        if column > last_column:
            last_column = column
        if attributes.format:
            survey.formatted[attributes.format, column].append(row)
        if tag[5] or attributes.kind == b"e":
            end = _END.search(xml, tag.end())
            if not end:
                raise ValueError("a cell is never closed")
            content = xml[tag.end() : end.start()]
            if text := _fault(attributes.kind, content, stale):
                survey.texts.update(dict.fromkeys(_covered(content) or [(row, column)], text))
    survey.height = max([last_row, *(row for row, _ in survey.texts)]) + 1
    survey.width = max([last_column, *(column for _, column in survey.texts)]) + 1
    return survey


def _fault(kind: bytes, content: bytes, stale: bool) -> str | None:
    """The text for a cell with an error or an uncomputed formula; None for any other cell.

    A program that cannot calculate saves nothing, or else 0 with a request to calculate on opening.
    """
    value = _VALUE.search(content)
    text = value[1].decode(errors="replace").strip() if value else None
    if kind == b"e":
        return error_cell(text or "")
    if text is None or (stale and text in ("", "0", "0.0")):
        return UNCOMPUTED
    return None if text or kind in (b"str", b"inlineStr") else UNCOMPUTED


def _covered(content: bytes) -> list[tuple[int, int]]:
    """The cells of an array formula that has no result. Only the first holds the formula."""
    area = _ARRAY.search(content)
    if not area or not re.search(rb"""t=["']array""", content):
        return []
    rows = range(int(area[2]) - 1, int(area[4]))
    columns = range(_column(area[1]), _column(area[3]) + 1)
    return list(product(rows, columns)) if len(rows) * len(columns) <= 2**20 else []


def _preview(xml: bytes) -> bytes:
    """The sheet up to its first cell that is out of the preview."""
    far = (tag for row, _, _, tag in _cells(xml, {}) if row >= PREVIEW)
    if not (tag := next(far, None)):
        return xml
    prefix = b"".join(re.findall(rb"^<(\w+:)", tag[0]))
    ends = (b"</%s%s>" % (prefix, name) for name in (b"row", b"sheetData", b"worksheet"))
    return xml[: tag.start()] + b"".join(ends)
