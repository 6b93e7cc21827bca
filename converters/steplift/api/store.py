"""The Python functions for ``steplift store``."""

import os

from steplift.api.arguments import PathLike, Paths, as_names
from steplift.base.errors import StepliftError
from steplift.sources.files import FileRecord
from steplift.sources.finding import is_store, is_url
from steplift.step.exchange import Options
from steplift.store.disk.catalogue import read_catalogue


def _existing(store: PathLike) -> str:
    name = os.fspath(store)
    if not is_url(name) and not is_store(name):
        raise StepliftError("no steplift store is here. Create one with `steplift load`", name)
    return name


def store_list(store: PathLike, *, copies: bool = False) -> list[FileRecord]:
    """The files in a store's folder or on a server, in the order of their loading.

    Content that was loaded from several paths is listed once, or with `copies` once for each path.
    """
    name = _existing(store)
    if is_url(name):
        from steplift.store.remote.graph import open_server

        with open_server(name) as graph:
            files, others = graph.loaded(), graph.copies
    else:
        catalogue = read_catalogue(name)
        files, others = list(catalogue.files), list(catalogue.copies)
    order = {file.graph: number for number, file in enumerate(files)}
    return sorted(files + others * copies, key=lambda file: order.get(file.graph, 0))


def store_remove(
    store: PathLike, files: Paths, *, graph_store: str | None = None
) -> list[FileRecord]:
    """Remove files from a store, all or none. Give each by its path, name, id or graph."""
    from steplift.store.contents import Contents
    from steplift.store.writer import writing_to

    with writing_to(name := _existing(store), graph_store) as writer:
        contents = Contents(writer, name)
        found = contents.remove(as_names(files))
        contents.commit(Options())
    return found
