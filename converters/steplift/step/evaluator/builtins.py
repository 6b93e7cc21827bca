"""The built-in functions (ISO 10303-11, clause 15)."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from steplift.step.evaluator import strings
from steplift.step.evaluator.arithmetic import finite
from steplift.step.evaluator.values import (
    UNKNOWN,
    AggregateValue,
    Bits,
    Datum,
    EntityValue,
    family,
    integer,
)
from steplift.step.express.standard import MATH_FUNCTIONS

if TYPE_CHECKING:
    from steplift.step.evaluator.evaluator import Evaluator

LOGICAL = frozenset({"exists", "odd", "value_in", "value_unique"})
"""Those that always give TRUE, FALSE or UNKNOWN."""


def _atan(a: float, b: float) -> float:
    return math.copysign(math.pi / 2, a) if b == 0 and a != 0 else math.atan(a / b)


def _sizeof(value: Datum) -> Datum:
    return len(value.items) if type(value) is AggregateValue else None


def _hiindex(value: Datum) -> Datum:
    return value.first + len(value.items) - 1 if type(value) is AggregateValue else None


def _loindex(value: Datum) -> Datum:
    return value.first if type(value) is AggregateValue else None


def _hibound(value: Datum) -> Datum:
    if type(value) is not AggregateValue:
        return None
    return _hiindex(value) if value.kind == "ARRAY" else value.bounds[1]


def _lobound(value: Datum) -> Datum:
    if type(value) is not AggregateValue:
        return None
    return value.first if value.kind == "ARRAY" else value.bounds[0]


def _odd(value: Datum) -> Datum:
    number = integer(value)
    return UNKNOWN if number is None else number % 2 == 1


def table(evaluator: Evaluator) -> dict[str, tuple[int, Callable[..., Datum]]]:
    """The built-in functions by lower-case name, each with its number of parameters."""
    comparison, usage, types = evaluator.comparison, evaluator.usage, evaluator.types

    def usedin(thing: Datum, role: Datum) -> Datum:
        return usage.used_in[role](thing) if isinstance(role, str) else usage.none

    def rolesof(thing: Datum) -> Datum:
        return types.names(
            map(types.role, usage.roles(thing) if isinstance(thing, EntityValue) else ())
        )

    def value_in(aggregate: Datum, value: Datum) -> Datum:
        if type(aggregate) is not AggregateValue or value is None:
            return UNKNOWN
        evaluator.budget.spend(len(aggregate.items))
        outcomes = {comparison.equal(value, item) for item in aggregate.items}
        return True in outcomes or (UNKNOWN in outcomes and UNKNOWN)

    def value_unique(aggregate: Datum) -> Datum:
        if type(aggregate) is not AggregateValue:
            return UNKNOWN
        evaluator.budget.spend(len(aggregate.items))
        result: Datum = UNKNOWN if None in aggregate.members() else True
        alike: dict[object, list[Datum]] = {}
        for item in (item for item in aggregate.items if item is not None):
            others = alike.setdefault(comparison.digest(item), [])
            outcomes = {comparison.equal(item, other) for other in others}
            if True in outcomes:
                return False
            if UNKNOWN in outcomes:
                result = UNKNOWN
            others.append(item)
        return result

    return {
        **{name: (1, partial(finite, getattr(math, name))) for name in MATH_FUNCTIONS},
        "abs": (1, partial(finite, abs)),
        "atan": (2, partial(finite, _atan)),
        "blength": (1, lambda value: len(value) if isinstance(value, Bits) else None),
        "exists": (1, lambda value: value is not None),
        "format": (2, strings.formatted),
        "hibound": (1, _hibound),
        "hiindex": (1, _hiindex),
        "length": (1, lambda value: len(value) if family(value) == "string" else None),
        "lobound": (1, _lobound),
        "loindex": (1, _loindex),
        "nvl": (2, lambda value, substitute: substitute if value is None else value),
        "odd": (1, _odd),
        "rolesof": (1, rolesof),
        "sizeof": (1, _sizeof),
        "typeof": (1, types.of),
        "usedin": (2, usedin),
        "value": (1, strings.value),
        "value_in": (2, value_in),
        "value_unique": (1, value_unique),
    }
