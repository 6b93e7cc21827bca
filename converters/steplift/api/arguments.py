"""Checking and converting the arguments that the public functions share."""

import os
import sys
from collections.abc import Iterable
from typing import Any

from steplift.base.errors import StepliftError
from steplift.base.output import Destination, refuse_overwriting
from steplift.sources.finding import FrameSource, files_in, is_url
from steplift.step.exchange import Options
from steplift.step.p21.encoding import codec

PathLike = str | os.PathLike[str]
Paths = PathLike | Iterable[Any]
"""One path or URL, or several. As a SOURCE, a DataFrame may stand for a table."""


def as_names(paths: Paths | None) -> tuple[str, ...]:
    """One or several paths, URLs or DataFrames as a tuple of names. A DataFrame gets a name too."""
    if paths is None:
        return ()
    several: Iterable[Any] = (
        [paths] if isinstance(paths, str | os.PathLike) or _is_frame(paths) else paths
    )
    return tuple(_name(path, number) for number, path in enumerate(several, 1))


def _is_frame(value: object) -> bool:
    kinds = (("pandas", "DataFrame"), ("polars", "DataFrame"), ("polars", "LazyFrame"))
    return any(isinstance(value, getattr(sys.modules.get(lib), name, ())) for lib, name in kinds)


def _name(path: Any, number: int) -> str:
    if isinstance(path, str | os.PathLike):
        return str(os.fspath(path)) if not isinstance(path, FrameSource) else path
    if not _is_frame(path):
        raise StepliftError(
            f"a path, a URL, or a pandas or Polars DataFrame is needed, not {type(path).__name__}"
        )
    frame = FrameSource(f"DataFrame {number}")
    # A copy, since the caller may change the DataFrame before it is read again.
    frame.frame = path.copy() if hasattr(type(path), "iloc") else path.lazy().collect()
    return frame


def local_path(path: PathLike) -> str:
    """The path as text, for an argument that must be a file or a folder. A URL is an error."""
    name = os.fspath(path)
    if is_url(name) and not os.path.exists(name):
        raise StepliftError("this is a URL, which is never downloaded. Save the file first", name)
    return name


def local_paths(paths: Paths | None) -> tuple[str, ...]:
    return tuple(map(local_path, as_names(paths)))


def reading_options(
    schema: Paths | None,
    encoding: str | None,
    map: bool = True,
    keep_going: bool = False,
    geometry: bool = True,
) -> Options:
    """The options for reading sources. A wrong one is an error, even if no file would use it."""
    if encoding:
        codec(encoding)
    return Options(schema_paths(schema), encoding, map, keep_going, geometry)


def schema_paths(schema: Paths | None) -> tuple[str, ...]:
    """The paths given as `schema`, each of which must exist."""
    paths = as_names(schema)
    for path in paths:
        if not os.path.exists(local_path(path)):
            raise StepliftError("no such schema file or folder", path)
    return paths


def protect_inputs(output: Destination, sources: Paths = (), schema: Paths | None = None) -> None:
    """Raise an error if `output` would overwrite a source or a schema, or one in their folders."""
    if output is None or not os.path.isfile(output):
        return
    from steplift.step.catalog.added import given_mappings
    from steplift.step.express.library import Neighbours, schema_files

    for name in as_names(sources):
        refuse_overwriting(output, files_in(name) if os.path.isdir(name) else [name])
    paths = as_names(schema)
    given = schema_files(paths)
    refuse_overwriting(output, [*given, *given_mappings(paths)])
    for path in given if os.fspath(output).lower().endswith(".exp") else ():
        refuse_overwriting(output, Neighbours(path).files)
