"""The facts of some records. Each group and each part is worked out only when it is asked for."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cached_property
from itertools import chain, islice
from typing import NamedTuple

from steplift.facts import terms
from steplift.facts.doubts import EVERY_ANSWER, Doubt, Places, order, rule
from steplift.facts.fleet import triples
from steplift.facts.fleet.resolving import Fleet
from steplift.facts.products import triples as product_triples
from steplift.facts.products.properties import property_lines
from steplift.facts.products.resolving import Products
from steplift.facts.version import VERSION, signature
from steplift.p21.memory import collector_paused
from steplift.records.kinds import GROUPS
from steplift.records.model import Records, Remark
from steplift.vocabulary import RESOLUTION

TOPICS = dict.fromkeys(("stays", "hours", "totals", "engines"), "fleet") | dict.fromkeys(
    ("references", "structure", "variants", "bill", "uses", "tree", "properties"), "products"
)
"""The topics of doubts, each with the group of records that it follows from."""

_TOTALS_OF = "totals-of="


class Part(NamedTuple):
    group: str
    lines: Callable[[Facts], Iterable[str]]


PARTS = {
    "things": Part("fleet", lambda facts: triples.thing_lines(facts.fleet)),
    "slots": Part("fleet", lambda facts: triples.slot_lines(facts.fleet)),
    "stays": Part("fleet", lambda facts: triples.stay_lines(facts.fleet)),
    "presences": Part("fleet", lambda facts: triples.presence_lines(facts.fleet)),
    "runs": Part("fleet", lambda facts: triples.run_lines(facts.fleet)),
    "activities": Part("fleet", lambda facts: triples.activity_lines(facts.fleet)),
    "flights": Part("fleet", lambda facts: triples.flight_lines(facts.fleet)),
    "fleet-doubts": Part("fleet", lambda f: terms.doubt_lines(f.fleet.doubts, f.places("fleet"))),
    "products": Part("products", lambda facts: product_triples.product_lines(facts.products)),
    "usages": Part("products", lambda facts: product_triples.usage_lines(facts.products)),
    "bills": Part("products", lambda facts: product_triples.bill_lines(facts.products)),
    "inner-totals": Part("products", lambda f: product_triples.inner_total_lines(f.products)),
    "occurrences": Part("products", lambda facts: product_triples.occurrence_lines(facts.products)),
    "properties": Part("products", lambda facts: property_lines(facts.products)),
    "product-doubts": Part(
        "products", lambda f: terms.doubt_lines(f.products.doubts(TOPICS), f.places("products"))
    ),
}


class Facts:
    def __init__(self, sources: Iterable[Records]) -> None:
        self.records = Records()
        for records in sources:
            self.records.update(records)
        for kind, listed in self.records.lists.items():
            # A file and its lifted RDF state the same records.
            self.records.lists[kind] = list({(r[0].iri, *r[1:]): r for r in listed}.values())
        self._places: dict[str, Places] = {}

    def places(self, group: str) -> Places:
        """How the facts of one group name their files."""
        if group not in self._places:
            said = (
                record[0] for kind in GROUPS[group] for record in self.records.lists.get(kind, ())
            )
            flights = (
                (p for own in self.records.flights.values() for p in own.columns[6])
                if group == "fleet"
                else ()
            )
            self._places[group] = Places(p.source for p in chain(said, flights))
        return self._places[group]

    @cached_property
    @collector_paused()
    def fleet(self) -> Fleet:
        return Fleet(self.records, self.places("fleet"))

    @cached_property
    @collector_paused()
    def products(self) -> Products:
        return Products(self.records, self.places("products"))

    @collector_paused()
    def doubts(self, topics: Collection[str] = TOPICS.keys()) -> list[Doubt]:
        """Those of some topics, and those that bear on every answer."""
        if {"hours", "totals"}.intersection(topics):
            found = self.fleet.doubts
        elif {"stays", "engines"}.intersection(topics):
            found = self.fleet.stay_doubts
        else:
            found = [Doubt(r.rule, r.message, r.place) for r in self.records.of(Remark)]
        if any(TOPICS.get(topic) == "products" for topic in topics):
            found = [*found, *self.products.doubts(topics)]
        wanted = (d for d in found if rule(d.rule).topic in (*topics, EVERY_ANSWER))
        return sorted({(d.rule, d.place.iri, d.message): d for d in wanted}.values(), key=order)

    def ntriples(self, parts: Collection[str] = PARTS.keys()) -> Iterator[str]:
        """In chunks of whole lines.

        The part ``doubts`` stands for those of every group. ``totals-of=ID`` has one part's totals.
        """
        names = {*parts, *(n for n in PARTS if "doubts" in parts and n.endswith("-doubts"))}
        found = (part.lines(self) for name, part in PARTS.items() if name in names)
        ids = (name.removeprefix(_TOTALS_OF) for name in parts if name.startswith(_TOTALS_OF))
        for lines in map(
            iter, chain(found, (product_triples.use_lines(self.products, i) for i in ids))
        ):
            while chunk := "".join(islice(lines, 2000)):
                yield chunk


def resolution_lines(files: Collection[tuple[str, str]]) -> str:
    """What facts say of themselves. A reader takes them as whole only with this."""
    pairs = [("resolvedFrom", terms.node(iri)) for iri, _ in sorted(files)]
    pairs += [("rules", terms.integer(VERSION)), ("signature", terms.text(signature(files)))]
    return terms.described(RESOLUTION, "Resolution", pairs)
