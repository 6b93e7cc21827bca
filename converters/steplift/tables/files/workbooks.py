"""Workbooks, read by calamine."""

import io
from bisect import bisect
from collections.abc import Iterator

from steplift.base.errors import StepliftError
from steplift.tables.files import limits
from steplift.tables.files.grid import Grid, columns_of, text_of
from steplift.tables.files.survey import Sheet, survey


def workbook_grids(data: bytes, file: str) -> list[Grid]:
    try:
        return list(_grids(data, file))
    except (StepliftError, KeyboardInterrupt, SystemExit):
        raise
    # A panic in calamine is no Exception.
    except BaseException as error:
        if "password" in str(error).lower():
            raise StepliftError("the workbook has a password; save it without one", file) from None
        cause = f"not a workbook, or a damaged one: {error or type(error).__name__}"
        raise StepliftError(cause, file) from None


def _grids(data: bytes, file: str) -> Iterator[Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    found = survey(data, file)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for index, about in enumerate(book.sheets_metadata):
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet, extras = book.get_sheet_by_index(index), found.sheets.get(about.name, Sheet())
        if sheet.end:
            limits.check_extent(sheet.end[0] + 1, sheet.end[1] + 1, file, about.name)
        rows = sheet.to_python(skip_empty_area=False) if sheet.end else []
        for (row, place), text in extras.texts.items():
            if row < len(rows) and place < len(rows[row]):
                rows[row][place] = text
        # A stray cell far below makes a million empty rows.
        lines = [n for n, cells in enumerate(rows, 1) if cells.count("") < len(cells)]
        columns = columns_of(rows[line - 1] for line in lines)
        for column in columns:
            # True would pass for 1.
            if bool in set(map(type, column)):
                column[:] = [text_of(cell) if isinstance(cell, bool) else cell for cell in column]
        ranges = sheet.merged_cell_ranges or ()
        merged = extras.merged + [(left, top, bottom) for (top, left), (bottom, _) in ranges]
        yield Grid(
            file,
            about.name,
            columns,
            lines,
            merged=[
                (column, bisect(lines, top), bisect(lines, bottom + 1) - 1)
                for column, top, bottom in merged
            ],
            in_1904=found.in_1904,
            hidden=about.visible != SheetVisibleEnum.Visible,
        )
