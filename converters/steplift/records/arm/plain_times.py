"""A fast path for dates and times that a file states in the usual way.

Anything unusual or invalid is left to `TimeReader`, which also reports what is wrong with it.
"""

from __future__ import annotations

from collections.abc import Callable
from datetime import date
from functools import cache

from steplift.base.moments import DAY, EPOCH
from steplift.records.arm.reader import StepReader
from steplift.step.p21.population import Ref

_FIRST_DAY = EPOCH.toordinal()


def plain_periods(
    reader: StepReader, moments: dict[int, int], side: Callable[[str], int | None]
) -> dict[int, list[int | None]]:
    """The start and end, in seconds, of each instance with no other dates, by its number.

    `side` gives 0 for the role of an actual start, and 1 for the role of an actual end.
    """
    found: dict[int, list[int | None]] = {}
    classified = {
        number
        for assignment in reader.every("classification_assignment")
        for number in (item.number for item in reader.members(assignment, "items"))
    }
    odd: set[int] = set()
    side = cache(side)
    rows = reader.rows("date_or_date_time_assignment", "assigned_date", "role", "items")
    for assignment, (when, role, items) in rows:
        at = moments.get(when) if type(when) is Ref else None
        index = side(role) if type(role) is str and assignment.number not in classified else None
        for item in items if type(items) is tuple else (items,):
            if type(item) is not Ref:
                continue
            period = found.setdefault(item, [None, None])
            if at is None or index is None or period[index] is not None:
                odd.add(item)
            else:
                period[index] = at
    for number in odd:
        del found[number]
    return found


def plain_moments(reader: StepReader, days: dict[int, int]) -> dict[int, int]:
    """The seconds since 1970 of each valid Date_time, by its instance number."""
    zones = {}
    offsets = reader.rows("time_offset", "hour_offset", "minute_offset", "sense")
    for zone, (hours, minutes, sense) in offsets:
        sign = {"AHEAD": 1, "BEHIND": -1}.get(sense, 0) if isinstance(sense, str) else 0
        if (offset := _seconds_of_day(hours, minutes, None)) is not None and (sign or not offset):
            zones[zone.number] = sign * offset
    times = {}
    names = "hour_component", "minute_component", "second_component", "zone"
    for time, (hour, minute, second, zone) in reader.rows("local_time", *names):
        clock = _seconds_of_day(hour, minute, second)
        if clock is not None and type(zone) is Ref and zone in zones:
            times[time.number] = clock - zones[zone]
    return {
        moment.number: days[day] + times[time]
        for moment, (day, time) in reader.rows("date_time", "date_component", "time_component")
        if type(day) is type(time) is Ref and day in days and time in times
    }


def plain_days(reader: StepReader) -> dict[int, int]:
    """Midnight UTC of each valid Calendar_date in seconds since 1970, by its instance number."""
    rows = reader.rows("calendar_date", "year_component", "month_component", "day_component")
    return {
        day.number: at
        for day, values in rows
        if type(values[0]) is type(values[1]) is type(values[2]) is int
        and (at := _midnight(values)) is not None
    }


def _seconds_of_day(hour: object, minute: object, second: object) -> int | None:
    """A time of day as seconds after midnight; None if it is mistyped or out of range."""
    minute, second = 0 if minute is None else minute, 0.0 if second is None else second
    if type(hour) is not int or type(minute) is not int or type(second) is not float:
        return None
    is_valid = 0 <= hour < 24 and 0 <= minute < 60 and 0 <= second < 61
    return hour * 3600 + minute * 60 + int(second) if is_valid else None


@cache
def _midnight(values: tuple[int, int, int]) -> int | None:
    """Midnight UTC of (year, month, day) in seconds since 1970; None if the date is invalid."""
    try:
        return (date(*values).toordinal() - _FIRST_DAY) * DAY if 1 < values[0] < 9999 else None
    except (ValueError, OverflowError):
        return None
