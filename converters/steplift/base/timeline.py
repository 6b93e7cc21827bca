"""Finding which of many periods overlap another, without looking at them all."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable
from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T")


class _Chain(NamedTuple):
    """Periods of which none is inside another, so their starts and their ends are both in order."""

    starts: list[int]
    ends: list[int]
    indexes: list[int]


class Timeline(Generic[T]):
    """An index of things by their periods. A search takes two bisections per level of nesting."""

    def __init__(self, things: Iterable[T], period: Callable[[T], tuple[int, int]]) -> None:
        self._things = list(things)
        self._chains: list[_Chain] = []
        for start, end, index in sorted((*period(one), n) for n, one in enumerate(self._things)):
            # The chains are in the order of their last ends, the latest first.
            level = bisect_left(self._chains, -end, key=lambda chain: -chain.ends[-1])
            if level == len(self._chains):
                self._chains.append(_Chain([], [], []))
            self._chains[level].starts.append(start)
            self._chains[level].ends.append(end)
            self._chains[level].indexes.append(index)

    def during(self, since: int, till: int) -> list[T]:
        """The things that start before `till` and end after `since`, in their original order."""
        found: list[int] = []
        for starts, ends, indexes in self._chains:
            found += indexes[bisect_right(ends, since) : bisect_left(starts, till)]
        return [self._things[index] for index in sorted(found)]
