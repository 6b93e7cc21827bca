"""The survey of an OpenDocument spreadsheet."""

import io
import re
from xml.etree.ElementTree import Element, iterparse

from steplift.tables.files import limits
from steplift.tables.files.grid import ERROR
from steplift.tables.files.survey import Sheet, Survey

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_PADDED = re.compile(r"0\d+")


def survey_ods(xml: bytes, file: str) -> Survey:
    sheets: dict[str, Sheet] = {}
    sheet, name, row, width = Sheet(), "", 0, 0
    for event, element in iterparse(io.BytesIO(xml), ("start", "end")):
        if event == "start" and element.tag == _TABLE + "table":
            name, row, width = element.get(_TABLE + "name", ""), 0, 0
            sheet = sheets[name] = Sheet()
        elif event == "end" and element.tag == _TABLE + "table-row":
            rows = range(row, row := row + _count(element, "rows-repeated"))
            column = 0
            for cell in element:
                columns = range(column, column := column + _count(cell, "columns-repeated"))
                if len(cell) or any(key.startswith(_OFFICE) for key in cell.attrib):
                    width = max(width, column)
                    limits.check_extent(row, width, file, name)
                    _note(cell, rows, columns, sheet)
            element.clear()
    return Survey(sheets)


def _count(element: Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}", 1)))


def _note(cell: Element, rows: range, columns: range, sheet: Sheet) -> None:
    text = "".join(part for p in cell.iterfind("{*}p") for part in p.itertext())
    value = cell.get(_OFFICE + "value", "")
    if ERROR.fullmatch(text) or (_PADDED.fullmatch(text) and text.lstrip("0") == value):
        sheet.texts.update({(row, column): text for row in rows for column in columns})
    if (span := _count(cell, "rows-spanned")) > 1:
        sheet.merged.append((columns.start, rows.start, rows.start + span - 1))
