"""Where an item has been, and what an asset or a slot holds."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from datetime import datetime
from functools import partial

from steplift.views.reader import NEVER, Period, ThingView, decimal
from steplift.views.web.blocks import (
    Block,
    Cell,
    Listing,
    NodeLink,
    Numeral,
    Row,
    Sources,
    number,
    sources_of,
    thing_link,
    time_text,
    use_cell,
)
from steplift.views.web.facts import Fact
from steplift.views.web.triples import Data
from steplift.views.whereabouts import Whereabouts
from steplift.vocabulary import FACT


def _kind(stay: Period) -> str:
    """``planned`` or ``design`` for such a stay, and "" for a realized one."""
    return "" if stay.kind == "realized" else stay.kind


class Stays:
    def __init__(self, data: Data, where: Whereabouts) -> None:
        self._data, self._where = data, where
        self._tells_of_use = data.has(None, FACT + "lifeOf", None)

    def _sources_of(self, *stays: Period) -> Sources | None:
        """A cell that links to the records of these stays; None if they have none."""
        records = [Fact(self._data, iri) for stay in stays for iri in stay.records]
        return Sources(records) if records else None

    def _use(self, period: Period, counters: bool) -> dict[str, Cell]:
        """Cells for the use during a period. `counters` adds the counters at installation."""
        where, cells = self._where, dict[str, Cell]()
        if period.stay:
            own = [stay for stay in where.stays_of[period.item.iri] if stay.iri == period.stay]
            for measure, text in (("hours", period.hours), ("cycles", period.flights)):
                if (value := decimal(text)) is not None:
                    cells[measure] = use_cell(where.with_bounds(value, own, measure), measure)
        elif period.kind == "realized":
            gains = where.gains[period.iri]
            known = where.lives[period.item.iri] | gains
            for measure in known or ["hours"] * self._tells_of_use:
                gain = gains.get(measure)
                start = gain.at_start if gain and counters else None
                cells[f"{measure} at start"] = (
                    None
                    if start is None
                    else use_cell(where.counter_at_start(period, start, measure), measure)
                )
                cells[measure] = use_cell(gain.amount, measure) if gain else Numeral("unknown")
        return cells

    def _period_cells(self, period: Period, counters: bool = False) -> dict[str, Cell]:
        """Cells for a period's dates, kind, use, reason for removal and sources."""
        reason = [period.reason, "unscheduled" * period.unscheduled]
        disputed = ", ".join(str(end.date()) for end in period.disputed)
        end: Cell = period.end or "open"
        return {
            "from": period.start or "unknown",
            "to": [end, f"disputed: {disputed}"] if disputed else end,
            "kind": _kind(period),
            **self._use(period, counters),
            "reason": " · ".join(filter(None, reason)),
            "stated in": self._sources_of(*self._outermost(period) if period.stay else [period]),
        }

    def trace(self, item: str) -> Block:
        """A table of an item's stays, each followed by the assets that its holder was in."""
        stays = self._where.stays_of[item]
        members = [one for stay in stays for one in (stay, *self._where.around[stay.iri])]

        def row(one: Period) -> Row:
            cells = {
                "in": thing_link(one.asset) or "no asset",
                "position": thing_link(one.slot) or one.slot.id,
            }
            return Row(
                {**cells, **self._period_cells(one, counters=True)}, one.depth - 1, _kind(one)
            )

        note = "Indented rows show where the holder was installed. Their use is part of the stay's."
        return Listing("Trace", members, row, note if len(members) > len(stays) else "")

    def _outermost(self, presence: Period) -> Iterator[Period]:
        """The stays in the asset's own slots that brought a nested item into that asset."""
        own = (
            stay for stay in self._where.stays_of[presence.item.iri] if stay.iri == presence.stay
        )
        around = {one.asset.iri for one in (*own, *self._where.around[presence.stay])}
        for stay in self._where.held[presence.asset.iri]:
            is_then = stay.holds(presence.start) if presence.start else not stay.start
            is_there = presence.slot.id.startswith(stay.slot.id + "/") and stay.item.iri in around
            if stay.kind == "realized" and is_then and is_there:
                yield stay

    def held(self, slots: list[ThingView]) -> Block:
        """A table of all the stays in these slots."""

        def row(stay: Period) -> Row:
            cells: dict[str, Cell] = {
                "item": thing_link(stay.item),
                "part": stay.item.part,
                "position": thing_link(stay.slot) if slots[1:] else None,
            }
            return Row({**cells, **self._period_cells(stay)}, 0, _kind(stay))

        stays = [stay for slot in slots for stay in self._where.held[slot.iri]]
        return Listing("What it has held", stays, row)

    def _installed(
        self, asset: str, at: datetime | None
    ) -> Iterator[tuple[ThingView, Period | None]]:
        """Each slot of an asset with its stay at `at`, or with None if a real slot is empty."""
        for slot in self._where.slots_of[asset]:
            stays = [s for s in self._where.held[slot.iri] if s.kind == "realized" and s.holds(at)]
            yield from ((slot, stay) for stay in stays)
            if not stays and "realized" in slot.kinds:
                yield slot, None

    def configuration(self, asset: str, at: datetime | None) -> Listing[Callable[[], Row]]:
        """The tree of an asset's slots and their items at `at`. Each item is expanded once."""
        members: list[Callable[[], Row]] = []
        opened, pending = {asset}, [self._installed(asset, at)]
        while pending:
            if (found := next(pending[-1], None)) is None:
                pending.pop()
                continue
            members.append(partial(self._position_row, *found, len(pending) - 1))
            if (stay := found[1]) and stay.item.iri not in opened and stay.item.is_individual:
                opened.add(stay.item.iri)
                pending.append(self._installed(stay.item.iri, at))
        when = f"At {at:%Y-%m-%d %H:%M} UTC." if at else "At the end of the records."
        return Listing("Configuration", members, lambda row: row(), when, kind="dated")

    def _position_row(self, slot: ThingView, stay: Period | None, depth: int) -> Row:
        """One row of a configuration: a slot with its item, or marked as empty."""
        if not stay:
            return Row({"position": thing_link(slot), "item": "empty"}, depth, "empty")
        cells: dict[str, Cell] = {
            "position": thing_link(slot),
            "item": thing_link(stay.item, stay.item.name),
            "part": stay.item.part,
            "since": stay.start or "unknown",
            "until": stay.end,
            "stated in": self._sources_of(stay),
        }
        return Row(cells, depth)


def latest_flights(asset: Fact, count: int = 10) -> Block:
    """A table of an asset's most recent flights."""
    query = f"""SELECT ?flight {{ ?flight fact:asset <{asset.iri}> ; fact:start ?start
      ; a fact:Flight }} ORDER BY DESC(?start) ?flight LIMIT {count}"""
    found = asset.data.rows(query) if asset.having("carrier") else []

    def row(flight: Fact) -> Row:
        cells: dict[str, Cell] = {
            "departure": NodeLink(flight.iri, time_text(flight.moment("start") or NEVER)),
            "flight": flight.text("number"),
            "hours": number(flight.text("hours"), 2),
            "cycles": number(flight.text("flights")),
            "stated in": sources_of(flight),
        }
        return Row(cells)

    return Listing("Latest flights", [Fact(asset.data, iri or "") for (iri,) in found], row)
