"""QUERY (ISO 10303-11, 12.6.7). One that looks for matches runs on an index of its source."""

from __future__ import annotations

from typing import NamedTuple

from steplift.express import tree
from steplift.express.tree import Expression
from steplift.rules import expressions, logic
from steplift.rules.context import Context
from steplift.rules.values import Closure, Collection, Datum, Frame, Unevaluable

_SHORT = 8
"""A source no longer than this is not worth an index."""


class Match(NamedTuple):
    """A part of a condition that ties the element to a value from outside the query."""

    operator: str
    inner: Expression
    outer: Expression


def _match(node: tree.Query, context: Context) -> Match | None:
    found: list[Match] = []
    for part in logic.operands(node.condition, "AND"):
        if not isinstance(part, tree.Binary) or part.operator not in (":=:", "=", "IN"):
            continue
        sides = [(part.right, part.left), (part.left, part.right)]
        for inner, outer in sides[:1] if part.operator == "IN" else sides:
            varying = context.inputs(outer)
            outside = varying and node.variable not in varying
            if outside and context.inputs(inner) == {node.variable}:
                found.append(Match(part.operator, inner, outer))
    return min(found, key=lambda match: match.operator == "=", default=None)


class _Lookup:
    """The elements of a source for which a `Match` may hold."""

    def __init__(self, match: Match, key: str, context: Context) -> None:
        self._operator = match.operator
        self._inner = expressions.compile_value(match.inner, context)
        self._outer = expressions.compile_value(match.outer, context)
        self._key = key
        self._evaluator = context.evaluator

    def _keys(self, value: Datum, inner: bool) -> list[Datum]:
        if self._operator == "IN" and inner:
            if type(value) is not Collection:
                return []
            if value.namer is not None:
                raise Unevaluable("names of types have many spellings")
            self._evaluator.budget.copy(len(value.items))
            return list(value.members())
        if type(value) is Collection and value.namer is not None:
            raise Unevaluable("names of types have many spellings")
        return [self._evaluator.comparison.digest(value) if self._operator == "=" else value]

    def _index(self, source: Collection) -> dict[Datum, list[Datum]] | None:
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

    def candidates(self, source: Collection, frame: Frame) -> list[Datum]:
        index = source.noted(self, lambda: self._index(source))
        if index is None:
            return source.items
        try:
            (key,) = self._keys(self._outer(frame), inner=False)
        except Unevaluable:
            return source.items
        return [] if key is None else list(index.get(key, ()))


def query(node: tree.Query, outer: Context) -> Closure:
    source = expressions.compile_value(node.source, outer)
    context = outer.inner()
    key = context.declare(node.variable)
    test = expressions.compile_truth(node.condition, context)
    closed = context.inputs(node.condition) <= {node.variable}
    match = None if closed else _match(node, context)
    lookup = _Lookup(match, key, context) if match else None
    budget = context.evaluator.budget

    def select(aggregate: Collection, items: list[Datum], frame: Frame) -> Collection:
        budget.left -= len(items)
        if budget.left < 0:
            budget.run_out()
        chosen = []
        for item in items:
            frame[key] = item
            if item is not None and test(frame) is True:
                chosen.append(item)
        result = Collection("LIST" if aggregate.kind == "ARRAY" else aggregate.kind, chosen)
        if aggregate.namer is not None:
            result.namer = aggregate.namer
        return result

    def run(frame: Frame) -> Datum:
        aggregate = source(frame)
        if type(aggregate) is not Collection:
            return None
        items = aggregate.items
        if aggregate.stable and len(items) > _SHORT:
            if closed:
                return aggregate.noted(run, lambda: select(aggregate, items, frame))
            if lookup is not None:
                return select(aggregate, lookup.candidates(aggregate, frame), frame)
        return select(aggregate, items, frame)

    return run
