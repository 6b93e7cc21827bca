"""From a workbook of any kind to the grids of its sheets."""

import io
import zipfile
from bisect import bisect
from collections.abc import Callable, Iterator
from itertools import chain

from steplift.base.errors import StepliftError
from steplift.base.limits import MAX_PACKING_RATIO
from steplift.tables.files import limits
from steplift.tables.files.grid import Grid, columns_of, text_of
from steplift.tables.files.ods import ods_sheets
from steplift.tables.files.package import Package
from steplift.tables.files.sheets import PREVIEW, Locked, Worksheet
from steplift.tables.files.xlsb import xlsb_sheets
from steplift.tables.files.xlsx import xlsx_sheets

_FREE = 16 * 2**20
_UNREADABLE = (
    "the workbook is damaged, or is in a form that steplift cannot read;"
    " open it in a spreadsheet program and save it as .xlsx"
)


def workbook_grids(
    data: bytes, file: str, is_read: Callable[[Grid], object] = lambda grid: True
) -> list[Grid]:
    """The grid of each sheet. An oversized one is an error if `is_read` accepts its first rows."""
    grids = []
    for sheet in _checked(_sheets(data, file), file):
        grid = _grid(sheet, file)
        if not limits.fits(sheet.height, sheet.width):
            # This can neither be read in part, nor pass for an empty sheet.
            unread = grid._replace(columns=[["..."]], lines=[1], merged=())
            if is_read(grid if any(map(text_of, chain(*grid.columns))) else unread):
                limits.check_extent(sheet.height, sheet.width, file, sheet.name)
            grid = unread
        grids.append(grid)
    return grids


def _checked(sheets: Iterator[Worksheet], file: str) -> Iterator[Worksheet]:
    """The sheets, with any exception from a workbook reader turned into an error for users."""
    try:
        yield from sheets
    except (StepliftError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except Locked:
        raise StepliftError("the workbook has a password; save a copy without one", file) from None
    except MemoryError:
        raise StepliftError("the workbook does not fit in memory; split it", file) from None
    # A panic in calamine is no Exception.
    except BaseException:
        raise StepliftError(_UNREADABLE, file) from None


def _sheets(data: bytes, file: str) -> Iterator[Worksheet]:
    """The sheets of a workbook in any format. One that is locked or too large is refused."""
    if not data.startswith(b"PK"):
        from steplift.tables.files.xls import xls_sheets

        yield from xls_sheets(data)
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limit = min(limits.MAX_BYTES, _FREE + MAX_PACKING_RATIO * len(data))
        # A member that is larger than it says fails its checksum when it is read.
        if sum(member.file_size for member in archive.infolist()) > limit:
            cause = f"it unpacks to more than the limit of {limit:,} bytes for its size"
            raise StepliftError(f"{cause}; save its sheets as CSV", file)
        if any(member.flag_bits & 1 for member in archive.infolist()):
            raise Locked
        package = Package(archive)
        if b"encryption-data" in package.read("meta-inf/manifest.xml"):
            raise Locked
        if main := package.main():
            yield from (xlsb_sheets if main.endswith(".bin") else xlsx_sheets)(package, main)
        elif content := package.read("content.xml"):
            yield from ods_sheets(content)
        else:
            raise StepliftError("this is a zip file, not a workbook; unpack it first", file)


def _grid(sheet: Worksheet, file: str) -> Grid:
    """A sheet as a `Grid`, without empty rows. A sheet over the limits gives only its top rows."""
    # A stray cell far below makes a million empty rows.
    rows = sheet.rows if limits.fits(sheet.height, sheet.width) else sheet.rows[:PREVIEW]
    lines = [n for n, cells in enumerate(rows, 1) if cells.count("") < len(cells)]
    columns = columns_of(rows[line - 1] for line in lines)
    for column in columns:
        # True would pass for 1.
        if bool in set(map(type, column)):
            column[:] = [text_of(cell) if isinstance(cell, bool) else cell for cell in column]
    merged = [
        (column, bisect(lines, top), bisect(lines, bottom + 1) - 1)
        for column, top, bottom in sheet.merged
    ]
    return Grid(
        file, sheet.name, columns, lines, merged=merged, in_1904=sheet.in_1904, hidden=sheet.hidden
    )
