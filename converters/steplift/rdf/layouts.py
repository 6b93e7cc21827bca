"""All that lowering must know of a schema, in records that travel with the graph.

Each form of Part 21 record in a file has one ``sl:layout`` node, whose ``sl:record`` is JSON.
Users keep these graphs, so add to this format, but never change it. Its terms are relative to
``https://w3id.org/steplift/``::

    {"simple": [["PRODUCT", "one any mim#product.id", "one any mim#product.name",
                 "one any mim#product.description", "set any mim#product.frame_of_reference"]],
     "leaves": ["mim#product"], "classes": ["mim#product"]}

``simple`` or ``complex``
    Each keyword, then the shape, kind and properties of each of its values; see `Field`.
    For an entity that the schema lacks, ``unknown`` and its class take the place of the values.
``classes``, ``leaves``
    All of the instance's classes, and the most specific ones.
``computed``
    The properties that ``--derive`` wrote.
``type``, ``kind``
    For a typed value, its keyword and kind.

An instance has the first layout that suits its classes, unless a later one ``sl:describes`` it.
The file's ``sl:checksum`` shows whether computed triples were edited, and its
``sl:renamedChecksum`` shows under which name a renamed attribute was edited.
"""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any, NamedTuple

from steplift.step import schema_iris
from steplift.step.express.model import DefinedType, Enumeration, underlying
from steplift.step.express.types import Aggregate, Generic, Simple, Type
from steplift.vocabulary import ROOT

if TYPE_CHECKING:
    from steplift.step.express.layout import ValueSlot
    from steplift.step.express.schema import Schema
    from steplift.step.p21.population import Form


class Field(NamedTuple):
    """How one value of a record stands in the graph. Terms are spelled as in N-Triples."""

    shape: str
    """``one``, ``set``, ``set?`` (optional), ``*`` (derived) or ``surplus``."""
    kind: str = "any"
    """``logical`` or ``real``, where that bears on reading a literal."""
    properties: tuple[str, ...] = ()
    """The attribute's own, then those of its other names."""


class Part(NamedTuple):
    keyword: str
    fields: tuple[Field, ...]
    unknown: str | None = None
    """The class, if the schema has none and the values stand by position."""


class InstanceLayout(NamedTuple):
    classes: tuple[str, ...]
    leaves: tuple[str, ...]
    """Those of `classes` that are no supertype of another."""
    parts: tuple[Part, ...]
    complex: bool
    computed: tuple[str, ...] = ()
    """The properties of the DERIVE values that were lifted."""


class TypeLayout(NamedTuple):
    """A typed value, such as ``LENGTH_MEASURE(2.5)``."""

    keyword: str
    classes: tuple[str, ...]
    """Its type, then those under it."""
    kind: str


def value_type(slot: ValueSlot) -> Type:
    """The type that decides the encoding. A redeclaration only restricts the first one."""
    declared = slot.attribute.type
    return slot.type if isinstance(underlying(declared), Generic) else declared


def _kind(type_: Type) -> str:
    """``logical``, ``real`` or ``any``, according to the type or its innermost element type."""
    seen: list[Type] = []
    while isinstance(type_ := underlying(type_), Aggregate) and type_ not in seen:
        seen.append(type_)
        type_ = type_.element
    if isinstance(type_, Simple) and type_.kind in ("LOGICAL", "REAL"):
        return type_.kind.lower()
    return "any"


def _field(slot: ValueSlot | None) -> Field:
    """How a slot's value is encoded in the graph. With no slot, the value is a surplus one."""
    if slot is None:
        return Field("surplus")
    type_ = underlying(value_type(slot))
    shape = "one"
    if slot.derived:
        shape = "*"
    elif isinstance(type_, Aggregate) and type_.kind == "SET":
        shape = "set?" if slot.optional else "set"
    names = (f"<{schema_iris.property_term(a)}>" for a in (slot.attribute, *slot.aliases))
    return Field(shape, _kind(type_), tuple(dict.fromkeys(names)))


