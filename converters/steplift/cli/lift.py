from typing import Annotated, Any

import typer

from steplift.cli import options


@options.reading("no_geometry", "base", "jobs", "scheduler")
def command(
    files: Annotated[
        list[str],
        typer.Argument(metavar="FILE...", help="STEP files, spreadsheets, or folders of them."),
    ],
    output: options.Output = None,
    format: options.RdfFormat = None,
    derive: Annotated[
        bool, typer.Option("--derive", help="Also compute and write DERIVE attributes.")
    ] = False,
    no_facts: Annotated[
        bool, typer.Option("--no-facts", help="Leave out the facts merged from all the files.")
    ] = False,
    **reading: Any,
) -> None:
    """Convert STEP files and spreadsheets to RDF."""
    from steplift.api.lift import lift

    lift(files, output or "-", format=format, derive=derive, facts=not no_facts, **reading)
