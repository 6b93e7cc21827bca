"""The names that are visible inside one SCHEMA (ISO 10303-11, clauses 10 and 11)."""

from __future__ import annotations

from functools import cached_property

from steplift.step.express.model import Declaration, Enumeration, NamedType
from steplift.step.express.types import Aggregate, Generic, Type, TypeName


class Scope:
    """One SCHEMA ... END_SCHEMA, as a part of a compiled `Schema`."""

    def __init__(self, name: str, file: str, docs: dict[str, str]) -> None:
        self.name = name
        self.key = name.lower()
        self.file = file
        self.docs = docs
        """Tagged remarks by lower-case ``declaration[.member]``; the schema's own is under ''."""
        self.family = "other"
        """``arm``, ``mim`` or ``other``: it decides the namespace of the declarations."""
        self.imports: list[Scope] = []
        self.declared: dict[str, Declaration] = {}
        self.names: dict[str, Declaration] = {}
        """Declared and interfaced, by the lower-case name that they have here."""

    def lookup(self, name: str) -> Declaration | None:
        """The entity, type, constant, function or procedure of this lower-case name."""
        return self.names.get(name)

    def enumerations_with(self, item: str) -> list[Enumeration]:
        """The enumerations that list this lower-case item."""
        return self._items.get(item, [])

    @cached_property
    def _items(self) -> dict[str, list[Enumeration]]:
        """For each lower-case item, the enumerations here or in imported schemas that list it."""
        # An enumeration also arrives unnamed, as the type of an interfaced entity's attribute.
        scopes = [self]
        for scope in scopes:
            scopes.extend(other for other in scope.imports if other not in scopes)
        found: dict[str, list[Enumeration]] = {}
        for declaration in (d for scope in scopes for d in scope.declared.values()):
            if isinstance(declaration, Enumeration):
                for item in declaration.listed:
                    found.setdefault(item.lower(), []).append(declaration)
        return found

    def resolve(self, type_: Type) -> Type:
        """`type_` with its names looked up; one that names no type becomes `Generic`."""
        if isinstance(type_, TypeName):
            found = self.names.get(type_.name.lower())
            return found if isinstance(found, NamedType) else Generic()
        if isinstance(type_, Aggregate):
            return type_._replace(element=self.resolve(type_.element))
        return type_

    def __repr__(self) -> str:
        return f"<Scope {self.name}>"
