from typing import Annotated

import typer


def command(
    rdf: Annotated[str, typer.Argument(metavar="RDF", help="RDF from `lift`, edited or not.")],
    output: Annotated[
        str | None,
        typer.Option(
            "-o",
            "--output",
            metavar="PATH",
            help="Write here, not to standard output. For a graph of several files, a folder.",
        ),
    ] = None,
    schema: Annotated[
        list[str] | None,
        typer.Option(
            "--schema",
            metavar="PATH",
            help="The EXPRESS schema. Needed if you added instances of entities new to the file.",
        ),
    ] = None,
) -> None:
    """Convert RDF from `lift` back to a STEP file (Part 21, not XML)."""
    from steplift.api.lower import lower

    lower(rdf, output or "-", schema=schema)
