import sys
from typing import Annotated, Any

import typer

from steplift.cli import options


@options.reading("no_geometry", "base", "jobs", "scheduler")
def command(
    sources: options.Sources,
    store: Annotated[
        str,
        typer.Option(metavar="DIR|URL", help="A store's folder (new or not), or a server's URL."),
    ],
    replace: Annotated[
        bool,
        typer.Option(
            "--replace",
            help="Replace earlier versions of these files, and list files that no longer exist.",
        ),
    ] = False,
    replacing: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FILE", help="Remove this stored file in the same step. May be repeated."
        ),
    ] = None,
    graph_store: options.GraphStore = None,
    **reading: Any,
) -> None:
    """Add files to a store, so that they need not be read again.

    The files are added in one step. A file that is already in the store is skipped. If a file
    cannot be read, the others are still loaded.
    """
    from steplift.api.load import IncompleteLoad, load
    from steplift.base.interrupt import interruptible
    from steplift.cli.store import show_changes

    try:
        with interruptible():
            changes = load(
                sources,
                store,
                replace=replace,
                replacing=replacing,
                graph_store=graph_store,
                **reading,
            )
    except IncompleteLoad as error:
        show_changes(error.changes)
        messages = list(dict.fromkeys(map(str, error.failures)))
        if error.changes or len(sources) > 1 or replacing:
            messages.append(error.summary)
        for message in messages:
            print(f"error: {message}", file=sys.stderr)
        raise typer.Exit(2) from None
    show_changes(changes)
