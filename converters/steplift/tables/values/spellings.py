"""The ways in which people spell a date and a time of day."""

import re
from datetime import date, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from steplift.base.moments import DAY
from steplift.tables.files.grid import Cell, duration_of, is_nothing, text_of
from steplift.tables.values.faults import BadCell
from steplift.tables.values.zones import offset_named

_MONTH_NAMES = (
    "january januar jänner janvier enero gennaio januari janeiro",
    "february februar février fevrier febrero febbraio februari fevereiro",
    "march märz maerz mrz mars marzo maart mrt março",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro",
)
_ZONE = r"(?: ?\(?((?:utc|gmt)? ?[+-]\d\d?(?::?\d\d)?|[a-z]{1,4})\)?)?"
_CLOCK = re.compile(
    r"(\d\d?)(?:[:.h](\d\d)(?:[:.](\d\d)(?:[.,](\d+))?)?|(?= ?[ap]\.?m))"
    rf"(?: ?([ap])\.? ?m\b\.?)?(?: ?(?:h|hrs|uhr)\b)?{_ZONE}"
)
_COMPACT_CLOCK = re.compile(rf"(\d\d?)(\d\d)(\d\d)?()(){_ZONE}")
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_NAME, _NTH = r"([^\W\d_]{3,10})\.?", r"(?:st|nd|rd|th|er)?"
_REST = r"(?:(?:,? at |,? - |, ?|[ t_:])(.+)|(z))?"
_YEAR = r"'?(\d{4}|\d\d(?=(?::\d\d){3}|[^:]|$))"
_CTIME = re.compile(r"([a-z]{3} [a-z]{3} \d\d?) (\d\d:\d\d:\d\d(?: \S+)?) (\d{4})")
_DATES = [
    (order, re.compile(_WEEKDAY + pattern + _REST))
    for order, pattern in (
        ("ymd", r"(\d{4})(?:[-/.年] ?| )(\d\d?)(?:[-/.月] ?| )(\d\d?)[.日]?"),
        ("??y", rf"(\d\d?)(?:[-/.] ?| )(\d\d?)(?:[-/.] ?| ){_YEAR}"),
        ("dmy", rf"(\d\d?){_NTH}(?: of | de |\. |[-/. ])?{_NAME}(?: de |, |[-/ ])?{_YEAR}"),
        ("mdy", rf"{_NAME}[-/ ]?(\d\d?){_NTH}(?:, ?|[-/ ]){_YEAR}"),
        ("ymd", rf"(\d{{4}})[-/ ]?{_NAME}[-/ ]?(\d\d?)"),
        ("ymd", r"((?:19|20|99)\d\d)(\d\d)(\d\d)"),
    )
]
_OPEN = {"na", "none", "nil", "open", "present", "current", "now", "ongoing", "to date", "on wing"}
_OPEN |= {"installed", "fitted", "still installed", "still fitted", "in service", "on-wing"}
_OPEN |= {"0000-00-00", "0000-00-00 00:00:00", "infinity"}
_EPOCH = date(1970, 1, 1).toordinal()


class Spelt(NamedTuple):
    """A date as it is written, which may not exist."""

    year: int
    month: int
    day: int
    clock: str
    either: bool
    """True if month and day may be the other way round, as in 03/04/2024."""
    short: bool
    """The year has two digits."""
    utc: bool = False
    """It has no time of day, and ends in Z."""


def is_open(text: str) -> bool:
    """Whether a text says that there is no date yet, such as ``still fitted`` or ``n/a``."""
    return is_nothing(text) or text.lower() in _OPEN


def spelt(text: str) -> Spelt | None:
    """The parts of a date in any known spelling, or None if the text is not a date."""
    text = " ".join(text[:80].lower().split())
    if match := _CTIME.fullmatch(text):
        text = f"{match[1]} {match[3]} {match[2]}"
    for order, pattern in _DATES:
        if match := pattern.fullmatch(text):
            a, b, c, clock, z = match.groups()
            year, month, day = (
                (a, b, c) if order == "ymd" else (c, b, a) if order == "dmy" else (c, a, b)
            )
            number = int(month) if month.isdigit() else _month(month)
            if number is None:
                return None
            short = len(year) == 2
            century = 0 if not short else 2000 if int(year) < 69 else 1900
            either = order == "??y"
            return Spelt(century + int(year), number, int(day), clock or "", either, short, bool(z))
    return None


@lru_cache(maxsize=256)
def _month(word: str) -> int | None:
    """The number of the only month whose name starts with this word, or None."""
    months = [
        number
        for number, names in enumerate(_MONTH_NAMES, 1)
        if any(name.startswith(word) for name in names.split())
    ]
    return months[0] if len(months) == 1 else None


def midnight(year: int, month: int, day: int) -> int:
    """The start of a day in seconds since 1970. It raises `BadCell` if the day does not exist."""
    try:
        return (date(year, month, day).toordinal() - _EPOCH) * DAY
    except ValueError:
        raise BadCell("is not a day of the calendar") from None


@lru_cache(maxsize=DAY)
def clock_spelt(text: str) -> tuple[int, int | None] | None:
    """The seconds since midnight, and the offset from UTC if one is written."""
    match = _CLOCK.fullmatch(text) or _COMPACT_CLOCK.fullmatch(text)
    if not match or (match.re is _COMPACT_CLOCK and match[3] and len(match[1]) < 2):
        return None
    hour, minute, second = (int(part or 0) for part in match.group(1, 2, 3))
    if match[5]:
        if hour > 12:
            return None
        hour = hour % 12 + 12 * (match[5] == "p")
    seconds = hour * 3600 + minute * 60 + second
    offset = offset_named(match[6]) if match[6] else None
    if minute > 59 or second > 60 or seconds > DAY or (match[6] and offset is None):
        return None
    return seconds, offset


def is_past_midnight(text: str) -> bool:
    """Whether the time counts on from 24:00, as in a timetable: 25:30 is 01:30 of the next day."""
    return bool(re.match(r"(?:2[4-9]|3\d|4[0-7]):[0-5]\d", text))


def clock_of(cell: Cell) -> tuple[int, int | None] | None:
    """As `clock_spelt`, for a cell that holds a time of day alone. ``+1`` is the next day."""
    if isinstance(cell, time | timedelta):
        return (seconds, None) if 0 <= (seconds := duration_of(cell)) < 2 * DAY else None
    if isinstance(cell, float) and not cell.is_integer():
        return (round(cell * DAY), None) if 0 < cell < 1 else None
    text = " ".join(text_of(cell)[:40].lower().split())
    if re.fullmatch(r"0[.,]\d{3,}", text):
        return round(float(text.replace(",", ".")) * DAY), None
    if text.isdigit() and len(text) != 6:
        return clock_spelt(text.zfill(4)) if len(text) < 5 else None
    text, next_day = re.subn(r" ?\(?\+1\)?$", "", text)
    if is_past_midnight(text):
        text, next_day = f"{int(text[:2]) - 24}{text[2:]}", next_day + 1
    clock = clock_spelt(text)
    return clock and (clock[0] + next_day * DAY, clock[1])
