"""Expressions (ISO 10303-11, clause 12)."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from steplift.ontology.shacl.logic.formulas import TRUE, Formula, TooLarge, spend
from steplift.ontology.shacl.translation import (
    builtins,
    comparisons,
    loops,
    operands,
    sets,
    statements,
)
from steplift.ontology.shacl.translation.calls import is_recursive
from steplift.ontology.shacl.translation.choices import conformed, without_dead
from steplift.ontology.shacl.translation.encoding import aggregates, is_a, unwrapped
from steplift.ontology.shacl.translation.kinship import Kinship
from steplift.ontology.shacl.translation.navigation import Navigation, extent
from steplift.ontology.shacl.translation.values import (
    UNKNOWN,
    Atom,
    Carried,
    EnumConstant,
    Known,
    LoopPosition,
    Record,
    SymbolicAggregate,
    Term,
    Truth,
    Value,
    each,
    judged,
    just,
    known_integer,
    sole,
    under,
    unknowable,
    whether,
)
from steplift.step.evaluator.typeof import as_exact_test
from steplift.step.express import tree
from steplift.step.express.model import (
    Attribute,
    Constant,
    Declaration,
    DefinedType,
    Entity,
    Enumeration,
    Function,
    underlying,
)
from steplift.step.express.scope import Scope
from steplift.step.express.standard import BUILT_IN_FUNCTIONS
from steplift.step.express.tree import Expression
from steplift.step.express.types import Type

_MAX_REPETITION = 64


class Frame(NamedTuple):
    """What the names in an expression mean."""

    scope: Scope
    variables: dict[str, Value]
    this: Value = ()
    entity: Entity | None = None
    """The entity whose attributes need no qualifier."""
    types: dict[str, Type] | None = None
    """The declared types of the variables."""

    facts: tuple[Formula, ...] = ()
    """What the way to this statement has shown."""

    def knowing(self, fact: Formula) -> Frame:
        """A copy of the frame in which `fact` is also known to hold."""
        return self._replace(facts=(*self.facts, fact))

    def having(self, name: str, value: Value) -> Frame:
        """A copy of the frame in which the variable has this value."""
        return self._replace(variables={**self.variables, name: value})


def truth_of(value: Value) -> Truth:
    """The value as a logical. ``?`` and values that are not logical give UNKNOWN."""
    atom = sole(value)
    if isinstance(atom, Truth):
        return atom
    return judged(unwrapped(value), lambda atom: atom if isinstance(atom, Truth) else UNKNOWN)


class Translator:
    """Translates the expressions of one rule into symbolic values."""

    def __init__(self, kinship: Kinship) -> None:
        self.kinship = kinship
        self.navigation = Navigation(self)
        self.active: tuple[object, ...] = ()
        """The functions, constants and derivations that are being inlined."""
        self._results: dict[object, Value] = {}
        self._extents: dict[Entity, Value] = {}

    def truth(self, node: Expression, frame: Frame) -> Truth:
        """Translate an expression as a condition: when it is TRUE, and when it is FALSE."""
        return truth_of(self.value(node, frame))

    def value(self, node: Expression, frame: Frame) -> Value:
        """Translate an expression into a symbolic value."""
        spend()
        match node:
            case tree.Number(number):
                return operands.number(number)
            case tree.String(value):
                return just(Known(value))
            case tree.Logical(logical):
                return just(UNKNOWN if logical is None else whether(logical))
            case tree.Self():
                return frame.this
            case tree.Name(name):
                return self._name(name, frame)
            case tree.Call(name, arguments):
                return self._call(name, [self.value(a, frame) for a in arguments], frame)
            case tree.Unary("NOT", operand):
                return just(~self.truth(operand, frame))
            case tree.Unary(sign, operand):
                return operands.arithmetic(sign, just(Known(0)), self.value(operand, frame))
            case tree.BinaryOperation():
                return self._binary(as_exact_test(node, lambda e: self._entity(e, frame)), frame)
            case tree.Interval():
                return just(self._interval(node, frame))
            case tree.Query():
                return self._query(node, frame)
            case tree.Initializer():
                return self._initializer(node, frame)
            case tree.Dot():
                return self._dot(node, frame)
            case tree.Group(base, name):
                return self._group(self.value(base, frame), self._entity(name, frame))
            case tree.Subscript():
                return self._index(node, frame)
            case tree.BitsLiteral():
                return unknowable("it works on binaries")
        return ()

    def _name(self, name: str, frame: Frame) -> Value:
        """The value of a variable, attribute, constant, function, item or entity's extent."""
        if name in frame.variables:
            return frame.variables[name]
        if frame.entity and (attribute := frame.entity.visible.get(name)):
            return each(frame.this, lambda atom: self.navigation.declared(atom, attribute))
        declared = frame.scope.lookup(name)
        if isinstance(declared, Function | Constant):
            return self._call(name, [], frame)
        if enumerations := frame.scope.enumerations_with(name):
            return just(EnumConstant(name, enumerations[0]))
        if isinstance(declared, Entity):
            return self._extents.setdefault(declared, just(extent(declared)))
        return unknowable(f"the schema uses the name {name}, which it does not declare")

    def _entity(self, name: str, frame: Frame) -> Entity | None:
        """The entity of this name, from the frame's scope or else the whole schema, or None."""
        found = frame.scope.lookup(name) or self.kinship.schema.entities.get(name)
        return found if isinstance(found, Entity) else None

    def _call(self, name: str, arguments: list[Value], frame: Frame) -> Value:
        """Translate a use of a function, a constant, or a type or entity constructor."""
        if name in BUILT_IN_FUNCTIONS:
            return builtins.call(self, name, arguments)
        declared = frame.scope.lookup(name)
        if isinstance(declared, Constant):
            return self._inlined(
                declared, declared.code.tree, Frame(declared.scope, {}), declared.type
            )
        if isinstance(declared, Function):
            key = (declared, *arguments)
            if key not in self._results:
                self._results[key] = self._result(declared, arguments)
            return self._results[key]
        if isinstance(declared, DefinedType) and len(arguments) == 1:
            return conformed(arguments[0], declared)
        if entity := self._entity(name, frame):
            if entity.supertypes or len(arguments) != len(entity.own_values):
                return unknowable("it constructs a complex instance")
            return just(Record(entity, tuple(zip(entity.own_values, arguments, strict=True))))
        return unknowable(f"the schema calls {name}, which it does not declare")

    def _result(self, function: Function, arguments: list[Value]) -> Value:
        """The result of a function, with its body inlined. Opaque if recursive or too large."""
        # A function may also reach itself by way of a derived attribute.
        if is_recursive(function) or function in self.active:
            return unknowable(f"the function {function.name} is recursive")
        with self.within(*self.active, function):
            try:
                return statements.call(self, function, arguments)
            except TooLarge as error:
                return unknowable(str(error))

    @contextmanager
    def within(self, *active: object) -> Iterator[None]:
        """Set `active`, the routines that are being inlined, for the length of a with block.

        Members are listed anew at each use. The code that lists them passes the routines that
        were `active` when it was made, so that recursion is still seen.
        """
        outer, self.active = self.active, active
        try:
            yield
        finally:
            self.active = outer

    def derived(self, this: Value, attribute: Attribute) -> Value:
        """The value of a DERIVE attribute for the instance `this`."""
        assert attribute.code
        frame = Frame(attribute.entity.scope, {}, this, attribute.entity)
        return self._inlined(attribute, attribute.code.tree, frame, attribute.type)

    def _inlined(
        self, owner: Declaration | Attribute, code: Expression, frame: Frame, type_: Type
    ) -> Value:
        """The value of a constant's or a derived attribute's code. Opaque if it is recursive."""
        if owner in self.active:
            name = owner.qualified if isinstance(owner, Attribute) else owner.name
            return unknowable(f"the derivation of {name} is recursive")
        with self.within(*self.active, owner):
            return conformed(self.value(code, frame), type_)

    def _binary(self, node: tree.BinaryOperation, frame: Frame) -> Value:
        """Translate a binary operation, which may add to a variable that a loop accumulates."""
        symbol = node.operator
        left, right = self.value(node.left, frame), self.value(node.right, frame)
        if symbol in ("AND", "OR", "+"):
            for carried, other in ((left, right), (right, left)):
                if carried and all(isinstance(atom, Carried) for _, atom in carried):
                    return loops.joined(carried, symbol, other)
        return self.operation(symbol, left, right)

    def operation(self, symbol: str, left: Value, right: Value) -> Value:
        """Apply a binary operator to two symbolic values."""
        match symbol:
            case "AND":
                return just(truth_of(left) & truth_of(right))
            case "OR":
                return just(truth_of(left) | truth_of(right))
            case "XOR":
                a, b = truth_of(left), truth_of(right)
                true = (a.true & b.false) | (a.false & b.true)
                return just(Truth(true, (a.true & b.true) | (a.false & b.false)))
            case "=" | "<>" | ":=:" | ":<>:":
                same = comparisons.equal(left, right, None if ":" in symbol else self.kinship)
                return just(~same if "<>" in symbol else same)
            case "<" | "<=" | ">" | ">=":
                return just(comparisons.ordered(symbol, left, right))
            case "IN":
                return just(sets.contains(left, right))
            case "LIKE":
                return just(operands.like(left, right))
            case "||":
                return unknowable("it constructs a complex instance")
        if symbol in ("+", "-", "*") and (_is_aggregate(left) or _is_aggregate(right)):
            a_set, b_set = sets.as_elements(left), sets.as_elements(right)
            if symbol != "*" and (sets.nests(a_set) or sets.nests(b_set)):
                return unknowable(sets.NESTED)
            operator = {"+": sets.union, "-": sets.difference, "*": sets.intersection}[symbol]
            return just(operator(a_set, b_set))
        return operands.arithmetic(symbol, left, right)

    def _interval(self, node: tree.Interval, frame: Frame) -> Truth:
        """Translate an interval expression, such as ``{low <= item < high}``."""
        low, item, high = (self.value(part, frame) for part in (node.low, node.item, node.high))
        above = comparisons.ordered(node.low_operator, low, item)
        below = comparisons.ordered(node.high_operator, item, high)
        # It is UNKNOWN if either half is. Between given bounds, both are or neither is.
        if isinstance(sole(low), Known) and isinstance(sole(high), Known):
            return above & below
        both = (above.true | above.false) & (below.true | below.false)
        return Truth(above.true & below.true, both & (above.false | below.false))

    def _query(self, node: tree.Query, frame: Frame) -> Value:
        """Translate a QUERY expression: the elements of its source that meet its condition."""
        active = self.active

        def condition(member: Atom) -> Formula:
            with self.within(*active):
                return self.truth(node.condition, frame.having(node.variable, just(member))).true

        def select(source: SymbolicAggregate) -> Value:
            return just(sets.selected(source, condition))

        return each(aggregates(self.value(node.source, frame)), select)

    def _initializer(self, node: tree.Initializer, frame: Frame) -> Value:
        """Translate an aggregate initializer, such as ``[a, b : 3]``."""
        items: list[Value] = []
        for part, times in node.elements:
            count = 1 if times is None else known_integer(self.value(times, frame))
            if count is None or not 0 <= count <= _MAX_REPETITION:
                return unknowable("it repeats an element a computed number of times")
            items += [self.value(part, frame)] * count
        return just(sets.listed(tuple(items)))

    def _dot(self, node: tree.Dot, frame: Frame) -> Value:
        """Translate ``base.name``: an attribute, or an item of a named enumeration."""
        base, name = node.base, node.name
        if isinstance(base, tree.Name) and not _is_value(base.name, frame):
            named = frame.scope.lookup(base.name) or self.kinship.schema.types.get(base.name)
            enumeration = underlying(named) if isinstance(named, DefinedType) else named
            if isinstance(enumeration, Enumeration):
                return just(EnumConstant(name, enumeration))
        owner = self._entity(base.entity, frame) if isinstance(base, tree.Group) else None
        attribute = owner.visible.get(name) if owner else None
        if not (isinstance(base, tree.Group) and owner and attribute):
            return self.navigation.named(self.value(base, frame), name)
        value = self.value(base.base, frame)
        # Only an instance of the entity has an attribute that it declares, so that needs no test.
        value = self._group(value, owner, tested=attribute.root.entity is not owner)
        return each(value, lambda atom: self.navigation.declared(atom, _narrowest(atom, attribute)))

    def _group(self, value: Value, entity: Entity | None, tested: bool = True) -> Value:
        """Translate a group qualifier: the value as `entity`. `tested` checks its rdf:type."""

        def qualified(atom: Atom) -> Value:
            if isinstance(atom, Record):
                return just(atom) if atom.entity is entity else ()
            if not isinstance(atom, Term) or entity is None:
                return ()
            declared = underlying(atom.type)
            narrower = isinstance(declared, Entity) and entity in declared.ancestors
            term = atom if narrower else Term(atom.variable, entity)
            return under((is_a(atom.variable, entity) if tested else TRUE,), just(term))

        return each(value, qualified)

    def _index(self, node: tree.Subscript, frame: Frame) -> Value:
        """Translate ``base[i]`` or ``base[i : j]``, on an aggregate or a string."""
        base, index = self.value(node.base, frame), self.value(node.index, frame)
        position = sole(index)
        if isinstance(position, LoopPosition) and node.upper is None:
            return loops.element_at(base, position)
        upper = index if node.upper is None else self.value(node.upper, frame)

        def element(collection: SymbolicAggregate, at: Atom) -> Value:
            if isinstance(at, Known):
                return sets.at(collection, at.value) if isinstance(at.value, int) else ()
            return sets.last(collection, at) or unknowable("it indexes by a computed number")

        def part(atom: Atom) -> Value:
            if isinstance(atom, SymbolicAggregate):
                return each(index, lambda at: element(atom, at))
            return operands.substring(atom, index, upper)

        opened = each(
            base, lambda a: just(a) if isinstance(a, SymbolicAggregate) else unwrapped(just(a))
        )
        return without_dead(each(opened, part), frame.facts)


def _is_value(name: str, frame: Frame) -> bool:
    """Whether the name is that of a variable or an attribute in this frame."""
    return name in frame.variables or bool(frame.entity and name in frame.entity.visible)


def _is_aggregate(value: Value) -> bool:
    """Whether any case of the value is an aggregate."""
    return any(isinstance(atom, SymbolicAggregate) for _, atom in value)


def _narrowest(atom: Atom, attribute: Attribute) -> Attribute:
    """The redeclaration of the attribute that the atom's own type has, if it keeps the name."""
    entity = underlying(atom.type) if isinstance(atom, Term) else None
    own = entity.visible.get(attribute.key) if isinstance(entity, Entity) else None
    return own if own and own.root is attribute.root else attribute
