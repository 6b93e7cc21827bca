"""The facts of some records. Each group and each part is worked out only when it is asked for."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property, partial
from importlib import import_module
from itertools import chain, islice
from typing import TYPE_CHECKING, cast

from steplift.base.memory import collector_paused
from steplift.records.kinds import GROUPS
from steplift.records.model import Records, Remark
from steplift.records.triples import unwritten_lines
from steplift.resolution import terms
from steplift.resolution.doubts import EVERY_ANSWER, Doubt, PlaceNames, order, rule
from steplift.resolution.parts import EVERY_PART, EXTRACTS, PARTS, RECORDS, TOPICS, Properties
from steplift.resolution.version import VERSION, signature
from steplift.vocabulary import RESOLUTION

if TYPE_CHECKING:
    from steplift.resolution.fleet.resolving import Fleet
    from steplift.resolution.products.resolving import Products


class Facts:
    def __init__(self, sources: Iterable[Records]) -> None:
        self.records = Records()
        self.records.update(*sources)
        for kind, listed in self.records.lists.items():
            # A file and its lifted RDF state the same records.
            if len({record[0].iri for record in listed}) < len(listed):
                self.records.lists[kind] = list({(r[0].iri, *r[1:]): r for r in listed}.values())
        self._places: dict[str, PlaceNames] = {}

    def has(self, group: str) -> bool:
        """Whether any record is of this group. If none is, it has no facts and no doubts."""
        has_flights = group == "fleet" and bool(self.records.flights)
        return has_flights or any(map(self.records.of, GROUPS[group]))

    def places(self, group: str) -> PlaceNames:
        """The formatter that names files in the facts of one group."""
        if group not in self._places:
            said = (
                record[0] for kind in GROUPS[group] for record in self.records.lists.get(kind, ())
            )
            flights = (
                (p for own in self.records.flights.values() for p in own.places)
                if group == "fleet"
                else ()
            )
            self._places[group] = PlaceNames(p.source for p in chain(said, flights))
        return self._places[group]

    @cached_property
    @collector_paused()
    def fleet(self) -> Fleet:
        """The resolved fleet: its items, slots, stays and use."""
        from steplift.resolution.fleet.resolving import Fleet

        return Fleet(self.records, self.places("fleet"))

    @cached_property
    @collector_paused()
    def products(self) -> Products:
        """The resolved products and their assembly structure."""
        from steplift.resolution.products.resolving import Products

        return Products(self.records, self.places("products"))

    def remarks(self) -> list[Doubt]:
        """The doubts that the sources raise by themselves, with nothing resolved."""
        return [Doubt(r.rule, r.message, r.place) for r in self.records.of(Remark)]

    @collector_paused()
    def doubts(self, topics: Collection[str] = TOPICS.keys()) -> list[Doubt]:
        """The doubts of some topics, and those that could affect every answer."""
        found: Sequence[Doubt]
        if not self.has("fleet"):
            found = []
        elif any(TOPICS.get(topic) == "fleet" for topic in topics):
            found = self.fleet.doubts(topics)
        else:
            found = self.remarks()
        if self.has("products") and any(TOPICS.get(topic) == "products" for topic in topics):
            found = [*found, *self.products.doubts(topics)]
        wanted = (d for d in found if rule(d.rule).topic in (*topics, EVERY_ANSWER))
        return sorted({(d.rule, d.place.iri, d.message): d for d in wanted}.values(), key=order)

    def ntriples(
        self, parts: Iterable[str] = EVERY_PART, properties: Properties | None = None
    ) -> Iterator[str]:
        """The triples of some parts, in chunks of whole lines.

        If `properties` are given, the others may be left out.
        """
        for lines in (iter(self.lines(part, properties)) for part in parts):
            while chunk := list(islice(lines, 500)):
                yield "".join(chunk)

    def lines(self, name: str, properties: Properties | None = None) -> Iterable[str]:
        """The triples of one part. ``NAME=VALUE`` is one of `EXTRACTS`, for that value alone."""
        if name == RECORDS:
            return unwritten_lines(self.records)
        name, *value = name.split("=", 1)
        group, writer = EXTRACTS[name] if value else PARTS[name][:2]
        module, _, function = writer.rpartition(".")
        if not self.has(group):
            return ()
        # The code of a group is imported only when there is something for it to write.
        write = getattr(import_module(f"steplift.resolution.{group}.{module}"), function)
        if properties is not None and not value and PARTS[name].is_selective:
            write = partial(write, wanted={own for part, own in properties if part == name})
        return cast("Iterable[str]", write(getattr(self, group), *value))


def resolution_lines(files: Collection[tuple[str, str]]) -> str:
    """N-Triples that say which files the facts came from. They mark the facts as complete."""
    pairs = [("resolvedFrom", terms.node(iri)) for iri, _ in sorted(files)]
    pairs += [("rules", terms.integer(VERSION)), ("signature", terms.text(signature(files)))]
    return terms.described(RESOLUTION, "Resolution", pairs)
