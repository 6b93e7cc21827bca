from enum import StrEnum
from typing import Annotated

import typer

from steplift.cli.options import Encoding, Jobs, NoMap, Output, Scheduler, Schema, Sources


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


def command(
    sources: Sources,
    at: Annotated[
        str | None,
        typer.Option(
            metavar="WHEN",
            help="Only the stays that include this date or time (UTC unless zoned), or `now`.",
        ),
    ] = None,
    asset: Annotated[str | None, typer.Option(metavar="ID", help="Only this asset.")] = None,
    slot: Annotated[str | None, typer.Option(metavar="ID", help="Only this slot.")] = None,
    item: Annotated[str | None, typer.Option(metavar="ID", help="Only this item.")] = None,
    format: Annotated[
        Format | None, typer.Option(help="By default as -o's extension says, else table.")
    ] = None,
    output: Output = None,
    plot: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Also save the timeline, as .png, .svg or .pdf."),
    ] = None,
    schema: Schema = None,
    encoding: Encoding = None,
    no_map: NoMap = False,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
) -> None:
    """Show what was in which slot, and when."""
    from steplift.api.arguments import spare
    from steplift.api.history import history
    from steplift.base.output import write_text
    from steplift.facts.formats import FORMATS, render

    spare(output, sources, schema)
    stays = history(
        sources,
        at=at,
        asset=asset,
        slot=slot,
        item=item,
        schema=schema,
        encoding=encoding,
        map=not no_map,
        jobs=jobs,
        scheduler=scheduler,
        plot=plot,
    )
    extension = (output or "").rpartition(".")[2].lower()
    write_text(output, render(stays, format or (extension if extension in FORMATS else "table")))
