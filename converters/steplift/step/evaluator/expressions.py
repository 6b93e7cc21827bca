"""Expressions to closures (ISO 10303-11, clause 12). No text of a schema becomes Python."""

from __future__ import annotations

from steplift.step.evaluator import logic, operations, queries
from steplift.step.evaluator.arithmetic import element, substring
from steplift.step.evaluator.context import AliasedPlace, Context, Referent
from steplift.step.evaluator.identity import Pattern, remembered
from steplift.step.evaluator.values import (
    SELF,
    UNKNOWN,
    AggregateValue,
    Bits,
    Closure,
    Datum,
    EntityValue,
    EnumValue,
    Frame,
    Unevaluable,
    integer,
    truth,
)
from steplift.step.express import tree
from steplift.step.express.model import (
    Attribute,
    Constant,
    DefinedType,
    Entity,
    Enumeration,
    Function,
    underlying,
)
from steplift.step.express.standard import MEASURES
from steplift.step.express.tree import Expression
from steplift.step.express.types import Aggregate

_COMPOUND = (tree.Call, tree.BinaryOperation, tree.Unary, tree.Query, tree.Initializer)
_ABSENT = object()


def compile_value(node: Expression, context: Context) -> Closure:
    """Code for the value of an expression."""
    if special := context.unit.special.get(id(node)):
        return special(context)
    closure = _compile(node, context)
    if isinstance(node, _COMPOUND) and not context.inputs(node):
        return _once(closure, context)
    return closure


def compile_truth(node: Expression, context: Context) -> Closure:
    """Code that gives TRUE, FALSE or UNKNOWN, and never ``?``."""
    closure = compile_value(node, context)
    return closure if logic.is_logical(node) else lambda frame: truth(closure(frame))


def compile_glance(node: Expression, context: Context) -> Closure:
    """Like `compile_value`, for a caller that only reads the value and does not keep it.

    A variable's aggregate can then still be changed in place, with no copy.
    """
    if key := variable_key(node, context):
        return lambda frame: frame[key]
    return compile_value(node, context)


def variable_key(node: Expression, context: Context) -> str | None:
    """The frame key of the expression, if it is just a local variable; otherwise None."""
    return local.key if (local := context.local(node)) else None


def _once(closure: Closure, context: Context) -> Closure:
    """Wrap the code of a constant expression so that it is evaluated once and cached."""
    construction = context.evaluator.construction
    value: Datum = _ABSENT

    def once(frame: Frame) -> Datum:
        nonlocal value
        if value is _ABSENT:
            count, first = construction.count, closure(frame)
            value = remembered(first, construction, count)
            return first
        return value.copy() if type(value) is Pattern else value

    return once


def _constant(value: Datum) -> Closure:
    """Code that always gives `value`."""
    return lambda _: value


def _own(node: Expression, context: Context) -> Attribute | None:
    """The attribute of SELF that the expression names, if SELF is sure to have it."""
    match node:
        case tree.Name(name) if name not in context.names:
            return context.attribute(name)
        case tree.Dot(tree.Self(), name):
            return context.attribute(name)
        case tree.Dot(tree.Group(tree.Self(), group), name) if context.entity:
            owner = entity_named(group, context)
            if owner and owner in context.entity.ancestors:
                return owner.visible.get(name)
    return None


def _compile(node: Expression, context: Context) -> Closure:
    """Compile an expression by its node type, without the caching that `compile_value` adds."""
    if attribute := _own(node, context):
        readers = context.evaluator.attributes.declared(attribute)
        return lambda frame: readers[(thing := frame[SELF]).kind](thing)
    match node:
        case tree.Name(name):
            return _name(name, context)
        case tree.Dot():
            return _dot(node, context)
        case tree.BinaryOperation("AND" | "OR" | "XOR"):
            return logic.connective(node, context)
        case tree.BinaryOperation():
            return operations.binary(node, context)
        case tree.Call():
            return _call(node, context)
        case tree.Number(value) | tree.String(value):
            return _constant(value)
        case tree.Self():
            return lambda frame: frame[SELF]
        case tree.Unary():
            return operations.unary(node, context)
        case tree.Subscript():
            return _index(node, context)
        case tree.Query():
            return queries.query(node, context)
        case tree.Group():
            return _group(node, context)
        case tree.Initializer():
            return _initializer(node, context)
        case tree.Interval():
            return operations.interval(node, context)
        case tree.Logical(logical):
            return _constant(UNKNOWN if logical is None else logical)
        case tree.BitsLiteral(digits):
            return _constant(Bits(digits))
    return _constant(None)


