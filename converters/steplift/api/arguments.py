"""The kinds of argument that the public functions share."""

import os
from collections.abc import Iterable

from steplift.base.errors import StepliftError
from steplift.base.output import Destination, spare_inputs
from steplift.exchange import Options
from steplift.p21.encoding import codec

PathLike = str | os.PathLike[str]
Paths = PathLike | Iterable[PathLike]
"""One path or URL, or several."""


def as_names(paths: Paths | None) -> tuple[str, ...]:
    if paths is None:
        return ()
    if isinstance(paths, str | os.PathLike):
        return (os.fspath(paths),)
    return tuple(os.fspath(path) for path in paths)


def reading_options(
    schema: Paths | None, encoding: str | None, map: bool = True, keep_going: bool = False
) -> Options:
    """A wrong option is refused even if no file then needs it."""
    if encoding:
        codec(encoding)
    return Options(schema_paths(schema), encoding, map, keep_going)


def schema_paths(schema: Paths | None) -> tuple[str, ...]:
    paths = as_names(schema)
    for path in paths:
        if not os.path.exists(path):
            raise StepliftError("no such schema file or folder", path)
    return paths


def spare(output: Destination, sources: Paths = (), schema: Paths | None = None) -> None:
    """Refuse an output that would replace an input, also one that is found in a folder."""
    if output is None or not os.path.isfile(output):
        return
    from steplift.catalog.added import given_mappings
    from steplift.express.library import schema_files
    from steplift.sources.finding import files_in

    for name in as_names(sources):
        spare_inputs(output, files_in(name) if os.path.isdir(name) else [name])
    paths = as_names(schema)
    spare_inputs(output, [*schema_files(paths), *given_mappings(paths)])
