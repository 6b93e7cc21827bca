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


def _running_totals(values: Sequence[int | None]) -> tuple[Sequence[int], list[int]]:
    """The total before each value and after the last, and the indexes of unknown values."""
    if values[0] == 1 and values.count(1) == len(values):
        return range(len(values) + 1), []  # Each flight is one cycle.
    try:
        return list(accumulate(cast("list[int]", values), initial=0)), []
    except TypeError:
        unknown = [n for n, value in enumerate(values) if value is None]
        return list(accumulate((value or 0 for value in values), initial=0)), unknown


class RowTimes:
    """When the rows of a log start and end. The tallies of its measures share this."""

    def __init__(self, starts: list[int], ends: list[int], zones: Sequence[int | None]) -> None:
        """The rows are sorted by start. `zones` are those of their bare dates."""
        self.starts, self.ends, self.zones = starts, ends, zones
        # Rows seldom overlap, and sorting is a quick test.
        self.reach = ends if ends == sorted(ends) else list(accumulate(ends, max))
        """For each row, the latest end so far."""
        self.months = self._months()

    def _months(self) -> list[tuple[int, int]]:
        """The calendar months that have a row, joined where they meet."""
        found: list[tuple[int, int]] = []
        at = 0
        while at < len(self.starts):
            zone = self.zones[at] or 0
            since, till = _month_of((self.starts[at] + zone) // DAY, zone)
            at = bisect_left(self.starts, till, lo=at + 1)
            # The clocks may have changed between two months.
            since = found.pop()[0] if found and since - found[-1][1] < DAY else since
            found.append((since, max(till, self.reach[at - 1])))
        return found

    def around(self, moment: int) -> tuple[int, int] | None:
        """The period of the rows that are under way at a moment, or None if none is."""
        low = high = bisect_left(self.starts, moment)
        if not low or self.reach[low - 1] <= moment:
            return None
        low -= 1
        while low and self.starts[low] < self.reach[low - 1]:
            low -= 1
        while high < len(self.starts) and self.starts[high] < self.reach[high - 1]:
            high += 1
        return self.starts[low], self.reach[high - 1]


class Tally:
    """Running totals of a log's rows. A value is None if its row gives none."""

    def __init__(
        self,
        times: RowTimes,
        values: Sequence[int | None],
        place: Callable[[int], Place],
        scale: int = 1,
    ) -> None:
        """`place` gives a row's place by its index. Every total is multiplied by `scale`."""
        self.times, self.place, self._scale = times, place, scale
        self._totals, unknown = _running_totals(values)
        self.holes = [(times.starts[n], times.ends[n]) for n in unknown]
        """The periods of the rows that give no value."""
        self.covers = times.months if len(unknown) < len(values) else []
        """The periods in which the log has all the use."""
        if unknown:
            holes = Timeline(self.holes, lambda hole: hole)
            self.covers = [part for one in self.covers for part in gaps(holes.during(*one), *one)]

    def before(self, moment: int) -> int:
        """The total of the rows that start before a moment."""
        return self._totals[bisect_left(self.times.starts, moment)] * self._scale

    def rows(self, since: int, till: int) -> range:
        """The indexes of the rows that start in a period."""
        return range(bisect_left(self.times.starts, since), bisect_left(self.times.starts, till))

    def is_timed(self, index: int) -> bool:
        """Whether the row at this index has times of day, and not only dates."""
        return self.times.zones[index] is None

    def pieces(self, moments: list[int]) -> Iterator[tuple[int, int, int]]:
        """The logged totals between these moments, skipping any moment that is inside a row."""
        for cover in self.covers:
            last = None
            for moment in within(moments, cover):
                if not self.times.around(moment):
                    if last is not None:
                        yield last, moment, self.before(moment) - self.before(last)
                    last = moment
