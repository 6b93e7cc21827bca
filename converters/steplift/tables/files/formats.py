"""Applying a cell's number format, which makes it a date, a duration or a number as shown.

The format codes are Excel's (ECMA-376 part 1, 18.8.30 and 18.8.31).
"""

import operator
import re
from collections.abc import Callable
from datetime import date, datetime, timedelta
from functools import partial

from steplift.tables.files.grid import LAST_DURATION, MARCH_1900, Cell, Formatted, text_of

Format = Callable[[Cell], Cell]

BUILT_IN = {
    **dict.fromkeys((2, 4, 39, 40), "0.00"),
    **dict.fromkeys((*range(14, 18), *range(27, 32), 36, 50, 51, 54, 57, 58), "y-m-d"),
    **dict.fromkeys((*range(71, 75), 81), "y-m-d"),
    **dict.fromkeys((*range(18, 22), 32, 33, 45, 47, 75, 76, 78, 80), "h:mm"),
    # All but the first and the last are dates in some languages and times in others.
    **dict.fromkeys((22, 34, 35, 52, 53, 55, 56, 77), "y-m-d h:mm"),
    **dict.fromkeys((46, 79), "[h]:mm"),
}
"""The formats that a workbook gives only by number, each with an equivalent code."""

UNSHOWN = "########"
"""What a spreadsheet shows for a date or a time that is out of range."""

_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|general|e[+-]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[([<>=]{1,2}) *(-?\d+(?:\.\d+)?)\]")
_TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_TESTS |= {"=": operator.eq, "<>": operator.ne}
_DIGITS = ("0", "#", "?")
_FIGURE = re.compile(r"(\D*)(\d+(?:\.\d+)?)(\D*)")
_ZERO, _ZERO_1904 = datetime(1899, 12, 30), datetime(1904, 1, 1)


def format_of(code: str, in_1904: bool) -> Format | None:
    """The function from a stored value to its cell, or None if the format changes nothing."""
    if code.lower() in ("", "general", "@", "0"):
        return None
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    of_number = _calendar(sections[0], in_1904) or partial(_number, sections)
    of_text = sections[-1] if "@" in sections[-1] else ["@"]

    def formatted(cell: Cell) -> Cell:
        if type(cell) in (float, int):
            return of_number(float(cell))
        return _filled(of_text, cell).strip() if cell and isinstance(cell, str) else cell

    return formatted


def _calendar(tokens: list[str], in_1904: bool) -> Format | None:
    """The reader for a format of dates, times or durations. None for any other format."""
    if any(re.fullmatch(r"\[(h+|m+|s+)\]", token.lower()) for token in tokens):
        return duration
    letters = "".join(token.lower() for token in tokens if len(token) == 1)
    if not re.search("[ymdhs]", letters) or re.search("[0#?]", re.sub(r"s[.,]0+", "", letters)):
        return None
    timed = "h" in letters or "s" in letters
    durations = 1 if not timed else MARCH_1900 if re.search("[yd]", letters) else LAST_DURATION
    return partial(_moment, _ZERO_1904 if in_1904 else _ZERO, timed, durations)


def duration(days: float) -> Cell:
    """A number of days as a timedelta, or `UNSHOWN` if it is too large."""
    return timedelta(milliseconds=round(days * 86_400_000)) if abs(days) < 1e8 else UNSHOWN


def _moment(zero: datetime, timed: bool, durations: int, days: float) -> Cell:
    """A count of days as a date or a time, or as a duration if it is below `durations`."""
    if days < durations and (timed or days > 0):
        return duration(days)
    if days == 0:
        return _ZERO.date()
    if zero is _ZERO and 0 < days < MARCH_1900 - 1:
        days += 1
    try:
        moment = zero + timedelta(0, 0, 0, round(days * 86_400_000))
    except (OverflowError, ValueError):
        return UNSHOWN
    # An early date may still be a duration, but only if its format shows the hours.
    bare = days.is_integer() if days >= LAST_DURATION else not timed
    return date(moment.year, moment.month, moment.day) if bare else moment


def _number(sections: list[list[str]], number: float) -> Cell:
    """A number as the first section of its format that applies would show it."""
    tokens = next((tokens for tokens in sections if _applies(tokens, number)), ["@"])
    if not 0 <= number < 1e15 or {"%", "/", "e+", "e-"} & {token.lower() for token in tokens}:
        return number
    point = tokens.index(".") if "." in tokens else len(tokens)
    places = sum(token in _DIGITS for token in tokens[point:])
    whole, _, fraction = f"{number:.{places}f}".partition(".")
    left = _placed(tokens[:point][::-1], whole.lstrip("0")[::-1])[::-1]
    right = _placed(tokens[point:], fraction.rstrip("0"))
    text = _filled([*(piece[::-1] if piece.isdigit() else piece for piece in left), *right], number)
    return as_shown(number, text)


def _applies(tokens: list[str], number: float) -> bool:
    """Whether a number meets the conditions, such as [>100], in a section of a format."""
    conditions = filter(None, map(_CONDITION.fullmatch, tokens))
    return all(_TESTS.get(found[1], operator.eq)(number, float(found[2])) for found in conditions)


def _placed(tokens: list[str], digits: str) -> list[str]:
    """The tokens with a digit in each placeholder. The last one takes all that are left."""
    slots = [n for n, token in enumerate(tokens) if token in _DIGITS]
    placed = ["" if token == "," else token for token in tokens]
    for index, n in enumerate(slots):
        mine = digits[index:] if n == slots[-1] else digits[index : index + 1]
        placed[n] = mine or ("0" if tokens[n] == "0" else "")
    return placed


def _filled(tokens: list[str], value: Cell) -> str:
    """The text of the tokens, with the value in place of ``@`` or ``General``."""

    def text(token: str) -> str:
        if token.lower() in ("@", "general"):
            return text_of(value)
        literal = {'"': token[1:-1], "\\": token[1:], "_": " ", "*": " ", "[": ""}
        return literal.get(token[:1], token)

    return "".join(map(text, tokens))


def as_shown(number: float, text: str) -> Cell:
    """The cell for a number that is shown as this text, which has no separator of thousands.

    Rounding never costs a digit, and a plain whole number gains no decimals.
    """
    text = text.strip(" \xa0$€£¥").removesuffix(".")
    if re.match(r"[:.]\d", text):
        text = "0" + text
    figure = _FIGURE.fullmatch(text)
    if figure and rounds_to(number, figure[2]):
        before, digits, after = figure.groups()
        if float(digits) != number:
            digits = text_of(number)
        plain = not before and not after and not re.match(r"0\d", digits)
        if plain and (number.is_integer() or digits == text_of(number)):
            return number
        return Formatted(number, before + digits + after)
    # The format sets the digits apart, as in 1234:30 or 000-735. Only the text says what is meant.
    if number.is_integer() or re.search(r"\d ?[:h]\D*\d", text):
        return text if str(round(number)) in re.sub(r"\D", "", text) else number
    return number


def rounds_to(number: float, digits: str) -> bool:
    """Whether `digits` is `number` rounded to that many decimals."""
    return abs(float(digits) - number) <= 0.5001 * 0.1 ** len(digits.partition(".")[2])
