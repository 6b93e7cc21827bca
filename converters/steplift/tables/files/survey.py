"""A look at a workbook before calamine reads it.

Calamine ends the process if a sheet's rectangle does not fit in memory. It also gives error cells
as empty ones, and drops the zeros that a number's format puts before a serial.
"""

import io
import re
import zipfile
from typing import NamedTuple

from steplift.base.errors import StepliftError
from steplift.base.limits import MAX_PACKING_RATIO
from steplift.tables.files import limits

_FREE = 16 * 2**20


class Sheet:
    def __init__(self) -> None:
        self.texts: dict[tuple[int, int], str] = {}
        """What the cells show that calamine misreads, by row and column from 0."""
        self.merged: list[tuple[int, int, int]] = []


class Survey(NamedTuple):
    sheets: dict[str, Sheet]
    in_1904: bool = False


def survey(data: bytes, file: str) -> Survey:
    from steplift.tables.files import binary, ods, xlsx

    if not data.startswith(b"PK"):
        return binary.survey_xls(data, file)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        _check_size(archive, len(data), file)
        names = {name.lower().replace("\\", "/"): name for name in archive.namelist()}

        def read(name: str) -> bytes:
            return archive.read(names[name.lower()]) if name.lower() in names else b""

        if "xl/workbook.bin" in names:
            parts = [name for name in names if re.fullmatch(r"xl/worksheets/[^/]*\.bin", name)]
            return binary.survey_xlsb(read("xl/workbook.bin"), map(read, parts), file)
        if "xl/workbook.xml" in names:
            return xlsx.survey_xlsx(read, file)
        if "content.xml" in names:
            return ods.survey_ods(read("content.xml"), file)
    raise StepliftError("this is a zip file, but no workbook", file)


def _check_size(archive: zipfile.ZipFile, packed: int, file: str) -> None:
    limit = min(limits.MAX_BYTES, _FREE + MAX_PACKING_RATIO * packed)
    if sum(member.file_size for member in archive.infolist()) > limit:
        cause = f"it unpacks to more than the limit of {limit:,} bytes for its size"
        raise StepliftError(f"{cause}; save its sheets as CSV", file)
    # A member that is larger than it says fails its checksum here.
    if damaged := archive.testzip():
        raise StepliftError(f"the workbook is damaged, in {damaged!r}", file)
