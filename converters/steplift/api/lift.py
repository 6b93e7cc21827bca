"""From Part 21 to RDF."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import suppress

from steplift.api.arguments import PathLike, Paths, as_names, reading_options
from steplift.errors import StepliftError, warn
from steplift.exchange import Options, read_exchange
from steplift.output import writing
from steplift.p21.files import exchange_files
from steplift.p21.memory import collector_paused
from steplift.rdf.formats import body, chosen_format, document
from steplift.rdf.lifter import LiftOptions
from steplift.vocabulary import checked_base


def lift(
    files: Paths,
    output: PathLike | None = None,
    *,
    format: str | None = None,
    base: str | None = None,
    schema: Paths | None = None,
    encoding: str | None = None,
    map: bool = True,
    geometry: bool = True,
    derive: bool = False,
    keep_going: bool = False,
) -> str | None:
    """Convert Part 21 files, and folders of them, to one RDF document.

    It streams to `output`, where ``-`` is standard output. With no `output` it is returned.
    """
    format = chosen_format(format, output)
    lifting = LiftOptions(checked_base(base) if base else None, geometry, derive)
    reading = reading_options(schema, encoding, map, keep_going)
    paths = _distinct(exchange_files(as_names(files)))
    _check(paths, output)
    pieces = document(format, (lift_file(path, format, reading, lifting) for path in paths))
    if output is None:
        return "".join(pieces)
    with writing(output) as stream:
        for piece in pieces:
            stream.write(piece.encode())
    return None


def lift_file(path: str, format: str, reading: Options, lifting: LiftOptions) -> Iterator[str]:
    """One file's part of the document."""
    with collector_paused():
        yield from body(read_exchange(path, reading), format, lifting)


def _check(paths: list[str], output: PathLike | None) -> None:
    if not paths:
        raise StepliftError("no file to lift")
    for path in paths:
        with suppress(OSError):
            if output is not None and os.path.isfile(output) and os.path.samefile(path, output):
                raise StepliftError("the output would replace this input", path)


def _distinct(paths: list[str]) -> list[str]:
    """Files of equal content have equal IRIs, so only the first of them is lifted."""
    if len(paths) < 2:
        return paths
    first: dict[bytes | str, str] = {}
    for path in paths:
        key: bytes | str = path
        if os.path.isfile(path):
            # Reading it for good, later, reports any failure.
            with suppress(OSError), open(path, "rb") as stream:
                key = hashlib.file_digest(stream, "sha256").digest()
        if first.setdefault(key, path) != path:
            warn(f"has the same content as {first[key]}, so it is lifted only once", path)
    return list(first.values())
