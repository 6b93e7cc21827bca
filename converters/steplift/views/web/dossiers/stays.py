"""Where an item has been, and what an asset or a slot holds."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from functools import partial

from steplift.base.display import natural
from steplift.views.history import NEVER
from steplift.views.web.blocks import Block, Cell, Link, Listing, Row, link, number, shown, stated
from steplift.views.web.facts import Fact


def _in_time(facts: Iterable[Fact]) -> list[Fact]:
    def key(fact: Fact) -> tuple[object, ...]:
        start = fact.moment("start")
        return start is not None, start or NEVER, natural(fact.text("depth")), fact.iri

    return sorted(facts, key=key)


def _kind(stay: Fact) -> str:
    return "planned" if stay.is_a("PlannedStay") else "design" if stay.is_a("DesignedStay") else ""


def _period(fact: Fact, flown: bool) -> dict[str, Cell]:
    disputed = ", ".join(text[:10] for text in fact.texts("disputedEnd"))
    end: Cell = fact.moment("end") or "open"
    return {
        "from": fact.moment("start") or "unknown",
        "to": [end, f"disputed: {disputed}"] if disputed else end,
        "kind": _kind(fact),
        "hours": number(fact.text("hours"), 2) if flown else None,
        "cycles": number(fact.text("flights")) if flown else None,
    }


def trace(item: Fact, flown: bool) -> Block:
    """`flown` says that the record has flights, without which hours mean nothing."""
    stays = _in_time(fact for fact in item.having("item") if fact.text("slot"))
    members = [
        fact
        for stay in stays
        for fact in (stay, *_in_time(p for p in stay.having("stay") if p.text("depth") != "1"))
    ]

    def row(fact: Fact) -> Row:
        position = link(fact.one("slot")) or fact.text("path")
        cells = {"in": link(fact.one("asset")) or "no asset", "position": position}
        depth = int(fact.text("depth") or 1) - 1
        source = stated(*_outermost(fact)) if depth else stated(fact)
        return Row({**cells, **_period(fact, flown), "stated in": source}, depth, _kind(fact))

    note = "Under each stay are the holders around it, whose hours are a part of the stay's."
    return Listing("Trace", members, row, note if len(members) > len(stays) else "")


def _outermost(presence: Fact) -> Iterator[Fact]:
    """The stay in the holder's own slot, by which an item came to be within it."""
    holder, start, stay = presence.one("asset"), presence.moment("start"), presence.one("stay")
    around = {p.one("asset") for p in stay.having("stay")} if stay else set()
    for slot in slots_of(holder) if holder else ():
        if presence.text("path").startswith(slot.text("id") + "/"):
            stays = (s for s in slot.having("slot") if s.is_a("Stay") and s.one("item") in around)
            yield from (s for s in stays if (holds(s, start) if start else not s.text("start")))


def held(slots: list[Fact], flown: bool) -> Block:
    def row(stay: Fact) -> Row:
        item = stay.one("item")
        cells: dict[str, Cell] = {
            "item": link(item),
            "part": item.text("partNumber") if item else "",
            "position": link(stay.one("slot")) if slots[1:] else None,
        }
        return Row({**cells, **_period(stay, flown), "stated in": stated(stay)}, 0, _kind(stay))

    stays = [stay for slot in slots for stay in _in_time(slot.having("slot"))]
    return Listing("What it has held", stays, row)


def slots_of(asset: Fact) -> list[Fact]:
    return sorted(asset.having("slotOf"), key=lambda slot: slot.order)


def holds(fact: Fact, at: datetime | None) -> bool:
    """At a moment, or else as the record leaves it. An unknown bound rules out no moment."""
    start, end = fact.moment("start"), fact.moment("end")
    return end is None if at is None else (start or at) <= at < (end or NEVER)


def _fitted(asset: Fact, at: datetime | None) -> Iterator[tuple[Fact, Fact | None]]:
    for slot in slots_of(asset):
        stays = _in_time(s for s in slot.having("slot") if s.is_a("Stay") and holds(s, at))
        yield from ((slot, stay) for stay in stays)
        if not stays and "realized" in slot.texts("kind"):
            yield slot, None


def configuration(asset: Fact, at: datetime | None) -> Listing[Callable[[], Row]]:
    """The tree of slots, with what is in each. Whatever is in it twice is opened once."""
    members: list[Callable[[], Row]] = []
    opened, pending = {asset}, [_fitted(asset, at)]
    while pending:
        if (found := next(pending[-1], None)) is None:
            pending.pop()
            continue
        members.append(partial(_position, *found, len(pending) - 1))
        item = found[1].one("item") if found[1] else None
        if item and item not in opened and item.is_a("Individual"):
            opened.add(item)
            pending.append(_fitted(item, at))
    when = f"At {at:%Y-%m-%d %H:%M} UTC." if at else "As the record leaves it."
    return Listing("Configuration", members, lambda row: row(), when, kind="dated")


def _position(slot: Fact, stay: Fact | None, depth: int) -> Row:
    item = stay.one("item") if stay else None
    if not (stay and item):
        return Row({"position": link(slot), "item": "empty"}, depth, "empty")
    cells: dict[str, Cell] = {
        "position": link(slot),
        "item": link(item, item.text("name")),
        "part": item.text("partNumber"),
        "since": stay.moment("start") or "unknown",
        "until": stay.moment("end"),
        "stated in": stated(stay),
    }
    return Row(cells, depth)


def latest_flights(asset: Fact, count: int = 10) -> Block:
    """The page's triples lead to all the others."""
    query = f"""SELECT ?flight {{ ?flight fact:asset <{asset.iri}> ; fact:start ?start
      ; a fact:Flight }} ORDER BY DESC(?start) ?flight LIMIT {count}"""
    found = asset.data.rows(query) if asset.having("carrier") else []

    def row(flight: Fact) -> Row:
        cells: dict[str, Cell] = {
            "departure": Link(flight.iri, shown(flight.moment("start") or NEVER)),
            "flight": flight.text("number"),
            "hours": number(flight.text("hours"), 2),
            "cycles": number(flight.text("flights")),
            "stated in": stated(flight),
        }
        return Row(cells)

    return Listing("Latest flights", [Fact(asset.data, iri or "") for (iri,) in found], row)
