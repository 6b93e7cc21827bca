"""Excel's workbooks up to 2003. They are read with xlrd, which reports formats and errors."""

import io
from collections.abc import Iterator
from functools import cache

import xlrd
from xlrd.compdoc import CompDoc

from steplift.tables.files.formats import BUILT_IN, Format, format_of
from steplift.tables.files.grid import Cell
from steplift.tables.files.sheets import Locked, Merged, Worksheet, error_cell


class _SectorChain(dict[int, int]):
    """Each sector's successor, readable only once, so that xlrd cannot loop in a damaged file."""

    def __getitem__(self, sector: int) -> int:
        return self.pop(sector)


def _opened(data: bytes) -> xlrd.Book:
    """Open an .xls workbook with xlrd. Raises `Locked` if it is encrypted."""
    # Some exporters write containers whose streams overlap, which Excel opens.
    container = CompDoc(data, io.StringIO(), ignore_workbook_corruption=True)
    container.SSAT = _SectorChain(enumerate(container.SSAT))
    # An encrypted .xlsx comes in the same container.
    if any(entry.name == "EncryptedPackage" for entry in container.dirlist):
        raise Locked
    stream = container.get_named_stream("Workbook") or container.get_named_stream("Book")
    try:
        return xlrd.open_workbook(
            file_contents=stream or b"-",
            logfile=io.StringIO(),
            formatting_info=True,
            ragged_rows=True,
        )
    except xlrd.XLRDError as error:
        raise (Locked() if "encrypted" in str(error) else error) from None


def xls_sheets(data: bytes) -> Iterator[Worksheet]:
    book = _opened(data)
    in_1904 = bool(book.datemode)

    @cache
    def format_at(style: int) -> Format | None:
        number = book.xf_list[style].format_key
        return format_of(book.format_map[number].format_str or BUILT_IN.get(number, ""), in_1904)

    def value(cell: xlrd.sheet.Cell) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code.get(cell.value, ""))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        format_ = cell.value != "" and format_at(cell.xf_index)
        return format_(cell.value) if format_ else cell.value

    for sheet in book.sheets():
        rows = [list(map(value, row)) for row in sheet.get_rows()]
        merged = [Merged(left, top, end - 1) for top, end, left, _ in sheet.merged_cells]
        hidden = bool(sheet.visibility)
        yield Worksheet(sheet.name, rows, sheet.nrows, sheet.ncols, merged, hidden, in_1904)
