"""Finding things, flights, parts and terms by their names, and rows by their other text."""

from collections import defaultdict
from functools import cached_property
from urllib.parse import unquote

from pyoxigraph import Literal, NamedNode

from steplift.base.display import natural
from steplift.views.web.blocks import NodeLink
from steplift.views.web.facts import Fact, place, subjects
from steplift.views.web.names import Names, local
from steplift.views.web.terms import Ontologies
from steplift.views.web.triples import TYPE, Data
from steplift.vocabulary import ARM, COLUMN, FACT, FACT_NODE, MIM, RDFS, ROOT, SL

_CALLED = (
    *(FACT + name for name in ("id", "alias", "number", "name", "partNumber")),
    *(SL + "identifier", ARM + "Product.id", ARM + "Product.name", MIM + "product.id"),
    *(ARM + "File.id", RDFS + "label"),
)
_FLIGHT = NamedNode(FACT + "Flight")
_CLASSES = "SELECT DISTINCT ?class { ?node a ?class }"
_PROPERTIES = "SELECT DISTINCT ?property { ?node ?property ?value }"
_RANKS = 3
"""How many of the properties in `_CALLED` are identifiers, which rank above names."""


class Search:
    def __init__(self, data: Data, terms: Ontologies, names: Names) -> None:
        self._data, self._terms, self._names = data, terms, names

    @cached_property
    def _ranked_names(self) -> dict[str, dict[str, int]]:
        """The ids and names of each node, with the rank of a match on each."""
        found: dict[str, dict[str, int]] = defaultdict(dict)
        for rank, property_ in enumerate(_CALLED):
            for quad in self._data.match(None, property_, None):
                if isinstance(quad.subject, NamedNode) and isinstance(quad.object, Literal):
                    found[quad.subject.value].setdefault(quad.object.value, min(rank, _RANKS))
        classes = (iri for (iri,) in self._data.rows(_CLASSES, None) if iri and ":" in iri)
        found |= {iri: {local(iri): _RANKS} for iri in {*self._terms.iris(), *classes}}
        return found

    @cached_property
    def _folded(self) -> list[tuple[str, str]]:
        """Each node's IRI, with its ids and names joined and case-folded for matching."""
        return [(iri, " ".join(texts).casefold()) for iri, texts in self._ranked_names.items()]

    @cached_property
    def _remarks(self) -> dict[str, dict[str, str]]:
        """The text of each row's kept columns and of each stay's removal reason, by column."""
        found: dict[str, dict[str, str]] = defaultdict(dict)
        used = (iri or "" for (iri,) in self._data.rows(_PROPERTIES, None))
        for property_ in (FACT + "reason", *sorted(p for p in used if p.startswith(COLUMN))):
            column = unquote(local(property_))
            for quad in self._data.match(None, property_, None):
                if isinstance(quad.subject, NamedNode) and isinstance(quad.object, Literal):
                    found[quad.subject.value][column] = quad.object.value
        return found

    def find(self, words: str) -> list[str]:
        """The IRIs that match all the words: first by name, then by reason or kept column."""
        wanted = words.casefold().split()
        texts = ((iri, " ".join(cells.values()).casefold()) for iri, cells in self._remarks.items())
        rows = [iri for iri, text in texts if wanted and all(word in text for word in wanted)]
        return list(dict.fromkeys([*self._named(wanted), *sorted(rows, key=self._order)]))

    def _order(self, iri: str) -> tuple[bool, object]:
        """A sort key that orders stays by their item, and rows by their number."""
        item = Fact(self._data, iri).one("item") if iri.startswith(FACT_NODE) else None
        return not item, natural(item.id if item else iri)

    def _named(self, wanted: list[str]) -> list[str]:
        """The IRIs whose names have all the words. Exact matches come first, and terms last."""
        found = [iri for iri, text in self._folded if wanted and all(w in text for w in wanted)]
        ranked: dict[str, tuple[int, bool, tuple[object, str]]] = {}
        for iri in found:
            texts = self._ranked_names[iri]
            exact = [rank for text, rank in texts.items() if text.casefold().split() == wanted]
            key = min(exact, default=_RANKS + 1), iri.startswith(ROOT), natural(next(iter(texts)))
            # The nodes and instances of one thing count as one result.
            is_flight = self._data.has(NamedNode(iri), TYPE, _FLIGHT)
            things = [] if is_flight else subjects(Fact(self._data, iri))
            for one in [thing.iri for thing in things] or [iri]:
                ranked[one] = min(key, ranked.get(one, key))
        return sorted(ranked, key=lambda iri: (ranked[iri], iri))

    def result(self, iri: str, words: str) -> NodeLink:
        """The link for one search result, with a note of its kind or of the text that matched."""
        fact, (label, note) = Fact(self._data, iri), self._names.of(iri)
        wanted, cells = words.casefold().split(), self._remarks.get(iri, {}).items()
        if said := [
            f"{c}: {text}" for c, text in cells if any(w in text.casefold() for w in wanted)
        ]:
            # A stay leads to its item, whose trace has the reason.
            item, removed = fact.one("item"), fact.text("end")[:10]
            where = f"removed {removed}" if item and removed else place(fact)
            return NodeLink((item or fact).iri, label, " · ".join(filter(None, (*said, where))))
        aliases = ", ".join(fact.texts("alias"))
        kind = fact.text("category") or "".join(
            name.lower() for name in ("Individual", "Slot", "Usage", "Property") if fact.is_a(name)
        )
        return NodeLink(
            iri, label, " · ".join(filter(None, (kind, note, aliases and f"also {aliases}")))
        )
