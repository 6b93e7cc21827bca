"""The one interface to whatever holds the triples."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from functools import cached_property
from typing import TYPE_CHECKING, Self, TypeVar

from pyoxigraph import NamedNode, Quad, Store

from steplift.base.errors import StepliftError
from steplift.rdf.results import Answer, Table
from steplift.rdf.sparql.checking import check
from steplift.rdf.sparql.running import run
from steplift.records.model import Source
from steplift.sources.files import FileRecord
from steplift.vocabulary import FACT, FACTS_GRAPH

if TYPE_CHECKING:
    from steplift.records.model import Records


Description = dict[str, list[str]]
"""The values of each property as text, by its name in `fact:` or else by its IRI."""
Result = TypeVar("Result")

_ATTEMPTS = 8


class Changed(StepliftError):
    """A load changed a server while it was being read. Reading again gives the new content."""


class Graph(ABC):
    """Files as named graphs, whose union is the default graph."""

    keeps_records = False
    """Whether it keeps its files' records beside their triples, where they are quick to read."""

    def __init__(self) -> None:
        self.resources = ExitStack()
        """What to release on closing."""
        self.triples = 0
        """The number of triples, including facts. It is 0 for a server."""
        self.copies: list[FileRecord] = []
        """The other paths of files that were loaded from several."""

    @abstractmethod
    def run(self, text: str, file: str | None = None, *, facts_only: bool = False) -> Answer:
        """Answer a query of any form. `file` names it in messages.

        `facts_only` says that it matches no triple of a Part 21 file or a table.
        """

    @abstractmethod
    def files(self) -> list[FileRecord]: ...

    @abstractmethod
    def quads(self, graph: str | None = None) -> Iterator[Quad]:
        """All quads, or those of one file's graph."""

    @abstractmethod
    def local(self) -> Store:
        """The same data in this process, for reading only."""

    def has_facts(self) -> bool:
        """Whether the stored facts are up to date with the stored files."""
        return True

    def kept_records(self, record: FileRecord) -> Records | None:
        """A file's records, if they are kept beside its triples."""
        return None

    def record_quads(self, graph: str) -> Iterable[Quad]:
        """The quads of a file from which its records are read. Others may be included."""
        return self.quads(graph)

    def source(self, iri: str, name: str) -> Source:
        """The file that the facts call `name`, with its full path if the graph knows it."""
        path = self._paths.get(iri, "")
        return Source(iri, path if os.path.basename(path) == os.path.basename(name) else name)

    @cached_property
    def _paths(self) -> dict[str, str]:
        """The path of each file as it was given, by the IRI of its graph."""
        return {record.graph: record.name for record in self.files()}

    def texts(self, text: str) -> list[list[str | None]]:
        """The rows of a SELECT, as IRIs and lexical forms."""
        return [[getattr(term, "value", None) for term in row] for row in self.select(text).rows]

    def described(self, pattern: str, *, facts_only: bool = True) -> dict[str, Description]:
        """All that is said of each node that a pattern binds to ``?x``, by the node's IRI."""
        found: dict[str, Description] = defaultdict(lambda: defaultdict(list))
        text = f"SELECT DISTINCT ?x ?p ?o {{ {pattern} ?x ?p ?o }}"
        for row in self.select(text, facts_only=facts_only).rows:
            node, property_, value = [getattr(term, "value", "") for term in row]
            found[node][property_.removeprefix(FACT)].append(value)
        return dict(found)

    def select(self, text: str, *, facts_only: bool = False) -> Table:
        """The rows of a SELECT query. Any other form of query raises an error."""
        answer = self.run(text, facts_only=facts_only)
        if not isinstance(answer, Table):
            raise StepliftError("a SELECT query is needed here")
        return answer

    def ask(self, text: str) -> bool:
        """The answer to an ASK query. Any other form of query raises an error."""
        answer = self.run(text)
        if not isinstance(answer, bool):
            raise StepliftError("an ASK query is needed here")
        return answer

    def steadily(self, work: Callable[[], Result]) -> Result:
        """Run `work`, and run it again if a load changed the files meanwhile."""
        for _ in range(_ATTEMPTS):
            files = self.files()
            with suppress(Changed):
                result = work()
                if self.files() == files:
                    return result
        raise StepliftError("the store kept changing while it was read; ask again")

    def close(self) -> None:
        self.resources.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class LocalGraph(Graph):
    """An Oxigraph store, in memory or on disk."""

    def __init__(self, store: Store, records: list[FileRecord]) -> None:
        super().__init__()
        self._store: Store | None = store
        self._records = [record for record in records if record.graph != FACTS_GRAPH]
        self.triples = sum(record.triples for record in records)
        self.folder = ""
        """Where its database is, if it is on disk."""

    def run(self, text: str, file: str | None = None, *, facts_only: bool = False) -> Answer:
        """Check a SPARQL query, and run it on the Oxigraph store."""
        check(text, file)
        try:
            return run(self.local(), text, one_file=not self._records[1:])
        except (RuntimeError, OSError) as error:
            raise StepliftError(f"the query failed: {error}", file) from None

    def files(self) -> list[FileRecord]:
        """The record of each file in the store."""
        return list(self._records)

    def quads(self, graph: str | None = None) -> Iterator[Quad]:
        """All quads, or those of one named graph."""
        return self.local().quads_for_pattern(None, None, None, NamedNode(graph) if graph else None)

    def local(self) -> Store:
        """The Oxigraph store itself. It raises an error if the graph is closed."""
        if self._store is None:
            raise StepliftError("the graph is closed")
        return self._store

    def close(self) -> None:
        # Oxigraph closes a store when the last reference goes.
        self._store = None
        super().close()
