"""The Python function for ``steplift load``."""

import os

from steplift.api.arguments import PathLike, Paths, as_names, reading_options
from steplift.base.errors import StepliftError, advice_once
from steplift.sources.batch import Batch
from steplift.sources.finding import expand
from steplift.store.contents import Change, Contents
from steplift.store.loading import Load
from steplift.store.writer import writing_to
from steplift.vocabulary import checked_base


class IncompleteLoad(StepliftError):
    """Some files could not be loaded. `changes` says what was done with the others."""

    def __init__(self, failures: list[StepliftError], changes: list[Change]) -> None:
        count = "1 file was" if len(failures) == 1 else f"{len(failures)} files were"
        changed = any(change.action != "unchanged" for change in changes)
        rest = "the others are in the store" if changed else "the store is unchanged"
        self.summary = f"{count} not loaded; {rest}"
        super().__init__("\n".join([*advice_once(map(str, failures)), self.summary]))
        self.args = (failures, changes)
        self.failures, self.changes = failures, changes


def load(
    sources: Paths,
    store: PathLike,
    *,
    replace: bool = False,
    replacing: Paths | None = None,
    schema: Paths | None = None,
    encoding: str | None = None,
    map: bool = True,
    geometry: bool = True,
    keep_going: bool = False,
    base: str | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    graph_store: str | None = None,
) -> list[Change]:
    """Add files to a store's folder or to a server, all at once, and say what became of each.

    If some files are unusable, the others are loaded before the error is raised.
    """
    target, names = os.fspath(store), as_names(sources)
    found, folders = expand(names, target=target), [n for n in names if os.path.isdir(n)]
    options = reading_options(schema, encoding, map, keep_going, geometry)
    base = checked_base(base) if base else None
    with writing_to(target, graph_store) as writer:
        contents = Contents(writer, target)
        work = Load(contents, options, base, replace)
        work.run(found, folders, as_names(replacing), Batch(jobs, scheduler))
    if work.failures:
        raise IncompleteLoad(work.failures, contents.changes)
    return contents.changes
