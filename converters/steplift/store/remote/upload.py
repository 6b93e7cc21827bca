"""Changing a server by the Graph Store Protocol.

The protocol has no transactions. So graphs are sent while the ledger does not list them, and one
last request lists the new ones and withdraws the old. A file that is read again has a graph which
readers are using. Its new triples go to a staging graph, and move to its own after that request.
"""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import partial

from steplift.base.errors import StepliftError, warn
from steplift.records.model import Records
from steplift.resolution.doubts import Doubt
from steplift.resolution.facts import Facts
from steplift.sources.files import FIELDS, FileRecord, now, provenance
from steplift.sources.parcels import Parcel
from steplift.step.exchange import Options
from steplift.store.disk.catalogue import FORMAT
from steplift.store.graph import Changed
from steplift.store.held import held_records, parcel_of
from steplift.store.remote.endpoint import SparqlClient
from steplift.store.remote.extending import extension, is_of_fleet
from steplift.store.remote.fetching import batch_of, in_graphs
from steplift.store.remote.graph import ServerStore
from steplift.store.remote.graph_store import GraphStore
from steplift.store.remote.ledger import COPY_OF, HELD_IN, WITHDRAWN, read_ledger, read_state
from steplift.store.remote.sending import add_facts, count_facts, send_facts, send_file
from steplift.store.writer import StoreWriter
from steplift.vocabulary import FACTS_GRAPH, SL, STORE_GRAPH, XSD, load_activity, staging_graph

_FORMAT = f'<{STORE_GRAPH}> <{SL}storeFormat> "{FORMAT}"^^<{XSD}integer> .\n'.encode()
_Plan = tuple[list[Doubt], Callable[[], bool]]
"""The new facts' doubts, and a function that sends the facts and says if they are signed."""
_SLOW = "so queries work out the facts again, which is slower, until the next load succeeds"


@contextmanager
def writing_to_server(address: str, graph_store: str | None) -> Iterator[StoreWriter]:
    """Yield a writer for the store on a server, and close its connections afterwards."""
    endpoint = SparqlClient(address)
    with closing(endpoint.connection):
        writer = _ServerWriter(endpoint, graph_store or os.environ.get("STEPLIFT_GRAPH_STORE"))
        with closing(writer):
            yield writer


