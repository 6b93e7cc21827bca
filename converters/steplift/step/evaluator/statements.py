"""Statements to closures (ISO 10303-11, clause 13). Each gives None, or a signal to leave."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import count, repeat

from steplift.step.evaluator.assignment import additions, assignment, draft, setter
from steplift.step.evaluator.context import Context
from steplift.step.evaluator.expressions import compile_glance, compile_truth, compile_value
from steplift.step.evaluator.references import Assignable, compile_reference
from steplift.step.evaluator.values import (
    AggregateValue,
    Closure,
    Datum,
    Frame,
    Unevaluable,
    family,
    integer,
)
from steplift.step.express import tree
from steplift.step.express.model import Function
from steplift.step.express.tree import Block, Statement
from steplift.step.express.walk import inside

RESULT = "RESULT"
"""The key of a function's result in its frame."""

_RETURN, _ESCAPE, _SKIP = "return", "escape", "skip"


def changed_in_place(algorithm: tree.Algorithm) -> set[str]:
    """The names of the variables whose aggregates the algorithm may change in place."""
    names = {name for nested in algorithm.nested for name in changed_in_place(nested)}
    for statement in inside(algorithm.body):
        match statement:
            case tree.Assign(tree.Name(name)) if additions(statement):
                names.add(name)
            case tree.Assign(tree.Subscript(tree.Name(name))):
                names.add(name)
            case tree.ProcedureCall("insert" | "remove", (tree.Name(name), *_)):
                names.add(name)
    return names


def compile_block(block: Block, context: Context) -> Closure:
    """Compile statements. The code gives None, or the signal of a RETURN, ESCAPE or SKIP."""
    steps = [_statement(statement, context) for statement in block]
    if len(steps) == 1:
        return steps[0]
    if len(steps) == 2:
        first, second = steps
        return lambda frame: first(frame) or second(frame)

    def run(frame: Frame) -> Datum:
        for step in steps:
            signal = step(frame)
            if signal is not None:
                return signal
        return None

    return run


def _statement(statement: Statement, context: Context) -> Closure:
    """Compile one statement. The code gives None, or the signal of a RETURN, ESCAPE or SKIP."""
    match statement:
        case tree.Assign():
            return assignment(statement, context)
        case tree.If():
            return _if(statement, context)
        case tree.Return():
            return _return(statement, context)
        case tree.RepeatStatement():
            return _repeat(statement, context)
        case tree.CaseStatement():
            return _case(statement, context)
        case tree.AliasStatement():
            return _alias(statement, context)
        case tree.ProcedureCall("insert" | "remove"):
            return _edit(statement, context)
        case tree.ProcedureCall():
            return _procedure(statement, context)
    signal = _ESCAPE if isinstance(statement, tree.Escape) else _SKIP
    return lambda _: signal


def _alias(statement: tree.AliasStatement, context: Context) -> Closure:
    """Compile an ALIAS statement. Its target's indexes are evaluated once, on entry."""
    place, inner = Assignable(statement.target, context), context.inner()
    inner.names[statement.name] = place.alias
    body = compile_block(statement.body, inner)

    def run(frame: Frame) -> Datum:
        frame.update(place.indexes(frame))
        return body(frame)

    return run


def _if(statement: tree.If, context: Context) -> Closure:
    """Compile an IF statement. A condition that is UNKNOWN takes the ELSE branch."""
    test, then = compile_truth(statement.condition, context), compile_block(statement.then, context)
    if not statement.otherwise:
        return lambda frame: then(frame) if test(frame) is True else None
    otherwise = compile_block(statement.otherwise, context)
    return lambda frame: then(frame) if test(frame) is True else otherwise(frame)


def _return(statement: tree.Return, context: Context) -> Closure:
    """Compile a RETURN statement, which stores its value in the frame under `RESULT`."""
    value = compile_value(statement.value or tree.Indeterminate(), context)

    def leave(frame: Frame) -> Datum:
        frame[RESULT] = value(frame)
        return _RETURN

    return leave


def _case(statement: tree.CaseStatement, context: Context) -> Closure:
    """Compile a CASE statement."""
    selector, equal = compile_value(statement.selector, context), context.evaluator.comparison.equal
    otherwise = compile_block(statement.otherwise, context)
    branches: list[tuple[Closure, Closure]] = []
    for labels, block in statement.branches:
        body = compile_block(block, context)
        branches += [(compile_value(label, context), body) for label in labels]

    def choose(frame: Frame) -> Datum:
        value = selector(frame)
        for label, body in branches:
            if equal(value, label(frame)) is True:
                return body(frame)
        return otherwise(frame)

    return choose


