"""The twin of ``steplift facts``."""

from steplift import vocabulary
from steplift.api.arguments import PathLike, Paths, as_names, reading_options, spare
from steplift.base.memory import collector_paused
from steplift.base.output import delivered
from steplift.collection.opening import gather
from steplift.collection.resolving import facts_of
from steplift.rdf.formats.documents import body, chosen_format, document
from steplift.resolution.doubts import tell_of_all
from steplift.resolution.facts import resolution_lines
from steplift.sources.files import signed
from steplift.sources.finding import expand
from steplift.sources.reading import Reading


@collector_paused()
def facts(
    sources: Paths,
    output: PathLike | None = None,
    *,
    format: str | None = None,
    base: str | None = None,
    schema: Paths | None = None,
    encoding: str | None = None,
    map: bool = True,
    keep_going: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
) -> str | None:
    """Write what follows from all the sources as RDF, without the triples of their files.

    It streams to `output`, where ``-`` is standard output. With no `output` it is returned.
    """
    format, base = chosen_format(format, output), vocabulary.checked_base(base) if base else None
    options = reading_options(schema, encoding, map, keep_going)
    spare(output, sources, schema)
    parcels = gather(expand(as_names(sources)), options, base, None, Reading(jobs, scheduler))
    found = facts_of(parcels)
    tell_of_all(found.doubts())
    files = signed([parcel.record for parcel in parcels])
    chunks = (chunk for part in (found.ntriples(), [resolution_lines(files)]) for chunk in part)
    return delivered(
        document(format, [body(chunks, format, vocabulary.FACTS_GRAPH, {}, "facts")]), output
    )
