"""The periods in which an installation or an alias applies, from its assigned effectivities."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

from steplift.base.moments import Moment
from steplift.records.arm.assignments import Assignments, words
from steplift.records.arm.reader import StepReader
from steplift.records.arm.times import FORESEEN, TimeReader
from steplift.step.p21.population import Instance

_VOID = frozenset({"superseded", "superceded", "cancelled", "canceled", "obsolete", "withdrawn"})
_REPLACES = frozenset({"supersedes", "supercedes", "replaces", "corrects", "revises", "amends"})
_IS_REPLACED = frozenset({"superseded", "superceded", "replaced", "corrected", "revised"})
_REPLACEMENT = frozenset({"supersession", "supersede", "replacement", "correction", "revision"})


class Validity(NamedTuple):
    effectivity: Instance
    start: Moment | None
    end: Moment | None
    planned: bool = False
    """True if the effectivity is assigned in a role such as planned or scheduled."""
    foreseen: tuple[Moment | None, Moment | None] | None = None
    """The bounds with planned dates filled in, if a bound is an event with only a planned date."""

    def overlaps(self, other: Validity) -> bool:
        """Whether two periods share any time. A missing bound is open."""
        pairs = ((self.start, other.end), (other.start, self.end))
        return all(not (start and end) or start.at < end.at for start, end in pairs)


class Periods:
    def __init__(self, reader: StepReader, assignments: Assignments, times: TimeReader) -> None:
        self._reader, self._assignments, self._times = reader, assignments, times

    def of(self, item: Instance) -> list[Validity] | None:
        """An item's periods, without superseded ones. None if it has no effectivity with dates."""
        found: dict[Instance, Validity] = {}
        void = False
        for assignment in self._assignments.on(item, "effectivity_assignment"):
            effectivity = self._times.reached(assignment, "assigned_effectivity")
            if not effectivity or not (bounds := self._times.bounds(effectivity)):
                continue
            role = self._assignments.role(assignment) | self._classes(effectivity)
            if role & _VOID or effectivity in self._superseded:
                void = True
                continue
            actual, foreseen = bounds
            planned = bool(role & FORESEEN) and "actual" not in role
            if effectivity not in found or not planned:
                either = None if foreseen == actual else foreseen
                found[effectivity] = Validity(effectivity, *actual, planned, either)
        if void and not found:
            cause = (
                "has only superseded or withdrawn dates, so it is skipped. Check its effectivities"
            )
            self._reader.doubt(item, cause, "Occupancy.superseded")
        return list(found.values()) if found or void else None

    def _classes(self, effectivity: Instance) -> set[str]:
        """The words in the names of an instance's classes."""
        return {word for name in self._assignments.class_names(effectivity) for word in words(name)}

    @cached_property
    def _superseded(self) -> set[Instance | None]:
        """The effectivities that another replaces. An unclear direction gets a doubt."""
        reader, found = self._reader, set()
        for link in reader.every("effectivity_relationship"):
            said = {*words(reader.text(link, "relation_type")), *self._classes(link)}
            if said & _REPLACES:
                found.add(reader.follow(link, "related_effectivity"))
            elif said & (_IS_REPLACED | _REPLACEMENT):
                found.add(older := reader.follow(link, "relating_effectivity"))
                if older and "by" not in said:
                    cause = (
                        "does not say which effectivity is the newer, so the related one is used"
                    )
                    cause += ". Name the relation 'supersedes' or 'superseded by'"
                    reader.doubt(link, cause, "Occupancy.superseded")
        return found
