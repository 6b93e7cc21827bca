"""The things of a fleet, whatever the files call them, and their stays."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from steplift.base.moments import Moment
from steplift.base.timeline import Timeline
from steplift.records.model import Alias, Occupancy, Place

EVER, NEVER = -(10**15), 10**15
"""Where a stay with no start begins and an open one ends, for comparisons."""


def distinct(texts: Iterable[str]) -> tuple[str, ...]:
    """The texts that are not empty, each once and in order. A tuple is far smaller than a set."""
    return tuple(sorted(set(filter(None, texts))))


class Item:
    """An individual, or a part where a record names nothing more. It may be an asset too."""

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
        self.stays: list[Stay] = []
        """Its own real stays, in order."""
        self.held: list[Stay] = []
        """The real stays in its slots, in order."""

    def stays_during(self, since: int, till: int) -> list[Stay]:
        """Its own real stays that overlap a period. Ask only when all stays are known."""
        return self._timeline.during(since, till)

    @cached_property
    def _timeline(self) -> Timeline[Stay]:
        return Timeline(self.stays, lambda stay: stay.period)

    def __str__(self) -> str:
        return f"{self.id!r} of {self.owner!r}" if self.owner else repr(self.id)

    def within(self, since: int = EVER, till: int = NEVER) -> list[Item]:
        """Itself, and all that was in it at any depth at some time in a period."""
        found = {self: None}
        pending = [self]
        for holder in pending:
            for stay in holder.held:
                if stay.since.at <= till and since <= stay.till.at and stay.item not in found:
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


class Edge(NamedTuple):
    """Where a stay begins or ends for counting. A bare date has become one time on its day."""

    at: int


class Stay:
    """One item in one slot for one period."""

    __slots__ = (
        "end",
        "ends",
        "item",
        "kind",
        "records",
        "since",
        "slot",
        "start",
        "till",
    )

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
        """Each end that it is given, with who gives it. The first, the earliest, counts."""
        self.end = ends[0][0] if ends else None
        self.records = records
        """The first gives both bounds, if any does."""
        self.since = Edge(start.first if start else EVER)
        self.till = Edge(self.end.first if self.end else NEVER)

    @property
    def period(self) -> tuple[int, int]:
        return self.since.at, self.till.at

    @property
    def shown(self) -> tuple[int | None, int | None]:
        """Its bounds in the facts. A bare date is its midnight, unless that would reverse it."""
        start, end = self.start, self.end
        if start and end and end.at < start.at and not self.is_reversed:
            return (start.at, start.at) if end.is_day else (end.at, end.at)
        return start and start.at, end and end.at

    @property
    def is_reversed(self) -> bool:
        return bool(self.start and self.end and self.end.last < self.start.first)

    @property
    def place(self) -> Place:
        """Where its start is stated."""
        for record in self.records:
            if record.start:
                return record.place
        return self.records[0].place
