"""Caching constructed instances, so that each use is still a new one (ISO 10303-11, 9.2.6)."""

from __future__ import annotations

from typing import TYPE_CHECKING

from steplift.step.evaluator.values import AggregateValue, Built, Datum

if TYPE_CHECKING:
    from steplift.step.evaluator.construction import Construction


class Pattern:
    """A remembered value that holds new instances. Each later use gets a copy of those."""

    __slots__ = ("_construction", "_plain", "_value")

    def __init__(self, value: Datum, construction: Construction) -> None:
        self._value, self._construction = value, construction
        self._plain = type(value) is Built and not any(map(_is_new, value.fields.values()))

    def copy(self) -> Datum:
        self._construction.count += 1
        if self._plain:
            return Built(self._value.kind, self._value.fields)
        return _copied(self._value, {})


def remembered(value: Datum, construction: Construction, count: int) -> Datum:
    """The cache entry for a value: a `Pattern` if it holds new instances, else the value.

    `count` is `Construction.count` from before the value was computed.
    """
    if construction.count != count and _is_new(value):
        return Pattern(value, construction)
    if type(value) is AggregateValue:
        value.stable = True
    return value


def make_lasting(value: Datum) -> None:
    """Mark the constructed instances in a value, so that caches share them and never copy.

    The value of a constant or a derived attribute is the same instance at every use.
    """
    if type(value) is Built and not value.lasting:
        value.lasting = True
        for field in value.fields.values():
            if type(field) is Built or type(field) is AggregateValue:
                make_lasting(field)
    elif type(value) is AggregateValue and not value.stable:
        for item in value.items:
            if type(item) is Built or type(item) is AggregateValue:
                make_lasting(item)


def _is_new(value: Datum) -> bool:
    """Whether the value is, or holds, a constructed instance that a cache must copy."""
    if type(value) is Built:
        return not value.lasting
    return type(value) is AggregateValue and not value.stable and any(map(_is_new, value.items))


def _copied(value: Datum, copies: dict[int, Datum]) -> Datum:
    """The value with its new instances copied at any depth. `copies` has those done, by id."""
    if id(value) in copies:
        return copies[id(value)]
    if type(value) is Built and not value.lasting:
        fields = {attribute: _copied(field, copies) for attribute, field in value.fields.items()}
        copies[id(value)] = Built(value.kind, fields)
    elif _is_new(value):
        copies[id(value)] = value.like([_copied(item, copies) for item in value.items])
    return copies.get(id(value), value)
