"""Reading an RDF file as a SOURCE."""

import os
from collections import defaultdict
from functools import partial
from itertools import groupby

from pyoxigraph import NamedNode, Quad

from steplift.base.memory import collector_paused
from steplift.base.text import file_digest
from steplift.rdf.formats.reading import read_quads
from steplift.records.model import Source
from steplift.records.stated import Stated
from steplift.sources.files import FileRecord
from steplift.sources.lifted import rdf_records
from steplift.sources.parcels import Parcel, StatedFacts, as_ntriples
from steplift.step.exchange import Options
from steplift.vocabulary import FACTS_GRAPH, FileIris, is_fact


@collector_paused()
def read_rdf(path: str, options: Options, base: str | None, triples: bool) -> list[Parcel]:
    """Read an RDF file as one parcel for each graph. Without `triples`, most are dropped."""
    digest = file_digest(path) if os.path.isfile(path) else os.urandom(32).hex()
    own = FileRecord(FileIris(digest, base).file, path, digest=digest, kind="rdf")
    parcels: dict[str, Parcel] = defaultdict(lambda: Parcel(own))
    seen: dict[str, Stated] = {}
    facts = StatedFacts()

    def graph_of(quad: Quad) -> str:
        if is_fact(quad):
            return FACTS_GRAPH
        named = isinstance(quad.graph_name, NamedNode) and quad.graph_name.value != FACTS_GRAPH
        return getattr(quad.graph_name, "value", "") if named else own.graph

    for name, quads in groupby(read_quads(path), graph_of):
        if name == FACTS_GRAPH:
            for text in as_ntriples(facts.noting(quads)):
                facts.blocks.write(text)
            continue
        stated = seen.setdefault(name, Stated(Source(name, path)))
        parcels[name].write_quads(stated.noting(quads))
    for name, parcel in parcels.items():
        parcel.records = rdf_records(seen[name], partial(parcel.quads, NamedNode(name)), options)
        parcel.files = seen[name].files() | seen[name].files("TableFile")
        parcel.record = parcel.record._replace(graph=name)
        if not triples and not parcel.speaks_of_facts():
            parcel.drop_triples()
    found = list(parcels.values()) or [Parcel(own)]
    if list(parcels) == [own.graph] and len(found[0].files) == 1:
        # RDF that holds just one lifted file uses the graph that the original file would use.
        found[0].record = found[0].record._replace(graph=min(found[0].files))
    found[0].stated_facts = facts if facts.files else None
    return found
