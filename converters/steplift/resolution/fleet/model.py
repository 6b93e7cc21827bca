"""The items and slots of a fleet, and the stays of items in slots."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

from steplift.base.moments import Moment
from steplift.base.timeline import Timeline
from steplift.records.model import Alias, Occupancy, Place

EVER, NEVER = -(10**15), 10**15
"""Where a stay with no start begins and an open one ends, for comparisons."""


def distinct(texts: Iterable[str]) -> tuple[str, ...]:
    """The texts that are not empty, each once and in order. A tuple is far smaller than a set."""
    return tuple(sorted(set(filter(None, texts))))


class Item:
    """A serialised individual, or a part if the records give no more. It may be an asset too."""

    def __init__(self, iri: str, individual: bool, part: str, issuer: str) -> None:
        self.iri, self.individual, self.part, self.issuer = iri, individual, part, issuer
        self.id = ""
        self.number = ""
        self.owner = ""
        """The issuer of its number, else its latest owner."""
        self.node = ""
        """The `sl:` node that stands for it best."""
        self.nodes: tuple[str, ...] = ()
        self.aliases: tuple[str, ...] = ()
        self.names: tuple[str, ...] = ()
        """The nodes, the aliases and the names are each in order."""
        self.alias_records: Sequence[Alias] = ()
        self.places: list[Place] = []
        self.stays: list[FleetStay] = []
        """Its own real stays, in order."""
        self.held: list[FleetStay] = []
        """The real stays in its slots, in order."""

    def stays_during(self, since: int, till: int) -> list[FleetStay]:
        """Its own real stays that overlap a period. Ask only when all stays are known."""
        return self._timeline.during(since, till)

    @cached_property
    def _timeline(self) -> Timeline[FleetStay]:
        """The item's stays, indexed by their periods."""
        return Timeline(self.stays, lambda stay: stay.period)

    def __str__(self) -> str:
        return f"{self.id!r} of {self.owner!r}" if self.owner else repr(self.id)

    def with_contents(self, since: int = EVER, till: int = NEVER) -> list[Item]:
        """This item, and all that was installed in it at any depth during a period."""
        found = {self: None}
        pending = [self]
        for holder in pending:
            for stay in holder.held:
                if stay.since <= till and since <= stay.till and stay.item not in found:
                    found[stay.item] = None
                    pending.append(stay.item)
        return pending


class Slot:
    def __init__(self, iri: str, id: str, asset: Item | None) -> None:
        self.iri, self.id, self.asset = iri, id, asset
        self.node = ""
        self.nodes: set[str] = set()
        self.names: tuple[str, ...] = ()
        self.kinds: tuple[str, ...] = ()
        self.places: list[Place] = []

    def __str__(self) -> str:
        return f"slot {self.id!r} of {self.asset.id!r}" if self.asset else f"slot {self.id!r}"


class FleetStay:
    """One item in one slot for one period."""

    __slots__ = ("end", "ends", "item", "kind", "records", "since", "slot", "start", "till")

    def __init__(
        self,
        slot: Slot,
        item: Item,
        kind: str,
        start: Moment | None,
        ends: list[tuple[Moment, list[Occupancy]]],
        records: list[Occupancy],
    ) -> None:
        self.slot, self.item, self.kind, self.start = slot, item, kind, start
        self.ends = ends
        """Each stated end, with its records, in order. The earliest one counts."""
        self.end = ends[0][0] if ends else None
        self.records = records
        """A record with both a start and an end comes first."""
        self.since = start.first if start else EVER
        self.till = self.end.first if self.end else NEVER
        """The period that use is counted for. A bare date has become one second of its day."""

    @property
    def period(self) -> tuple[int, int]:
        """The stay's `since` and `till`: the seconds between which its use is counted."""
        return self.since, self.till

    @property
    def shown(self) -> tuple[int | None, int | None]:
        """The start and end for the facts. A bare date is midnight, unless that reverses them."""
        start, end = self.start, self.end
        if start and end and end.at < start.at and not self.is_reversed:
            return (start.at, start.at) if end.is_day else (end.at, end.at)
        return start and start.at, end and end.at

    @property
    def is_reversed(self) -> bool:
        """Whether the stay's end is dated before its start."""
        return bool(self.start and self.end and self.end.last < self.start.first)

    @property
    def place(self) -> Place:
        """The place of the record that states the installation, or else of the first record."""
        for record in self.records:
            if record.start:
                return record.place
        return self.records[0].place
