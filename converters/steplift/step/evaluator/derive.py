"""The values of DERIVE attributes, as Part 21 values."""

from __future__ import annotations

from functools import partial
from typing import Any

from steplift.base.errors import warn
from steplift.step.evaluator.budget import deep_stack
from steplift.step.evaluator.encoding import encoded
from steplift.step.evaluator.evaluator import Evaluator
from steplift.step.evaluator.values import EntityValue, Frame, Unevaluable
from steplift.step.exchange import Model
from steplift.step.exchange.populations import by_schema
from steplift.step.express.model import Attribute
from steplift.step.p21.population import Instance, Value


class Deriver:
    def __init__(self, model: Model) -> None:
        self._evaluators = [Evaluator(part) for part in by_schema(model)]
        self._warned: set[tuple[Evaluator, Attribute]] = set()
        self._budgets: dict[tuple[Evaluator, Attribute], tuple[int, int]] = {}

    def values(self, instance: Instance) -> list[tuple[Attribute, Value]]:
        """The instance's derived attributes and their values, except unset ones and aliases.

        A constructed instance is given inline, as an `Instance` numbered 0. An attribute that
        cannot be evaluated is left out, with a warning the first time.
        """
        number = instance.number
        evaluator = next(e for e in self._evaluators if number in e.world.population.instances)
        thing, budget = evaluator.world.things[number], evaluator.budget
        found: list[tuple[Attribute, Value]] = []
        for attribute in thing.kind.layout.effective.values():
            if attribute.kind != "derived" or attribute.mirrors:
                continue
            key = evaluator, attribute
            budget.renew()
            budget.left, budget.allowance = self._budgets.get(key, (budget.left, budget.allowance))
            try:
                with deep_stack():
                    value = budget.run(partial(_derived, evaluator, thing, attribute), {})
                if value is not None:
                    found.append((attribute, value))
            except Unevaluable as reason:
                if key not in self._warned:
                    self._warned.add(key)
                    cause = f"#{number} {attribute.qualified} is left out: {reason}"
                    warn(cause, evaluator.world.population.file, instance.line)
            self._budgets[key] = budget.left, budget.allowance
        return found


def _derived(evaluator: Evaluator, thing: EntityValue, attribute: Attribute, _: Frame) -> Any:
    """Evaluate a derived attribute of `thing`, and encode it as a Part 21 value."""
    return encoded(evaluator.attributes.read(thing, attribute), attribute.type, evaluator.budget)
