"""Finding the EXPRESS declarations of the classes and properties in a graph."""

import re
from collections.abc import Iterable
from difflib import get_close_matches
from functools import cached_property

from steplift.base.errors import StepliftError
from steplift.collection.collection import Collection, Needs
from steplift.collection.schemas import schemas_in
from steplift.step import schema_iris
from steplift.step.catalog import arm_schema, builtin
from steplift.step.express.model import Attribute, Entity
from steplift.step.express.schema import Schema
from steplift.step.express.scope import Scope
from steplift.vocabulary import expanded


class SchemaTerms:
    def __init__(self, collection: Collection) -> None:
        self._collection, self._options = collection, collection.options

    @cached_property
    def schemas(self) -> list[Schema]:
        """The schemas that the files are read with, and the ARM if they are mapped to it."""
        graph = self._collection.graph(Needs(names_facts=False))
        found = schemas_in(graph, self._options) or [arm_schema(self._options.schema)]
        return [schema for schema in found if schema.entities]

    @cached_property
    def entities(self) -> dict[str, Entity]:
        """The entities of all the schemas, by IRI."""
        every = (e for schema in reversed(self.schemas) for e in schema.entities.values())
        return {schema_iris.term(entity): entity for entity in every}

    @cached_property
    def attributes(self) -> dict[str, Attribute]:
        """The attributes of all the schemas, by the IRI of their property."""
        every = (a for entity in self.entities.values() for a in entity.attributes)
        return {schema_iris.property_term(a): a for a in every if a.namer is a}

    def entity(self, name: str) -> Entity:
        """Find an entity by IRI or name. ``Product`` is the ARM's and ``product`` the MIM's."""
        iri, known = expanded(name), self._with_builtin_schemas()
        for schemas in (self.schemas, known):
            every = [entity for schema in schemas for entity in schema.entities.values()]
            for matches in (
                (entity for entity in every if iri in (schema_iris.term(entity), entity.name)),
                (entity for entity in every if entity.key == name.lower()),
                (entity for entity in every if schema_iris.term(entity).lower() == iri.lower()),
            ):
                if found := next(matches, None):
                    return found
        raise _unknown_name_error(
            "entity", name, (e.name for s in known for e in s.entities.values())
        )

    def module(self, name: str) -> Scope:
        """Find a module by name. A name without ``_arm`` or ``_mim`` means the ARM."""
        scopes = [scope for schema in self._with_builtin_schemas() for scope in schema.scopes]
        key = re.sub(r"[\s-]+", "_", name.strip().lower())
        for scope in scopes:
            if scope.key in (key, f"{key}_arm"):
                return scope
        raise _unknown_name_error("module", name, (scope.name for scope in scopes))

    def _with_builtin_schemas(self) -> list[Schema]:
        """The schemas of the files, followed by the built-in ARM and MIM."""
        return list(dict.fromkeys([*self.schemas, builtin("arm"), builtin("mim")]))


def _unknown_name_error(kind: str, name: str, known: Iterable[str]) -> StepliftError:
    hint = "".join(f"; did you mean {near}?" for near in get_close_matches(name, list(known), 1))
    return StepliftError(f"no {kind} is named {name!r}{hint}")
