"""Entities and types that are made from the names of elements, for what a schema lacks."""

from __future__ import annotations

from copy import copy

from steplift.step.catalog.domain_models import UNKNOWN
from steplift.step.express.layout import Layout
from steplift.step.express.model import Attribute, Declaration, DefinedType, Entity
from steplift.step.express.schema import Schema
from steplift.step.express.scope import Scope
from steplift.step.express.types import Aggregate, Generic

AS_WRITTEN = "_as_written"
"""The ending of an attribute that keeps content for which its namesake has no room."""

_ANY_SET = Aggregate("SET", 0, None, Generic())


def is_inferred(declaration: Declaration) -> bool:
    """Whether a declaration was made from XML element names, and not read from a schema."""
    return declaration.scope.key == UNKNOWN


def is_undeclared(layout: Layout) -> bool:
    """Whether the schema lacks the entity of these instances, and not just some attributes."""
    own = layout.parts[0] if layout.parts else None
    return bool(own and is_inferred(own) and own.key not in (base.key for base in own.supertypes))


class Inferred:
    """A schema with additions. The schema that it starts from is left as it is."""

    def __init__(self, given: Schema | None) -> None:
        self._scope = Scope(UNKNOWN, "", {})
        self._entities: dict[tuple[str, Entity | None], str] = {}
        self.schema = schema = copy(given) if given else Schema(self._scope)
        schema.keywords, schema.type_keywords = dict(schema.keywords), dict(schema.type_keywords)
        schema._layouts = {}

    def entity(self, name: str, base: Entity | None) -> str:
        """Declare an inferred entity, as a subtype of `base` if given, and return its keyword."""
        if (key := (name.lower(), base)) not in self._entities:
            entity = Entity(name, self._scope, 0)
            entity.supertypes = [base] if base else []
            # The mark of a user-defined keyword keeps it apart from the schema's own.
            keyword = f"!{name}".upper()
            while keyword.lower() in self.schema.keywords:
                keyword += "_"
            self._entities[key] = keyword
            self.schema.keywords[keyword.lower()] = entity
        return self._entities[key]

    def attribute(self, keyword: str, name: str, *, repeats: bool) -> None:
        """Give an entity an attribute of any type. It is a SET unless it ever repeats a value."""
        entity = self.schema.keywords[keyword.lower()]
        own = next((one for one in entity.attributes if one.key == name.lower()), None)
        if own is None:
            own = Attribute(entity, name, "explicit", _ANY_SET, True, None)
            entity.attributes.append(own)
        if repeats:
            own.type = _ANY_SET._replace(kind="LIST")

    def type(self, name: str) -> None:
        """Declare an inferred type of this name, unless the schema already has one."""
        if name.lower() not in self.schema.type_keywords:
            self.schema.type_keywords[name.lower()] = DefinedType(name, self._scope, 0)