def _name(name: str, context: Context) -> Closure:
    """Compile a bare name: a variable, constant, call, entity extent or enumeration item."""
    evaluator, local = context.evaluator, context.names.get(name)
    if isinstance(local, AliasedPlace):
        return compile_value(*local)
    if isinstance(local, Referent):
        key = local.key
        return lambda frame: frame[key].read()
    if local is not None:
        return _variable(local.key, name in context.unit.drafts)
    declared = context.scope.lookup(name)
    if name in context.routines or isinstance(declared, Function | Constant):
        return _call(tree.Call(name, ()), context)
    enumerations = context.scope.enumerations_with(name)
    if isinstance(declared, Entity) and (declared in context.extents or not enumerations):
        return lambda _: evaluator.world.extent(declared)
    if enumerations:
        return _constant(EnumValue(name, enumerations[0]))
    return context.flaw(f"the schema uses the name {name}, which it does not declare")


def _variable(key: str, changed_in_place: bool) -> Closure:
    """Code that reads a variable. An aggregate that it gives is copied before its next change."""

    def shared(frame: Frame) -> Datum:
        """Read the variable, and mark its aggregate as no longer safe to change in place."""
        value = frame[key]
        if type(value) is AggregateValue:
            value.draft = False
        return value

    return shared if changed_in_place else lambda frame: frame[key]


def entity_named(name: str, context: Context) -> Entity | None:
    found = context.scope.lookup(name) or context.evaluator.schema.entities.get(name)
    return found if isinstance(found, Entity) else None


def _dot(node: tree.Dot, context: Context) -> Closure:
    """Compile ``x.name``: an attribute of an instance, or an item of an enumeration type."""
    base, name, attributes = node.base, node.name, context.evaluator.attributes
    if isinstance(base, tree.Name) and not context.hides(base.name):
        named = context.scope.lookup(base.name) or context.evaluator.schema.types.get(base.name)
        if isinstance(named, DefinedType | Enumeration) and isinstance(
            underlying(named), Enumeration
        ):
            return _constant(EnumValue(name, named))
    owner = entity_named(base.entity, context) if isinstance(base, tree.Group) else None
    attribute = owner.visible.get(name) if owner else None
    readers = attributes.declared(attribute) if attribute else attributes.named[name]
    if isinstance(base, tree.Group) and attribute and attribute.root.entity is owner:
        # Only an instance of the entity has the attribute, so the qualifier needs no test.
        base = base.base
    if key := variable_key(base, context):
        return lambda frame: (
            readers[it.kind](it) if isinstance(it := frame[key], EntityValue) else None
        )
    source = compile_value(base, context)

    def read(frame: Frame) -> Datum:
        thing = source(frame)
        return readers[thing.kind](thing) if isinstance(thing, EntityValue) else None

    return read


def _group(node: tree.Group, context: Context) -> Closure:
    r"""Compile ``x\entity``, which gives the instance if it is of that entity, and else ``?``."""
    source, entity = compile_value(node.base, context), entity_named(node.entity, context)
    if entity is None:
        # A long form keeps rules about entities that it has left out. Nothing is of those.
        return _constant(None)

    def qualified(frame: Frame) -> Datum:
        thing = source(frame)
        return thing if isinstance(thing, EntityValue) and thing.kind.is_a(entity) else None

    return qualified


def _index(node: tree.Subscript, context: Context) -> Closure:
    """Compile ``x[i]`` or ``x[i : j]``."""
    source, index = compile_glance(node.base, context), compile_value(node.index, context)
    if node.upper is not None:
        upper, budget = compile_value(node.upper, context), context.evaluator.budget

        def part(frame: Frame) -> Datum:
            """Evaluate ``x[i : j]`` on a string or a binary."""
            text = substring(source(frame), index(frame), upper(frame))
            budget.copy(len(text or ""))
            return text

        return part

    def at(frame: Frame) -> Datum:
        """Evaluate ``x[i]``."""
        base, position = source(frame), index(frame)
        if type(base) is AggregateValue and type(position) is int:
            position -= base.first
            return base.items[position] if 0 <= position < len(base.items) else None
        return element(base, position)

    base_key, index_key = variable_key(node.base, context), variable_key(node.index, context)
    if base_key is None or index_key is None:
        return at

    def variable_at(frame: Frame) -> Datum:
        """Evaluate ``x[i]`` faster, where both are local variables."""
        base, position = frame[base_key], frame[index_key]
        if type(base) is AggregateValue and type(position) is int:
            position -= base.first
            return base.items[position] if 0 <= position < len(base.items) else None
        return element(base, position)

    return variable_at


