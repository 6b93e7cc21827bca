from typing import Annotated, Any

import typer

from steplift.cli import options


@options.reading()
def command(
    sources: options.Sources,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="How long the reasoner may run.")
    ] = 300,
    output: options.Output = None,
    **reading: Any,
) -> None:
    """Check the data against the ontology, and infer classes.

    This runs the HermiT reasoner, which needs Java.
    """
    from steplift.api.arguments import protect_inputs
    from steplift.api.reason import reason
    from steplift.base.output import write_text

    protect_inputs(output, sources, reading["schema"])
    verdict = reason(sources, timeout=timeout, **reading)
    write_text(output, str(verdict))
    if not verdict.consistent:
        raise typer.Exit(1)
