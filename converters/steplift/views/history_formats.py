"""The history as a table, CSV, JSON or a workbook."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Sequence

from steplift.base.display import aligned
from steplift.base.errors import StepliftError
from steplift.views.history import COLUMNS, Stay
from steplift.views.history_table import table_rows

FORMATS = ("table", "csv", "json")
_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@＝＋－＠])")
_NEEDS_QUOTES = re.compile(r'[,"\r\n;\t]')


def render(stays: Iterable[Stay], format: str = "table") -> str:
    """The stays as text: an aligned table, CSV or JSON."""
    rows = table_rows(stays) if format == "table" else [stay.row for stay in stays]
    return render_rows(COLUMNS, rows, format)


def render_rows(heads: Sequence[str], rows: Sequence[Sequence[str]], format: str) -> str:
    """Headings and rows as text: an aligned table, CSV or JSON."""
    if format == "csv":
        return "".join(",".join(map(_csv_cell, row)) + "\n" for row in (heads, *rows))
    if format == "json":
        objects = [dict(zip(heads, row, strict=True)) for row in rows]
        return json.dumps(objects, ensure_ascii=False, indent=2) + "\n"
    if format == "table":
        return aligned(heads, rows)
    raise StepliftError(f"there is no format {format!r}: choose from {', '.join(FORMATS)}")


def as_workbook(stays: Iterable[Stay]) -> bytes:
    """The stays as an Excel workbook with one sheet."""
    from steplift.base.spreadsheet import workbook

    return workbook({"Slot history": (COLUMNS, [stay[:6] for stay in stays])})


def _csv_cell(text: str) -> str:
    """A CSV cell, quoted if needed. Text that could run as a formula gets an apostrophe first."""
    if _FORMULA.match(text):
        text = "'" + text
    # Some spreadsheets split at semicolons and tabs too, and a formula could start after one.
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
