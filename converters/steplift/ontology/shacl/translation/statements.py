"""Statements (ISO 10303-11, clause 13). Both ways of every choice are run, and then joined."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from steplift.ontology.shacl.logic.formulas import FALSE, TRUE, Formula, any_of, opaque
from steplift.ontology.shacl.translation import comparisons, expressions, loops
from steplift.ontology.shacl.translation.choices import choose, conformed, first_of
from steplift.ontology.shacl.translation.values import Record, Value, just, sole, unknowable
from steplift.step.express import tree
from steplift.step.express.model import Function
from steplift.step.express.tree import Block, Expression, Statement
from steplift.step.express.types import Generic
from steplift.step.express.walk import inside

if TYPE_CHECKING:
    from steplift.ontology.shacl.translation.expressions import Frame, Translator


class Exit(NamedTuple):
    """A way out of a block. It is taken if its condition holds and no earlier one's does."""

    condition: Formula
    statement: type[Statement]
    """Return, Escape or Skip."""
    frame: Frame
    result: Value = ()


class Outcome(NamedTuple):
    frame: Frame
    """The variables if no exit is taken."""
    exits: tuple[Exit, ...] = ()

    @property
    def ends(self) -> bool:
        """Whether an exit is always taken, so that the next statement is never reached."""
        return any_of(exit_.condition for exit_ in self.exits) is TRUE


def call(translator: Translator, function: Function, arguments: list[Value]) -> Value:
    """The result of calling a schema's function, by symbolic execution of its body."""
    algorithm = function.algorithm
    if algorithm.nested:
        return unknowable(f"the function {function.name} declares others")
    if len(arguments) != len(algorithm.parameters):
        return unknowable(f"the schema calls {function.name} with the wrong number of arguments")
    type_ = function.scope.resolve(algorithm.result or Generic())
    exits = run(translator, function, arguments).exits
    return first_of([(exit_.condition, conformed(exit_.result, type_)) for exit_ in exits])


def run(translator: Translator, function: Function, arguments: list[Value]) -> Outcome:
    """Bind the parameters and locals of a function or a global rule, and translate its body."""
    algorithm, scope = function.algorithm, function.scope
    types = {v.name: scope.resolve(v.type) for v in (*algorithm.parameters, *algorithm.variables)}
    frame = expressions.Frame(scope, {}, types=types)
    for parameter, argument in zip(algorithm.parameters, arguments, strict=True):
        frame = assigned(frame, parameter.name, argument)
    for local in algorithm.variables:
        frame = assigned(
            frame, local.name, translator.value(local.initial, frame) if local.initial else ()
        )
    return block(translator, algorithm.body, frame)


def assigned(frame: Frame, name: str, value: Value) -> Frame:
    """A copy of the frame with the variable set to the value, converted to its declared type."""
    return frame.having(name, conformed(value, (frame.types or {}).get(name, Generic())))


def block(translator: Translator, body: Block, frame: Frame) -> Outcome:
    """Translate statements in order, and stop after one that always exits."""
    outcome = Outcome(frame)
    for statement in body:
        step = _statement(translator, statement, outcome.frame)
        passed = tuple(~exit_.condition for exit_ in step.exits)
        after = step.frame._replace(facts=outcome.frame.facts + passed)
        outcome = Outcome(after, outcome.exits + step.exits)
        if step.ends:
            break
    return Outcome(outcome.frame._replace(facts=frame.facts), outcome.exits)


