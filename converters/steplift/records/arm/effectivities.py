"""The serial numbers, lots or dates to which a usage is limited."""

from __future__ import annotations

import re
from collections import defaultdict
from functools import cached_property

from steplift.base.display import natural
from steplift.records.arm.assignments import Assignments
from steplift.records.arm.naming import Naming
from steplift.records.arm.origins import Origins
from steplift.records.arm.reader import StepReader
from steplift.records.arm.times import TimeReader
from steplift.records.products import Span
from steplift.step.p21.population import Instance, Ref, Value, references

_SUBSTITUTION = re.compile(r"ASSEMBLY_(?:COMPONENT_USAGE_SUBSTITUTE\w*|RELATIONSHIP_SUBSTITUTION)")
_UNMAPPED = re.compile(r"(?:APPLIED_IN|CONFIGURED_)EFFECTIVITY_ASSIGNMENT")
_AGAINST = frozenset({"prohibited", "excluded", "exclusion", "ineffective", "ineffectivity"})

_Assigned = tuple[Instance | None, bool]
"""An effectivity, and whether it excludes the usage rather than includes it."""


class Effectivities:
    def __init__(
        self, reader: StepReader, assignments: Assignments, origins: Origins, naming: Naming
    ) -> None:
        self._reader, self._assignments, self._origins = reader, assignments, origins
        self._naming, self._times = naming, TimeReader(reader, assignments)

    def of(self, usage: Instance, holders: list[int]) -> tuple[str, tuple[str, ...]]:
        """A usage's effectivity as text, and the spans to which it is limited, if all are known."""
        assigned = [pair for number in holders for pair in self._assigned(number)]
        within = [self._range(one) for one, against in assigned if not against]
        texts = [_either([text for text, _ in within])]
        if outside := [self._range(one)[0] for one, against in assigned if against]:
            texts.append(f"all but {_either(outside)}")
        if (base := self._bases.get(usage.number)) is not None:
            replaced = self._instance(base)
            texts.insert(0, f"use in place of {self._naming.id(replaced) or repr(base)}")
        spans = [span.text for _, span in within if span]
        known = sorted(set(spans)) if len(spans) == len(within) else ()
        return ", ".join(filter(None, texts)), tuple(known)

    def _assigned(self, number: int) -> list[_Assigned]:
        """The effectivities assigned to an instance, each with whether it is an exclusion."""
        reader, assignments = self._reader, self._assignments
        found = assignments.on(reader.population.instances.get(number), "effectivity_assignment")
        return self._unmapped.get(number, []) + [
            (reader.follow(one, "assigned_effectivity"), bool(assignments.role(one) & _AGAINST))
            for one in found
        ]

    @cached_property
    def _unmapped(self) -> dict[int, list[_Assigned]]:
        """AP214's and AP242's unmapped effectivity assignments, by the number of their item."""
        found = defaultdict(list)
        for one in self._origins.written(_UNMAPPED):
            against = "APPLIED_INEFFECTIVITY_ASSIGNMENT" in one.form.keywords
            effectivity = next((value for value in one.values if type(value) is Ref), None)
            for item in references(tuple(v for v in one.values if type(v) is not Ref)):
                found[item].append((self._instance(effectivity), against))
        return found

    @cached_property
    def _bases(self) -> dict[Value, Value]:
        """For each substitute usage, the usage that it may replace. This works for ARM and MIM."""
        links = (link.values for link in self._origins.written(_SUBSTITUTION))
        return {values[3]: values[2] for values in links if len(values) > 3}

    def _instance(self, value: Value) -> Instance | None:
        """The ARM instance that a value refers to, if any."""
        return self._reader.population.instances.get(value) if type(value) is Ref else None

    def _range(self, effectivity: Instance | None) -> tuple[str, Span | None]:
        """One effectivity as text, and as a span if it is a range of serial numbers or dates."""
        if not effectivity:
            return "an unknown effectivity", None
        reader, entities = self._reader, self._reader.entities(effectivity)
        item, span = self._end_item(effectivity), None
        first, last, lot = (reader.text(effectivity, f"{k}_id") for k in ("start", "end", "lot"))
        if first or last:
            text = f"serial numbers {_between(first, last)}"
            span = Span("serial", item, first, last)
        elif "lot_effectivity" in entities and (lot := lot or self._naming.id(effectivity)):
            text = f"lot {lot}"
        elif (bounds := self._times.bounds(effectivity)) and any(bounds[1]):
            start, end = bounds[1]
            text = "dates " + _between(str(start or ""), str(end or ""))
            # A period includes all of its last day, but not the time at which it ends.
            until = end.last - (not end.is_day) if end else None
            span = Span("date", item, start.first if start else None, until)
        elif item and not (bounds or entities & {"serial_effectivity", "lot_effectivity"}):
            text = "all units"
        else:
            name = reader.text(effectivity, "name") or self._naming.id(effectivity)
            text = name or reader.population.label(effectivity.number)
        return f"{text} of {item}" if item else text, span

    def _end_item(self, effectivity: Instance) -> str:
        """The id or name of the end item that a configuration effectivity is for, if any."""
        if not self._origins.is_a(effectivity, "configuration_effectivity"):
            return ""
        mim = self._origins.reader
        design = mim.follow(self._origins.of(effectivity), "configuration")
        item = mim.follow(design, "configuration")
        return mim.text(item, "id") or mim.text(item, "name")


def _either(texts: list[str]) -> str:
    """The distinct texts in natural order, joined by "or"."""
    return " or ".join(sorted(set(texts), key=natural))


def _between(first: str, last: str) -> str:
    """A range in words: "A to B", "from A" or "up to B"."""
    if first and last:
        return f"{first} to {last}"
    return f"from {first}" if first else f"up to {last}"
