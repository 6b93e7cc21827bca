"""The definition and the example of each term of a schema, from its tagged remarks."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from steplift.step import schema_iris
from steplift.step.catalog.shipped import builtin, is_shipped, varied
from steplift.step.express.model import Enumeration
from steplift.step.express.schema import Schema
from steplift.step.express.scope import Scope


class Remarks(NamedTuple):
    definition: str = ""
    example: str = ""
    language: str | None = None
    """It is unknown for the remarks of a user's schema."""


def remarks_by_term(schema: Schema) -> dict[str, Remarks]:
    """Each term's remarks, by IRI. A term with none gets those of the built-in schema."""
    families = {scope.family for scope in schema.scopes if not is_shipped(scope)} - {"other"}
    ours = {iri: said for family in sorted(families) for iri, said in _built_in(family).items()}
    return ours | _stated(schema)


@cache
def _built_in(family: str) -> dict[str, Remarks]:
    """The remarks of the built-in ARM or MIM, by IRI."""
    current = varied(family, frozenset([f"current_{family}"]))
    return _stated(current) | _stated(builtin(family))


def _stated(schema: Schema) -> dict[str, Remarks]:
    """The remarks that the schema itself gives, by IRI."""
    found = {}
    for iri, scope, tag in _terms(schema):
        definition, example = scope.docs.get(tag, ""), scope.docs.get(f"{tag}.__example", "")
        if definition or example:
            found[iri] = Remarks(definition, example, "en" if is_shipped(scope) else None)
    return found


def _terms(schema: Schema) -> Iterator[tuple[str, Scope, str]]:
    """The IRI of each term, with the schema and the tag under which its remarks are filed."""
    for type_ in schema.types.values():
        yield schema_iris.term(type_), type_.scope, type_.key
        if isinstance(type_, Enumeration):
            for item in type_.listed:
                yield schema_iris.item_term(type_, item), type_.scope, f"{type_.key}.{item.lower()}"
    for entity in schema.entities.values():
        yield schema_iris.term(entity), entity.scope, entity.key
        for one in (a for a in entity.attributes if a.namer is a):
            yield schema_iris.property_term(one), entity.scope, one.qualified.lower()
