"""The best estimate of a carrier's use. An amount is shared by time; unknown time adds nothing."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate, count
from math import inf
from operator import add, sub

from steplift.resolution.fleet.use.bounds import Bounds
from steplift.resolution.fleet.use.figures import Figure


def _share_out(
    rest: float, steps: list[int], gains: list[float], unknown: list[int], lengths: list[int]
) -> None:
    """Add `rest` to the gains of some steps: by unknown time, else by gain, else by length."""
    if len(steps) == 1:
        gains[steps[0]] = max(gains[steps[0]] + rest, 0)
        return
    options = [unknown[n] for n in steps if rest > 0], [gains[n] for n in steps]
    weights = next((one for one in options if any(one)), [lengths[n] for n in steps])
    whole = sum(weights)
    for n, weight in zip(steps, weights, strict=True):
        gains[n] = max(gains[n] + rest * weight / whole, 0)


class UseEstimate:
    """Running totals at each of a meter's moments, from the first at which it is on record."""

    def __init__(
        self, bounds: Bounds, sources: Iterable[tuple[int, int, UseEstimate | None]], grain: int
    ) -> None:
        """`sources` are periods, each with the holder's estimate, or None if nothing is gained.

        A share is rounded to a multiple of `grain`, such as a whole cycle.
        """
        self.bounds, self.moments = bounds, bounds.meter.moments[1:]
        self.index = dict(zip(self.moments, count()))
        self.index[bounds.meter.moments[0]] = 0
        lengths = list(map(sub, self.moments[1:], self.moments))
        # For each step between two moments: its gain, and its seconds with and without evidence.
        gains, logged, unknown = [0.0] * len(lengths), [0] * len(lengths), list(lengths)
        is_exact = bounds.meter.is_exact
        for since, till, holder in sources:
            first, last = bisect_left(self.moments, since), bisect_right(self.moments, till) - 1
            if not holder:
                unknown[first:last] = [0] * (last - first)
            # With exact gains of its own, it need only know when its holder was idle.
            elif not is_exact or holder.step(since, till)[1] < till - since:
                for n in range(first, last):
                    gains[n], logged[n], unknown[n] = holder.step(*self.moments[n : n + 2])
        if is_exact:
            level = bounds.meter.level
            start = level[self.moments[0]]
            self.totals = [level[at] - start for at in self.moments]
            logged, unknown = list(map(add, logged, unknown)), [0] * len(lengths)
        else:
            fixed = [False] * len(lengths)
            for first, last, gain in self._known():
                free = [n for n in range(first, last) if not fixed[n]]
                _share_out(gain - sum(gains[first:last]), free, gains, unknown, lengths)
                for n in free:
                    logged[n], unknown[n], fixed[n] = logged[n] + unknown[n], 0, True
            self.totals = list(self._settled(accumulate(gains, initial=0), grain))
        self._logged = list(accumulate(logged, initial=0))
        self._unknown = list(accumulate(unknown, initial=0))

    def _known(self) -> list[tuple[int, int, int]]:
        """Each exact gain as (first moment's index, last moment's index, gain), shortest first."""
        new, index = self.bounds.meter.moments[0], self.index
        steps = [(index[a], index[b], gain) for a, b, gain in self.bounds.meter.steps() if a != new]
        return sorted(steps, key=lambda step: (step[1] - step[0], step[0]))

    def _settled(self, shares: Iterable[float], grain: int) -> Iterator[int]:
        """The running totals, rounded to `grain`, and moved where an exact gain requires it."""
        meter, before, total = self.bounds.meter, 0, 0
        members = {at: len(group) for at, group in meter.group.items() if at == group[0]}
        members[meter.name(meter.moments[0])] = members.get(meter.name(meter.moments[0]), 1) - 1
        unfinished: dict[int, tuple[int, int]] = {}
        """The latest moment and total of each group that has more members to come."""
        for at, share in zip(self.moments, shares, strict=True):
            name, rounded = meter.name(at), round(share / grain) * grain
            if name in unfinished:
                since, then = unfinished.pop(name)
                total = then + meter.level[at] - meter.level[since]
            else:
                total += rounded - before
                for since, then in unfinished.values():
                    least, most = self.bounds.between(since, at)
                    total = int(min(max(total, then + least), then + most))
            members[name] = members.get(name, 1) - 1
            if members[name]:
                unfinished[name] = at, total
            before = rounded
            yield total

    def total(self, at: int) -> int:
        """The estimated running total at one of the meter's moments."""
        return self.totals[self.index[at]]

    def step(self, since: int, till: int) -> tuple[int, int, int]:
        """The gain between two moments, and the seconds with and without evidence."""
        one, other = self.index[since], self.index[till]
        gain = self.totals[other] - self.totals[one]
        return (
            gain if gain > 0 else 0,
            self._logged[other] - self._logged[one],
            self._unknown[other] - self._unknown[one],
        )

    @property
    def has_evidence(self) -> bool:
        """Whether any of the carrier's time has its use on record."""
        return self._logged[-1] > 0

    def figure(self, since: int, till: int, value: int | None = None) -> Figure:
        """The gain between two moments, with bounds. `value` overrides the estimate if given."""
        (least, most), (gain, logged, _) = self.bounds.between(since, till), self.step(since, till)
        is_known = value is not None or logged or least or not most
        best = int(min(max(gain if value is None else value, least), most))
        return Figure(best if is_known else None, int(least), None if most == inf else int(most))
