"""What a server says of the files that steplift loaded there. docs/store.md gives its format."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from pyoxigraph import Literal, NamedNode

from steplift.resolution.version import signature
from steplift.sources.files import FIELDS, FileRecord
from steplift.store.disk.catalogue import check_format
from steplift.store.remote.endpoint import SparqlClient
from steplift.vocabulary import FACT, FACTS_GRAPH, RESOLUTION, SL, STORE_GRAPH

WITHDRAWN = SL + "withdrawnAt"
HELD_IN, COPY_OF = SL + "heldIn", SL + "copyOf"
_EVENTS = (FIELDS["loaded"], WITHDRAWN)

_STATE = f"""SELECT ?events ?signature ?rules ?files {{
  {{ SELECT (COUNT(*) AS ?events) {{ GRAPH <{STORE_GRAPH}> {{
    {{ ?load <{_EVENTS[0]}> ?time }} UNION {{ ?load <{_EVENTS[1]}> ?time }} }} }} }}
  UNION {{ GRAPH <{FACTS_GRAPH}> {{ ?resolution <{FACT}signature> ?signature }} }}
  UNION {{ GRAPH <{FACTS_GRAPH}> {{ <{RESOLUTION}> <{FACT}rules> ?rules }} }}
  UNION {{ SELECT (COUNT(*) AS ?files) {{
    GRAPH <{FACTS_GRAPH}> {{ ?r <{FACT}resolvedFrom> ?f }} }} }}
}}"""


class Ledger(NamedTuple):
    """What a server's graph ``urn:steplift:store`` says. It is only ever added to."""

    exists: bool
    loads: dict[str, FileRecord]
    """The loads that were finished and not withdrawn, by their IRIs."""
    claimed: set[str]
    """The graph of every load that ever began."""
    events: int
    """How many loads were finished, plus how many were withdrawn."""
    copies: dict[str, FileRecord]
    """The further paths of the files, by the IRIs of their entries."""
    staged: dict[str, str]
    """For each file whose triples are not yet in its own graph, the graph that has them."""

    @property
    def files(self) -> dict[str, FileRecord]:
        """The loaded files, by the IRIs of their graphs."""
        return {record.graph: record for record in self.loads.values()}


class State(NamedTuple):
    """A summary of a server's files and facts. It is quick to fetch, and any change alters it."""

    events: int
    signatures: frozenset[str]
    any_facts: bool
    """False if the files have no records, so that the facts are only a signature."""
    files: int
    """How many files the facts were resolved from, or are being resolved from."""

    def has_facts_of(self, ledger: Ledger) -> bool:
        """Whether the server's facts are complete, and are those of the ledger's files."""
        files = ledger.files.values()
        is_whole = self.files == (len(files) if self.any_facts else 0)
        return is_whole and signature(signed_on_server(files)) in self.signatures


def signed_on_server(files: Iterable[FileRecord]) -> list[tuple[str, str]]:
    """The (graph, text) pairs from which the signature of a server's facts is made.

    Facts are sent before the ledger changes. So those of a file that is read again, or renamed,
    must not pass for the facts of the file as the ledger still has it.
    """
    return [(file.graph, f"{file.digest} {file.name} {file.settings}") for file in files]


def read_ledger(endpoint: SparqlClient) -> Ledger:
    """Fetch and parse the server's ledger of the files that steplift loaded."""
    facts: dict[str, dict[str, str]] = defaultdict(dict)
    events = 0
    for row in endpoint.select(f"SELECT ?s ?p ?o {{ GRAPH <{STORE_GRAPH}> {{ ?s ?p ?o }} }}").rows:
        match row:
            case (
                NamedNode() as subject,
                NamedNode() as predicate,
                NamedNode() | Literal() as value,
            ):
                facts[subject.value][predicate.value] = value.value
                events += predicate.value in _EVENTS
                if predicate.value == SL + "storeFormat" and value.value.isdecimal():
                    check_format(int(value.value), endpoint.name)
    loads, copies, staged = dict[str, FileRecord](), dict[str, FileRecord](), {}
    for node, values in facts.items():
        if values.keys() >= set(FIELDS.values()) and WITHDRAWN not in values:
            record = FileRecord._make(values[FIELDS[field]] for field in FileRecord._fields)
            record = record._replace(triples=int(record.triples))
            (copies if COPY_OF in values else loads)[node] = record
            if HELD_IN in values:
                staged[record.graph] = values[HELD_IN]
    claimed = {values[FIELDS["graph"]] for values in facts.values() if FIELDS["graph"] in values}
    in_order = sorted(loads.items(), key=lambda load: (load[1].loaded, load[1].path, load[1].graph))
    return Ledger(
        STORE_GRAPH in facts, dict(in_order), claimed, events, dict(sorted(copies.items())), staged
    )


def read_state(endpoint: SparqlClient) -> State:
    """Fetch the summary of a server's files and facts, in one query."""
    rows = endpoint.select(_STATE).rows
    events, signatures, rules, files = (
        frozenset(term.value for row in rows if isinstance(term := row[n], Literal))
        for n in range(4)
    )
    return State(_count(events), signatures, bool(rules), _count(files))


def _count(cells: frozenset[str]) -> int:
    """The sum of the cells that are whole numbers."""
    return sum(int(cell) for cell in cells if cell.isdecimal())
