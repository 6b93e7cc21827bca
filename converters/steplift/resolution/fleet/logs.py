"""One asset's flying, with running totals: the hours of any period are then a subtraction."""

from __future__ import annotations

from bisect import bisect_left
from itertools import accumulate

from steplift.base.moments import DAY
from steplift.records.model import Flight, Flights
from steplift.resolution.fleet.model import EVER, NEVER, Amount, Cut, Edge, Item, Run

_NOON = DAY // 2


def departure(flight: Flight) -> int:
    """For flying with no times, the first second of its day."""
    return flight.start - (flight.zone or 0)


class Log:
    """`flights` are in order, and none is a repeat. `again` has the repeats of each."""

    def __init__(self, asset: Item, flights: Flights, again: dict[Flight, list[Flight]]) -> None:
        self.asset, self.flights, self.again = asset, flights, again
        starts, self._ends, seconds, cycles, self._zones, *_ = flights.columns
        self.is_timed = self._zones.count(None) == len(flights)
        self._starts = starts if self.is_timed else list(map(departure, flights))
        self._unknown: list[list[int]] = []
        """How many entries so far lack their cycles, and their time."""
        if not self.is_timed:
            self._unknown = [
                list(accumulate((n is None for n in column), initial=0))
                for column in (cycles, seconds)
            ]
            seconds, cycles = ([n or 0 for n in column] for column in (seconds, cycles))
        self._seconds = list(accumulate(seconds, initial=0))
        self.cycles = list(accumulate(cycles, initial=0))
        """Before each entry, and after the last."""

    @property
    def as_run(self) -> Run:
        """All of it, as the asset's own flying."""
        end = Cut(len(self.flights), self._seconds[-1])
        return Run(self, Edge(EVER), Edge(NEVER), Cut(0, 0), end)

    def between(self, first: Cut, last: Cut) -> Amount:
        low, high = first.flights, last.flights
        counts = [self.cycles[high] - self.cycles[low], last.seconds - first.seconds]
        if self.is_timed:
            return Amount(*counts)
        lacking = [unknown[high] - unknown[low] == high - low > 0 for unknown in self._unknown]
        return Amount(*(None if lack else n for n, lack in zip(counts, lacking, strict=True)))

    def opening(self, edge: Edge) -> Cut:
        """Where an item that comes then starts to count. A flight under way is one of its own."""
        index = bisect_left(self._starts, edge.at)
        if self.flying_at(edge.at):
            return Cut(index - 1, self._seconds[index - 1] + edge.at - self._starts[index - 1])
        day = self.untimed_day(edge.at)
        if day is not None and (edge.neighbour is None or edge.neighbour < day + _NOON):
            index = bisect_left(self._starts, day)
        return Cut(index, self._seconds[index])

    def closing(self, edge: Edge) -> Cut:
        """Where one that leaves then stops. Two items share no day: who has its noon gets it."""
        index = bisect_left(self._starts, edge.at)
        if self.flying_at(edge.at):
            return Cut(index, self._seconds[index - 1] + edge.at - self._starts[index - 1])
        day = self.untimed_day(edge.at)
        successor = NEVER if edge.neighbour is None else edge.neighbour
        if day is not None and edge.at < day + _NOON and successor < day + DAY:
            index = bisect_left(self._starts, day)
        return Cut(index, self._seconds[index])

    def flying_at(self, at: int) -> Flight | None:
        """The timed flight that is under way."""
        index = bisect_left(self._starts, at)
        if index and at < self._ends[index - 1] and self._zones[index - 1] is None:
            return self.flights[index - 1]
        return None

    def untimed_day(self, at: int) -> int | None:
        """The start of the day that `at` lies inside, if that day's flying has no times."""
        index = 0 if self.is_timed else bisect_left(self._starts, at)
        if index and self._zones[index - 1] is not None and at < self._starts[index - 1] + DAY:
            return int(self._starts[index - 1])
        return None

    def during(self, since: int, till: int) -> list[Flight]:
        """All that may have been flown in a period."""
        if till <= since:
            return []
        low, high = bisect_left(self._starts, since), bisect_left(self._starts, till)
        if self.flying_at(since):
            low -= 1
        elif (day := self.untimed_day(since)) is not None:
            low = bisect_left(self._starts, day)
        return list(self.flights[low:high]) if low < high else []
