"""The pages of a graph, the same whether they are served or published."""

from __future__ import annotations

from functools import cached_property, lru_cache

from pyoxigraph import NamedNode, Triple

from steplift.base.errors import StepliftError
from steplift.base.moments import stamp
from steplift.collection.collection import Collection
from steplift.step.exchange import Options
from steplift.store.graph import Graph
from steplift.views.web import metadata
from steplift.views.web.addresses import ABOUT, HOME, REPORTS, TERMS, Addresses
from steplift.views.web.blocks import View, pages
from steplift.views.web.dossiers.doubts import Doubts
from steplift.views.web.dossiers.things import Dossiers
from steplift.views.web.drawing import timeline_svg
from steplift.views.web.facts import Fact, subjects
from steplift.views.web.formats import GRAPHS, LINKED, graph_bytes
from steplift.views.web.home import TITLES, Home
from steplift.views.web.markup import Writer
from steplift.views.web.names import Names
from steplift.views.web.reading import Reading
from steplift.views.web.rendering import rendered, templates
from steplift.views.web.reports.catalogue import Report, catalogue
from steplift.views.web.reports.cells import Cells
from steplift.views.web.resources import Resource, summary
from steplift.views.web.search import Search
from steplift.views.web.terms import Terms, schemas_of
from steplift.views.web.timelines import Timelines
from steplift.views.web.triples import TYPE, Data
from steplift.views.whereabouts import Whereabouts
from steplift.vocabulary import FACT, OWL, RDFS, ROOT, SH

templates().globals["timeline_svg"] = timeline_svg
templates().globals["formats"] = [(key, name, GRAPHS[key][0]) for key, name in LINKED.items()]


def checked_license(iri: str | None) -> str | None:
    try:
        return iri and NamedNode(iri).value
    except ValueError:
        example = "https://spdx.org/licenses/CC-BY-4.0"
        raise StepliftError(f"the license {iri!r} is no IRI, such as {example}") from None


class Site:
    """A page is one that `addresses` names, or an IRI. Long ones go on over further numbers."""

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
        self.where, self.reading = Whereabouts(graph), Reading(self.data)
        self.doubts, self.cells = Doubts(self.collection, self.data), Cells(self.data, self.where)
        self.has_slots = self.data.has(None, TYPE, NamedNode(FACT + "Slot"))
        self.problem = ""
        """Why the pages are out of date, if they are."""
        timelines = Timelines(self.where)
        self._home = Home(self.data, timelines, self.doubts, self.reading)
        self._blocks = lru_cache(8)(self._home.blocks)
        files = self.reading.names
        usual = "Fleet records" if self.has_slots else "Product data"
        title = title or (files[0] if len(files) == 1 else usual)
        title = title.encode("utf-8", "backslashreplace").decode()
        self.dataset = metadata.Dataset(
            addresses.base, title, license, graph.triples, addresses.live
        )
        self._resource = lru_cache(16)(lambda iri: Resource(iri, self.data, self.terms))
        self._dossier = lru_cache(16)(Dossiers(self.data, timelines, self.doubts).of)

    @cached_property
    def reports(self) -> list[Report]:
        """Those that have something to say about this data."""
        return [report for report in catalogue().values() if report.suits(self.data)]

    def count(self, page: str, view: View = View()) -> int:  # noqa: B008
        """How many numbers a page has; 0 if there is no such page."""
        if page in (*TITLES, TERMS, REPORTS):
            return max(1, pages(self._blocks(page, view))) if page in TITLES else 1
        if not self._exists(page):
            return 0
        return max(self._resource(page).pages, pages(self._dossier(page, view.at)))

    def content(
        self,
        page: str,
        number: int,
        format: str,
        path: str,
        view: View = View(),  # noqa: B008
    ) -> bytes:
        """`path` is where the page is asked for, and what its links are relative to."""
        if format != "html":
            return graph_bytes(dict.fromkeys(self._triples(page, number)), format)
        shared = {"page": page, "number": number, "count": self.count(page, view), "view": view}
        if page == HOME:
            return self.render(
                "home", path, **shared, home=self._home, blocks=self._blocks(page, view)
            )
        if page in TITLES:
            shown = {"title": TITLES[page], "blocks": self._blocks(page, view)}
            template = "about" if page == ABOUT else "fleet"
            return self.render(template, path, **shared, **shown, dumps=metadata.DUMPS)
        if page == REPORTS:
            return self.render("reports", path, **shared)
        if page == TERMS:
            return self.render("terms", path, **shared, **self._index())
        own = {
            "resource": self._resource(page),
            "blocks": self._dossier(page, view.at),
            "at": stamp(view.at).removesuffix("Z").removesuffix("T00:00:00"),
            "things": subjects(Fact(self.data, page)),
        }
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
        if page in (*TITLES, REPORTS):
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
