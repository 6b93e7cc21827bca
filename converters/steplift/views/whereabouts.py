"""Every stay and nested position of a graph, as timelines and pages show them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING

from steplift.base.display import natural
from steplift.base.moments import datetime_of
from steplift.collection.collection import Needs
from steplift.views.history import Filter, Stay
from steplift.views.reader import Period, Reader, Thing, moment_of

if TYPE_CHECKING:
    from steplift.resolution.facts import Facts
    from steplift.store.graph import Graph

NEEDS = Needs(None, ("things", "slots", "stays", "presences"))

_LAST = """SELECT (MAX(?at) AS ?last) { { ?x fact:start ?at } UNION { ?x fact:end ?at }
  MINUS { ?x a fact:PlannedStay } MINUS { ?x a fact:DesignedStay } }"""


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
        """Where the record ends: the last fitting, removal, departure or other activity."""
        found = [moment_of(last) for (last,) in self._graph.texts(_LAST)]
        if self._resolved:
            fleet = self._resolved.fleet
            times = [log.flights[-1].start for log in fleet.logs.values() if log.flights]
            times += [(one.end or one.start).at for _, one in fleet.activities]
            found += map(datetime_of, times)
        return max(filter(None, found), default=None)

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


def _grouped(
    periods: Iterable[Period], keys: Callable[[Period], Iterable[str]]
) -> dict[str, list[Period]]:
    found = defaultdict(list)
    for period in periods:
        for key in keys(period):
            found[key].append(period)
    return found
