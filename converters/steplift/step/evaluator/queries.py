"""QUERY (ISO 10303-11, 12.6.7). A query that works as a join uses an index of its source."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from steplift.step.evaluator import expressions, logic
from steplift.step.evaluator.context import Context
from steplift.step.evaluator.values import (
    AggregateValue,
    Closure,
    Datum,
    EntityValue,
    Frame,
    Unevaluable,
    truth,
    unchosen,
)
from steplift.step.express import tree
from steplift.step.express.model import Function
from steplift.step.express.tree import Expression
from steplift.step.express.walk import children

if TYPE_CHECKING:
    from steplift.step.evaluator.searches import GoalSearch

_UNSET = object()
_SHORT = 8
"""A source no longer than this is not worth an index."""


class JoinCondition(NamedTuple):
    """A part of a condition that ties the element to a value from outside the query."""

    operator: str
    inner: Expression
    outer: Expression


def _match(node: tree.Query, context: Context) -> JoinCondition | None:
    """Find a term of the query's condition that an index can serve; None if there is none.

    The term is one of those joined by AND. It compares a value of the element with a value from
    outside the query, by ``:=:``, IN or, as a last choice, ``=``.
    """
    found: list[JoinCondition] = []
    for part in logic.operands(node.condition, "AND"):
        if not isinstance(part, tree.BinaryOperation) or part.operator not in (":=:", "=", "IN"):
            continue
        sides = [(part.right, part.left), (part.left, part.right)]
        for inner, outer in sides[:1] if part.operator == "IN" else sides:
            varying = context.inputs(outer)
            outside = varying and node.variable not in varying
            if outside and context.inputs(inner) == {node.variable}:
                found.append(JoinCondition(part.operator, inner, outer))
    return min(found, key=lambda match: match.operator == "=", default=None)


class _Lookup:
    """Uses an index to find the elements of a source for which a `JoinCondition` may hold."""

    def __init__(self, match: JoinCondition, key: str, context: Context) -> None:
        self._operator = match.operator
        self._inner = expressions.compile_value(match.inner, context)
        self._outer = expressions.compile_value(match.outer, context)
        self._key = key
        self._evaluator = context.evaluator

    def _keys(self, value: Datum, inner: bool) -> list[Datum]:
        """The index keys for a value from the element's side (`inner`) or the outer side."""
        if type(value) is AggregateValue and value.namer is not None:
            raise Unevaluable("names of types have many spellings")
        if self._operator == "IN" and inner:
            if type(value) is not AggregateValue:
                return []
            self._evaluator.budget.copy(len(value.items))
            return list(value.members())
        if self._operator == "=":
            return [self._evaluator.comparison.digest(value)]
        return [value if self._operator == "IN" else unchosen(value)]

    def _index(self, source: AggregateValue) -> dict[Datum, list[Datum]] | None:
        """The source's elements by join key; None if a key cannot be evaluated."""
        self._evaluator.budget.spend(len(source.items))
        index: dict[Datum, list[Datum]] = {}
        try:
            for item in source.items:
                if item is not None:
                    for key in self._keys(self._inner({self._key: item}), inner=True):
                        index.setdefault(key, []).append(item)
        except Unevaluable:
            return None
        return index

    def candidates(self, source: AggregateValue, frame: Frame) -> list[Datum]:
        """The elements whose key matches the outer value; all of them if that cannot be told."""
        index = source.noted(self, lambda: self._index(source))
        if index is None:
            return source.items
        try:
            (key,) = self._keys(self._outer(frame), inner=False)
        except Unevaluable:
            return source.items
        return [] if key is None else list(index.get(key, ()))


class _Sieve:
    """Uses an index to find the elements for which a `GoalSearch` call may be TRUE."""

    def __init__(self, search: GoalSearch, call: tree.Call, context: Context) -> None:
        self._search = search
        self._arguments = [
            expressions.compile_value(
                tree.Indeterminate() if i == search.goal.position else a, context
            )
            for i, a in enumerate(call.arguments)
        ]
        self._readers = context.evaluator.attributes.named[search.goal.attribute]

    def _index(self, source: AggregateValue) -> dict[Datum, list[int]]:
        """The elements' positions by each member of their goal attribute; by None if unknown."""
        index: dict[Datum, list[int]] = {}
        for position, item in enumerate(source.items):
            try:
                held = self._readers[item.kind](item) if isinstance(item, EntityValue) else None
            except Unevaluable:
                held = None
            # An element that the search cannot tell about is always a candidate.
            keys = held.members() if type(held) is AggregateValue and not held.namer else [None]
            self._search.budget.spend(1 + len(keys))
            for key in keys:
                index.setdefault(key, []).append(position)
        return index

    def candidates(self, source: AggregateValue, frame: Frame) -> list[Datum]:
        """The elements for which the search may be TRUE, in order; all if that cannot be told."""
        try:
            otherwise, met = self._search.survey([argument(frame) for argument in self._arguments])
        except Unevaluable:
            return source.items
        if truth(otherwise) is True:
            return source.items
        index = source.noted(self, lambda: self._index(source))
        positions = {position for key in (None, *met) for position in index.get(key, ())}
        return [source.items[position] for position in sorted(positions)]


