"""Declarations as parsed, with names unresolved. This is the form that the cache holds."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

from steplift.step.express.types import Code, Type, TypeName


class Clause(NamedTuple):
    """One rule of a WHERE."""

    label: str
    code: Code


class AttributeName(NamedTuple):
    """``name``, ``SELF\\entity.name`` or, after FOR, ``entity.name``."""

    entity: TypeName | None
    name: TypeName


class AttributeSyntax(NamedTuple):
    kind: str
    name: TypeName
    redeclares: AttributeName | None
    type: Type
    optional: bool = False
    code: Code | None = None
    inverts: AttributeName | None = None


class CombinationSyntax(NamedTuple):
    operator: str
    operands: tuple[CombinationSyntax | TypeName, ...]


class ConstraintSyntax(NamedTuple):
    """A SUBTYPE_CONSTRAINT, or what an entity's own head says."""

    entity: TypeName
    abstract: bool
    total_over: tuple[TypeName, ...]
    expression: CombinationSyntax | TypeName | None


class EntitySyntax(NamedTuple):
    name: TypeName
    constraint: ConstraintSyntax
    supertypes: tuple[TypeName, ...]
    attributes: tuple[AttributeSyntax, ...]
    unique: tuple[tuple[str, tuple[AttributeName, ...]], ...]
    rules: tuple[Clause, ...]


class DefinedSyntax(NamedTuple):
    name: TypeName
    underlying: Type
    rules: tuple[Clause, ...]


class ChoiceSyntax(NamedTuple):
    """A SELECT or an ENUMERATION."""

    name: TypeName
    select: bool
    extensible: bool
    base: TypeName | None
    listed: tuple[TypeName, ...]
    rules: tuple[Clause, ...]


class ConstantSyntax(NamedTuple):
    name: TypeName
    type: Type
    code: Code


class AlgorithmSyntax(NamedTuple):
    """A FUNCTION, a PROCEDURE or, if it has `entities`, a RULE."""

    name: TypeName
    text: str
    entities: tuple[TypeName, ...]
    rules: tuple[Clause, ...]


DeclarationSyntax: TypeAlias = (
    EntitySyntax | DefinedSyntax | ChoiceSyntax | ConstantSyntax | AlgorithmSyntax
)


class Interface(NamedTuple):
    """USE FROM or REFERENCE FROM."""

    use: bool
    schema: TypeName
    items: tuple[tuple[TypeName, str], ...]
    """Each item with its name here; none means all."""


class SchemaSyntax(NamedTuple):
    name: TypeName
    interfaces: list[Interface]
    declarations: list[DeclarationSyntax]
    private: set[str]
    """Entities and types declared inside an algorithm: known to code, but no part of the model."""
    constraints: list[ConstraintSyntax]
    docs: dict[str, str]
    mentions: dict[str, list[tuple[str, int, int]]]
    """For each declaration, the outside names that its code uses, with line and column."""
