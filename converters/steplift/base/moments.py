"""Moments, in UTC and to the second."""

from __future__ import annotations

from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

DAY = 86_400
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_SECOND = timedelta(seconds=1)
EXAMPLES = "2020-03-01, 2020-03-01T08:00:00+03:00 or now"


class Moment(NamedTuple):
    """A time, or a bare date, which is some time on that day."""

    at: int
    """Seconds since 1970. For a bare date, its midnight in UTC, which is how it is shown."""
    zone: int | None = None
    """None for a time. For a bare date, the seconds by which its day is ahead of UTC's."""

    @property
    def is_day(self) -> bool:
        return self.zone is not None

    @property
    def first(self) -> int:
        """The earliest second that it may stand for."""
        return self.at - (self.zone or 0)

    @property
    def last(self) -> int:
        return self.at if self.zone is None else self.at - self.zone + DAY - 1

    def agrees(self, other: Moment) -> bool:
        """Whether both may stand for one time."""
        if self.is_day and other.is_day:
            return self.at == other.at
        return self.first <= other.last and other.first <= self.last

    def __str__(self) -> str:
        return stamp(self.at)[:10] if self.is_day else stamp(self.at)


def seconds_of(moment: datetime) -> int:
    """Seconds since 1970. A moment with no zone is in UTC."""
    return ((moment if moment.tzinfo else moment.replace(tzinfo=UTC)) - EPOCH) // _SECOND


def datetime_of(seconds: int) -> datetime:
    return EPOCH + timedelta(0, seconds)


def in_utc(moment: datetime) -> datetime:
    """A moment with no zone is in UTC already."""
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def stamp(moment: datetime | int | None) -> str:
    """``2020-03-01T08:00:00Z`` for a moment in UTC, or for seconds since 1970; empty for none."""
    if isinstance(moment, int):
        return _date(moment // DAY) + _time(moment % DAY)
    return moment.isoformat()[:19] + "Z" if moment else ""


@lru_cache(maxsize=2**16)
def _date(days: int) -> str:
    return (EPOCH + timedelta(days)).isoformat()[:11]


@lru_cache(maxsize=DAY)
def _time(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}Z"


def asked_moment(value: object) -> datetime:
    """The moment that a user asks about: a date, a time or ``now``. It raises ValueError."""
    try:
        # pandas' NaT is a datetime that equals nothing; NumPy's moments are no datetimes.
        if not isinstance(value, date) or value != value:
            text = str(value).strip().upper()
            if text == "NOW":
                return datetime.now(UTC).replace(microsecond=0)
            value = datetime.fromisoformat(text)
        if not isinstance(value, datetime):
            value = datetime(value.year, value.month, value.day)
        return in_utc(value)
    except OverflowError as error:
        raise ValueError(value) from error
