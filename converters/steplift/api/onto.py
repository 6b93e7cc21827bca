"""The twin of ``steplift onto``."""

import os

from steplift.api.arguments import PathLike, Paths, as_names
from steplift.catalog import named
from steplift.output import spare_inputs, write_text
from steplift.owl import converted, ontology

_ENDINGS = {".owl": "xml", ".rdf": "xml", ".xml": "xml", ".nt": "nt", ".jsonld": "jsonld"}


def onto(
    schema: Paths | None = None, output: PathLike | None = None, *, format: str | None = None
) -> str:
    """The OWL ontology of a schema, as text; it is also written to `output`, if that is given.

    `schema` is EXPRESS files or folders, or the name of a built-in or added schema; the default
    is ``steplift_arm``. `format` is ``ttl``, ``xml``, ``nt`` or ``jsonld``; the default is by the
    ending of `output`, else ``ttl``.
    """
    spare_inputs(output, as_names(schema))
    ending = os.path.splitext(output or "")[1].lower()
    text = converted(ontology(named(as_names(schema))), format or _ENDINGS.get(ending, "ttl"))
    if output is not None:
        write_text(output, text)
    return text
