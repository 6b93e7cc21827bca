"""Adding, replacing and removing a store's files."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from steplift.base.errors import StepliftError, warn
from steplift.base.text import file_digest
from steplift.base.version import __version__
from steplift.collection.opening import open_held
from steplift.collection.resolving import refuse_bare_facts
from steplift.resolution.doubts import tell_of_all
from steplift.sources.files import FileRecord, find_files, now, printable
from steplift.sources.finding import Frame, Source, description
from steplift.sources.parcels import Parcel, held_parcels, read_parcels
from steplift.sources.reading import Reading
from steplift.step.exchange import Options
from steplift.store.writer import Writer
from steplift.tables.files.names import SETTINGS


class Change(NamedTuple):
    """What became of one file."""

    action: str
    """``loaded``, ``unchanged`` or ``removed``."""
    file: FileRecord


class Load:
    """One load, staged in a writer. A file is known by its content, never by its name."""

    def __init__(self, writer: Writer, options: Options, base: str | None, replace: bool) -> None:
        self._writer, self._options, self._base, self._replace = writer, options, base, replace
        self._settings = _settings(options, base)
        self._kept: set[str] = set()
        """The graphs of this load's own files, which nothing else in it may replace."""
        self._superseded: list[FileRecord] = []
        """Earlier content from the paths of files that the store has already."""
        self.changes: list[Change] = []
        self.failures: list[StepliftError] = []

    def run(self, sources: list[Source], replacing: Iterable[str], reading: Reading) -> None:
        outgoing = find_files(self._writer.files.values(), replacing)
        for record in outgoing:
            self._drop(record)
        paths = [source.name for source in sources if source.is_file]
        unread = [path for path in paths if not self._is_held(path)]
        read = partial(read_parcels, options=self._options, base=self._base)
        for path, parcels in reading.each(read, unread):
            try:
                refuse_bare_facts(parcels)
            except StepliftError as error:
                self.failures.append(error)
                continue
            for parcel in parcels:
                parcel.record = self._as_read(parcel.record, path)
            self._add(parcels)
        self.failures[:0] = reading.errors
        for source in sources:
            if not source.is_file:
                for parcel in self._held_by(source):
                    self._add([parcel])
        if self.failures and outgoing:
            # What was to be replaced may be what the bad file should have brought.
            self.changes.clear()
            return
        for record in self._superseded:
            self._drop(record)
        if self.changes:
            tell_of_all(self._writer.commit(self._options))

    def _as_read(self, record: FileRecord, path: str) -> FileRecord:
        settings = self._settings
        # A file that a broken steplift.toml bears on fails when it is read.
        with suppress(StepliftError):
            settings += f" {SETTINGS} {own[:12]}" if (own := description(path)) else ""
        whole = str(path) if isinstance(path, Frame) else _absolute(path)
        return record._replace(name=printable(path), path=whole, settings=settings)

    def _held_by(self, source: Source) -> Iterator[Parcel]:
        try:
            with open_held(source) as graph:
                yield from held_parcels(graph, self._options)
        except StepliftError as error:
            self.failures.append(error)

    def _is_held(self, path: str) -> bool:
        """Whether the store has this content already, so that it need not be read."""
        held: list[FileRecord] = []
        if self._writer.files and os.path.isfile(path):
            with suppress(StepliftError):
                digest = file_digest(path)
                held = [record for record in self._writer.files.values() if record.digest == digest]
        # An RDF file may have several graphs, some of them since removed.
        if len(held) != 1 or held[0].kind == "rdf":
            return False
        new = self._as_read(held[0], path)
        if self._is_due(held[0], new.settings):
            return False
        self._keep(held[0], new)
        self._superseded += self._earlier(new)
        return True

    def _is_due(self, old: FileRecord, settings: str) -> bool:
        """Whether the user wants the same content read again."""
        return self._replace and old.settings != settings and old.graph not in self._kept

    def _keep(self, old: FileRecord, new: FileRecord) -> None:
        if old.settings != new.settings:
            cause = f"the store has it as read by {old.settings!r}; --replace reads it again"
            warn(cause, new.name)
        self._kept.add(old.graph)
        self.changes.append(Change("unchanged", old._replace(name=new.name)))

    def _earlier(self, new: FileRecord) -> list[FileRecord]:
        """Other content from the same path, if that is to go."""
        found = []
        for old in self._writer.files.values():
            if old.digest == new.digest or old.graph in self._kept:
                continue
            if old.path == new.path and self._replace:
                found.append(old)
            elif old.path == new.path:
                cause = f"the store also keeps other content from this path, as {old.key}"
                warn(f"{cause}; --replace removes that", new.name)
            elif self._replace and os.path.basename(old.path) == os.path.basename(new.path):
                cause = f"{old.path} has another path and stays in the store"
                warn(f"{cause}; --replacing {old.key} removes it", new.name)
        return found

    def _add(self, parcels: Sequence[Parcel]) -> None:
        """The graphs of one file: all of them, or none."""
        files, first = self._writer.files, parcels[0].record
        for new in (parcel.record for parcel in parcels):
            old = files.get(new.graph)
            if not old or old.digest == new.digest:
                continue
            if not (self._replace and old.path == new.path) or old.graph in self._kept:
                cause = f"the store has its graph <{new.graph}> from {old.name}"
                cause += f"; --replacing {old.key} puts this file in its place"
                self.failures.append(StepliftError(cause, new.name))
                return
        for earlier in self._earlier(first):
            self._drop(earlier)
        for parcel in parcels:
            new = parcel.record = parcel.record._replace(loaded=now())
            old = files.get(new.graph) or next(self._under_other_base(new, parcels), None)
            if old and old.digest == new.digest and not self._is_due(old, new.settings):
                self._keep(old, new)
                continue
            if old:
                self._drop(old)
            self._writer.add(parcel)
            self._kept.add(new.graph)
            self.changes.append(Change("loaded", files[new.graph]))

    def _under_other_base(self, new: FileRecord, parcels: Sequence[Parcel]) -> Iterator[FileRecord]:
        graphs = {parcel.record.graph for parcel in parcels}
        files = self._writer.files.values()
        return (old for old in files if old.digest == new.digest and old.graph not in graphs)

    def _drop(self, record: FileRecord) -> None:
        if record.graph in self._writer.files and record.graph not in self._kept:
            self._writer.drop(record.graph)
            self.changes.append(Change("removed", record))


def _absolute(path: str) -> str:
    return printable(os.path.abspath(path))


def _settings(options: Options, base: str | None) -> str:
    words = [f"steplift {__version__}"]
    words += [f"--schema {_absolute(path)}" for path in options.schema]
    words += [f"--encoding {options.encoding}"] if options.encoding else []
    words += [] if options.map else ["--no-map"]
    words += [] if options.geometry else ["--no-geometry"]
    words += ["--keep-going"] if options.keep_going else []
    words += [f"--base {base}"] if base else []
    return " ".join(words)
