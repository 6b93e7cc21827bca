"""From STEP files and tables to RDF."""

import os
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain

from steplift.api.arguments import PathLike, Paths, as_names, protect_inputs, reading_options
from steplift.base.blocks import Blocks
from steplift.base.errors import StepliftError, warn
from steplift.base.memory import collector_paused
from steplift.base.output import delivered
from steplift.collection.collection import Collection
from steplift.rdf.formats.documents import body, chosen_format, document
from steplift.rdf.lifting.lifter import LiftOptions
from steplift.resolution.doubts import tell_of_all
from steplift.sources.batch import Batch
from steplift.sources.content import Content
from steplift.sources.finding import SourceArgument, SourceKind, expand
from steplift.vocabulary import FACTS_GRAPH, checked_base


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
    """Convert STEP files, tables and folders of them to one RDF document, with their facts.

    It streams to `output`, where ``-`` is standard output. With no `output` it is returned.
    If a file cannot be read, the others are still written before the error is raised. But that
    partial result replaces an existing `output` only with `keep_going`.
    """
    format = chosen_format(format, output)
    lifting = LiftOptions(checked_base(base) if base else None, geometry, derive, consume=True)
    options = reading_options(schema, encoding, map, keep_going)
    sources = _files(as_names(files))
    protect_inputs(output, [source.name for source in sources], options.schema)
    here = scheduler is None and (jobs == 1 or len(sources) == 1)
    batch = Batch(1 if here else jobs, scheduler)
    collection = Collection(sources, options, base, batch)
    work = partial(_lift, format=format, lifting=lifting, streaming=here)
    replaces_output = output is None or (os.path.isfile(output) and not keep_going)

    def incomplete(outcome: str) -> StepliftError:
        count = len(sources) - len(collection.copies)
        if len(batch.failures) == count and len({str(e) for e in batch.errors}) == 1:
            return batch.error()
        return batch.error(f"{len(batch.failures)} of {count} files could not be lifted; {outcome}")

    def bodies() -> Iterator[Iterable[str]]:
        for parcel in collection.visit(work):
            text = parcel.results.pop()
            yield (block.decode() for block in text) if isinstance(text, Blocks) else text
        for path, first in collection.copies.items():
            warn(f"has the same content as {first}, so it is lifted only once", path)
        if not collection.parcels() or (batch.failures and replaces_output):
            raise incomplete("nothing is written")
        found = collection.facts()
        tell_of_all(found.doubts() if facts else found.remarks())
        if facts and found.records:
            yield body(collection.fact_lines(), format, FACTS_GRAPH, {}, "facts")

    text = delivered(document(format, bodies()), output)
    if batch.failures:
        raise incomplete("the output has the others")
    return text


def _files(names: tuple[str, ...]) -> list[SourceArgument]:
    """The STEP files and tables that `names` stand for. Any other kind of source is an error."""
    if not names:
        raise StepliftError("no file to lift. Give a STEP file, a table or a folder")
    sources = expand(names, lifting=True)
    for source in sources:
        if source.kind in (SourceKind.STORE, SourceKind.ENDPOINT):
            what = (
                "a store" if source.kind is SourceKind.STORE else "a URL, which is never downloaded"
            )
            raise StepliftError(f"lift takes files and folders, and this is {what}", source.name)
        if source.kind is SourceKind.RDF:
            raise StepliftError("this is RDF already; `steplift lower` turns it back", source.name)
    return sources


def _lift(
    content: Content, *, format: str, lifting: LiftOptions, streaming: bool
) -> Iterable[str] | Blocks:
    """Convert one file to its part of the RDF document."""
    pieces = body(
        content.ntriples(lifting), format, content.iris.file, content.prefixes, content.name
    )
    if streaming:
        # Take the first piece now, so that an unreadable file fails before anything is written.
        return chain([next(pieces, "")], pieces)
    blocks = Blocks()
    with collector_paused():
        for piece in pieces:
            blocks.write(piece.encode())
    return blocks
