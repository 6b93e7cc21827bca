"""Checking a mapping file against the MIM and the ARM that it joins."""

from __future__ import annotations

from collections.abc import Collection
from difflib import get_close_matches
from typing import NamedTuple

from steplift.base.errors import StepliftError
from steplift.step.express.model import (
    Attribute,
    Entity,
    Enumeration,
    NamedType,
    Select,
    leaves_of,
    underlying,
)
from steplift.step.express.schema import Schema
from steplift.step.express.types import Aggregate, Generic, Simple, Type
from steplift.step.mapping.classify import admitted
from steplift.step.mapping.paths import as_text
from steplift.step.mapping.tree import (
    AttributeClause,
    Back,
    Branches,
    Constant,
    Constraint,
    EntityClause,
    Equals,
    Is,
    Mapped,
    Mapping,
    Path,
    PathLiteral,
    Read,
    RepeatedPath,
    Step,
    heads,
)
from steplift.step.mapping.values import convert
from steplift.step.p21.population import Enum

Here = list[Type]
"""The types that a path may stand on. `Generic` is for one that is not known."""

_UNKNOWN: Here = [Generic()]
_MOST_FAULTS = 100


class MappingFault(NamedTuple):
    error: StepliftError
    edition: bool
    """The path may suit another MIM schema than this one."""
    clause: EntityClause | None


class _MisfitError(Exception):
    def __init__(self, cause: str, at: int, edition: bool = True) -> None:
        self.cause, self.at, self.edition = cause, at, edition


def faults(
    mapping: Mapping, mim: Schema, arm: Schema, derived: Collection[str]
) -> list[MappingFault]:
    """The first fault of each path. `derived` names the attributes that have DERIVE clauses."""
    checker = _Checker(mim, arm, derived)
    found: list[MappingFault] = []
    parts: list[tuple[EntityClause | None, AttributeClause | None]]
    parts = [(None, attribute) for attribute in mapping.derived]
    for entity in mapping.entities:
        parts.append((entity, None))
        if entity.name in arm.entities:
            parts += [(entity, attribute) for attribute in entity.attributes]
    for clause, attribute in parts:
        if len(found) == _MOST_FAULTS:
            cause = f"after {_MOST_FAULTS} faults, the rest of the file is not checked"
            return [*found, MappingFault(StepliftError(cause, mapping.source.file), True, None)]
        try:
            if clause and attribute:
                checker.attribute(clause, attribute)
            elif clause:
                checker.entity(clause)
            elif attribute:
                _Checker(mim, arm, ()).path(attribute.path, _UNKNOWN)
        except _MisfitError as fault:
            found.append(
                MappingFault(mapping.source.error(fault.cause, fault.at), fault.edition, clause)
            )
    return found


