"""Editions that share a schema's name are told apart by a file's records."""

import re
from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property

from steplift.step.catalog.shipped import table, variants_of, varied
from steplift.step.express.model import Entity, Select, underlying
from steplift.step.express.schema import Schema
from steplift.step.express.types import Aggregate, Simple, Type
from steplift.step.p21.population import Form, Instance, Ref, Typed, Value

_SAMPLE = 20
"""How many records of each form have their values looked at."""


class Evidence:
    """What a file's records say of its edition. They are looked at only if there is a choice."""

    def __init__(self, instances: Mapping[int, Instance]) -> None:
        self._instances = instances

    @cached_property
    def _by_form(self) -> dict[Form, list[Instance]]:
        found = defaultdict(list)
        for instance in self._instances.values():
            found[instance.form].append(instance)
        return found

    def suits(self, schema: Schema) -> bool:
        """Whether the records of the entities that it declares are all laid out its way."""
        return self._misfits(schema, self._known(schema)) == (0, 0)

    def unread(self, schema: Schema) -> int:
        """How many records are of an entity that it lacks, or have the wrong count of values."""
        layouts = ((schema.layout(*form), some) for form, some in self._by_form.items())
        return sum(len(some) for layout, some in layouts if layout.unknown or layout.faults)

    def prefers(self, schema: Schema, to: Schema) -> bool:
        """Whether `schema` has fewer misfits than `to`, on the entities that both declare."""
        common = self._known(schema) & self._known(to)
        return self._misfits(schema, common) < self._misfits(to, common)

    def _known(self, schema: Schema) -> set[Form]:
        """The file's forms whose entities the schema all declares."""
        return {form for form in self._by_form if not schema.layout(*form).unknown}

    def _misfits(self, schema: Schema, forms: set[Form]) -> tuple[int, int]:
        """Count the records with the wrong number of values, and sampled values of a wrong type."""
        records = values = 0
        for form in forms:
            layout, instances = schema.layout(*form), self._by_form[form]
            if layout.faults:
                records += len(instances)
                continue
            for instance in instances[:_SAMPLE]:
                pairs = zip(layout.slots, instance.values, strict=True)
                values += sum(self._clashes(schema, s.type, value) for s, value in pairs if s)
        return records, values

    def _clashes(self, schema: Schema, type_: Type, value: Value) -> bool:
        """Whether a value clearly cannot be of a type, such as a string for an entity."""
        type_ = underlying(type_)
        if type(value) is Ref:
            if isinstance(type_, Entity) and value in self._instances:
                target = schema.layout(*self._instances[value].form)
                return not target.unknown and type_ not in target.entity_set
            return isinstance(type_, Simple | Aggregate)
        if type(value) is tuple:
            return isinstance(type_, Simple | Entity | Select)
        return isinstance(value, str | Typed) and isinstance(type_, Entity | Aggregate)


def builtin_edition(family: str, protocol: str, evidence: Evidence) -> Schema:
    """The built-in schema for a protocol, in the edition that suits the records best."""
    variants = variants_of(protocol)
    for names, variant in table("editions.tsv"):
        schema, other = varied(family, variants), variants ^ {variant}
        in_doubt = re.fullmatch(names, protocol) and not evidence.suits(schema)
        if in_doubt and evidence.prefers(varied(family, other), schema):
            variants = other
    return varied(family, variants)
