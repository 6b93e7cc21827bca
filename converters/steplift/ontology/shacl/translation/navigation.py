"""Attributes of instances, and who refers to an instance."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from steplift.ontology.shacl.logic.formulas import FALSE, TRUE, Step, Use, any_of, one_of, test
from steplift.ontology.shacl.logic.paths import (
    CONTENT,
    FIRST,
    REST,
    TYPE,
    Iri,
    Literal,
    Path,
    Var,
    either,
    inverse,
    repeated,
    sequence,
)
from steplift.ontology.shacl.translation import counting, sets
from steplift.ontology.shacl.translation.choices import gathered
from steplift.ontology.shacl.translation.encoding import (
    decoded,
    element_type,
    explicit_value,
    follow,
    is_a,
    is_instance,
    is_set,
    may_be_aggregate,
    may_be_typed,
    property_of,
    stored_type,
)
from steplift.ontology.shacl.translation.values import (
    Atom,
    Case,
    Record,
    Repeats,
    SymbolicAggregate,
    Term,
    Value,
    each,
    just,
    sole,
    under,
)
from steplift.step import schema_iris
from steplift.step.evaluator.usage import inverted
from steplift.step.express import tree
from steplift.step.express.model import Attribute, Entity, reachable, underlying
from steplift.step.express.types import Aggregate, Type

if TYPE_CHECKING:
    from steplift.ontology.shacl.translation.expressions import Translator

_HOLDERS = repeated(either(map(inverse, (FIRST, REST, CONTENT))))
"""From a node to itself, and to each list and typed value that it is in."""


def extent(entity: Entity) -> SymbolicAggregate:
    """All instances of an entity."""

    def members() -> Value:
        instance = Var("instance", entity)
        step = Step(Iri(schema_iris.term(entity)), inverse(TYPE), instance, False)
        return (Case((step,), Term(instance, entity)),)

    return SymbolicAggregate("SET", members, Repeats.NONE)


def _depth(type_: Type, seen: tuple[Type, ...] = ()) -> int:
    """How many aggregates may lie between a value and a reference in it, up to 2."""
    base = underlying(type_)
    if base in seen:
        return 2
    if isinstance(base, Aggregate):
        return min(2, 1 + _depth(base.element, (*seen, base)))
    return 2 if may_be_aggregate(Term(Var(""), base)) else 0


def users_path(attribute: Attribute) -> tuple[Path, bool]:
    """The path from an instance to those that refer to it by this attribute.

    The flag says whether the path may reach one of them twice.
    """
    root = attribute.root
    back, unordered = inverse(property_of(root)), is_set(root.type)
    depth = _depth(element_type(root.type) if unordered else root.type)
    if depth == 0:
        return back, False
    holders = _HOLDERS if depth > 1 else repeated(either(map(inverse, (FIRST, REST))))
    return sequence(holders, back), unordered


def _forwarded_by(derivation: Attribute) -> Attribute | None:
    """The attribute ``link``, if the DERIVE of ``x`` is just ``link.x``; otherwise None."""
    node = derivation.code.tree if derivation.code else None
    if not isinstance(node, tree.Dot):
        return None
    base = node.base.base if isinstance(node.base, tree.Group) else node.base
    if isinstance(base, tree.Dot) and base.base == tree.Self():
        base = tree.Name(base.name)
    link = derivation.entity.visible.get(base.name) if isinstance(base, tree.Name) else None
    if (
        link is None
        or link not in derivation.entity.own_values
        or not isinstance(link.type, Entity)
    ):
        return None
    taken = link.type.visible.get(node.name)
    return link if taken and taken.root is derivation.root else None


class Navigation:
    def __init__(self, translator: Translator) -> None:
        self._translator = translator
        self._kinship = translator.kinship
        self._values: dict[object, Value] = {}
        self._users: dict[tuple[Var, str], SymbolicAggregate] = {}

    def named(self, value: Value, name: str) -> Value:
        """``value.name``"""

        def read(atom: Atom) -> Value:
            if isinstance(atom, Record):
                found = atom.entity.visible.get(name)
                return self.declared(atom, found) if found else ()
            if not isinstance(atom, Term):
                return ()
            return self._any_of(atom, self._kinship.attributes(atom.type, name))

        return each(value, read)

    def _any_of(self, term: Term, attributes: list[Attribute]) -> Value:
        """The value of whichever of these attributes the instance has."""
        # Attributes that differ only in their property make one step.
        groups: dict[object, list[Attribute]] = {}
        for attribute in attributes:
            base = underlying(stored_type(attribute))
            plain = attribute.kind == "explicit" and not isinstance(base, Aggregate)
            plain = plain and not self._kinship.derivations(term.type, attribute)
            groups.setdefault(base if plain else attribute, []).append(attribute)
        cases: list[Case] = []
        for first, *others in groups.values():
            if others:
                path = either(property_of(attribute.root) for attribute in (first, *others))
                step = follow(term.variable, path, first.key)
                cases += under((step,), decoded(step.object, stored_type(first)))
            else:
                cases += self.declared(term, first)
        return tuple(cases)

    def declared(self, atom: Atom, attribute: Attribute) -> Value:
        """The value of this attribute, however a subtype redeclares it."""
        if isinstance(atom, Record):
            effective = atom.entity.visible.get(attribute.key)
            if effective and effective.kind == "derived":
                return self._translator.derived(just(atom), effective)
            return dict(atom.fields).get(attribute.root, ())
        if not isinstance(atom, Term):
            return ()
        derivations = self._kinship.derivations(atom.variable.entity or atom.type, attribute)
        key = (atom.variable, attribute, *derivations)
        if key not in self._values:
            self._values[key] = self._read(atom, attribute, derivations)
        return self._values[key]

    def _read(self, term: Term, attribute: Attribute, derivations: list[Attribute]) -> Value:
        """An attribute's value: from the first DERIVE that applies, else explicit or INVERSE."""
        if derivations and attribute.root.kind == "explicit":
            links = [
                _forwarded_by(d)
                for d in self._kinship.derivations(attribute.root.entity, attribute)
            ]
            if all(links) and not is_set(attribute.root.type):
                # Such an instance has no triple of its own, so one path finds the value.
                hops = repeated(either(property_of(link) for link in links if link))
                step = follow(
                    term.variable, sequence(hops, property_of(attribute.root)), attribute.key
                )
                return under((step,), decoded(step.object, stored_type(attribute)))
        node, cases, overridden = term.variable, list[Case](), FALSE
        for derivation in derivations:
            applies = is_a(node, derivation.entity)
            narrow = derivation.entity
            declared = node.entity or underlying(term.type)
            if isinstance(declared, Entity) and narrow in declared.ancestors:
                narrow = declared
            value = self._translator.derived(just(Term(node, narrow)), derivation)
            cases += under((applies, ~overridden), value)
            overridden |= applies
            if overridden is TRUE:
                return gathered(tuple(cases)) if len(cases) > 1 else tuple(cases)
        if attribute.root.kind == "explicit":
            value = explicit_value(node, attribute)
            # An instance that derives the value has no triple, which is a SET's being empty.
            unordered = any(
                isinstance(atom, SymbolicAggregate) and not guard for guard, atom in value
            )
            cases += under((~overridden if unordered else TRUE,), value)
        elif attribute.kind == "inverse":
            cases += under((is_a(node, attribute.entity),), self._inverse(term, attribute))
        return tuple(cases)

    def _inverse(self, term: Term, attribute: Attribute) -> Value:
        """An INVERSE attribute's value. A single-valued one is ``?`` if several refer to it."""
        users = self.inverse_members(term, attribute)
        if isinstance(attribute.type, Aggregate):
            return just(users)
        return under((~counting.at_least(users, 2),), users.members())

    def inverse_members(self, term: Term, attribute: Attribute) -> SymbolicAggregate:
        """The instances that an INVERSE attribute counts."""
        type_, role = attribute.type, inverted(attribute)
        if role is None:
            return sets.hidden(f"the schema does not say what {attribute.qualified} inverts")
        users = self._through(term, *role)
        users.kind = type_.kind if isinstance(type_, Aggregate) else "SET"
        users.type = type_
        forward = underlying(role[1].root.type)
        if users.kind == "BAG" and isinstance(forward, Aggregate) and forward.kind != "SET":
            users.repeats = Repeats.UNTOLD
        return users

    def used_in(self, value: Value, role: str) -> Value:
        """USEDIN (ISO 10303-11, 15.26)."""

        def users(atom: Atom) -> Value:
            named = self._kinship.schema.role_named(role)
            if not (isinstance(atom, Term) and is_instance(atom)) or (role and not named):
                return just(sets.converted(sets.listed(()), "BAG"))
            key = (atom.variable, role)
            if key not in self._users:
                self._users[key] = self._through(atom, *named) if named else self._anyhow(atom)
            return just(self._users[key])

        found = each(value, users)
        if sole(found):
            return found
        # ``?`` has no users either, so the bag always exists.
        return just(replace(sets.joined(found), kind="BAG", defined=TRUE, options=()))

    def _through(self, term: Term, entity: Entity, attribute: Attribute) -> SymbolicAggregate:
        """The instances of `entity` that refer to `term` by this attribute, as a bag."""
        root = (attribute.root.mirrors or attribute).root
        path, twice = users_path(root)
        derivations = self._kinship.derivations(entity, root)
        # A typed value is no instance, and has no users.
        used = test("isIRI(", term.variable, ")") if may_be_typed(term) else TRUE

        def members() -> Value:
            if root.kind != "explicit":
                return ()
            user = Var(entity.key.rpartition("_")[2] or "user")
            checked = TRUE if entity in root.entity.ancestors else is_a(user, entity)
            user.entity = entity
            step = Step(term.variable, path, user, False)
            cases = under((used, step, checked), just(Term(user, entity)))
            for derivation in derivations:
                cases += self._deriving(term, entity, derivation, derivations)
            return cases

        return SymbolicAggregate("BAG", members, Repeats.MERGED if twice else Repeats.NONE)

    def _deriving(
        self, term: Term, entity: Entity, derivation: Attribute, all_: list[Attribute]
    ) -> Value:
        """The instances that derive the attribute, and so refer to `term` with no triple."""
        assert derivation.code
        if derivation.code.tree != tree.Self():
            ((guard, user),) = extent(derivation.entity).members()
        elif derivation.entity in self._kinship.possible(term.type):
            guard = (is_a(term.variable, derivation.entity),)
            user = Term(term.variable, derivation.entity)
        else:
            return ()
        assert isinstance(user, Term)
        earlier = any_of(is_a(user.variable, d.entity) for d in all_[: all_.index(derivation)])
        value = self._translator.derived(just(user), derivation)
        refers = sets.has(sets.as_elements(value), just(term))
        return under((*guard, is_a(user.variable, entity), ~earlier, refers), just(user))

    def _anyhow(self, term: Term) -> SymbolicAggregate:
        """The instances that refer to `term` by any attribute: USEDIN with an empty role."""
        schema = self._kinship.schema
        spaces = dict.fromkeys(schema_iris.namespace(scope) for scope in schema.scopes)
        possible = self._kinship.possible(term.type)
        aliases = [
            property_of(attribute)
            for attribute in self._kinship.aliases
            if not possible.keys().isdisjoint(reachable(attribute.type))
        ]

        def members() -> Value:
            holder = Step(term.variable, _HOLDERS, Var("holder"), False)
            use = Use(holder.object, Var("property"), Var("user"))
            ours = any_of(
                test("STRSTARTS(STR(", use.property, "), ", Literal(s), ")") for s in spaces
            )
            guard = (holder, use, ours, ~one_of(use.property, aliases))
            return under(guard, just(Term(use.object, self._kinship.anything)))

        return SymbolicAggregate("BAG", members, Repeats.KEPT)
