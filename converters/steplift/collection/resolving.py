"""The facts of files that are gathered, and of a store that has none of its own."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from typing import TypeVar

from pyoxigraph import Quad, Store

from steplift.base.errors import StepliftError
from steplift.base.memory import collector_paused
from steplift.queries.sight import Sight, sight_of
from steplift.rdf.results import Answer
from steplift.resolution.doubts import tell_of_all
from steplift.resolution.facts import PARTS, Facts, resolution_lines
from steplift.sources.files import FileRecord, provenance, signed
from steplift.sources.parcels import Parcel, held_records, parcel_of
from steplift.step.exchange import Options
from steplift.store.graph import Graph, LocalGraph
from steplift.vocabulary import FACTS_GRAPH

Result = TypeVar("Result")

_ATTEMPTS = 8


class Changed(StepliftError):
    """A load changed a server while it was read. The graph now stands for the new content."""


def steadily(graph: Graph, work: Callable[[], Result]) -> Result:
    """The result of a reading that saw one set of files from its start to its end."""
    for _ in range(_ATTEMPTS):
        files = graph.files()
        with suppress(Changed):
            result = work()
            if graph.files() == files:
                return result
    raise StepliftError("the store kept changing while it was read; ask again")


def facts_of(parcels: Sequence[Parcel]) -> Facts:
    refuse_bare_facts(parcels)
    return Facts(parcel.records for parcel in parcels)


def refuse_bare_facts(parcels: Sequence[Parcel]) -> None:
    if bare := _bare_facts(parcels):
        raise bare_facts_error(bare[0].record.name)


def bare_facts_error(source: str) -> StepliftError:
    cause = "it holds facts without the records that they follow from, so it can only be asked"
    return StepliftError(f"{cause} on its own; give the files that it was made from", source)


def _bare_facts(parcels: Sequence[Parcel]) -> list[Parcel]:
    files = {file for parcel in parcels for file in (*parcel.files, parcel.record.graph)}
    return [p for p in parcels if p.stated_facts and not p.stated_facts.files <= files]


@collector_paused()
def facts_parcel(
    parcels: Sequence[Parcel], parts: Collection[str] | None = None
) -> tuple[Parcel, Facts | None]:
    """The facts as a graph. What `steplift facts` wrote is taken as it is, if that is all."""
    parcel = Parcel(FileRecord(FACTS_GRAPH, "facts", kind="facts"))
    stated = [p.stated_facts for p in parcels if p.stated_facts]
    signatures = {signature for one in stated for signature in one.signatures}
    if len(signatures) == 1 and _bare_facts(parcels) and not any(p.records for p in parcels):
        for block in stated[0].blocks:
            parcel.write(block)
        return parcel, None
    facts = facts_of(parcels)
    for chunk in facts.ntriples(PARTS if parts is None else parts):
        parcel.write(chunk.encode())
    if parts is None and facts.records:
        parcel.write(resolution_lines(signed([p.record for p in parcels])).encode())
    return parcel, facts


def with_facts(parcels: list[Parcel]) -> list[Parcel]:
    """For a command that shows all of them, and so warns of all doubts."""
    own, facts = facts_parcel(parcels)
    tell_of_all(facts.doubts() if facts else ())
    return [*parcels, own] if own.record.triples else parcels


class Resolving(Graph):
    """A store or a server. Where its facts are absent or stale, they are resolved here instead."""

    def __init__(self, held: Graph, options: Options) -> None:
        super().__init__()
        self._held, self._options = held, options
        self.resources.enter_context(held)
        self._files = held.files()
        self._facts: Facts | None = None
        self._copies: dict[bool, Graph] = {}

    def run(self, text: str, file: str | None = None) -> Answer:
        from steplift.rdf.sparql.checking import check

        check(text, file)
        sight = sight_of(text)

        def answer() -> Answer:
            in_place = not sight.names_facts or self._held.has_facts()
            return (self._held if in_place else self._copy(sight)).run(text, file)

        return steadily(self, answer)

    def resolved(self) -> Facts | None:
        return steadily(self, lambda: None if self._held.has_facts() else self._resolve())

    def _resolve(self) -> Facts:
        if self._files != self.files():
            self._files, self._facts, self._copies = self.files(), None, {}
        if self._facts is None:
            self._facts = Facts(held_records(self._held, r, self._options) for r in self._files)
        return self._facts

    def _copy(self, sight: Sight) -> Graph:
        from steplift.collection.opening import graph_of

        facts = self._resolve()
        whole = sight.files or True in self._copies
        if whole not in self._copies:
            parcels = [parcel_of(self._held, record) for record in self.files()] if whole else []
            for parcel in parcels:
                if parcel.record.loaded:
                    parcel.blocks.write(provenance(parcel.record))
            parcels.append(Parcel(FileRecord(FACTS_GRAPH, "facts", kind="facts")))
            for chunk in (*facts.ntriples(), resolution_lines(signed(self.files()))):
                parcels[-1].write(chunk.encode())
            self._copies[whole] = self.resources.enter_context(graph_of(parcels, facts))
        return self._copies[whole]

    def files(self) -> list[FileRecord]:
        return self._held.files()

    def _whole(self) -> Graph:
        return self._held if self._held.has_facts() else self._copy(Sight())

    def quads(self, graph: str | None = None) -> Iterator[Quad]:
        return (
            self._held.quads(graph)
            if graph not in (None, FACTS_GRAPH)
            else self._whole().quads(graph)
        )

    def local(self) -> Store:
        return self._held.local() if isinstance(self._held, LocalGraph) else self._whole().local()
