"""The Python function for ``steplift facts``."""

from steplift import vocabulary
from steplift.api.arguments import PathLike, Paths, as_names, protect_inputs, reading_options
from steplift.base.memory import collector_paused
from steplift.base.output import delivered
from steplift.collection.collection import Collection
from steplift.rdf.formats.documents import body, chosen_format, document
from steplift.resolution.doubts import tell_of_all
from steplift.resolution.parts import PARTS
from steplift.sources.batch import Batch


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
    """Write the facts merged from all the sources as RDF, without each file's own triples.

    It streams to `output`, where ``-`` is standard output. With no `output` it is returned.
    """
    format, options = (
        chosen_format(format, output),
        reading_options(schema, encoding, map, keep_going),
    )
    protect_inputs(output, sources, schema)
    with Collection(as_names(sources), options, base, Batch(jobs, scheduler)) as collection:
        tell_of_all(collection.steadily(collection.facts).doubts())
        text = body(collection.fact_lines(PARTS), format, vocabulary.FACTS_GRAPH, {}, "facts")
        return delivered(document(format, [text]), output)
