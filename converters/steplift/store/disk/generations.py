"""Changing a store on disk: build a new generation, then switch the catalogue to it."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from pyoxigraph import NamedNode, Store

from steplift.base.errors import StepliftError
from steplift.base.memory import collector_paused
from steplift.base.progress import progress
from steplift.records.model import Records
from steplift.resolution.doubts import Doubt
from steplift.resolution.version import VERSION
from steplift.sources.files import provenance
from steplift.sources.finding import CATALOGUE, LOCK, is_store
from steplift.sources.parcels import Parcel
from steplift.step.exchange import Options
from steplift.store.disk.catalogue import (
    DRAFT,
    GENERATION,
    Catalogue,
    read_catalogue,
    sync,
    write_catalogue,
)
from steplift.store.disk.kept import FOLDER, KeptRecords
from steplift.store.disk.locks import locked
from steplift.store.disk.reading import READERS
from steplift.store.disk.updating import Update
from steplift.store.graph import LocalGraph
from steplift.store.held import held_records
from steplift.store.writer import StoreWriter
from steplift.vocabulary import FACTS_GRAPH

_HARMLESS = {"lost+found", ".DS_Store", ".gitkeep"}
_DELETE_BATCH = 250_000
_EXTRA_TABLES = 120
"""How many table files a database may have beyond what its size calls for. Each slows opening."""


@contextmanager
def writing_to_folder(folder: str) -> Iterator[StoreWriter]:
    """Lock a store and yield its writer. An absent or empty folder becomes a new store."""
    try:
        made = _prepare(folder)
        with ExitStack() as afterwards, locked(os.path.join(folder, LOCK)) as held:
            if not held:
                cause = "another process is writing to this store, which is locked until it ends"
                raise StepliftError(cause, folder)
            writer = _FolderWriter(folder)
            try:
                _sweep(folder)
                yield writer
            finally:
                writer.close()
                with suppress(OSError):
                    _sweep(folder)
                    if made is not None and not read_catalogue(folder).generation:
                        _remove_empty_store(folder, made, afterwards)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise _write_error(error, folder) from None


def _write_error(error: Exception, folder: str) -> StepliftError:
    """The error to raise when the store cannot be written to."""
    cause = getattr(error, "strerror", None) or error
    return StepliftError(f"cannot write to the store, which is left as it was: {cause}", folder)


def _prepare(folder: str) -> bool | None:
    """Check or create the folder. Return None if it is a store already, else whether it is new."""
    if "://" in folder or not folder:
        raise StepliftError("a store is a folder, or an http or https URL")
    if not os.path.exists(folder):
        os.makedirs(folder, exist_ok=True)
        return True
    if not os.path.isdir(folder):
        raise StepliftError("this is a file, and a store is a folder", folder)
    others = set(os.listdir(folder)) - _HARMLESS
    if is_store(folder):
        read_catalogue(folder)
        return None
    if others:
        cause = "the folder is not a steplift store and not empty; give a new or empty one"
        raise StepliftError(cause, folder)
    return False


def _remove_empty_store(folder: str, made: bool, afterwards: ExitStack) -> None:
    """Remove a new store that got no files. On Windows `afterwards` deletes the closed lock."""

    def finish() -> None:
        with suppress(OSError):
            os.unlink(os.path.join(folder, LOCK))
            if made:
                os.rmdir(folder)

    with suppress(FileNotFoundError):
        os.unlink(os.path.join(folder, CATALOGUE))
    if sys.platform == "win32":
        afterwards.callback(finish)
    else:
        finish()


def _sweep(folder: str) -> None:
    """Delete unfinished generations, and old ones that nobody reads any more."""
    current = read_catalogue(folder).generation
    for name in os.listdir(folder):
        path = os.path.join(folder, name)
        with suppress(OSError):
            if name == DRAFT:
                os.unlink(path)
            elif name != current and GENERATION.fullmatch(name):
                with locked(os.path.join(path, READERS)) as unread:
                    pass
                # A reader that locks it from now on finds that the catalogue has moved on.
                if unread:
                    os.unlink(os.path.join(path, READERS))
                    shutil.rmtree(path)


def _clone(old: str, new: str, every: bool = False) -> None:
    """Copy a generation. Table files and records never change, so hard links are tried first."""
    for name in os.listdir(old):
        source, copy = os.path.join(old, name), os.path.join(new, name)
        if name == FOLDER:
            os.mkdir(copy)
            _clone(source, copy, every=True)
            continue
        if every or name.endswith(".sst"):
            with suppress(OSError):
                os.link(source, copy)
                continue
        if not name.startswith("LOG") and name not in (READERS, "LOCK"):
            shutil.copyfile(source, copy)


class _FolderWriter(StoreWriter):
    def __init__(self, folder: str) -> None:
        self._folder = folder
        self._old = read_catalogue(folder)
        self._churn = self._old.churn
        self._store: Store | None = None
        self._new = ""
        self._is_cloned = False
        self.files = {record.graph: record for record in self._old.files}
        self.copies = list(self._old.copies)
        self._dropped: dict[str, int] = {}
        """Graphs still to be deleted, with their sizes. If no other is left, none need be."""
        self._fresh: dict[str, Records] = {}
        self._is_stale = bool(self.files) and self._old.facts != VERSION

    def add(self, parcel: Parcel) -> None:
        """Load a file's triples and provenance into the next generation's database."""
        record = parcel.record
        with self._engine():
            parcel.blocks.write(provenance(record))
            parcel.load_into(self._staged())
        self.files[record.graph] = record
        self._fresh[record.graph] = parcel.records

    def drop(self, graph: str) -> None:
        """Mark a file's graph for deletion from the next generation."""
        self._dropped[graph] = self.files.pop(graph).triples
        self._fresh.pop(graph, None)

    def commit(self, options: Options) -> list[Doubt]:
        """Update the facts, switch the catalogue to the new data, and return new doubts."""
        copies = tuple(self.copies)
        if self._store is None and not self._dropped and not self._is_stale:
            if copies != self._old.copies:
                write_catalogue(self._folder, self._old._replace(copies=copies))
            return []
        with self._engine(), progress(label="resolving the facts"), collector_paused():
            doubts, facts = self._update_facts(options)
        with self._engine(), progress(label="compacting the store"):
            self._staged().flush()
            data = os.path.join(self._folder, self._new)
            size = facts + sum(record.triples for record in self.files.values())
            tables = sum(name.endswith(".sst") for name in os.listdir(data))
            # Compaction rewrites everything, and leaves it less compressed than a bulk load does.
            if self._churn > size // 2 or tables > _EXTRA_TABLES + size // 100_000:
                self._staged().optimize()
                self._churn = 0
            self.close()
            # Opening proves it sound, and empties the log that each reader would have to replay.
            Store(data)
        with open(os.path.join(data, READERS), "wb"):
            pass
        for name in (*os.listdir(data), ""):
            sync(os.path.join(data, name))
        files = (*self.files.values(),)
        catalogue = Catalogue(self._new, files, self._churn, VERSION, facts, copies)
        write_catalogue(self._folder, catalogue)
        return doubts

    def _update_facts(self, options: Options) -> tuple[list[Doubt], int]:
        """Update the facts. Return the new doubts, and how many triples the facts now have."""
        if self._is_stale:
            self._dropped[FACTS_GRAPH] = self._old.fact_triples
        self._staged()
        kept = KeptRecords(os.path.join(self._folder, self._new))
        old = KeptRecords(os.path.join(self._folder, self._old.generation or ""))
        has_facts = self._is_cloned and not self._is_stale
        before = {record.graph: record for record in self._old.files} if has_facts else {}
        for graph in self.files.keys() - before.keys() - self._fresh.keys():
            self._fresh[graph] = held_records(
                LocalGraph(self._staged(), []), self.files[graph], options
            )
        groups: set[str] = set()
        for graph in (record.graph for record in self._old.files):
            if graph not in self.files or graph in self._fresh:
                groups |= old.groups(graph) if has_facts else set()
                kept.remove(graph)
        for graph, records in self._fresh.items():
            groups |= kept.write(graph, records)
        # An open database would spend this time on compacting itself.
        self._staged().flush()
        self.close()
        update = Update(before, self.files, old, self._fresh)
        update.work_out(groups, kept)
        update.apply(self._staged())
        self._churn += update.removed
        return update.doubts, self._old.fact_triples * has_facts + update.added - update.removed

    def close(self) -> None:
        """Close the database of the next generation, without committing it."""
        self._store = None

    @contextmanager
    def _engine(self) -> Iterator[None]:
        """Turn Oxigraph's errors in the block into ours."""
        try:
            yield
        except RuntimeError as error:
            raise _write_error(error, self._folder) from None

    def _staged(self) -> Store:
        """The database of the next generation, after deleting the dropped graphs from it."""
        if not self._new or (self._dropped and not self.files):
            self._store = self._next_generation()
        elif self._store is None:
            self._store = Store(os.path.join(self._folder, self._new))
        while self._dropped:
            graph, size = self._dropped.popitem()
            self._churn += size
            # One transaction is held in memory whole.
            rows = f"SELECT * {{ GRAPH <{graph}> {{ ?s ?p ?o }} }} LIMIT {_DELETE_BATCH}"
            for _ in range(size // _DELETE_BATCH):
                self._store.update(
                    f"DELETE {{ GRAPH <{graph}> {{ ?s ?p ?o }} }} WHERE {{ {rows} }}"
                )
            self._store.remove_graph(NamedNode(graph))
        return self._store

    def _next_generation(self) -> Store:
        """Create and open the next database: a copy of the current one if any file stays."""
        if not self._old.generation:
            write_catalogue(self._folder, self._old)
        taken = filter(GENERATION.fullmatch, os.listdir(self._folder))
        self._new = f"data-{max((int(name[5:]) for name in taken), default=0) + 1:06}"
        data = os.path.join(self._folder, self._new)
        os.mkdir(data)
        self._is_cloned = bool(self._old.generation and self.files)
        if self._old.generation and self._is_cloned:
            _clone(os.path.join(self._folder, self._old.generation), data)
            if not os.path.exists(os.path.join(data, "CURRENT")):
                raise StepliftError("the store is damaged: its database is gone", self._folder)
        else:
            self._dropped.clear()
        return Store(data)
