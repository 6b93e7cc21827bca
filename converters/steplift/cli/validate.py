"""``steplift validate``"""

import sys
from enum import StrEnum
from typing import Annotated

import typer

from steplift.cli import options


class Format(StrEnum):
    text = "text"
    json = "json"
    ttl = "ttl"
    html = "html"


class Engine(StrEnum):
    native = "native"
    pyshacl = "pyshacl"


def command(
    sources: options.Sources,
    format: Annotated[
        Format | None, typer.Option(help="By default as -o's extension says, else text.")
    ] = None,
    output: options.Output = None,
    engine: Annotated[
        Engine, typer.Option(help="Our own evaluator, or pySHACL on the generated shapes.")
    ] = Engine.native,
    shapes: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE", help="Also check these SHACL shapes. May be repeated."),
    ] = None,
    schema: options.Schema = None,
    encoding: options.Encoding = None,
    no_map: options.NoMap = False,
    base: options.Base = None,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
) -> None:
    """Check files against every rule of their schemas.

    Exit status: 0 conforms, 1 violations, 2 unusable input or call.
    """
    from steplift.api.arguments import spare
    from steplift.api.validate import IncompleteValidation, validate
    from steplift.base.output import write_text

    spare(output, [*sources, *(shapes or ())], schema)
    extension = (output or "").rpartition(".")[2].lower()
    chosen = format or Format.__members__.get(extension, Format.text)
    try:
        report = validate(
            sources,
            schema=schema,
            encoding=encoding,
            map=not no_map,
            engine=engine.value,
            shapes=shapes,
            base=base,
            jobs=jobs,
            scheduler=scheduler,
        )
    except IncompleteValidation as error:
        if error.report.files:
            write_text(output, error.report.render(chosen.value))
        for message in dict.fromkeys(map(str, error.failures)):
            print(f"error: {message}", file=sys.stderr)
        raise typer.Exit(2) from None
    write_text(output, report.render(chosen.value))
    raise typer.Exit(0 if report.conforms else 1)
