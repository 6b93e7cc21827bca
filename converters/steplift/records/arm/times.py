"""Dates, times, events and effectivities as moments in UTC, to the second."""

from __future__ import annotations

from datetime import UTC, datetime, timedelta, timezone
from functools import cached_property
from typing import NamedTuple

from steplift.base.moments import DAY, EPOCH, Moment, seconds_of
from steplift.records.arm.assignments import Assignments
from steplift.records.arm.plain_times import plain_days, plain_moments
from steplift.records.arm.reader import StepReader
from steplift.step.p21.population import Instance, Ref

Bounds = tuple[Moment | None, Moment | None]

_BARE = timezone(timedelta(0), "date")
"""A marker zone, equal to UTC, for a date that the file gives with no time of day."""

START = frozenset({"start", "started", "begin", "beginning", "departure", "takeoff"})
END = frozenset({"end", "ended", "finish", "finished", "arrival", "landing"})
FORESEEN = frozenset({"planned", "plan", "scheduled", "estimated", "expected", "required"})
FORESEEN |= {"forecast", "proposed", "intended"}
_NEUTRAL = FORESEEN | {"date", "time", "actual", "as", "of", "at", "on", "reading", "read"}
_NEUTRAL |= {"measured", "measurement", "recorded", "observed"}
"""The words of a role that gives a date without saying whether it is a start or an end."""
_DATE = ("year_component", "month_component", "day_component")
_TIME = ("hour_component", "minute_component", "second_component")
_SECONDS = {"millisecond": 0.001, "ms": 0.001, "second": 1, "sec": 1, "s": 1}
_SECONDS |= {"minute": 60, "min": 60, "hour": 3600, "hr": 3600, "h": 3600}
_SECONDS |= {"day": DAY, "d": DAY, "week": 7 * DAY, "wk": 7 * DAY}
_MONTHS = {"month": 1, "mo": 1, "year": 12, "yr": 12, "a": 12}
_MEAN_MONTH = timedelta(days=365.25 / 12)
_MAX_CONVERSIONS = 16
_UNKNOWN = "so the time is unknown. Correct it in the file"


class _EventDates(NamedTuple):
    actual: datetime | None = None
    planned: datetime | None = None


