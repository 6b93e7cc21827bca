"""A log of flights or days in one measure, with running totals. Any period is a subtraction."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import accumulate
from typing import cast

from steplift.base.moments import DAY, datetime_of, seconds_of
from steplift.base.timeline import Timeline
from steplift.records.model import Place
from steplift.resolution.fleet.use.legs import gaps, within


@cache
def _month_of(day: int, zone: int) -> tuple[int, int]:
    """The start and the end of the calendar month that has a day, which is counted from 1970."""
    first = datetime_of(day * DAY).replace(day=1)
    days = 31 if first.month == 12 else (first.replace(month=first.month + 1) - first).days
    since = seconds_of(first) - zone
    return since, since + days * DAY


class Tally:
    """Running totals of log rows, sorted by start. A value is None if its row gives none."""

    def __init__(
        self,
        starts: list[int],
        ends: list[int],
        values: Sequence[int | None],
        zones: Sequence[int | None],
        place: Callable[[int], Place],
    ) -> None:
        """`zones` are those of the rows' bare dates, and `place` gives a row's by its index."""
        self._starts, self.place, self._zones = starts, place, zones
        # For each row, the latest end so far. Rows seldom overlap, and sorting is a quick test.
        self._reach = ends if ends == sorted(ends) else list(accumulate(ends, max))
        unknown = [n for n, value in enumerate(values) if value is None] if None in values else []
        known = [value or 0 for value in values] if unknown else cast("list[int]", values)
        self._totals = list(accumulate(known, initial=0))
        self.holes = [(starts[n], ends[n]) for n in unknown]
        """The periods of the rows that give no value."""
        months = self._months() if len(unknown) < len(values) else ()
        holes = Timeline(self.holes, lambda hole: hole)
        self.covers = [part for month in months for part in gaps(holes.during(*month), *month)]
        """The periods in which the log has all the use."""

    def _months(self) -> list[tuple[int, int]]:
        """The calendar months that have a row, joined where they meet."""
        found: list[tuple[int, int]] = []
        at = 0
        while at < len(self._starts):
            zone = self._zones[at] or 0
            since, till = _month_of((self._starts[at] + zone) // DAY, zone)
            at = bisect_left(self._starts, till, lo=at + 1)
            # The clocks may have changed between two months.
            since = found.pop()[0] if found and since - found[-1][1] < DAY else since
            found.append((since, max(till, self._reach[at - 1])))
        return found

    def before(self, moment: int) -> int:
        """The total of the rows that start before a moment."""
        return self._totals[bisect_left(self._starts, moment)]

    def rows(self, since: int, till: int) -> range:
        """The indexes of the rows that start in a period."""
        return range(bisect_left(self._starts, since), bisect_left(self._starts, till))

    def is_timed(self, index: int) -> bool:
        """Whether the row at this index has times of day, and not only dates."""
        return self._zones[index] is None

    def around(self, moment: int) -> tuple[int, int] | None:
        """The period of the rows that are under way at a moment, or None if none is."""
        low = high = bisect_left(self._starts, moment)
        if not low or self._reach[low - 1] <= moment:
            return None
        low -= 1
        while low and self._starts[low] < self._reach[low - 1]:
            low -= 1
        while high < len(self._starts) and self._starts[high] < self._reach[high - 1]:
            high += 1
        return self._starts[low], self._reach[high - 1]

    def pieces(self, moments: list[int]) -> Iterator[tuple[int, int, int]]:
        """The logged totals between these moments, skipping any moment that is inside a row."""
        for cover in self.covers:
            last = None
            for moment in within(moments, cover):
                if not self.around(moment):
                    if last is not None:
                        yield last, moment, self.before(moment) - self.before(last)
                    last = moment
