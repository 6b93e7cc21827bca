"""Occurrences, which some protocols put between a usage and the view of its component."""

from __future__ import annotations

import re
from collections import defaultdict
from functools import cached_property

from steplift.records.arm.assignments import words
from steplift.records.arm.origins import Origins
from steplift.records.arm.reader import StepReader
from steplift.step.p21.population import Instance, Ref

_TIE = re.compile(r"PRODUCT_DEFINITION_OCCURRENCE_RELATIONSHIP")
_QUANTITIES = (("occurrence", "quantity"), ("selection", "quantity"))


class Occurrences:
    """Finds a usage's occurrences: views in AP214, and entities of their own in newer schemas."""

    def __init__(self, reader: StepReader, origins: Origins) -> None:
        self._reader, self._origins = reader, origins
        ties = (tie.values for tie in origins.written(_TIE))
        self._tied = {values[3]: values[2] for values in ties if len(values) > 3}
        self._definitions = {
            reader.follow(link, "related_view"): reader.follow(link, "relating_view")
            for link in reader.every("view_definition_relationship")
            if reader.text(link, "relation_type").lower() == "definition usage"
        }

    def written_end(self, usage: Instance, end: str) -> Ref | None:
        """The reference at a usage's ``relating`` or ``related`` end, as the file writes it."""
        reader, origin = self._origins.reader, self._origins.of(usage)
        value = reader.value(origin, f"{end}_product_definition")
        value = value or reader.value(origin, f"{end}_view")
        return value if type(value) is Ref else None

    def view(self, usage: Instance, end: str) -> Instance | None:
        """The view at a usage's ``relating`` or ``related`` end, looking through an occurrence."""
        view = self._reader.follow(usage, f"{end}_view")
        return self._reader.follow(view, "derived_from") or self._definitions.get(view) or view

    def numbers(self, usage: Instance) -> list[int]:
        """The instance numbers of a usage and its occurrences. Each may have an effectivity."""
        found, related = [usage.number], self._reader.follow(usage, "related_view")
        if type(tied := self._tied.get(usage.number)) is Ref:
            found.append(tied)
        if related and (
            related in self._definitions or self._reader.value(related, "derived_from")
        ):
            found.append(related.number)
        if own := self._mim_occurrence(usage):
            found.append(own.number)
        return found

    def name(self, usage: Instance) -> str:
        """The name of a usage's occurrence in the MIM; empty if it has none."""
        own = self._mim_occurrence(usage)
        return self._origins.reader.text(own, "name") if own else ""

    def quantities(self, usage: Instance) -> list[Instance | None]:
        """The quantities that a usage's occurrence states. None stands for a broken reference."""
        related = self._reader.follow(usage, "related_view")
        if self._reader.value(related, "quantity") is not None:
            return [self._reader.follow(related, "quantity")]
        if (own := self._mim_occurrence(usage)) and self._origins.reader.value(
            own, "quantity"
        ) is not None:
            return [self._reader.follow(usage, "quantity")]
        return [item for n in self.numbers(usage) for item in self._quantity_properties.get(n, ())]

    @cached_property
    def _quantity_properties(self) -> dict[int, list[Instance]]:
        """The quantities that are stated as properties, as in AP214, by their element's number."""
        reader, found = self._reader, defaultdict[int, list[Instance]](list)
        for link in reader.every("property_representation"):
            property_, group = reader.follow(link, "property"), reader.follow(link, "rep")
            element = reader.follow(property_, "described_element")
            if element and group:
                named = words(reader.text(property_, "name")) in _QUANTITIES
                found[element.number] += [
                    item
                    for item in reader.members(group, "items")
                    if words(name := reader.text(item, "name")) in _QUANTITIES
                    or (named and name != "selection control")
                ]
        return found

    def _mim_occurrence(self, usage: Instance) -> Instance | None:
        """A usage's product_definition_occurrence in the MIM, which the mapping skips."""
        if not self._origins.has("product_definition_occurrence"):
            return None
        mim = self._origins.reader
        related = mim.follow(self._origins.of(usage), "related_product_definition")
        return related if "product_definition_occurrence" in mim.entities(related) else None
