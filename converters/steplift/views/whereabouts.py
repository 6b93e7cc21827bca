"""What timelines draw: every stay and nested position, read from the facts.

These stays have the IRIs of facts, as `sl:` nodes would merge things that differ only in their
part. A nested one has its path for a slot, and no slot's IRI.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING

from steplift.base.moments import datetime_of
from steplift.resolution.fleet.triples import CLASSES
from steplift.views.history import Filter, Stay
from steplift.views.stored import moment_of
from steplift.vocabulary import FACT

if TYPE_CHECKING:
    from steplift.resolution.facts import Facts
    from steplift.views.stored import Select

PARTS = ("things", "slots", "stays", "presences")
"""The parts of the facts that are asked."""

_KINDS = {FACT + class_: kind for kind, class_ in CLASSES.items()}
# Oxigraph joins a subquery by one scan, which beats a look-up for each row. But flights have an
# asset and a start too, so those are looked up.
_PERIOD = "OPTIONAL { ?x fact:start ?start } OPTIONAL { SELECT ?x ?end { ?x fact:end ?end } }"
_IDS = "SELECT ?thing ?id { ?thing fact:id ?id }"
_ASSETS = "SELECT ?slot ?asset { ?slot fact:slotOf ?asset }"
_STAYS = f"""SELECT ?x ?class ?slot ?item ?start ?end ?disputed {{
  ?x fact:slot ?slot ; a ?class {{ SELECT ?x ?item {{ ?x fact:item ?item }} }} {_PERIOD}
  OPTIONAL {{ SELECT ?x ?disputed {{ ?x fact:disputedEnd ?disputed }} }} }}"""
_NESTED = f"""SELECT ?stay ?asset ?path ?start ?end {{
  {{ SELECT ?x {{ ?x fact:depth ?depth FILTER(?depth > 1) }} }}
  {{ SELECT ?x ?stay {{ ?x fact:stay ?stay }} }} {{ SELECT ?x ?path {{ ?x fact:path ?path }} }}
  OPTIONAL {{ ?x fact:asset ?asset }} {_PERIOD} }}"""
_LAST = """SELECT (MAX(?at) AS ?last) { { ?x fact:start ?at } UNION { ?x fact:end ?at }
  MINUS { ?x a fact:PlannedStay } MINUS { ?x a fact:DesignedStay } }"""


def includes(stay: Stay, at: datetime) -> bool:
    """An unknown bound rules out no moment."""
    return (stay.start or at) <= at and (not stay.end or at < stay.end)


class Whereabouts:
    """`resolved` stands in for a graph that lacks the flights."""

    def __init__(self, select: Select, resolved: Facts | None = None) -> None:
        self._select, self._resolved = select, resolved

    @cached_property
    def ids(self) -> dict[str, str]:
        return {thing or "": id_ or "" for thing, id_ in self._select(_IDS)}

    @cached_property
    def asset_of(self) -> dict[str, str]:
        """For each slot that is on one."""
        return {slot or "": asset or "" for slot, asset in self._select(_ASSETS)}

    @cached_property
    def stays(self) -> dict[str, list[Stay]]:
        """By its IRI, each stay with the end that counts, and then with each disputed one."""
        found: dict[str, list[Stay]] = {}
        for row in sorted([cell or "" for cell in row] for row in self._select(_STAYS)):
            iri, class_, slot, item, start, end, disputed = row
            if kind := _KINDS.get(class_):
                asset = self.asset_of.get(slot)
                a, s, i = (self.ids.get(thing or "", "") for thing in (asset, slot, item))
                stay = Stay(a, s, i, moment_of(start), moment_of(end), kind, asset, slot, item, ())
                rows = found.setdefault(iri, [stay])
                rows += [stay._replace(end=moment_of(disputed))] if disputed else []
        return found

    @cached_property
    def nested(self) -> dict[str | None, list[tuple[str, Stay]]]:
        """For each holder, what was within its items, each with the IRI of its own stay."""
        found: dict[str | None, list[tuple[str, Stay]]] = defaultdict(list)
        for row in sorted([cell or "" for cell in row] for row in self._select(_NESTED)):
            iri, asset, path, start, end = row
            for own in self.stays.get(iri, [])[:1]:
                names, bounds = (self.ids.get(asset, ""), path, own.item), (start, end)
                since, till = map(moment_of, bounds)
                stay = Stay(*names, since, till, own.kind, asset, "", own.item_iri, ())
                found[asset].append((iri, stay))
        return dict(found)

    @cached_property
    def ends(self) -> datetime | None:
        """Where the record ends: the last fitting, removal, departure or other activity."""
        found = [moment_of(last) for (last,) in self._select(_LAST)]
        if self._resolved:
            fleet = self._resolved.fleet
            times = [log.flights[-1].start for log in fleet.flying.logs.values() if log.flights]
            times += [(one.end or one.start).at for _, one in fleet.activities]
            found += map(datetime_of, times)
        return max(filter(None, found), default=None)

    def drawn(self, history: Iterable[Stay], wanted: Filter) -> list[Stay]:
        """The stays of a history and, unless it is one item's, what was within their items."""
        rows = {stay.row for stay in history}
        chosen = {
            iri: kept
            for iri, stays in self.stays.items()
            if (kept := [stay for stay in stays if stay.row in rows])
        }
        if wanted.item is not None:
            return [stay for stays in chosen.values() for stay in stays]
        return self.nesting(chosen, wanted.at)

    def nesting(self, chosen: dict[str, list[Stay]], at: datetime | None = None) -> list[Stay]:
        """These stays as positions within the outermost holders.

        An inner holder keeps its own slots too if a stay there would not show otherwise.
        """
        held: dict[str | None, list[tuple[str, list[Stay]]]] = defaultdict(list)
        for iri, stays in chosen.items():
            held[stays[0].asset_iri].append((iri, stays))
        items = {stays[0].item_iri for stays in chosen.values() if stays[0].kind == "realized"}
        within = [
            (iri, stay)
            for asset, own in held.items()
            if asset not in items
            for iri, stay in self._under(asset, {stays[0].slot for _, stays in own})
            if at is None or includes(stay, at)
        ]
        shown = {iri for iri, _ in within}
        found = [stay for _, stay in within]
        for asset, own in held.items():
            if asset not in items or any(iri not in shown or stays[1:] for iri, stays in own):
                found += [stay for _, stays in own for stay in stays]
        return found

    def _under(self, asset: str | None, slots: set[str]) -> Iterator[tuple[str, Stay]]:
        starts = tuple(slot and slot + "/" for slot in slots)
        return (pair for pair in self.nested.get(asset, ()) if pair[1].slot.startswith(starts))
