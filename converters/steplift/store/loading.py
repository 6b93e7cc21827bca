"""Adding files to a store, so that querying it gives the same answers as querying the files."""

import os
import shlex
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial

from steplift.base.display import counted
from steplift.base.errors import StepliftError, warn
from steplift.base.text import file_digest
from steplift.sources.batch import Batch
from steplift.sources.copies import Identity, has_path, twins
from steplift.sources.files import FileRecord, now, printable
from steplift.sources.finding import SourceArgument, location
from steplift.sources.parcels import Parcel, bare_facts, bare_facts_error
from steplift.sources.reading import as_read, is_read_alike, read
from steplift.step.exchange import Options
from steplift.store.contents import Change, Contents
from steplift.store.held import held_parcels, open_held

_LISTED = 10


class Load:
    """One load. A source is recognised by its content, and its path says which file it replaces."""

    def __init__(self, contents: Contents, options: Options, base: str | None, replace: bool):
        self._contents, self._files = contents, contents.writer.files
        self._options, self._base, self._replace = options, base, replace
        self._own: dict[str, set[str]] = defaultdict(set)
        """For each graph, the paths that this load gives it. Nothing in the load replaces those."""
        self._left: set[str] = set()
        """The graphs from which this load has taken a path."""
        self._at: dict[str, list[FileRecord]] = defaultdict(list)
        """What the store had from each location."""
        for entry in contents.entries():
            self._at[location(entry.path) if os.path.isabs(entry.path) else ""].append(entry)
        self.failures: list[StepliftError] = []

    def run(
        self,
        sources: list[SourceArgument],
        folders: list[str],
        replacing: Iterable[str],
        batch: Batch,
    ) -> None:
        """Load the `sources`, found in `folders`, and remove the files in `replacing`."""
        outgoing = self._contents.remove(replacing)
        groups: dict[Identity | str, list[str]] = defaultdict(list)
        for path, identity in batch.identities(s for s in sources if s.is_file).items():
            groups[identity or path].append(path)
        # Content that the store has gets its new paths first, so that a rename loses nothing.
        unread = {key: paths for key, paths in groups.items() if not self._reuse(key, paths)}
        self._read(unread, batch)
        for paths in (paths for key, paths in groups.items() if key not in unread):
            self._replace_earlier(self._entries(FileRecord("", ""), paths))
        self.failures[:0] = batch.errors
        for source in sources:
            if not source.is_file:
                self._copy(source.name)
        if self.failures and outgoing:
            # The bad file may be the replacement of an outgoing one, so nothing is changed.
            self._contents.changes.clear()
        elif self._contents.changes:
            self._warn_of_lost(folders, {location(source.name) for source in sources})
            self._contents.commit(self._options)

    def _entries(self, record: FileRecord, paths: list[str]) -> list[FileRecord]:
        """A copy of `record` for each path, with this load's settings."""
        return [as_read(record, path, self._options, self._base) for path in paths]

    def _graphs_of(self, identity: Identity) -> list[FileRecord]:
        """The stored files that have this identity, one for each graph."""
        same = (file for file in self._files.values() if file.digest == identity.digest)
        return [file for file in same if Identity.of(file) == identity]

    def _reuse(self, key: Identity | str, paths: list[str]) -> bool:
        """If the store has this source, give it these paths. Return whether it can stay unread."""
        if not isinstance(key, Identity):
            return False
        held = self._graphs_of(key)
        if not held and not self._replace:
            # If only the settings changed, keeping both readings would count the file twice.
            before = (entry for path in paths for entry in self._at[location(path)])
            held = [e for e in before if e.digest == key.digest and e.graph in self._files][:1]
        if not held:
            return False
        entries = self._entries(held[0], paths)
        # An RDF file may have several graphs, some of them since removed.
        is_current = held[0].kind != "rdf" and not self._must_reread(held[0], entries[0])
        for old in held:
            self._attach(old.graph, entries)
        if is_current:
            self._report_unchanged(self._files[held[0].graph], entries)
        return is_current

    def _must_reread(self, old: FileRecord, new: FileRecord) -> bool:
        """Whether --replace is given, and stored content would now be read differently."""
        return self._replace and not is_read_alike(old, new)

    def _attach(self, graph: str, entries: list[FileRecord]) -> None:
        """Add these paths to a graph, and drop its other paths at which no file exists any more."""
        own = self._own[graph]
        own.update(entry.path for entry in entries)
        new = {entry.path: entry._replace(graph=graph) for entry in entries}
        old = self._contents.paths[graph]
        kept = {path: entry for path, entry in old.items() if path in own or os.path.isfile(path)}
        # The first path given names the graph, unless a file outside this load already does.
        self._contents.paths[graph] = new | kept if next(iter(kept), "") in new else kept | new

    def _report_unchanged(self, old: FileRecord, entries: list[FileRecord]) -> None:
        """List these paths as unchanged, and warn if the stored file had other settings."""
        if not is_read_alike(old, entries[0]):
            cause = f"the store has it as read by {old.settings!r}; --replace reads it again"
            warn(cause, entries[0].name)
        for entry in entries:
            self._contents.changes.append(
                Change("unchanged", old._replace(name=entry.name, path=entry.path))
            )

    def _read(self, groups: dict[Identity | str, list[str]], batch: Batch) -> None:
        """Read the first path of each group of copies, and add it to the store."""
        known = {key: paths for key, paths in groups.items() if isinstance(key, Identity)}
        leaving = {
            graph
            for key, paths in known.items()
            for graph in self._only_at(paths)
            if self._files[graph].digest == key.digest
        }
        apart = twins(known, (file for g, file in self._files.items() if g not in leaving))
        work = partial(read, options=self._options, base=self._base, twins=apart)
        by_first = {paths[0]: paths for paths in groups.values()}
        for path, parcels in batch.each(work, list(by_first)):
            if bare := bare_facts(parcels):
                self.failures.append(bare_facts_error(bare[0].record.name))
                continue
            entries = self._entries(parcels[0].record, by_first[path])
            self._add(parcels, entries, has_path(path))

    def _only_at(self, paths: Iterable[str]) -> set[str]:
        """The graphs that --replace removes when these paths get other content."""
        found = [entry for path in paths for entry in self._at[location(path)]]
        taken = {e.path for e in found if e.path not in self._own[e.graph]}
        graphs = {entry.graph for entry in found} & self._files.keys() if self._replace else ()
        return {graph for graph in graphs if self._contents.paths[graph].keys() <= taken}

    def _copy(self, store: str) -> None:
        """Add the files of another store, each with all its paths."""
        try:
            with open_held(store) as graph:
                for parcel in held_parcels(graph, self._options):
                    record = parcel.record
                    entries = [record, *(c for c in graph.copies if c.graph == record.graph)]
                    self._add([parcel], entries, os.path.isabs(record.path), whole=False)
        except StepliftError as error:
            self.failures.append(error)

    def _add(
        self,
        parcels: Sequence[Parcel],
        entries: list[FileRecord],
        is_file: bool,
        whole: bool = True,
    ) -> None:
        """Add all the graphs of one source, or none. Unless `whole`, the source may have more."""
        first, identity = entries[0], Identity.of(entries[0])
        graphs = [parcel.record.graph for parcel in parcels]
        if clash := self._clash(graphs, entries, is_file):
            cause = f"the store has its graph <{clash.graph}> from {clash.name}"
            cause += f"; --replacing {clash.key} puts this file in its place"
            self.failures.append(StepliftError(cause, first.name))
            return
        # Another --base gives the same source another graph.
        others = [old for old in self._graphs_of(identity) if old.graph not in graphs]
        others = others if whole or first.kind != "rdf" else []
        for old in self._graphs_of(identity):
            self._attach(old.graph, entries)
        if is_file:
            self._replace_earlier(entries)
        elif self._replace and any(old.path == first.path for old in self._files.values()):
            cause = "it is not a file, so --replace cannot tell which stored content it corrects"
            warn(f"{cause}, and removes none; name that with --replacing", first.name)
        for parcel in parcels:
            held = self._files.get(parcel.record.graph) or (others.pop() if others else None)
            self._add_graph(parcel, held, entries)

    def _clash(
        self, graphs: list[str], entries: list[FileRecord], is_file: bool
    ) -> FileRecord | None:
        """A different stored file that has one of these graphs, and that this load would keep."""
        leaving = self._only_at(entry.path for entry in entries) if is_file else set()
        staying = (self._files[g] for g in graphs if g in self._files and g not in leaving)
        return next((old for old in staying if Identity.of(old) != Identity.of(entries[0])), None)

    def _add_graph(
        self, parcel: Parcel, held: FileRecord | None, entries: list[FileRecord]
    ) -> None:
        """Add one graph. If the store has it as `held`, replace that only if --replace asks."""
        first = entries[0]
        if held and not self._must_reread(held, first):
            self._report_unchanged(held, entries)
            return
        earlier = list(self._contents.paths[held.graph].values()) if held else []
        for entry in earlier:
            self._contents.forget(entry)
        parcel.record = parcel.record._replace(
            name=first.name, path=first.path, loaded=now(), settings=first.settings
        )
        self._contents.add(parcel, earlier)
        self._attach(parcel.record.graph, entries)
        if entries[1:]:
            self._report_unchanged(parcel.record, entries[1:])

    def _replace_earlier(self, entries: list[FileRecord]) -> None:
        """Remove the other content that was loaded from these paths or, without --replace, warn."""
        for new in entries:
            for old in self._at[location(new.path)]:
                paths, own = self._contents.paths.get(old.graph, {}), self._own[old.graph]
                if old.path not in paths or old.path in own:
                    continue
                if self._replace or own:
                    self._contents.forget(old)
                    self._left.add(old.graph)
                else:
                    cause = f"the store also keeps other content from this path, as {old.key}"
                    warn(f"{cause}; --replace removes that", new.name)

    def _warn_of_lost(self, folders: list[str], found: set[str]) -> None:
        """Warn of stored files that --replace may have been meant to remove, but did not."""
        tops = tuple(os.path.join(printable(os.path.realpath(f)), "") for f in folders)
        names = {os.path.basename(path) for paths in self._own.values() for path in paths}
        lost: dict[str, str] = {}
        for graph, paths in self._contents.paths.items() if self._replace else ():
            file = self._files[graph]
            if self._own[graph] or not os.path.isabs(file.path):
                continue
            gone = [p for p in map(location, paths) if p.startswith(tops) and p not in found]
            if gone or (graph in self._left and not any(_holds(p, file) for p in paths)):
                lost[file.key] = (gone or list(paths))[0]
            elif os.path.basename(file.path) in names and graph not in self._left:
                cause = f"{file.path} has another path and stays in the store"
                warn(f"{cause}; --replacing {file.key} removes it")
        if lost:
            listed = ", ".join(list(lost.values())[:_LISTED]) + ", and more" * (len(lost) > _LISTED)
            store = shlex.quote(self._contents.store.partition("?")[0])
            warn(
                f"the store still counts {counted(len(lost), 'file')} that can no longer be found"
                f" ({listed}); if that is not wanted, run `steplift store remove {store}"
                f" {' '.join(lost)}`"
            )


def _holds(path: str, file: FileRecord) -> bool:
    """Whether a path still has the bytes of a stored file."""
    with suppress(StepliftError):
        return os.path.isfile(path) and file_digest(path) == file.digest
    return False
