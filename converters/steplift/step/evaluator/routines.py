"""Functions, procedures, constants and the bodies of global rules (ISO 10303-11, 9.4 to 9.6)."""

from __future__ import annotations

from functools import cached_property

from steplift.step.evaluator.budget import MAX_DEPTH, TooDeep
from steplift.step.evaluator.context import Context, Local, Referent, Special, Unit
from steplift.step.evaluator.expressions import compile_value
from steplift.step.evaluator.identity import Pattern, make_lasting, remembered
from steplift.step.evaluator.references import VarArgument
from steplift.step.evaluator.statements import RESULT, changed_in_place, compile_block
from steplift.step.evaluator.values import (
    AggregateValue,
    Built,
    Datum,
    EntityValue,
    Frame,
    Unevaluable,
    Wrapped,
)
from steplift.step.express import tree
from steplift.step.express.types import Generic

_MAX_REMEMBERED = 500_000
_ABSENT = object()


class Body:
    """An algorithm, compiled."""

    def __init__(
        self, algorithm: tree.Algorithm, outer: Context, special: dict[int, Special]
    ) -> None:
        self.context = context = outer.inner()
        context.unit = Unit()
        context.unit.drafts = outer.unit.drafts | changed_in_place(algorithm)
        context.unit.special = special
        conforming = context.evaluator.conforming
        self.parameters = [
            context.declare(p.name, p.type, p.by_reference and algorithm.result is None)
            for p in algorithm.parameters
        ]
        self.blank: Frame = {context.declare(v.name, v.type): None for v in algorithm.variables}
        self.blank[RESULT] = None
        for nested in algorithm.nested:
            context.routines[nested.name.lower()] = Routine(nested, context, nested=True)
        self.conformers = [
            (key, conform)
            for key, parameter in zip(self.parameters, algorithm.parameters, strict=True)
            if not isinstance(context.names[parameter.name], Referent)
            and (conform := conforming.conformer(context.scope.resolve(parameter.type), context))
        ]
        self.initials = [
            (local.key, conforming.typed(compile_value(v.initial, context), local.type, context))
            for v in algorithm.variables
            if v.initial is not None and isinstance(local := context.names[v.name], Local)
        ]
        self.statements = compile_block(algorithm.body, context)
        result = Generic() if algorithm.result is None else algorithm.result
        self.conform = conforming.conformer(context.scope.resolve(result), context)


class Routine:
    """A callable algorithm. A function cannot alter the population, so results are cached."""

    def __init__(self, algorithm: tree.Algorithm, context: Context, nested: bool = False) -> None:
        self.algorithm = algorithm
        self._context = context
        self.budget = context.evaluator.budget
        self._construction = context.evaluator.construction
        self._nested = nested
        self.memo: dict[object, Datum] = {}
        self.failures: dict[object, str] = {}
        self.special: dict[int, Special] = {}

    @cached_property
    def body(self) -> Body:
        return Body(self.algorithm, self._context, self.special)

    def enter(self, arguments: list[Datum], caller: Frame) -> Frame:
        """Run the body with these arguments, bypassing the cache, and give its final frame."""
        body, budget = self.body, self.budget
        budget.left -= 1
        if budget.left < 0:
            budget.run_out()
        if budget.depth >= MAX_DEPTH:
            raise Unevaluable("its recursion is too deep")
        if self._nested:
            frame = {**caller, **body.blank}
            outer = {n.key: caller[n.key] for n in self._context.names.values() if type(n) is Local}
            arguments = [a.moved(frame, outer) if type(a) is VarArgument else a for a in arguments]
        else:
            frame = body.blank.copy()
        frame.update(zip(body.parameters, arguments))  # noqa: B905
        budget.depth += 1
        try:
            for key, conform in body.conformers:
                frame[key] = conform(frame[key], frame)
            for key, initial in body.initials:
                frame[key] = initial(frame)
            body.statements(frame)
        finally:
            budget.depth -= 1
        if self._nested:
            caller.update({key: frame[key] for key in outer if frame[key] is not outer[key]})
        return frame

    def call(self, arguments: list[Datum], caller: Frame) -> Datum:
        """The result for these arguments. Results and failures are cached where possible."""
        key = None if self._nested else call_key(arguments)
        if key is not None:
            value = self.memo.get(key, _ABSENT)
            if value is not _ABSENT:
                return value.copy() if type(value) is Pattern else value
            if self.failures:
                self.recall_failure(key)
            if self.budget.depth >= MAX_DEPTH:
                raise TooDeep((self, key), lambda: self.call(arguments, {}))
        count = self._construction.count
        try:
            value = self.result(self.enter(arguments, caller))
        except Unevaluable as reason:
            if key is not None:
                self.failures[key] = str(reason)
            raise
        if key is not None:
            self.remember(key, remembered(value, self._construction, count), value)
        return value

    def recall_failure(self, key: object) -> None:
        """Raise `Unevaluable` again if the call with this key has failed before."""
        if key in self.failures:
            raise Unevaluable(self.failures[key])

    def result(self, frame: Frame) -> Datum:
        """The return value in a finished frame, converted to the declared result type."""
        conform = self.body.conform
        return frame[RESULT] if conform is None else conform(frame[RESULT], frame)

    def remember(self, key: object, entry: object, value: Datum) -> None:
        """Cache `entry` if the budget has room for `value`. A full cache is emptied first."""
        if len(self.memo) >= _MAX_REMEMBERED:
            self.memo.clear()
        if self.budget.holds(value):
            self.memo[key] = entry


class ConstantRoutine(Routine):
    """Evaluates a constant, whose value is the same instance wherever it is named."""

    def result(self, frame: Frame) -> Datum:
        value = super().result(frame)
        make_lasting(value)
        return value


class _Held:
    """A cache key that compares an aggregate by identity, without reading its elements."""

    __slots__ = ("aggregate",)

    def __init__(self, aggregate: AggregateValue) -> None:
        self.aggregate = aggregate

    def __eq__(self, other: object) -> bool:
        return type(other) is _Held and other.aggregate is self.aggregate

    def __hash__(self) -> int:
        return id(self.aggregate)


def call_key(arguments: list[Datum]) -> tuple[object, ...] | None:
    """The cache key for a call's arguments; None if one is a temporary aggregate or instance."""
    key: list[object] = []
    for value in arguments:
        sort = type(value)
        if sort is EntityValue:
            key.append(value)
        elif sort is Built or (sort is AggregateValue and not value.stable):
            return None
        elif sort is AggregateValue:
            key.append(_Held(value))
        else:
            key.append((value, sort, value.type if isinstance(value, Wrapped) else None))
    return tuple(key)
