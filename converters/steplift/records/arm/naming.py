"""The ids and names of products, versions and usages, including those given by assignments."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from steplift.records.arm.assignments import Assignments
from steplift.records.arm.reader import StepReader
from steplift.step.p21.population import Instance

_NAME = frozenset({"name", "title", "nomenclature"})
_PART_NUMBER = frozenset({"part", "pn", "partnumber"})
_NUMBER = frozenset({"number", "no", "id", "identifier", "identification", "code"})


class Naming:
    """Chooses among assigned names by role and then by text, never by their order in the file."""

    def __init__(self, reader: StepReader, assignments: Assignments) -> None:
        self._reader, self._assignments = reader, assignments
        self._names: dict[Instance, list[str]] = defaultdict(list)
        for assignment in reader.every("name_assignment"):
            for item in reader.members(assignment, "items"):
                self._names[item].append(reader.text(assignment, "name"))

    def id(self, thing: Instance | None) -> str:
        """An instance's own id, else an assigned identifier, with aliases as the last choice."""
        return self._reader.text(thing, "id") or next(iter(self.identifiers(thing)), "")

    def part_number(self, things: Iterable[Instance]) -> str:
        """The part number of the first of these that has one; the lowest, if it has several.

        A number with a further role, such as a supplier's part number, is skipped.
        """
        for thing in things:
            numbers = [
                (text, role) for text, role, _ in self._assigned(thing) if role & _PART_NUMBER
            ]
            if found := [text for text, role in numbers if role <= _PART_NUMBER | _NUMBER]:
                return min(found)
        return ""

    def identifiers(self, thing: Instance | None) -> list[str]:
        """The identifiers assigned to a thing, other than names: sorted, with aliases last."""
        found = [(alias, text) for text, role, alias in self._assigned(thing) if not role & _NAME]
        return [text for _, text in sorted(found)]

    def name(self, things: Iterable[Instance]) -> str:
        """The name assigned to the first of these instances that has one."""
        for thing in things:
            found = [text for text, role, _ in self._assigned(thing) if role & _NAME]
            if names := [name for name in (*self._names.get(thing, ()), *found) if name]:
                return min(names)
        return ""

    def _assigned(self, thing: Instance | None) -> list[tuple[str, frozenset[str], bool]]:
        """Each identifier assigned to a thing, with its role's words and whether it is an alias."""
        reader, found = self._reader, []
        for assignment in self._assignments.on(thing, "identification_assignment"):
            if text := reader.text(assignment, "identifier").strip():
                role = self._assignments.role(assignment)
                alias = "alias" in role or "alias_identification" in reader.entities(assignment)
                found.append((text, role | {"alias"} if alias else role, alias))
        return found
