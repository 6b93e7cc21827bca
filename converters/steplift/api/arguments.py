"""The kinds of argument that the public functions share."""

import os
from collections.abc import Iterable

from steplift.exchange import Options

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
    return Options(as_names(schema), encoding, map, keep_going)
