"""Constants among an attribute's values, which are checked as what they stand for."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from operator import attrgetter
from typing import Any

from steplift.step.evaluator.constants import name_fault
from steplift.step.evaluator.encoding import encoded
from steplift.step.evaluator.evaluator import Evaluator
from steplift.step.evaluator.values import Unevaluable
from steplift.step.express.model import Select
from steplift.step.express.types import Type
from steplift.step.p21.population import Instance, Named
from steplift.step.validation.columns import ValueBatch
from steplift.step.validation.display import type_name

Tell = Callable[[ValueBatch, str], None]


def substituted(
    evaluator: Evaluator, type_: Type, column: ValueBatch, fault: Tell, doubt: Tell
) -> ValueBatch:
    """The batch with constants' names replaced by their values.

    An undefined name goes to `fault` and an unevaluable one to `doubt`, and both are dropped. A
    name for a value in another file is kept.
    """
    world, budget = evaluator.world, evaluator.budget
    found: dict[Named, Any] = {}

    def value_of(name: Named, _: object) -> Any:
        return encoded(evaluator.decoding.as_written(name), type_, budget)

    for name, part in column.of([Named]).grouped(lambda name: name).items():
        cause, elsewhere = name_fault(world.schema, world.population, name), name[1:].isdigit()
        if cause and (elsewhere or not world.stand_in):
            fault(part, f"is {name}, {cause}")
        elif elsewhere:
            found[name] = name
        else:
            try:
                budget.renew()
                found[name] = budget.run(partial(value_of, name), {})
            except Unevaluable as reason:
                doubt(part, str(reason))
    column = column.where(lambda value: type(value) is not Named or value in found)
    return ValueBatch([found[v] if type(v) is Named else v for v in column.values], column.place)


def without_instances(
    evaluator: Evaluator, type_: Type, column: ValueBatch, fault: Tell
) -> ValueBatch:
    """Report entity constants of the wrong type, and give the batch less all entity constants."""
    wanted = type_.leaves if isinstance(type_, Select) else (type_,)
    for form, part in column.of([Instance]).grouped(attrgetter("form")).items():
        if evaluator.schema.layout(*form).entity_set.isdisjoint(wanted):
            kind = "+".join(form.keywords)
            fault(part, f"is a constant {kind}, where {type_name(type_)} is required")
    return column.without([Instance])
