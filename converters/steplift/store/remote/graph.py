"""A server as a graph."""

from collections.abc import Iterable, Iterator
from itertools import dropwhile

from pyoxigraph import NamedNode, Quad

from steplift.base.errors import StepliftError
from steplift.rdf.results import Answer
from steplift.rdf.sparql.checking import check, names_dataset
from steplift.sources.files import FIELDS, FileRecord
from steplift.store.graph import Changed
from steplift.store.remote.dataset import ForeignDataset, ServerGraph
from steplift.store.remote.endpoint import SparqlClient
from steplift.store.remote.fetching import NO_FLIGHTS, OF_RECORDS, batch_of, fetch
from steplift.store.remote.ledger import Ledger, read_ledger, read_state
from steplift.vocabulary import FACTS_GRAPH, SL, STORE_GRAPH, load_activity

_CHANGED = "a load changed the store while it was read; ask again"
_RECORDS = NamedNode(SL + "Records")


def open_server(address: str) -> ServerGraph:
    """Open the files that steplift loaded on a server or, if it loaded none, its whole dataset."""
    endpoint = SparqlClient(address)
    try:
        ledger = read_ledger(endpoint)
        graph = ServerStore(endpoint, ledger) if ledger.exists else ForeignDataset(endpoint)
    except BaseException:
        endpoint.connection.close()
        raise
    graph.resources.callback(endpoint.connection.close)
    return graph


class ServerStore(ServerGraph):
    """The files in a server's ledger. A read raises `Changed` if a load changes them meanwhile."""

    def __init__(self, endpoint: SparqlClient, ledger: Ledger, *, flights: bool = True) -> None:
        """With `flights` false, records are fetched without their flights."""
        super().__init__(endpoint)
        self._of_records = OF_RECORDS if flights else f"{OF_RECORDS} {NO_FLIGHTS}"
        self.state = read_state(endpoint)
        self._follow(ledger if ledger.events == self.state.events else read_ledger(endpoint))

    def _follow(self, ledger: Ledger) -> None:
        """Switch to the files in this ledger, and clear what was cached for the old one."""
        self._ledger, self._files = ledger, ledger.files
        vars(self).pop("_paths", None)
        self.copies = list(ledger.copies.values())
        self._is_current = not self._files or self.state.has_facts_of(ledger)
        self._is_checked, self._copy = False, None
        self._ahead: dict[str, dict[str, list[Quad]]] = {}
        """By condition and graph, what came with another file's quads."""

    def _confirm(self, *, files_only: bool = False) -> None:
        """Raise `Changed` if a load changed the store or, with `files_only`, removed a file."""
        loads, had_facts = self._ledger.loads.keys(), self._is_current
        before, self.state = self.state, read_state(self._endpoint)
        is_behind = self.state.events != self._ledger.events
        if is_behind or self.state != before:
            self._follow(read_ledger(self._endpoint) if is_behind else self._ledger)
        has_lost = not loads <= self._ledger.loads.keys()
        if has_lost or (
            not files_only and (had_facts or self._is_current) and before != self.state
        ):
            raise Changed(_CHANGED, self._endpoint.name)

    def _holder(self, graph: str) -> str:
        """The graph that has a file's triples now."""
        return self._ledger.staged.get(graph, graph)

    def _fact_graphs(self) -> list[str]:
        """The graph of facts in a list; an empty list if there are no up-to-date facts."""
        return [FACTS_GRAPH] if self._files and self._is_current and self.state.any_facts else []

    def run(self, text: str, file: str | None = None, *, facts_only: bool = False) -> Answer:
        """Run a SPARQL query on the store's files and facts, or on the graphs that it names."""
        form = check(text, file)
        if names_dataset(text):
            return self._answer(form, text)
        self._check_dataset()
        # Only RDF can have a user's own triples in the terms of the facts.
        files = (g for g, file in self._files.items() if not facts_only or file.kind == "rdf")
        graphs = [*map(self._holder, files), *self._fact_graphs()]
        # To name no graph would mean all of them, so an empty store names an empty one.
        answer = self._answer(form, text, graphs or [self._whole])
        self._confirm()
        return answer

    def _check_dataset(self) -> None:
        """Check that the server has each file's graph, and that it obeys a query's FROM."""
        if self._is_checked:
            return
        marks = f"{{ ?s <{FIELDS['kind']}> ?o }} UNION {{ ?s <{SL}storeFormat> ?o }}"
        text = f"SELECT DISTINCT ?s {{ {marks} }}"
        rows = self._endpoint.select(text, [*map(self._holder, self._files)] or [self._whole]).rows
        seen = {getattr(node, "value", "") for (node,) in rows}
        if missing := [graph for graph in self._files if load_activity(graph) not in seen]:
            raise self._lacking(missing)
        if STORE_GRAPH in seen and self._ledger.loads.keys() <= seen:
            cause = "the server ignores a query's FROM, and would answer from other graphs"
            raise StepliftError(f"{cause} than those of the store's files", self._endpoint.name)
        self._is_checked = True

    def _lacking(self, graphs: list[str]) -> StepliftError:
        """The error for graphs that the ledger lists and the server does not have."""
        self._confirm()
        first = self._files[graphs[0]]
        cause = f"the server does not show {len(graphs):,} of the store's {len(self._files):,}"
        cause += f" files, such as {first.name}; if its graph <{first.graph}> was deleted,"
        return StepliftError(f"{cause} `store remove` it and load it again", self._endpoint.name)

    def has_facts(self) -> bool:
        """Whether the server's facts are complete and match the files in its ledger."""
        return self._is_current

    def files(self) -> list[FileRecord]:
        """The record of each file in the ledger."""
        return list(self._files.values())

    loaded = files

    def _fetched(self, graph: str, condition: str) -> list[Quad]:
        """A file's quads that meet a condition. The next few files are fetched too, and cached."""
        if graph not in self._files:
            return list(self._matches(graph, condition))
        if graph not in self._ahead.get(condition, ()):
            later = dropwhile(lambda file: file.graph != graph, self._files.values())
            batch = batch_of(f for f in later if NO_FLIGHTS not in condition or f.kind != "table")
            found = fetch(self._endpoint, list(map(self._holder, batch)), condition)
            found = {name: found[self._holder(name)] for name in batch}
            self._confirm(files_only=True)
            self._ahead[condition] = found
        if not (quads := self._ahead[condition].pop(graph)):
            raise self._lacking([graph])
        return quads

    def record_quads(self, graph: str) -> Iterable[Quad]:
        """Fetch the quads of a file from which its records are read."""
        quads = self._fetched(graph, self._of_records)
        is_lifted = graph in self._files and self._files[graph].kind != "rdf"
        if is_lifted and any(quad.object == _RECORDS for quad in quads):
            return quads
        return self._with_arm(self._holder(graph), quads)

    def quads(self, graph: str | None = None) -> Iterator[Quad]:
        """Fetch the quads of one graph, or those of all the files and the facts."""
        for name in [graph] if graph else list(self._files):
            yield from self._fact_quads() if name == FACTS_GRAPH else self._fetched(name, "")
        yield from () if graph else self._fact_quads()

    def _fact_quads(self) -> Iterable[Quad]:
        """Fetch the quads of the facts; none if they are out of date."""
        quads = [quad for graph in self._fact_graphs() for quad in self._matches(graph)]
        self._confirm()
        return quads
