"""All the stays, presences, lives and limits of a graph, indexed for timelines and pages."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from steplift.base.display import natural
from steplift.base.moments import datetime_of
from steplift.collection.collection import Needs
from steplift.views.history import Filter, Stay
from steplift.views.reader import (
    EVER,
    NEVER,
    Bounded,
    LimitStatus,
    MeasuredUse,
    Period,
    Reader,
    ThingView,
    moment_of,
)

if TYPE_CHECKING:
    from steplift.resolution.facts import Facts
    from steplift.store.graph import Graph

_T = TypeVar("_T")
NEEDS = Needs(None, ("things", "slots", "stays", "presences"))

_LAST = """SELECT (MAX(?at) AS ?last) { { ?x fact:start ?at } UNION { ?x fact:end ?at }
  MINUS { ?x a fact:PlannedStay } MINUS { ?x a fact:DesignedStay } }"""
_END = "SELECT ?second { ?x fact:openAtSecond ?second } LIMIT 1"
_READINGS = """SELECT ?record ?at { ?life a fact:Life ; fact:record ?record .
  { ?record sl:Reading.date ?at } UNION { ?record sl:Totals.date ?at } }"""
_LAST_USE = "SELECT (MAX(?second) AS ?last) { ?x fact:toSecond ?second }"


class Whereabouts:
    """Indexes of where each item was and how much it was used. Each is built on first use."""

    def __init__(self, graph: Graph, resolved: Facts | None = None) -> None:
        """Give `resolved` if the graph was built without flights; it supplies the last date."""
        self._graph, self._resolved, self.reader = graph, resolved, Reader(graph)

    @cached_property
    def slots(self) -> list[ThingView]:
        """All slots, sorted by id."""
        return sorted(self.reader.things("?x a fact:Slot ."), key=lambda s: (natural(s.id), s.iri))

    @cached_property
    def stays(self) -> list[Period]:
        """All stays, including planned and design ones, earliest first."""
        return self.reader.periods("?x fact:slot [] .")

    @cached_property
    def nested(self) -> list[Period]:
        """The presences at depth 2 or more, such as a disk's in its engine's aircraft."""
        return self.reader.periods("?x fact:depth ?depth FILTER(?depth > 1)")

    @cached_property
    def slots_of(self) -> dict[str, list[ThingView]]:
        """The slots of each asset, by its IRI. An unknown IRI gives an empty list."""
        return _grouped(self.slots, lambda slot: (slot.holder,))

    @cached_property
    def held(self) -> dict[str, list[Period]]:
        """The stays in each asset and in each slot, by its IRI."""
        return _grouped(self.stays, lambda stay: (stay.asset.iri, stay.slot.iri))

    @cached_property
    def stays_of(self) -> dict[str, list[Period]]:
        """The stays of each item."""
        return _grouped(self.stays, lambda stay: (stay.item.iri,))

    @cached_property
    def around(self) -> dict[str, list[Period]]:
        """The nested presences, by the IRI of their stay and by the IRI of their asset."""
        return _grouped(self.nested, lambda presence: (presence.stay, presence.asset.iri))

    @cached_property
    def ends(self) -> datetime | None:
        """The end of the records: the last moment that any source mentions."""
        found = [moment_of(last) for (last,) in self._graph.texts(_LAST)]
        rows = self._graph.texts(_END) or self._graph.texts(_LAST_USE)
        seconds = [int(second) for (second,) in rows if second]
        if self._resolved:
            fleet = self._resolved.fleet
            found += (datetime_of((one.end or one.start).at) for _, one in fleet.activities)
            seconds.append(fleet.use.end)
        # A day or a month ends just before the next one starts. With no dates, the second is 0.
        found += (datetime_of(second - 1) for second in seconds if second)
        return max(filter(None, found), default=None)

    @cached_property
    def lives(self) -> dict[str, dict[str, MeasuredUse]]:
        """Each thing's use since new, by measure."""
        return _by_measure(self.reader.uses("?x a fact:Life ."))

    @cached_property
    def gains(self) -> dict[str, dict[str, MeasuredUse]]:
        """The use during each stay, by the stay's IRI and then by measure."""
        return _by_measure(self.reader.uses("?x a fact:Gain ."))

    @cached_property
    def limits(self) -> list[LimitStatus]:
        """All limits, soonest due first. Those with no date go by the smallest share left."""

        def order(limit: LimitStatus) -> tuple[datetime, Decimal]:
            left = limit.remaining.value
            share = Decimal(-1) if left is None else left / (limit.allowed or 1)
            return limit.due or NEVER, share

        return sorted(self.reader.limits("?x a fact:Limit ."), key=order)

    @cached_property
    def limits_of(self) -> dict[str, list[LimitStatus]]:
        """The limits on each item, by its IRI."""
        return _grouped(self.limits, lambda limit: (limit.used.of,))

    def _use_during(self, stays: Iterable[Period], measure: str) -> list[Bounded]:
        """The use in one measure during each realized stay. With no figure, it is unknown."""
        gains = (self.gains[stay.iri].get(measure) for stay in stays if stay.kind == "realized")
        return [gain.amount if gain else Bounded(None) for gain in gains]

    def are_exact(self, stays: Iterable[Period], measure: str) -> bool:
        """Whether the use in this measure is known exactly for each realized stay."""
        return all(gain.is_exact for gain in self._use_during(stays, measure))

    def _enclosing(self, stays: list[Period]) -> list[Period]:
        """The stays of the assets that held these stays, at any depth and at the same time."""
        found, seen = [*stays], {stay.iri for stay in stays}
        for inner in found:
            for outer in self.stays_of[inner.asset.iri]:
                start = max(inner.start or EVER, outer.start or EVER)
                if outer.iri not in seen and start < min(inner.end or NEVER, outer.end or NEVER):
                    seen.add(outer.iri)
                    found.append(outer)
        return found[len(stays) :]

    def with_bounds(
        self, value: Decimal, stays: list[Period], measure: str, *, may_split: bool = False
    ) -> Bounded:
        """Add bounds to a figure that counts all or part of the use during these stays.

        A part of exact stays is exact too, unless a change of their holders may have split a
        period's total. Set `may_split` if something else may have split one.
        """
        parts = self._use_during(stays, measure)
        # Each gain is rounded to a hundredth.
        is_whole = abs(sum(part.value or 0 for part in parts) - value) * 100 <= len(parts)
        if all(part.is_exact for part in parts) and (
            is_whole or (not may_split and self.are_exact(self._enclosing(stays), measure))
        ):
            return Bounded(value, value, value)
        least = Decimal(sum(part.least or 0 for part in parts) if is_whole else 0)
        most = Decimal(sum(part.most or 0 for part in parts))
        is_bounded = all(part.most is not None for part in parts) and value <= most
        return Bounded(value, least, most if is_bounded else None)

    @cached_property
    def _read_at(self) -> dict[str | None, datetime | None]:
        """The time of each reading that is the last one of some thing."""
        return {record: moment_of(at) for record, at in self._graph.texts(_READINGS)}

    def counter_at_start(self, stay: Period, value: Decimal, measure: str) -> Bounded:
        """An item's counter at installation: exact if exact use links it to an exact counter."""
        life, stays = self.lives[stay.item.iri].get(measure), self.stays_of[stay.item.iri]
        if life is None:
            return Bounded(value)
        links = [[one for one in stays if one.order >= stay.order]] if life.amount.is_exact else []
        for read in filter(None, map(self._read_at.get, life.records)):
            between = [s for s in stays if s.order < stay.order and (s.end or NEVER) > read]
            if all(one.start and read <= one.start for one in (*between, stay)):
                links.append(between)
        is_exact = any(self.are_exact(link, measure) for link in links)
        return Bounded(value, value, value) if is_exact else Bounded(value)

    def drawn(self, history: Iterable[Stay], wanted: Filter) -> list[Period]:
        """The periods to draw for a history. Nested items are added unless an item was chosen."""
        rows = {stay[:6] for stay in history}
        chosen = [
            one
            for stay in self.stays
            for one in stay.versions
            if (one.asset.id, one.slot.id, one.item.id, one.start, one.end, one.kind) in rows
        ]
        return chosen if wanted.item is not None else self.nesting(chosen, wanted.at)

    def nesting(self, chosen: list[Period], at: datetime | None = None) -> list[Period]:
        """These stays and the items nested in them, as positions in the outermost assets.

        An installed asset also keeps its own slots if a stay there would otherwise be hidden.
        """
        held = _grouped(chosen, lambda stay: (stay.asset.iri,))
        items = {stay.item.iri for stay in chosen if stay.kind == "realized"}
        found = [
            presence
            for asset, own in held.items()
            if asset not in items
            for presence in self._nested_under(asset, {stay.slot.id for stay in own})
            if at is None or presence.holds(at)
        ]
        shown = {presence.stay for presence in found}
        for asset, own in held.items():
            if asset not in items or any(stay.iri not in shown or stay.disputed for stay in own):
                found += own
        return found

    def _nested_under(self, asset: str, slots: set[str]) -> Iterator[Period]:
        """The nested presences in an asset whose paths start at one of these slot ids."""
        starts = tuple(slot and slot + "/" for slot in slots)
        return (one for one in self.around[asset] if one.slot.id.startswith(starts))


def _by_measure(uses: list[MeasuredUse]) -> dict[str, dict[str, MeasuredUse]]:
    """Index uses by thing or stay, and then by measure: hours, cycles, then the others."""
    found: dict[str, dict[str, MeasuredUse]] = defaultdict(dict)
    for use in sorted(uses, key=lambda u: (u.measure != "hours", u.measure != "cycles", u.measure)):
        found[use.of][use.measure] = use
    return found


def _grouped(members: Iterable[_T], keys: Callable[[_T], Iterable[str]]) -> dict[str, list[_T]]:
    """Group members under each of their keys. An unknown key gives an empty list."""
    found = defaultdict(list)
    for member in members:
        for key in keys(member):
            found[key].append(member)
    return found
