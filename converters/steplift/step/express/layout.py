"""Which attribute each value of a Part 21 record stands for (ISO 10303-21, 12.2.5)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from steplift.step.express.model import Attribute, Entity
from steplift.step.express.types import Type


class ValueSlot(NamedTuple):
    """One value of a record."""

    attribute: Attribute
    """The declaration that names the value's RDF property."""
    declarations: tuple[Attribute, ...]
    """`attribute` and each explicit redeclaration that applies: the value must suit them all."""
    type: Type
    """The narrowest declared type."""
    optional: bool
    derived: Attribute | None
    """The redeclaration that derives the value, so that the record holds ``*``."""
    aliases: tuple[Attribute, ...]
    """Other names for the value: RENAMED attributes, and DERIVEs that only rename."""


class Layout:
    """What a schema makes of all records with the same keywords and counts of values."""

    def __init__(
        self,
        entities: Mapping[str, Entity],
        keywords: Sequence[str],
        counts: Sequence[int] | None,
        complex_: bool,
    ) -> None:
        parts = [entities.get(keyword.lower()) for keyword in keywords]
        self.parts: tuple[Entity | None, ...] = tuple(parts)
        """The entity of each keyword, or None where the schema has none."""
        self.entities: tuple[Entity, ...] = tuple(
            dict.fromkeys(a for part in parts if part for a in part.ancestors)
        )
        """Every entity that such an instance is of, supertypes first."""
        self.entity_set = frozenset(self.entities)
        self.unknown = tuple(k for k, part in zip(keywords, parts, strict=True) if part is None)
        self.faults: list[str] = []
        """Wrong counts of values, and partial records that are missing or repeated."""
        owners: list[Attribute | None] = []
        for index, part in enumerate(parts):
            count = counts[index] if counts is not None else None
            if part is None:
                owners += [None] * (count or 0)
            else:
                owners += self._bind(part, count, complex_)
        if complex_:
            self._check_parts()
        self.slots: tuple[ValueSlot | None, ...] = self._slots(owners)
        """One for each value; None for one of an unknown entity, or one too many."""
        self.positions: dict[Attribute, int] = {
            attribute: position
            for position, slot in enumerate(self.slots)
            if slot
            for attribute in slot.declarations
        }
        """Where the value of each explicit attribute stands. Redeclarations are keys too."""

    def _bind(self, part: Entity, count: int | None, complex_: bool) -> list[Attribute | None]:
        """The attribute for each of a part's values, None if surplus. Notes a wrong count."""
        declarers = (part,) if complex_ else part.ancestors
        expected: list[Attribute | None] = list(part.values(complex_))
        if count is None or count == len(expected):
            return expected
        longer: list[Attribute | None] = [
            a for e in declarers for a in e.attributes if a.appended or a in e.own_values
        ]
        if count == len(longer):
            return longer
        names = ", ".join(a.name for a in expected if a)
        self.faults.append(
            f"{part.name} takes {len(expected)} value{'' if len(expected) == 1 else 's'}"
            f"{f' ({names})' if names else ''}, not {count}"
        )
        return (expected + [None] * count)[:count]

    def _check_parts(self) -> None:
        """Note a fault for each entity that a complex instance lacks or repeats."""
        for entity in self.entities:
            times = self.parts.count(entity)
            if times != 1:
                fault = "repeats" if times else "lacks"
                self.faults.append(f"the complex instance {fault} the part {entity.name}")

    def _slots(self, owners: list[Attribute | None]) -> tuple[ValueSlot | None, ...]:
        """Each value's slot, with its redeclarations and aliases; None if unknown or surplus."""
        others: dict[Attribute, list[Attribute]] = {}
        for attribute in (a for entity in self.entities for a in entity.attributes):
            original = attribute.mirrors or attribute.redeclares
            if original and attribute not in owners:
                others.setdefault(original.root, []).append(attribute)
        slots: list[ValueSlot | None] = []
        bound: set[Attribute] = set()
        for owner in owners:
            if owner is None or owner in bound:
                slots.append(None)
                continue
            bound.add(owner)
            related = others.get(owner, [])
            explicit = (owner, *(a for a in related if a.kind == "explicit"))
            derived = [a for a in related if a.kind == "derived" and a.redeclares]
            aliases = tuple(a for a in related if a.namer is a and a not in derived)
            optional = all(a.optional for a in explicit)
            last = derived[-1] if derived else None
            slots.append(ValueSlot(owner, explicit, explicit[-1].type, optional, last, aliases))
        return tuple(slots)

    @cached_property
    def effective(self) -> dict[Attribute, Attribute]:
        """For each attribute, by its first declaration, the one that gives its value here."""
        found: dict[Attribute, Attribute] = {}
        for attribute in (a for entity in self.entities for a in entity.attributes):
            earlier = found.get(attribute.root)
            if earlier is None or earlier.kind != "derived" or attribute.kind == "derived":
                found[attribute.root] = attribute
        return found

    def attribute(self, name: str) -> Attribute | None:
        """The declaration that gives the value of ``instance.name``; the name in lower case."""
        return self._by_name.get(name)

    @cached_property
    def _by_name(self) -> dict[str, Attribute]:
        found: dict[str, Attribute] = {}
        for entity in reversed(self.entities):
            for name, attribute in entity.visible.items():
                found.setdefault(name, self.effective[attribute.root])
        return found
