from typing import Annotated

import typer

from steplift.cli import options


def command(
    files: Annotated[
        list[str], typer.Argument(metavar="FILE...", help="Part 21 files, or folders of them.")
    ],
    output: options.Output = None,
    format: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="<ttl|nt|nq|trig|jsonld|xml>",
            help="By default as -o's extension says, else ttl.",
        ),
    ] = None,
    base: options.Base = None,
    schema: options.Schema = None,
    encoding: options.Encoding = None,
    no_map: options.NoMap = False,
    no_geometry: Annotated[
        bool, typer.Option("--no-geometry", help="Leave out shape data, and say how much.")
    ] = False,
    derive: Annotated[
        bool, typer.Option("--derive", help="Also compute and write DERIVE attributes.")
    ] = False,
    keep_going: options.KeepGoing = False,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
) -> None:
    """Convert Part 21 files to RDF."""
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
        keep_going=keep_going,
        jobs=jobs,
        scheduler=scheduler,
    )