def instance_layout(schema: Schema, form: Form) -> InstanceLayout:
    """The classes and fields with which records of this form are encoded in the graph."""
    layout = schema.layout(*form)
    parts: list[Part] = []
    unknown: dict[str, None] = {}
    start = 0
    for keyword, count, entity in zip(form.keywords, form.counts, layout.parts, strict=True):
        class_ = None if entity else f"<{schema_iris.unknown_term(schema.top, keyword)}>"
        if class_ and class_ not in unknown:
            unknown[class_] = None
            parts.append(Part(keyword, (), class_))
        else:
            parts.append(Part(keyword, tuple(map(_field, layout.slots[start : start + count]))))
        start += count
    above = {supertype for entity in layout.entities for supertype in entity.supertypes}
    classes = {f"<{schema_iris.term(entity)}>": entity for entity in reversed(layout.entities)}
    leaves = (class_ for class_, entity in classes.items() if entity not in above)
    return InstanceLayout((*unknown, *classes), (*unknown, *leaves), tuple(parts), form.complex)


def type_layout(schema: Schema, keyword: str) -> TypeLayout:
    """The classes and kind of a typed value with this keyword, declared or not."""
    named = schema.type_keywords.get(keyword.lower())
    if named is None:
        class_ = schema_iris.unknown_term(schema.top, keyword, entity=False)
        return TypeLayout(keyword, (f"<{class_}>",), "any")
    chain = [named]
    while isinstance(last := chain[-1], DefinedType):
        if not isinstance(last.underlying, DefinedType | Enumeration):
            break
        chain.append(last.underlying)
    return TypeLayout(keyword, tuple(f"<{schema_iris.term(t)}>" for t in chain), _kind(named))


def to_json(layout: InstanceLayout | TypeLayout, *, reals: bool = True) -> str:
    """A layout as JSON. Without `reals`, lowering will not turn an integer into a REAL."""

    def kind(name: str) -> str:
        return name if reals or name != "real" else "any"

    record: dict[str, object]
    if isinstance(layout, TypeLayout):
        record = {"type": layout.keyword, "kind": kind(layout.kind)}
    else:
        parts = [
            [part.keyword, *(" ".join([f[0], kind(f[1]), *_short(f[2])]) for f in part.fields)]
            if part.unknown is None
            else [part.keyword, " ".join(["unknown", *_short((part.unknown,))])]
            for part in layout.parts
        ]
        record = {"complex" if layout.complex else "simple": parts, "leaves": _short(layout.leaves)}
        if layout.computed:
            record["computed"] = _short(layout.computed)
    return json.dumps({**record, "classes": _short(layout.classes)})


def from_json(text: str) -> InstanceLayout | TypeLayout:
    """Parse a layout that `to_json` wrote. Raises ValueError for any other text."""
    try:
        record = json.loads(text)
        classes = _long(record["classes"])
        if "type" in record:
            return TypeLayout(str(record["type"]), classes, str(record["kind"]))
        complex_ = "complex" in record
        parts = tuple(map(_part, record["complex" if complex_ else "simple"]))
        if not parts or (len(parts) > 1 and not complex_):
            raise ValueError(text)
        computed = _long(record.get("computed", ()))
        return InstanceLayout(classes, _long(record["leaves"]), parts, complex_, computed)
    except (LookupError, TypeError, AttributeError, RecursionError) as error:
        raise ValueError(text) from error


def _part(written: list[Any]) -> Part:
    """Parse one keyword and its fields from a layout's JSON."""
    keyword, fields = str(written[0]), [text.split() for text in written[1:]]
    if fields and fields[0][0] == "unknown":
        return Part(keyword, (), _long(fields[0][1:])[0])
    for shape, _, *names in fields:
        if shape not in (("one", "set", "set?", "*") if names else ("surplus",)):
            raise ValueError(shape)
    return Part(keyword, tuple(Field(shape, kind, _long(names)) for shape, kind, *names in fields))


def _short(terms: tuple[str, ...]) -> list[str]:
    """N-Triples IRIs as names relative to steplift's root IRI."""
    return [term[1 + len(ROOT) : -1] for term in terms]


def _long(names: list[str]) -> tuple[str, ...]:
    """Names relative to steplift's root IRI as full N-Triples IRIs."""
    return tuple(f"<{ROOT}{name}>" for name in names)