def _statement(translator: Translator, statement: Statement, frame: Frame) -> Outcome:
    """Translate one statement: the variables after it, and the exits that it may take."""
    match statement:
        case tree.Assign(tree.Name(name), value):
            return Outcome(assigned(frame, name, translator.value(value, frame)))
        case tree.Assign(tree.Dot(tree.Name(name), key), value):
            whole = _with_field(frame.variables.get(name, ()), key, translator.value(value, frame))
            return Outcome(frame.having(name, whole))
        case tree.Return(value):
            result = translator.value(value, frame) if value else ()
            return Outcome(frame, (Exit(TRUE, tree.Return, frame, result),))
        case tree.Escape() | tree.Skip():
            return Outcome(frame, (Exit(TRUE, type(statement), frame),))
        case tree.If(condition, then, otherwise):
            branches = [(translator.truth(condition, frame).true, then)]
            return _branch(translator, branches, otherwise, frame)
        case tree.CaseStatement(selector, labelled, otherwise):
            chosen = translator.value(selector, frame)

            def matches(label: Expression) -> Formula:
                return comparisons.equal(
                    chosen, translator.value(label, frame), translator.kinship
                ).true

            branches = [(any_of(map(matches, labels)), body) for labels, body in labelled]
            return _branch(translator, branches, otherwise, frame)
        case tree.RepeatStatement():
            return loops.repeat(translator, statement, frame)
        case tree.AliasStatement(name, target, body) if name not in changed(body):
            if changed(body).isdisjoint(_names(target)) and name not in frame.variables:
                return block(translator, body, frame.having(name, translator.value(target, frame)))
    return abandoned(statement, frame, "it changes an aggregate or an instance in place")


def _with_field(whole: Value, key: str, value: Value) -> Value:
    """A constructed instance with one attribute replaced. Any other `whole` gives opaque."""
    record = sole(whole)
    if not isinstance(record, Record):
        return unknowable("it changes an aggregate or an instance in place")
    fields = tuple((a, value if a.key == key else old) for a, old in record.fields)
    return just(Record(record.entity, fields))


def _branch(
    translator: Translator, branches: list[tuple[Formula, Block]], otherwise: Block, frame: Frame
) -> Outcome:
    """Translate an IF or a CASE: run each possible branch, and merge the outcomes."""
    taken: list[tuple[Formula, Outcome]] = []
    for condition, body in (*branches, (TRUE, otherwise)):
        if condition is not FALSE:
            taken.append((condition, block(translator, body, frame.knowing(condition))))
        if condition is TRUE:
            break
    result = taken.pop()[1]
    for condition, outcome in reversed(taken):
        exits = [e._replace(condition=condition & e.condition) for e in outcome.exits]
        if outcome.ends:
            exits[-1] = exits[-1]._replace(condition=condition)
            result = Outcome(result.frame, (*exits, *result.exits))
            continue
        exits += [e._replace(condition=~condition & e.condition) for e in result.exits]
        after = outcome.frame if result.ends else either(condition, outcome.frame, result.frame)
        result = Outcome(after, tuple(exits))
    return result


def either(condition: Formula, then: Frame, otherwise: Frame) -> Frame:
    """Merge two frames: each variable is as in `then` if the condition holds, else `otherwise`."""
    variables = {
        name: choose(condition, then.variables.get(name, value), value)
        for name, value in otherwise.variables.items()
    }
    return otherwise._replace(variables=variables)


def abandoned(statement: Statement, frame: Frame, reason: str) -> Outcome:
    """The outcome of an untranslatable statement: all that it may change or return is opaque."""
    for name in changed((statement,)):
        frame = frame.having(name, unknowable(reason))
    kinds = {type(inner) for inner in inside((statement,))}
    if isinstance(statement, tree.RepeatStatement):
        kinds -= {tree.Escape, tree.Skip}
    leaving = [kind for kind in (tree.Return, tree.Escape, tree.Skip) if kind in kinds]
    exits = (Exit(opaque(reason), kind, frame, unknowable(reason)) for kind in leaving)
    return Outcome(frame, tuple(exits))


def changed(body: Block) -> set[str]:
    """The variables that some statements may change."""
    found: set[str] = set()
    for statement in inside(body):
        match statement:
            case tree.Assign(target):
                found.update(_names(target))
            case tree.AliasStatement(name, target, inner) if name in changed(inner):
                found.update(_names(target))
            case tree.ProcedureCall(name, arguments):
                for argument in arguments[:1] if name in ("insert", "remove") else arguments:
                    found.update(_names(argument))
    return found


def _names(target: Expression) -> list[str]:
    """The name of the variable that an assignment's target is part of, as a list of one or none."""
    while isinstance(target, tree.Dot | tree.Group | tree.Subscript):
        target = target.base
    return [target.name] if isinstance(target, tree.Name) else []
