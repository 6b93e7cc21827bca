"""The timelines of a graph's assets, slots and items, cut into pages."""

from collections.abc import Collection, Iterable, Sequence
from datetime import datetime
from functools import cached_property
from itertools import groupby

from steplift.views.reader import EVER, NEVER, Period, ThingView
from steplift.views.timeline import Lane, TimelineLayout, colours, layout
from steplift.views.whereabouts import Whereabouts

_LANES, _STAYS = 60, 400
"""Roughly the most lanes and stays on one page."""

Window = tuple[datetime | None, datetime | None]


class Timelines:
    def __init__(self, where: Whereabouts) -> None:
        self.where = where

    @cached_property
    def _palette(self) -> dict[str, str]:
        """The colour of each item, by IRI. All the timelines of a site share it."""
        return colours(self.where.stays)

    def _layout(
        self, stays: list[Period], slots: Sequence[ThingView] = (), window: Window = (None, None)
    ) -> TimelineLayout:
        """Lay out stays, adding an empty lane for each of `slots` that never held an item."""
        slots = [slot for slot in slots if not self.where.held[slot.iri]]
        assets = self.where.reader.by_iri(slot.holder for slot in slots)
        empty = [Lane(assets[s.holder].id, s.id, s.holder, s.iri, 1, ()) for s in slots]
        versions = [one for stay in stays for one in stay.versions]
        ends = self.where.ends if stays else None
        return layout(versions, palette=self._palette, ends=ends, empty=empty, window=window)

    def overview(self, assets: Collection[str] | None, window: Window) -> list[TimelineLayout]:
        """The timeline pages of some assets, or all if None. An asset's slots stay together."""
        since, until = window[0] or EVER, window[1] or NEVER
        slots = [slot for slot in self.where.slots if assets is None or slot.holder in assets]
        stays = [stay for stay in self.where.stays if assets is None or stay.asset.iri in assets]
        shown = [
            stay
            for stay in self.where.nesting(stays)
            if (stay.start or EVER) < until
            and any(since <= (one.end or NEVER) for one in stay.versions)
        ]
        whole = self._layout(shown, slots, window)
        by_asset = groupby(whole.lanes, lambda lane: lane.asset_iri or lane.slot_iri)
        groups = (part for _, lanes in by_asset for part in _pages([lane] for lane in lanes))
        return [whole._replace(lanes=tuple(lanes)) for lanes in _pages(groups)]

    def within(self, holder: str, slots: Sequence[ThingView]) -> list[TimelineLayout]:
        """The timeline pages of what an asset or a slot has held."""
        return _paged(self._layout(self.where.nesting(self.where.held[holder]), slots))

    def visited(self, item: str) -> list[TimelineLayout]:
        """The timeline pages of where an item has been, outermost assets first."""
        stays = self.where.stays_of[item]
        whole = self._layout([*stays, *(one for s in stays for one in self.where.around[s.iri])])
        lanes = sorted(
            (lane._replace(steps=()) for lane in whole.lanes),
            key=lambda lane: (
                0 if lane.slot_iri else -1 - lane.slot.count("/"),
                min(bar.start for bar in lane.bars),
            ),
        )
        return _paged(whole._replace(lanes=tuple(lanes)))


def _paged(whole: TimelineLayout) -> list[TimelineLayout]:
    """Split a timeline's lanes into pages that share one time range."""
    return [whole._replace(lanes=tuple(part)) for part in _pages([lane] for lane in whole.lanes)]


def _pages(groups: Iterable[Sequence[Lane]]) -> list[list[Lane]]:
    """Divide groups of lanes among pages. A lane is never split, which would show false gaps."""
    pages: list[list[Lane]] = []
    bars = 0
    for group in groups:
        if not pages or len(pages[-1]) >= _LANES or bars >= _STAYS:
            pages.append([])
            bars = 0
        pages[-1] += group
        bars += sum(len(lane.bars) for lane in group)
    return pages
