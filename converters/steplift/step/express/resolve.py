"""From syntax to a Schema: every name in a declaration is looked up."""

import hashlib
import re
from collections.abc import Sequence
from typing import NoReturn, TypeVar

from steplift.base.errors import StepliftError, located
from steplift.base.limits import MAX_INHERITANCE
from steplift.step.express import syntax
from steplift.step.express.interfaces import Finder, SchemaUnit, gather, share_names
from steplift.step.express.library import SchemaSource
from steplift.step.express.missing import loosen
from steplift.step.express.model import (
    Attribute,
    Choice,
    Combination,
    Constant,
    Declaration,
    DefinedType,
    Entity,
    Enumeration,
    Function,
    GlobalRule,
    NamedType,
    Rule,
    Select,
    UniqueRule,
    underlying,
)
from steplift.step.express.schema import Schema
from steplift.step.express.scope import Scope
from steplift.step.express.types import Aggregate, Generic, Type, TypeName, innermost

D = TypeVar("D", bound=Declaration)

_MERE_NAME = re.compile(r"(?:self\s*(?:\\\s*(\w+)\s*)?\.\s*)?(\w+)")


def resolve(top: SchemaSource, find: Finder) -> Schema:
    """Compile `top`, asking `find` for the schemas that it interfaces."""
    return _Resolver(gather(top, find)).run()


