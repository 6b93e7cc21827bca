from typing import Annotated

import typer

from steplift.cli.options import Output, SchemaArgument


def command(
    schema: SchemaArgument = None,
    output: Output = None,
    format: Annotated[
        str | None,
        typer.Option(metavar="ttl|xml|nt|jsonld", help="By default from the ending of -o, or ttl."),
    ] = None,
) -> None:
    """Write the OWL ontology of a schema."""
    from steplift.api.onto import onto

    onto(schema, output or "-", format=format)
