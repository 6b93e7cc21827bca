"""From Part 21 files and tables to RDF."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import NamedTuple

from steplift.api.arguments import PathLike, Paths, as_names, reading_options, spare
from steplift.base.blocks import Blocks
from steplift.base.errors import StepliftError, warn
from steplift.base.memory import collector_paused
from steplift.base.output import delivered
from steplift.base.text import file_digest
from steplift.rdf.formats.documents import body, chosen_format, document
from steplift.rdf.lifting.lifter import LiftOptions
from steplift.records.model import Records, Remark
from steplift.resolution.doubts import Doubt, tell_of_all
from steplift.resolution.facts import Facts, resolution_lines
from steplift.sources.content import read_content
from steplift.sources.finding import Kind, expand
from steplift.sources.reading import Reading
from steplift.step.exchange import Options
from steplift.vocabulary import FACTS_GRAPH, checked_base


class _Lifted(NamedTuple):
    file: tuple[str, str]
    """Its IRI and its digest."""
    records: Records
    text: Iterable[str] | Blocks
    """Its part of the document."""


@collector_paused()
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
    facts: bool = True,
    keep_going: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
) -> str | None:
    """Convert Part 21 files, tables and folders of them to one RDF document, with their facts.

    It streams to `output`, where ``-`` is standard output. With no `output` it is returned.
    An unusable file raises once the others are lifted. They are then written, but in place of an
    existing file only with `keep_going`.
    """
    format = chosen_format(format, output)
    lifting = LiftOptions(checked_base(base) if base else None, geometry, derive, consume=True)
    options = reading_options(schema, encoding, map, keep_going)
    paths = _distinct(_files(as_names(files)))
    spare(output, paths, options.schema)
    here = scheduler is None and (jobs == 1 or len(paths) == 1)
    work = partial(_lift, format=format, options=options, lifting=lifting, streaming=here)
    reading = Reading(1 if here else jobs, scheduler)
    precious = output is None or (os.path.isfile(output) and not keep_going)

    def incomplete(outcome: str) -> StepliftError:
        if len(reading.failures) == len(paths) and len({str(e) for e in reading.errors}) == 1:
            return reading.error()
        return reading.error(
            f"{len(reading.failures)} of {len(paths)} files could not be lifted; {outcome}"
        )

    def bodies() -> Iterator[Iterable[str]]:
        lifted: dict[tuple[str, str], Records] = {}
        for _, (file, records, text) in reading.each(work, paths):
            lifted[file] = records
            yield (block.decode() for block in text) if isinstance(text, Blocks) else text
        if not lifted or (reading.failures and precious):
            raise incomplete("nothing is written")
        found = Facts(lifted.values())
        if facts and found.records:
            tell_of_all(found.doubts())
            chunks = chain(found.ntriples(), [resolution_lines(lifted.keys())])
            yield body(chunks, format, FACTS_GRAPH, {}, "facts")
        else:
            tell_of_all(Doubt(r.rule, r.message, r.place) for r in found.records.of(Remark))

    text = delivered(document(format, bodies()), output)
    if reading.failures:
        raise incomplete("the output has the others")
    return text


def _files(names: tuple[str, ...]) -> list[str]:
    if not names:
        raise StepliftError("no file to lift")
    sources = expand(names, lifting=True)
    for source in sources:
        if source.kind in (Kind.STORE, Kind.ENDPOINT):
            what = "a store" if source.kind is Kind.STORE else "a URL, which is never downloaded"
            raise StepliftError(f"lift takes files and folders, and this is {what}", source.name)
    return [source.name for source in sources]


def _lift(
    path: str, *, format: str, options: Options, lifting: LiftOptions, streaming: bool
) -> _Lifted:
    content = read_content(path, options, lifting.base)
    pieces = body(content.ntriples(lifting), format, content.iris.file, content.prefixes, path)
    file = content.iris.file, content.digest
    if streaming:
        # The first piece proves the file readable.
        return _Lifted(file, content.records, chain([next(pieces, "")], pieces))
    blocks = Blocks()
    with collector_paused():
        for piece in pieces:
            blocks.write(piece.encode())
    return _Lifted(file, content.records, blocks)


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
