"""Hours and cycles since new: an item's last stated totals, plus what it flew after them."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from steplift.base.moments import Moment
from steplift.records.model import Totals
from steplift.resolution.doubts import Doubt, Places
from steplift.resolution.fleet.accounts import ROUNDING, hours
from steplift.resolution.fleet.flying import Flying
from steplift.resolution.fleet.logs import departure
from steplift.resolution.fleet.model import EVER, NEVER, Amount, Edge, Item

_FIGURES = ("cycles", "seconds")
_UNSTATED = "recorded flights only"
_SLACK = {"cycles": 0, "seconds": 3600}
"""Totals are rounded, so one may fall this short of the one before and the flying since."""


class SinceNew(NamedTuple):
    amount: Amount
    basis: str
    records: list[Totals]


class Lives:
    def __init__(self, stated: dict[Item, list[Totals]], flying: Flying, places: Places) -> None:
        self._flying, self._places = flying, places
        self.stated = {
            item: sorted(
                said,
                key=lambda t: (
                    self._edge(item, t.date).at,
                    t.seconds or 0,
                    t.cycles or 0,
                    t.place.iri,
                ),
            )
            for item, said in stated.items()
        }

    def of(self, item: Item, flown: Amount) -> SinceNew:
        """`flown` is all its flying on record."""
        return self._since(item) if item in self.stated else SinceNew(flown, _UNSTATED, [])

    def _since(self, item: Item) -> SinceNew:
        last = {
            name: next((t for t in reversed(self.stated[item]) if _has(t, name)), None)
            for name in _FIGURES
        }
        figures = []
        for name, totals in last.items():
            since = self._edge(item, totals.date) if totals else Edge(EVER)
            flown = getattr(self._flown(item, since, Edge(NEVER)), name)
            figures.append(getattr(totals, name) + (flown or 0) if totals else flown)
        cycles, time = (f"stated {t.date}" if t else _UNSTATED for t in last.values())
        basis = time if time == cycles else f"hours: {time}; cycles: {cycles}"
        return SinceNew(Amount(*figures), basis, list(dict.fromkeys(filter(None, last.values()))))

    def _edge(self, item: Item, date: Moment) -> Edge:
        """Totals of a bare date are those at its end, or at a fitting on that day."""
        if not date.is_day:
            return Edge(date.at, date.at)
        fitted = (s.since for s in item.stays if s.start and s.start.agrees(date))
        return next(fitted, Edge(date.last + 1))

    def _flown(self, item: Item, since: Edge, till: Edge) -> Amount:
        runs = self._flying.runs(item)
        return Amount.total(filter(None, (run.clipped(since, till) for run in runs)))

    def doubts(self) -> Iterator[Doubt]:
        for item, said in self.stated.items():
            if not item.stays and not item.held and item not in self._flying.logs:
                message = f"{item} has totals, but was in no slot; an item may lack them"
                yield Doubt("Totals.no_such_item", message, said[0].place, [item])
                continue
            for totals in {t.date: t for t in self._since(item).records}.values():
                if flights := self._flying.unsure(item, totals.date):
                    counted = (
                        "before"
                        if self._edge(item, totals.date).at <= flights[0].start
                        else "after"
                    )
                    message = (
                        f"{item} flew on {totals.date} {self._places(flights[0].place)}, the date"
                        f" of its totals, which are read as those {counted} that flying"
                    )
                    yield Doubt("Totals.day_of_flying", message, totals.place, [item], [item])
            for name in _FIGURES:
                for older, newer in pairwise(t for t in said if _has(t, name)):
                    yield from self._compared(item, name, older, newer)

    def _compared(self, item: Item, name: str, older: Totals, newer: Totals) -> Iterator[Doubt]:
        before, after = getattr(older, name), getattr(newer, name)
        if older.date.agrees(newer.date):
            flown, leeway = 0, ROUNDING if name == "seconds" else 0
            if older.date != newer.date:
                day = older.date if older.date.is_day else newer.date
                leeway += sum(getattr(f, name) or 0 for f in self._flying.unsure(item, day))
            wrong = abs(after - before) > leeway
        else:
            # What was flown on the two days themselves may lie on either side.
            till = min([newer.date.first, *map(departure, self._flying.unsure(item, newer.date))])
            period = Edge(older.date.last + 1, NEVER), Edge(till)
            flown = getattr(self._flown(item, *period), name) or 0
            wrong = after < before + flown - _SLACK[name]
            # Nothing runs for more hours than go by.
            elapsed = newer.date.last - older.date.first
            wrong |= name == "seconds" and after - before > elapsed + _SLACK[name]
        if wrong:
            text = hours if name == "seconds" else "{:,} cycles".format
            message = (
                f"{item} has {text(after)} since new on {newer.date}, but had {text(before)} on"
                f" {older.date} {self._places(older.place)}"
                f"{f' and flew {text(flown)} between' if flown else ''}; this total counts"
            )
            yield Doubt("Totals.disagree", message, newer.place, [item], [item])


def _has(totals: Totals, name: str) -> bool:
    return getattr(totals, name) is not None
