"""The timelines of a graph's assets, slots and items."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from pyoxigraph import NamedNode

from steplift.base.display import natural
from steplift.facts.history import Filter, Stay
from steplift.facts.timeline import Lane, Timeline, colours, layout, span
from steplift.store.asking import stays_in
from steplift.vocabulary import SL
from steplift.web.triples import Data, texts

_SLOTS = """SELECT DISTINCT ?assetId ?slotId ?asset ?slot {
  ?fact a fact:Slot ; fact:id ?slotId ; fact:node ?slot
  OPTIONAL { ?fact fact:slotOf ?holder . ?holder fact:id ?assetId ; fact:node ?asset }
} ORDER BY ?slot ?slotId ?asset ?assetId"""
_SAME = "SELECT ?other ?node { ?fact fact:otherNode ?other ; fact:node ?node }"
_LANES, _STAYS = 60, 400
"""About how many go on a page."""


class Section(NamedTuple):
    title: str
    timeline: Timeline

    @property
    def stays(self) -> list[Stay]:
        found = [bar for lane in self.timeline.lanes for bar in lane.bars]
        return [bar.stay for bar in sorted(found, key=lambda bar: (bar.start, bar.stay.row))]


class Fleet:
    """The whole record is read once, when it is first asked for."""

    def __init__(self, data: Data) -> None:
        self._data = data

    @cached_property
    def stays(self) -> list[Stay]:
        return stays_in(self._data.graph, Filter())

    @cached_property
    def _palette(self) -> dict[str, str]:
        return colours(self.stays)

    @cached_property
    def timeline(self) -> Timeline:
        """Every slot, also those that never held anything."""
        whole = layout(self.stays, palette=self._palette)
        held = {stay.slot_iri for stay in self.stays}
        lanes = list(whole.lanes)
        for asset, slot, asset_iri, slot_iri in self._data.rows(_SLOTS):
            if slot_iri and slot_iri not in held:
                lanes.append(Lane(asset or "", slot or "", asset_iri, slot_iri, 1, ()))
        lanes.sort(key=lambda a: (not a.asset_iri, natural(a.asset), a.asset_iri, natural(a.slot)))
        return whole._replace(lanes=tuple(lanes))

    @cached_property
    def _same(self) -> dict[str, str]:
        """A number with no owner can be an owned node."""
        return {other or "": node or "" for other, node in self._data.rows(_SAME)}

    @cached_property
    def _lanes(self) -> dict[str | None, list[Lane]]:
        found: dict[str | None, list[Lane]] = defaultdict(list)
        for lane in self.timeline.lanes:
            found[lane.asset_iri].append(lane)
            found[lane.slot_iri].append(lane)
        return found

    @cached_property
    def _stays_of(self) -> dict[str, list[Stay]]:
        found = defaultdict(list)
        for stay in self.stays:
            found[stay.item_iri].append(stay)
        return found

    @cached_property
    def overview(self) -> list[Timeline]:
        """The pages of the whole timeline, which keep an asset's slots together."""
        assets = groupby(self.timeline.lanes, lambda lane: lane.asset_iri or lane.slot_iri)
        groups = (part for _, lanes in assets for part in _pages([lane] for lane in lanes))
        return [self.timeline._replace(lanes=tuple(lanes)) for lanes in _pages(groups)]

    def sections(self, iri: str) -> list[list[Section]]:
        """For each page of an identity node, or of an instance that has one, its timelines."""
        about = self._data.about(NamedNode(iri))
        nodes = texts(about, SL + "identity") or [iri] * (SL + "identifier" in about)
        found: dict[int, list[Section]] = defaultdict(list)
        for node in (self._same.get(node, node) for node in nodes):
            lanes = self._lanes.get(node, [])
            title = "What it has held" if lanes and lanes[0].slot_iri == node else "Its slots"
            own = [bar.stay for lane in lanes for bar in lane.bars]
            visits = self._stays_of.get(node, [])
            been = sorted(layout(visits).lanes, key=lambda lane: min(b.start for b in lane.bars))
            for heading, part, all_ in ((title, lanes, own), ("Where it has been", been, visits)):
                within = span(all_)
                for number, page in enumerate(_pages([lane] for lane in part)):
                    found[number].append(Section(heading, self._redrawn(page, within)))
        return list(found.values())

    def _redrawn(self, lanes: list[Lane], within: tuple[datetime, datetime] | None) -> Timeline:
        shown = [bar.stay for lane in lanes for bar in lane.bars]
        timeline = layout(shown, palette=self._palette)
        drawn = {(lane.asset_iri, lane.slot_iri): lane for lane in timeline.lanes}
        return timeline._replace(
            lanes=tuple(drawn.get((lane.asset_iri, lane.slot_iri), lane) for lane in lanes)
        )


def _pages(groups: Iterable[Sequence[Lane]]) -> list[list[Lane]]:
    """A lane is never split: its halves would show gaps that are none."""
    pages: list[list[Lane]] = []
    bars = 0
    for group in groups:
        if not pages or len(pages[-1]) >= _LANES or bars >= _STAYS:
            pages.append([])
            bars = 0
        pages[-1] += group
        bars += sum(len(lane.bars) for lane in group)
    return pages
