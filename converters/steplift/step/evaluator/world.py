"""A population's instances, grouped into kinds by their entities and numbers of values."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

from steplift.base.memo import Memo
from steplift.step.evaluator import short_names
from steplift.step.evaluator.values import AggregateValue, EntityValue, Unevaluable, kept
from steplift.step.exchange import Model
from steplift.step.express.layout import Layout
from steplift.step.express.model import Entity
from steplift.step.p21.population import Form


class Kind:
    """What instances of the same entities and counts of values have in common."""

    def __init__(self, form: Form, layout: Layout, *, built: bool = False) -> None:
        self.form = form
        self.layout = layout
        self.entities = layout.entity_set
        self.built = built
        self.things: list[EntityValue] = []
        self.miscounted = False
        self.abbreviated = False
        """Its unknown keywords may be short names."""
        self.doubt: str | None = None
        """Why these instances may be of more entities than we know."""

    @cached_property
    def name(self) -> str:
        """The names of the most specific entities and any unknown keywords, joined by ``+``."""
        parts = [part for part in self.layout.parts if part]
        above = {ancestor for part in parts for ancestor in part.ancestors[:-1]}
        names = [part.name for part in parts if part not in above]
        return "+".join(dict.fromkeys((*names, *self.layout.unknown)))

    def is_a(self, entity: Entity) -> bool:
        """Whether these instances are of `entity`. Raises `Unevaluable` if that is not known."""
        if entity in self.entities:
            return True
        if self.doubt:
            raise Unevaluable(self.doubt)
        return False


class World:
    def __init__(self, model: Model) -> None:
        self.population, self.schema, self.stand_in = model
        empty = Form((), ())
        self.nothing = Kind(empty, self.schema.layout(*empty))
        """The kind of what a dangling reference points to."""
        self.external = Kind(empty, self.nothing.layout)
        self.external.doubt = "it depends on an instance in another file"
        self.things = Memo[int, EntityValue](
            lambda number: EntityValue(int(number), self.nothing, ())
        )
        """Instances by number. A number that the file lacks gives an instance of no entity."""
        for number in self.population.external:
            self.things[number] = EntityValue(number, self.external, ())
        self.kinds = self._sort()
        self._admit_guests()
        self._built: dict[frozenset[Entity], Kind] = {}
        self._extents: dict[Entity, AggregateValue] = {}

    def _sort(self) -> list[Kind]:
        """Make an `EntityValue` for each instance, group them by kind, and give the kinds."""
        kinds: dict[Form, Kind] = {}
        by_identity: dict[int, Kind] = {}
        things = self.things
        for number, instance in self.population.instances.items():
            kind = by_identity.get(id(instance.form))
            if kind is None:
                kind = kinds.get(instance.form) or self._kind(instance.form)
                kinds[instance.form] = by_identity[id(instance.form)] = kind
            things[number] = thing = EntityValue(number, kind, instance.values)
            kind.things.append(thing)
        return list(kinds.values())

    def _admit_guests(self) -> None:
        """Add the instances from outside this population that it refers to.

        Rules may read them, but they are in no extent and are not checked here.
        """
        unseen = Kind(self.nothing.form, self.nothing.layout)
        unseen.doubt = "it depends on an instance of another section, outside this population"
        kinds: dict[Form, Kind] = {}
        for number, guest in self.population.guests.items():
            if guest and guest.form not in kinds:
                kinds[guest.form] = Kind(guest.form, self.schema.layout(*guest.form))
                if "." not in guest.form.keywords[0]:  # With a schema's name, it is none of ours.
                    kinds[guest.form] = self._kind(guest.form)
            kind, values = (kinds[guest.form], guest.values) if guest else (unseen, ())
            self.things[number] = EntityValue(number, kind, values)

    def _kind(self, form: Form) -> Kind:
        """Make the `Kind` for a form, noting unknown entities and wrong numbers of values."""
        kind = Kind(form, self.schema.layout(*form))
        if kind.layout.faults:
            kind.miscounted = any(
                part and self.schema.layout((keyword,), (count,), form.complex).faults
                != self.schema.layout((keyword,), None, form.complex).faults
                for keyword, count, part in zip(*form[:2], kind.layout.parts, strict=True)
            )  # fmt: skip
        if kind.layout.unknown:
            kind.doubt = "it depends on an entity that the schema in use does not declare"
            kind.abbreviated = not self.stand_in and short_names.may_be_entity(self.schema, form)
        return kind

    def opaque(self, kind: Kind) -> bool:
        """Whether some of this kind's values cannot be matched to their attributes."""
        return bool(kind.doubt) or (kind.miscounted and self.stand_in)

    def built_kind(self, entities: Iterable[Entity]) -> Kind:
        """The kind of a constructed instance."""
        key = frozenset(ancestor for entity in entities for ancestor in entity.ancestors)
        if key not in self._built:
            parts = sorted(key, key=lambda entity: entity.key)
            leaves = [e for e in parts if not any(subtype in key for subtype in e.subtypes)]
            complex_ = len(leaves) > 1
            written = parts if complex_ else leaves
            keywords = tuple(entity.key.upper() for entity in written)
            counts = tuple(len(entity.values(complex_)) for entity in written)
            layout = Layout({e.key: e for e in written}, keywords, counts, complex_)
            self._built[key] = Kind(Form(keywords, counts, complex_), layout, built=True)
        return self._built[key]

    def kinds_of(self, entity: Entity) -> list[Kind]:
        """The kinds in the population whose instances are of this entity or a subtype."""
        return self._by_entity.get(entity, [])

    @cached_property
    def _by_entity(self) -> dict[Entity, list[Kind]]:
        """For each entity, the kinds whose instances are of it or a subtype."""
        found: dict[Entity, list[Kind]] = {}
        for kind in self.kinds:
            for entity in kind.layout.entities:
                found.setdefault(entity, []).append(kind)
        return found

    def instances_of(self, entity: Entity) -> AggregateValue:
        """The SET of instances known to be of this entity or a subtype, in order of number."""
        if entity not in self._extents:
            things = [thing for kind in self.kinds_of(entity) for thing in kind.things]
            things.sort(key=lambda thing: thing.number)
            self._extents[entity] = kept(AggregateValue("SET", things))
        return self._extents[entity]

    def extent(self, entity: Entity) -> AggregateValue:
        """All instances of this entity. Raises `Unevaluable` if unknown entities may add more."""
        if self.partly_known:
            raise Unevaluable("instances of entities that the schema in use lacks may affect it")
        return self.instances_of(entity)

    @cached_property
    def partly_known(self) -> bool:
        """Whether an unknown keyword may be a short name or an entity of the declared schema."""
        return any(kind.abbreviated or (kind.doubt and self.stand_in) for kind in self.kinds)
