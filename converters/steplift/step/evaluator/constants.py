"""A schema's constants as values in a file: ``@PI`` and ``#ORIGIN`` (ISO 10303-21, 6.4.4)."""

from __future__ import annotations

from steplift.step.express.model import Constant, Entity, underlying
from steplift.step.express.schema import Schema
from steplift.step.p21.population import NO_VALUE, Named, Population


def constant_named(schema: Schema, name: Named) -> Constant | None:
    found = (scope.lookup(name[1:].lower()) for scope in schema.scopes)
    return next((declared for declared in found if isinstance(declared, Constant)), None)


def name_fault(schema: Schema, population: Population, name: Named) -> str | None:
    """Why an ``@`` or ``#`` name is invalid, as the end of a sentence; None if it is valid."""
    if name[1:].isdigit():
        known = name == NO_VALUE or f"@{name[1:].lstrip('0')}" in population.references
        return None if known else "which the REFERENCE section lacks"
    constant = constant_named(schema, name)
    if constant is None:
        return f"and {schema.name} has no such constant"
    if name[0] == "@" and isinstance(underlying(constant.type), Entity):
        return f"but an entity constant is written #{name[1:]}"
    return None
