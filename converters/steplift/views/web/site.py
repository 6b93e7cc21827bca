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
from steplift.views.web.blocks import Selection, pages
from steplift.views.web.dossiers.doubts import Doubts
from steplift.views.web.dossiers.things import Dossiers
from steplift.views.web.drawing import timeline_svg
from steplift.views.web.facts import Fact, subjects
from steplift.views.web.formats import GRAPHS, LINKED, graph_bytes
from steplift.views.web.home import TITLES, Home
from steplift.views.web.markup import HtmlWriter
from steplift.views.web.names import Names
from steplift.views.web.reading import FileIndex
from steplift.views.web.rendering import rendered, templates
from steplift.views.web.reports.catalogue import ReportSpec, catalogue
from steplift.views.web.reports.cells import Cells
from steplift.views.web.resources import NodeTriples, summary
from steplift.views.web.search import Search
from steplift.views.web.terms import Ontologies, schemas_of
from steplift.views.web.timelines import Timelines
from steplift.views.web.triples import TYPE, Data
from steplift.views.whereabouts import Whereabouts
from steplift.vocabulary import FACT, OWL, RDFS, ROOT, SH

templates().globals["timeline_svg"] = timeline_svg
templates().globals["formats"] = [(key, name, GRAPHS[key][0]) for key, name in LINKED.items()]


def checked_license(iri: str | None) -> str | None:
    """Return the licence's IRI, if one is given. Text that is not an IRI is an error."""
    try:
        return iri and NamedNode(iri).value
    except ValueError:
        example = "https://spdx.org/licenses/CC-BY-4.0"
        raise StepliftError(f"the license {iri!r} is not an IRI; give one like {example}") from None


class Site:
    """The pages of a graph. A page is an IRI or a name from `addresses`, and may be paginated."""

    def __init__(
        self,
        graph: Graph,
        options: Options,
        addresses: Addresses,
        title: str | None,
        license: str | None,
        iris: set[str] | None = None,
    ) -> None:
        """If `iris` is given, only those IRIs have a page."""
        self.addresses = addresses
        self.collection, self.data = Collection.of(graph, options), Data(graph)
        self.terms = Ontologies(schemas_of(self.data, options))
        self.names = Names(self.data, self.terms, iris)
        self.search = Search(self.data, self.terms, self.names)
        self.graphs = sorted(record.graph for record in graph.files())
        self.where, self.reading = Whereabouts(graph), FileIndex(self.data)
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
        self.dataset = metadata.SiteInfo(
            addresses.base, title, license, graph.triples, addresses.live
        )
        self._resource = lru_cache(16)(lambda iri: NodeTriples(iri, self.data, self.terms))
        self._dossier = lru_cache(16)(Dossiers(self.data, timelines, self.doubts).of)

    @cached_property
    def reports(self) -> list[ReportSpec]:
        """The reports that apply to this data."""
        return [report for report in catalogue().values() if report.suits(self.data)]

    def count(self, page: str, view: Selection = Selection()) -> int:  # noqa: B008
        """Into how many numbered pages a page is split; 0 if it does not exist."""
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
        view: Selection = Selection(),  # noqa: B008
    ) -> bytes:
        """One numbered page as HTML or RDF. Its links are relative to `path`."""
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
            return self.render("terms", path, **shared, **self._term_index())
        own = {
            "resource": self._resource(page),
            "blocks": self._dossier(page, view.at),
            "at": stamp(view.at).removesuffix("Z").removesuffix("T00:00:00"),
            "things": subjects(Fact(self.data, page)),
        }
        return self.render("resource", path, **shared, **own, note=self.note(page))

    def render(self, template: str, path: str, **values: object) -> bytes:
        """HTML for a page at `path`."""
        writer = HtmlWriter(self.names, self.addresses, path)
        text = rendered(template, **{"page": None} | values, site=self, w=writer)
        return text.encode("utf-8", "backslashreplace")

    def note(self, iri: str) -> str:
        """The note beside a node's label. An `sl:` node uses the note of its thing."""
        node = Fact(self.data, iri)
        things = node.having("node") or node.having("otherNode")
        if things[1:]:
            return f"{len(things)} things have this number"
        return self.names.of(things[0].iri if things else iri).note

    def _exists(self, iri: str) -> bool:
        """Whether the text is a valid IRI that has a page."""
        try:
            NamedNode(iri)
        except ValueError:
            return False
        return self.names.has_page(iri)

    def _triples(self, page: str, number: int) -> list[Triple]:
        """The triples of the RDF version of one numbered page."""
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

    def _term_index(self) -> dict[str, object]:
        """The modules, classes and shapes that the page of terms lists."""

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
