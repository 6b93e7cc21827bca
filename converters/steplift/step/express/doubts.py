"""Flaws that leave a schema usable: unknown names in code, and doubtful redeclarations."""

from collections.abc import Iterator

from steplift.base.errors import located
from steplift.step.express import syntax
from steplift.step.express.model import Entity, Enumeration, Select, underlying
from steplift.step.express.schema import Schema
from steplift.step.express.scope import Scope
from steplift.step.express.standard import BUILT_IN_FUNCTIONS, BUILT_IN_PROCEDURES
from steplift.step.express.types import Aggregate, Generic, Simple, Type
from steplift.step.express.unparse import type_text

_WIDER = {
    "INTEGER": ("REAL", "NUMBER"),
    "REAL": ("NUMBER",),
    "BOOLEAN": ("LOGICAL",),
    "SET": ("BAG",),
}


def doubts(schema: Schema, scope: Scope) -> list[str]:
    """Warnings of undeclared names and doubtful types in one SCHEMA, each with its position."""
    found = sorted([*_unknown_names(schema, scope), *_doubtful_types(schema, scope)])
    return [located(cause, scope.file, line, column) for line, column, cause in found]


def _unknown_names(schema: Schema, scope: Scope) -> Iterator[tuple[int, int, str]]:
    """The line, column and message for each undeclared name that the scope's code uses."""
    for key, mentions in schema.sources[scope].mentions.items():
        owner = scope.declared[key]
        known = BUILT_IN_FUNCTIONS | BUILT_IN_PROCEDURES
        if isinstance(owner, Entity):
            known |= {*owner.visible, *(ancestor.key for ancestor in owner.ancestors)}
        for name, line, column in mentions:
            if not (name in known or scope.lookup(name) or scope.enumerations_with(name)):
                yield line, column, f"{owner.name} uses {name}, which is not declared"


def _doubtful_types(schema: Schema, scope: Scope) -> Iterator[tuple[int, int, str]]:
    """The line, column and message for each unsound BASED_ON or attribute redeclaration."""
    for declared in schema.sources[scope].declarations:
        name, line, column = declared.name
        owner = scope.declared[name.lower()]
        if isinstance(owner, Select | Enumeration) and owner.base and not owner.base.extensible:
            yield line, column, f"{name} is based on {owner.base.name}, which is not EXTENSIBLE"
        if isinstance(owner, Entity) and isinstance(declared, syntax.EntitySyntax):
            for attribute, written in zip(owner.attributes, declared.attributes, strict=True):
                original = attribute.redeclares
                if original and not specializes(attribute.type, original.type):
                    cause = (
                        f"{attribute.qualified} is {type_text(attribute.type)}, which does not"
                        f" narrow {type_text(original.type)} of {original.qualified}"
                    )
                    yield written.name.line, written.name.column, cause


def specializes(narrow: Type, wide: Type) -> bool:
    """Whether every value of `narrow` is of `wide`'s kind (ISO 10303-11, 9.2.7), bounds aside."""
    narrow, wide = underlying(narrow), underlying(wide)
    if narrow is wide or isinstance(narrow, Generic) or isinstance(wide, Generic):
        return True
    if isinstance(narrow, Select):
        return all(specializes(leaf, wide) for leaf in narrow.leaves if _is_flat(leaf))
    if isinstance(wide, Select):
        if isinstance(narrow, Entity):
            return not set(narrow.ancestors).isdisjoint(wide.leaves)
        if isinstance(narrow, Aggregate):
            return any(isinstance(underlying(leaf), Aggregate) for leaf in wide.leaves)
        return any(specializes(narrow, leaf) for leaf in wide.leaves)
    if isinstance(narrow, Entity):
        return wide in narrow.ancestors
    if isinstance(narrow, Enumeration):
        return isinstance(wide, Enumeration) and narrow.items.keys() <= wide.items.keys()
    if isinstance(narrow, Simple | Aggregate) and isinstance(wide, Simple | Aggregate):
        general = wide.kind == "AGGREGATE" and isinstance(narrow, Aggregate)
        if not general and wide.kind not in (narrow.kind, *_WIDER.get(narrow.kind, ())):
            return False
        if isinstance(narrow, Aggregate) and isinstance(wide, Aggregate):
            return specializes(narrow.element, wide.element)
        return True
    return False


def _is_flat(leaf: Type) -> bool:
    """Whether a type is not an aggregate."""
    # An aggregate in a SELECT may hold that SELECT again, and the comparison would never end.
    return not isinstance(underlying(leaf), Aggregate)
