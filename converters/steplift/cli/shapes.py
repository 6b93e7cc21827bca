import json
from typing import Annotated

import typer

from steplift.cli.options import Output, SchemaArgument


def command(
    schema: SchemaArgument = None,
    output: Output = None,
    coverage: Annotated[
        bool, typer.Option("--coverage", help="Count the rules by how they are checked, as JSON.")
    ] = False,
) -> None:
    """Write a schema's rules as SHACL shapes.

    Give `fact` as the schema for the shapes of steplift's own terms.
    """
    from steplift.api.arguments import protect_inputs
    from steplift.api.shapes import shapes, shapes_coverage
    from steplift.base.output import write_text

    if coverage:
        protect_inputs(output, schema=schema)
        write_text(output, json.dumps(shapes_coverage(schema), indent=2) + "\n")
    else:
        shapes(schema, output or "-")
