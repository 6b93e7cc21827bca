"""Every stay, nested position, life and limit of a graph, as timelines and pages show them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING

from steplift.base.display import natural
from steplift.base.moments import datetime_of
from steplift.collection.collection import Needs
from steplift.views.history import Filter, Stay
from steplift.views.reader import (
    EVER,
    NEVER,
    Estimate,
    Limit,
    Period,
    Reader,
    Thing,
    Use,
    moment_of,
)

if TYPE_CHECKING:
    from steplift.resolution.facts import Facts
    from steplift.store.graph import Graph

NEEDS = Needs(None, ("things", "slots", "stays", "presences"))

_LAST = """SELECT (MAX(?at) AS ?last) { { ?x fact:start ?at } UNION { ?x fact:end ?at }
  MINUS { ?x a fact:PlannedStay } MINUS { ?x a fact:DesignedStay } }"""
_END = "SELECT ?second { ?x fact:openAtSecond ?second } LIMIT 1"
_READINGS = """SELECT ?record ?at { ?life a fact:Life ; fact:record ?record .
  { ?record sl:Reading.date ?at } UNION { ?record sl:Totals.date ?at } }"""
_LAST_USE = "SELECT (MAX(?second) AS ?last) { ?x fact:toSecond ?second }"


class Whereabouts:
    """All stays are read once, when they are first asked for."""

    def __init__(self, graph: Graph, resolved: Facts | None = None) -> None:
        """`resolved` stands in for a graph that lacks the flights."""
        self._graph, self._resolved, self.reader = graph, resolved, Reader(graph)

    @cached_property
    def slots(self) -> list[Thing]:
        return sorted(self.reader.things("?x a fact:Slot ."), key=lambda s: (natural(s.id), s.iri))

    @cached_property
    def stays(self) -> list[Period]:
        return self.reader.periods("?x fact:slot [] .")

    @cached_property
    def nested(self) -> list[Period]:
        """The presences of items within the holders of their holders."""
        return self.reader.periods("?x fact:depth ?depth FILTER(?depth > 1)")

    @cached_property
    def slots_of(self) -> dict[str, list[Thing]]:
        """The slots of each asset. This and the next three are empty for any other IRI."""
        found = defaultdict(list)
        for slot in self.slots:
            found[slot.holder].append(slot)
        return found

    @cached_property
    def held(self) -> dict[str, list[Period]]:
        """The stays in each asset and in each slot."""
        return _grouped(self.stays, lambda stay: (stay.asset.iri, stay.slot.iri))

    @cached_property
    def visits(self) -> dict[str, list[Period]]:
        """The stays of each item."""
        return _grouped(self.stays, lambda stay: (stay.item.iri,))

    @cached_property
    def around(self) -> dict[str, list[Period]]:
        """The nested presences of each stay, and those within each asset."""
        return _grouped(self.nested, lambda presence: (presence.stay, presence.asset.iri))

    @cached_property
    def ends(self) -> datetime | None:
        """Where the record ends: the last moment that any source tells of."""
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
    def lives(self) -> dict[str, dict[str, Use]]:
        """Each thing's use since new, by measure."""
        return _by_measure(self.reader.uses("?x a fact:Life ."))

    @cached_property
    def gains(self) -> dict[str, dict[str, Use]]:
        """What each stay gained, by measure."""
        return _by_measure(self.reader.uses("?x a fact:Gain ."))

    @cached_property
    def limits(self) -> list[Limit]:
        """Soonest first. Of those with no date, the one with the smallest share left is first."""

        def order(limit: Limit) -> tuple[datetime, Decimal]:
            left = limit.remaining.value
            share = Decimal(-1) if left is None else left / (limit.allowed or 1)
            return limit.due or NEVER, share

        return sorted(self.reader.limits("?x a fact:Limit ."), key=order)

    def _gained(self, stays: Iterable[Period], measure: str) -> list[Estimate]:
        gains = (self.gains[stay.iri].get(measure) for stay in stays if stay.kind == "realized")
        return [gain.amount if gain else Estimate(None) for gain in gains]

    def are_exact(self, stays: Iterable[Period], measure: str) -> bool:
        return all(gain.is_exact for gain in self._gained(stays, measure))

    def _enclosing(self, stays: list[Period]) -> list[Period]:
        """The stays of the holders of these stays, at any depth, during them."""
        found, seen = [*stays], {stay.iri for stay in stays}
        for inner in found:
            for outer in self.visits[inner.asset.iri]:
                start = max(inner.start or EVER, outer.start or EVER)
                if outer.iri not in seen and start < min(inner.end or NEVER, outer.end or NEVER):
                    seen.add(outer.iri)
                    found.append(outer)
        return found[len(stays) :]

    def share(
        self, value: Decimal, stays: list[Period], measure: str, *, may_split: bool = False
    ) -> Estimate:
        """A figure that counts all or a part of what these stays gained, with its bounds.

        A part of exact stays is exact too, unless a change of their holders may have split a total
        for a period. `may_split` says that something else may have.
        """
        parts = self._gained(stays, measure)
        # Each gain is rounded to a hundredth.
        is_whole = abs(sum(part.value or 0 for part in parts) - value) * 100 <= len(parts)
        if all(part.is_exact for part in parts) and (
            is_whole or (not may_split and self.are_exact(self._enclosing(stays), measure))
        ):
            return Estimate(value, value, value)
        least = Decimal(sum(part.least or 0 for part in parts) if is_whole else 0)
        most = Decimal(sum(part.most or 0 for part in parts))
        is_bounded = all(part.most is not None for part in parts) and value <= most
        return Estimate(value, least, most if is_bounded else None)

    @cached_property
    def _read_at(self) -> dict[str | None, datetime | None]:
        """The moment of each record that is the last reading of a life."""
        return {record: moment_of(at) for record, at in self._graph.texts(_READINGS)}

    def counter_at_start(self, stay: Period, value: Decimal, measure: str) -> Estimate:
        """The facts give it no bounds. It is exact if exact gains link it to an exact counter."""
        life, stays = self.lives[stay.item.iri].get(measure), self.visits[stay.item.iri]
        if life is None:
            return Estimate(value)
        links = [[one for one in stays if one.order >= stay.order]] if life.amount.is_exact else []
        for read in filter(None, map(self._read_at.get, life.records)):
            between = [s for s in stays if s.order < stay.order and (s.end or NEVER) > read]
            if all(one.start and read <= one.start for one in (*between, stay)):
                links.append(between)
        is_exact = any(self.are_exact(link, measure) for link in links)
        return Estimate(value, value, value) if is_exact else Estimate(value)

    def drawn(self, history: Iterable[Stay], wanted: Filter) -> list[Period]:
        """The stays of a history and, unless it is one item's, what was within their items."""
        rows = {stay[:6] for stay in history}
        chosen = [
            one
            for stay in self.stays
            for one in stay.versions
            if (one.asset.id, one.slot.id, one.item.id, one.start, one.end, one.kind) in rows
        ]
        return chosen if wanted.item is not None else self.nesting(chosen, wanted.at)

    def nesting(self, chosen: list[Period], at: datetime | None = None) -> list[Period]:
        """These stays as positions within the outermost holders.

        An inner holder keeps its own slots too if a stay there would not show otherwise.
        """
        held = _grouped(chosen, lambda stay: (stay.asset.iri,))
        items = {stay.item.iri for stay in chosen if stay.kind == "realized"}
        found = [
            presence
            for asset, own in held.items()
            if asset not in items
            for presence in self._under(asset, {stay.slot.id for stay in own})
            if at is None or presence.holds(at)
        ]
        shown = {presence.stay for presence in found}
        for asset, own in held.items():
            if asset not in items or any(stay.iri not in shown or stay.disputed for stay in own):
                found += own
        return found

    def _under(self, asset: str, slots: set[str]) -> Iterator[Period]:
        starts = tuple(slot and slot + "/" for slot in slots)
        return (one for one in self.around[asset] if one.slot.id.startswith(starts))


def _by_measure(uses: list[Use]) -> dict[str, dict[str, Use]]:
    """Hours come first, then cycles, then the other measures."""
    found: dict[str, dict[str, Use]] = defaultdict(dict)
    for use in sorted(uses, key=lambda u: (u.measure != "hours", u.measure != "cycles", u.measure)):
        found[use.of][use.measure] = use
    return found


def _grouped(
    periods: Iterable[Period], keys: Callable[[Period], Iterable[str]]
) -> dict[str, list[Period]]:
    found = defaultdict(list)
    for period in periods:
        for key in keys(period):
            found[key].append(period)
    return found
