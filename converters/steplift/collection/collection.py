"""The one way from SOURCEs to their records, their facts and their graph."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple, Self, TypeVar

from steplift.base.errors import StepliftError, warn
from steplift.base.memory import collector_paused
from steplift.rdf.wanted import ALL, Wanted
from steplift.resolution.doubts import Doubt, tell_of_all
from steplift.resolution.facts import Facts, resolution_lines
from steplift.resolution.parts import EVERY_PART, TOPICS, Properties, is_large
from steplift.sources.batch import Batch
from steplift.sources.content import Content
from steplift.sources.copies import Identity, of_equal_size, twins
from steplift.sources.files import FileRecord, provenance, signed
from steplift.sources.finding import SourceArgument, SourceKind, expand
from steplift.sources.parcels import Parcel, bare_facts, bare_facts_error, facts_parcel
from steplift.sources.reading import as_read, read, visit_lifted
from steplift.step.exchange import Options
from steplift.vocabulary import checked_base

# Lifting and validating files need no graph, so Oxigraph is imported only where it is used.
if TYPE_CHECKING:
    from steplift.collection.gathered import GatheredGraph
    from steplift.store.graph import Graph, LocalGraph

Result = TypeVar("Result")
Work = Callable[[Content], Any]


class Needs(NamedTuple):
    """The triples that some work can see. The default is all of them."""

    files: Wanted | None = ALL
    """Which of the files' own triples; None for none."""
    parts: tuple[str, ...] | None = None
    """Which parts of the facts; None for all."""
    names_facts: bool = True
    """Whether the work asks for facts by name, and not just for any triples."""
    properties: Properties | None = None
    """Which properties of those parts; None for all."""


