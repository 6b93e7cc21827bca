"""Identifiers and words, with what spreadsheets do to them undone or refused."""

import re
from datetime import date, time, timedelta

from steplift.tables.faults import BadCell, Faults, about, refuse_errors
from steplift.tables.fields import ACTIONS, STAY_KINDS
from steplift.tables.grid import Cell, Column, is_nothing, rows_where, text_of
from steplift.tables.limits import MAX_CELL

_GUARDED = re.compile(r"'(?=[\t\r\n]|\s*[=+\-@＝＋－＠])")
_KEPT_AS_TEXT = re.compile(r"""="([^"]*)"|'(\d+)""")
_ROUNDED = re.compile(r"\d(?:[.,]\d+)?E\+\d\d")
_FLOAT = re.compile(r"\d+\.0")
_TOO_LONG = f"has more than the limit of {MAX_CELL:,} characters"


def identifiers(column: Column, field: str, required: bool, faults: Faults) -> list[str]:
    distinct = set(column.cells) - {""}
    floats = bool(distinct) and field != "slot"
    floats = floats and all(isinstance(c, str) and _FLOAT.fullmatch(c) for c in distinct)
    if floats:
        row = next(rows_where(column.cells, bool))
        faults.warn(about(column, row, "is read without its .0, as is the whole column"), row)

    def convert(cell: Cell) -> str:
        text = identifier(cell)
        if text in ('"', "''", "〃"):
            raise BadCell("is a ditto mark; write the value out")
        if is_nothing(text) and field != "slot":
            text = ""
        if required and not text:
            raise BadCell(f"gives no {field}")
        return text.removesuffix(".0") if floats else text

    return faults.converted(column, convert, "")


def identifier(cell: Cell) -> str:
    text = kept_text(cell)
    if isinstance(cell, date | time | timedelta):
        raise BadCell("is a date or a time, which the spreadsheet may have made of an identifier")
    if _ROUNDED.fullmatch(text) or (isinstance(cell, float) and abs(cell) >= 1e15):
        raise BadCell(
            "has lost digits in a spreadsheet; format the column as text and enter it again"
        )
    refuse_errors(text)
    if "\n" in text:
        raise BadCell("has several lines")
    if kept := _KEPT_AS_TEXT.fullmatch(text):
        return (kept[1] or kept[2] or "").strip()
    return text[1:] if _GUARDED.match(text) else text


def exact(column: Column, field: str, guarded: bool, faults: Faults) -> list[str]:
    """A column of steplift's own output, where ``n/a`` or ``#REF!`` is an identifier."""

    def convert(cell: Cell) -> str:
        text = kept_text(cell) if isinstance(cell, str) else identifier(cell)
        if field == "item" and not text:
            raise BadCell("gives no item")
        return text[1:] if guarded and _GUARDED.match(text) else text

    return faults.converted(column, convert, "")


def kept_text(cell: Cell) -> str:
    if len(text := text_of(cell)) > MAX_CELL:
        raise BadCell(_TOO_LONG)
    return text


def action(cell: Cell) -> str:
    if word := ACTIONS.get(text_of(cell).lower()):
        return word
    raise BadCell("is neither install nor remove")


def stay_kind(cell: Cell) -> str:
    text = text_of(cell).lower()
    if word := "realized" if is_nothing(text) else STAY_KINDS.get(text):
        return word
    raise BadCell("is not realized, planned or design")
