"""The description of a site in VoID, DCAT and the SPARQL service description vocabulary."""

from collections.abc import Iterator
from typing import NamedTuple

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from steplift.views.web.triples import TYPE, Data, Node
from steplift.vocabulary import DCAT, DCTERMS, FORMATS, PROV, SD, SL, VOID

DUMPS = {"ttl": ("Turtle", "text/turtle"), "nt": ("N-Triples", "application/n-triples")}
DUMPS["nq"] = ("N-Quads", "application/n-quads")

_RESULT_FORMATS = [f"SPARQL_Results_{name}" for name in ("JSON", "XML", "CSV", "TSV")]
_RESULT_FORMATS += ["Turtle", "N-Triples", "JSON-LD", "RDF_XML"]
_MEDIA_TYPES = "https://www.iana.org/assignments/media-types/"


class SiteInfo(NamedTuple):
    base: str
    title: str
    license: str | None
    triples: int
    live: bool
    """True if the site has a SPARQL endpoint. A static site has dumps instead."""

    @property
    def node(self) -> NamedNode:
        """The IRI that stands for the site's dataset."""
        return NamedNode(self.base + "#dataset")


def _triples(subject: Node, *pairs: tuple[str, str | Node | Literal]) -> Iterator[Triple]:
    """A triple about `subject` for each property and value. A `str` value is an IRI."""
    for property_, value in pairs:
        yield Triple(
            subject, NamedNode(property_), NamedNode(value) if isinstance(value, str) else value
        )


def _dataset_triples(dataset: SiteInfo, class_: str) -> Iterator[Triple]:
    """The triples that VoID and DCAT share: the dataset's class, title, description, licence."""
    yield from _triples(
        dataset.node,
        (TYPE, class_),
        (DCTERMS + "title", Literal(dataset.title)),
        (DCTERMS + "description", Literal("ISO 10303 (STEP) product data as linked data.")),
        *([(DCTERMS + "license", dataset.license)] if dataset.license else []),
    )


def void(dataset: SiteInfo, data: Data) -> Iterator[Triple]:
    """The site's VoID description: its size, classes, source files, and endpoint or dumps."""
    base, files = dataset.base, data.having(TYPE, SL + "File")
    access = [("sparqlEndpoint", "sparql")] if dataset.live else []
    access = access or [("dataDump", f"dumps/data.{ending}") for ending in DUMPS]
    namespaces = sorted({iri[: iri.rfind("#") + 1] for iri in data.classes} - {""})
    spaces = [Literal(base)] if any(file.startswith(base) for file in files) else []
    partitions = [BlankNode(f"class{number}") for number in range(len(data.classes))]
    yield from _dataset_triples(dataset, VOID + "Dataset")
    yield from _triples(
        dataset.node,
        (VOID + "triples", Literal(dataset.triples)),
        (VOID + "classes", Literal(len(data.classes))),
        *((VOID + "uriSpace", space) for space in spaces),
        *((VOID + name, base + path) for name, path in access),
        *((VOID + "vocabulary", namespace.rstrip("#")) for namespace in namespaces),
        *((VOID + "exampleResource", file) for file in files[:1]),
        *((PROV + "wasDerivedFrom", file) for file in files),
        *((VOID + "classPartition", partition) for partition in partitions),
    )
    for partition, (class_, count) in zip(partitions, data.classes.items(), strict=True):
        yield from _triples(
            partition, (VOID + "class", class_), (VOID + "entities", Literal(count))
        )


def dcat(dataset: SiteInfo) -> Iterator[Triple]:
    """The site's DCAT description: a catalogue, the dataset, and its endpoint or dumps."""
    base = dataset.base
    parts = {name: NamedNode(f"{base}#{name}") for name in (["sparql"] if dataset.live else DUMPS)}
    yield from _dataset_triples(dataset, DCAT + "Dataset")
    yield from _triples(dataset.node, (DCAT + "landingPage", base))
    yield from _triples(dataset.node, *((DCAT + "distribution", node) for node in parts.values()))
    for name, node in parts.items():
        url = base + (name if dataset.live else f"dumps/data.{name}")
        yield from _triples(node, (TYPE, DCAT + "Distribution"), (DCAT + "accessURL", url))
        if dataset.live:
            yield from _triples(node, (DCAT + "accessService", url))
            yield from _triples(
                NamedNode(url),
                (TYPE, DCAT + "DataService"),
                (DCAT + "endpointURL", url),
                (DCAT + "servesDataset", dataset.node),
            )
        else:
            yield from _triples(
                node,
                (DCTERMS + "title", Literal(DUMPS[name][0])),
                (DCAT + "downloadURL", url),
                (DCAT + "mediaType", _MEDIA_TYPES + DUMPS[name][1]),
            )
    yield from _triples(
        NamedNode(base + "#catalog"),
        (TYPE, DCAT + "Catalog"),
        (DCTERMS + "title", Literal(dataset.title)),
        (DCAT + "dataset", dataset.node),
    )


def service(dataset: SiteInfo, graphs: list[str]) -> Iterator[Triple]:
    """The SPARQL service description of the endpoint, with its named graphs."""
    endpoint, held = NamedNode(dataset.base + "sparql"), BlankNode("dataset")
    yield from _triples(
        endpoint,
        (TYPE, SD + "Service"),
        (SD + "endpoint", endpoint),
        (SD + "supportedLanguage", SD + "SPARQL11Query"),
        (SD + "feature", SD + "UnionDefaultGraph"),
        *((SD + "resultFormat", FORMATS + name) for name in _RESULT_FORMATS),
        (SD + "defaultDataset", held),
    )
    named = {BlankNode(f"graph{number}"): graph for number, graph in enumerate(graphs)}
    yield from _triples(held, (TYPE, SD + "Dataset"), (SD + "defaultGraph", dataset.node))
    yield from _triples(held, *((SD + "namedGraph", node) for node in named))
    for node, graph in named.items():
        yield from _triples(node, (TYPE, SD + "NamedGraph"), (SD + "name", graph))
