"""How much of each part is in an assembly, over all levels, without expanding the tree."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from heapq import heappop, heappush
from typing import NamedTuple

from steplift.resolution.products.exclusion import Effectivity, clash, effectivities
from steplift.resolution.products.levels import Levels
from steplift.resolution.products.model import EXACT, JoinedView

_MOST_CASES = 1000
"""The most cases of one part in one assembly. Effectivities on many levels multiply them."""


class QuantityCase(NamedTuple):
    """The conditions of a quantity. Quantities are added only if these are the same."""

    unit: str = ""
    words: str = ""
    """The lowest quantity on the way down that is no number."""
    effectivities: frozenset[Effectivity] = frozenset()

    def then(self, lower: QuantityCase) -> QuantityCase:
        """The conditions of a `lower` quantity within an assembly that has these conditions."""
        if not (self.words or self.effectivities):
            return lower
        both = self.effectivities | lower.effectivities
        return QuantityCase(lower.unit, lower.words or self.words, both)


class Total(NamedTuple):
    assembly: JoinedView
    component: JoinedView
    case: QuantityCase
    number: Decimal


class TooManyError(Exception):
    pass


Amounts = dict[QuantityCase, Decimal]


class Quantities:
    """Adds up quantities over all levels. More than `allowance` steps raise `TooManyError`."""

    def __init__(self, levels: Levels, allowance: int) -> None:
        self._levels, self._allowance = levels, allowance
        self.excluded: dict[tuple[JoinedView, JoinedView], tuple[str, str]] = {}
        """The steps down that were not taken, each with the effectivities that clash."""
        self._down: dict[JoinedView, dict[JoinedView, Amounts]] = defaultdict(dict)
        self._up: dict[JoinedView, dict[JoinedView, Amounts]] = defaultdict(dict)
        for view in levels.order:
            for usage in view.counted:
                stated, amounts = usage.stated, self._down[view].setdefault(usage.component, {})
                case = QuantityCase(stated.unit, stated.words, effectivities(stated))
                _add(amounts, case, usage.number)
                self._up[usage.component][view] = amounts

    def within(self, assembly: JoinedView) -> list[Total]:
        """The total of each component in an assembly, over all levels."""
        reached = self._reached(assembly, upward=False)
        return _merged(Total(assembly, view, *pair) for view, pair in reached)

    def holding(self, components: list[JoinedView]) -> list[Total]:
        """The total of each of these components in every assembly that contains it."""
        return _merged(
            Total(view, component, *pair)
            for component in components
            if component in self._levels.rank
            for view, pair in self._reached(component, upward=True)
        )

    def _reached(
        self, start: JoinedView, upward: bool
    ) -> Iterator[tuple[JoinedView, tuple[QuantityCase, Decimal]]]:
        """The quantities of each view below or above `start`, visited level by level."""
        order, rank = self._levels.order, self._levels.rank
        steps, sign = (self._up, -1) if upward else (self._down, 1)
        found: dict[JoinedView, Amounts] = {}
        turns = [sign * rank[start]]
        while turns:
            view = order[sign * heappop(turns)]
            amounts = found.pop(view, {})
            yield from ((view, pair) for pair in amounts.items())
            for further, step in steps.get(view, {}).items():
                if further not in found:
                    heappush(turns, sign * rank[further])
                sums = found.setdefault(further, {})
                if view is start:
                    sums.update(step)
                    continue
                self._allowance -= len(amounts) * len(step)
                if self._allowance < 0 or len(amounts) > _MOST_CASES:
                    raise TooManyError
                for case, number in amounts.items():
                    for own, factor in step.items():
                        if own.effectivities and (
                            pair := clash(case.effectivities, own.effectivities)
                        ):
                            self.excluded.setdefault((view, further), pair)
                            continue
                        both = own.then(case) if upward else case.then(own)
                        _add(sums, both, EXACT.multiply(number, factor))


def _add(amounts: Amounts, case: QuantityCase, number: Decimal) -> None:
    """Add a number to the amount for this case, without rounding."""
    amounts[case] = EXACT.add(amounts[case], number) if case in amounts else number


def _merged(totals: Iterator[Total]) -> list[Total]:
    """Add together the totals of different views of the same version of a component."""
    found: dict[tuple[JoinedView, str, bool, QuantityCase], Total] = {}
    for total in totals:
        key = total.assembly, total.component.version, bool(total.component.usages), total.case
        if first := found.get(key):
            component = min(first.component, total.component, key=lambda view: view.key)
            total = Total(
                total.assembly, component, total.case, EXACT.add(first.number, total.number)
            )
        found[key] = total
    return list(found.values())
