"""The dossier of an item, asset, slot, part or flight: the tables and charts on its page."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from steplift.views.web.blocks import (
    Block,
    Cell,
    Chart,
    Heading,
    Listing,
    NodeLink,
    Row,
    Summary,
    link,
    number,
    pages,
    sources_of,
)
from steplift.views.web.dossiers import annexes, parts, stays
from steplift.views.web.dossiers.doubts import Doubts
from steplift.views.web.dossiers.lives import NOT_LOGGED, Lives
from steplift.views.web.facts import Fact, products_of, subjects, with_text
from steplift.views.web.timelines import Timelines
from steplift.views.web.triples import Data
from steplift.vocabulary import ARM


class Dossiers:
    def __init__(self, data: Data, timelines: Timelines, doubts: Doubts) -> None:
        self._data, self._timelines, self._doubts = data, timelines, doubts
        self._lives = Lives(data, timelines.where)
        self._stays = stays.Stays(data, timelines.where)
        self._conditions = annexes.Conditions(data)

    def of(self, iri: str, at: datetime | None = None) -> list[Block]:
        """The blocks on the page of an IRI. Configurations are shown as they were at `at`."""
        node = Fact(self._data, iri)
        found = subjects(node)
        blocks = [] if found else list(self._other(node))
        for thing in found:
            own = list(self._dossier(thing, at, found))
            if found[1:]:
                blocks.append(Heading(NodeLink(thing.iri), pages(own)))
            blocks += own
        return [block for block in blocks if block.pages]

    def _other(self, node: Fact) -> Iterator[Block]:
        """The blocks of a node that is not a thing. A record lists the facts derived from it."""
        follows = [f for f in node.having("record") if not f.is_a("Doubt")]
        if follows or node.text("record"):
            facts: list[Cell] = [NodeLink(fact.iri) for fact in follows[:20]]
            yield Summary({}, {"states": facts, "stated in": sources_of(node)})
        yield self._doubts.listing(self._doubts.of([node.iri]))
        yield annexes.properties([], [node])

    def _dossier(self, thing: Fact, at: datetime | None, shown: list[Fact]) -> Iterator[Block]:
        """The summary, tables and charts of one thing. `shown` is all things on the page."""
        products = products_of(thing)
        instances = [*thing.all("instance"), *(i for p in products for i in p.all("standsFor"))]
        is_event = thing.is_a("Flight", "Activity")
        named = [thing, *(thing.all("record") if is_event else products)]
        doubts = self._doubts.of(one.iri for one in named)
        yield (
            _event_summary(thing)
            if is_event
            else self._summary(thing, products, shown, len(doubts))
        )
        yield self._lives.limits(thing.iri)
        if self._timelines.where.stays_of[thing.iri]:
            yield self._stays.trace(thing.iri)
            yield Chart("Where it has been", self._timelines.visited(thing.iri))
        gaps = [doubt for doubt in doubts if doubt.rule in NOT_LOGGED]
        yield self._doubts.listing(gaps, 50, "Time that is not logged")
        yield self._doubts.listing((d for d in doubts if d.rule not in NOT_LOGGED), 50)
        if is_event and (asset := thing.one("asset")):
            fitted = self._stays.configuration(asset.iri, thing.moment("start"))
            yield replace(fitted, title="Installed at the start", note="", kind="table")
        elif thing.text("node"):
            yield from self._fleet_blocks(thing, at)
        yield from parts.structure(products)
        yield annexes.properties(products, instances)
        yield annexes.documents(instances)
        yield self._conditions.of(thing, instances)
        if thing.is_a("Part") and thing.text("id"):
            made = with_text(self._data, "partNumber", thing.text("id"))
            yield Listing("Individuals", made, lambda one: Row({"id": link(one)}), kind="index")
        if thing.is_a("Individual"):
            yield self._lives.sources

    def _fleet_blocks(self, thing: Fact, at: datetime | None) -> Iterator[Block]:
        """The configuration, timeline, stays and latest flights of an asset or a slot."""
        where = self._timelines.where
        is_slot = thing.is_a("Slot")
        slots = (
            [where.reader.by_iri([thing.iri])[thing.iri]] if is_slot else where.slots_of[thing.iri]
        )
        if slots:
            yield self._stays.configuration(thing.iri, at)
            title = "Timeline" if is_slot else "Its slots"
            yield Chart(title, self._timelines.within(thing.iri, slots))
            yield self._stays.held(slots)
        yield stays.latest_flights(thing)

    def _summary(self, thing: Fact, products: list[Fact], shown: list[Fact], doubts: int) -> Block:
        """The figures and lines at the top of a dossier. `shown` is all things on the page."""
        figures, part = self._lives.figures(thing), thing.text("partNumber")
        designs = [p for p in with_text(self._data, "id", part) if p.is_a("Part")] if part else []
        namesakes = with_text(self._data, "id", thing.text("id")) if thing.text("namesakes") else []
        versions = (i.text(ARM + "Product_version.id") for i in thing.all("standsFor"))
        lines: dict[str, Cell] = {
            "part": NodeLink(designs[0].iri, part) if len(designs) == 1 else part,
            **self._lives.lines(thing),
            "on": link(thing.one("slotOf")),
            "also called": ", ".join(thing.texts("alias")),
            "version": ", ".join(filter(None, dict.fromkeys(versions))),
            "owner": thing.text("owner"),
            "description": "; ".join(
                dict.fromkeys(t for p in products for t in p.texts("description"))
            ),
            "others with this id": [
                NodeLink(other.iri)
                for other in namesakes[:20]
                if other not in shown and other.text("node")
            ],
            "stated in": sources_of(thing),
            "doubts": f"{doubts:,}, listed below" if doubts else None,
            "may be affected by": self._doubts.caveat(
                "fleet" if thing.text("node") else "products"
            ),
        }
        return Summary(figures, lines)


def _event_summary(event: Fact) -> Block:
    """The summary of a flight or an activity: its use, asset, times and sources."""
    figures = {"hours": number(event.text("hours"), 2), "cycles": number(event.text("flights"))}
    lines: dict[str, Cell] = {
        "asset": link(event.one("asset")),
        "start": event.moment("start"),
        "end": event.moment("end"),
        "stated in": sources_of(event),
    }
    return Summary(figures, lines)
