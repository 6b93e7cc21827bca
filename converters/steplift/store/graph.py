"""The one interface to whatever holds the triples."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from typing import TYPE_CHECKING, Self

from pyoxigraph import (
    NamedNode,
    Quad,
    QueryBoolean,
    QuerySolutions,
    Store,
    Triple,
)

from steplift.base.errors import StepliftError
from steplift.rdf.results import Answer, Table, as_written
from steplift.rdf.sparql.checking import check, names_dataset
from steplift.rdf.sparql.union import matching_once
from steplift.sources.files import FileRecord
from steplift.vocabulary import FACTS_GRAPH, PREFIXES

if TYPE_CHECKING:
    from steplift.records.model import Records
    from steplift.resolution.facts import Facts


class Graph(ABC):
    """Files as named graphs, whose union is the default graph."""

    def __init__(self) -> None:
        self.resources = ExitStack()
        """What to release on closing."""
        self.triples = 0
        """Its size with the facts, if it is in this process."""

    @abstractmethod
    def run(self, text: str, file: str | None = None) -> Answer:
        """Answer a query of any form. `file` names it in messages."""

    @abstractmethod
    def files(self) -> list[FileRecord]: ...

    @abstractmethod
    def quads(self, graph: str | None = None) -> Iterator[Quad]:
        """Everything, or one file's graph."""

    @abstractmethod
    def local(self) -> Store:
        """The same data in this process, for reading only."""

    def has_facts(self) -> bool:
        """Whether it holds the facts of just the files that it holds."""
        return True

    def resolved(self) -> Facts | None:
        """The facts as objects, if they were worked out in this process."""
        return None

    def kept_records(self, record: FileRecord) -> Records | None:
        """A file's records, if they are kept beside its triples."""
        return None

    def record_quads(self, graph: str) -> Iterable[Quad]:
        """At least those of a file's quads that records are read from."""
        return self.quads(graph)

    def texts(self, text: str) -> list[list[str | None]]:
        """The rows of a SELECT, as IRIs and lexical forms."""
        return [[getattr(term, "value", None) for term in row] for row in self.select(text).rows]

    def select(self, text: str) -> Table:
        answer = self.run(text)
        if not isinstance(answer, Table):
            raise StepliftError("a SELECT query is needed here")
        return answer

    def ask(self, text: str) -> bool:
        answer = self.run(text)
        if not isinstance(answer, bool):
            raise StepliftError("an ASK query is needed here")
        return answer

    def construct(self, text: str) -> list[Triple]:
        answer = self.run(text)
        if not isinstance(answer, list):
            raise StepliftError("a CONSTRUCT or DESCRIBE query is needed here")
        return answer

    def close(self) -> None:
        self.resources.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class LocalGraph(Graph):
    """An Oxigraph store, in memory or on disk."""

    def __init__(self, store: Store, records: list[FileRecord], facts: Facts | None = None) -> None:
        super().__init__()
        self._store: Store | None = store
        self._records = [record for record in records if record.graph != FACTS_GRAPH]
        self._facts = facts
        self.triples = sum(record.triples for record in records)

    def resolved(self) -> Facts | None:
        return self._facts

    def run(self, text: str, file: str | None = None) -> Answer:
        check(text, file)
        text = matching_once(text) if self._records[1:] else text
        union = not names_dataset(text)
        try:
            result = self.local().query(text, prefixes=PREFIXES, use_default_graph_as_union=union)
            if isinstance(result, QueryBoolean):
                return bool(result)
            if isinstance(result, QuerySolutions):
                variables = tuple(variable.value for variable in result.variables)
                return as_written(Table(variables, [tuple(row) for row in result]), text)
            return list(dict.fromkeys(result))
        except (RuntimeError, OSError) as error:
            raise StepliftError(f"the query failed: {error}", file) from None

    def files(self) -> list[FileRecord]:
        return list(self._records)

    def quads(self, graph: str | None = None) -> Iterator[Quad]:
        return self.local().quads_for_pattern(None, None, None, NamedNode(graph) if graph else None)

    def local(self) -> Store:
        if self._store is None:
            raise StepliftError("the graph is closed")
        return self._store

    def close(self) -> None:
        # Oxigraph closes a store when the last reference goes.
        self._store = None
        super().close()
