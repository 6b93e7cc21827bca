"""What a file assigns to its instances. PLCS states roles, dates and identifiers this way."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

from steplift.records.arm.reader import StepReader
from steplift.step.p21.population import Instance


@lru_cache(maxsize=1024)
def words(name: str) -> tuple[str, ...]:
    """The lower-case words of a name such as ``Date_actual_start``, ``actualStart`` or a URN."""
    is_iri = re.fullmatch(r"\S+[:#]\S+", name)
    local = re.split(r"[:#/]", name)[-1] if is_iri else re.sub(r"(?i)\bs/n\b", "sn", name)
    return tuple(word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", local))


class Assignments:
    def __init__(self, reader: StepReader) -> None:
        self._reader = reader
        self._indexes: dict[str, dict[Instance, list[Instance]]] = {}

    def on(self, item: Instance | None, entity: str) -> Sequence[Instance]:
        """The instances of `entity` that list `item` among their items."""
        index = self._indexes.get(entity)
        if index is None:
            index = self._indexes[entity] = defaultdict(list)
            for assignment in self._reader.every(entity):
                for member in self._reader.members(assignment, "items"):
                    index[member].append(assignment)
        return index.get(item, ()) if item else ()

    def class_names(self, item: Instance | None) -> list[str]:
        """The names and ids of the classes that `item` is in."""
        reader = self._reader
        if not (assignments := self.on(item, "classification_assignment")):
            return []
        classes = (reader.follow(assignment, "assigned_class") for assignment in assignments)
        names = (reader.text(class_, key) for class_ in classes for key in ("name", "id"))
        return [name for name in names if name]

    def role_names(self, assignment: Instance) -> tuple[str, ...]:
        """The names of an assignment's role: its `role` attribute and the names of its classes."""
        return self._reader.text(assignment, "role"), *self.class_names(assignment)

    def role(self, assignment: Instance) -> frozenset[str]:
        """The set of words in the names of an assignment's role."""
        return _words_of(self.role_names(assignment))


@lru_cache(maxsize=1024)
def _words_of(names: tuple[str, ...]) -> frozenset[str]:
    """The set of lower-case words in all these names."""
    return frozenset(word for name in names for word in words(name))
