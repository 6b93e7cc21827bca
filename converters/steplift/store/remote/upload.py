"""Changing a server by the Graph Store Protocol.

The protocol has no transactions. So graphs are sent while the ledger does not list them, and one
last request lists the new ones and withdraws the old.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import partial

from steplift.base.errors import StepliftError, warn
from steplift.collection.resolving import Changed, steadily
from steplift.records.model import Records
from steplift.resolution.doubts import Doubt
from steplift.resolution.facts import Facts
from steplift.sources.files import FIELDS, FileRecord, now, provenance
from steplift.sources.parcels import Parcel, held_records
from steplift.step.exchange import Options
from steplift.store.disk.catalogue import FORMAT
from steplift.store.remote.endpoint import Endpoint
from steplift.store.remote.extending import extension, is_of_fleet
from steplift.store.remote.fetching import batch_of, in_graphs
from steplift.store.remote.graph import ServerStore
from steplift.store.remote.graph_store import GraphStore
from steplift.store.remote.ledger import WITHDRAWN, read_ledger, read_state
from steplift.store.remote.sending import add_facts, count_facts, send_facts, send_file
from steplift.store.writer import Writer
from steplift.vocabulary import FACTS_GRAPH, SL, STORE_GRAPH, XSD, load_activity

_FORMAT = f'<{STORE_GRAPH}> <{SL}storeFormat> "{FORMAT}"^^<{XSD}integer> .\n'.encode()
_Plan = tuple[list[Doubt], Callable[[], bool]]
"""The doubts of the new facts, and what sends those and says whether they are signed."""
_SLOW = "so each reader resolves them for itself until a load of any file succeeds"


@contextmanager
def writing_to_server(address: str, graph_store: str | None) -> Iterator[Writer]:
    endpoint = Endpoint(address)
    with closing(endpoint.connection):
        writer = _ServerWriter(endpoint, graph_store or os.environ.get("STEPLIFT_GRAPH_STORE"))
        with closing(writer):
            yield writer


class _ServerWriter(Writer):
    def __init__(self, endpoint: Endpoint, graph_store: str | None) -> None:
        self._endpoint = endpoint
        self._ledger = read_ledger(endpoint)
        self._store = GraphStore(endpoint, graph_store)
        self.files = self._ledger.files
        self._key = os.urandom(6).hex()
        self._waiting: list[Parcel] = []
        """Small files, which are claimed together and counted together."""
        self._sent: list[FileRecord] = []
        self._dropped: set[str] = set()
        self._fresh: dict[str, Records] = {}
        self._again: list[Parcel] = []
        """New content for graphs that readers see now."""

    def add(self, parcel: Parcel) -> None:
        record = parcel.record
        if record.graph == STORE_GRAPH:
            cause = f"it has a graph <{STORE_GRAPH}>, which on a server is the store's own ledger"
            raise StepliftError(f"{cause}; give the other server's URL as the SOURCE", record.name)
        (self._again if record.graph in self._dropped else self._waiting).append(parcel)
        self.files[record.graph] = record
        self._fresh[record.graph] = parcel.records
        if len(batch_of(each.record for each in self._waiting)) < len(self._waiting):
            self._upload(self._waiting)
            self._waiting = []

    def drop(self, graph: str) -> None:
        del self.files[graph]
        self._dropped.add(graph)

    def commit(self, options: Options) -> list[Doubt]:
        if not self._fresh and not self._dropped:
            self._mend_facts(options)
            return []
        self._upload(self._waiting)
        doubts, send = self._extended(options) or self._rewritten(options)
        if self._again:
            # A graph has one content at a time, so these files are absent until the commit.
            self._note(self._withdrawals({parcel.record.graph for parcel in self._again}))
        try:
            self._upload(self._again)
            is_signed = send()
            entries = [provenance(r, load_activity(r.graph, self._key)) for r in self._sent]
            self._note(b"".join(entries) + self._withdrawals(self._dropped) + _FORMAT)
        except StepliftError as error:
            if not self._again:
                raise
            names = ", ".join(parcel.record.name for parcel in self._again)
            cause = f"{error.cause}; the store may now lack {names}: load that again"
            raise StepliftError(cause, error.file) from None
        if not is_signed:
            cause = "the server does not hold just the facts that were sent, as when two loads meet"
            warn(f"{cause}, {_SLOW}", self._endpoint.name)
        self._check_ledger()
        own = {record.graph for record in self._sent}
        return [doubt for doubt in doubts if self._dropped or doubt.place.source.iri in own]

    def _extended(self, options: Options) -> _Plan | None:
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

        return steadily(held, resolve)

    def _mend_facts(self, options: Options) -> None:
        """Those of an earlier format, or of a load that was cut short."""
        if not self.files or read_state(self._endpoint).has_facts_of(self._ledger):
            return
        try:
            self._note(_FORMAT)
            files, facts = self._resolve(options)
            send_facts(self._store, self._endpoint, facts, files)
        except StepliftError as error:
            warn(f"{error.cause}; the store's facts are not written, {_SLOW}", error.file)

    def _check_ledger(self) -> None:
        before, self._ledger = self._ledger, read_ledger(self._endpoint)
        gone = {node for node, record in before.loads.items() if record.graph in self._dropped}
        if gone & self._ledger.loads.keys():
            cause = f"the change went to {self._store.name}, and does not show here"
            raise StepliftError(f"{cause}; is --graph-store right?", self._endpoint.name)
        if not self._ledger.loads:
            self._dropped.add(FACTS_GRAPH)

    def close(self) -> None:
        """Delete the graphs that were sent or dropped, unless the ledger lists them."""
        loose = self._dropped | {record.graph for record in self._sent}
        loose -= self._ledger.files.keys() - self._dropped
        try:
            with suppress(StepliftError):
                if loose:
                    loose -= read_ledger(self._endpoint).files.keys()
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
        nodes = (node for node, record in self._ledger.loads.items() if record.graph in graphs)
        rest = f'<{WITHDRAWN}> "{now()}"^^<{XSD}dateTime> .\n'
        return "".join(f"<{node}> {rest}" for node in nodes).encode()

    def _upload(self, parcels: Sequence[Parcel]) -> None:
        if not parcels:
            return
        records = {parcel.record.graph: parcel.record for parcel in parcels}
        taken = self._sizes([graph for graph in records if graph not in self._ledger.claimed])
        if graph := min(taken, default=None):
            cause = f"the server has a graph <{graph}> that steplift did not load; it is left alone"
            raise StepliftError(cause, records[graph].name)
        claims = (f"<{load_activity(g, self._key)}> <{FIELDS['graph']}> <{g}> .\n" for g in records)
        self._note(_FORMAT + "".join(claims).encode())
        counts = {}
        for parcel in parcels:
            self._sent.append(parcel.record)
            counts[parcel.record.graph] = send_file(self._store, parcel)
        sizes = self._sizes(list(records))
        for graph, count in counts.items():
            held = sizes.get(graph, 0)
            # A server may merge the spellings of one value, such as 2 and 2.0, but never many.
            if not count * 0.99 <= held <= count:
                cause = f"{count:,} triples went to {self._store.name}, and {held:,} are here"
                raise StepliftError(f"{cause}; is --graph-store right?", self._endpoint.name)
            if held < count:
                warn(f"the server keeps {held:,} of its {count:,} triples", records[graph].name)

    def _sizes(self, graphs: list[str]) -> dict[str, int]:
        """Of those that have any triple."""
        text = f"SELECT ?g (COUNT(*) AS ?n) {{ {in_graphs(graphs, '?s ?p ?o')} }} GROUP BY ?g"
        rows = self._endpoint.select(text).rows if graphs else []
        cells = ([getattr(term, "value", "") for term in row] for row in rows)
        return {graph: int(size) for graph, size in cells if size.isdecimal() and int(size)}

    def _note(self, triples: bytes) -> None:
        self._store.send("POST", STORE_GRAPH, triples)
