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
from steplift.views.reader import NEVER, Estimate, Limit, Period, Reader, Thing, Use, moment_of

if TYPE_CHECKING:
    from steplift.resolution.facts import Facts
    from steplift.store.graph import Graph

NEEDS = Needs(None, ("things", "slots", "stays", "presences"))

_LAST = """SELECT (MAX(?at) AS ?last) { { ?x fact:start ?at } UNION { ?x fact:end ?at }
  MINUS { ?x a fact:PlannedStay } MINUS { ?x a fact:DesignedStay } }"""
_END = "SELECT ?second { ?x fact:openAtSecond ?second } LIMIT 1"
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

    def share(self, value: Decimal, stays: Iterable[Period], measure: str) -> Estimate:
        """A figure that counts all or some of what these stays gained, with its bounds."""
        gains = [self.gains[stay.iri].get(measure) for stay in stays if stay.kind == "realized"]
        parts = [gain.amount if gain else Estimate(None) for gain in gains]
        if all(part.is_exact for part in parts):
            return Estimate(value, value, value)
        whole = sum(part.value or 0 for part in parts)
        least = sum((part.least or 0 for part in parts), Decimal(0))
        most = sum((part.most or 0 for part in parts), Decimal(0))
        is_bounded = all(part.most is not None for part in parts) and value <= most
        # Each part is rounded to a hundredth.
        is_whole = abs(whole - value) * 100 <= len(parts)
        return Estimate(value, least if is_whole else Decimal(0), most if is_bounded else None)

    def counter_at_start(self, stay: Period, value: Decimal, measure: str) -> Estimate:
        """The facts give it no bounds. It is exact if the life and all later gains are."""
        life = self.lives[stay.item.iri].get(measure)
        later = (one for one in self.visits[stay.item.iri] if one.order >= stay.order)
        is_exact = life and life.amount.is_exact and self.share(value, later, measure).is_exact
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
