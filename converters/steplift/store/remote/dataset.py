"""The base class of graphs on servers, and the graph of a server that steplift did not load."""

import hashlib
from abc import abstractmethod
from collections.abc import Iterable, Iterator
from functools import cached_property

from pyoxigraph import Quad, Store

from steplift.rdf.results import Answer, as_written
from steplift.rdf.sparql.checking import check
from steplift.rdf.sparql.rewriting import each_graph_once, with_prefixes
from steplift.rdf.sparql.union import matching_once
from steplift.resolution.version import VERSION
from steplift.sources.files import FileRecord
from steplift.sources.parcels import bare_facts_error
from steplift.store.graph import Graph
from steplift.store.remote.endpoint import Graphs, SparqlClient
from steplift.store.remote.fetching import OF_ARM, OF_RECORDS, quads_of
from steplift.vocabulary import FACT, FACT_NODE, FACTS_GRAPH, RESOLUTION, FileIris

_LIFTED = "{ ?file a sl:File } UNION { ?file a sl:TableFile }"


class ServerGraph(Graph):
    def __init__(self, endpoint: SparqlClient) -> None:
        super().__init__()
        self._endpoint = endpoint
        self._whole = FileIris(hashlib.sha256(endpoint.name.encode()).hexdigest()).file
        """Stands for the server's default graph, where a graph needs a name."""
        self._copy: Store | None = None

    def _answer(self, form: str, text: str, graphs: Graphs = ()) -> Answer:
        """Run a query of this form, such as SELECT, on these graphs of the server."""
        endpoint = self._endpoint
        text = matching_once(text) if endpoint.product == "oxigraph" and graphs[2:] else text
        text = with_prefixes(each_graph_once(text))
        if form == "SELECT":
            return as_written(endpoint.select(text, graphs), text)
        if form == "ASK":
            return endpoint.ask(text, graphs)
        return (endpoint.construct if form == "CONSTRUCT" else endpoint.describe)(text, graphs)

    def _matches(self, graph: str, condition: str = "", tail: str = "") -> Iterator[Quad]:
        """Fetch a graph's quads that meet a SPARQL condition. `tail` may add a LIMIT."""
        where = f"?s ?p ?o {condition}"
        where = where if graph == self._whole else f"GRAPH <{graph}> {{ {where} }}"
        return quads_of(self._endpoint, f"SELECT ?s ?p ?o {{ {where} }} {tail}", graph)

    def _with_arm(self, graph: str, quads: list[Quad]) -> list[Quad]:
        """Add one ARM instance, if the file has any. It shows that the file is of format 1."""
        return [*quads, *self._matches(graph, OF_ARM, "LIMIT 1")]

    def loaded(self) -> list[FileRecord]:
        """The files that steplift loaded."""
        return []

    @abstractmethod
    def _fact_quads(self) -> Iterable[Quad]: ...

    def local(self) -> Store:
        """An in-memory copy of the server's files and facts, downloaded on first use."""
        if self._copy is None:
            from steplift.store.held import parcel_of

            copy = Store()
            for record in self.files():
                parcel_of(self, record).load_into(copy)
            copy.bulk_extend(self._fact_quads())
            self._copy = copy
        return self._copy


class ForeignDataset(ServerGraph):
    """RDF that another tool put on a server. It may be several lifted files, each with facts."""

    def run(self, text: str, file: str | None = None, *, facts_only: bool = False) -> Answer:
        """Check a SPARQL query, and run it on the server's own dataset."""
        return self._answer(check(text, file), text)

    @cached_property
    def _lifted(self) -> set[str | None]:
        """The IRIs of the lifted STEP files and tables on the server."""
        return {file for (file,) in self.texts(f"SELECT DISTINCT ?file {{ {_LIFTED} }}")}

    @cached_property
    def _resolution(self) -> dict[str, set[str | None]]:
        """The signatures, rule versions and source files that the server's facts state."""
        said = self.texts(f"SELECT DISTINCT ?p ?o {{ <{RESOLUTION}> ?p ?o }}")
        names = ("signature", "rules", "resolvedFrom")
        return {name: {o for p, o in said if p == FACT + name} for name in names}

    def has_facts(self) -> bool:
        """Whether the server has one set of facts, current for any lifted files that it has."""
        signatures, rules, files = self._resolution.values()
        is_current = rules == {str(VERSION)} and files == self._lifted
        return len(signatures) == 1 and (is_current or not self._lifted)

    def files(self) -> list[FileRecord]:
        """A file record for each graph that is read, named after the server."""
        name = self._endpoint.name
        return [FileRecord(graph, name, name, kind="rdf") for graph in self._graphs]

    @cached_property
    def _graphs(self) -> list[str]:
        """The graphs with lifted files. Also the default graph, if it has more or none has any."""
        rows = self.texts(f"SELECT DISTINCT ?g ?file {{ GRAPH ?g {{ {_LIFTED} }} }}")
        graphs = sorted({graph for graph, _ in rows if graph and ":" in graph})
        loose = self._lifted - {file for _, file in rows}
        return [*graphs, self._whole] if loose or not graphs else graphs

    def record_quads(self, graph: str) -> Iterable[Quad]:
        """A graph's `sl:` quads. It raises an error if the facts' source files are missing."""
        if not self._resolution["resolvedFrom"] <= {*self._lifted, *self._graphs}:
            raise bare_facts_error(self._endpoint.name)
        return self._with_arm(graph, list(self._matches(graph, OF_RECORDS)))

    def quads(self, graph: str | None = None) -> Iterator[Quad]:
        """Fetch the quads of one graph, or of all the graphs that `files` lists."""
        return (
            quad for name in ([graph] if graph else self._graphs) for quad in self._matches(name)
        )

    def _fact_quads(self) -> Iterable[Quad]:
        """Fetch the triples of facts from the server's default graph."""
        wanted = f'STRSTARTS(STR(?s), "{FACT_NODE}") || STRSTARTS(STR(?p), "{FACT}")'
        text = f"SELECT DISTINCT ?s ?p ?o {{ ?s ?p ?o FILTER({wanted} || ?o = <{FACT}Flight>) }}"
        return quads_of(self._endpoint, text, FACTS_GRAPH)
