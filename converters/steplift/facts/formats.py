"""The history as a table, CSV or JSON."""

from __future__ import annotations

import json
import re
import unicodedata
from collections.abc import Iterable

from steplift.base.errors import StepliftError
from steplift.records.model import COLUMNS, Stay

FORMATS = ("table", "csv", "json")
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_NEEDS_QUOTES = re.compile(r'[,"\r\n;\t]')


def render(stays: Iterable[Stay], format: str = "table") -> str:
    rows = [stay.row for stay in stays]
    if format == "csv":
        return "".join(",".join(map(_csv_cell, row)) + "\n" for row in (COLUMNS, *rows))
    if format == "json":
        objects = [dict(zip(COLUMNS, row, strict=True)) for row in rows]
        return json.dumps(objects, ensure_ascii=False, indent=2) + "\n"
    if format == "table":
        return _table([COLUMNS, *(tuple(map(visible, row)) for row in rows)])
    raise StepliftError(f"there is no format {format!r}: choose from {', '.join(FORMATS)}")


def _csv_cell(text: str) -> str:
    if _FORMULA.match(text):
        text = "'" + text
    # Some spreadsheets split at semicolons and tabs too, and a formula could start after one.
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def visible(text: str) -> str:
    """`text` with escapes for the characters that a terminal would obey or hide."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    spacing = (c for c in text if not unicodedata.combining(c))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in spacing)


def _table(rows: list[tuple[str, ...]]) -> str:
    """Plain columns, so that nothing is cut, wrapped or taken for markup."""
    widths = [min(60, max(map(_width, column))) for column in zip(*rows, strict=True)]
    rows.insert(1, tuple("-" * width for width in widths))
    lines = (
        "  ".join(c + " " * (width - _width(c)) for c, width in zip(row, widths, strict=True))
        for row in rows
    )
    return "".join(line.rstrip() + "\n" for line in lines)
