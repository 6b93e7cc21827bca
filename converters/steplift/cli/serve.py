import sys
from typing import Annotated, Any

import typer

from steplift.cli import options
from steplift.cli.site_options import License, Title, tidy_on_signals
from steplift.views.web.settings import Limits

_DEFAULT = Limits()


@options.reading("no_geometry")
def command(
    sources: options.Sources,
    port: Annotated[int, typer.Option(metavar="N", help="0 is any free port.")] = 8000,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="The address to listen on.")
    ] = "127.0.0.1",
    base: Annotated[
        str | None, typer.Option(metavar="IRI", help="The server's public address, behind a proxy.")
    ] = None,
    title: Title = None,
    license: License = None,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="Stop a query that takes longer.")
    ] = _DEFAULT.timeout,
    max_rows: Annotated[
        int, typer.Option(metavar="N", help="Cut a result with more rows or triples, and say so.")
    ] = _DEFAULT.max_rows,
    max_query_size: Annotated[
        int, typer.Option(metavar="BYTES", help="Refuse a longer query.")
    ] = _DEFAULT.max_query_size,
    max_memory: Annotated[
        int, typer.Option(metavar="MIB", help="Stop a query that needs more memory.")
    ] = _DEFAULT.max_memory,
    workers: Annotated[
        int, typer.Option(metavar="N", help="How many queries run at once.")
    ] = _DEFAULT.workers,
    watch: Annotated[
        bool, typer.Option("--watch", help="Read the sources again when they have changed.")
    ] = False,
    **reading: Any,
) -> None:
    """Serve reports, linked data and a read-only SPARQL endpoint."""
    from steplift.api.serve import serve

    with (
        tidy_on_signals(),
        serve(
            sources,
            port=port,
            host=host,
            base=base,
            title=title,
            license=license,
            timeout=timeout,
            max_rows=max_rows,
            max_query_size=max_query_size,
            max_memory=max_memory,
            workers=workers,
            watch=watch,
            **reading,
        ) as server,
    ):
        print(f"Serving {server.url} with SPARQL at /sparql; Ctrl-C stops it.", file=sys.stderr)
        server.wait()
