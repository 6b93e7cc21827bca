"""Relational operators (ISO 10303-11, 12.2)."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from steplift.ontology.shacl.logic.formulas import (
    FALSE,
    Formula,
    any_of,
    compare,
    constant,
    one_of,
    test,
)
from steplift.ontology.shacl.logic.paths import Iri, Literal
from steplift.ontology.shacl.translation import counting, instances, operands, sets
from steplift.ontology.shacl.translation.encoding import is_instance, may_be_typed, unwrapped
from steplift.ontology.shacl.translation.kinship import Kinship
from steplift.ontology.shacl.translation.values import (
    UNKNOWN,
    Atom,
    EnumConstant,
    Known,
    LoopPosition,
    Record,
    Size,
    SymbolicAggregate,
    Term,
    Truth,
    Unset,
    Value,
    doubt,
    holds,
    judged,
    just,
    whether,
)
from steplift.step import schema_iris
from steplift.step.express.model import Enumeration, underlying

_ORDERS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


def _related(left: Value, right: Value, relation: Callable[[Atom, Atom], Truth]) -> Truth:
    """Apply a comparison to each pair of cases of two values. ``?`` gives UNKNOWN."""

    def guarded(a: Atom, b: Atom) -> Truth:
        if isinstance(a, Unset) or isinstance(b, Unset):
            return UNKNOWN
        if isinstance(a, LoopPosition) or isinstance(b, LoopPosition):
            return doubt(operands.POSITION)
        return relation(a, b)

    rights = unwrapped(right)
    return judged(unwrapped(left), lambda a: judged(rights, lambda b: guarded(a, b)))


def equal(left: Value, right: Value, by_value: Kinship | None = None, depth: int = 0) -> Truth:
    """Translate instance equality (``:=:``) or, with `by_value`, value equality (``=``)."""
    return _related(left, right, lambda a, b: _equal(a, b, by_value, depth))


def same_member(left: Value, right: Value) -> Formula:
    """The formula that two values count as the same element of an aggregate.

    Typed values must also have the same type.
    """

    def pair(a: Atom, b: Atom) -> Formula:
        same = equal(just(a), just(b)).true
        if isinstance(a, Term) and isinstance(b, Term) and may_be_typed(a) and may_be_typed(b):
            return same & instances.same_classes(a.variable, b.variable)
        return same

    return holds(left, lambda a: holds(right, lambda b: pair(a, b)))


def _equal(a: Atom, b: Atom, by_value: Kinship | None, depth: int) -> Truth:
    """Equality of two unwrapped atoms: by instance or, with `by_value`, by value."""
    if isinstance(a, Size) or isinstance(b, Size):
        return _sized("=", a, b)
    if isinstance(a, SymbolicAggregate) and isinstance(b, SymbolicAggregate):
        return sets.equal(a, b, lambda x, y: equal(x, y, by_value, depth))
    if isinstance(a, Truth) and isinstance(b, Truth):
        unknown = ~a.true & ~a.false & ~b.true & ~b.false
        return whether((a.true & b.true) | (a.false & b.false) | unknown)
    if isinstance(a, SymbolicAggregate | Truth) or isinstance(b, SymbolicAggregate | Truth):
        return whether(False)
    if all(isinstance(atom, Record) or is_instance(atom) for atom in (a, b)):
        return instances.equal(a, b, by_value, depth)
    if isinstance(a, Record) or isinstance(b, Record):
        return whether(False)
    return _equal_scalars(a, b)


def _equal_scalars(a: Atom, b: Atom) -> Truth:
    """Equality where a value may be a number, a string or an enumeration item."""
    if isinstance(a, Known | EnumConstant) and not isinstance(b, Known | EnumConstant):
        a, b = b, a
    if isinstance(b, EnumConstant):
        return whether(_is_item(a, b.name))
    if isinstance(a, Known | EnumConstant):
        return whether(a == b)
    if isinstance(a, Term) and isinstance(b, Known) and isinstance(b.value, str):
        return whether(one_of(a.variable, [Literal(b.value)]))
    ours, theirs = _enumeration(a), _enumeration(b)
    if ours and theirs and ours is not theirs:
        return whether(any_of(_is_item(a, name) & _is_item(b, name) for name in ours.items))
    return whether(compare("=", operands.text(a), operands.text(b)))


def _enumeration(atom: Atom) -> Enumeration | None:
    """The ENUMERATION that is the atom's type, if any."""
    if isinstance(atom, EnumConstant):
        return atom.enumeration
    base = underlying(atom.type) if isinstance(atom, Term) else None
    return base if isinstance(base, Enumeration) else None


