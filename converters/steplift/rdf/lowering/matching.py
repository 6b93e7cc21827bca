"""Which record a node stands for, by its classes: from the graph's layouts, or a schema."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from itertools import product
from typing import TYPE_CHECKING

from steplift.rdf import terms
from steplift.rdf.layouts import (
    InstanceLayout,
    Part,
    TypeLayout,
    from_json,
    instance_layout,
    type_layout,
)
from steplift.rdf.lowering.decoding import keyword_of, text_of
from steplift.rdf.lowering.index import TripleIndex, Unwritable, brief
from steplift.step import schema_iris
from steplift.step.p21.population import Form, Instance
from steplift.step.p21.tokens import KEYWORD

if TYPE_CHECKING:
    from steplift.step.express.schema import Schema


class Layouts:
    def __init__(self, index: TripleIndex, file: str, schemas: Callable[[], list[Schema]]) -> None:
        """`schemas` is called only for classes that the file did not have."""
        self._load_schemas = schemas
        self.types: list[TypeLayout] = []
        self.described: dict[str, InstanceLayout] = {}
        self._defaults: list[InstanceLayout] = []
        self._found: dict[frozenset[str], InstanceLayout] = {}
        self.namespaces: set[str] = set()
        """Those of the file's own classes."""
        # In the order of their numbers: the first with some classes is their default.
        for node in sorted(index.take(file, terms.LAYOUT), key=lambda node: (len(node), node)):
            layout = _parsed(text_of(index.take_one(node, terms.RECORD), terms.RECORD))
            if isinstance(layout, TypeLayout):
                self.types.append(layout)
                continue
            self.described |= dict.fromkeys(index.take(node, terms.DESCRIBES), layout)
            self._defaults.append(layout)
            self._found.setdefault(frozenset(layout.classes), layout)
            self.namespaces.update(map(namespace_of, layout.classes))

    @cached_property
    def schemas(self) -> list[Schema]:
        return self._load_schemas()

    def blanks(self) -> dict[int, Instance]:
        """A record of each of the file's forms, with no values: enough to tell its edition."""
        found = {}
        for number, layout in enumerate(self._defaults, 1):
            counts = tuple(len(part.fields) for part in layout.parts)
            form = Form(tuple(part.keyword for part in layout.parts), counts, layout.complex)
            found[number] = Instance(number, form, (None,) * sum(counts))
        return found

    def of(self, subject: str, classes: frozenset[str], by_position: bool) -> InstanceLayout:
        """The layout of a node. It need not state the supertypes of its entities."""
        described = self.described.get(subject)
        if described and _suits(described, classes):
            return described
        if classes not in self._found:
            known = next((layout for layout in self._defaults if _suits(layout, classes)), None)
            if not known and by_position and len(classes) == 1:
                (class_,) = classes
                part = Part(keyword_of(class_) or "", (), class_)
                return InstanceLayout((class_,), (class_,), (part,), False)
            self._found[classes] = known or self._from_schema(classes)
        return self._found[classes]

    def _from_schema(self, classes: frozenset[str]) -> InstanceLayout:
        """Build the layout for a set of classes from the schema that declares most of them."""
        schema = max(self.schemas, key=lambda one: sum(_declares(one, c) for c in classes))
        entities = []
        for class_ in sorted(classes):
            key = (keyword_of(class_) or "").lower()
            if not _declares(schema, class_):
                raise Unwritable(
                    f"the file had no instance of just these classes, and {schema.name} does not"
                    f" declare {brief(class_)}: give the file's EXPRESS schema with --schema"
                )
            # A reasoner adds the SELECTs that admit an instance.
            if key in schema.entities:
                entities.append(schema.entities[key])
        every = {ancestor for entity in entities for ancestor in entity.ancestors}
        leaves = every - {supertype for entity in every for supertype in entity.supertypes}
        if not leaves:
            raise Unwritable("none of its classes is an entity")
        if len(leaves) == 1:
            keywords = (leaves.pop().key.upper(),)
            return instance_layout(schema, Form(keywords, (len(schema.layout(keywords).slots),)))
        parts = sorted(every, key=lambda entity: entity.key.upper())
        counts = tuple(len(part.own_values) for part in parts)
        return instance_layout(schema, Form(tuple(p.key.upper() for p in parts), counts, True))

    def type_of(self, classes: list[str]) -> TypeLayout | None:
        """The layout of a typed value of a type that the file did not have."""
        for class_, schema in product(classes, self.schemas if classes else ()):
            layout = type_layout(schema, keyword_of(class_) or "")
            if set(classes) <= set(layout.classes):
                return layout
        return None


def namespace_of(term: str) -> str:
    return term[1 : term.find("#") + 1]


def _declares(schema: Schema, class_: str) -> bool:
    key = (keyword_of(class_) or "").lower()
    declared = schema.entities.get(key) or schema.types.get(key)
    return declared is not None and f"<{schema_iris.term(declared)}>" == class_


def _suits(layout: InstanceLayout, classes: frozenset[str]) -> bool:
    """Whether the classes include all the layout's leaves, and none that the layout lacks."""
    return classes.issuperset(layout.leaves) and classes.issubset(layout.classes)


def _parsed(record: str) -> InstanceLayout | TypeLayout:
    """The layout in an ``sl:record``. Raises `Unwritable` if it is not valid."""
    try:
        layout = from_json(record)
        parts = [layout] if isinstance(layout, TypeLayout) else layout.parts
        if all(KEYWORD.fullmatch(part.keyword) for part in parts):
            return layout
    except ValueError:
        pass
    raise Unwritable("an sl:record is damaged, or was written by a later steplift")
