"""What products, versions and usages are called, where their own attributes do not say."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from steplift.records.arm.assignments import Assignments
from steplift.records.arm.reader import Reader
from steplift.step.p21.population import Instance

_NAME = frozenset({"name", "title", "nomenclature"})
_PART_NUMBER = frozenset({"part", "pn", "partnumber"})
_NUMBER = frozenset({"number", "no", "id", "identifier", "identification", "code"})


class Naming:
    """Order in the file never decides."""

    def __init__(self, reader: Reader, assignments: Assignments) -> None:
        self._reader, self._assignments = reader, assignments
        self._names: dict[Instance, list[str]] = defaultdict(list)
        for assignment in reader.every("name_assignment"):
            for item in reader.members(assignment, "items"):
                self._names[item].append(reader.text(assignment, "name"))

    def id(self, thing: Instance | None) -> str:
        """Its own, else an assigned one; an alias is the last choice."""
        return self._reader.text(thing, "id") or next(iter(self.identifiers(thing)), "")

    def part_number(self, things: Iterable[Instance]) -> str:
        """One that is assigned in that role and no narrower one, such as a supplier's."""
        for thing in things:
            found = [
                text
                for text, role, _ in self._assigned(thing)
                if role & _PART_NUMBER and role <= _PART_NUMBER | _NUMBER
            ]
            if found:
                return min(found)
        return ""

    def identifiers(self, thing: Instance | None) -> list[str]:
        found = [(alias, text) for text, role, alias in self._assigned(thing) if not role & _NAME]
        return [text for _, text in sorted(found)]

    def name(self, things: Iterable[Instance]) -> str:
        """That which is assigned to the first of these that has one."""
        for thing in things:
            found = [text for text, role, _ in self._assigned(thing) if role & _NAME]
            if names := [name for name in (*self._names.get(thing, ()), *found) if name]:
                return min(names)
        return ""

    def _assigned(self, thing: Instance | None) -> list[tuple[str, frozenset[str], bool]]:
        """Each identifier, with the words of its role and whether it is an alias."""
        reader, found = self._reader, []
        for assignment in self._assignments.on(thing, "identification_assignment"):
            if text := reader.text(assignment, "identifier").strip():
                role = self._assignments.role(assignment)
                alias = "alias" in role or "alias_identification" in reader.entities(assignment)
                found.append((text, role | {"alias"} if alias else role, alias))
        return found
