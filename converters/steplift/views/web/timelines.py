"""The timelines of a graph's assets, slots and items, cut into pages."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property, partial
from itertools import groupby

from steplift.views.history import Stay
from steplift.views.timeline import Lane, Timeline, colours, layout
from steplift.views.web.facts import of_class
from steplift.views.web.triples import Data
from steplift.views.whereabouts import Whereabouts

_LANES, _STAYS = 60, 400
"""About how many go on a page."""


class Timelines:
    """All stays are read once, when they are first asked for."""

    def __init__(self, data: Data) -> None:
        self._data = data
        self.where = Whereabouts(data.rows)

    @cached_property
    def slots(self) -> list[str]:
        return [slot.iri for slot in of_class(self._data, "Slot")]

    @cached_property
    def _palette(self) -> dict[str, str]:
        return colours(stays[0] for stays in self.where.stays.values())

    @cached_property
    def _held(self) -> dict[str | None, dict[str, list[Stay]]]:
        """The stays of each asset and of each slot."""
        found: dict[str | None, dict[str, list[Stay]]] = defaultdict(dict)
        for iri, stays in self.where.stays.items():
            found[stays[0].asset_iri][iri] = found[stays[0].slot_iri][iri] = stays
        return dict(found)

    @cached_property
    def _visits(self) -> dict[str, list[Stay]]:
        found: dict[str, list[Stay]] = defaultdict(list)
        nested = ([stay] for pairs in self.where.nested.values() for _, stay in pairs)
        for stays in (*self.where.stays.values(), *nested):
            found[stays[0].item_iri] += stays
        return dict(found)

    def _layout(self, stays: list[Stay], slots: Iterable[str] = ()) -> Timeline:
        """With a lane for each of these slots that never held anything."""
        ids, empty = self.where.ids, []
        for slot in (slot for slot in slots if slot not in self._held):
            asset = self.where.asset_of.get(slot)
            empty.append(Lane(ids.get(asset or "", ""), ids.get(slot, ""), asset, slot, 1, ()))
        ends = self.where.ends if stays else None
        return layout(stays, palette=self._palette, ends=ends, empty=empty)

    @cached_property
    def overview(self) -> list[Timeline]:
        """The pages of the whole timeline, which keep an asset's slots together."""
        with ThreadPoolExecutor(2) as pool:  # Oxigraph lets other threads run meanwhile.
            list(pool.map(partial(getattr, self.where), ("ends", "nested", "stays")))
        whole = self._layout(self.where.nesting(self.where.stays), self.slots)
        assets = groupby(whole.lanes, lambda lane: lane.asset_iri or lane.slot_iri)
        groups = (part for _, lanes in assets for part in _pages([lane] for lane in lanes))
        return [whole._replace(lanes=tuple(lanes)) for lanes in _pages(groups)]

    def within(self, holder: str, slots: Iterable[str]) -> list[Timeline]:
        """Of an asset or a slot."""
        return _paged(self._layout(self.where.nesting(self._held.get(holder, {})), slots))

    def visited(self, item: str) -> list[Timeline]:
        """The outermost holders first, and those in the order of time."""
        whole = self._layout(self._visits.get(item, []))
        lanes = sorted(
            (lane._replace(steps=()) for lane in whole.lanes),
            key=lambda lane: (
                0 if lane.slot_iri else -1 - lane.slot.count("/"),
                min(bar.start for bar in lane.bars),
            ),
        )
        return _paged(whole._replace(lanes=tuple(lanes)))


def _paged(whole: Timeline) -> list[Timeline]:
    return [whole._replace(lanes=tuple(part)) for part in _pages([lane] for lane in whole.lanes)]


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