class _Checker:
    def __init__(self, mim: Schema, arm: Schema, derived: Collection[str]) -> None:
        self.mim, self.arm, self.derived = mim, arm, derived

    def entity(self, clause: EntityClause) -> None:
        """Check that a clause names an ARM entity, and that its path is valid in the MIM."""
        if clause.name not in self.arm.entities:
            cause = _missing(self.arm.name, "entity", clause.name, self.arm.entities)
            raise _MisfitError(cause, clause.at, False)
        names = heads(clause.path)
        if clause.path and (not names or any(name in self.mim.types for name in names)):
            raise _MisfitError("the path must start with a MIM entity", clause.path[0].at, False)
        self.path(clause.path, _UNKNOWN)

    def attribute(self, clause: EntityClause, given: AttributeClause) -> None:
        """Check an attribute's clause, and that its path ends on a type that it can hold."""
        entity = self.arm.entities[clause.name]
        attribute = self._arm_attribute(entity, given)
        earlier = clause.attributes[: clause.attributes.index(given)]
        if any(other.name == given.name for other in earlier):
            cause = f"{attribute.name} has a path already; write (one) (other) for both"
            raise _MisfitError(cause, given.at, False)
        type_ = underlying(attribute.type)
        if given.each and (isinstance(type_, Aggregate) or any(other.each for other in earlier)):
            cause = "EACH is for one attribute of an entity, which holds a single value"
            raise _MisfitError(cause, given.at, False)
        starts: Here = [self.mim.entities.get(name) or Generic() for name in heads(clause.path)]
        wanted = type_.element if isinstance(type_, Aggregate) else attribute.type
        ends = self.path(given.path, starts or _UNKNOWN)
        if not any(_sorts(end) & _sorts(wanted) for end in ends):
            cause = (
                f"the path ends on {_named(ends)}, but {attribute.name} holds {_named([wanted])}"
            )
            raise _MisfitError(cause, given.at)
        for literal in _last_literals(given.path):
            if convert(literal.value, wanted, lambda name: []) is None:
                cause = f"{attribute.name} holds {_named([wanted])}, not {literal.value!r}"
                raise _MisfitError(cause, literal.at, False)

    def _arm_attribute(self, entity: Entity, given: AttributeClause) -> Attribute:
        """The ARM attribute that a clause names. It must exist and be able to take a path."""
        attribute = entity.visible.get(given.name)
        if attribute is None:
            cause = _missing(entity.name, "attribute", given.name, entity.visible)
            raise _MisfitError(cause, given.at, False)
        if attribute.kind != "explicit" and not attribute.mirrors:
            cause = f"{attribute.qualified} is {attribute.kind}, so it takes no path"
            raise _MisfitError(cause, given.at, False)
        return attribute

    def path(self, path: Path, here: Here) -> Here:
        """Check a path that starts on the types `here`, and return the types that it can end on."""
        for step in path:
            here = self._step(step, here)
        return here

    def _step(self, step: Step, here: Here) -> Here:
        """Check one step from the types `here`, and return the types that it leads to."""
        match step:
            case Is():
                return [self._is(step, here)]
            case Read():
                owner = self._is(Is(step.name, "", step.at), here)
                return [self._member(step, self._attribute(step).type if step.attribute else owner)]
            case Back():
                attribute = self._attribute(step)
                if attribute.kind != "explicit" and not attribute.mirrors:
                    cause = f"{attribute.qualified} is {attribute.kind}: '<-' cannot follow it"
                    raise _MisfitError(cause, step.at)
                target = self._member(step, attribute.type)
                if "entity" not in _sorts(target) or not any(_meet(t, target) for t in here):
                    cause = f"{attribute.qualified} cannot refer to {_named(here)}"
                    raise _MisfitError(cause, step.at)
                return [self.mim.entities[step.name]]
            case Equals():
                if not any(_can_equal(type_, step.value) for type_ in here):
                    raise _MisfitError(f"{_named(here)} is never {step.value!r}", step.at)
            case PathLiteral():
                return [Simple("STRING" if isinstance(step.value, str) else "NUMBER")]
            case Mapped():
                type_ = self.arm.entities.get(step.name) or self.arm.types.get(step.name)
                if type_ is None or not isinstance(underlying(type_), Entity | Select):
                    cause = _missing(
                        self.arm.name, "entity or SELECT", step.name, self.arm.entities
                    )
                    raise _MisfitError(cause, step.at, False)
                if not any("entity" in _sorts(type_) for type_ in here):
                    raise _MisfitError(f"{_named(here)} is not an instance", step.at)
            case Constraint():
                self.path(step.path, here)
            case RepeatedPath():
                return list(dict.fromkeys(here + self.path(step.path, here)))
            case Branches():
                ends = [end for path in step.paths for end in self.path(path, here)]
                return [Simple("STRING")] if step.kind == "+" else list(dict.fromkeys(ends))
        return here

    def _is(self, step: Is, here: Here) -> NamedType:
        """The MIM type that a step names, checked against `here` by the step's operator."""
        type_ = self.mim.entities.get(step.name) or self.mim.types.get(step.name)
        if type_ is None:
            known = [*self.mim.entities, *self.mim.types]
            raise _MisfitError(_missing(self.mim.name, "entity or type", step.name, known), step.at)
        holds, complaint = _RELATIONS.get(step.operator, (_meet, "can never be"))
        if not any(isinstance(current, Generic) or holds(current, type_) for current in here):
            raise _MisfitError(f"{_named(here)} {complaint} {type_.name}", step.at)
        return type_

    def _attribute(self, step: Read | Back) -> Attribute:
        """The MIM attribute that a step names. A derived one needs a DERIVE clause."""
        entity = self.mim.entities.get(step.name)
        if entity is None:
            cause = _missing(self.mim.name, "entity", step.name, self.mim.entities)
            raise _MisfitError(cause, step.at)
        attribute = entity.visible.get(step.attribute)
        if attribute is None:
            cause = _missing(entity.name, "attribute", step.attribute, entity.visible)
            raise _MisfitError(cause, step.at)
        derived = attribute.kind == "derived" and not attribute.mirrors
        if derived and step.attribute not in self.derived:
            cause = f"{attribute.qualified} is derived, and no DERIVE clause gives its path"
            raise _MisfitError(cause, step.at)
        return attribute

    def _member(self, step: Read | Back, type_: Type) -> Type:
        """The type of what a step reaches: the members of an aggregate, else the value."""
        inner = underlying(type_)
        if isinstance(inner, Aggregate):
            return inner.element
        if step.member is None or isinstance(inner, Generic):
            return type_
        for leaf in leaves_of(inner):
            if isinstance(aggregate := underlying(leaf), Aggregate):
                return aggregate.element
        name = f"{step.name}.{step.attribute}".rstrip(".")
        raise _MisfitError(f"{name} is not an aggregate, so it takes no index", step.at)


