"""A type's WHERE rule, on every attribute that may hold a value of the type."""

from __future__ import annotations

from collections.abc import Collection
from functools import partial

from steplift.ontology.shacl.logic.formulas import (
    FALSE,
    TRUE,
    Formula,
    Step,
    any_of,
    isa,
    opaque,
    some,
)
from steplift.ontology.shacl.logic.paths import CONTENT, VALUE, Iri, Var, either
from steplift.ontology.shacl.translation.encoding import (
    decoded,
    element_type,
    explicit_value,
    follow,
    is_set,
    keeps_keyword,
    property_of,
    spread,
    stored_type,
)
from steplift.ontology.shacl.translation.expressions import Frame, Translator
from steplift.ontology.shacl.translation.values import Atom, SymbolicAggregate, Term, holds, just
from steplift.step.express.model import (
    DefinedType,
    Entity,
    NamedType,
    Rule,
    Select,
    chain,
    leaves_of,
    underlying,
)
from steplift.step.express.types import Aggregate, Simple, Type


def breach(
    translator: Translator, rule: Rule, focus: Var, present: Collection[Entity] | None
) -> tuple[Formula, tuple[Iri, ...]]:
    """The formula that an instance holds a value that breaks a type's rule.

    It comes with the properties that may hold such a value.
    """
    walk = _Walk(translator, rule)
    groups: dict[tuple[Type, Type, Entity | None], list[Iri]] = {}
    formulas: list[Formula] = []
    properties: list[Iri] = []
    for attribute in translator.kinship.holders(walk.bearing):
        if present is not None and attribute.entity not in present:
            continue
        type_, stored = attribute.type, stored_type(attribute)
        properties.append(property_of(attribute.root))
        if is_set(stored) and rule.owner in chain(type_):
            whole = holds(explicit_value(focus, attribute), partial(walk.broken, type_))
            formulas.append(isa(focus, [attribute.entity]) & whole)
            continue
        if is_set(stored):
            type_, stored = element_type(type_), element_type(stored)
        owner = attribute.entity if attribute.redeclares else None
        groups.setdefault((type_, stored, owner), []).append(properties[-1])
    for (type_, stored, owner), paths in groups.items():
        step = spread(focus, either(paths), "held")
        wrong = some((step,), holds(decoded(step.object, stored), partial(walk.broken, type_)))
        formulas.append((isa(focus, [owner]) if owner else TRUE) & wrong)
    return any_of(formulas), tuple(dict.fromkeys(properties))


class _Walk:
    """Walks from a declared type down to the values in it that are of the rule's type."""

    def __init__(self, translator: Translator, rule: Rule) -> None:
        assert isinstance(rule.owner, NamedType)
        self.translator, self.rule, self.owner = translator, rule, rule.owner
        self.bearing = translator.kinship.containing(rule.owner)
        self.open: list[Type] = []

    def at(self, node: Var, type_: Type) -> Formula:
        """The formula that the node, of this type, is or holds a value that breaks the rule."""
        return holds(decoded(node, type_), lambda atom: self.broken(type_, atom))

    def false_for(self, atom: Atom) -> Formula:
        """The formula that the rule is FALSE with this atom as SELF."""
        frame = Frame(self.owner.scope, {}, just(atom))
        return self.translator.truth(self.rule.code.tree, frame).false

    def broken(self, type_: Type, atom: Atom) -> Formula:
        """The formula that the atom, of this type, is or holds a value that breaks the rule."""
        if isinstance(atom, Term) and keeps_keyword(atom.type, type_):
            step = _content(atom.variable, type_)
            akin = isa(atom.variable, chain(type_)) if chain(type_) else TRUE
            return akin & some((step,), self.at(step.object, type_))
        if isinstance(type_, Aggregate):
            members = atom.members() if isinstance(atom, SymbolicAggregate) else ()
            return holds(members, lambda member: self.broken(type_.element, member))
        if type_ not in self.bearing or not isinstance(atom, Term | SymbolicAggregate):
            return FALSE
        if type_ in self.open:
            return opaque(f"the type {self.owner.name} is part of a recursive type")
        self.open.append(type_)
        found = self.false_for(atom) if type_ is self.owner else FALSE
        if isinstance(type_, DefinedType):
            found |= self.broken(type_.underlying, atom)
        elif isinstance(type_, Select) and isinstance(atom, Term):
            found |= self._typed(type_, atom.variable) | self._through(type_, atom, [type_])
        self.open.pop()
        return found

    def _typed(self, select: Select, node: Var) -> Formula:
        """The formula that the node is a typed value of the SELECT and breaks the rule."""
        leaves = select.typed_leaves
        found = []
        for named in self.bearing:
            base = underlying(named)
            lowest = isinstance(named, DefinedType) and isinstance(named.underlying, Aggregate)
            if isinstance(base, Select) or not (lowest or named is self.owner):
                continue
            admitted = not set(leaves).isdisjoint(chain(named))
            above = [leaf for leaf in leaves if named in chain(leaf)]
            step = _content(node, named)
            if admitted or above:
                which = isa(node, [named] if admitted else above)
                found.append(which & some((step,), self.at(step.object, named)))
        return any_of(found)

    def _through(self, select: Select, term: Term, passed: list[Select]) -> Formula:
        """The formula that the term breaks the rule of a nested SELECT.

        The rule applies only if no other member of `select` admits the term.
        """
        if not isinstance(underlying(self.owner), Select):
            return FALSE
        found = []
        for member in select.members:
            inner = underlying(member)
            if member not in self.bearing or not isinstance(inner, Select) or inner in passed:
                continue
            others = (
                leaf for other in select.members if other is not member for leaf in leaves_of(other)
            )
            wrong = self.false_for(term) if self.owner in chain(member) else FALSE
            wrong |= self._through(inner, term, [*passed, inner])
            found.append(wrong & ~isa(term.variable, others) & isa(term.variable, inner.leaves))
        return any_of(found)


def _content(typed: Var, type_: Type) -> Step:
    """The step from a typed value to what it holds: its sl:value or its sl:content."""
    return follow(typed, VALUE if isinstance(underlying(type_), Simple) else CONTENT, "content")
