"""The records in RDF: as its `sl:` triples state them, or from the instances of format 1."""

from __future__ import annotations

import hashlib
import warnings
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import TYPE_CHECKING

from pyoxigraph import NamedNode

from steplift.base.display import counted
from steplift.base.errors import StepliftError, StepliftWarning, warn
from steplift.records.kinds import PRODUCTS
from steplift.records.legacy.format1 import early_files, upgraded
from steplift.records.model import Occupancy, Records, Source
from steplift.records.stated import Stated
from steplift.sources.content import Content, exchange_content
from steplift.sources.finding import Kind
from steplift.sources.parcels import Parcel
from steplift.step.exchange import Exchange, Options, interpret
from steplift.step.p21.population import Population
from steplift.vocabulary import COLUMN, FileIris

if TYPE_CHECKING:
    from pyoxigraph import Quad


def rdf_records(stated: Stated, quads: Callable[[], Iterable[Quad]], options: Options) -> Records:
    """The records of a graph that `stated` has seen. `quads` gives the graph again, if needed."""
    if stated.has_arm and not stated.files():
        found = stated.records()
        if not any(map(found.of, PRODUCTS)):
            products = Records(_products_of_no_file(stated.source(None), quads(), options))
            found.update(stated.mark_unwritten(products))
        return found
    if not (early := early_files(stated)):
        return stated.records()
    try:
        with warnings.catch_warnings():
            # They are about writing a file, which this is not.
            warnings.simplefilter("ignore", StepliftWarning)
            files = lowered(quads(), options._replace(map=True), stated.source)
            reread = [(c.iris.file, c.records, e) for c, e in files if c.iris.file in early]
    except StepliftError as error:
        cause = f"only its sl: triples are read, which tell no plans or parts, since {error.cause}"
        warn(f"{cause}; lift the file again", stated.source(None).name)
        return stated.records()
    return upgraded(stated, reread)


def lowered(
    quads: Iterable[Quad], options: Options, source: Callable[[str | None], Source]
) -> Iterator[tuple[Content, bool]]:
    """Each STEP file in a graph, read from its instances, and whether its records were edited.

    `source` names a file by its IRI, and for None the graph.
    """
    from steplift.rdf.lowering.populations import populations

    found = populations(quads, schema=options.schema, name=source(None).name, tolerant=True)
    for population, base, is_edited, _ in found:
        population.file = source(FileIris(population.digest, base).file).name
        yield exchange_content(interpret(population, options), base), is_edited


def lifted_contents(parcels: list[Parcel], options: Options) -> Iterator[Content]:
    """Each STEP file in the graphs of one RDF file, or in one graph of a store."""
    own = parcels[0].record
    stated, name = Stated(Source(own.graph, own.name)), NamedNode(own.graph)
    quads = list(stated.noting(quad for parcel in parcels for quad in parcel.quads(name)))
    if not stated.files():
        if any(parcel.records or parcel.files for parcel in parcels):
            return
        if own.loaded or own.path:
            warn(f"<{own.graph}> is left out: steplift did not lift it", own.name)
            return
        cause = "the graph has no sl:File: it is not one that steplift lifted"
        if parcels[0].stated_facts:
            cause = "it holds facts alone, whose doubts `query --name doubts` lists"
        raise StepliftError(cause, own.name)
    tables = (COLUMN, *stated.files("TableFile"))
    lifted = (q for q in quads if not getattr(q.subject, "value", "").startswith(tables))
    said = {(o.place.source.iri, *o[1:]) for p in parcels for o in p.records.of(Occupancy)}
    for content, has_edited_records in lowered(lifted, options, stated.source):
        file = stated.source(content.iris.file)
        stays = {(file.iri, *one[1:]) for one in content.records.of(Occupancy)}
        is_mapped = isinstance(content.read, Exchange) and content.read.arm is not None
        is_mapped = is_mapped or content.kind is Kind.XML
        if is_mapped and not has_edited_records and stays != {s for s in said if s[0] == file.iri}:
            cause = "its instances give other stays than its sl: records, which answers go by"
            advice = "edit the XML file" if content.kind is Kind.XML else "`lower` it"
            warn(f"{cause}; {advice} and lift it again, so that the edits count", file.name)
        yield content._replace(may_differ=own.kind == "rdf" and not has_edited_records)


class _OwnIris(FileIris):
    """Instances keep the IRIs that their graph gives them."""

    def __init__(self, digest: str, file: str, nodes: dict[int, str]) -> None:
        super().__init__(digest)
        self.file, self._nodes = file, nodes

    def instance(self, number: int) -> str:
        return self._nodes.get(number) or super().instance(number)


def _products_of_no_file(source: Source, quads: Iterable[Quad], options: Options) -> list[object]:
    """`arm:` triples that someone wrote or cut out are read as additions to an empty file."""
    from steplift.rdf.lifting.graphs import triples
    from steplift.rdf.lowering.populations import populations
    from steplift.records.arm.extraction import exchange_records

    empty = Population(source.name, hashlib.sha256(source.iri.encode()).hexdigest())
    empty.header = [("FILE_SCHEMA", (("STEPLIFT_ARM",),))]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", StepliftWarning)
            graph = chain(triples(interpret(empty, options)), quads)
            (own,) = populations(graph, schema=options.schema, tolerant=True)
            own.population.file = source.name
            iris = _OwnIris(empty.digest, source.iri, own.nodes)
            records = exchange_records(interpret(own.population, options), iris)
    except StepliftError as error:
        warn(f"its arm: triples give no products, usages or properties: {error.cause}", source.name)
        return []
    if faults := own.population.unreadable:
        cause = f"{counted(len(faults), 'value')} of its arm: triples cannot be read"
        warn(f"{cause}, so answers about products may lack them: {faults[0].cause}", source.name)
    return [record for kind in PRODUCTS for record in records.lists.get(kind, ())]
