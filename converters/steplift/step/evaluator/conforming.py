"""Giving a value the declared type of the variable, parameter or attribute that takes it."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from steplift.step.evaluator import expressions
from steplift.step.evaluator.context import Context
from steplift.step.evaluator.values import AggregateValue, Closure, Datum, Frame, integer, nesting
from steplift.step.express.model import DefinedType, underlying
from steplift.step.express.types import Aggregate, Bound, Code, Simple, Type

if TYPE_CHECKING:
    from steplift.step.evaluator.evaluator import Evaluator

Conformer = Callable[[Datum, Frame], Datum]


def _bound(bound: Bound, context: Context | None) -> Closure:
    """Code for an aggregate bound. A computed bound gives None if there is no context."""
    if not isinstance(bound, Code):
        return lambda _: bound
    if context is None:
        return lambda _: None
    value = expressions.compile_value(bound.tree, context)
    return lambda frame: integer(value(frame))


class Conforming:
    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator

    def typed(self, closure: Closure, type_: Type, context: Context) -> Closure:
        """Wrap compiled code so that its result is converted to `type_`."""
        conform = self.conformer(type_, context)
        return closure if conform is None else lambda frame: conform(closure(frame), frame)

    def conformer(self, type_: Type, context: Context | None) -> Conformer | None:
        """A function that converts a value to `type_`; None if no value needs converting.

        Computed bounds are evaluated in `context`.
        """
        base = underlying(type_)
        defined = type_ if isinstance(type_, DefinedType) else None
        if isinstance(base, Aggregate):
            if defined:
                context = Context(self._evaluator, defined.scope)
            return None if base.kind == "AGGREGATE" else self._aggregate(base, defined, context)
        if defined and isinstance(base, Simple):
            tag = self._evaluator.decoding.tagger(defined)
            return lambda value, _: tag(value)
        return None

    def blank(self, type_: Type, context: Context) -> Closure:
        """Code for the aggregate that an unset variable becomes when an element is assigned."""
        base, budget = underlying(type_), self._evaluator.budget
        if not isinstance(base, Aggregate):
            return lambda _: None
        lower, upper = _bound(base.lower, context), _bound(base.upper, context)
        depth = nesting(base)

        def make(frame: Frame) -> Datum:
            result, first, last = AggregateValue(base.kind, []), lower(frame), upper(frame)
            result.declared = depth
            if base.kind == "ARRAY" and first is not None and last is not None:
                budget.copy(max(last - first, 0))
                result.first, result.items = first, [None] * (last - first + 1)
            return result

        return make

    def _aggregate(
        self, type_: Aggregate, defined: DefinedType | None, context: Context | None
    ) -> Conformer:
        """Make the function that converts an aggregate to this type's kind and bounds."""
        kind, budget, depth = type_.kind, self._evaluator.budget, nesting(type_)
        lower, upper = _bound(type_.lower, context), _bound(type_.upper, context)
        nested = isinstance(type_.element, Aggregate)
        inner = self.conformer(type_.element, context) if nested else None
        fixed = not isinstance(type_.lower, Code) and not isinstance(type_.upper, Code)
        bounds = (lower({}) or 0, upper({})) if fixed else None

        def converted(value: AggregateValue, frame: Frame) -> AggregateValue:
            """A new aggregate of the declared kind and bounds. A SET drops duplicates."""
            items = value.items
            if inner is not None:
                budget.spend(len(items))
                items = [inner(item, frame) for item in items]
            if kind == "SET" and len(items) > 1:
                budget.copy(len(items))
                items = list(dict.fromkeys(items))
            result = AggregateValue(kind, items)
            result.bounds = bounds or (lower(frame) or 0, upper(frame))
            result.defined, result.namer = defined or value.defined, value.namer
            result.declared = max(depth, value.declared)
            return result

        empty = converted(AggregateValue(kind, []), {}) if fixed and not nested else None

        def unindexed(value: Datum, frame: Frame) -> Datum:
            """Convert a value to the LIST, SET or BAG type, unless it already has that type."""
            if type(value) is not AggregateValue:
                return value
            told = value.declared >= depth or (depth == 1 and value.items)
            if told and value.kind == kind and value.defined is defined:
                return value
            plain = not (value.items or value.defined or value.namer or value.declared > depth)
            if empty and plain:
                return empty
            if value.stable and len(value.items) > 8:
                return value.noted(converted, lambda: converted(value, frame))
            return converted(value, frame)

        def array(value: Datum, frame: Frame) -> Datum:
            """Convert a value to the ARRAY type. A short initializer is padded with ``?``."""
            if type(value) is not AggregateValue:
                return value
            first = lower(frame)
            if value.kind == "ARRAY" and first in (None, value.first):
                return value
            result = converted(value, frame)
            result.first = 1 if first is None else first
            spare = (result.bounds[1] or 0) - result.first + 1 - len(result.items)
            if spare > 0 and value.kind == "AGGREGATE":
                budget.copy(spare)
                result.items = result.items + [None] * spare
            return result

        return array if kind == "ARRAY" else unindexed
