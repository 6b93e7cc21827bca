"""The Python functions for ``steplift shapes``."""

import os

from steplift.api.arguments import PathLike, Paths, local_paths, protect_inputs
from steplift.base.errors import StepliftError
from steplift.base.output import write_text
from steplift.ontology import shacl
from steplift.ontology.owl.core import own_prefix
from steplift.rdf.formats.documents import format_of
from steplift.step.catalog import named
from steplift.step.express.schema import Schema


def shapes(schema: Paths | None = None, output: PathLike | None = None) -> str:
    """The SHACL shapes of a schema, as Turtle; they are also written to `output`, if that is given.

    `schema` is EXPRESS files or folders, the name of a built-in or added schema, or ``fact``; the
    default is ``steplift_arm``.
    """
    names = local_paths(schema)
    protect_inputs(output, schema=names)
    if output is not None and format_of(output) not in (None, "ttl", "trig"):
        raise StepliftError("shapes are written as Turtle; end the name in .ttl", os.fspath(output))
    text = shacl.fact_shapes() if own_prefix(names) == "fact" else shacl.shapes_text(_schema(names))
    if output is not None:
        write_text(output, text)
    return text


def shapes_coverage(schema: Paths | None = None) -> shacl.Coverage:
    """How many of a schema's rules SHACL carries, and which it leaves to the evaluator."""
    return shacl.coverage(_schema(local_paths(schema)))


def _schema(names: tuple[str, ...]) -> Schema:
    if own_prefix(names):
        cause = "this is not an EXPRESS schema, so it has no rules to convert or count"
        raise StepliftError(f"{cause}; `steplift shapes fact` writes the facts' shapes", names[0])
    return named(names)
