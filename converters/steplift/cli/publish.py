import sys
from typing import Annotated, Any

import typer

from steplift.cli import options
from steplift.cli.site_options import License, Title, tidy_on_signals


@options.reading("no_geometry")
def command(
    sources: options.Sources,
    output: Annotated[
        str,
        typer.Option(
            "-o", "--output", metavar="DIR", help="A new folder, or a site published before."
        ),
    ],
    base: Annotated[str, typer.Option(metavar="IRI", help="The address that the site will have.")],
    title: Title = None,
    license: License = None,
    **reading: Any,
) -> None:
    """Write the data as a static website, with linked data."""
    from steplift.api.publish import publish

    with tidy_on_signals():
        pages = publish(sources, output, base=base, title=title, license=license, **reading)
    print(f"Wrote {pages:,} pages to {output}.", file=sys.stderr)