class TimeReader:
    """Reads dates and durations. A value that is given but unreadable is None, and gets a doubt."""

    def __init__(self, reader: StepReader, assignments: Assignments) -> None:
        self._reader = reader
        self._assignments = assignments
        self._events: dict[Instance, _EventDates] = {}
        self._zones: dict[Instance | None, float] = {}

    @cached_property
    def plain(self) -> dict[int, int]:
        """The seconds since 1970 of each Date_time stated in the usual way, by its number."""
        return plain_moments(self._reader, self._plain_days)

    @cached_property
    def _plain_days(self) -> dict[int, int]:
        """Midnight UTC of each valid Calendar_date in seconds since 1970, by its number."""
        return plain_days(self._reader)

    def bounds(self, effectivity: Instance) -> tuple[Bounds, Bounds] | None:
        """An effectivity's actual bounds, then those with planned dates too; None if undated."""
        entities = self._reader.entities(effectivity)
        interval: Instance | None = None
        if "dated_effectivity" in entities:
            if plain := self._plain_bounds(effectivity):
                return plain, plain
            start, end = (self._bound(effectivity, n) for n in ("start_bound", "end_bound"))
        elif "time_interval_effectivity" in entities:
            interval = self.reached(effectivity, "effectivity_period")
            start, end = (self._bound(interval, n) for n in ("primary_bound", "secondary_bound"))
        else:
            return None

        def bounds(first: datetime | None, last: datetime | None) -> Bounds:
            last = last or self._after_duration(first, interval, "duration_from_primary_bound")
            return _as_moment(first), _as_moment(last)

        actual = bounds(start.actual, end.actual)
        if not (start.planned or end.planned):
            return actual, actual
        return actual, bounds(start.actual or start.planned, end.actual or end.planned)

    def assigned(
        self, item: Instance, role: frozenset[str] | None, *, surely: bool = False
    ) -> Moment | None:
        """The actual date assigned to `item` in a role. With `surely`, the role must say so."""
        return _as_moment(self._assigned(item, role, surely).actual)

    def seconds(self, duration: Instance | None) -> float | None:
        """The length of a duration in seconds; None if its value or unit cannot be read."""
        try:
            return (self._add(EPOCH, duration) - EPOCH).total_seconds()
        except (ValueError, OverflowError):
            return None

    def reached(self, holder: Instance | None, attribute: str) -> Instance | None:
        """The instance that an attribute refers to. A broken reference gives None and a doubt."""
        target = self._reader.follow(holder, attribute)
        if holder and not target and self._reader.value(holder, attribute) is not None:
            self._reader.doubt(holder, f"{attribute} refers to nothing, {_UNKNOWN}")
        return target

    def _plain_bounds(self, effectivity: Instance) -> Bounds | None:
        """An effectivity's bounds by the fast path; None if either bound is unusual."""
        found: list[Moment | None] = []
        for attribute in ("start_bound", "end_bound"):
            bound = self._reader.value(effectivity, attribute)
            if bound is None:
                found.append(None)
            elif type(bound) is Ref and bound in self.plain:
                found.append(Moment(self.plain[bound]))
            elif type(bound) is Ref and bound in self._plain_days:
                found.append(Moment(self._plain_days[bound], 0))
            else:
                return None
        return found[0], found[1]

    def _bound(self, holder: Instance | None, attribute: str) -> _EventDates:
        """The actual and planned dates of the date or event that an attribute refers to."""
        bound = self.reached(holder, attribute)
        if bound and "event" in self._reader.entities(bound):
            return self._event(bound)
        return _EventDates(self._moment(bound))

    def _event(self, event: Instance) -> _EventDates:
        """An event's actual and planned start, following any chain of relative events."""
        doubts = self._reader.doubt_count
        # A chain of relative events may be long, or may loop.
        chain: dict[Instance, None] = {}
        base: Instance | None = event
        while base and base not in self._events and base not in chain:
            chain[base] = None
            base = self.reached(base, "base_event")
        if base in chain and base:
            self._reader.doubt(base, f"is an event that is relative to itself, {_UNKNOWN}")
        dates = self._events.get(base, _EventDates()) if base else _EventDates()
        for link in reversed(chain):
            assigned = self._assigned(link, None)
            dates = self._events[link] = _EventDates(
                self._moment(self.reached(link, "actual_start_date"))
                or assigned.actual
                or self._after_duration(dates.actual, link, "offset"),
                self._moment(self.reached(link, "planned_start_date"))
                or assigned.planned
                or self._after_duration(dates.planned, link, "offset"),
            )
        if chain and not any(dates) and doubts == self._reader.doubt_count:
            self._reader.doubt(event, f"is an event with no start date, {_UNKNOWN}")
        return self._events[event]

    def _assigned(
        self, item: Instance, role: frozenset[str] | None, surely: bool = False
    ) -> _EventDates:
        """An item's earliest actual and planned dates in a role. None means start or neutral."""
        actual: list[datetime] = []
        planned: list[datetime] = []
        for assignment in self._assignments.on(item, "date_or_date_time_assignment"):
            words = self._assignments.role(assignment)
            plain = role is None and words <= _NEUTRAL
            if (plain or words & (role or START)) and (not surely or "actual" in words):
                moment = self._moment(self.reached(assignment, "assigned_date"))
                if moment:
                    (planned if words & FORESEEN else actual).append(moment)
        return _EventDates(self._earliest(item, actual), min(planned, default=None))

    def _earliest(self, item: Instance, said: list[datetime]) -> datetime | None:
        """The earliest date, with a doubt if they differ. A time outranks its own bare date."""
        timed = {moment for moment in said if moment.tzinfo is not _BARE}
        days = {moment.astimezone(UTC).date() for moment in timed}
        distinct = sorted(timed | {m for m in said if m.tzinfo is _BARE and m.date() not in days})
        if len(distinct) > 1:
            first, second = map(_as_moment, distinct[:2])
            is_activity = "activity" in self._reader.entities(item)
            cause = f"has both {first} and {second} in one role; the earlier counts"
            rule = "Flight.two_arrivals" if is_activity else "Record.unreadable"
            self._reader.doubt(item, f"{cause}. Remove the wrong one", rule)
        return min(distinct, default=None)

    def _moment(self, instance: Instance | None) -> datetime | None:
        """A Calendar_date or Date_time as a datetime. If invalid, None and a doubt."""
        if instance is None:
            return None
        reader = self._reader
        timed = "date_time" in reader.entities(instance)
        date = reader.follow(instance, "date_component") if timed else instance
        try:
            day = self._day(date)
            if not timed:
                return day
            return day.replace(tzinfo=UTC) + self._time(reader.follow(instance, "time_component"))
        except ValueError as error:
            reader.doubt(instance, f"{error}, {_UNKNOWN}")
        except OverflowError:
            reader.doubt(instance, f"lies outside the years 1 to 9999, {_UNKNOWN}")
        return None

    def _day(self, date: Instance | None) -> datetime:
        """A Calendar_date as midnight UTC, marked as a bare date. ValueError if invalid."""
        year, month, day = self._reader.numbers(date, *_DATE)
        if year is None or month is None or day is None:
            raise ValueError("gives no calendar date")
        try:
            return datetime(int(year), int(month), int(day), tzinfo=_BARE)
        except ValueError:
            raise ValueError(
                f"has an impossible date (day {day} in month {month} of {year})"
            ) from None

    def _time(self, time: Instance | None) -> timedelta:
        """A Local_time as the time after 00:00 UTC of its date. It raises ValueError if invalid."""
        hour, minute, second = self._reader.numbers(time, *_TIME)
        if hour is None:
            raise ValueError("gives no time of day")
        minute, second = minute or 0, second or 0
        if not (0 <= hour < 24 and 0 <= minute < 60 and 0 <= second < 61):
            raise ValueError(f"has an impossible time of day ({hour}:{minute:02}:{second:02})")
        zone = self._reader.follow(time, "zone")
        if zone not in self._zones:
            self._zones[zone] = self._minutes_ahead(zone)
        return timedelta(0, int((hour * 60 + minute - self._zones[zone]) * 60) + int(second))

    def _minutes_ahead(self, zone: Instance | None) -> float:
        """How many minutes a Time_offset is ahead of UTC. It raises ValueError if invalid."""
        hours, minutes = self._reader.numbers(zone, "hour_offset", "minute_offset")
        if hours is None:
            raise ValueError("gives no offset from UTC")
        offset = hours * 60 + (minutes or 0)
        sign = {"AHEAD": 1, "BEHIND": -1}.get(str(self._reader.value(zone, "sense")), 0)
        if not (0 <= hours < 24 and 0 <= (minutes or 0) < 60 and (sign or not offset)):
            raise ValueError("has an impossible offset from UTC")
        return sign * offset

    def _after_duration(
        self, moment: datetime | None, holder: Instance | None, attribute: str
    ) -> datetime | None:
        """`moment` plus the duration in an attribute; None if either is missing or bad."""
        duration = self.reached(holder, attribute) if moment else None
        if moment is None or duration is None:
            return None
        try:
            later = self._add(moment, duration)
            return (later + timedelta(seconds=0.5)).replace(microsecond=0)
        except (ValueError, OverflowError):
            self._reader.doubt(duration, f"is not a readable duration, {_UNKNOWN}")
            return None

    def _add(self, moment: datetime, duration: Instance | None) -> datetime:
        """`moment` plus a duration. It raises ValueError if the value or unit is unknown."""
        reader = self._reader
        amount = 1.0
        for _ in range(_MAX_CONVERSIONS):
            factor = reader.number(duration, "value_component")
            if factor is None:
                break
            amount *= factor
            unit = reader.follow(duration, "unit")
            duration = reader.follow(unit, "conversion_factor")
            # The file's own definition of a unit takes priority over the unit's name.
            if duration is None:
                for name in (reader.text(unit, "name"), *self._assignments.class_names(unit)):
                    name = name.rpartition(":")[2].lower().replace(" ", "")
                    for spelling in (name, name.removesuffix("s")):
                        if spelling in _SECONDS:
                            return moment + timedelta(seconds=amount * _SECONDS[spelling])
                        if spelling in _MONTHS:
                            return _add_months(moment, amount * _MONTHS[spelling])
        raise ValueError("unknown unit")


def _as_moment(moment: datetime | None) -> Moment | None:
    """A datetime as a `Moment`. A date that had no time of day stays a bare date."""
    if moment is None:
        return None
    at = seconds_of(moment)
    return Moment(at, 0 if moment.tzinfo is _BARE and at % DAY == 0 else None)


def _add_months(moment: datetime, months: float) -> datetime:
    """Add calendar months to a moment. One month after 31 January is the last day of February."""
    import calendar

    years, month = divmod(moment.month - 1 + int(months), 12)
    first = moment.replace(year=moment.year + years, month=month + 1, day=1)
    day = min(moment.day, calendar.monthrange(first.year, first.month)[1])
    return first.replace(day=day) + _MEAN_MONTH * (months - int(months))
