"""Writing an Excel workbook with typed cells, in which text stays text."""

import io
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, date, datetime
from decimal import Decimal
from itertools import chain
from typing import Any

from steplift.base.errors import StepliftError
from steplift.base.moments import in_utc

_ROWS, _COLUMNS, _CHARACTERS, _DIGITS, _NAME = 1_048_576, 16_384, 32_767, 15, 31
_FIRST_DAY = date(1900, 3, 1)
"""Excel has no days before 1900, and programs disagree on that year's first two months."""
_FORMATS = {datetime: "yyyy-mm-dd hh:mm:ss", date: "yyyy-mm-dd", int: "0"}
_UNWRITABLE = re.compile("[\ud800-\udfff]")
_INSTEAD = "choose another format, such as csv"


def workbook(sheets: Mapping[str, tuple[Sequence[str], Iterable[Sequence[object]]]]) -> bytes:
    """An .xlsx file with the heads and rows of each sheet. Times are in UTC.

    A value that Excel has no cell for is written as text. What does not fit at all is an error.
    """
    import xlsxwriter

    stream = io.BytesIO()
    book = xlsxwriter.Workbook(stream, {"in_memory": True})
    # The same rows give the same bytes.
    book.set_properties({"created": datetime(2000, 1, 1, tzinfo=UTC)})
    formats: dict[type, Any] = {k: book.add_format({"num_format": f}) for k, f in _FORMATS.items()}
    formats[str] = book.add_format({"num_format": "@"})
    bold = dict.fromkeys(formats, book.add_format({"bold": True}))
    for name, (heads, rows) in zip(_names(sheets), sheets.values(), strict=True):
        sheet, widths = book.add_worksheet(name), dict[int, int]()
        for number, row in enumerate(chain([heads], rows)):
            if number >= _ROWS or len(row) > _COLUMNS:
                cause = f"an Excel sheet holds {_ROWS:,} rows of {_COLUMNS:,} columns"
                raise StepliftError(f"{cause}, and {name!r} has more; {_INSTEAD}")
            for column, value in enumerate(row):
                if value is not None and value != "":
                    width = _write(sheet, number, column, _held(value), formats if number else bold)
                    widths[column] = max(widths.get(column, 0), width)
        for column, width in widths.items():
            sheet.set_column(column, column, min(max(width + 2, 8), 60))
        sheet.freeze_panes(1, 0)
    book.close()
    return stream.getvalue()


def _names(sheets: Iterable[str]) -> list[str]:
    """The sheet names, changed as Excel requires: short, distinct and without some characters."""
    names: dict[str, str] = {}
    for sheet in sheets:
        name = stem = re.sub(r"[\[\]:*?/\\\x00-\x1f]", "_", sheet)[:_NAME].strip("'") or "Sheet"
        copies = 1
        # Excel keeps the name History for itself.
        while name.lower() in names or name.lower() == "history":
            copies += 1
            is_history = copies == 2 and stem.lower() == "history"
            name = "Slot history" if is_history else f"{stem[:25]} {copies}"
        names[name.lower()] = name
    return list(names.values())


def _held(value: object) -> object:
    """The value as Excel can hold it: itself, or else its text."""
    if isinstance(value, datetime):
        moment = in_utc(value).replace(tzinfo=None)
        fits = moment.date() >= _FIRST_DAY and moment.microsecond % 1000 == 0
        return moment if fits else moment.isoformat() + "Z"
    if isinstance(value, date):
        return value if value >= _FIRST_DAY else value.isoformat()
    if isinstance(value, bool):
        return value
    if isinstance(value, int):
        return value if abs(value) < 10**_DIGITS else str(Decimal(value))
    if isinstance(value, float):
        return value if not value or 1e-307 < abs(value) < 1e308 else repr(value)
    if isinstance(value, Decimal) and value.is_finite():
        # A quotient has more digits than Excel, and is still wanted as a number.
        if value == value.to_integral_value():
            return int(value) if abs(value) < 10**_DIGITS else str(value)
        return float(value) if 1e-307 < abs(value) < 10**_DIGITS else str(value)
    return str(value)


def _write(sheet: Any, row: int, column: int, value: object, formats: dict[type, Any]) -> int:
    """Write one cell, and return the column width that it needs."""
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, date):
        kind = datetime if isinstance(value, datetime) else date
        sheet.write_datetime(row, column, value, formats[kind])
        return len(_FORMATS[kind])
    elif isinstance(value, int | float):
        sheet.write_number(row, column, value, formats.get(type(value)))
    else:
        text = _UNWRITABLE.sub(lambda match: ascii(match[0])[1:-1], str(value))
        if len(text.encode("utf-16-le")) > 2 * _CHARACTERS:
            cause = f"row {row + 1} has a text of more than the {_CHARACTERS:,} characters"
            raise StepliftError(f"{cause} that an Excel cell holds; {_INSTEAD}")
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for the markup of rich text, and write it unescaped.
            sheet.write_rich_string(row, column, text[0], text[1], text[2:], formats[str])
        else:
            sheet.write_string(row, column, text, formats[str])
    return len(str(value))
