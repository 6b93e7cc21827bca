"""The built-in functions (ISO 10303-11, clause 15)."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from steplift.ontology.shacl.logic.formulas import any_of, some
from steplift.ontology.shacl.translation import comparisons, counting, operands, typeof
from steplift.ontology.shacl.translation.choices import gathered
from steplift.ontology.shacl.translation.encoding import aggregates
from steplift.ontology.shacl.translation.values import (
    Atom,
    Known,
    Repeats,
    Size,
    SymbolicAggregate,
    Truth,
    Value,
    defined,
    doubt,
    each,
    element,
    judged,
    just,
    sole,
    under,
    unknowable,
    whether,
)
from steplift.step.express.model import underlying
from steplift.step.express.standard import MATH_FUNCTIONS, MEASURES
from steplift.step.express.types import Aggregate

if TYPE_CHECKING:
    from steplift.ontology.shacl.translation.expressions import Translator


def call(translator: Translator, name: str, arguments: list[Value]) -> Value:
    """Translate a call of a built-in function. One that SPARQL lacks gives an opaque value."""
    kinship = translator.kinship
    match name, arguments:
        case "exists", [value]:
            return just(whether(defined(value)))
        case "nvl", [value, substitute]:
            return gathered(value + under((~defined(value),), substitute))
        case "typeof", [value]:
            return just(typeof.names(value, kinship))
        case "usedin", [value, role]:
            return _used_in(translator, value, sole(role))
        case "abs", [value]:
            return operands.absolute(value)
        case "length", [value]:
            return operands.length(value)
        case "odd", [value]:
            remainder = operands.arithmetic("MOD", value, just(Known(2)))
            return just(comparisons.equal(remainder, just(Known(1))))
        case "value_in", [aggregate, value]:
            return just(judged(aggregates(aggregate), lambda c: _value_in(translator, c, value)))
        case "value_unique", [aggregate]:
            return just(judged(aggregates(aggregate), lambda c: _value_unique(translator, c)))
        case _, [value] if name in MEASURES:
            return each(aggregates(value), lambda atom: _measure(name, atom))
        case _, [value] if name in MATH_FUNCTIONS and isinstance(number := sole(value), Known):
            try:
                return just(Known(getattr(math, name)(number.value)))
            except (ArithmeticError, TypeError, ValueError):
                return ()
    return unknowable(f"SPARQL has nothing for {name.upper()}")


def _used_in(translator: Translator, value: Value, role: Atom | None) -> Value:
    """Translate USEDIN. The result is opaque unless the role is a constant string."""
    if isinstance(role, Known) and isinstance(role.value, str):
        return translator.navigation.used_in(value, role.value)
    return unknowable("the role of a USEDIN is computed")


def _measure(name: str, collection: SymbolicAggregate) -> Value:
    """Translate SIZEOF, LOINDEX, HIINDEX, LOBOUND or HIBOUND, as `name` says."""
    if name.endswith("bound") and collection.kind != "ARRAY":
        if collection.options:
            return each(collection.options, lambda option: _measure(name, option))
        declared = underlying(collection.type) if collection.type else None
        if isinstance(declared, Aggregate) and not collection.sources:
            bound = (declared.lower or 0) if name == "lobound" else declared.upper
            if bound is None or isinstance(bound, int):
                return () if bound is None else under((collection.defined,), just(Known(bound)))
        return unknowable("it asks for the bounds of a computed aggregate")
    first = 1 if name == "sizeof" else collection.first
    if first is None:
        return unknowable("it indexes an array whose bounds are computed")
    if name.startswith("lo"):
        return under((collection.defined,), just(Known(first)))
    if collection.items is not None:
        return just(Known(first - 1 + len(collection.items)))
    return just(Size(collection, first - 1))


def _value_in(translator: Translator, collection: SymbolicAggregate, value: Value) -> Truth:
    """VALUE_IN: whether some element equals the value, compared by value."""
    tests = [
        (guard, comparisons.equal(value, element(atom), translator.kinship))
        for guard, atom in collection.members()
    ]
    open_ = any_of(some(guard, ~test.false) for guard, test in tests)
    found = any_of(some(guard, test.true) for guard, test in tests)
    return Truth(found, collection.defined & defined(value) & ~open_)


def _value_unique(translator: Translator, collection: SymbolicAggregate) -> Truth:
    """VALUE_UNIQUE: whether no two elements are equal, compared by value."""
    if collection.repeats is Repeats.UNTOLD:
        return doubt("it looks for repeats in a computed bag")
    tests = [
        (guard, comparisons.equal(element(a), element(b), translator.kinship))
        for guard, a, b in counting.pairs(collection)
    ]
    gap = any_of(some(guard) for guard, atom in collection.members() if not element(atom))
    open_ = any_of(some(guard, ~test.false) for guard, test in tests)
    return Truth(collection.defined & ~gap & ~open_, any_of(some(g, t.true) for g, t in tests))
