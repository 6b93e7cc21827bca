"""One carrier's counter in one measure: which differences between its moments are known."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise


class UseMeter:
    """A union-find with offsets. Within a group of moments, every difference is exact."""

    def __init__(self, moments: list[int]) -> None:
        self.moments = moments
        """In order. The first is `EVER`, when the thing was new."""
        self.group: dict[int, list[int]] = {}
        """The members of each joined moment's group. Its first member names the group."""
        self.level: dict[int, int] = {}
        """The counter at each joined moment, less that at the first member of its group."""
        self.joins = 0

    def exact(self, since: int, till: int) -> int | None:
        """The gain between two moments, or None if it is not known exactly."""
        if since == till:
            return 0
        group = self.group.get(since)
        is_joined = group is not None and group is self.group.get(till)
        return self.level[till] - self.level[since] if is_joined else None

    def knows_all(self, moments: list[int]) -> bool:
        """Whether the difference between any two of these moments is exact."""
        if len(self.group.get(moments[0], ())) < len(moments):
            return False
        return self.is_exact or len(set(map(id, map(self.group.get, moments)))) == 1

    @property
    def is_exact(self) -> bool:
        """Whether every gain is exact, except perhaps that before the first moment on record."""
        group = self.group.get(self.moments[1])
        if group is None:
            return False
        return len(group) + (group is not self.group.get(self.moments[0])) == len(self.moments)

    def name(self, moment: int) -> int:
        """The moment that names this one's group."""
        group = self.group.get(moment)
        return group[0] if group else moment

    def join(self, since: int, till: int, gain: int) -> int:
        """Record the gain between two moments. Return a known gain's excess over it, else 0."""
        group, level = self.group, self.level
        if since not in group:
            group[since], level[since] = [since], 0
        if till not in group:
            group[till], level[till] = group[since], level[since] + gain
            group[since].append(till)
            self.joins += 1
            return 0
        kept, moved = group[since], group[till]
        shift = level[since] + gain - level[till]
        if kept is moved:
            return -shift
        if len(kept) < len(moved):
            kept, moved, shift = moved, kept, -shift
        for moment in moved:
            group[moment] = kept
            level[moment] += shift
        kept += moved
        self.joins += 1
        return 0

    def fill(self, other: UseMeter, first: int, moments: list[int]) -> None:
        """Add moments that are in no group to that of `first`. `other` has them all in one."""
        level, shift = other.level, self.level[first] - other.level[first]
        self.level.update({moment: level[moment] + shift for moment in moments})
        self.group.update(dict.fromkeys(moments, self.group[first]))
        self.group[first] += moments
        self.joins += len(moments)

    def falls(self) -> list[tuple[int, int, int]]:
        """The `steps` whose gain is negative."""
        if self.is_exact and self.moments[0] not in self.group:
            levels = list(map(self.level.__getitem__, self.moments[1:]))
            if levels == sorted(levels):
                return []
        return [step for step in self.steps() if step[2] < 0]

    def steps(self) -> Iterator[tuple[int, int, int]]:
        """Each member of a group and the next, with the gain between them."""
        for moment, group in self.group.items():
            if moment == group[0]:
                for since, till in pairwise(sorted(group)):
                    yield since, till, self.level[till] - self.level[since]


def share(item: UseMeter, holder: UseMeter, moments: list[int]) -> Iterator[tuple[int, int, int]]:
    """Copy the exact gains among these moments between an item's meter and its holder's.

    Yield each period about which they disagree, with the size of the difference.
    """
    inner = moments[1:-1]
    if moments[1:] and holder.knows_all(moments) and item.group.keys().isdisjoint(inner):
        # The usual case: the item has nothing to tell, and learns everything at once.
        first, final = moments[0], moments[-1]
        if item.exact(first, final) is None:
            item.join(first, final, holder.level[final] - holder.level[first])
            item.fill(holder, first, inner)
            return
    for known, told in ((item, holder), (holder, item)):
        last: dict[int, int] = {}
        for moment in moments if known.joins else ():
            if group := known.group.get(moment):
                since, last[group[0]] = last.get(group[0]), moment
                if since is not None:
                    gain = known.level[moment] - known.level[since]
                    if excess := told.join(since, moment, gain):
                        yield since, moment, abs(excess)
