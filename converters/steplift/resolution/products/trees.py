"""Every occurrence of a component below a top assembly."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from steplift.resolution.products.exclusion import Effectivity, clash, effectivities
from steplift.resolution.products.levels import Levels
from steplift.resolution.products.model import EXACT, JoinedUsage, JoinedView

COUNTLESS = 10**18


class Occurrence(NamedTuple):
    usage: JoinedUsage
    depth: int
    number: Decimal
    words: str
    effectivities: frozenset[Effectivity]


def sizes(levels: Levels) -> dict[JoinedView, int]:
    """How many occurrences are below each view, up to `COUNTLESS`."""
    found: dict[JoinedView, int] = {}
    for view in reversed(levels.order):
        found[view] = min(COUNTLESS, sum(1 + found[usage.component] for usage in view.counted))
    return found


def occurrences(top: JoinedView) -> Iterator[Occurrence]:
    """Every occurrence below a top assembly, depth first, each after its parent."""
    pending = [
        Occurrence(u, 1, u.number, u.stated.words, effectivities(u.stated))
        for u in reversed(top.counted)
    ]
    while pending:
        yield (parent := pending.pop())
        for usage in reversed(parent.usage.component.counted):
            if (own := effectivities(usage.stated)) and clash(parent.effectivities, own):
                continue
            number = EXACT.multiply(parent.number, usage.number)
            words = usage.stated.words or parent.words
            both = parent.effectivities | own if own else parent.effectivities
            pending.append(Occurrence(usage, parent.depth + 1, number, words, both))
