"""A graph as a static site."""

import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack
from tempfile import TemporaryDirectory

from pyoxigraph import NamedNode, Quad, RdfFormat, Store, Triple, serialize

from steplift.base.errors import warn
from steplift.base.progress import progress
from steplift.collection.gathered import IN_MEMORY
from steplift.rdf.formats import long_literals
from steplift.sources.parcels import Parcel
from steplift.step.exchange import Options
from steplift.store.graph import LocalGraph
from steplift.views.web import metadata, w3id
from steplift.views.web.addresses import ABOUT, ASSETS, HOME, REPORTS, TERMS, TIMELINE, Static
from steplift.views.web.folder import Draft
from steplift.views.web.formats import LINKED, graph_bytes
from steplift.views.web.names import DESCRIBING
from steplift.views.web.rendering import STATIC
from steplift.views.web.reports.publishing import write_reports
from steplift.views.web.site import Site
from steplift.views.web.triples import relabelled
from steplift.vocabulary import LIFTED_PREFIXES, ROOT


def write_site(
    parcels: list[Parcel],
    draft: Draft,
    options: Options,
    base: str,
    title: str | None,
    license: str | None,
) -> int:
    """Write the whole site into the draft, and return the number of HTML pages."""
    parcels = sorted(parcels, key=lambda parcel: (parcel.record.graph, parcel.record.digest))
    _write_dumps(parcels, draft)
    with ExitStack() as resources:
        large = sum(parcel.record.triples for parcel in parcels) > IN_MEMORY
        folder = TemporaryDirectory(prefix="steplift-", ignore_cleanup_errors=True)
        resources.enter_context(folder)
        records = [parcel.record for parcel in parcels]
        graph = resources.enter_context(LocalGraph(Store(folder.name if large else None), records))
        graph.local().bulk_extend(_quads(parcels))
        iris, values = _described(graph)
        addresses = Static(base, iris)
        _warn_of_unresolved(iris, addresses)
        site = Site(graph, options, addresses, title, license, iris)
        iris |= site.terms.documenting(iris) | set(filter(site.terms.about, values))
        _write_files(site, draft)
        pages = [HOME, TERMS, ABOUT, REPORTS, *[ASSETS, TIMELINE] * site.has_slots, *sorted(iris)]
        return write_reports(site, draft) + _write_pages(site, pages, draft)


def _triples(parcel: Parcel, number: int) -> Iterator[Triple]:
    """A parcel's triples, with literals spelled as lifted. A store would normalise them."""
    blocks = (long_literals.parse(b, RdfFormat.N_TRIPLES, lenient=True) for b in parcel.blocks)
    return relabelled((quad for block in blocks for quad in block), f"f{number}b")


def _quads(parcels: list[Parcel]) -> Iterator[Quad]:
    """The triples of all parcels, each in the named graph of its parcel."""
    for number, parcel in enumerate(parcels):
        graph = NamedNode(parcel.record.graph)
        yield from (Quad(t.subject, t.predicate, t.object, graph) for t in _triples(parcel, number))


def _write_dumps(parcels: list[Parcel], draft: Draft) -> None:
    """Write all the data into dumps/, as N-Quads, N-Triples and Turtle."""
    serialize(_quads(parcels), draft.file("dumps/data.nq"), RdfFormat.N_QUADS)
    for ending, format in (("nt", RdfFormat.N_TRIPLES), ("ttl", RdfFormat.TURTLE)):
        triples = (triple for n, parcel in enumerate(parcels) for triple in _triples(parcel, n))
        serialize(triples, draft.file(f"dumps/data.{ending}"), format, prefixes=LIFTED_PREFIXES)


def _described(graph: LocalGraph) -> tuple[set[str], set[str]]:
    """The IRIs that the data gives a page, and the values that may be ontology terms."""
    found, values = set(), set()
    for subject, predicate, value, _ in graph.quads():
        if isinstance(subject, NamedNode):
            found.add(subject.value)
        if predicate.value.startswith(ROOT):
            found.add(predicate.value)
        if predicate.value in DESCRIBING and isinstance(value, NamedNode):
            found.add(value.value)
        elif isinstance(value, NamedNode) and value.value.startswith(ROOT):
            values.add(value.value)
    return found, values


def _warn_of_unresolved(iris: set[str], addresses: Static) -> None:
    """Warn of IRIs under the base whose pages cannot be written at their own address."""
    documents = {iri: iri.partition("#")[0] for iri in iris if iri.startswith(addresses.base)}
    resolving = {*addresses.resolving, addresses.base}
    if lost := sorted(iri for iri, document in documents.items() if document not in resolving):
        cause = f"IRIs that cannot be file names will not resolve: {len(lost)}"
        warn(f"{cause}, such as <{lost[0]}>. Their pages were written to resource/ instead")


def _write_files(site: Site, draft: Draft) -> None:
    """Write the static files, ontologies, shapes, w3id rules, and VoID and DCAT descriptions."""
    for name in os.listdir(STATIC):
        shutil.copyfile(os.path.join(STATIC, name), draft.file(f"static/{name}"))
    for download in site.terms.downloads:
        draft.file(download.path).write_bytes(download.text().encode())
    draft.file(w3id.PATH).write_bytes(
        w3id.htaccess(site.addresses.base, site.terms.downloads).encode()
    )
    draft.file("void.ttl").write_bytes(graph_bytes(metadata.void(site.dataset, site.data), "ttl"))
    draft.file("dcat.ttl").write_bytes(graph_bytes(metadata.dcat(site.dataset), "ttl"))


def _write_pages(site: Site, pages: list[str], draft: Draft) -> int:
    """Write each page as HTML and in the RDF formats. Return the number of HTML pages."""
    written = 0
    with progress(len(pages), "writing pages") as report:
        for done, page in enumerate(pages):
            report(done, "writing pages")
            for number in range(1, site.count(page) + 1):
                written += 1
                for format in ("html", *LINKED):
                    path = site.addresses.of(page, number, format)
                    draft.file(path).write_bytes(site.content(page, number, format, path))
    return written
