"""Assignment (ISO 10303-11, 13.3). A variable that alone holds an aggregate changes it in place,
so that filling one in a loop takes linear time."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from steplift.step.evaluator.context import AliasedPlace, Context, Local, Referent
from steplift.step.evaluator.expressions import compile_glance, compile_value, entity_named
from steplift.step.evaluator.values import (
    AggregateValue,
    Bits,
    Built,
    Closure,
    Datum,
    EntityValue,
    Frame,
    Unevaluable,
)
from steplift.step.evaluator.values import integer as whole
from steplift.step.express import tree
from steplift.step.express.model import Entity, underlying
from steplift.step.express.tree import Expression
from steplift.step.express.types import Aggregate, Generic, Type

Setter = Callable[[Frame, Datum], None]


def additions(statement: tree.Assign) -> list[Expression]:
    """``[a, b]`` if the statement is ``v := v + a + b``; empty if it does not add to its target."""
    added, rest = [], statement.value
    while isinstance(rest, tree.BinaryOperation) and rest.operator == "+":
        added.append(rest.right)
        rest = rest.left
    return added[::-1] if isinstance(rest, tree.Name) and rest == statement.target else []


def assignment(statement: tree.Assign, context: Context) -> Closure:
    """Compile an assignment statement."""
    local, added = context.local(statement.target), additions(statement)
    if local is None:
        value, store = compile_value(statement.value, context), setter(statement.target, context)
        return lambda frame: store(frame, value(frame))
    if added and isinstance(underlying(local.type), Aggregate):
        return _accumulation(statement.target, local, added, context)
    key = local.key
    value = compile_value(statement.value, context)
    conform = context.evaluator.conforming.conformer(local.type, context)

    def assign(frame: Frame) -> None:
        frame[key] = value(frame) if conform is None else conform(value(frame), frame)

    return assign


def draft(frame: Frame, key: str, context: Context) -> AggregateValue:
    """The variable's aggregate, copied first if anything else may hold it."""
    aggregate: AggregateValue = frame[key]
    if not aggregate.draft:
        context.evaluator.budget.copy(len(aggregate.items))
        aggregate = frame[key] = aggregate.like(list(aggregate.items))
        aggregate.draft = True
    return aggregate


def _accumulation(
    target: Expression, local: Local, added: list[Expression], context: Context
) -> Closure:
    """Compile ``v := v + a + b`` so that it extends the aggregate variable in place."""
    parts = [compile_value(part, context) for part in added]
    key, arithmetic, store = local.key, context.evaluator.arithmetic, setter(target, context)

    def add(frame: Frame, value: Datum) -> None:
        """Add a value to the variable, in place if the variable holds an aggregate."""
        held = frame[key]
        if type(held) is not AggregateValue or value is None:
            store(frame, arithmetic.apply("+", held, value))
            return
        if not held.draft:
            held = draft(frame, key, context)
        held.extend((value,) if type(value) is EntityValue else arithmetic.addition(held, value))

    def accumulate(frame: Frame) -> None:
        for value in [part(frame) for part in parts]:
            add(frame, value)

    first, *others = parts

    def accumulate_one(frame: Frame) -> None:
        add(frame, first(frame))

    return accumulate if others else accumulate_one


def setter(target: Expression, context: Context) -> Setter:
    """Code that stores a value in a variable, or in a part of one."""
    match target:
        case tree.Name(name) if name in context.names:
            found = context.names[name]
            return setter(*found) if isinstance(found, AliasedPlace) else _variable(found, context)
        case tree.Group(base):
            return setter(base, context)
        case tree.Dot():
            return _attribute(target, context)
        case tree.Subscript(upper=None):
            return _element(target, context)
        case tree.Subscript():
            return _range(target, context)
    fail = context.flaw("the schema assigns to something that is not a variable")
    return lambda frame, _: fail(frame)


def _variable(local: Local | Referent, context: Context) -> Setter:
    """Code that converts a value to a variable's declared type and stores it there."""
    key, conform = local.key, context.evaluator.conforming.conformer(local.type, context)
    if isinstance(local, Referent):
        return lambda frame, value: frame[key].write(conform(value, frame) if conform else value)

    def store(frame: Frame, value: Datum) -> None:
        frame[key] = value if conform is None else conform(value, frame)

    return store


