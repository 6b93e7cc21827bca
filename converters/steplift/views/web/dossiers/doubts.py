"""The doubts that a page shows."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

from steplift.base.display import natural
from steplift.collection.collection import Collection
from steplift.resolution.doubts import EVERY_ANSWER, Doubt, order, rule, worded
from steplift.resolution.parts import TOPICS
from steplift.views.web.blocks import ROWS, Cell, Listing, NodeLink, PageLink, Row, Sources
from steplift.views.web.facts import Fact
from steplift.views.web.triples import Data

_NAMED = 6
"""How many of the things that a doubt is about are named in its row."""


class Doubts:
    def __init__(self, collection: Collection, data: Data) -> None:
        self._collection, self._data = collection, data

    @cached_property
    def all(self) -> list[Doubt]:
        """Every doubt about the collection's data."""
        return self._collection.doubts()

    @cached_property
    def _by_node(self) -> dict[str, list[Doubt]]:
        """The doubts by the IRI of each thing, record and file. "" has the general ones."""
        found = defaultdict(list)
        # Doubts about engine slots affect only engine pairs, which no dossier shows.
        for doubt in (doubt for doubt in self.all if rule(doubt.rule).topic != "engines"):
            things = {one.iri for one in (*doubt.about, *doubt.affects)}
            for iri in {*things, doubt.place.iri, doubt.place.source.iri}:
                found[iri].append(doubt)
            found[""] += [] if doubt.affects else [doubt]
        return found

    def of(self, iris: Iterable[str]) -> list[Doubt]:
        """The doubts about any of these things, records or files."""
        return list({doubt.iri: doubt for iri in iris for doubt in self._by_node[iri]}.values())

    def caveat(self, group: str) -> Cell:
        """Links to the doubts that could affect any fact of a group: ``fleet`` or ``products``."""
        topics = {EVERY_ANSWER, *(topic for topic in TOPICS if TOPICS[topic] == group)}
        found = [doubt for doubt in self._by_node[""] if rule(doubt.rule).topic in topics]
        links: list[Cell] = [NodeLink(doubt.iri, worded(doubt)) for doubt in found[:2]]
        more = PageLink("reports/doubts", f"and {len(found) - 2:,} more") if found[2:] else None
        return [*links, more] if found else None

    def listing(
        self, doubts: Iterable[Doubt], size: int = ROWS, title: str = "Doubts"
    ) -> Listing[Doubt]:
        """A table of these doubts, violations first, with `size` rows on a page."""
        members = sorted(doubts, key=lambda d: (rule(d.rule).severity != "violation", order(d)))
        return Listing(title, members, self._row, size=size, kind="doubts")

    def brief(self, doubts: Iterable[Doubt], count: int, title: str) -> Listing[Doubt]:
        """A table of the first `count` doubts, linked to the full report if there are more."""
        return self.listing(doubts, title=title).brief(count, "reports/doubts")

    def _row(self, doubt: Doubt) -> Row:
        """A doubt's row: its message, its severity, the things that it is about, and its source."""
        about = sorted(doubt.about, key=lambda thing: (natural(thing.id), thing.iri))
        links: list[Cell] = [NodeLink(thing.iri, thing.id or "(no id)") for thing in about[:_NAMED]]
        more = f"and {len(about) - _NAMED:,} more" * (len(about) > _NAMED)
        severity = rule(doubt.rule).severity
        cells: dict[str, Cell] = {
            "doubt": worded(doubt),
            "severity": NodeLink(doubt.iri, severity),
            "about": [*links, more] if about else None,
            "stated in": Sources([Fact(self._data, doubt.place.iri)]),
        }
        return Row(cells, 0, severity)
