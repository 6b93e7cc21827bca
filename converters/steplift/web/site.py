"""The pages of a graph, the same whether they are served or published."""

from __future__ import annotations

import os
import re
from functools import cache, cached_property, lru_cache

from jinja2 import Environment, PackageLoader, StrictUndefined
from pyoxigraph import NamedNode, Triple

from steplift.base.display import natural
from steplift.base.errors import StepliftError
from steplift.base.version import __version__
from steplift.exchange import Options
from steplift.store.graph import Graph
from steplift.vocabulary import ARM, MIM, OWL, RDFS, ROOT, SH, SL
from steplift.web import metadata
from steplift.web.addresses import HOME, TERMS, Addresses
from steplift.web.drawing import timeline_svg
from steplift.web.fleet import Fleet
from steplift.web.formats import GRAPHS, LINKED, graph_bytes
from steplift.web.markup import Writer
from steplift.web.names import Names, local
from steplift.web.resources import ROWS, Resource, summary
from steplift.web.terms import Terms, schemas_of
from steplift.web.triples import TYPE, About, Data, texts

STATIC = os.path.join(os.path.dirname(__file__), "static")
POLICY = "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; base-uri 'none'"
"""The Content-Security-Policy. The pages have no scripts."""

_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("steplift.web"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters |= {"number": "{:,}".format, "local": local}
    environment.globals |= {"timeline_svg": timeline_svg, "version": __version__, "policy": POLICY}
    environment.globals["formats"] = [(key, name, GRAPHS[key][0]) for key, name in LINKED.items()]
    return environment


def checked_license(iri: str | None) -> str | None:
    try:
        return iri and NamedNode(iri).value
    except ValueError:
        example = "https://spdx.org/licenses/CC-BY-4.0"
        raise StepliftError(f"the license {iri!r} is no IRI, such as {example}") from None


def _id_and_name(product: About) -> list[str]:
    properties = ((f"{ARM}Product.{name}", f"{MIM}product.{name}") for name in ("id", "name"))
    return [" ".join(texts(product, arm) or texts(product, mim)) for arm, mim in properties]


class Site:
    """A page is HOME, TERMS or an IRI. Long ones go on over further numbers."""

    def __init__(
        self,
        graph: Graph,
        options: Options,
        addresses: Addresses,
        title: str | None,
        license: str | None,
    ) -> None:
        self.addresses = addresses
        self.data = Data(graph)
        self.terms = Terms(schemas_of(self.data, options))
        self.names = Names(self.data, self.terms)
        self.fleet = Fleet(self.data)
        self.graphs = sorted(record.graph for record in graph.files())
        self.files = self.data.having(TYPE, SL + "File")
        names = (
            texts(self.data.about(NamedNode(self.files[0])), SL + "fileName") if self.files else []
        )
        title = title or (names[0] if len(self.files) == 1 and names else "Product data")
        triples = graph.triples
        title = title.encode("utf-8", "backslashreplace").decode()
        self.dataset = metadata.Dataset(addresses.base, title, license, triples, addresses.live)
        self._resource = lru_cache(16)(self._read)

    def count(self, page: str) -> int:
        """How many numbers a page has; 0 if there is no such page."""
        if page == HOME:
            rows = max(len(self.files), len(self._products))
            return max(1, len(self.fleet.overview), -(-rows // ROWS))
        return 1 if page == TERMS else self._resource(page).pages if self._exists(page) else 0

    def content(self, page: str, number: int, format: str, path: str) -> bytes:
        """`path` is where the page is asked for, and what its links are relative to."""
        if format != "html":
            return graph_bytes(dict.fromkeys(self._triples(page, number)), format)
        shared = {"page": page, "number": number, "count": self.count(page)}
        if page == HOME:
            return self.render("home", path, **shared, **self._home(number))
        if page == TERMS:
            return self.render("terms", path, **shared, **self._index())
        resource = self._resource(page)
        return self.render("resource", path, **shared, resource=resource, note=self.note(page))

    def render(self, template: str, path: str, **values: object) -> bytes:
        """HTML for a page at `path`."""
        writer = Writer(self.names, self.addresses, path)
        text = (
            _templates()
            .get_template(f"{template}.html")
            .render({"page": None} | values, site=self, w=writer)
        )
        # HTML cannot hold control characters, so they show as their pictures.
        text = _CONTROL.sub(lambda match: chr(0x2400 + ord(match[0])), text)
        return text.encode("utf-8", "backslashreplace")

    def note(self, iri: str) -> str:
        """What goes beside a node's label. An identity node has the names of its instances."""
        name, about = self.names.of(iri), self.data.about(NamedNode(iri))
        notes = texts(about, SL + "slotName")
        if SL + "identifier" in about and not notes:
            instances = map(NamedNode, self.data.having(SL + "identity", iri)[:20])
            notes = [
                t for node in instances for t in texts(self.data.about(node), ARM + "Product.name")
            ]
        notes = [note for note in dict.fromkeys(notes) if note not in (name.label, "/IGNORE")]
        return " · ".join(filter(None, [*notes[:3], name.note]))

    def search(self, words: str) -> list[str]:
        """The identity nodes, products and terms whose names have all these words."""
        wanted = words.casefold().split()
        return [iri for iri, text in self._searched if wanted and all(w in text for w in wanted)]

    @cached_property
    def _searched(self) -> list[tuple[str, str]]:
        found: dict[str, list[str]] = {}
        products = (ARM + "Product.id", ARM + "Product.name", MIM + "product.id")
        for property_ in (SL + "identifier", *products, RDFS + "label"):
            quads = self.data.match(None, property_, None)
            pairs = (
                (quad.subject.value, getattr(quad.object, "value", ""))
                for quad in quads
                if isinstance(quad.subject, NamedNode)
            )
            for iri, text in sorted(pairs, key=lambda pair: (natural(pair[1]), pair[0])):
                found.setdefault(iri, []).append(text)
        found |= {iri: [local(iri)] for iri in sorted({*self.terms.iris(), *self.data.classes})}
        return [(iri, " ".join(names).casefold()) for iri, names in found.items()]

    def _exists(self, iri: str) -> bool:
        try:
            NamedNode(iri)
        except ValueError:
            return False
        return self.names.has_page(iri)

    def _read(self, iri: str) -> Resource:
        return Resource(iri, self.data, self.terms, self.fleet.sections(iri))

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

    @cached_property
    def _products(self) -> list[str]:
        """Where there are no slots to show."""
        if self.fleet.overview:
            return []
        found = self.data.having(TYPE, ARM + "Product") or self.data.having(TYPE, MIM + "product")
        ids = {iri: _id_and_name(self.data.about(NamedNode(iri)))[0] for iri in found}
        return sorted(found, key=lambda iri: natural(ids[iri]))

    @cached_property
    def _figures(self) -> list[tuple[int, str]]:
        lanes, stays = self.fleet.timeline.lanes, self.fleet.stays
        figures = {
            "asset": len({lane.asset_iri for lane in lanes} - {None}),
            "slot": len({lane.slot_iri for lane in lanes}),
            "item": len({stay.item_iri for stay in stays}),
            "stay": len(stays),
            "product": len(self._products),
            "file": len(self.files),
            "triple": self.dataset.triples,
        }
        return [(count, name + "s" * (count > 1)) for name, count in figures.items() if count]

    def _home(self, number: int) -> dict[str, object]:
        share = slice((number - 1) * ROWS, number * ROWS)
        files = [(iri, self.data.about(NamedNode(iri))) for iri in self.files[share]]
        products = [(iri, self.data.about(NamedNode(iri))) for iri in self._products[share]]
        return {
            "figures": self._figures,
            "timelines": self.fleet.overview[number - 1 : number],
            "files": [
                (iri, texts(a, SL + "schemaName"), texts(a, SL + "sha256")) for iri, a in files
            ],
            "products": [
                (iri, *_id_and_name(about), self.names.leaves(about)) for iri, about in products
            ],
            "classes": self.data.classes if number == 1 else {},
            "dumps": metadata.DUMPS,
        }

    def _index(self) -> dict[str, object]:
        def listed(class_: str) -> list[str]:
            iris = self.terms.pointing(TYPE, class_)
            return sorted(
                (iri for iri in iris if iri.startswith(ROOT)), key=lambda i: (i.lower(), i)
            )

        about = self.terms.about
        return {
            "modules": [(iri, summary(about(iri))) for iri in listed(OWL + "Ontology")],
            "classes": listed(OWL + "Class"),
            "shapes": listed(SH + "NodeShape"),
        }
