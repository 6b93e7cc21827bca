"""The values of DERIVE attributes, as Part 21 values."""

from __future__ import annotations

from functools import partial
from typing import Any

from steplift.base.errors import warn
from steplift.step.evaluator.budget import deep_stack
from steplift.step.evaluator.encoding import encoded
from steplift.step.evaluator.evaluator import Evaluator
from steplift.step.evaluator.values import (
    Frame,
    Thing,
    Unevaluable,
)
from steplift.step.exchange import Model
from steplift.step.exchange.populations import by_schema
from steplift.step.express.model import Attribute
from steplift.step.p21.population import Instance, Value


class Deriver:
    def __init__(self, model: Model) -> None:
        self._derivers = [_Deriver(part) for part in by_schema(model)]

    def values(self, instance: Instance) -> list[tuple[Attribute, Value]]:
        """Each derived attribute that has a value and is more than another's second name.

        An entity that the expression constructs stands in place, as an `Instance` numbered 0.
        """
        return next(d for d in self._derivers if instance.number in d.instances).values(instance)


class _Deriver:
    def __init__(self, model: Model) -> None:
        self._evaluator = Evaluator(model)
        self.instances = model.population.instances
        self._file = model.population.file
        self._warned: set[Attribute] = set()
        self._budgets: dict[Attribute, tuple[int, int]] = {}

    def values(self, instance: Instance) -> list[tuple[Attribute, Value]]:
        thing, budget = self._evaluator.world.things[instance.number], self._evaluator.budget
        found: list[tuple[Attribute, Value]] = []
        for attribute in thing.kind.layout.effective.values():
            if attribute.kind != "derived" or attribute.mirrors:
                continue
            budget.renew()
            budget.left, budget.allowance = self._budgets.get(
                attribute, (budget.left, budget.allowance)
            )
            try:
                with deep_stack():
                    value = budget.run(partial(self._derived, thing, attribute), {})
                if value is not None:
                    found.append((attribute, value))
            except Unevaluable as reason:
                if attribute not in self._warned:
                    self._warned.add(attribute)
                    cause = f"#{instance.number} {attribute.qualified} is left out: {reason}"
                    warn(cause, self._file, instance.line)
            self._budgets[attribute] = budget.left, budget.allowance
        return found

    def _derived(self, thing: Thing, attribute: Attribute, _: Frame) -> Any:
        value = self._evaluator.attributes.read(thing, attribute)
        return encoded(value, attribute.type, self._evaluator.budget)
