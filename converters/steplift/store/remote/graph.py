"""A server as a graph."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from pyoxigraph import Literal, NamedNode, Quad, Store

from steplift.base.errors import StepliftError
from steplift.facts.version import VERSION, signature
from steplift.queries.checking import check, names_dataset
from steplift.queries.rewriting import with_prefixes
from steplift.store.disk.catalogue import check_format
from steplift.store.files import FIELDS, FileRecord, signed
from steplift.store.graph import Answer, Graph, Term, as_written
from steplift.store.remote.endpoint import Endpoint
from steplift.vocabulary import (
    ARM,
    FACT,
    FACT_NODE,
    FACTS_GRAPH,
    PROV,
    RDF,
    RESOLUTION,
    SL,
    STORE_GRAPH,
    FileIris,
)

_OF_RECORDS = (
    f'STRSTARTS(STR(?p), "{SL}") && !isBlank(?o) || ?p = <{PROV}wasDerivedFrom>'
    f' || ?p = <{RDF}type> && STRSTARTS(STR(?o), "{SL}")'
)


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

    @cached_property
    def _had_facts(self) -> bool:
        return self.has_facts()

    def loaded(self) -> list[FileRecord]:
        """The files that steplift loaded."""
        return list({record.graph: record for record in self._ledger.loads.values()}.values())

    def run(self, text: str, file: str | None = None) -> Answer:
        form = check(text, file)
        graphs = []
        if self._ledger.exists and not names_dataset(text):
            # To name no graph would mean all of them, so an empty store names an empty one.
            graphs = [record.graph for record in self.loaded()] or [self._whole]
            graphs += [FACTS_GRAPH] if self._had_facts else []
        endpoint, text = self._endpoint, with_prefixes(text)
        if form == "SELECT":
            return as_written(endpoint.select(text, graphs), text)
        if form == "ASK":
            return endpoint.ask(text, graphs)
        return (endpoint.construct if form == "CONSTRUCT" else endpoint.describe)(text, graphs)

    def has_facts(self) -> bool:
        if self._ledger.exists:
            ask = f"SELECT ?o {{ GRAPH <{FACTS_GRAPH}> {{ <{RESOLUTION}> <{FACT}signature> ?o }} }}"
            held = [getattr(row[0], "value", "") for row in self._endpoint.select(ask).rows]
            return held == [signature(signed(self.loaded()))]
        # Someone else has put lifted files there, perhaps several, each with its own facts.
        said = self.texts(f"SELECT DISTINCT ?p ?o {{ <{RESOLUTION}> ?p ?o }}")
        values = {
            n: {o for p, o in said if p == FACT + n} for n in ("signature", "rules", "resolvedFrom")
        }
        if len(values["signature"]) != 1 or values["rules"] != {str(VERSION)}:
            return False
        lifted = self.texts("SELECT DISTINCT ?f { { ?f a sl:File } UNION { ?f a sl:TableFile } }")
        return {file for (file,) in lifted} in (values["resolvedFrom"], set())

    def record_quads(self, graph: str) -> Iterator[Quad]:
        node = NamedNode(graph)
        some = f"{{ ?s ?p ?o FILTER({_OF_RECORDS}) }}"
        # One instance of the ARM tells a file of format 1 from one that never had records.
        typed = f'?p = <{RDF}type> && STRSTARTS(STR(?o), "{ARM}")'
        arm = f"{{ SELECT * {{ ?s ?p ?o FILTER({typed}) }} LIMIT 1 }}"
        for pattern in (some, arm):
            where = (
                pattern
                if graph == self._whole
                else pattern.replace("?s ?p ?o", f"GRAPH {node} {{ ?s ?p ?o }}")
            )
            for row in self._endpoint.select(f"SELECT ?s ?p ?o {{ {where} }}").rows:
                yield self._quad((*row, node))

    def _quad(self, terms: tuple[Term | None, ...]) -> Quad:
        try:
            return Quad(*terms)  # type: ignore[arg-type]
        except TypeError:
            cause = f"the server holds a statement that is not RDF: {' '.join(map(str, terms))}"
            raise StepliftError(cause, self._endpoint.name) from None

    def files(self) -> list[FileRecord]:
        if self._ledger.exists:
            return self.loaded()
        lifted = "{ ?file a sl:File } UNION { ?file a sl:TableFile }"
        rows = self.select(f"SELECT DISTINCT ?g {{ GRAPH ?g {{ {lifted} }} }} ORDER BY ?g").rows
        graphs = [graph.value for (graph,) in rows if isinstance(graph, NamedNode)]
        name = self._endpoint.name
        return [FileRecord(graph, name, name, kind="rdf") for graph in graphs or [self._whole]]

    def quads(self, graph: str | None = None) -> Iterator[Quad]:
        facts = [FACTS_GRAPH] if not graph and self._ledger.exists and self._had_facts else []
        for name in [graph] if graph else [*(record.graph for record in self.files()), *facts]:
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
            graph = NamedNode(FACTS_GRAPH)
            rows = self.select(
                f'SELECT DISTINCT * {{ ?s ?p ?o FILTER(STRSTARTS(STR(?s), "{FACT_NODE}")) }}'
            )
            copy.bulk_extend(self._quad((*row, graph)) for row in rows.rows)
            self._copy = copy
        return self._copy
