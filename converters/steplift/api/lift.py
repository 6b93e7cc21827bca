"""From Part 21 to RDF."""

import os
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from functools import partial
from itertools import chain

from steplift.api.arguments import PathLike, Paths, as_names, reading_options, spare
from steplift.base.blocks import Blocks
from steplift.base.errors import StepliftError, warn
from steplift.base.output import writing
from steplift.base.text import file_digest
from steplift.exchange import Options, read_exchange
from steplift.p21.files import exchange_files
from steplift.p21.memory import collector_paused
from steplift.rdf.formats.documents import body, chosen_format, document
from steplift.rdf.lifting.lifter import LiftOptions
from steplift.sources.jobs import run_each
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
    jobs: int = 1,
    scheduler: str | None = None,
) -> str | None:
    """Convert Part 21 files, and folders of them, to one RDF document.

    It streams to `output`, where ``-`` is standard output. With no `output` it is returned.
    An unusable file raises once the others are lifted. They are then written, but in place of an
    existing file only with `keep_going`.
    """
    format = chosen_format(format, output)
    lifting = LiftOptions(checked_base(base) if base else None, geometry, derive, consume=True)
    reading = reading_options(schema, encoding, map, keep_going)
    paths = _distinct(exchange_files(as_names(files)))
    if not paths:
        raise StepliftError("no file to lift")
    spare(output, paths, reading.schema)
    here = scheduler is None and (jobs == 1 or len(paths) == 1)
    work = partial(_started if here else _packed, format=format, options=reading, lifting=lifting)
    precious = output is None or (os.path.isfile(output) and not keep_going)
    failures: list[StepliftError] = []

    def bodies() -> Iterator[Iterable[str]]:
        for _, result in results:
            if isinstance(result, StepliftError):
                failures.append(result)
            else:
                yield (b.decode() for b in result) if isinstance(result, Blocks) else result
        if len(failures) == len(paths) or (failures and precious):
            raise _incomplete(failures, len(paths), "nothing is written")

    with closing(run_each(work, paths, 1 if here else jobs, scheduler)) as results:
        if output is None:
            return "".join(document(format, bodies()))
        with writing(output) as stream:
            for piece in document(format, bodies()):
                stream.write(piece.encode())
    if failures:
        raise _incomplete(failures, len(paths), "the output has the others")
    return None


def lift_file(path: str, format: str, reading: Options, lifting: LiftOptions) -> Iterator[str]:
    """One file's part of the document."""
    with collector_paused():
        yield from body(read_exchange(path, reading), format, lifting)


def _started(
    path: str, *, format: str, options: Options, lifting: LiftOptions
) -> Iterable[str] | Blocks:
    """A file's part as a stream, once the file has proved readable."""
    pieces = lift_file(path, format, options, lifting)
    return chain([next(pieces, "")], pieces)


def _packed(
    path: str, *, format: str, options: Options, lifting: LiftOptions
) -> Iterable[str] | Blocks:
    """A file's part as a worker sends it back."""
    blocks = Blocks()
    for piece in lift_file(path, format, options, lifting):
        blocks.write(piece.encode())
    return blocks


def _incomplete(failures: list[StepliftError], total: int, outcome: str) -> StepliftError:
    messages = list(dict.fromkeys(map(str, failures)))
    if len(failures) == total and len(messages) == 1:
        return failures[0]
    summary = f"{len(failures)} of {total} files could not be lifted; {outcome}"
    return StepliftError("\n".join([*messages, summary]))


def _distinct(paths: list[str]) -> list[str]:
    """Files of equal content have equal IRIs, so only the first of them is lifted."""
    if len(paths) < 2:
        return paths
    first: dict[str, str] = {}
    for path in paths:
        key = path
        if os.path.isfile(path):
            # Reading it for good, later, reports any failure.
            with suppress(StepliftError):
                key = file_digest(path)
        if first.setdefault(key, path) != path:
            warn(f"has the same content as {first[key]}, so it is lifted only once", path)
    return list(first.values())
