"""Equality of entity instances (ISO 10303-11, 12.2.1.7 and 12.2.2.2)."""

from __future__ import annotations

from steplift.ontology.shacl.logic.formulas import Formula, isa, same, some
from steplift.ontology.shacl.logic.paths import TYPE, Var
from steplift.ontology.shacl.translation import comparisons
from steplift.ontology.shacl.translation.encoding import explicit_value, is_a, spread
from steplift.ontology.shacl.translation.kinship import Kinship
from steplift.ontology.shacl.translation.values import (
    Atom,
    Record,
    Term,
    Truth,
    Value,
    defined,
    doubt,
    whether,
)
from steplift.step.express.model import Attribute, Entity

_MAX_DEPTH = 2
_MAX_ATTRIBUTES = 12
_DEEP = "it compares instances by value, through more references than a query can follow"
_IDENTITY = "it asks whether two constructed instances are the same one"


def equal(a: Atom, b: Atom, by_value: Kinship | None, depth: int) -> Truth:
    """Whether two instances are the same one or, with `by_value`, have equal types and values."""
    if isinstance(a, Record):
        a, b = b, a
    assert isinstance(a, Term | Record) and isinstance(b, Term | Record)
    if isinstance(b, Record):
        if by_value is None:
            return doubt(_IDENTITY) if isinstance(a, Record) else whether(False)
        result, roots = whether(_is_just(a, b.entity, by_value)), [root for root, _ in b.fields]
        return _all_equal(result, a, b, roots, by_value, depth)
    assert isinstance(a, Term)
    identical = whether(same(a.variable, b.variable))
    if by_value is None or a.variable is b.variable:
        return identical
    theirs = by_value.possible(b.type)
    common = [entity for entity in by_value.possible(a.type) if entity in theirs]
    roots = [root for entity in common for root in entity.own_values]
    if not common:
        return identical
    if depth > _MAX_DEPTH or len(roots) > _MAX_ATTRIBUTES:
        return identical | doubt(_DEEP)
    alike = some((spread(a.variable, TYPE, "type"),)) & same_classes(a.variable, b.variable)
    return identical | _all_equal(whether(alike), a, b, roots, by_value, depth)


def same_classes(a: Var, b: Var) -> Formula:
    """The formula that two nodes have exactly the same rdf:types."""

    def within(ours: Var, theirs: Var) -> Formula:
        one, other = spread(ours, TYPE, "type"), spread(theirs, TYPE, "type")
        return ~some((one,), ~some((other,), same(one.object, other.object)))

    return within(a, b) & within(b, a)


def _is_just(atom: Term | Record, entity: Entity, kinship: Kinship) -> Formula | bool:
    """Whether the instance is of this entity, and of no other but its supertypes."""
    if isinstance(atom, Record):
        return atom.entity is entity
    others = (other for other in kinship.possible(entity) if other not in entity.ancestors)
    return is_a(atom.variable, entity) & ~isa(atom.variable, others)


def _all_equal(
    result: Truth,
    a: Term | Record,
    b: Term | Record,
    roots: list[Attribute],
    kinship: Kinship,
    depth: int,
) -> Truth:
    """`result` AND that each attribute in `roots` is equal, or unset, in both instances."""
    for root in roots:
        ours, theirs = _field(a, root), _field(b, root)
        neither = ~defined(ours) & ~defined(theirs)
        pair = comparisons.equal(ours, theirs, kinship, depth + 1)
        result &= Truth(pair.true | neither, pair.false)
    return result


def _field(atom: Term | Record, root: Attribute) -> Value:
    """The value of an explicit attribute, of a constructed instance or of one in the graph."""
    if isinstance(atom, Record):
        return dict(atom.fields).get(root, ())
    return explicit_value(atom.variable, root)
