"""The Python function for ``steplift onto``."""

import os

from steplift.api.arguments import PathLike, Paths, local_paths, protect_inputs
from steplift.base.output import write_text
from steplift.ontology.owl import converted, ontology
from steplift.ontology.owl.core import own_ontology, own_prefix
from steplift.rdf.formats.documents import chosen_format
from steplift.step.catalog import named

_FORMATS = ("ttl", "nt", "jsonld", "xml", "html")


def onto(
    schema: Paths | None = None, output: PathLike | None = None, *, format: str | None = None
) -> str:
    """The OWL ontology of a schema, as text; it is also written to `output`, if that is given.

    `schema` is EXPRESS files or folders, the name of a built-in or added schema, or ``fact`` or
    ``core`` for steplift's own terms; the default is ``steplift_arm``. `format` is ``ttl``,
    ``xml``, ``nt``, ``jsonld``, or ``html`` for a page of documentation; the default is by the
    ending of `output`, else ``ttl``.
    """
    names = local_paths(schema)
    protect_inputs(output, schema=names)
    prefix = own_prefix(names)
    if (format or os.path.splitext(output or "")[1][1:]).lower() in ("html", "htm"):
        text = _documentation(prefix, names)
    else:
        format = chosen_format(format, output, _FORMATS)
        text = converted(own_ontology(prefix) if prefix else ontology(named(names)), format)
    if output is not None:
        write_text(output, text)
    return text


def _documentation(prefix: str | None, names: tuple[str, ...]) -> str:
    from steplift.views.web.reference.own import OwnReference
    from steplift.views.web.reference.page import page
    from steplift.views.web.reference.schemas import SchemaReference

    return page(OwnReference(prefix) if prefix else SchemaReference(named(names)))