def _initializer(node: tree.Initializer, context: Context) -> Closure:
    """Compile an aggregate initializer, such as ``[a, b : 3]``."""
    budget = context.evaluator.budget
    parts = [
        (compile_value(value, context), None if times is None else compile_value(times, context))
        for value, times in node.elements
    ]

    def initialize(frame: Frame) -> Datum:
        items: list[Datum] = []
        for part, times in parts:
            value = part(frame)
            count = 1 if times is None else integer(times(frame))
            if count is None or count < 0:
                return None
            if type(value) is AggregateValue:
                budget.copy(count * (1 + value.weight()))
            elif count > 1:
                budget.copy(count)
            items += [value] * count
        return AggregateValue("AGGREGATE", items)

    return initialize


def _call(node: tree.Call, context: Context) -> Closure:
    """Compile a call of a built-in, a function, a constant, a constructor or a defined type."""
    evaluator, name = context.evaluator, node.name
    if name in evaluator.builtins:
        return _builtin(node, context)
    declared = context.scope.lookup(name)
    arguments = [compile_value(argument, context) for argument in node.arguments]
    routine = context.routines.get(name)
    if routine is None and isinstance(declared, Function | Constant):
        routine = evaluator.routine(declared)
    if routine is not None:
        context.unit.needs[routine] = None
        if len(arguments) != len(routine.algorithm.parameters):
            return context.flaw(f"the schema calls {name} with the wrong number of arguments")
        call = routine.call
        match arguments:
            case [only]:
                return lambda frame: call([only(frame)], frame)
            case [first, second]:
                return lambda frame: call([first(frame), second(frame)], frame)
        return lambda frame: call([argument(frame) for argument in arguments], frame)
    if entity := entity_named(name, context):
        try:
            construct = evaluator.construction.constructor(entity, len(arguments))
        except Unevaluable as flaw:
            return context.flaw(str(flaw))
        return lambda frame: construct([argument(frame) for argument in arguments])
    if isinstance(declared, DefinedType) and len(arguments) == 1:
        return evaluator.conforming.typed(arguments[0], declared, context)
    return context.flaw(f"the schema calls {name}, which it does not declare")


def _builtin(node: tree.Call, context: Context) -> Closure:
    """Compile a call of a built-in function, with fast paths for the common ones."""
    count, function = context.evaluator.builtins[node.name]
    if len(node.arguments) != count:
        return context.flaw(
            f"the schema calls {node.name.upper()} with the wrong number of arguments"
        )
    if node.name in ("sizeof", "hiindex") and (own := _own(node.arguments[0], context)):
        held = underlying(own.type)
        if isinstance(held, Aggregate) and held.kind != "ARRAY":
            sizes = context.evaluator.attributes.sizes(own)
            return lambda frame: sizes[(thing := frame[SELF]).kind](thing)
    # These keep no hold on their argument.
    how = compile_glance if node.name in (*MEASURES, "exists") else compile_value
    first = how(node.arguments[0], context)
    if node.name == "exists":
        return lambda frame: first(frame) is not None
    if node.name == "sizeof" and (key := variable_key(node.arguments[0], context)):
        return lambda frame: (
            len(value.items) if type(value := frame[key]) is AggregateValue else None
        )
    if node.name == "sizeof":
        return lambda frame: (
            len(value.items) if type(value := first(frame)) is AggregateValue else None
        )
    if count == 1:
        return lambda frame: function(first(frame))
    if node.name == "usedin" and (role := operations.literal_text(node.arguments[1])) is not None:
        users = context.evaluator.usage.used_in[role]
        return lambda frame: users(first(frame))
    second = how(node.arguments[1], context)
    if node.name == "nvl":
        return lambda frame: second(frame) if (value := first(frame)) is None else value
    return lambda frame: function(first(frame), second(frame))
