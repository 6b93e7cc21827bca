"""The twins of ``steplift store``."""

import os

from steplift.api.arguments import PathLike, Paths, as_names
from steplift.base.errors import StepliftError
from steplift.resolution.doubts import tell_of_all
from steplift.sources.files import FileRecord, find_files
from steplift.sources.finding import is_store, is_url
from steplift.step.exchange import Options
from steplift.store.disk.catalogue import read_catalogue


def _existing(store: PathLike) -> str:
    name = os.fspath(store)
    if not is_url(name) and not is_store(name):
        raise StepliftError("no steplift store is here; `steplift load` makes one", name)
    return name


def store_list(store: PathLike) -> list[FileRecord]:
    """The files in a store's folder or on a server, in the order of their loading."""
    name = _existing(store)
    if not is_url(name):
        return list(read_catalogue(name).files)
    from steplift.store.remote.graph import open_server

    with open_server(name) as graph:
        return graph.loaded()


def store_remove(
    store: PathLike, files: Paths, *, graph_store: str | None = None
) -> list[FileRecord]:
    """Take files out, all or none, each given by its path, its name, its id or its graph."""
    from steplift.store.writer import writing_to

    with writing_to(_existing(store), graph_store) as writer:
        found = find_files(writer.files.values(), as_names(files))
        for record in found:
            writer.drop(record.graph)
        tell_of_all(writer.commit(Options()))
    return found