def _is_item(atom: Atom, name: str) -> Formula:
    """The formula that the atom is the enumeration item of this name."""
    if isinstance(atom, EnumConstant):
        return constant(atom.name == name)
    enumeration = _enumeration(atom)
    if isinstance(atom, Term) and enumeration and name in enumeration.items:
        return one_of(atom.variable, [Iri(schema_iris.item_term(enumeration, name))])
    return FALSE


def ordered(symbol: str, left: Value, right: Value) -> Truth:
    """Translate ``<``, ``<=``, ``>`` or ``>=`` on two values."""
    return _related(left, right, lambda a, b: _ordered(symbol, a, b))


def _ordered(symbol: str, a: Atom, b: Atom) -> Truth:
    """Translate ``<``, ``<=``, ``>`` or ``>=`` on two unwrapped atoms."""
    if isinstance(a, Size) or isinstance(b, Size):
        return _sized(symbol, a, b)
    if (
        isinstance(a, SymbolicAggregate)
        and isinstance(b, SymbolicAggregate)
        and symbol in ("<=", ">=")
    ):
        return sets.subset(a, b) if symbol == "<=" else sets.subset(b, a)
    if isinstance(a, Known) and isinstance(b, Known):
        alike = isinstance(a.value, str) == isinstance(b.value, str)
        return whether(_ORDERS[symbol](a.value, b.value)) if alike else UNKNOWN
    if isinstance(a, Known):
        return _ordered(_MIRRORED[symbol], b, a)
    ours, theirs = _ranks(a, b), _ranks(b, a)
    if ours and theirs:
        pairs = [(_ORDERS[symbol](i, j), x & y) for i, x in ours for j, y in theirs]
        return Truth(any_of(f for so, f in pairs if so), any_of(f for so, f in pairs if not so))
    if "BINARY" in map(operands.kind_of, (a, b)):
        return doubt("it compares binaries")
    return _ordered_literals(symbol, a, b)


def _ordered_literals(symbol: str, a: Atom, b: Atom) -> Truth:
    """Compare two values as numbers or as strings, whichever the data holds."""
    result = UNKNOWN
    if operands.may_be(a, "NUMBER") and operands.may_be(b, "NUMBER"):
        x, y = operands.text(a), operands.text(b)
        result = Truth(compare(symbol, x, y), compare(_OPPOSITE[symbol], x, y))
    both = operands.is_string(a) & operands.is_string(b)
    if both is not FALSE:
        true = test(*operands.text(a), f" {symbol} ", *operands.text(b))
        result = Truth(result.true | (both & true), result.false | (both & ~true))
    return result


def _ranks(atom: Atom, other: Atom) -> list[tuple[int, Formula]]:
    """Each rank that a logical value or an enumeration item may have, with its condition."""
    if isinstance(atom, Truth) and isinstance(other, Truth):
        return list(enumerate((atom.false, ~atom.false & ~atom.true, atom.true)))
    if not (_enumeration(atom) and _enumeration(other)):
        return []
    enumeration = _enumeration(atom if isinstance(atom, Term) else other)
    assert enumeration
    ranks = [(rank, _is_item(atom, name)) for rank, name in enumerate(enumeration.items)]
    return [(rank, formula) for rank, formula in ranks if formula is not FALSE]


def _sized(symbol: str, a: Atom, b: Atom) -> Truth:
    """Translate a comparison in which at least one side is a SIZEOF."""
    if not isinstance(a, Size):
        return _sized(_MIRRORED.get(symbol, symbol), b, a)
    if isinstance(b, Known) and not isinstance(b.value, str):
        return counting.compared(a.collection, symbol, b.value - a.offset)
    if isinstance(b, Size) and a.offset == b.offset and symbol == "=":
        for part, whole in ((a.collection, b.collection), (b.collection, a.collection)):
            if part.selection and part.selection[0] is whole:
                return counting.compared(part.selection[1], "=", 0)
    left, right = operands.counted(just(a)), operands.counted(just(b))
    return equal(left, right) if symbol == "=" else ordered(symbol, left, right)
