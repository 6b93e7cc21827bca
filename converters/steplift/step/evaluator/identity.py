"""Each run of a constructor makes a new instance (ISO 10303-11, 9.2.6), remembered or not."""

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
    """What a cache keeps of a value, given `Construction.count` from before it was computed."""
    if construction.count != count and _is_new(value):
        return Pattern(value, construction)
    if type(value) is AggregateValue:
        value.stable = True
    return value


def make_lasting(value: Datum) -> None:
    """For the value of a constant or of a derived attribute, which has one identity."""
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
    if type(value) is Built:
        return not value.lasting
    return type(value) is AggregateValue and not value.stable and any(map(_is_new, value.items))


def _copied(value: Datum, copies: dict[int, Datum]) -> Datum:
    if id(value) in copies:
        return copies[id(value)]
    if type(value) is Built and not value.lasting:
        fields = {attribute: _copied(field, copies) for attribute, field in value.fields.items()}
        copies[id(value)] = Built(value.kind, fields)
    elif _is_new(value):
        copies[id(value)] = value.like([_copied(item, copies) for item in value.items])
    return copies.get(id(value), value)
