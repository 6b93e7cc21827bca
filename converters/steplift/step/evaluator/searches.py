"""Functions that follow one of the `idioms`: a search then visits each instance once."""

from __future__ import annotations

from functools import partial

from steplift.step.evaluator.budget import MAX_DEPTH, TooDeep
from steplift.step.evaluator.comparison import contains
from steplift.step.evaluator.context import Context
from steplift.step.evaluator.expressions import compile_glance, compile_value
from steplift.step.evaluator.idioms import Goal, Trail, idiom, only_typed
from steplift.step.evaluator.routines import Routine, call_key
from steplift.step.evaluator.values import (
    AggregateValue,
    Closure,
    Datum,
    EntityValue,
    Frame,
    Unevaluable,
    kept,
)
from steplift.step.express import tree
from steplift.step.express.tree import Expression

_SEEN = "SEEN"
"""The key in a frame of what the call has tested so far."""
_ANY = object()
"""Stands for every goal that a search does not meet."""


def routine_for(algorithm: tree.Algorithm, context: Context) -> Routine:
    found = idiom(algorithm)
    if isinstance(found, Trail):
        return TrailSearch(algorithm, context, found)
    if isinstance(found, Goal):
        return GoalSearch(algorithm, context, found)
    typed = only_typed(algorithm)
    return TypeTest(algorithm, context, typed) if typed else Routine(algorithm, context)


class TypeTest(Routine):
    """Where only an argument's types matter, the first instance of its kind stands for it."""

    def __init__(self, algorithm: tree.Algorithm, context: Context, positions: list[int]) -> None:
        super().__init__(algorithm, context)
        self._positions = positions

    def call(self, arguments: list[Datum], caller: Frame) -> Datum:
        for position in self._positions:
            value = arguments[position]
            if type(value) is EntityValue and value.kind.things:
                arguments[position] = value.kind.things[0]
        return super().call(arguments, caller)


class TrailSearch(Routine):
    """A call gives what it would with an empty trail, unless it tests something on its trail.

    What calls test is numbered as they end. An element of the trail that had no number when
    the call with the empty trail ended was not tested by it. Only a cycle fails this test.
    """

    def __init__(self, algorithm: tree.Algorithm, context: Context, trail: Trail) -> None:
        super().__init__(algorithm, context)
        self.special = {id(test): partial(self._test, test) for test in trail.tests}
        self._position = trail.position
        self._numbers: dict[Datum, int] = {}
        self._active: set[object] = set()

    @staticmethod
    def _test(node: tree.BinaryOperation, context: Context) -> Closure:
        left, right = compile_value(node.left, context), compile_glance(node.right, context)

        def test(frame: Frame) -> Datum:
            item = left(frame)
            frame.setdefault(_SEEN, []).append(item)
            return contains(item, right(frame))

        return test

    def _directly(self, arguments: list[Datum]) -> Datum:
        frame, numbers = self.enter(arguments, {}), self._numbers
        for item in frame.get(_SEEN, ()):
            numbers.setdefault(item, len(numbers))
        return self.result(frame)

    def _with_no_trail(self, arguments: list[Datum], key: object) -> tuple[Datum, int]:
        self.recall_failure(key)
        if self.budget.depth >= MAX_DEPTH:
            raise TooDeep((self, key), lambda: self._with_no_trail(arguments, key))
        self._active.add(key)
        try:
            value = kept(self._directly(arguments))
        except Unevaluable as reason:
            self.failures[key] = str(reason)
            raise
        finally:
            self._active.remove(key)
        entry = value, len(self._numbers)
        self.remember(key, entry, value)
        return entry

    def call(self, arguments: list[Datum], caller: Frame) -> Datum:
        position, trail = self._position, arguments[self._position]
        key = call_key(arguments[:position] + arguments[position + 1 :])
        if type(trail) is AggregateValue and not trail.namer and key and key not in self._active:
            entry = self.memo.get(key)
            if entry is None:
                emptied = arguments.copy()
                emptied[position] = AggregateValue(trail.kind, [])
                entry = self._with_no_trail(emptied, key)
            value, numbered = entry
            self.budget.copy(len(trail.items))
            for item in trail.items:
                if item is None or self._numbers.get(item, numbered) < numbered:
                    break
            else:
                return value
        return self._directly(arguments)


class GoalSearch(Routine):
    """One run with no goal shows the result for all goals but those that it would have met."""

    def __init__(self, algorithm: tree.Algorithm, context: Context, goal: Goal) -> None:
        super().__init__(algorithm, context)
        self.goal = goal
        self.special = {id(call): partial(self._test, call, x) for call, x in goal.tests}

    def _test(self, node: tree.Call, other: Expression, context: Context) -> Closure:
        goal = compile_value(tree.Name(self.algorithm.parameters[self.goal.position].name), context)
        usual, met = compile_value(node.arguments[0], context), compile_value(other, context)

        def test(frame: Frame) -> Datum:
            searching = goal(frame) is _ANY
            value = met(frame) if searching else usual(frame)
            if type(value) is not AggregateValue:
                return None
            if not searching:
                return len(value.items)
            self._note(frame, value.items)
            return 0

        return test

    def _note(self, frame: Frame, items: list[Datum]) -> None:
        self.budget.copy(len(items))
        frame.setdefault(_SEEN, {}).update(dict.fromkeys(items))

    def survey(self, arguments: list[Datum]) -> tuple[Datum, list[Datum]]:
        """The result for a goal whose attribute holds none of the values that are given with it."""
        arguments[self.goal.position] = _ANY
        key = call_key(arguments)
        entry: tuple[Datum, list[Datum]] | None = self.memo.get(key)
        if entry is None:
            if key and self.budget.depth >= MAX_DEPTH:
                raise TooDeep((self, key), lambda: self.survey(arguments))
            frame = self.enter(arguments, {})
            entry = self.result(frame), list(frame.get(_SEEN, ()))
            if key:
                self.remember(key, entry, AggregateValue("SET", entry[1]))
        return entry

    def call(self, arguments: list[Datum], caller: Frame) -> Datum:
        if arguments[self.goal.position] is not _ANY:
            return super().call(arguments, caller)
        value, met = self.survey(arguments)
        self._note(caller, met)
        return value
