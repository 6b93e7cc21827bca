from typing import Annotated

import typer

from steplift.cli.options import Encoding, KeepGoing, NoMap, Output, Schema, Sources


def command(
    sources: Sources,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="How long the reasoner may run.")
    ] = 300,
    output: Output = None,
    schema: Schema = None,
    encoding: Encoding = None,
    no_map: NoMap = False,
    keep_going: KeepGoing = False,
) -> None:
    """Check consistency with the ontology, and infer classes (HermiT; needs Java)."""
    from steplift.api.arguments import spare
    from steplift.api.reason import reason
    from steplift.base.output import write_text

    spare(output, sources, schema)
    verdict = reason(
        sources,
        schema=schema,
        encoding=encoding,
        map=not no_map,
        keep_going=keep_going,
        timeout=timeout,
    )
    write_text(output, str(verdict))
    if not verdict.consistent:
        raise typer.Exit(1)