class _Resolver:
    def __init__(self, units: list[SchemaUnit]) -> None:
        self.units = units
        self.schema = Schema(units[0].scope)
        self.syntax: dict[Declaration, syntax.DeclarationSyntax] = {
            scope.declared[declared.name.name.lower()]: declared
            for source, scope in units
            for declared in source.syntax.declarations
        }
        self.needs: dict[Declaration, list[Declaration]] = {}
        """What each resolved declaration names, and so interfaces implicitly."""
        self.flaws: dict[Declaration, StepliftError] = {}
        """Errors that count only if the declaration turns out to be part of the model."""
        self.missing: dict[Declaration, list[str]] = {}

    def run(self) -> Schema:
        """Resolve all the declarations, and return the finished schema."""
        schema = self.schema
        schema.scopes = [scope for _, scope in self.units]
        schema.sources = {scope: source.syntax for source, scope in self.units}
        digests = " ".join(f"{source.key} {source.file.digest}" for source, _ in self.units)
        schema.digest = hashlib.sha256(digests.encode()).hexdigest()
        share_names(self.units, self.doubt)
        for declaration, declared in self.syntax.items():
            self.fill(declaration, declared)
        ordered = self.bases_first()
        entities = [(d, s) for d in ordered if isinstance(s := self.syntax[d], syntax.EntitySyntax)]
        for step in (self.link_redeclarations, self.link_other_members):
            for entity, declared in entities:
                assert isinstance(entity, Entity)
                step(entity, declared)
        self.select_model()
        if self.missing:
            loosen(schema, self.missing)
        return schema

    def doubt(self, scope: Scope, name: TypeName, cause: str) -> None:
        """Add a warning, at the position of `name`, to the schema."""
        self.schema.warnings.append(located(cause, scope.file, name.line, name.column))

    def flaw(self, owner: Declaration, name: TypeName, cause: str) -> None:
        """Note an error in a declaration. It is raised only if the model includes `owner`."""
        self.flaws.setdefault(owner, StepliftError(cause, owner.scope.file, name.line, name.column))

    def named_type(self, owner: Declaration, name: TypeName) -> NamedType | None:
        """Look up a type that `owner` needs. If it is undeclared, warn and return None."""
        found = owner.scope.lookup(name.name.lower())
        if isinstance(found, NamedType):
            self.needs[owner].append(found)
            return found
        # Modules of different editions do not quite fit, and long forms drop an empty SELECT.
        cause = f"the type {name.name} is not declared, so the values that use it are unchecked"
        self.doubt(owner.scope, name, cause)
        self.missing.setdefault(owner, []).append(name.name.lower())
        return None

    def data_type(self, owner: Declaration, type_: Type) -> Type:
        """A type with its names looked up. An undeclared one becomes GENERIC."""
        if isinstance(type_, TypeName):
            return self.named_type(owner, type_) or Generic()
        if isinstance(type_, Aggregate):
            return type_._replace(element=self.data_type(owner, type_.element))
        return type_

    def required(self, owner: Declaration, name: TypeName, kind: type[D]) -> D | None:
        """Look up a declaration that must be of `kind`; otherwise note a flaw and return None."""
        found = owner.scope.lookup(name.name.lower())
        if not isinstance(found, kind):
            self.flaw(owner, name, f"{name.name} is not a declared {kind.__name__.upper()}")
            return None
        self.needs[owner].append(found)
        return found

    def fill(self, owner: Declaration, declared: syntax.DeclarationSyntax) -> None:
        """Fill in an empty declaration from its syntax, looking up the types that it names."""
        self.needs[owner] = []
        if not isinstance(declared, syntax.ConstantSyntax):
            owner.rules = [Rule(owner, label, code) for label, code in declared.rules]
        if isinstance(owner, Choice) and isinstance(declared, syntax.ChoiceSyntax):
            owner.extensible = declared.extensible
            owner.base = self.required(owner, declared.base, type(owner)) if declared.base else None
        match owner, declared:
            case Entity() as entity, syntax.EntitySyntax():
                supertypes = (self.required(entity, n, Entity) for n in declared.supertypes)
                entity.supertypes = list(dict.fromkeys(filter(None, supertypes)))
                entity.attributes = [
                    Attribute(
                        entity,
                        a.name.name,
                        a.kind,
                        self.data_type(entity, a.type),
                        a.optional,
                        a.code,
                    )
                    for a in declared.attributes
                ]
            case DefinedType() as defined, syntax.DefinedSyntax():
                defined.underlying = self.data_type(defined, declared.underlying)
            case Select() as select, syntax.ChoiceSyntax():
                members = (self.named_type(select, name) for name in declared.listed)
                select.listed = list(dict.fromkeys(filter(None, members)))
            case Enumeration() as choice, syntax.ChoiceSyntax():
                choice.listed = [item.name for item in declared.listed]
            case Constant() as constant, syntax.ConstantSyntax():
                constant.type, constant.code = self.data_type(owner, declared.type), declared.code
            case Function() as function, syntax.AlgorithmSyntax():
                function.text = declared.text
                if isinstance(function, GlobalRule):
                    entities = (self.named_type(function, name) for name in declared.entities)
                    function.entities = tuple(e for e in entities if isinstance(e, Entity))

    def bases_first(self) -> list[Declaration]:
        """All declarations, each after those that it is built on. A circle is an error."""
        depths: dict[Declaration, int] = {}

        def visit(declaration: Declaration, path: tuple[Declaration, ...]) -> int:
            """Record and return a declaration's inheritance depth, visiting its bases first."""
            if declaration not in depths:
                if declaration in path or len(path) > MAX_INHERITANCE:
                    refuse(declaration, declaration in path)
                bases = _bases(declaration)
                depth = max([visit(base, (*path, declaration)) + 1 for base in bases], default=0)
                if depth > MAX_INHERITANCE:
                    refuse(declaration, False)
                depths[declaration] = depth
            return depths[declaration]

        def refuse(declaration: Declaration, circular: bool) -> NoReturn:
            """Raise the error for circular or too deep inheritance."""
            fault = "itself" if circular else f"more than {MAX_INHERITANCE} levels of others"
            name, line, column = self.syntax[declaration].name
            raise StepliftError(f"{name} is built on {fault}", declaration.scope.file, line, column)

        for declaration in self.syntax:
            visit(declaration, ())
        return list(depths)

    def attribute(self, owner: Entity, of: Entity, name: syntax.AttributeName) -> Attribute | None:
        """Look up an attribute of `of` or a supertype. If absent, note a flaw in `owner`."""
        holder = owner.scope.lookup(name.entity.name.lower()) if name.entity else of
        if name.entity and holder is None:
            holder = next((a for a in of.ancestors if a.key == name.entity.name.lower()), None)
        if not isinstance(holder, Entity) or holder not in of.ancestors:
            assert name.entity
            self.flaw(owner, name.entity, f"{name.entity.name} is not a supertype of {of.name}")
            return None
        found = holder.visible.get(name.name.name.lower())
        if found is None:
            self.flaw(owner, name.name, f"{holder.name} has no attribute {name.name.name}")
        return found

    def link_redeclarations(self, entity: Entity, declared: syntax.EntitySyntax) -> None:
        """Link each redeclared attribute to its original, and note duplicates as flaws."""
        seen = set()
        for attribute, written in zip(entity.attributes, declared.attributes, strict=True):
            if written.redeclares:
                original = self.attribute(entity, entity, written.redeclares)
                if original and original.entity is entity:
                    self.flaw(entity, written.name, f"{entity.name} is not a supertype of itself")
                else:
                    attribute.redeclares = original
            elif attribute.key in seen:
                self.flaw(entity, written.name, f"{attribute.qualified} is declared twice")
            else:
                seen.add(attribute.key)

    def link_other_members(self, entity: Entity, declared: syntax.EntitySyntax) -> None:
        """Resolve an entity's inverse attributes, renaming DERIVEs and UNIQUE rules."""
        for attribute, written in zip(entity.attributes, declared.attributes, strict=True):
            if written.inverts:
                type_ = attribute.type
                user = underlying(type_.element if isinstance(type_, Aggregate) else type_)
                if isinstance(user, Entity):
                    attribute.inverts = self.attribute(entity, user, written.inverts)
                elif not isinstance(user, Generic):
                    self.flaw(
                        entity, written.name, "an inverse attribute must have an entity as its type"
                    )
            elif attribute.code and not attribute.redeclares:
                attribute.mirrors = _mirrored(attribute, attribute.code.text)
        for label, names in declared.unique:
            attributes = (self.attribute(entity, entity, name) for name in names)
            entity.unique.append(UniqueRule(entity, label, tuple(filter(None, attributes))))

    def interfaced(self) -> set[Declaration]:
        """The top schema's public types, and every declaration that they need."""
        top_source, top = self.units[0]
        pending: list[Declaration] = [
            declaration
            for key, declaration in top.names.items()
            if isinstance(declaration, NamedType) and key not in top_source.syntax.private
        ]
        kept = set(pending)
        for declaration in pending:
            fresh = [need for need in dict.fromkeys(self.needs[declaration]) if need not in kept]
            kept.update(fresh)
            pending += fresh
        return kept

    def select_model(self) -> None:
        """Keep what the top schema interfaces, explicitly or implicitly (11.4)."""
        schema, (_, top) = self.schema, self.units[0]
        kept = self.interfaced()
        for declaration in self.syntax:
            if isinstance(declaration, GlobalRule):
                if declaration.scope is top or (
                    declaration.entities and kept.issuperset(declaration.entities)
                ):
                    self.admit(declaration)
            elif declaration in kept or declaration.scope is top:
                self.admit(declaration, listed=declaration in kept)
        schema.keywords = schema.entities | {
            key: entity
            for key, entity in top.names.items()
            if entity in kept and isinstance(entity, Entity)
        }
        schema.type_keywords = schema.types | {
            key: type_
            for key, type_ in top.names.items()
            if type_ in kept and isinstance(type_, DefinedType | Select | Enumeration)
        }
        for source, scope in self.units:
            heads = (
                d.constraint
                for d in source.syntax.declarations
                if isinstance(d, syntax.EntitySyntax)
                and (d.constraint.abstract or d.constraint.expression)
            )
            for constraint in (*heads, *source.syntax.constraints):
                self.constrain(scope, constraint, kept)

    def admit(self, declaration: Declaration, listed: bool = True) -> None:
        """Raise a declaration's flaw, if any; then add it to the schema if it is `listed`."""
        if declaration in self.flaws:
            raise self.flaws[declaration]
        _relabel_twins(declaration)
        if not listed:
            return
        if isinstance(declaration, GlobalRule):
            self.schema.global_rules.append(declaration)
        elif isinstance(declaration, Entity):
            self.enter(self.schema.entities, declaration)
            for supertype in declaration.supertypes:
                supertype.subtypes.append(declaration)
        elif isinstance(declaration, DefinedType | Select | Enumeration):
            self.enter(self.schema.types, declaration)
        if isinstance(declaration, Choice) and declaration.base:
            declaration.base.extensions.append(declaration)

    def enter(self, table: dict[str, D], declaration: D) -> None:
        """Add a declaration to `table` by name, or as ``schema.name`` if the name is taken."""
        twin = table.setdefault(declaration.key, declaration)
        if twin is not declaration:
            table[f"{declaration.scope.key}.{declaration.key}"] = declaration
            if self.schema.top.family != "other":
                cause = f"{declaration.name} is also declared in {twin.scope.name}"
                self.doubt(declaration.scope, self.syntax[declaration].name, cause)

    def constrain(
        self, scope: Scope, constraint: syntax.ConstraintSyntax, kept: set[Declaration]
    ) -> None:
        """Apply a subtype constraint to its supertype, leaving out entities not in `kept`."""

        def entity(name: TypeName) -> Entity | None:
            """Look up an entity; None if it is not kept or, with a warning, not declared."""
            found = scope.lookup(name.name.lower())
            if not isinstance(found, Entity):
                self.doubt(scope, name, f"the entity {name.name} is not declared")
                return None
            return found if found in kept else None

        def combine(term: syntax.CombinationSyntax | TypeName) -> Combination | Entity | None:
            """Resolve a supertype expression, dropping the entities that are not kept."""
            if isinstance(term, TypeName):
                return entity(term)
            operands = tuple(dict.fromkeys(filter(None, map(combine, term.operands))))
            if len(operands) < 2:
                return operands[0] if operands else None
            return Combination(term.operator, operands)

        if supertype := entity(constraint.entity):
            supertype.abstract = supertype.abstract or constraint.abstract
            if covering := tuple(filter(None, map(entity, constraint.total_over))):
                supertype.total_over.append(covering)
                self.schema.constrainers[covering] = scope
            combination = combine(constraint.expression) if constraint.expression else None
            if isinstance(combination, Combination):
                supertype.constraints.append(combination)
                self.schema.constrainers[combination] = scope


