"""Dates, times, events and effectivities as moments in UTC, to the second."""

from __future__ import annotations

from datetime import UTC, datetime, timedelta, timezone
from functools import cached_property
from typing import NamedTuple

from steplift.base.moments import DAY, EPOCH, Moment, seconds_of
from steplift.records.arm.assignments import Assignments
from steplift.records.arm.plain_times import plain_days, plain_moments
from steplift.records.arm.reader import Reader
from steplift.step.p21.population import Instance, Ref

Bounds = tuple[Moment | None, Moment | None]

_BARE = timezone(timedelta(0), "date")
"""UTC, as the zone of what the file gives as a date alone."""

START = frozenset({"start", "started", "begin", "beginning", "departure", "takeoff"})
END = frozenset({"end", "ended", "finish", "finished", "arrival", "landing"})
FORESEEN = frozenset(
    {
        "planned",
        "plan",
        "scheduled",
        "estimated",
        "expected",
        "required",
        "forecast",
        "proposed",
        "intended",
    }
)
_OF_NO_BOUND = FORESEEN | {"date", "time", "actual", "as", "of", "at", "on", "reading", "read"}
_OF_NO_BOUND |= {"measured", "measurement", "recorded", "observed"}
"""The words of a role that only says when something was so."""
_DATE = ("year_component", "month_component", "day_component")
_TIME = ("hour_component", "minute_component", "second_component")
_SECONDS = {
    "millisecond": 0.001,
    "ms": 0.001,
    "second": 1,
    "sec": 1,
    "s": 1,
    "minute": 60,
    "min": 60,
    "hour": 3600,
    "hr": 3600,
    "h": 3600,
    "day": 86_400,
    "d": 86_400,
    "week": 604_800,
    "wk": 604_800,
}
_MONTHS = {"month": 1, "mo": 1, "year": 12, "yr": 12, "a": 12}
_MEAN_MONTH = timedelta(days=365.25 / 12)
_CONVERSIONS_FOLLOWED = 16


class _Happening(NamedTuple):
    actual: datetime | None = None
    planned: datetime | None = None


