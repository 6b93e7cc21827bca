"""Workbooks, read by calamine."""

import io
from collections.abc import Iterator

from steplift.base.errors import StepliftError
from steplift.tables import limits
from steplift.tables.grid import Grid, columns_of, text_of
from steplift.tables.survey import Sheet, survey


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
        columns = columns_of(sheet.to_python(skip_empty_area=False)) if sheet.end else []
        height = len(columns[0]) if columns else 0
        for column in columns:
            # True would pass for 1.
            if bool in set(map(type, column)):
                column[:] = [text_of(cell) if isinstance(cell, bool) else cell for cell in column]
        for (row, place), text in extras.texts.items():
            if row < height and place < len(columns):
                columns[place][row] = text
        ranges = sheet.merged_cell_ranges or ()
        merged = extras.merged + [(left, top, bottom) for (top, left), (bottom, _) in ranges]
        yield Grid(
            file,
            about.name,
            columns,
            list(range(1, height + 1)),
            merged=[(c, top, min(end, height - 1)) for c, top, end in merged if end > top],
            in_1904=found.in_1904,
            hidden=about.visible != SheetVisibleEnum.Visible,
        )
