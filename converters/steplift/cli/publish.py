import sys
from typing import Annotated

import typer

from steplift.cli.options import Encoding, KeepGoing, NoGeometry, NoMap, Schema, Sources
from steplift.cli.site_options import License, Title, tidy_on_signals


def command(
    sources: Sources,
    output: Annotated[
        str,
        typer.Option(
            "-o", "--output", metavar="DIR", help="A new folder, or a site published before."
        ),
    ],
    base: Annotated[str, typer.Option(metavar="IRI", help="The address that the site will have.")],
    title: Title = None,
    license: License = None,
    schema: Schema = None,
    encoding: Encoding = None,
    no_map: NoMap = False,
    no_geometry: NoGeometry = False,
    keep_going: KeepGoing = False,
) -> None:
    """Write linked data as a static site."""
    from steplift.api.publish import publish

    with tidy_on_signals():
        pages = publish(
            sources,
            output,
            base=base,
            title=title,
            license=license,
            schema=schema,
            encoding=encoding,
            map=not no_map,
            geometry=not no_geometry,
            keep_going=keep_going,
        )
    print(f"Wrote {pages:,} pages to {output}.", file=sys.stderr)
