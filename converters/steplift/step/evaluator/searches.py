"""Faster routines for functions that follow one of the `idioms`, by reusing more results."""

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
    """A routine for the algorithm: a faster subclass if it follows an idiom, else a plain one."""
    found = idiom(algorithm)
    if isinstance(found, Trail):
        return TrailSearch(algorithm, context, found)
    if isinstance(found, Goal):
        return GoalSearch(algorithm, context, found)
    typed = only_typed(algorithm)
    return TypeTest(algorithm, context, typed) if typed else Routine(algorithm, context)


class TypeTest(Routine):
    """A function that only tests an argument's type, so instances of one kind share a result."""

    def __init__(self, algorithm: tree.Algorithm, context: Context, positions: list[int]) -> None:
        super().__init__(algorithm, context)
        self._positions = positions

    def call(self, arguments: list[Datum], caller: Frame) -> Datum:
        """Call with each type-tested instance replaced by the first instance of its kind."""
        for position in self._positions:
            value = arguments[position]
            if type(value) is EntityValue and value.kind.things:
                arguments[position] = value.kind.things[0]
        return super().call(arguments, caller)


class TrailSearch(Routine):
    """A recursive search that reuses the result of the same call with an empty trail.

    That result holds unless the call tested an element of the actual trail. Tested values are
    numbered as calls end, so an element with no number when that call ended was not tested by it.
    Only a cycle fails this check.
    """

    def __init__(self, algorithm: tree.Algorithm, context: Context, trail: Trail) -> None:
        super().__init__(algorithm, context)
        self.special = {id(test): partial(self._test, test) for test in trail.tests}
        self._position = trail.position
        self._numbers: dict[Datum, int] = {}
        self._active: set[object] = set()

    @staticmethod
    def _test(node: tree.BinaryOperation, context: Context) -> Closure:
        """Compile ``item IN trail`` so that it also records the item in the frame."""
        left, right = compile_value(node.left, context), compile_glance(node.right, context)

        def test(frame: Frame) -> Datum:
            item = left(frame)
            frame.setdefault(_SEEN, []).append(item)
            return contains(item, right(frame))

        return test

    def _directly(self, arguments: list[Datum]) -> Datum:
        """Run the function without the cache, and number the values that it tested."""
        frame, numbers = self.enter(arguments, {}), self._numbers
        for item in frame.get(_SEEN, ()):
            numbers.setdefault(item, len(numbers))
        return self.result(frame)

    def _with_no_trail(self, arguments: list[Datum], key: object) -> tuple[Datum, int]:
        """Run and cache an empty-trail call. Give its result and the count of values numbered."""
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
        """The cached result for an empty trail if this trail cannot change it; else a full run."""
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
    """A recursive search that can run once with no goal, to rule out most goals at once."""

    def __init__(self, algorithm: tree.Algorithm, context: Context, goal: Goal) -> None:
        super().__init__(algorithm, context)
        self.goal = goal
        self.special = {id(call): partial(self._test, call, x) for call, x in goal.tests}

    def _test(self, node: tree.Call, other: Expression, context: Context) -> Closure:
        """Compile ``SIZEOF(x * goal.attribute)``. In a survey it records ``x`` and gives 0."""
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
        """Record in the frame the values that a survey has compared with the goal."""
        self.budget.copy(len(items))
        frame.setdefault(_SEEN, {}).update(dict.fromkeys(items))

    def survey(self, arguments: list[Datum]) -> tuple[Datum, list[Datum]]:
        """Run with no goal, and give the result and the values that were compared with the goal.

        The result holds for every goal whose attribute has none of those values.
        """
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
        """Call as usual or, during a survey, pass the compared values up to the caller's frame."""
        if arguments[self.goal.position] is not _ANY:
            return super().call(arguments, caller)
        value, met = self.survey(arguments)
        self._note(caller, met)
        return value