class _ServerWriter(StoreWriter):
    def __init__(self, endpoint: SparqlClient, graph_store: str | None) -> None:
        self._endpoint = endpoint
        self._ledger = read_ledger(endpoint)
        self._store = GraphStore(endpoint, graph_store)
        self.files, self.copies = self._ledger.files, list(self._ledger.copies.values())
        self._key = os.urandom(6).hex()
        self._waiting: list[Parcel] = []
        """Small files, which are claimed together and counted together."""
        self._sent: list[FileRecord] = []
        self._dropped: set[str] = set()
        self._targets: set[str] = set()
        """The graphs that were written to or withdrawn, of which some are of no use in the end."""
        self._fresh: dict[str, Records] = {}
        self._staged: dict[str, Parcel] = {}
        """By their own graphs, the files that go to staging graphs."""

    def add(self, parcel: Parcel) -> None:
        """Queue a file for upload, and send the queue once it is more than one batch."""
        record = parcel.record
        if record.graph == STORE_GRAPH:
            cause = f"it has a graph <{STORE_GRAPH}>, which on a server is the store's own ledger"
            raise StepliftError(f"{cause}; give the other server's URL as the SOURCE", record.name)
        if record.graph in self._dropped and record.graph not in self._ledger.staged:
            self._staged[record.graph] = parcel
        self._waiting.append(parcel)
        self.files[record.graph] = record
        self._fresh[record.graph] = parcel.records
        if len(batch_of(each.record for each in self._waiting)) < len(self._waiting):
            self._upload(self._waiting)
            self._waiting = []

    def drop(self, graph: str) -> None:
        """Mark a file's graph to be withdrawn from the ledger at the commit."""
        del self.files[graph]
        self._dropped.add(graph)

    def commit(self, options: Options) -> list[Doubt]:
        """Send the remaining files and the facts, update the ledger, and return the doubts."""
        if not self._fresh and not self._dropped:
            if paths := self._copy_entries():
                self._post_to_ledger(paths + _FORMAT)
            self._repair_facts(options)
            self._unstage()
            return []
        self._upload(self._waiting)
        doubts, send = self._extended(options) or self._rewritten(options)
        is_signed = send()
        entries = b"".join(map(self._entry, self._sent)) + self._copy_entries()
        self._post_to_ledger(entries + self._withdrawals(self._dropped) + _FORMAT)
        if not is_signed:
            cause = "the server does not hold just the facts that were sent, as when two loads meet"
            warn(f"{cause}, {_SLOW}", self._endpoint.name)
        self._check_ledger()
        own = {record.graph for record in self._sent}
        self._unstage()
        return [doubt for doubt in doubts if self._dropped or doubt.place.source.iri in own]

    def _target(self, graph: str) -> str:
        """The graph that a file's triples are sent to."""
        return staging_graph(graph) if graph in self._staged else graph

    def _entry(self, record: FileRecord) -> bytes:
        """The triples that list a file in the ledger."""
        node, target = load_activity(record.graph, self._key), self._target(record.graph)
        held_in = f"<{node}> <{HELD_IN}> <{target}> .\n" if target != record.graph else ""
        return provenance(record, node) + held_in.encode()

    def _copy_entries(self) -> bytes:
        """The triples that list new copies in the ledger, and withdraw removed ones."""
        listed, wanted = set(self._ledger.copies.values()), set(self.copies)
        text = _withdrawn(node for node, copy in self._ledger.copies.items() if copy not in wanted)
        for number, copy in enumerate(c for c in self.copies if c not in listed):
            node = load_activity(copy.graph, f"{self._key}-{number}")
            text += provenance(copy, node) + f"<{node}> <{COPY_OF}> <{copy.graph}> .\n".encode()
        return text

    def _unstage(self) -> None:
        """Move files from staging graphs to their own, also those of a load that was cut short."""
        if not (graphs := set(self._ledger.staged)):
            return
        fresh, self._staged, self._key = self._staged, {}, os.urandom(6).hex()
        try:
            held, files = ServerStore(self._endpoint, self._ledger), self._ledger.files
            parcels = [fresh.get(graph) or parcel_of(held, files[graph]) for graph in graphs]
            self._upload(parcels)
            entries = b"".join(self._entry(files[graph]) for graph in graphs)
            self._post_to_ledger(entries + self._withdrawals(graphs))
        except StepliftError as error:
            cause = "the load is complete, but some files stay in staging graphs until a new load"
            warn(f"{error.cause}; {cause}", error.file)

    def _extended(self, options: Options) -> _Plan | None:
        """A plan that only adds to the server's facts, or None if that is not enough."""
        if self._dropped or any(map(is_of_fleet, self._fresh.values())):
            return None
        held = ServerStore(self._endpoint, self._ledger, flights=False)
        size = count_facts(self._endpoint)
        fresh = {self.files[graph]: records for graph, records in self._fresh.items()}
        with suppress(Changed):
            if found := extension(held, fresh, options):
                lines, last, doubts = found
                return doubts, partial(add_facts, self._store, self._endpoint, lines, last, size)
        return None

    def _rewritten(self, options: Options) -> _Plan:
        """A plan that replaces all of the server's facts."""
        files, facts = self._resolve(options)
        send = partial(send_facts, self._store, self._endpoint, facts, files)
        return facts.doubts(), lambda: not files or send()

    def _resolve(self, options: Options) -> tuple[list[FileRecord], Facts]:
        """The files after this change and any other made meanwhile, and their facts."""
        held = ServerStore(self._endpoint, self._ledger)

        def resolve() -> tuple[list[FileRecord], Facts]:
            own = self._dropped | self._fresh.keys()
            kept = [record for record in held.files() if record.graph not in own]
            records = [held_records(held, record, options) for record in kept]
            files = [*kept, *(self.files[graph] for graph in self._fresh)]
            return files, Facts([*records, *self._fresh.values()])

        return held.steadily(resolve)

    def _repair_facts(self, options: Options) -> None:
        """Rewrite the facts if they are of an earlier format, or a load was cut short."""
        if not self.files or read_state(self._endpoint).has_facts_of(self._ledger):
            return
        try:
            self._post_to_ledger(_FORMAT)
            files, facts = self._resolve(options)
            send_facts(self._store, self._endpoint, facts, files)
        except StepliftError as error:
            warn(f"{error.cause}; the store's facts are not written, {_SLOW}", error.file)

    def _check_ledger(self) -> None:
        """Read the ledger again, and raise an error if it still lists a dropped file."""
        before, self._ledger = self._ledger, read_ledger(self._endpoint)
        gone = {node for node, record in before.loads.items() if record.graph in self._dropped}
        if gone & self._ledger.loads.keys():
            cause = f"the change went to {self._store.name}, and does not show here"
            raise StepliftError(f"{cause}; is --graph-store right?", self._endpoint.name)
        if not self._ledger.loads:
            self._dropped.add(FACTS_GRAPH)

    def close(self) -> None:
        """Delete the graphs that were sent or dropped, unless the ledger uses them."""
        loose = self._dropped | self._targets
        try:
            with suppress(StepliftError):
                if loose:
                    ledger = read_ledger(self._endpoint)
                    loose -= {ledger.staged.get(graph, graph) for graph in ledger.files}
                for graph in sorted(loose):
                    self._store.delete(graph)
                    loose.remove(graph)
            if loose:
                graphs = ", ".join(f"<{graph}>" for graph in sorted(loose)[:10])
                graphs += f" and {len(loose) - 10:,} more" if len(loose) > 10 else ""
                warn(f"the server may keep graphs that no query uses: {graphs}", self._store.name)
        finally:
            self._store.close()

    def _withdrawals(self, graphs: set[str]) -> bytes:
        """N-Triples that withdraw these graphs' loads. Their staging graphs go at `close`."""
        self._targets.update(staged for g, staged in self._ledger.staged.items() if g in graphs)
        return _withdrawn(n for n, record in self._ledger.loads.items() if record.graph in graphs)

    def _upload(self, parcels: Sequence[Parcel]) -> None:
        """Claim graphs in the ledger, send the files to them, and check the counts of triples."""
        if not parcels:
            return
        records = {parcel.record.graph: parcel.record for parcel in parcels}
        taken = self._sizes([graph for graph in records if graph not in self._ledger.claimed])
        if graph := min(taken, default=None):
            cause = f"the server has a graph <{graph}> that steplift did not load; it is left alone"
            raise StepliftError(cause, records[graph].name)
        claims = (f"<{load_activity(g, self._key)}> <{FIELDS['graph']}> <{g}> .\n" for g in records)
        self._post_to_ledger(_FORMAT + "".join(claims).encode())
        counts = {}
        for parcel in parcels:
            self._sent.append(parcel.record)
            self._targets.add(target := self._target(parcel.record.graph))
            counts[parcel.record.graph] = send_file(self._store, parcel, target)
        sizes = self._sizes(list(map(self._target, records)))
        for graph, count in counts.items():
            held = sizes.get(self._target(graph), 0)
            # A server may merge the spellings of one value, such as 2 and 2.0, but never many.
            if not count * 0.99 <= held <= count:
                cause = f"{count:,} triples went to {self._store.name}, and {held:,} are here"
                raise StepliftError(f"{cause}; is --graph-store right?", self._endpoint.name)
            if held < count:
                warn(f"the server keeps {held:,} of its {count:,} triples", records[graph].name)

    def _sizes(self, graphs: list[str]) -> dict[str, int]:
        """The count of triples in each of these graphs that is not empty."""
        text = f"SELECT ?g (COUNT(*) AS ?n) {{ {in_graphs(graphs, '?s ?p ?o')} }} GROUP BY ?g"
        rows = self._endpoint.select(text).rows if graphs else []
        cells = ([getattr(term, "value", "") for term in row] for row in rows)
        return {graph: int(size) for graph, size in cells if size.isdecimal() and int(size)}

    def _post_to_ledger(self, triples: bytes) -> None:
        self._store.send("POST", STORE_GRAPH, triples)


def _withdrawn(nodes: Iterable[str]) -> bytes:
    """N-Triples that mark these ledger entries as withdrawn now."""
    rest = f'<{WITHDRAWN}> "{now()}"^^<{XSD}dateTime> .\n'
    return "".join(f"<{node}> {rest}" for node in nodes).encode()