def _missing(owner: str, sort: str, name: str, known: Collection[str]) -> str:
    """The message that `owner` has no such name, with a close match as a suggestion."""
    close = get_close_matches(name, [k for k in known if k[:2] == name[:2]], 1, 0.8)
    return f"{owner} has no {sort} {name}{f'; did you mean {close[0]}?' if close else ''}"


def _named(types: Here) -> str:
    """The names of the types, joined by "or" for a message."""
    names = (getattr(t, "name", None) or getattr(t, "kind", "any value") for t in types)
    return " or ".join(map(str, names))


def _sorts(type_: Type) -> set[str]:
    """Whether the values of a type are instances, plain values, or either."""
    leaves = leaves_of(type_)
    if not leaves or admitted(type_) is None:
        return {"entity", "value"}
    return {"entity" if isinstance(leaf, Entity) else "value" for leaf in leaves}


def _meet(one: Type, other: Type) -> bool:
    """Whether something can be of both types."""
    if one is other or not leaves_of(one) or not leaves_of(other):
        return True
    for first in leaves_of(one):
        for second in leaves_of(other):
            if isinstance(first, Generic) or isinstance(second, Generic):
                return True
            if isinstance(first, Entity) and isinstance(second, Entity):
                family = {a for subtype in first.descendants for a in subtype.ancestors}
                if not family.isdisjoint(second.ancestors):
                    return True
            elif underlying(first) == underlying(second):
                return True
    return False


def _below(one: Type, other: Type) -> bool:
    """Whether `one`, or a member of it, is a subtype of `other` or of a member of that."""
    ancestors = {a for leaf in leaves_of(one) if isinstance(leaf, Entity) for a in leaf.ancestors}
    return not ancestors.isdisjoint(leaves_of(other))


def _extends(extension: Type, base: Type) -> bool:
    """Whether a SELECT or ENUMERATION is BASED_ON `base`, directly or indirectly."""
    current = underlying(extension)
    while isinstance(current, Select | Enumeration) and current.base:
        current = current.base
        if current is underlying(base):
            return True
    return False


_RELATIONS = {
    "<=": (_below, "is not a subtype of"),
    "=>": (lambda one, other: _below(other, one), "is not a supertype of"),
    "<*": (_extends, "does not extend"),
    "*>": (lambda one, other: _extends(other, one), "is not extended by"),
}


def _can_equal(type_: Type, value: Constant) -> bool:
    """Whether a value of this type could equal the constant."""
    for leaf in map(underlying, leaves_of(type_)):
        if isinstance(leaf, Enumeration):
            if (as_text(value) or "").lower().replace(" ", "_") in leaf.items:
                return True
        elif isinstance(leaf, Simple):
            if leaf.kind in ("BOOLEAN", "LOGICAL"):
                fits = type(value) is Enum and value in ("T", "F", "U")
            else:
                fits = isinstance(value, str) == (leaf.kind in ("STRING", "BINARY"))
            if fits:
                return True
        elif isinstance(leaf, Generic):
            return True
    return False


def _last_literals(path: Path) -> list[PathLiteral]:
    """The literals that a path ends on, in any of its alternative branches."""
    last = path[-1] if path else None
    if isinstance(last, Branches) and last.kind != "+":
        return [literal for branch in last.paths for literal in _last_literals(branch)]
    return [last] if isinstance(last, PathLiteral) else []
