import sys
from typing import Annotated

import typer

from steplift.cli import options
from steplift.cli.answering import TableFormat, chosen_format, write_answer


def command(
    sources: Annotated[
        list[str],
        typer.Argument(metavar="SOURCE...", help="Workbooks, CSV files, or folders of them."),
    ],
    write: Annotated[
        bool,
        typer.Option("--write", help="Save a steplift.toml to edit, in each folder that has none."),
    ] = False,
    format: Annotated[
        TableFormat | None, typer.Option(help="Default: from the extension of -o, or else table.")
    ] = None,
    output: options.Output = None,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="The encoding of a table, such as cp1251.")
    ] = None,
) -> None:
    """Show how steplift reads each column of your spreadsheets."""
    from steplift.api.arguments import protect_inputs
    from steplift.api.inspect import inspect
    from steplift.base.display import inert
    from steplift.base.spreadsheet import workbook
    from steplift.tables.inspection import InspectedColumn
    from steplift.views.history_formats import render_rows

    chosen, heads = chosen_format(format, output, TableFormat.table), InspectedColumn._fields
    protect_inputs(output, sources)
    rows = inspect(sources, encoding=encoding, write=write)
    write_answer(
        output,
        chosen,
        lambda name: render_rows(heads, rows, name),
        lambda: workbook({"Columns": (heads, rows)}),
    )
    for summary in (*rows.summaries, *(f"saved {path}" for path in rows.written)):
        print(*map(inert, summary.split("\n")), sep="\n", file=sys.stderr)
