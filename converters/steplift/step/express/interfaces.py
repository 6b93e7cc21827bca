"""Gathering the schemas that one interfaces, and the names that each sees (clause 11)."""

from collections.abc import Callable
from typing import NamedTuple

from steplift.base.errors import StepliftError
from steplift.step.express import syntax
from steplift.step.express.families import family
from steplift.step.express.library import SchemaSource
from steplift.step.express.model import (
    Constant,
    Declaration,
    DefinedType,
    Entity,
    Enumeration,
    Function,
    GlobalRule,
    NamedType,
    Select,
)
from steplift.step.express.scope import Scope
from steplift.step.express.types import TypeName

Finder = Callable[[str], SchemaSource | None]
Doubt = Callable[[Scope, TypeName, str], None]


class SchemaUnit(NamedTuple):
    source: SchemaSource
    scope: Scope


def gather(top: SchemaSource, find: Finder) -> list[SchemaUnit]:
    """`top` and all the schemas that it reaches, each with its declarations, still empty."""
    units = [_unit(top)]
    by_key = {top.key: units[0]}
    for source, scope in units:
        for interface in source.syntax.interfaces:
            name, line, column = interface.schema
            if name.lower() not in by_key:
                beside = (SchemaSource(other, source.file) for other in source.file.schemas)
                found = next((s for s in beside if s.key == name.lower()), None)
                found = found or find(name.lower())
                if found is None:
                    cause = f"the schema {name} is not among the files given; add its file"
                    raise StepliftError(cause, scope.file, line, column)
                by_key[found.key] = _unit(found)
                units.append(by_key[found.key])
            if (imported := by_key[name.lower()].scope) not in scope.imports:
                scope.imports.append(imported)
    _assign_families(units)
    return units


def _unit(source: SchemaSource) -> SchemaUnit:
    """A schema with a new scope of empty declarations. A name declared twice is an error."""
    scope = Scope(source.syntax.name.name, source.file.path, source.syntax.docs)
    for declared in source.syntax.declarations:
        name, line, column = declared.name
        if earlier := scope.declared.get(name.lower()):
            cause = f"{name} is already declared on line {earlier.line}"
            raise StepliftError(cause, scope.file, line, column)
        scope.declared[name.lower()] = _kind_of(declared)(name, scope, line)
    scope.names = dict(scope.declared)
    return SchemaUnit(source, scope)


def _kind_of(declared: syntax.DeclarationSyntax) -> type[Declaration]:
    """The model class, such as `Entity`, for a parsed declaration."""
    if isinstance(declared, syntax.EntitySyntax):
        return Entity
    if isinstance(declared, syntax.ChoiceSyntax):
        return Select if declared.select else Enumeration
    if isinstance(declared, syntax.AlgorithmSyntax):
        return GlobalRule if declared.entities else Function
    return DefinedType if isinstance(declared, syntax.DefinedSyntax) else Constant


def _assign_families(units: list[SchemaUnit]) -> None:
    """Set each scope's family (arm, mim or other) from its name, content or users."""
    top = units[0].scope
    for _, scope in units:
        scope.family = family(scope.name)
        # Every STEP protocol holds the application context, whatever it is called.
        if {"application_context", "application_context_element"} <= scope.declared.keys():
            scope.family = "mim"
    # The integrated resources have no mark of their own: they go with those who use them.
    users = [scope for _, scope in units if scope.family == "mim"]
    users += [scope for _, scope in units if scope.family == "arm"]
    for user in users:
        pending = [user]
        for scope in pending:
            for other in scope.imports:
                if other.family == "other" and other is not top:
                    other.family = user.family
                    pending.append(other)
    if top.family == "other" and top.key.endswith("_schema") and users:
        top.family = users[0].family


def _usable(
    units: list[SchemaUnit], offered: dict[str, dict[str, Declaration]]
) -> dict[str, dict[str, NamedType]]:
    """The types that each schema declares or USEs, directly or through other schemas."""
    usable = {
        key: {name: item for name, item in offer.items() if isinstance(item, NamedType)}
        for key, offer in offered.items()
    }
    ordered = _imports_first(units)
    changed = True
    while changed:
        changed = False
        for source, scope in ordered:
            own = usable[scope.key]
            before = len(own)
            for interface in source.syntax.interfaces:
                if interface.use:
                    offer = usable[interface.schema.name.lower()]
                    if interface.items:
                        items = ((alias, item.name.lower()) for item, alias in interface.items)
                        offer = {alias: offer[name] for alias, name in items if name in offer}
                    own = offer | own
            usable[scope.key] = own
            changed = changed or len(own) > before
    return usable


def share_names(units: list[SchemaUnit], doubt: Doubt) -> None:
    """Fill each scope with what it interfaces. Schemas may interface each other in a circle."""
    # What is declared or USEd can be passed on; what is only REFERENCEd cannot.
    offered: dict[str, dict[str, Declaration]] = {
        scope.key: {
            key: declared
            for key, declared in scope.declared.items()
            if key not in source.syntax.private and not isinstance(declared, GlobalRule)
        }
        for source, scope in units
    }
    usable = _usable(units, offered)
    for source, scope in units:
        names: dict[str, Declaration] = {}
        for interface in reversed(source.syntax.interfaces):
            key = interface.schema.name.lower()
            if not interface.items and not interface.use:
                names |= usable[key] | offered[key]
            for item, alias in interface.items:
                name = item.name.lower()
                if found := offered[key].get(name) or usable[key].get(name):
                    names[alias] = found
                else:
                    doubt(scope, item, f"{interface.schema.name} has no {item.name}")
        scope.names = names | usable[scope.key] | scope.declared


def _imports_first(units: list[SchemaUnit]) -> list[SchemaUnit]:
    """The units ordered so that each follows those that it imports, except in a cycle."""
    by_scope = {unit.scope: unit for unit in units}
    ordered: list[SchemaUnit] = []
    seen = {units[0].scope}
    stack = [(units[0].scope, iter(units[0].scope.imports))]
    while stack:
        following = next((scope for scope in stack[-1][1] if scope not in seen), None)
        if following is None:
            ordered.append(by_scope[stack.pop()[0]])
        else:
            seen.add(following)
            stack.append((following, iter(following.imports)))
    return ordered
