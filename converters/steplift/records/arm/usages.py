"""The components of assemblies, with their quantities and effectivities."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from functools import cached_property

from steplift.base.display import natural
from steplift.p21.population import Instance, Ref, Typed, Value
from steplift.records.arm.assignments import Assignments
from steplift.records.arm.catalogue import Catalogue
from steplift.records.arm.naming import Naming
from steplift.records.arm.origins import Origins
from steplift.records.arm.reader import Reader
from steplift.records.arm.references import References
from steplift.records.arm.times import Times
from steplift.records.arm.units import Units
from steplift.records.model import Link
from steplift.records.products import Caveat, Usage

EACH = "each"
_RULE = "Usage.unreadable"
_USAGE = re.compile(r"\w*(?:_USAGE_OCCURRENCE|_COMPONENT_USAGE)")
_SUBSTITUTION = re.compile(r"ASSEMBLY_(?:COMPONENT_USAGE_SUBSTITUTE\w*|RELATIONSHIP_SUBSTITUTION)")


class Usages:
    def __init__(
        self,
        reader: Reader,
        assignments: Assignments,
        origins: Origins,
        naming: Naming,
        units: Units,
    ) -> None:
        self._reader, self._assignments, self._origins = reader, assignments, origins
        self._naming, self._units = naming, units
        self._times = Times(reader, assignments)

    def records(self, catalogue: Catalogue, references: References) -> Iterator[Usage | Caveat]:
        reader = self._reader
        if self._origins.is_mapped:
            yield from self._unknown()
        for usage in reader.every("assembly_component_relationship"):
            assembly, component = (
                catalogue.view(self._end(usage, end))
                or references.outside(self._written_end(usage, end))
                for end in ("relating", "related")
            )
            if not assembly or not component:
                end = "component" if assembly else "assembly"
                yield self._caveat(usage, f"is a usage whose {end} is no view of a product", "it")
                continue
            quantity = self._quantity(usage)
            if quantity is None:
                yield self._caveat(usage, "has a quantity that we cannot read", "the quantity")
            yield Usage(
                reader.place_of("usage", usage),
                assembly,
                component,
                self._kind(usage),
                self._naming.id(usage),
                reader.text(usage, "relation_type") or self._naming.name([usage]),
                reader.text(usage, "location_indicator"),
                *(quantity or (None, "unknown", "", None)),
                self._effectivity(usage),
            )

    def _unknown(self) -> Iterator[Caveat]:
        """Kinds of usage that the schema at hand lacks."""
        mapped = self._reader.population.instances
        for usage in self._origins.written(_USAGE):
            if usage.number not in mapped:
                kind = "+".join(usage.form.keywords)
                yield self._caveat(usage, f"is a {kind}, which the schema lacks", "it")

    @cached_property
    def _bases(self) -> dict[Value, Value]:
        """The usage that each substitute may replace. ARM and MIM write the two ends alike."""
        links = (link.values for link in self._origins.written(_SUBSTITUTION))
        return {values[3]: values[2] for values in links if len(values) > 3}

    def _caveat(self, usage: Instance, cause: str, lost: str) -> Caveat:
        place = self._reader.place_of("caveat", usage)
        return Caveat(place, _RULE, f"#{place.instance} {cause}, so {lost} is left out")

    def _end(self, usage: Instance, end: str) -> Instance | None:
        """In the current AP239, a component may be an occurrence of a view."""
        view = self._reader.follow(usage, f"{end}_view")
        return self._reader.follow(view, "derived_from") or view

    def _written_end(self, usage: Instance, end: str) -> Ref | None:
        if not self._origins.population.references:
            return None
        reader, origin = self._origins.reader, self._origins.of(usage)
        value = reader.value(origin, f"{end}_product_definition") or reader.value(
            origin, f"{end}_view"
        )
        return value if type(value) is Ref else None

    def _kind(self, usage: Instance) -> str:
        entities = self._reader.entities(usage)
        if "component_upper_level_identification" in entities or self._origins.is_a(
            usage, "multi_level_reference_designator"
        ):
            return "higher"
        return "promissory" if "promissory_usage" in entities else "next"

    def _quantity(self, usage: Instance) -> tuple[float | None, str, str, Link | None] | None:
        """The number or the words, and the unit. None if it is stated but cannot be read."""
        reader = self._reader
        holders = usage, reader.follow(usage, "related_view")
        holder = next((one for one in holders if reader.value(one, "quantity") is not None), None)
        if not holder and not self._origins.is_a(usage, "quantified_assembly_component_usage"):
            return 1.0, "", EACH, None
        measure = reader.follow(holder, "quantity")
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

    def _effectivity(self, usage: Instance) -> str:
        found = self._assignments.on(usage, "effectivity_assignment")
        effectivities = (self._reader.follow(one, "assigned_effectivity") for one in found)
        texts = {self._range(one) if one else "an unknown effectivity" for one in effectivities}
        ranges = " or ".join(sorted(texts, key=natural))
        if (base := self._bases.get(usage.number)) is None:
            return ranges
        replaced = self._reader.population.instances.get(base) if type(base) is Ref else None
        instead = f"use in place of {self._naming.id(replaced) or repr(base)}"
        return f"{instead}, {ranges}" if ranges else instead

    def _range(self, effectivity: Instance) -> str:
        reader, entities = self._reader, self._reader.entities(effectivity)
        item = self._end_item(effectivity)
        if "serial_effectivity" in entities:
            text = "serial numbers " + _span(
                reader.text(effectivity, "start_id"), reader.text(effectivity, "end_id")
            )
        elif "lot_effectivity" in entities:
            text = f"lot {reader.text(effectivity, 'lot_id')}"
        elif (bounds := self._times.bounds(effectivity)) and any(bounds[1]):
            text = "dates " + _span(*(str(moment or "") for moment in bounds[1]))
        else:
            name = reader.text(effectivity, "name") or self._naming.id(effectivity)
            text = "all units" if item and not bounds else name or f"#{int(effectivity.number)}"
        return f"{text} of {item}" if item else text

    def _end_item(self, effectivity: Instance) -> str:
        if not self._origins.is_a(effectivity, "configuration_effectivity"):
            return ""
        mim = self._origins.reader
        design = mim.follow(self._origins.of(effectivity), "configuration")
        item = mim.follow(design, "configuration")
        return mim.text(item, "id") or mim.text(item, "name")


def _span(first: str, last: str) -> str:
    if first and last:
        return f"{first} to {last}"
    return f"from {first}" if first else f"up to {last}"
