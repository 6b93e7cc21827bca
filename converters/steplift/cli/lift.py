from typing import Annotated

import typer

from steplift.cli import options


def command(
    files: Annotated[
        list[str],
        typer.Argument(metavar="FILE...", help="Part 21 files, tables, or folders of them."),
    ],
    output: options.Output = None,
    format: options.RdfFormat = None,
    base: options.Base = None,
    schema: options.Schema = None,
    encoding: options.Encoding = None,
    no_map: options.NoMap = False,
    no_geometry: options.NoGeometry = False,
    derive: Annotated[
        bool, typer.Option("--derive", help="Also compute and write DERIVE attributes.")
    ] = False,
    no_facts: Annotated[
        bool, typer.Option("--no-facts", help="Leave out what follows from the files together.")
    ] = False,
    keep_going: options.KeepGoing = False,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
) -> None:
    """Convert Part 21 files and tables to RDF."""
    from steplift.api.lift import lift

    lift(
        files,
        output or "-",
        format=format,
        base=base,
        schema=schema,
        encoding=encoding,
        map=not no_map,
        geometry=not no_geometry,
        derive=derive,
        facts=not no_facts,
        keep_going=keep_going,
        jobs=jobs,
        scheduler=scheduler,
    )