def _bases(declaration: Declaration) -> Sequence[Declaration]:
    """The declarations that one is directly built on: its supertypes or its base type."""
    if isinstance(declaration, Entity):
        return declaration.supertypes
    if isinstance(declaration, Select | Enumeration):
        return [declaration.base] if declaration.base else []
    if isinstance(declaration, DefinedType):
        base = innermost(declaration.underlying)
        return [base] if isinstance(base, DefinedType) else []
    return []


def _mirrored(attribute: Attribute, code: str) -> Attribute | None:
    """The explicit attribute that a DERIVE expression merely names, if it does only that."""
    if match := _MERE_NAME.fullmatch(code.lower()):
        holder = attribute.entity.scope.lookup(match[1]) if match[1] else attribute.entity
        if isinstance(holder, Entity) and holder in attribute.entity.ancestors:
            original = holder.visible.get(match[2])
            if original and original.kind == "explicit":
                return original
    return None


def _relabel_twins(declaration: Declaration) -> None:
    """Make repeated rule labels unique: the second WR1 becomes WR1_2."""
    unique = declaration.unique if isinstance(declaration, Entity) else []
    taken: dict[str, int] = {}
    for rule in (*unique, *declaration.rules):
        taken[rule.label.lower()] = times = taken.get(rule.label.lower(), 0) + 1
        if times > 1:
            rule.label = f"{rule.label}_{times}"
