"""The dossier of an item, an asset, a slot, a part or a flight."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from functools import cached_property

from pyoxigraph import NamedNode

from steplift.resolution.doubts import EVERY_ANSWER
from steplift.views.web.blocks import (
    Block,
    Cell,
    Figure,
    Heading,
    Link,
    Listing,
    Row,
    Sources,
    Summary,
    decimal,
    link,
    number,
    pages,
    stated,
)
from steplift.views.web.dossiers import annexes, parts, stays
from steplift.views.web.facts import Fact, of_class, pointing_at, products_of, subjects, with_text
from steplift.views.web.timelines import Timelines
from steplift.views.web.triples import TYPE, Data
from steplift.vocabulary import ARM, FACT, SL

_FLEET = ("stays", "hours", "totals")
"""The topics of a fleet's doubts."""


class Dossiers:
    def __init__(self, data: Data, timelines: Timelines) -> None:
        self._data, self._timelines = data, timelines
        self._conditions = annexes.Conditions(data)

    @cached_property
    def _flown(self) -> bool:
        return self._data.has(None, TYPE, NamedNode(FACT + "Flight"))

    @cached_property
    def _general(self) -> list[Fact]:
        """The doubts that may affect anything."""
        doubts = of_class(self._data, "Doubt")
        return [d for d in doubts if not d.text("affects") and _matters(d)]

    def _caveat(self, thing: Fact) -> Cell:
        fleet = bool(thing.text("node"))
        found = [
            doubt
            for doubt in self._general
            if doubt.text("topic") == EVERY_ANSWER or (doubt.text("topic") in _FLEET) == fleet
        ]
        links: list[Cell] = [Link(doubt.iri, doubt.text("message")) for doubt in found[:2]]
        more = f"and {len(found) - 2:,} more on the home page" * (len(found) > 2)
        return [*links, more] if found else None

    def of(self, iri: str, at: datetime | None = None) -> list[Block]:
        """`at` is the moment of a configuration."""
        node = Fact(self._data, iri)
        found = subjects(node)
        blocks = [] if found else list(self._other(node))
        for thing in found:
            own = list(self._dossier(thing, at, found))
            if found[1:]:
                blocks.append(Heading(Link(thing.iri), pages(own)))
            blocks += own
        return [block for block in blocks if block.pages]

    def _other(self, node: Fact) -> Iterator[Block]:
        """A record shows what follows from it."""
        follows = [f for f in node.having("record") if not f.is_a("Doubt")]
        if follows or node.text("record"):
            facts: list[Cell] = [Link(fact.iri) for fact in follows[:20]]
            yield Summary({}, {"states": facts, "stated in": stated(node)})
        yield annexes.doubts(node.having("doubted") + node.having("source"))
        yield annexes.properties([], [node])

    def _dossier(self, thing: Fact, at: datetime | None, shown: list[Fact]) -> Iterator[Block]:
        products = products_of(thing)
        instances = [*thing.all("instance"), *(i for p in products for i in p.all("standsFor"))]
        is_event = thing.is_a("Flight", "Activity")
        yield _event(thing) if is_event else self._summary(thing, products, shown)
        doubts = pointing_at([thing, *products], "about", "affects")
        doubts += pointing_at([thing, *thing.all("record")], "doubted") if is_event else []
        yield annexes.doubts(filter(_matters, doubts), 50)
        if is_event and (asset := thing.one("asset")):
            fitted = stays.configuration(asset, thing.moment("start"))
            yield replace(fitted, title="Aboard as it began", note="", kind="table")
        elif thing.text("node"):
            yield from self._fleet(thing, at)
        yield from parts.structure(products)
        yield annexes.properties(products, instances)
        yield annexes.documents(instances)
        yield self._conditions.of(thing, instances)
        if thing.is_a("Part") and thing.text("id"):
            made = with_text(self._data, "partNumber", thing.text("id"))
            yield Listing("Individuals", made, lambda one: Row({"id": link(one)}), kind="index")

    def _fleet(self, thing: Fact, at: datetime | None) -> Iterator[Block]:
        slots = [thing] if thing.is_a("Slot") else stays.slots_of(thing)
        if thing.having("item"):
            yield Figure("Where it has been", self._timelines.visited(thing.iri))
            yield stays.trace(thing, self._flown)
        if slots:
            yield stays.configuration(thing, at)
            title = "Timeline" if thing.is_a("Slot") else "Its slots"
            yield Figure(title, self._timelines.within(thing.iri, [slot.iri for slot in slots]))
            yield stays.held(slots, self._flown)
        yield stays.latest_flights(thing)

    def _summary(self, thing: Fact, products: list[Fact], shown: list[Fact]) -> Block:
        """`shown` are the things on its page."""
        totals, figures = thing.all("totals"), {}
        if totals:
            figures["hours since new"] = number(thing.text("hoursSinceNew"), 2)
            figures["cycles since new"] = number(thing.text("cyclesSinceNew"))
        if self._flown:
            figures["hours on record"] = number(thing.text("hours"), 2)
            figures["cycles on record"] = number(thing.text("flights"))
        part, basis = thing.text("partNumber"), None
        designs = [p for p in with_text(self._data, "id", part) if p.is_a("Part")] if part else []
        if thing.is_a("Individual") and self._flown and not totals:
            basis = "No totals are stated, so it may have flown before the record begins."
        namesakes = with_text(self._data, "id", thing.text("id")) if thing.text("namesakes") else []
        versions = (i.text(ARM + "Product_version.id") for i in thing.all("standsFor"))
        lines: dict[str, Cell] = {
            "since new": [*map(_totals, totals), "plus what it flew after"] if totals else basis,
            "record ends": self._timelines.where.ends if any(figures.values()) else None,
            "part": Link(designs[0].iri, part) if len(designs) == 1 else part,
            "on": link(thing.one("slotOf")),
            "also called": ", ".join(thing.texts("alias")),
            "version": ", ".join(filter(None, dict.fromkeys(versions))),
            "owner": thing.text("owner"),
            "description": "; ".join(
                dict.fromkeys(t for p in products for t in p.texts("description"))
            ),
            "not to be taken for": [
                Link(other.iri)
                for other in namesakes[:20]
                if other not in shown and other.text("node")
            ],
            "stated in": stated(thing),
            "may be affected by": self._caveat(thing),
        }
        return Summary(figures, lines)


def _matters(doubt: Fact) -> bool:
    """What is taken for an engine matters only to pairs, which no dossier shows."""
    return doubt.text("topic") != "engines"


def _totals(record: Fact) -> Cell:
    """What a record of totals says, as far as the graph has it."""
    seconds, cycles, day = (record.text(f"{SL}Totals.{n}") for n in ("seconds", "cycles", "date"))
    said = [f"{value / 3600:,.2f} hours"] if (value := decimal(seconds)) is not None else []
    said += [f"{value:,f} cycles"] if (value := decimal(cycles)) is not None else []
    return [f"{' and '.join(said)} on {day[:10]}" if said else "the totals in", Sources([record])]


def _event(event: Fact) -> Block:
    figures = {"hours": number(event.text("hours"), 2), "cycles": number(event.text("flights"))}
    lines: dict[str, Cell] = {
        "asset": link(event.one("asset")),
        "start": event.moment("start"),
        "end": event.moment("end"),
        "stated in": stated(event),
    }
    return Summary(figures, lines)
