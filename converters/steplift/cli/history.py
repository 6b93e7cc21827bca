from enum import StrEnum
from typing import Annotated, Any

import typer

from steplift.cli import options
from steplift.cli.answering import chosen_format, write_answer


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"
    xlsx = "xlsx"


@options.reading("jobs", "scheduler")
def command(
    sources: options.Sources,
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
    output: options.Output = None,
    plot: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Also save the timeline, as .png, .svg or .pdf."),
    ] = None,
    **reading: Any,
) -> None:
    """Show what was in which slot, and when."""
    from steplift.api.arguments import spare
    from steplift.api.history import history
    from steplift.views.history_formats import as_workbook, render

    chosen = chosen_format(format, output, Format.table)
    spare(output, sources, reading["schema"])
    stays = history(sources, at=at, asset=asset, slot=slot, item=item, plot=plot, **reading)
    write_answer(output, chosen, lambda name: render(stays, name), lambda: as_workbook(stays))
