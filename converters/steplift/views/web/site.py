"""The pages of a graph, the same whether they are served or published."""

from __future__ import annotations

from datetime import datetime
from functools import lru_cache

from pyoxigraph import NamedNode, Triple

from steplift.base.display import counted
from steplift.base.errors import StepliftError
from steplift.base.moments import stamp
from steplift.collection.collection import Collection
from steplift.step.exchange import Options
from steplift.store.graph import Graph
from steplift.views.web import metadata
from steplift.views.web.addresses import HOME, TERMS, Addresses
from steplift.views.web.blocks import pages
from steplift.views.web.dossiers.doubts import Doubts
from steplift.views.web.dossiers.things import Dossiers
from steplift.views.web.drawing import timeline_svg
from steplift.views.web.facts import Fact, file_name
from steplift.views.web.formats import GRAPHS, LINKED, graph_bytes
from steplift.views.web.home import Home
from steplift.views.web.markup import Writer
from steplift.views.web.names import Names
from steplift.views.web.rendering import rendered, templates
from steplift.views.web.resources import Resource, summary
from steplift.views.web.search import Search
from steplift.views.web.terms import Terms, schemas_of
from steplift.views.web.timelines import Timelines
from steplift.views.web.triples import TYPE, Data
from steplift.views.whereabouts import Whereabouts
from steplift.vocabulary import OWL, RDFS, ROOT, SH

_QUICK = 300_000
"""Triples beyond which counting the classes is left to the page of terms."""

templates().globals["timeline_svg"] = timeline_svg
templates().globals["formats"] = [(key, name, GRAPHS[key][0]) for key, name in LINKED.items()]


def checked_license(iri: str | None) -> str | None:
    try:
        return iri and NamedNode(iri).value
    except ValueError:
        example = "https://spdx.org/licenses/CC-BY-4.0"
        raise StepliftError(f"the license {iri!r} is no IRI, such as {example}") from None


class Site:
    """A page is HOME, TERMS or an IRI. Long ones go on over further numbers."""

    def __init__(
        self,
        graph: Graph,
        options: Options,
        addresses: Addresses,
        title: str | None,
        license: str | None,
        iris: set[str] | None = None,
    ) -> None:
        """With `iris`, no other has a page."""
        self.addresses = addresses
        self.collection, self.data = Collection.of(graph, options), Data(graph)
        self.terms = Terms(schemas_of(self.data, options))
        self.names = Names(self.data, self.terms, iris)
        self.search = Search(self.data, self.terms, self.names)
        self.graphs = sorted(record.graph for record in graph.files())
        timelines = Timelines(Whereabouts(graph))
        doubts = Doubts(self.collection, self.data)
        self._home = Home(self.data, timelines, doubts)
        files = self._home.files
        title = title or (file_name(files[0]) if len(files) == 1 else "Product data")
        title = title.encode("utf-8", "backslashreplace").decode()
        self.dataset = metadata.Dataset(
            addresses.base, title, license, graph.triples, addresses.live
        )
        self._resource = lru_cache(16)(lambda iri: Resource(iri, self.data, self.terms))
        self._dossier = lru_cache(16)(Dossiers(self.data, timelines, doubts).of)

    def count(self, page: str, at: datetime | None = None) -> int:
        """How many numbers a page has; 0 if there is no such page."""
        if page in (HOME, TERMS):
            return max(1, pages(self._home.blocks)) if page == HOME else 1
        if not self._exists(page):
            return 0
        return max(self._resource(page).pages, pages(self._dossier(page, at)))

    def content(
        self, page: str, number: int, format: str, path: str, at: datetime | None = None
    ) -> bytes:
        """`path` is where the page is asked for, and what its links are relative to.

        `at` is the moment at which to show an asset's configuration.
        """
        if format != "html":
            return graph_bytes(dict.fromkeys(self._triples(page, number)), format)
        shared = {"page": page, "number": number, "count": self.count(page, at)}
        if page == HOME:
            return self.render("home", path, **shared, **self._overview(number))
        if page == TERMS:
            return self.render("terms", path, **shared, **self._index())
        shown = stamp(at).removesuffix("Z").removesuffix("T00:00:00")
        own = {"resource": self._resource(page), "blocks": self._dossier(page, at), "at": shown}
        return self.render("resource", path, **shared, **own, note=self.note(page))

    def render(self, template: str, path: str, **values: object) -> bytes:
        """HTML for a page at `path`."""
        writer = Writer(self.names, self.addresses, path)
        text = rendered(template, **{"page": None} | values, site=self, w=writer)
        return text.encode("utf-8", "backslashreplace")

    def note(self, iri: str) -> str:
        """What goes beside a node's label. A shared node has that of the thing behind it."""
        node = Fact(self.data, iri)
        things = node.having("node") or node.having("otherNode")
        if things[1:]:
            return f"{len(things)} things have this number"
        return self.names.of(things[0].iri if things else iri).note

    def _exists(self, iri: str) -> bool:
        try:
            NamedNode(iri)
        except ValueError:
            return False
        return self.names.has_page(iri)

    def _triples(self, page: str, number: int) -> list[Triple]:
        if page == HOME:
            return [*metadata.void(self.dataset, self.data), *metadata.dcat(self.dataset)]
        if page == TERMS:
            ontologies = map(NamedNode, self.terms.pointing(TYPE, OWL + "Ontology"))
            return [triple for node in ontologies for triple in self.terms.ontology.described(node)]
        resource = self._resource(page)
        triples = list(resource.triples(number))
        if number < resource.pages:
            more = self.addresses.base + self.addresses.of(page, number + 1, "ttl")
            triples.append(Triple(resource.node, NamedNode(RDFS + "seeAlso"), NamedNode(more)))
        return triples

    def _overview(self, number: int) -> dict[str, object]:
        figures = self._home.figures | {"triple": self.dataset.triples}
        doubts = len(self._home.doubts.all)
        return {
            "figures": [(n, name + "s" * (n > 1)) for name, n in figures.items() if n],
            "doubts": counted(doubts, "open doubt") if doubts else "",
            "blocks": self._home.blocks,
            "classes": self.data.classes if number == 1 and figures["triple"] < _QUICK else {},
            "dumps": metadata.DUMPS,
        }

    def _index(self) -> dict[str, object]:
        def listed(class_: str) -> list[str]:
            iris = self.terms.pointing(TYPE, class_)
            return sorted(
                (i for i in iris if i.startswith(ROOT) and self.names.has_page(i)),
                key=lambda i: (i.lower(), i),
            )

        about = self.terms.about
        return {
            "modules": [(iri, summary(about(iri))) for iri in listed(OWL + "Ontology")],
            "classes": listed(OWL + "Class"),
            "shapes": listed(SH + "NodeShape"),
        }
