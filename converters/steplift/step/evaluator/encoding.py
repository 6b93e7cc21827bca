"""EXPRESS values as Part 21 values."""

from __future__ import annotations

from typing import Any

from steplift.step.evaluator.budget import Budget
from steplift.step.evaluator.values import (
    AggregateValue,
    Bits,
    Built,
    Datum,
    EntityValue,
    EnumValue,
    family,
    named_type,
    truth,
)
from steplift.step.express.model import Select, underlying
from steplift.step.express.types import Aggregate, Generic, Simple, Type
from steplift.step.p21.population import DERIVED, Binary, Enum, Instance, Ref, Typed


def encoded(value: Datum, type_: Type, budget: Budget) -> Any:
    """An EXPRESS value as a Part 21 value. A constructed instance is an `Instance` numbered 0."""
    budget.spend(1)
    if value is None:
        return None
    if isinstance(value, EntityValue):
        return _constructed(value, budget) if type(value) is Built else Ref(value.number)
    base = underlying(type_)
    if isinstance(base, Select):
        named = named_type(value)
        if named is not None and not isinstance(underlying(named), Select):
            return Typed(named.key.upper(), encoded(value, named, budget))
    if type(value) is AggregateValue:
        element = base.element if isinstance(base, Aggregate) else Generic()
        return tuple([encoded(item, element, budget) for item in value.items])
    if isinstance(value, EnumValue):
        return Enum(value.name.upper())
    if family(value) == "logical":
        return Enum({True: "T", False: "F"}.get(truth(value), "U"))
    if isinstance(value, Bits):
        digits = -(-len(value) // 4)
        return Binary(f"{-len(value) % 4}{f'{int(value, 2):0{digits}X}' if value else ''}")
    if isinstance(value, str):
        return str(value)
    real = isinstance(value, float) or (isinstance(base, Simple) and base.kind == "REAL")
    return float(value) if real else int(value)


def _constructed(built: Built, budget: Budget) -> Instance:
    """A constructed instance as a Part 21 `Instance` numbered 0."""
    values = [
        DERIVED if slot.derived else encoded(built.fields.get(slot.attribute), slot.type, budget)
        for slot in built.kind.layout.slots
        if slot
    ]
    return Instance(0, built.kind.form, tuple(values))
