"""A server as a graph."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from pyoxigraph import Literal, NamedNode, Quad, Store

from steplift.base.errors import StepliftError
from steplift.queries.checking import check, names_dataset
from steplift.queries.rewriting import named_iris, with_prefixes
from steplift.store.disk.catalogue import check_format
from steplift.store.files import FIELDS, FileRecord
from steplift.store.graph import Answer, Graph, LocalGraph, Term, as_written
from steplift.store.remote.endpoint import Endpoint
from steplift.vocabulary import RDF, SL, STORE_GRAPH, FileIris


class Ledger(NamedTuple):
    """What a server's graph ``urn:steplift:store`` says. It is only ever added to."""

    exists: bool
    loads: dict[str, FileRecord]
    """Those that were finished and not withdrawn, by their IRIs."""
    claimed: set[str]
    """The graph of every load that ever began."""


def read_ledger(endpoint: Endpoint) -> Ledger:
    facts: dict[str, dict[str, str]] = defaultdict(dict)
    for row in endpoint.select(f"SELECT ?s ?p ?o {{ GRAPH <{STORE_GRAPH}> {{ ?s ?p ?o }} }}").rows:
        match row:
            case (
                NamedNode() as subject,
                NamedNode() as predicate,
                NamedNode() | Literal() as value,
            ):
                facts[subject.value][predicate.value] = value.value
                if predicate.value == SL + "storeFormat" and value.value.isdecimal():
                    check_format(int(value.value), endpoint.name)
    loads = {}
    for node, values in facts.items():
        if values.keys() >= set(FIELDS.values()) and SL + "withdrawnAt" not in values:
            record = FileRecord._make(values[FIELDS[field]] for field in FileRecord._fields)
            loads[node] = record._replace(triples=int(record.triples))
    claimed = {values[FIELDS["graph"]] for values in facts.values() if FIELDS["graph"] in values}
    in_order = sorted(loads.items(), key=lambda load: (load[1].loaded, load[1].path, load[1].graph))
    return Ledger(STORE_GRAPH in facts, dict(in_order), claimed)


class RemoteGraph(Graph):
    """The files that steplift loaded there. With no such ledger, the server's own dataset."""

    def __init__(self, address: str) -> None:
        super().__init__()
        self._endpoint = Endpoint(address)
        self.resources.callback(self._endpoint.connection.close)
        try:
            self._ledger = read_ledger(self._endpoint)
        except BaseException:
            self.close()
            raise
        self._whole = FileIris(hashlib.sha256(self._endpoint.name.encode()).hexdigest()).file
        """Stands for the server's default graph, where a graph needs a name."""
        self._copy: Store | None = None

    def loaded(self) -> list[FileRecord]:
        """The files that steplift loaded."""
        return list({record.graph: record for record in self._ledger.loads.values()}.values())

    def run(self, text: str, file: str | None = None) -> Answer:
        form = check(text, file)
        graphs = []
        if self._ledger.exists and not names_dataset(text):
            # To name no graph would mean all of them, so an empty store names an empty one.
            graphs = [record.graph for record in self.loaded()] or [self._whole]
        endpoint, text = self._endpoint, with_prefixes(text)
        if form == "SELECT":
            return as_written(endpoint.select(text, graphs), text)
        if form == "ASK":
            return endpoint.ask(text, graphs)
        return (endpoint.construct if form == "CONSTRUCT" else endpoint.describe)(text, graphs)

    def run_named(self, text: str, name: str) -> Answer:
        if self._endpoint.product != "virtuoso":
            return self.run(text, name)
        # Virtuoso 7 refuses deeply nested queries, or worse, gives wrong rows for them. So it is
        # only asked for the triples that the query can touch.
        check(text, name)
        iris = ", ".join(iri for iri in named_iris(text) if iri != f"<{RDF}type>")
        store = Store()
        for wanted in (f"?p IN ({iris})", f"?p = rdf:type && ?o IN ({iris})"):
            rows = self.select(f"SELECT ?s ?p ?o ?g {{ GRAPH ?g {{ ?s ?p ?o FILTER({wanted}) }} }}")
            store.bulk_extend(map(self._quad, rows.rows))
        return LocalGraph(store, []).run(text, name)

    def _quad(self, terms: tuple[Term | None, ...]) -> Quad:
        try:
            return Quad(*terms)  # type: ignore[arg-type]
        except TypeError:
            cause = f"the server holds a statement that is not RDF: {' '.join(map(str, terms))}"
            raise StepliftError(cause, self._endpoint.name) from None

    def files(self) -> list[FileRecord]:
        if self._ledger.exists:
            return self.loaded()
        rows = self.select("SELECT DISTINCT ?g { GRAPH ?g { ?file a sl:File } } ORDER BY ?g").rows
        graphs = [graph.value for (graph,) in rows if isinstance(graph, NamedNode)]
        name = self._endpoint.name
        return [FileRecord(graph, name, name, kind="rdf") for graph in graphs or [self._whole]]

    def quads(self, graph: str | None = None) -> Iterator[Quad]:
        for name in [graph] if graph else [record.graph for record in self.files()]:
            node = NamedNode(name)
            pattern = "?s ?p ?o" if name == self._whole else f"GRAPH {node} {{ ?s ?p ?o }}"
            for row in self._endpoint.select(f"SELECT ?s ?p ?o {{ {pattern} }}").rows:
                yield self._quad((*row, node))

    def local(self) -> Store:
        if self._copy is None:
            from steplift.store.parcels import parcel_of

            copy = Store()
            for record in self.files():
                parcel_of(self, record).load_into(copy)
            self._copy = copy
        return self._copy
