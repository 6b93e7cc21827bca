from typing import Annotated

import typer


def command(
    rdf: Annotated[str, typer.Argument(metavar="RDF", help="A lifted graph, edited or not.")],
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
            help="EXPRESS for new instances of entities that the file did not have.",
        ),
    ] = None,
) -> None:
    """Convert lifted RDF back to Part 21. It does not write XML."""
    from steplift.api.lower import lower

    lower(rdf, output or "-", schema=schema)
