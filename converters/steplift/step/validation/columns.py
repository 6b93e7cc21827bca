"""Many values of one type, so that a check runs on them all at once."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Collection, Sequence
from functools import cache, cached_property
from itertools import accumulate, chain
from typing import Any

from steplift.step.evaluator.values import EntityValue

Place = tuple[EntityValue, str]
"""An instance, and where the value is in it: ``items[2]``."""


class ValueBatch:
    """Values that are checked together. `place(i)` locates a value, only when it is needed."""

    def __init__(self, values: Sequence[Any], place: Callable[[int], Place]) -> None:
        self.values = values
        self.place = place

    @cached_property
    def types(self) -> set[type]:
        return set(map(type, self.values))

    def at(self, positions: list[int]) -> ValueBatch:
        """The batch of the values at these positions."""
        return ValueBatch([self.values[i] for i in positions], lambda i: self.place(positions[i]))

    def where(self, test: Callable[[Any], object]) -> ValueBatch:
        return self.at([i for i, value in enumerate(self.values) if test(value)])

    def of(self, types: Collection[type]) -> ValueBatch:
        """The values of exactly these Python types."""
        if self.types.issubset(types):
            return self
        if self.types.isdisjoint(types):
            return self.at([])
        return self.at([i for i, value in enumerate(self.values) if type(value) in types])

    def without(self, types: Collection[type]) -> ValueBatch:
        """The values whose Python type is none of these."""
        return self.of(self.types.difference(types))

    def grouped(self, key: Callable[[Any], Any]) -> dict[Any, ValueBatch]:
        positions: dict[Any, list[int]] = {}
        for i, value in enumerate(self.values):
            positions.setdefault(key(value), []).append(i)
        return {name: self.at(members) for name, members in positions.items()}

    def elements(self) -> ValueBatch:
        """The elements of these aggregates, one after another."""

        @cache
        def starts() -> list[int]:
            return [0, *accumulate(map(len, self.values))]

        def place(i: int) -> Place:
            outer = bisect_right(starts(), i) - 1
            thing, path = self.place(outer)
            return thing, f"{path}[{i - starts()[outer] + 1}]"

        return ValueBatch(list(chain.from_iterable(self.values)), place)
