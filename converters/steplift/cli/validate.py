import sys
from enum import StrEnum
from functools import partial
from typing import Annotated, Any

import typer

from steplift.cli import options
from steplift.cli.answering import chosen_format, write_answer


class ReportFormat(StrEnum):
    text = "text"
    json = "json"
    ttl = "ttl"
    html = "html"
    xlsx = "xlsx"


class Engine(StrEnum):
    native = "native"
    pyshacl = "pyshacl"


@options.reading("base", "jobs", "scheduler")
def command(
    sources: options.Sources,
    format: Annotated[
        ReportFormat | None, typer.Option(help="Default: from the extension of -o, or else text.")
    ] = None,
    output: options.Output = None,
    engine: Annotated[
        Engine, typer.Option(help="steplift's evaluator, or pySHACL on the generated shapes.")
    ] = Engine.native,
    shapes: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE", help="Also check these SHACL shapes. May be repeated."),
    ] = None,
    **reading: Any,
) -> None:
    """Find conflicts and gaps in records, and broken STEP rules.

    Exit status: 0 no violations, 1 violations found, 2 bad input or a wrong command.
    """
    from steplift.api.arguments import protect_inputs
    from steplift.api.validate import IncompleteValidation, validate
    from steplift.step.validation.formats.xlsx import as_workbook

    protect_inputs(output, [*sources, *(shapes or ())], reading["schema"])
    chosen = chosen_format(format, output, ReportFormat.text)
    try:
        report = validate(sources, engine=engine.value, shapes=shapes, **reading)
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
