"""A compiled schema: one SCHEMA with all that it interfaces."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

from steplift.step.express.layout import Layout
from steplift.step.express.model import (
    Attribute,
    Declaration,
    DefinedType,
    Entity,
    Enumeration,
    GlobalRule,
    NamedType,
    Rule,
    Select,
    UniqueRule,
    underlying,
)
from steplift.step.express.scope import Scope
from steplift.step.express.syntax import SchemaSyntax


class Schema:
    """What the generators, the lifter, the mapping engine and the evaluator all work from."""

    def __init__(self, top: Scope) -> None:
        self.top = top
        self.name = top.name
        self.scopes: list[Scope] = [top]
        """Every SCHEMA that takes part."""
        self.sources: dict[Scope, SchemaSyntax] = {}
        self.entities: dict[str, Entity] = {}
        """By lower-case name, in the order declared."""
        self.types: dict[str, DefinedType | Enumeration | Select] = {}
        self.global_rules: list[GlobalRule] = []
        self.constrainers: dict[object, Scope] = {}
        """The SCHEMA that states each of an entity's `constraints` and `total_over`."""
        self.keywords: dict[str, Entity] = {}
        """`entities`, and also their short names and the names that USE ... AS gives them."""
        self.type_keywords: dict[str, DefinedType | Enumeration | Select] = {}
        """`types`, and also the names that USE ... AS and REFERENCE ... AS give them."""
        self.open_selects: frozenset[Select] = frozenset()
        """Those that admit an undeclared type, and so more than their `members`."""
        self.digest = ""
        """A hash of the text of all the files."""
        self.warnings: list[str] = []
        """Flaws in the text that did not stop the compiler, each with its place."""
        self._layouts: dict[object, Layout] = {}

    @property
    def family(self) -> str:
        """``arm``, ``mim`` or ``other``."""
        return self.top.family

    def layout(
        self,
        keywords: tuple[str, ...],
        counts: tuple[int, ...] | None = None,
        complex_: bool = False,
    ) -> Layout:
        """The layout of records with these keywords and counts; with no counts, the right ones."""
        key = (keywords, counts, complex_)
        if key not in self._layouts:
            self._layouts[key] = Layout(self.keywords, keywords, counts, complex_)
        return self._layouts[key]

    def all_rules(self) -> Iterator[Rule | UniqueRule]:
        """Every WHERE clause of a type, entity or global rule, and every UNIQUE rule, once."""
        for type_ in self.types.values():
            yield from type_.rules
        for entity in self.entities.values():
            yield from entity.unique
            yield from entity.rules
        for rule in self.global_rules:
            yield from rule.rules

    def type_named(self, text: str) -> NamedType | None:
        """The type that a string such as ``'SCHEMA.PRODUCT'`` means in a test on TYPEOF.

        A prefix that names no schema here is passed over: long forms keep such leftovers.
        """
        prefix, _, name = text.lower().rpartition(".")
        if not prefix or "." in prefix:
            return None
        scope = self._scopes.get(prefix)
        found = (scope and scope.lookup(name)) or self.entities.get(name) or self.types.get(name)
        return found if isinstance(found, NamedType) else None

    def role_named(self, text: str) -> tuple[Entity, Attribute] | None:
        """The entity and attribute that USEDIN's ``'SCHEMA.ENTITY.ATTRIBUTE'`` means."""
        owner, _, name = text.lower().rpartition(".")
        entity = self.type_named(owner)
        if isinstance(entity, Entity) and name in entity.visible:
            return entity, entity.visible[name]
        return None

    def selects_over(self, type_: NamedType) -> tuple[Select | DefinedType, ...]:
        """The SELECTs, and other names for them, that admit `type_` itself at any depth."""
        found: list[Select | DefinedType] = list(self._containers.get(type_, ()))
        for container in found:
            found.extend(c for c in self._containers.get(container, ()) if c not in found)
        return tuple(found)

    @cached_property
    def _scopes(self) -> dict[str, Scope]:
        return {scope.key: scope for scope in self.scopes}

    @cached_property
    def _containers(self) -> dict[Declaration, list[Select | DefinedType]]:
        """For each type, the SELECTs that have it as a member and, for a SELECT, its aliases."""
        found: dict[Declaration, list[Select | DefinedType]] = {}
        for type_ in self.types.values():
            if isinstance(type_, Select):
                for member in type_.members:
                    found.setdefault(member, []).append(type_)
            elif isinstance(type_, DefinedType) and isinstance(underlying(type_), Select):
                assert isinstance(type_.underlying, Declaration)
                found.setdefault(type_.underlying, []).append(type_)
        return found

    def __repr__(self) -> str:
        return f"<Schema {self.name}: {len(self.entities)} entities, {len(self.types)} types>"
