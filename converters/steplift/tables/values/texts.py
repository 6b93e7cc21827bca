"""Reading identifiers and words. Damage done by spreadsheets is undone, or else refused."""

import re
from datetime import date, time, timedelta

from steplift.tables.files.grid import Cell, Column, is_nothing, rows_where, text_of
from steplift.tables.files.limits import MAX_CELL
from steplift.tables.layouts.fields import ACTIONS, STAY_KINDS
from steplift.tables.values.faults import BadCell, Faults, about, refuse_errors

_GUARDED = re.compile(r"'(?='*(?:[\t\r\n]|\s*[=+\-@＝＋－＠]))")
_KEPT_AS_TEXT = re.compile(r"""="([^"]*)"|'(\d+)""")
_SCIENTIFIC = re.compile(r"(\d)(?:[.,](\d+))?E\+(\d\d)")
_DITTO = re.compile(
    r"""[-–— ]*(?:["“”„〃″»]+|''|’’|,,)[-–— ]*|(?i:ditto|dito|idem|dto\.|do\.)|同上"""
)
_ORDINARY = re.compile(r"[A-Za-z][A-Za-z0-9-]{0,40}[0-9]")
"""Most identifiers are like this, which none of the special cases is."""
_POINTED = re.compile(r"\d+\.\d+")
_TOO_LONG = f"has more than the limit of {MAX_CELL:,} characters"
_ROUNDED = "has lost digits in a spreadsheet; format the column as text and enter it again"
_WIDE = str.maketrans("０１２３４５６７８９\xa0\u202f", "0123456789  ")


def identifiers(column: Column, field: str, required: bool, faults: Faults) -> list[str]:
    """A column's cells as identifiers. A row with a damaged or missing one is rejected."""
    pointed: list[str] = []

    def convert(cell: Cell) -> str:
        if isinstance(cell, str) and _ORDINARY.fullmatch(cell):
            return cell
        text = _identifier(cell).translate(_WIDE)
        if "\n" in text:
            raise BadCell("has several lines; give each value a row of its own")
        if _DITTO.fullmatch(text):
            raise BadCell("is a ditto mark; write the value out")
        if kept := _KEPT_AS_TEXT.fullmatch(text):
            text = (kept[1] or kept[2] or "").strip()
        text = _unguarded(text)
        if is_nothing(text) and field != "slot" and text not in ("NAN", "NAT"):
            text = ""
        if required and not text:
            raise BadCell(f"gives no {field}")
        if _POINTED.fullmatch(text):
            pointed.append(text)
        return text

    values = faults.converted(column, convert, "")
    # Programs write 731.0 for 731. Beside 1.1, though, 1.0 is meant.
    if pointed and all(text.endswith(".0") for text in pointed):
        whole = {text: text[:-2] for text in pointed}
        rows = list(rows_where(values, whole.__contains__))
        faults.warn_of(about(column, rows[0], "is read without its .0"), rows)
        return [whole.get(text, text) for text in values]
    return values


def exact(column: Column, field: str, guarded: bool, faults: Faults) -> list[str]:
    """The identifiers in steplift's own output, where ``n/a`` and ``1.0`` are kept as they are."""

    def convert(cell: Cell) -> str:
        if not (text := _identifier(cell)) and field == "item":
            raise BadCell("gives no item")
        return _unguarded(text) if guarded else text

    return faults.converted(column, convert, "")


def _unguarded(text: str) -> str:
    """The text without the apostrophe that keeps a spreadsheet from running it as a formula."""
    return text[1:] if _GUARDED.match(text) else text


def _identifier(cell: Cell) -> str:
    """A cell as an identifier. One that a spreadsheet rounded or made a date is refused."""
    text = kept_text(cell)
    if isinstance(cell, date | time | timedelta):
        raise BadCell("is a date or a time, not an identifier; format the column as text")
    if isinstance(cell, float) and abs(cell) >= 1e15:
        raise BadCell(_ROUNDED)
    if match := _SCIENTIFIC.fullmatch(text):
        digits, length = match[1] + (match[2] or ""), int(match[3]) + 1
        if len(digits) < length or digits[length:].strip("0"):
            raise BadCell(_ROUNDED)
        return digits[:length]
    refuse_errors(text)
    return text


def kept_text(cell: Cell) -> str:
    """A cell as trimmed text. It raises `BadCell` if that is over the size limit."""
    if len(text := text_of(cell)) > MAX_CELL:
        raise BadCell(_TOO_LONG)
    return text


def action(cell: Cell) -> str:
    """The action, an installation or a removal, that a cell's word means."""
    if word := ACTIONS.get(text_of(cell).lower()):
        return word
    raise BadCell("is neither install nor remove")


def stay_kind(cell: Cell) -> str:
    """The kind of stay that a cell names: realized, planned or design. Empty means realized."""
    text = text_of(cell).lower()
    if word := "realized" if is_nothing(text) else STAY_KINDS.get(text):
        return word
    raise BadCell("is not realized, planned or design")
