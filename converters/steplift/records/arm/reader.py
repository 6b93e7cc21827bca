"""Reading a population by the names of its entities and attributes, whatever its schema."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from operator import attrgetter, itemgetter
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from steplift.records.model import Place, Remark, Source
from steplift.step.p21.population import Form, Instance, Ref, Typed, Value

if TYPE_CHECKING:
    from steplift.step.exchange import Model
    from steplift.vocabulary import FileIris

PLACEHOLDERS = frozenset({"", "/IGNORE", "/NULL"})
_VALUES = attrgetter("values")
_PLAIN = frozenset({int, float, type(None)})


class _FormIndex(NamedTuple):
    entities: frozenset[str]
    positions: dict[str, int]


class StepReader:
    """Reads instances by lower-case names. A missing or mistyped value is None or empty."""

    def __init__(self, model: Model, iris: FileIris) -> None:
        self.population = model.population
        self.iris = iris
        self._instances = model.population.instances
        self._by_form: dict[Form, list[Instance]] = defaultdict(list)
        for instance in self._instances.values():
            self._by_form[instance.form].append(instance)
        self._indexes = {form: _form_index(model, form) for form in self._by_form}
        self._doubts: dict[tuple[Instance, str, str], None] = {}
        self._source = Source(iris.file, model.population.file)

    def every(self, entity: str) -> Iterator[Instance]:
        """The instances of an entity and of its subtypes."""
        for form, instances in self._by_form.items():
            if entity in self._indexes[form].entities:
                yield from instances

    def rows(self, entity: str, *attributes: str) -> Iterator[tuple[Instance, tuple[Any, ...]]]:
        """Each instance of an entity with the raw values of two or more attributes; a fast path."""
        for form, instances in self._by_form.items():
            entities, positions = self._indexes[form]
            if entity in entities and all(name in positions for name in attributes):
                values = map(itemgetter(*map(positions.get, attributes)), map(_VALUES, instances))
                yield from zip(instances, values, strict=True)

    def entities(self, instance: Instance | None) -> frozenset[str]:
        """The names of an instance's entities, including their supertypes."""
        return self._indexes[instance.form].entities if instance else frozenset()

    def value(self, instance: Instance | None, attribute: str) -> Value:
        """The raw value of an attribute; None if the instance or attribute is missing."""
        if instance is None:
            return None
        position = self._indexes[instance.form].positions.get(attribute)
        return None if position is None else instance.values[position]

    def follow(self, instance: Instance | None, attribute: str) -> Instance | None:
        """The instance that an attribute refers to, or None."""
        if instance is None:
            return None
        position = self._indexes[instance.form].positions.get(attribute)
        value = None if position is None else instance.values[position]
        return self._instances.get(value) if type(value) is Ref else None

    def members(self, instance: Instance, attribute: str) -> list[Instance]:
        """The instances that an attribute lists or refers to. Broken references are skipped."""
        value = self.value(instance, attribute)
        references = value if isinstance(value, tuple) else (value,)
        found = (self._instances.get(member) for member in references if type(member) is Ref)
        return [member for member in found if member]

    def text(self, instance: Instance | None, attribute: str) -> str:
        """A string attribute. It is empty if missing, or a PLCS placeholder such as ``/IGNORE``."""
        value = self.value(instance, attribute)
        return value if type(value) is str and value.strip().upper() not in PLACEHOLDERS else ""

    def number(self, instance: Instance | None, attribute: str) -> int | float | None:
        """The value of a numeric attribute; None if it is not a number."""
        value = self.value(instance, attribute)
        while isinstance(value, Typed):
            value = value.value
        return value if isinstance(value, int | float) and type(value) is not Ref else None

    def numbers(self, instance: Instance | None, *attributes: str) -> list[int | float | None]:
        """Several numeric attributes at once, which is faster than `number` for many dates."""
        if instance:
            positions, values = self._indexes[instance.form].positions, instance.values
            found = [values[positions[name]] if name in positions else None for name in attributes]
            if _PLAIN.issuperset(map(type, found)):
                return cast("list[int | float | None]", found)
        return [self.number(instance, attribute) for attribute in attributes]

    def iri(self, instance: Instance) -> str:
        """The IRI that an instance has in the lifted graph."""
        origins = self.population.origins
        if origins is None:
            return self.iris.instance(self.population.source_number(instance.number))
        return self.iris.mapped(instance.number, origins.get(instance.number))

    def key(self, instance: Instance) -> str:
        """The text that identifies an instance within the IRI of a record made from it."""
        origins = self.population.origins
        origin = origins.get(instance.number) if origins else None
        return f"{origin.number}.{origin.facet}" if origin else str(int(instance.number))

    def place(self, instance: Instance, iri: str) -> Place:
        """The place of the record with this IRI, which `instance` states."""
        number = int(self.population.source_number(instance.number))
        return Place(iri, self._source, instance.line or None, None, self.iri(instance), number)

    def place_of(self, kind: str, *instances: Instance) -> Place:
        """The place of a record that the first instance states. Its IRI is made from them all."""
        key = "-".join([kind, *map(self.key, instances)])
        return self.place(instances[0], self.iris.minted("record", key))

    def doubt(self, instance: Instance, cause: str, rule: str = "Record.unreadable") -> None:
        """Note a problem for `remarks`. The message is the instance's label followed by `cause`."""
        self._doubts[instance, cause, rule] = None

    @property
    def doubt_count(self) -> int:
        return len(self._doubts)

    def remarks(self) -> Iterator[Remark]:
        """A `Remark` record for each problem that `doubt` has noted."""
        for count, (instance, cause, rule) in enumerate(self._doubts, 1):
            place = self.place_of(f"remark{count}", instance)
            yield Remark(place, rule, f"{self.population.label(instance.number)} {cause}")


def _form_index(model: Model, form: Form) -> _FormIndex:
    """The entity names of a form, and the position of each attribute among its values."""
    layout = model.schema.layout(*form)
    positions: dict[str, int] = {}
    for position, slot in enumerate(layout.slots):
        if slot:
            for attribute in (*slot.declarations, *slot.aliases):
                positions.setdefault(attribute.key, position)
    return _FormIndex(frozenset(entity.key for entity in layout.entities), positions)