def _turns(start: Datum, stop: Datum, step: Datum) -> Iterable[Datum]:
    """The values of a REPEAT loop's variable; none if a bound or the step is not a number."""
    if type(start) is int and type(stop) is int and type(step) is int and step:
        return range(start, stop + (1 if step > 0 else -1), step)
    if any(family(value) != "number" for value in (start, stop, step)):
        return ()
    if step == 0:
        raise Unevaluable("it has a loop with a step of zero")
    return _stepping(start, stop, step)


def _stepping(start: float, stop: float, step: float) -> Iterator[float]:
    """The numbers from `start` to `stop` inclusive, by a step that may be a real."""
    for turn in count():
        value = start + turn * step
        if value > stop if step > 0 else value < stop:
            return
        yield value


def _repeat(statement: tree.RepeatStatement, outer: Context) -> Closure:
    """Compile a REPEAT statement. Each iteration spends one step of the budget."""
    context, budget = outer.inner(), outer.evaluator.budget
    key = context.declare(statement.variable or "")
    start, stop, step = (
        compile_value(part or tree.Number(1), outer)
        for part in (statement.start, statement.stop, statement.step)
    )
    counted = statement.variable is not None
    while_ = compile_truth(statement.while_, context) if statement.while_ else None
    until = compile_truth(statement.until, context) if statement.until else None
    body = compile_block(statement.body, context)

    def loop(frame: Frame) -> Datum:
        for value in _turns(start(frame), stop(frame), step(frame)) if counted else repeat(None):
            budget.left -= 1
            if budget.left < 0:
                budget.run_out()
            frame[key] = value
            if while_ is not None and while_(frame) is not True:
                break
            signal = body(frame)
            if signal is _RETURN:
                return signal
            if signal is _ESCAPE or (until is not None and until(frame) is True):
                break
        return None

    return loop


def _edit(statement: tree.ProcedureCall, context: Context) -> Closure:
    """Compile a call of the built-in procedure INSERT or REMOVE (ISO 10303-11, clause 16)."""
    inserting, name = statement.name == "insert", statement.name.upper()
    if len(statement.arguments) != (3 if inserting else 2):
        return context.flaw(f"the schema calls {name} with the wrong number of arguments")
    target, *rest = statement.arguments
    read, store = compile_glance(target, context), setter(target, context)
    arguments, budget = [compile_value(part, context) for part in rest], context.evaluator.budget
    local = context.local(target)

    def edit(frame: Frame) -> None:
        *added, place = (argument(frame) for argument in arguments)
        held, position = read(frame), integer(place)
        if type(held) is not AggregateValue or position is None:
            raise Unevaluable(f"it calls {name} with no list or no position")
        if not (0 if inserting else 1) <= position <= len(held.items):
            raise Unevaluable(f"it calls {name} with a position outside the list")
        budget.copy(sum(item.weight() for item in added if type(item) is AggregateValue))
        if inserting and position == len(held.items) and local:
            draft(frame, local.key, context).extend(added)
            return
        budget.copy(len(held.items))
        before = held.items[: position if inserting else position - 1]
        store(frame, held.like(before + added + held.items[position:]))

    return edit


def _procedure(statement: tree.ProcedureCall, context: Context) -> Closure:
    """Compile a call of a declared procedure, passing its VAR arguments by reference."""
    routine, declared = context.routines.get(statement.name), context.scope.lookup(statement.name)
    if routine is None and isinstance(declared, Function):
        routine = context.evaluator.routine(declared)
    if routine is None:
        return context.flaw(f"the schema calls {statement.name}, which it does not declare")
    context.unit.needs[routine] = None
    parameters = routine.algorithm.parameters
    if len(parameters) != len(statement.arguments):
        return context.flaw(f"the schema calls {statement.name} with the wrong number of arguments")
    procedure = routine.algorithm.result is None
    arguments = [
        (compile_reference if procedure and p.by_reference else compile_value)(argument, context)
        for p, argument in zip(parameters, statement.arguments, strict=True)
    ]

    def call(frame: Frame) -> None:
        routine.enter([argument(frame) for argument in arguments], frame)

    return call