def _sieve(node: tree.Query, context: Context) -> _Sieve | None:
    """A `_Sieve`, if the condition requires a `GoalSearch` call with the element as its goal."""
    from steplift.step.evaluator.searches import GoalSearch

    for part in logic.operands(node.condition, "AND"):
        if not isinstance(part, tree.Call) or part.name in context.routines:
            continue
        declared = context.scope.lookup(part.name)
        search = context.evaluator.routine(declared) if isinstance(declared, Function) else None
        if isinstance(search, GoalSearch) and len(part.arguments) == len(
            search.algorithm.parameters
        ):
            others = list(part.arguments)
            goal = others.pop(search.goal.position)
            apart = all(node.variable not in context.mentions(other) for other in others)
            if apart and goal == tree.Name(node.variable):
                return _Sieve(search, part, context)
    return None


def _hoist(node: tree.Query, context: Context) -> dict[int, str]:
    """Have the parts of a query's condition that do not use the element evaluated only once.

    It gives the id of each part, and the key in the frame under which its value is kept.
    """
    slots: dict[int, str] = {}
    pending = [node.condition]
    while pending:
        part = pending.pop()
        inputs = context.inputs(part)
        if (
            id(part) in context.unit.special
            or not inputs
            or not inputs.isdisjoint(context.routines)
        ):
            continue
        if node.variable in inputs:
            pending += (part.source,) if isinstance(part, tree.Query) else children(part)
        elif children(part) and not isinstance(part, tree.Group):
            slots[id(part)] = slot = f"{id(part)}"
            context.unit.special[id(part)] = partial(_held, part, slot)
    return slots


def _held(part: Expression, slot: str, context: Context) -> Closure:
    """Compile a hoisted part of a condition, to be evaluated once and kept in `frame[slot]`."""
    del context.unit.special[id(part)]
    compute = expressions.compile_value(part, context)

    def once(frame: Frame) -> Datum:
        value = frame[slot]
        if value is _UNSET:
            value = frame[slot] = compute(frame)
        return value

    return once


def query(node: tree.Query, outer: Context) -> Closure:
    """Compile a QUERY. Over a long, stable source it uses a cached result or an index if it can."""
    source = expressions.compile_value(node.source, outer)
    context = outer.inner()
    key = context.declare(node.variable)
    fixed = _hoist(node, context)
    test = expressions.compile_truth(node.condition, context)
    for part in fixed:
        context.unit.special.pop(part, None)
    closed = context.inputs(node.condition) <= {node.variable}
    match = None if closed else _match(node, context)
    lookup = _Lookup(match, key, context) if match else _sieve(node, context)
    budget, slots = context.evaluator.budget, tuple(fixed.values())

    def select(aggregate: AggregateValue, items: list[Datum], frame: Frame) -> AggregateValue:
        """The `items` for which the condition is TRUE, as an aggregate like `aggregate`."""
        budget.left -= len(items)
        if budget.left < 0:
            budget.run_out()
        for slot in slots:
            frame[slot] = _UNSET
        chosen = []
        for item in items:
            frame[key] = item
            if item is not None and test(frame) is True:
                chosen.append(item)
        result = AggregateValue("LIST" if aggregate.kind == "ARRAY" else aggregate.kind, chosen)
        if not chosen:
            result.declared = aggregate.declared or aggregate.depth()
        if aggregate.namer is not None:
            result.namer = aggregate.namer
        return result

    def run(frame: Frame) -> Datum:
        aggregate = source(frame)
        if type(aggregate) is not AggregateValue:
            return None
        items = aggregate.items
        if aggregate.stable and len(items) > _SHORT:
            if closed:
                return aggregate.noted(run, lambda: select(aggregate, items, frame))
            if lookup is not None:
                return select(aggregate, lookup.candidates(aggregate, frame), frame)
        return select(aggregate, items, frame)

    return run