class Times:
    """What cannot be read is unknown, with a doubt if the file meant to give it."""

    def __init__(self, reader: Reader, assignments: Assignments) -> None:
        self._reader = reader
        self._assignments = assignments
        self._events: dict[Instance, _Happening] = {}
        self._zones: dict[Instance | None, float] = {}

    @cached_property
    def plain(self) -> dict[int, int]:
        """The seconds of each Date_time that has nothing unusual in it, by its number."""
        return plain_moments(self._reader, self._plain_days)

    @cached_property
    def _plain_days(self) -> dict[int, int]:
        return plain_days(self._reader)

    def bounds(self, effectivity: Instance) -> tuple[Bounds, Bounds] | None:
        """Its actual bounds, and those with planned dates too. None unless it is about time."""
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
            last = last or self._later(first, interval, "duration_from_primary_bound")
            return _as_moment(first), _as_moment(last)

        actual = bounds(start.actual, end.actual)
        if not (start.planned or end.planned):
            return actual, actual
        return actual, bounds(start.actual or start.planned, end.actual or end.planned)

    def assigned(
        self, item: Instance, role: frozenset[str] | None, *, surely: bool = False
    ) -> Moment | None:
        """The actual moment that is assigned to `item` in a role; if `surely`, one called so."""
        return _as_moment(self._assigned(item, role, surely).actual)

    def seconds(self, duration: Instance | None) -> float | None:
        """The length of a duration, if its unit is known."""
        try:
            return (self._add(EPOCH, duration) - EPOCH).total_seconds()
        except (ValueError, OverflowError):
            return None

    def reached(self, holder: Instance | None, attribute: str) -> Instance | None:
        target = self._reader.follow(holder, attribute)
        if holder and not target and self._reader.value(holder, attribute) is not None:
            self._reader.doubt(holder, f"{attribute} refers to nothing: the time is unknown")
        return target

    def _plain_bounds(self, effectivity: Instance) -> Bounds | None:
        """The quick way, where each bound is absent, or a plain date or time."""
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

    def _bound(self, holder: Instance | None, attribute: str) -> _Happening:
        bound = self.reached(holder, attribute)
        if bound and "event" in self._reader.entities(bound):
            return self._event(bound)
        return _Happening(self._moment(bound))

    def _event(self, event: Instance) -> _Happening:
        doubts = self._reader.doubt_count
        # A chain of relative events may be long, or a ring.
        chain: dict[Instance, None] = {}
        base: Instance | None = event
        while base and base not in self._events and base not in chain:
            chain[base] = None
            base = self.reached(base, "base_event")
        if base in chain and base:
            self._reader.doubt(base, "is an event that is relative to itself")
        happening = self._events.get(base, _Happening()) if base else _Happening()
        for link in reversed(chain):
            assigned = self._assigned(link, None)
            happening = self._events[link] = _Happening(
                self._moment(self.reached(link, "actual_start_date"))
                or assigned.actual
                or self._later(happening.actual, link, "offset"),
                self._moment(self.reached(link, "planned_start_date"))
                or assigned.planned
                or self._later(happening.planned, link, "offset"),
            )
        if chain and not any(happening) and doubts == self._reader.doubt_count:
            self._reader.doubt(event, "is an event with no start date: the time is unknown")
        return self._events[event]

    def _assigned(
        self, item: Instance, role: frozenset[str] | None, surely: bool = False
    ) -> _Happening:
        """The earliest dates in a role; for None, in that of a start or in none at all."""
        actual: list[datetime] = []
        planned: list[datetime] = []
        for assignment in self._assignments.on(item, "date_or_date_time_assignment"):
            words = self._assignments.role(assignment)
            plain = role is None and words <= _OF_NO_BOUND
            if (plain or words & (role or START)) and (not surely or "actual" in words):
                moment = self._moment(self.reached(assignment, "assigned_date"))
                if moment:
                    (planned if words & FORESEEN else actual).append(moment)
        return _Happening(self._earliest(item, actual), min(planned, default=None))

    def _earliest(self, item: Instance, said: list[datetime]) -> datetime | None:
        """Of the dates in one role. A bare date gives way to a time on its day."""
        timed = {moment for moment in said if moment.tzinfo is not _BARE}
        days = {moment.astimezone(UTC).date() for moment in timed}
        distinct = sorted(timed | {m for m in said if m.tzinfo is _BARE and m.date() not in days})
        if len(distinct) > 1:
            first, second = map(_as_moment, distinct[:2])
            is_activity = "activity" in self._reader.entities(item)
            self._reader.doubt(
                item,
                f"has both {first} and {second} in one role; the earlier counts",
                "Flight.two_arrivals" if is_activity else "Record.unreadable",
            )
        return min(distinct, default=None)

    def _moment(self, instance: Instance | None) -> datetime | None:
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
            reader.doubt(instance, f"{error}: the time is unknown")
        except OverflowError:
            reader.doubt(instance, "lies outside the years 1 to 9999: the time is unknown")
        return None

    def _day(self, date: Instance | None) -> datetime:
        year, month, day = self._reader.numbers(date, *_DATE)
        if year is None or month is None or day is None:
            raise ValueError("gives no calendar date")
        try:
            return datetime(int(year), int(month), int(day), tzinfo=_BARE)
        except ValueError:
            raise ValueError(f"there is no day {day} in month {month} of {year}") from None

    def _time(self, time: Instance | None) -> timedelta:
        """From 00:00 UTC of the same date."""
        hour, minute, second = self._reader.numbers(time, *_TIME)
        if hour is None:
            raise ValueError("gives no time of day")
        minute, second = minute or 0, second or 0
        if not (0 <= hour < 24 and 0 <= minute < 60 and 0 <= second < 61):
            raise ValueError(f"there is no time of day {hour}:{minute:02}:{second:02}")
        zone = self._reader.follow(time, "zone")
        if zone not in self._zones:
            self._zones[zone] = self._minutes_ahead(zone)
        return timedelta(0, int((hour * 60 + minute - self._zones[zone]) * 60) + int(second))

    def _minutes_ahead(self, zone: Instance | None) -> float:
        hours, minutes = self._reader.numbers(zone, "hour_offset", "minute_offset")
        if hours is None:
            raise ValueError("gives no offset from UTC")
        offset = hours * 60 + (minutes or 0)
        sign = {"AHEAD": 1, "BEHIND": -1}.get(str(self._reader.value(zone, "sense")), 0)
        if not (0 <= hours < 24 and 0 <= (minutes or 0) < 60 and (sign or not offset)):
            raise ValueError("has an impossible offset from UTC")
        return sign * offset

    def _later(
        self, moment: datetime | None, holder: Instance | None, attribute: str
    ) -> datetime | None:
        duration = self.reached(holder, attribute) if moment else None
        if moment is None or duration is None:
            return None
        try:
            later = self._add(moment, duration)
            return (later + timedelta(seconds=0.5)).replace(microsecond=0)
        except (ValueError, OverflowError):
            self._reader.doubt(duration, "is no duration that we can add: the time is unknown")
            return None

    def _add(self, moment: datetime, duration: Instance | None) -> datetime:
        reader = self._reader
        amount = 1.0
        for _ in range(_CONVERSIONS_FOLLOWED):
            factor = reader.number(duration, "value_component")
            if factor is None:
                break
            amount *= factor
            unit = reader.follow(duration, "unit")
            duration = reader.follow(unit, "conversion_factor")
            # The file's own definition of a unit goes before what its name suggests.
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
    if moment is None:
        return None
    at = seconds_of(moment)
    return Moment(at, 0 if moment.tzinfo is _BARE and at % DAY == 0 else None)


def _add_months(moment: datetime, months: float) -> datetime:
    """By the calendar: a month after 31 January is the last day of February."""
    import calendar

    years, month = divmod(moment.month - 1 + int(months), 12)
    first = moment.replace(year=moment.year + years, month=month + 1, day=1)
    day = min(moment.day, calendar.monthrange(first.year, first.month)[1])
    return first.replace(day=day) + _MEAN_MONTH * (months - int(months))
