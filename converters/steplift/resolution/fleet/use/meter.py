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
        return len(set(map(id, map(self.group.get, moments)))) == 1 and moments[0] in self.group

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
    for known, told in ((item, holder), (holder, item)):
        last: dict[int, int] = {}
        for moment in moments if known.joins else ():
            if group := known.group.get(moment):
                since, last[group[0]] = last.get(group[0]), moment
                if since is not None:
                    gain = known.level[moment] - known.level[since]
                    if excess := told.join(since, moment, gain):
                        yield since, moment, abs(excess)
