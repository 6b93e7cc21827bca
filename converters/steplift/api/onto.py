"""The twin of ``steplift onto``."""

from steplift.api.arguments import PathLike, Paths, local_paths, spare
from steplift.base.output import write_text
from steplift.ontology.owl import converted, ontology
from steplift.rdf.formats.documents import chosen_format
from steplift.step.catalog import named

_FORMATS = ("ttl", "nt", "jsonld", "xml")


def onto(
    schema: Paths | None = None, output: PathLike | None = None, *, format: str | None = None
) -> str:
    """The OWL ontology of a schema, as text; it is also written to `output`, if that is given.

    `schema` is EXPRESS files or folders, or the name of a built-in or added schema; the default
    is ``steplift_arm``. `format` is ``ttl``, ``xml``, ``nt`` or ``jsonld``; the default is by the
    ending of `output`, else ``ttl``.
    """
    spare(output, schema=schema)
    format = chosen_format(format, output, _FORMATS)
    text = converted(ontology(named(local_paths(schema))), format)
    if output is not None:
        write_text(output, text)
    return text
