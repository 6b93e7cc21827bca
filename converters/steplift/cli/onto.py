from typing import Annotated

import typer

from steplift.cli.options import Output, SchemaArgument


def command(
    schema: SchemaArgument = None,
    output: Output = None,
    format: Annotated[
        str | None,
        typer.Option(
            metavar="<ttl|nt|jsonld|xml|html>",
            help="html is a page of documentation. By default as -o's extension says, else ttl.",
        ),
    ] = None,
) -> None:
    """Write the OWL ontology of a schema, or of `fact`, or its documentation."""
    from steplift.api.onto import onto

    onto(schema, output or "-", format=format)