class Collection:
    """Some SOURCEs. Every command starts here, and nothing is read before it is needed.

    A lone store or server answers in place, if its facts are current. In every other case the
    records of all files are gathered, and the facts are resolved in this process.
    """

    def __init__(
        self,
        sources: Iterable[str | SourceArgument],
        options: Options | None = None,
        base: str | None = None,
        batch: Batch | None = None,
    ) -> None:
        given = list(sources)
        names = [name for name in given if isinstance(name, str)]
        self.sources = [s for s in given if isinstance(s, SourceArgument)] or expand(names)
        self.options, self.batch = options or Options(), batch or Batch()
        self.base = checked_base(base) if base else None
        self.copies: dict[str, str] = {}
        """Each file that is not read, with the name of the file that it is a copy of."""
        self._resources = ExitStack()
        self._forget([])

    @classmethod
    def of(cls, graph: Graph, options: Options) -> Self:
        """The collection of a graph that is already open."""
        collection = cls([SourceArgument(SourceKind.STORE, "")], options)
        collection.store = graph
        return collection

    @cached_property
    def store(self) -> Graph | None:
        """The store or the server, if that is the only source."""
        if len(self.sources) > 1 or self.sources[0].is_file:
            return None
        from steplift.store.held import open_held

        return self._resources.enter_context(open_held(self.sources[0].name))

    def _forget(self, stored: list[FileRecord]) -> None:
        """Drop all that was read and resolved, and note which files are stored now."""
        self._stored = stored
        self._parcels: list[Parcel] | None = None
        self._wanted: Wanted | None = None
        self._facts: Facts | None = None
        self._graph: GatheredGraph | None = None

    def visit(self, work: Work | None, wanted: Wanted | None = None) -> Iterator[Parcel]:
        """Read each file once, with its `wanted` triples, and do some `work` on its content.

        The results are in `Parcel.results`. Unreadable sources are left in `batch.failures`.
        """
        self._forget(self.store.files() if self.store else [])
        self._parcels, self._wanted = (found := list[Parcel]()), wanted
        seen: dict[str, FileRecord] = {}
        for parcel in self._read(work, wanted):
            record = parcel.record
            first = seen.setdefault(record.graph, record)
            if first is not record and Identity.of(first) == Identity.of(record):
                continue
            if first is not record:
                cause = f"it has the same graph name, <{record.graph}>, as {first.name}"
                warn(f"{cause}, so the two files' triples are merged", record.name)
            found.append(parcel)
            yield parcel

    def _read(self, work: Work | None, wanted: Wanted | None) -> Iterator[Parcel]:
        """Read each source into parcels, skipping copies. Failures are noted in `batch`."""
        held: list[FileRecord] = []
        for source in (source for source in self.sources if not source.is_file):
            try:
                for parcel in self._held(source, work, wanted):
                    held.append(parcel.record)
                    yield parcel
            except StepliftError as error:
                if self.store and work is None:
                    raise  # It may have changed, and `steadily` then tries again.
                self.batch.failures.append((source.name, error))
        files = [source for source in self.sources if source.is_file]
        suspects = files if held else of_equal_size(files)
        identities = self.batch.identities(suspects)
        unreadable = {source.name for source in suspects} - identities.keys()
        named = {s.name: identities.get(s.name) for s in files if s.name not in unreadable}
        paths = self._originals(named, held)
        apart = twins(filter(None, identities.values()), held)
        options, base = self.options, self.base
        reader = partial(read, options=options, base=base, twins=apart, wanted=wanted, work=work)
        for path, parcels in self.batch.each(reader, paths):
            for parcel in parcels:
                parcel.record = as_read(parcel.record, path, options, base)
                yield parcel
        bad = dict(self.batch.failures)
        for path in [path for path, original in self.copies.items() if original in bad]:
            fault = bad[self.copies.pop(path)]
            self.batch.failures.append((path, StepliftError(fault.cause, path, fault.line)))

    def _originals(self, files: dict[str, Identity | None], held: list[FileRecord]) -> list[str]:
        """The paths to read. A copy of a stored or earlier file is noted in `copies` instead."""
        first = {Identity.of(record): record.name for record in held if record.kind != "rdf"}
        paths = []
        for path, identity in files.items():
            if identity in first:
                self.copies[path] = first[identity]
            else:
                first |= {identity: path} if identity else {}
                paths.append(path)
        return paths

    def _held(
        self, source: SourceArgument, work: Work | None, wanted: Wanted | None
    ) -> Iterator[Parcel]:
        """The parcels of the files that a store or server holds, with `work` done on each."""
        from steplift.store.held import held_parcels, open_held

        with ExitStack() as opened:
            graph = self.store or opened.enter_context(open_held(source.name))
            if work and not graph.files():
                warn("the store is empty. Add files to it with `steplift load`", source.name)
            for parcel in held_parcels(graph, self.options, bool(work) or wanted is not None):
                if work:
                    visit_lifted([parcel], work, self.options, keep=wanted is not None)
                elif self.store and wanted is not None and parcel.record.loaded:
                    parcel.blocks.write(provenance(parcel.record))
                yield parcel

    def parcels(self, wanted: Wanted | None = None) -> list[Parcel]:
        """A parcel for each file, with at least the `wanted` triples. A bad source raises."""
        is_changed = self.store is not None and self.store.files() != self._stored
        if self._parcels is None or is_changed or not _covers(self._wanted, wanted):
            try:
                list(self.visit(None, wanted))
                self.batch.check()
            except BaseException:
                self._parcels = None
                raise
        return self._parcels or []

    def files(self) -> list[FileRecord]:
        """The `FileRecord` of each file in the sources. They are read first, unless stored."""
        return self.store.files() if self.store else [parcel.record for parcel in self.parcels()]

    def facts(self) -> Facts:
        """The facts, resolved here from the records of all files."""
        parcels = self.parcels()
        if bare := bare_facts(parcels):
            raise bare_facts_error(bare[0].record.name)
        self._facts = self._facts or Facts(parcel.records for parcel in parcels)
        return self._facts

    def resolved(self) -> Facts | None:
        """The facts resolved here, or None if the source already has its facts as triples."""
        if (self.store and self.store.has_facts()) or self._stated_facts():
            return None
        return self.facts()

    def _stated_facts(self) -> Iterable[bytes]:
        """The triples that `steplift facts` wrote, if the sources hold nothing else."""
        parcels = self.parcels()
        stated = [parcel.stated_facts for parcel in parcels if parcel.stated_facts]
        signatures = {signature for one in stated for signature in one.signatures}
        if len(signatures) == 1 and bare_facts(parcels) and not any(p.records for p in parcels):
            return list(stated[0].blocks)
        return ()

    def fact_lines(self, parts: Iterable[str] = EVERY_PART) -> Iterator[str]:
        """Some parts of the facts as N-Triples, and then what they were resolved from."""
        yield from self.facts().ntriples(parts)
        yield resolution_lines(signed([parcel.record for parcel in self.parcels()]))

    @collector_paused()
    def with_facts(self, wanted: Wanted | None = ALL) -> list[Parcel]:
        """A parcel for each file, and one with all the facts if there are any."""
        parcels = self.parcels(wanted)
        if stated := self._stated_facts():
            return [*parcels, facts_parcel(block.decode() for block in stated)]
        return [*parcels, facts_parcel(self.fact_lines())] if self.facts().records else [*parcels]

    @collector_paused()
    def graph(self, needs: Needs = Needs()) -> Graph:  # noqa: B008
        """A graph with at least the triples that are needed. It closes with the collection."""
        from steplift.collection.gathered import GatheredGraph

        if self.store and (self.store.has_facts() or not needs.names_facts):
            return self.store
        parcels = self.parcels(needs.files)
        if self._graph and self._graph.parts is None:
            return self._graph
        if self._graph and not self._graph.can_serve(needs.parts, needs.properties):
            self._graph = None
        # The analysis of a query knows only the facts that steplift writes.
        is_open = not self._graph and any(parcel.speaks_of_facts() for parcel in parcels)
        if needs.parts is None or is_open or self._stated_facts():
            self._graph = GatheredGraph(self.with_facts(needs.files), None)
            self._resources.enter_context(self._graph)
            return self._graph
        if self._graph is None:
            # The large parts come with the files, since their size decides where the graph is kept.
            large = [part for part in needs.parts if is_large(part)]
            own = facts_parcel(self.facts().ntriples(large, needs.properties))
            self._graph = GatheredGraph([*parcels, own], set(large), needs.properties)
            self._resources.enter_context(self._graph)
        if missing := [part for part in needs.parts if part not in (self._graph.parts or ())]:
            self._graph.extend(self.facts().ntriples(missing, self._graph.properties), missing)
        return self._graph

    def on_disk(self) -> LocalGraph:
        """Put all triples in a database that other processes can open, and warn of the doubts.

        Everything is copied, except a lone store with current facts. The caller closes the graph.
        """
        from steplift.collection.gathered import GatheredGraph
        from steplift.store.graph import LocalGraph

        if isinstance(self.store, LocalGraph) and self.store.folder and self.store.has_facts():
            return self.store
        with self:
            graph = GatheredGraph(self.steadily(self.with_facts), None, shared=True)
            tell_of_all(self._facts.doubts() if self._facts else ())
        return graph

    def doubts(self, topics: Iterable[str] = TOPICS) -> list[Doubt]:
        """The doubts of some topics, and those that could affect every answer."""
        if facts := self.resolved():
            return facts.doubts(list(topics))
        from steplift.collection.doubts import stored_doubts

        return stored_doubts(self.graph(Needs(None)), list(topics))

    def steadily(self, work: Callable[[], Result]) -> Result:
        """Run `work`, and run it again if a load changes the server in the meantime."""
        return self.store.steadily(work) if self.store else work()

    def close(self) -> None:
        """Close any store or other resource that the collection opened."""
        self._resources.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _covers(had: Wanted | None, wanted: Wanted | None) -> bool:
    """Whether the triples that were read, `had`, include those that are `wanted`."""
    return wanted is None or had in (wanted, ALL)
