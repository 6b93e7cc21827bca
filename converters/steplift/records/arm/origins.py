"""Access to the instances as the file writes them, for MIM data that the ARM view lacks."""

from __future__ import annotations

import re
from functools import cached_property
from operator import attrgetter
from typing import TYPE_CHECKING

from steplift.records.arm.reader import StepReader
from steplift.step.p21.population import Form, Instance, Typed

if TYPE_CHECKING:
    from steplift.step.exchange import Exchange


class Origins:
    """Finds the written instance behind each ARM instance. In an ARM file they are the same."""

    def __init__(self, exchange: Exchange, arm: StepReader) -> None:
        self._exchange, self._arm = exchange, arm
        self.population = exchange.source.population
        self.is_mapped = exchange.view is not None

    @cached_property
    def reader(self) -> StepReader:
        """A reader of the instances as the file writes them, before any mapping."""
        return StepReader(self._exchange.source, self._arm.iris) if self.is_mapped else self._arm

    def of(self, instance: Instance) -> Instance | None:
        """The written instance that an ARM instance came from, if there is one."""
        return self.population.instances.get(self._arm.population.source_number(instance.number))

    def is_a(self, instance: Instance, entity: str) -> bool:
        """Whether the written instance behind an ARM instance is of this entity."""
        origin, schema = self.of(instance), self._exchange.source.schema
        if origin is None or entity not in schema.entities:
            return origin is not None and entity.upper() in origin.form.keywords
        return schema.entities[entity] in schema.layout(*origin.form).entity_set

    def has(self, entity: str) -> bool:
        """Whether this is a MIM file with an instance of `entity`. It avoids building `reader`."""
        return self.is_mapped and entity in self._entities

    @cached_property
    def _entities(self) -> set[str]:
        """The names of the entities, supertypes included, of all the written instances."""
        schema = self._exchange.source.schema
        return {entity.key for form in self._forms for entity in schema.layout(*form).entities}

    def written(self, keyword: re.Pattern[str]) -> list[Instance]:
        """The written instances whose keyword matches, whether or not the schema declares it."""
        forms = {form for form in self._forms if any(map(keyword.fullmatch, form.keywords))}
        instances = self.population.instances.values() if forms else ()
        return [one for one in instances if one.form in forms]

    @cached_property
    def _forms(self) -> set[Form]:
        """The distinct forms of the written instances."""
        return set(map(attrgetter("form"), self.population.instances.values()))

    def source_id(self, holder: Instance | None) -> str:
        """The name of the `external_source` that a MIM instance refers to."""
        value = self.reader.value(self.reader.follow(holder, "source"), "source_id")
        value = value.value if isinstance(value, Typed) else value
        return value if isinstance(value, str) else ""
