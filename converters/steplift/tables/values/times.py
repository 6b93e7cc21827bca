"""Columns of moments: dates joined to their times of day, and local times turned to UTC."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime
from functools import lru_cache
from itertools import compress
from operator import add, itemgetter, sub
from typing import cast

from steplift.base.memo import Memo
from steplift.base.moments import DAY, seconds_of, stamp
from steplift.tables.files.grid import Cell, Column, is_nothing, rows_where, text_of
from steplift.tables.layouts.headers import says_local, says_utc
from steplift.tables.model import Times
from steplift.tables.values.dates import Dates, Local
from steplift.tables.values.faults import BadCell, Faults, about, refuse_errors, shown
from steplift.tables.values.spellings import clock_of, is_past_midnight, midnight
from steplift.tables.values.zones import Zone

Clock = tuple[int, int | None]
"""The seconds since midnight, and the offset from UTC if one is given."""

_DAY = re.compile(r"[12][0-9]{3}-[0-9]{2}-[0-9]{2}")
_CLOCK = re.compile(r"[T ][0-9]{2}:[0-9]{2}(?::[0-9]{2})?(?:Z|[+-][0-9]{2}:[0-9]{2})?")
_ZONED = re.compile("[Z+-]")
_FIRST, _FIRST_OF_ALL = midnight(1000, 1, 1), midnight(1, 1, 2)
_LONGEST = 2 * DAY
_LONGEST_NIGHT = 20 * 3600
"""The longest flight whose arrival is moved to the next day. A longer one is a typo."""


@lru_cache(maxsize=2**14)
def _day_seconds(text: str) -> int:
    """The midnight of an ISO date, in seconds since 1970. Other text raises ValueError."""
    if not _DAY.fullmatch(text):
        raise ValueError(text)
    return seconds_of(datetime.fromisoformat(text))


@lru_cache(maxsize=2**14)
def _clock_seconds(text: str) -> int:
    """The time part of an ISO date and time, in seconds. Other text raises ValueError."""
    if not _CLOCK.fullmatch(text):
        raise ValueError(text)
    return seconds_of(datetime.fromisoformat("1970-01-01" + text))


def _iso_seconds(cells: Sequence[str]) -> tuple[list[int | None], bool]:
    """The seconds of ISO 8601 times, and whether any lacks a zone. Other cells raise."""
    days, clocks = Memo[str, int](_day_seconds), Memo[str, int](_clock_seconds)
    of_days = map(days.__getitem__, map(itemgetter(slice(10)), cells))
    of_clocks = map(clocks.__getitem__, map(itemgetter(slice(10, None)), cells))
    return list(map(add, of_days, of_clocks)), not all(map(_ZONED.search, clocks))


class Timekeeper:
    """Reads columns of dates and times of day as moments in UTC."""

    def __init__(self, dates: Dates, zone: str | None, faults: Faults) -> None:
        self._dates, self._faults = dates, faults
        self._zone = Zone(zone) if zone else None

    def times(self, column: Column, clock: Column | None) -> Times:
        """The moments in a column of dates, with their times of day from `clock` if given."""
        self._refuse_past_midnight(clock)
        quick = None if clock else self._stamps(column)
        return quick or self._in_utc(self._locals(column, clock), column, clock)

    def days(self, column: Column, rows: Iterable[int] | None = None) -> Times:
        """A column's dates as written, without their times of day. `rows` limits it to those."""
        values = self._locals(column, None)
        days: list[Local | None] = [None] * len(values)
        bare = Memo[Local | None, Local | None](lambda value: value and (value[0], None, value[2]))
        for row in range(len(values)) if rows is None else rows:
            days[row] = bare[values[row]]
        return self._in_utc(days, column, None)

    def flights(self, days: dict[str, Column], clocks: dict[str, Column]) -> tuple[Times, Times]:
        """The departures and arrivals. An arrival with no date takes that of its departure."""
        out = days.get("departure") or days["date"]
        back = days.get("arrival", out)
        timed = any(
            isinstance(cell, datetime) and cell.time() != datetime.min.time()
            for column in (out, back)
            for cell in column.cells[:1000]
        )
        out_clock, back_clock = clocks.get("departure"), clocks.get("arrival")
        departures = None if out_clock else self._stamps(out)
        arrivals = None if back_clock else self._stamps(back)
        if not departures and not arrivals and not clocks and self._are_dates(out, back):
            # A log of dates alone still counts flights. Among times, a bare date is a mistake.
            departures, arrivals = self.times(out, None), self.times(back, None)
        if not departures or not arrivals:
            local = self._timed(out, out_clock, timed)
            departures = self._in_utc(local, out, out_clock)
            if "arrival" in days:
                self._refuse_past_midnight(back_clock)
                local = self._timed(back, back_clock, timed)
            else:
                self._move_to_arrivals(local, clocks["arrival"])
            arrivals = self._in_utc(local, back, back_clock, departures.seconds)
        long = []
        for row, length in _odd_lengths(departures.seconds, arrivals.seconds):
            if length < 0:
                cause = f"is before the departure, {shown((out_clock or out).cells[row])}"
                self._faults.reject(row, back_clock or back, cause)
            else:
                long.append(row)
        if long:
            cause = about(back, long[0], "is more than two days after the departure; check it")
            self._faults.warn_of(cause, long)
        return departures, arrivals

    def _are_dates(self, *columns: Column) -> bool:
        """Whether these columns hold only dates, with no time of day."""
        values = (value for column in columns for value in self._locals(column, None))
        return all(value is None or value[1] is None for value in values)

    def _stamps(self, column: Column) -> Times | None:
        """Read a column of ISO 8601 times quickly. None if it has other cells, or needs a zone."""
        if not self._dates.reads_iso:
            return None
        try:
            seconds, has_local = _iso_seconds(column.cells)
        except (TypeError, ValueError):
            return None
        if not seconds or (has_local and self._zone_of(column)):
            return None
        return Times(seconds, {})

    def _zone_of(self, *columns: Column | None) -> Zone | None:
        """The zone of these columns, or None for UTC. Local time with no zone set is an error."""
        headers = [column.header for column in columns if column]
        if not self._zone and (local := next(filter(says_local, headers), None)):
            fix = 'set zone = "Europe/Berlin", or the like, under [[table]] in steplift.toml'
            raise self._faults.error(f"column {local!r} is in local time; {fix}")
        return None if any(map(says_utc, headers)) else self._zone

    def _locals(self, column: Column, clock: Column | None) -> list[Local | None]:
        """A column's local dates, joined to the times of day in `clock` if that is given."""
        values = self._dates.read(column)
        if clock:
            times = self._clocks(clock, values)
            for row, (value, time) in enumerate(zip(values, times, strict=True)):
                if not time:
                    continue
                if not value:
                    self._faults.reject(row, clock, f"has no date in column {column.header!r}")
                elif value[1] and value[1] != time[0]:
                    cause = f"is not the time in column {column.header!r}"
                    self._faults.reject(row, clock, cause)
                else:
                    values[row] = (value[0], time[0], time[1])
        return values

    def _clocks(self, clock: Column, dates: list[Local | None]) -> list[Clock | None]:
        """The times of day. One with no offset takes its date's, unless its header gives a zone."""
        times = self._faults.converted(clock, _clock, None)
        if says_utc(clock.header) or says_local(clock.header):
            return times
        overruled: list[int] = []
        if set(map(itemgetter(2), filter(None, dates))) <= {None}:
            return times
        for row, (time, day) in enumerate(zip(times, dates, strict=True)):
            if time and day and time[1] is None and day[2] is not None:
                # A zone that agrees also knows whether the clocks changed later that day.
                if self._zone and day[2] in self._zone.offsets(day[0] + (day[1] or 0)):
                    continue
                times[row] = (time[0], day[2])
                overruled.append(row)
        if self._zone and overruled:
            cause = f"is read with the offset of its date, which is not that of {self._zone.name}"
            self._faults.warn_of(about(clock, overruled[0], cause), overruled)
        return times

    def _refuse_past_midnight(self, clock: Column | None) -> None:
        """Reject times such as 25:30 beside a date of their own, since the day is then unclear."""
        if clock:
            for row in rows_where(clock.cells, _is_after_24):
                self._faults.reject(row, clock, "is not a time of day")

    def _timed(self, column: Column, clock: Column | None, timed: bool) -> list[Local | None]:
        """The local times of flights. A row with no time of day is rejected."""
        values = self._locals(column, clock)
        blank = {cell for cell in set(clock.cells) if is_nothing(text_of(cell))} if clock else ()
        if not blank and None not in map(itemgetter(1), filter(None, values)):
            return values
        for row, value in enumerate(values):
            if value and clock and clock.cells[row] in blank:
                self._faults.reject(row, clock, "gives no time of day, which a flight needs")
            elif value and value[1] is None:
                if timed and isinstance(column.cells[row], date | float):
                    values[row] = (value[0], 0, value[2])
                else:
                    self._faults.reject(row, column, "has no time of day, which a flight needs")
        return values

    def _move_to_arrivals(self, values: list[Local | None], clock: Column) -> None:
        """Replace each departure with its arrival, at `clock`'s time on that day or the next."""
        times = self._clocks(clock, values)
        for row, (left, time) in enumerate(zip(values, times, strict=True)):
            if time and left and left[1] is not None:
                length = time[0] - left[1]
                if time[1] is not None and left[2] is not None:
                    length -= time[1] - left[2]
                if length > _LONGEST_NIGHT and _is_after_24(clock.cells[row]):
                    self._faults.reject(row, clock, "is more than 20 hours after the departure")
                is_next_day = length <= _LONGEST_NIGHT - DAY
                values[row] = (left[0] + DAY if is_next_day else left[0], time[0], time[1])
            else:
                values[row] = None

    def _in_utc(
        self,
        values: list[Local | None],
        column: Column,
        clock: Column | None,
        not_before: list[int | None] | None = None,
    ) -> Times:
        """Convert local times to UTC. `not_before` decides an hour that the clocks repeated."""
        zone = self._zone_of(column, clock) if self._zone or _lacks_offset(values) else None
        times, changing = Times([None] * len(values), {}), []
        seconds, starts = times.seconds, zone.steady_starts if zone else {}
        at_noon = Memo[int, int](lambda day: zone.offsets(day + DAY // 2)[0] if zone else 0)
        for row, (day, time, offset) in compress(enumerate(cast("list[Local]", values)), values):
            if day < (_FIRST if offset is None else _FIRST_OF_ALL):
                self._faults.reject(row, column, "is before the year 1000")
            elif time is None:
                seconds[row] = day
                times.days[row] = at_noon[day] if offset is None else offset
            elif offset is not None or not zone:
                seconds[row] = day + time - (offset or 0)
            elif 0 <= time < DAY and (start := starts[day]) is not None:
                seconds[row] = start + time
            else:
                changing.append((row, day + time))
        if zone:
            self._near_clock_changes(changing, zone, times, clock or column, not_before)
        return times

    def _near_clock_changes(
        self,
        local_times: list[tuple[int, int]],
        zone: Zone,
        times: Times,
        column: Column,
        not_before: list[int | None] | None,
    ) -> None:
        """Put into `times` the rows' local times that the clocks may have skipped or repeated."""
        repeated = []
        for row, local in local_times:
            offset, later = zone.offsets(local)
            if offset < later:
                self._faults.reject(
                    row, column, f"is a time that the clocks of {zone.name} skipped"
                )
            elif offset > later:
                repeated.append(row)
                bound = not_before[row] if not_before else None
                offset = later if bound and local - offset < bound else offset
            times.seconds[row] = local - offset
        if repeated:
            cause = f"came twice in {zone.name}, when the clocks went back. It is read as"
            cause += f" {stamp(times.seconds[repeated[0]])}; add its offset to be sure"
            self._faults.warn_of(about(column, repeated[0], cause), repeated)


def _lacks_offset(values: list[Local | None]) -> bool:
    """Whether any value has a time of day but no offset from UTC."""
    return any(value and value[1] is not None and value[2] is None for value in values)


def _is_after_24(cell: Cell) -> bool:
    """Whether a cell holds a time of day later than 24:00."""
    text = text_of(cell)
    return is_past_midnight(text) and (clock_of(cell) or (0,))[0] > DAY


def _clock(cell: Cell) -> Clock | None:
    """A cell's time of day, or None if it is empty. Anything else raises `BadCell`."""
    if is_nothing(text := text_of(cell)):
        return None
    refuse_errors(text)
    if clock := clock_of(cell):
        return clock
    raise BadCell("is not a time of day")


def _odd_lengths(starts: list[int | None], ends: list[int | None]) -> list[tuple[int, int]]:
    """The flights that are too long or run backwards, by row."""
    with suppress(TypeError):
        lengths = set(map(sub, cast("list[int]", ends), cast("list[int]", starts)))
        if all(0 <= length <= _LONGEST for length in lengths):
            return []
    return [
        (row, end - start)
        for row, (start, end) in enumerate(zip(starts, ends, strict=True))
        if start is not None and end is not None and not 0 <= end - start <= _LONGEST
    ]
