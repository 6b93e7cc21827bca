"""Whether the evaluator can run a rule, with no population at hand."""

from __future__ import annotations

from functools import lru_cache

from steplift.step.evaluator.budget import deep_stack
from steplift.step.evaluator.context import Unit
from steplift.step.evaluator.evaluator import Evaluator
from steplift.step.evaluator.expressions import compile_truth
from steplift.step.exchange import Model
from steplift.step.express.model import GlobalRule, Rule, UniqueRule
from steplift.step.express.schema import Schema
from steplift.step.p21.population import Population


@lru_cache(maxsize=1)
def _evaluator(schema: Schema) -> Evaluator:
    """An evaluator for the schema with an empty population, used only to compile rules."""
    return Evaluator(Model(Population("", ""), schema))


def unsupported(schema: Schema, rule: Rule | UniqueRule) -> str | None:
    """Why the rule, or a function that it may call, does not compile; None if all of it does."""
    if isinstance(rule, UniqueRule):
        return None
    evaluator = _evaluator(schema)
    with deep_stack():
        context = evaluator.context(rule.owner).inner()
        context.unit = unit = Unit()
        if isinstance(rule.owner, GlobalRule):
            unit.needs[evaluator.routine(rule.owner)] = None
        compile_truth(rule.code.tree, context)
        units = [unit]
        for unit in units:
            if unit.flaws:
                return unit.flaws[0]
            needed = [routine.body.context.unit for routine in unit.needs]
            units += [other for other in needed if other not in units]
    return None
