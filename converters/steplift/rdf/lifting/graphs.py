"""One exchange file as a graph of pyoxigraph or of rdflib."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pyoxigraph

from steplift.rdf.formats import long_literals
from steplift.rdf.lifting.lifter import LiftOptions, ntriples
from steplift.step.exchange import Exchange
from steplift.vocabulary import PREFIXES, FileIris

if TYPE_CHECKING:
    import rdflib

_FORMAT = pyoxigraph.RdfFormat.N_TRIPLES


def triples(exchange: Exchange, options: LiftOptions | None = None) -> Iterator[pyoxigraph.Quad]:
    """The triples, with each literal as lifting spells it."""
    for chunk in ntriples(exchange, options):
        yield from long_literals.parse(chunk.encode(), _FORMAT, lenient=True)


def to_store(
    exchange: Exchange,
    options: LiftOptions | None = None,
    *,
    store: pyoxigraph.Store | None = None,
    named: bool = False,
) -> pyoxigraph.Store:
    """Add the triples to a store: to the file's own graph if `named`, else to the default one."""
    store = pyoxigraph.Store() if store is None else store
    iris = FileIris(exchange.source.population.digest, options.base if options else None)
    graph = pyoxigraph.NamedNode(iris.file) if named else None
    for chunk in ntriples(exchange, options):
        if len(chunk) < long_literals.LONG:
            store.load(chunk, _FORMAT, to_graph=graph, lenient=True)
        else:
            quads = long_literals.parse(chunk.encode(), _FORMAT, rename_blank_nodes=True)
            store.extend(pyoxigraph.Quad(q.subject, q.predicate, q.object, graph) for q in quads)
    return store


def to_graph(exchange: Exchange, options: LiftOptions | None = None) -> rdflib.Graph:
    import rdflib

    graph = rdflib.Graph()
    for prefix, namespace in PREFIXES.items():
        graph.bind(prefix, namespace)
    for chunk in ntriples(exchange, options):
        graph.parse(data=chunk, format="nt")
    return graph
