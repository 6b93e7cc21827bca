"""Fetching files' triples from a server, many small files in one request."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from pyoxigraph import NamedNode, Quad

from steplift.base.errors import StepliftError
from steplift.rdf.results import Term
from steplift.sources.files import FileRecord
from steplift.store.remote.endpoint import SparqlClient
from steplift.vocabulary import ARM, PROV, RDF, SL

OF_RECORDS = (
    f'FILTER(STRSTARTS(STR(?p), "{SL}") && !isBlank(?o) || ?p = <{PROV}wasDerivedFrom>'
    f' || ?p = <{RDF}type> && STRSTARTS(STR(?o), "{SL}"))'
)
NO_FLIGHTS = 'FILTER(!REGEX(STR(?s), "[0-9a-f]{24}[:/]flight[:/]"))'
"""Skips flights by their IRIs, since NOT EXISTS is a hundred times slower in Virtuoso."""
OF_ARM = f'FILTER(?p = <{RDF}type> && STRSTARTS(STR(?o), "{ARM}"))'
MOST_FILES, _MOST_TRIPLES = 200, 20_000


def batch_of(files: Iterable[FileRecord]) -> list[str]:
    """The graphs of the first file, and of as many of the next as one request should bring."""
    graphs, size = list[str](), 0
    for record in files:
        size += record.triples or _MOST_TRIPLES
        if graphs and (size > _MOST_TRIPLES or len(graphs) == MOST_FILES):
            break
        graphs.append(record.graph)
    return graphs


def in_graphs(graphs: Iterable[str], pattern: str) -> str:
    """SPARQL that matches a pattern in each of these graphs, and binds ?g to the graph."""
    return f"VALUES ?g {{ {' '.join(f'<{graph}>' for graph in graphs)} }} GRAPH ?g {{ {pattern} }}"


def fetch(endpoint: SparqlClient, graphs: Collection[str], condition: str) -> dict[str, list[Quad]]:
    """By graph, the quads that meet a condition on ?s, ?p and ?o."""
    if len(graphs) == 1:
        (graph,) = graphs
        where = f"GRAPH <{graph}> {{ ?s ?p ?o {condition} }}"
        return {graph: list(quads_of(endpoint, f"SELECT ?s ?p ?o {{ {where} }}", graph))}
    found = defaultdict(list)
    text = f"SELECT ?s ?p ?o ?g {{ {in_graphs(graphs, f'?s ?p ?o {condition}')} }}"
    for row in endpoint.select(text).rows:
        found[getattr(row[3], "value", "")].append(as_quad(row, endpoint.name))
    return {graph: found[graph] for graph in graphs}


def quads_of(endpoint: SparqlClient, text: str, graph: str) -> Iterator[Quad]:
    """Run a SELECT of subject, predicate and object, and return its rows as quads in `graph`."""
    node = NamedNode(graph)
    return (as_quad((*row, node), endpoint.name) for row in endpoint.select(text).rows)


def as_quad(terms: tuple[Term | None, ...], server: str) -> Quad:
    """Four terms from a server as a quad. It raises an error if they are not valid RDF."""
    try:
        return Quad(*terms)  # type: ignore[arg-type]
    except TypeError:
        cause = f"the server holds a statement that is not RDF: {' '.join(map(str, terms))}"
        raise StepliftError(cause, server) from None
