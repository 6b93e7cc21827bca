"""Excel's workbooks up to 2003. xlrd reads them, since it also tells of formats and errors."""

import io
from collections.abc import Iterator
from functools import cache

import xlrd

from steplift.tables.files.formats import BUILT_IN, Format, format_of
from steplift.tables.files.grid import Cell
from steplift.tables.files.sheets import Locked, Merged, Sheet, error_cell

_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
"""An encrypted .xlsx is wrapped in the container of .xls, under this name."""


def xls_sheets(data: bytes) -> Iterator[Sheet]:
    try:
        book = xlrd.open_workbook(
            file_contents=data, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
        )
    except xlrd.XLRDError as error:
        if _ENCRYPTED in data or "encrypted" in str(error):
            raise Locked from None
        raise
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
        yield Sheet(sheet.name, rows, sheet.nrows, sheet.ncols, merged, hidden, in_1904)
