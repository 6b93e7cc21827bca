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
            help="html gives documentation. Default: from the extension of -o, or else ttl.",
        ),
    ] = None,
) -> None:
    """Write a schema's OWL ontology, or its documentation.

    Give `fact` as the schema for steplift's own terms.
    """
    from steplift.api.onto import onto

    onto(schema, output or "-", format=format)
