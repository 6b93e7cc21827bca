"""The components of assemblies, with their quantities and effectivities."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

from steplift.records.arm.assignments import Assignments
from steplift.records.arm.catalogue import ProductReader
from steplift.records.arm.effectivities import Effectivities
from steplift.records.arm.naming import Naming
from steplift.records.arm.occurrences import Occurrences
from steplift.records.arm.origins import Origins
from steplift.records.arm.reader import StepReader
from steplift.records.arm.references import References
from steplift.records.arm.units import Units
from steplift.records.model import Link
from steplift.records.products import Caveat, Usage
from steplift.step.p21.population import Instance, Ref, Typed

EACH = "each"
_RULE = "Usage.unreadable"
_USAGE = re.compile(r"\w*(?:_USAGE_OCCURRENCE|_COMPONENT_USAGE)")


class Usages:
    def __init__(
        self,
        reader: StepReader,
        assignments: Assignments,
        origins: Origins,
        naming: Naming,
        units: Units,
    ) -> None:
        self._reader, self._origins = reader, origins
        self._naming, self._units = naming, units
        self._effectivities = Effectivities(reader, assignments, origins, naming)
        self._occurrences = Occurrences(reader, origins)

    def records(self, catalogue: ProductReader, references: References) -> Iterator[Usage | Caveat]:
        """A record for each use of a component, and a caveat for each that cannot be read."""
        reader, occurrences = self._reader, self._occurrences
        if self._origins.is_mapped:
            yield from self._unknown_usages()
        for usage in reader.every("assembly_component_relationship"):
            assembly, component = (
                catalogue.view(occurrences.view(usage, end))
                or references.outside(self._written_end(usage, end))
                for end in ("relating", "related")
            )
            if not assembly or not component:
                end = "component" if assembly else "assembly"
                yield self._caveat(usage, f"is a usage whose {end} is not a product's view", "it")
                continue
            measures = self._measures(usage)
            quantity = self._quantity(measures)
            if quantity is None:
                yield self._caveat(usage, "has a quantity that cannot be read", "the quantity")
            yield Usage(
                reader.place_of("usage", usage),
                assembly,
                component,
                self._kind(usage),
                self._naming.id(usage),
                reader.text(usage, "relation_type")
                or self._naming.name([usage])
                or occurrences.name(usage),
                reader.text(usage, "location_indicator"),
                *(quantity or (None, "unknown", "", None)),
                *self._effectivities.of(usage, occurrences.numbers(usage)),
                any(self._units.is_measure(reader.follow(one, "unit")) for one in measures),
            )

    def _unknown_usages(self) -> Iterator[Caveat]:
        """A caveat for each usage whose entity is not in the schema."""
        mapped = self._reader.population.instances
        for usage in self._origins.written(_USAGE):
            if usage.number not in mapped:
                kind = "+".join(usage.form.keywords)
                yield self._caveat(usage, f"is a {kind}, which the schema lacks", "it")

    def _caveat(self, usage: Instance, cause: str, lost: str) -> Caveat:
        """A caveat that says what is wrong with a usage, and that `lost` is left out."""
        place = self._reader.place_of("caveat", usage)
        label = self._reader.population.label(usage.number)
        return Caveat(place, _RULE, f"{label} {cause}, so {lost} is left out")

    def _written_end(self, usage: Instance, end: str) -> Ref | None:
        """The raw reference at one end of a usage, if the file has a REFERENCE section."""
        has_outside = bool(self._origins.population.references)
        return self._occurrences.written_end(usage, end) if has_outside else None

    def _kind(self, usage: Instance) -> str:
        """The `Usage.kind` of a usage: ``next``, ``promissory`` or ``higher``."""
        entities = self._reader.entities(usage)
        is_designator = self._origins.is_a(usage, "multi_level_reference_designator")
        if is_designator or "component_upper_level_identification" in entities:
            return "higher"
        return "promissory" if "promissory_usage" in entities else "next"

    def _measures(self, usage: Instance) -> list[Instance | None]:
        """The instances that state a usage's quantity: its own, else its occurrence's."""
        is_quantified = self._origins.is_a(usage, "quantified_assembly_component_usage")
        if is_quantified or self._reader.value(usage, "quantity") is not None:
            return [self._reader.follow(usage, "quantity")]
        return self._occurrences.quantities(usage)

    def _quantity(
        self, measures: list[Instance | None]
    ) -> tuple[float | None, str, str, Link | None] | None:
        """A quantity as (number, words, unit, QUDT IRI). None if it is stated but unreadable."""
        if not measures:
            return 1.0, "", EACH, None
        reader, measure = self._reader, measures[0] if len(measures) == 1 else None
        unit, qudt = self._units.of(reader.follow(measure, "unit"))
        unit = EACH if unit.lower() == EACH else unit
        value = reader.value(measure, "value_component")
        value = value.value if isinstance(value, Typed) else value
        if type(value) is str and value.strip():
            return None, value.strip(), unit, qudt
        number = reader.number(measure, "value_component")
        if number is None or abs(number) > 1e300 or math.isnan(number):
            return None
        return float(number), "", unit, qudt
