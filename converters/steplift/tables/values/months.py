"""The ways in which people spell a month."""

import re
from calendar import monthrange
from datetime import date

from steplift.tables.values.spellings import spelt

_YEAR_FIRST = re.compile(r"((?:19|20)\d\d)(?:[-/. m]|-m)(\d\d?)|((?:19|20)\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)[-/. ]((?:19|20)\d\d)")
_NAME_LAST = re.compile(r"(\d{4})[-/ ]?([^\W\d_]+)")


def month_of(text: str) -> date | None:
    """The first day of the month in ``2024-06``, ``06/2024``, ``Jun-24`` or ``June 2024``.

    A date that is surely the first or the last day of a month stands for that month.
    """
    text = text[:40].lower().removeprefix("'")
    if match := _YEAR_FIRST.fullmatch(text):
        return _first_day(*map(int, filter(None, match.groups())))
    if match := _YEAR_LAST.fullmatch(text):
        return _first_day(int(match[2]), int(match[1]))
    if match := _NAME_LAST.fullmatch(text):
        text = f"{match[2]} {match[1]}"
    parts = (text[:1].isalpha() and spelt(f"1 {text}")) or None
    parts = parts if parts and not parts.clock else spelt(text)
    if not parts or parts.either or parts.clock.strip("0:"):
        return None
    first = _first_day(parts.year, parts.month)
    return first if first and parts.day in (1, monthrange(first.year, first.month)[1]) else None


def next_month(day: date) -> date:
    """The first day of the month after this day's."""
    return date(day.year + day.month // 12, day.month % 12 + 1, 1)


def _first_day(year: int, month: int) -> date | None:
    """The first day of a month, or None if the year or month is out of range."""
    return date(year, month, 1) if 1 <= month <= 12 and 1000 <= year < 9999 else None
