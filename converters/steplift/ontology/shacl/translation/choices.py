"""Values that depend on a condition, and values that a declared variable takes."""

from __future__ import annotations

from dataclasses import replace

from steplift.ontology.shacl.logic.formulas import FALSE, TRUE, Formula, any_of, some
from steplift.ontology.shacl.logic.simplify import simplify
from steplift.ontology.shacl.translation import sets
from steplift.ontology.shacl.translation.encoding import aggregates, may_be_aggregate
from steplift.ontology.shacl.translation.values import (
    Atom,
    Case,
    EnumConstant,
    Known,
    Opaque,
    Record,
    SymbolicAggregate,
    Term,
    Truth,
    Value,
    defined,
    just,
    sole,
    under,
    united,
)
from steplift.step.evaluator.values import nesting
from steplift.step.express.model import underlying
from steplift.step.express.types import Aggregate, Simple, Type


def choose(condition: Formula, then: Value, otherwise: Value) -> Value:
    """The value that is `then` where the condition holds, and `otherwise` elsewhere."""
    if condition is TRUE or condition is FALSE or then == otherwise:
        return otherwise if condition is FALSE else then
    a, b = sole(then), sole(otherwise)
    if isinstance(a, SymbolicAggregate) and isinstance(b, SymbolicAggregate):
        for test, filled, empty in ((condition, a, b), (~condition, b, a)):
            if empty.items == () and _implied(test, filled):
                # ``IF SIZEOF(x) > 0`` around a loop over x changes nothing.
                return just(
                    replace(
                        filled,
                        defined=~test | filled.defined,
                        options=(),
                        head=None,
                        selection=None,
                    )
                )
    return gathered(under((condition,), then) + under((~condition,), otherwise))


def first_of(options: list[tuple[Formula, Value]]) -> Value:
    """The value of the first option whose condition holds."""
    result: Value = ()
    if all(
        isinstance(atom, Truth | SymbolicAggregate) for _, value in options for _, atom in value
    ):
        for condition, value in reversed(options):
            result = choose(condition, value, result)
        return result
    none = TRUE
    for condition, value in options:
        result += under((simplify(none & condition),), value)
        none = simplify(none & ~condition)
    return gathered(result)


def _implied(condition: Formula, collection: SymbolicAggregate) -> bool:
    """Whether the condition is known to hold whenever the collection has a member."""
    facts = [source.memo[1] for source in (collection, *collection.sources) if 1 in source.memo]
    return bool(facts) and simplify(condition, facts) is TRUE


def without_dead(value: Value, facts: tuple[Formula, ...]) -> Value:
    """The value without the opaque cases that the facts rule out."""
    return tuple(
        case
        for case in value
        if not isinstance(case.atom, Opaque) or simplify(some(case.guard), facts) is not FALSE
    )


def gathered(value: Value) -> Value:
    """The same value, with cases merged where possible."""
    if sole(value) or not value:
        return value
    truths = [(guard, atom) for guard, atom in value if isinstance(atom, Truth)]
    if len(truths) == len(value):
        return just(replace(united(truths), defined=defined(value)))
    groups: dict[object, list[Case]] = {}
    for index, case in enumerate(value):
        groups.setdefault(_likeness(case.atom) or index, []).append(case)
    value = tuple(case for key, group in groups.items() for case in _as_one(group, key))
    kinds = {atom.kind if isinstance(atom, SymbolicAggregate) else None for _, atom in value}
    return just(sets.joined(value)) if len(kinds) == 1 and None not in kinds else value


def _likeness(atom: Atom) -> object:
    """A key shared by the atoms whose cases can be merged, or None if this one's cannot."""
    if isinstance(atom, Known | EnumConstant):
        return atom, type(getattr(atom, "value", None))
    return Opaque if isinstance(atom, Opaque) else atom.entity if isinstance(atom, Record) else None


def _as_one(group: list[Case], key: object) -> Value:
    """Merge cases with the same `_likeness` into one. An integer key leaves them as they are."""
    if isinstance(key, int):
        return tuple(group)
    guard, atom = simplify(any_of(some(guard) for guard, _ in group)), group[0].atom
    if isinstance(atom, Opaque):
        live = (a for g, a in group if len(group) == 1 or simplify(some(g)) is not FALSE)
        atom = next(live, atom)
    elif isinstance(atom, Record):
        if len(group) == 1:
            return tuple(group)
        records = [(g, dict(a.fields)) for g, a in group if isinstance(a, Record)]
        fields = (
            (root, gathered(tuple(c for g, record in records for c in under(g, record[root]))))
            for root, _ in atom.fields
        )
        atom = Record(atom.entity, tuple(fields))
    return under((guard,), just(atom))


def conformed(value: Value, type_: Type) -> Value:
    """The value converted to the declared type of a variable, a parameter or a result."""
    base = underlying(type_)

    def taken(atom: Atom) -> Value:
        if isinstance(atom, SymbolicAggregate) and atom.items == () and nesting(base) > 1:
            atom = replace(atom, type=base)
        if isinstance(base, Aggregate) and may_be_aggregate(atom):
            first = base.lower if base.kind == "ARRAY" else 1
            return tuple(
                Case(guard, _as_aggregate(inner, base.kind, first))
                for guard, inner in aggregates(just(atom))
            )
        if isinstance(atom, Term) and isinstance(atom.type, Simple) and atom.type == base:
            return just(Term(atom.variable, type_))
        return just(atom)

    return gathered(tuple(case for guard, atom in value for case in under(guard, taken(atom))))


def _as_aggregate(atom: Atom, kind: str, first: object) -> Atom:
    """An aggregate converted to this kind and first index. Other atoms are unchanged."""
    if not isinstance(atom, SymbolicAggregate) or kind == "AGGREGATE":
        return atom
    result = sets.converted(atom, kind)
    if first is None or first == result.first:
        return result
    return replace(result, first=first if isinstance(first, int) else None, options=())