def _declared(target: Expression, context: Context) -> Type:
    """The declared type of an assignment's target; GENERIC if it is not known."""
    match target:
        case tree.Name(name):
            found = context.names.get(name)
            return (
                _declared(*found)
                if isinstance(found, AliasedPlace)
                else found[1]
                if found
                else Generic()
            )
        case tree.Group(_, name):
            return entity_named(name, context) or Generic()
        case tree.Subscript(base):
            outer = underlying(_declared(base, context))
            return outer.element if isinstance(outer, Aggregate) else Generic()
        case tree.Dot(base, name):
            outer = _declared(base, context)
            if isinstance(outer, Entity) and name in outer.visible:
                return outer.visible[name].type
    return Generic()


def _attribute(target: tree.Dot, context: Context) -> Setter:
    """Code for ``x.a := value``, which stores a changed copy of the instance in ``x``."""
    read, store = compile_value(target.base, context), setter(target.base, context)
    declared, evaluator = _declared(target.base, context), context.evaluator

    def assign(frame: Frame, value: Datum) -> None:
        thing = read(frame)
        if thing is None and isinstance(declared, Entity):
            thing = Built(evaluator.world.built_kind([declared]), {})
        attribute = (
            thing.kind.layout.attribute(target.name) if isinstance(thing, EntityValue) else None
        )
        if attribute is None:
            raise Unevaluable(
                f"it assigns to the attribute {target.name} of a value that has no attributes"
            )
        store(frame, evaluator.construction.changed(thing, attribute, value))

    return assign


def _range(target: tree.Subscript, context: Context) -> Setter:
    """Code that replaces characters of a string, or bits of a binary (ISO 10303-11, 13.3.2)."""
    read, store = compile_value(target.base, context), setter(target.base, context)
    bounds = [compile_value(end, context) for end in (target.index, target.upper or target.index)]

    def assign(frame: Frame, value: Datum) -> None:
        held, (first, last) = read(frame), (whole(bound(frame)) for bound in bounds)
        if not (isinstance(held, str) and isinstance(value, str)) or first is None or last is None:
            raise Unevaluable("it assigns to a part of a value that is not a string or a binary")
        if not 1 <= first <= last <= len(held):
            raise Unevaluable("it assigns to an element that does not exist")
        context.evaluator.budget.copy(len(held) + len(value))
        text = held[: first - 1] + value + held[last:]
        store(frame, Bits(text) if isinstance(held, Bits) else text)

    return assign


def _element(target: tree.Subscript, context: Context) -> Setter:
    """Code for ``x[i] := value``. An aggregate other than an ARRAY grows to reach the index."""
    read, store = compile_glance(target.base, context), setter(target.base, context)
    index, local = compile_value(target.index, context), context.local(target.base)
    conforming, budget = context.evaluator.conforming, context.evaluator.budget
    blank = conforming.blank(_declared(target.base, context), context)
    conform = conforming.conformer(_declared(target, context), context if local else None)
    characters = cache(lambda: _range(target, context))

    def assign(frame: Frame, value: Datum) -> None:
        position, held = whole(index(frame)), read(frame)
        if isinstance(held, str):
            return characters()(frame, value)
        if held is None:
            held = blank(frame)
        if type(held) is not AggregateValue or position is None:
            raise Unevaluable("it assigns to an element that does not exist")
        position -= held.first
        spare = position + 1 - len(held.items)
        if position < 0 or (spare > 0 and held.kind == "ARRAY"):
            raise Unevaluable("it assigns to an element that does not exist")
        if local is None:
            budget.copy(len(held.items))
            held = held.like(list(held.items))
        else:
            frame[local.key] = held
            held = draft(frame, local.key, context)
        if spare > 0:
            budget.copy(spare)
            held.items += [None] * spare
        if type(value) is AggregateValue:
            budget.copy(value.weight())
        held.replace(position, value if conform is None else conform(value, frame))
        if local is None:
            store(frame, held)

    return assign
