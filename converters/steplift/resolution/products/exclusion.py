"""Finds effectivities that exclude each other, so that no unit is covered by both."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from steplift.base.display import natural
from steplift.records.products import Span, Usage


class Effectivity(NamedTuple):
    text: str
    spans: tuple[str, ...]


def effectivities(usage: Usage) -> frozenset[Effectivity]:
    """A set with the usage's effectivity, or an empty set if it has none."""
    return frozenset([Effectivity(usage.effectivity, usage.spans)] if usage.effectivity else ())


def clash(upper: Iterable[Effectivity], lower: Iterable[Effectivity]) -> tuple[str, str] | None:
    """The texts of two effectivities that surely exclude each other, or None."""
    pairs = ((a.text, b.text) for a in upper for b in lower if _exclude(a.spans, b.spans))
    return min(pairs, default=None)


@lru_cache(maxsize=65536)
def _exclude(one: tuple[str, ...], other: tuple[str, ...]) -> bool:
    """Whether two lists of ranges are known to have no unit in common."""
    pairs = ((Span.read(a), Span.read(b)) for a in one for b in other)
    return bool(one and other) and all(a and b and _apart(a, b) for a, b in pairs)


def _apart(a: Span, b: Span) -> bool:
    """Whether two ranges are of the same kind and item, are not reversed, and do not overlap."""
    if (a.kind, a.item) != (b.kind, b.item) or _before(a.last, a.first) or _before(b.last, b.first):
        return False
    return _before(a.last, b.first) or _before(b.last, a.first)


def _before(one: str | int | None, other: str | int | None) -> bool:
    """Whether one surely comes first. Serial numbers must differ only in their digits."""
    if isinstance(one, str) and isinstance(other, str):
        (a, _), (b, _) = natural(one.strip()), natural(other.strip())
        return a[::2] == b[::2] and a < b
    return isinstance(one, int) and isinstance(other, int) and one < other
