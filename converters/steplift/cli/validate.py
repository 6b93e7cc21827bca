"""``steplift validate``"""

import sys
from enum import StrEnum
from functools import partial
from typing import Annotated

import typer

from steplift.cli import options
from steplift.cli.answering import chosen_format, write_answer


class Format(StrEnum):
    text = "text"
    json = "json"
    ttl = "ttl"
    html = "html"
    xlsx = "xlsx"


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
    keep_going: options.KeepGoing = False,
    base: options.Base = None,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
) -> None:
    """Check files against every rule of their schemas.

    Exit status: 0 conforms, 1 violations, 2 unusable input or call.
    """
    from steplift.api.arguments import spare
    from steplift.api.validate import IncompleteValidation, validate
    from steplift.step.validation.formats.xlsx import as_workbook

    spare(output, [*sources, *(shapes or ())], schema)
    chosen = chosen_format(format, output, Format.text)
    try:
        report = validate(
            sources,
            schema=schema,
            encoding=encoding,
            map=not no_map,
            keep_going=keep_going,
            engine=engine.value,
            shapes=shapes,
            base=base,
            jobs=jobs,
            scheduler=scheduler,
        )
    except IncompleteValidation as error:
        if error.report.files:
            write_answer(
                output, chosen.value, error.report.render, partial(as_workbook, error.report)
            )
        for message in dict.fromkeys(map(str, error.failures)):
            print(f"error: {message}", file=sys.stderr)
        raise typer.Exit(2) from None
    write_answer(output, chosen.value, report.render, partial(as_workbook, report))
    raise typer.Exit(0 if report.conforms else 1)
