"""Reading records from RDF: from its `sl:` triples, or in format 1 from its instances."""

from __future__ import annotations

import hashlib
import warnings
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import TYPE_CHECKING, Any

from pyoxigraph import NamedNode

from steplift.base.display import counted
from steplift.base.errors import StepliftError, StepliftWarning, warn
from steplift.records.kinds import PRODUCTS
from steplift.records.legacy.format1 import format1_files, upgraded
from steplift.records.legacy.format2 import without_repeats
from steplift.records.model import Occupancy, Records, Source
from steplift.records.stated import Stated
from steplift.sources.content import Content, exchange_content
from steplift.sources.finding import SourceKind
from steplift.sources.parcels import Parcel
from steplift.step.exchange import Exchange, Options, interpret
from steplift.step.p21.population import Population
from steplift.vocabulary import COLUMN, FileIris

if TYPE_CHECKING:
    from pyoxigraph import Quad


def rdf_records(stated: Stated, quads: Callable[[], Iterable[Quad]], options: Options) -> Records:
    """The records of a graph that `stated` has collected. `quads` rereads the graph, if needed."""
    return without_repeats(stated, _records(stated, quads, options))


def _records(stated: Stated, quads: Callable[[], Iterable[Quad]], options: Options) -> Records:
    """A graph's records from its `sl:` triples and, where those fall short, its instances."""
    if stated.has_arm and not stated.files():
        found = stated.records()
        if not any(map(found.of, PRODUCTS)):
            products = Records(_loose_products(stated.source(None), quads(), options))
            found.update(stated.mark_unwritten(products))
        return found
    if not (early := format1_files(stated)):
        return stated.records()
    try:
        with warnings.catch_warnings():
            # Lowering warns about writing a STEP file, but none is written here.
            warnings.simplefilter("ignore", StepliftWarning)
            files = lowered(quads(), options._replace(map=True), stated.source)
            reread = [(c.iris.file, c.records, e) for c, e in files if c.iris.file in early]
    except StepliftError as error:
        cause = f"its instances cannot be read ({error.cause}), so only its sl: triples are read"
        advice = "These have no plans or part numbers; lift the original file again"
        warn(f"{cause}. {advice}", stated.source(None).name)
        return stated.records()
    return upgraded(stated, reread)


def lowered(
    quads: Iterable[Quad], options: Options, source: Callable[[str | None], Source]
) -> Iterator[tuple[Content, bool]]:
    """Each STEP file in a graph, rebuilt from its instances, and whether its records were edited.

    `source` gives the source for a file's IRI, or for None the source of the whole graph.
    """
    from steplift.rdf.lowering.populations import populations

    found = populations(quads, schema=options.schema, name=source(None).name, tolerant=True)
    for population, base, is_edited, _ in found:
        population.file = source(FileIris(population.digest, base).file).name
        yield exchange_content(interpret(population, options), base), is_edited


def lifted_contents(parcels: list[Parcel], options: Options) -> Iterator[Content]:
    """The content of each STEP file in the graphs of one RDF file, or in one graph of a store."""
    own = parcels[0].record
    stated, name = Stated(Source(own.graph, own.name)), NamedNode(own.graph)
    quads = list(stated.noting(quad for parcel in parcels for quad in parcel.quads(name)))
    if not stated.files():
        if not any(parcel.records or parcel.files for parcel in parcels):
            _report_not_lifted(parcels[0])
        return
    tables = (COLUMN, *stated.files("TableFile"))
    lifted = (q for q in quads if not getattr(q.subject, "value", "").startswith(tables))
    said = {(o.place.source.iri, *o[1:]) for p in parcels for o in p.records.of(Occupancy)}
    for content, has_edited_records in lowered(lifted, options, stated.source):
        if not has_edited_records:
            _warn_if_stays_differ(content, stated.source(content.iris.file), said)
        yield content._replace(may_differ=own.kind == "rdf" and not has_edited_records)


def _report_not_lifted(parcel: Parcel) -> None:
    """Warn about a stored graph that has no lifted file; for any other graph, raise an error."""
    own = parcel.record
    if own.loaded or own.path:
        warn(f"<{own.graph}> is left out: steplift did not lift it", own.name)
    elif parcel.stated_facts:
        cause = "it holds only facts, and no STEP data; `query --name doubts` lists their doubts"
        raise StepliftError(cause, own.name)
    else:
        cause = "the graph has no sl:File: it is not one that steplift lifted"
        raise StepliftError(cause, own.name)


def _warn_if_stays_differ(content: Content, file: Source, said: set[Any]) -> None:
    """Warn if a file's instances give other stays than those `said` in its `sl:` triples."""
    is_xml = content.kind is SourceKind.XML
    has_arm = isinstance(content.read, Exchange) and content.read.arm is not None
    stays = {(file.iri, *one[1:]) for one in content.records.of(Occupancy)}
    if (is_xml or has_arm) and stays != {stay for stay in said if stay[0] == file.iri}:
        cause = "its instances give other stays than its sl: records, and answers use the records"
        advice = "edit the XML file" if is_xml else "`lower` it"
        warn(f"{cause}. To make edits to instances count, {advice} and lift it again", file.name)


class _OwnIris(FileIris):
    """A file's IRIs, in which each instance keeps the IRI that its graph gave it."""

    def __init__(self, digest: str, file: str, nodes: dict[int, str]) -> None:
        super().__init__(digest)
        self.file, self._nodes = file, nodes

    def instance(self, number: int) -> str:
        """The IRI that the graph gave an instance, else the usual IRI for its number."""
        return self._nodes.get(number) or super().instance(number)


def _loose_products(source: Source, quads: Iterable[Quad], options: Options) -> list[object]:
    """The product records in `arm:` triples that belong to no file, such as hand-written ones."""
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
        cause = "its arm: triples cannot be read, so they give no products, usages or properties"
        warn(f"{cause}: {error.cause}", source.name)
        return []
    if faults := own.population.unreadable:
        cause = f"{counted(len(faults), 'value')} of its arm: triples cannot be read"
        warn(f"{cause}, so answers about products may lack them: {faults[0].cause}", source.name)
    return [record for kind in PRODUCTS for record in records.lists.get(kind, ())]
