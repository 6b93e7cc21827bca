from typing import Annotated, Any

import typer

from steplift.cli import options
from steplift.cli.answering import TableFormat, chosen_format, write_answer


@options.reading("jobs", "scheduler")
def command(
    sources: options.Sources,
    at: Annotated[
        str | None,
        typer.Option(
            metavar="WHEN",
            help="Only what was installed at this date or time, such as 2024-03-01, '1 Mar 2024'"
            " or now. A time with no zone is in UTC.",
        ),
    ] = None,
    asset: Annotated[str | None, typer.Option(metavar="ID", help="Only this asset.")] = None,
    slot: Annotated[str | None, typer.Option(metavar="ID", help="Only this slot.")] = None,
    item: Annotated[str | None, typer.Option(metavar="ID", help="Only this item.")] = None,
    format: Annotated[
        TableFormat | None, typer.Option(help="Default: from the extension of -o, or else table.")
    ] = None,
    output: options.Output = None,
    plot: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Also save the timeline, as .png, .svg or .pdf."),
    ] = None,
    **reading: Any,
) -> None:
    """Show which item was installed in which slot, and when."""
    from steplift.api.arguments import protect_inputs
    from steplift.api.history import history
    from steplift.views.history_formats import as_workbook, render

    chosen = chosen_format(format, output, TableFormat.table)
    protect_inputs(output, sources, reading["schema"])
    stays = history(sources, at=at, asset=asset, slot=slot, item=item, plot=plot, **reading)
    write_answer(output, chosen, lambda name: render(stays, name), lambda: as_workbook(stays))
