from typing import Annotated, Any

import typer

from steplift.base.errors import StepliftError
from steplift.cli import options
from steplift.cli.answering import TableFormat, chosen_format, write_answer


def _list(wanted: bool) -> None:
    """For --list: print each named query with its parameters, and exit."""
    if not wanted:
        return
    from steplift.base.output import write_text
    from steplift.queries.named import named_queries

    lines = []
    for named in named_queries().values():
        lines += [named.name, f"    {named.summary}"]
        for name, kind, default, help in named.parameters:
            usual = "" if default is None else f" [default: {default}]"
            lines.append(
                f"    --param {name}=<{'string' if kind == 'id' else kind}>  {help}{usual}"
            )
    write_text(None, "".join(line + "\n" for line in lines))
    raise typer.Exit


def _parameters(pairs: list[str]) -> dict[str, str]:
    values: dict[str, str] = {}
    for name, equals, value in (pair.partition("=") for pair in pairs):
        if not equals:
            raise StepliftError(f"--param takes NAME=VALUE, not {name!r}")
        if name in values:
            raise StepliftError(f"the parameter {name} is given twice. Give it only once")
        values[name] = value
    return values


@options.reading("no_geometry", "base")
def command(
    sources: options.OptionalSources = None,
    text: Annotated[
        str | None, typer.Option("-q", "--query", metavar="TEXT", help="The query itself.")
    ] = None,
    file: Annotated[
        str | None, typer.Option("-f", "--file", metavar="FILE", help="A file with the query.")
    ] = None,
    name: Annotated[
        str | None, typer.Option("--name", metavar="NAME", help="A built-in query; see --list.")
    ] = None,
    param: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="A named query's parameter. May be repeated."),
    ] = None,
    list_: Annotated[
        bool, typer.Option("--list", callback=_list, is_eager=True, help="Show the named queries.")
    ] = False,
    show: Annotated[
        bool, typer.Option("--show", help="Print the named query, complete, and do not run it.")
    ] = False,
    format: Annotated[
        TableFormat | None,
        typer.Option(
            help="Default: from the extension of -o, or else table."
            " csv and json are the W3C formats."
            " Triples are written as Turtle, except in xlsx."
        ),
    ] = None,
    output: options.Output = None,
    **reading: Any,
) -> None:
    """Run a built-in report, such as life remaining, or your SPARQL.

    --list shows the built-in queries. In SPARQL of your own, the usual prefixes are predeclared,
    and the default graph is the union of the files' graphs.
    """
    from steplift.api.arguments import protect_inputs
    from steplift.api.query import query
    from steplift.base.interrupt import interruptible
    from steplift.base.output import write_text
    from steplift.queries.formats import as_workbook, render, warn_of_formulas

    params = _parameters(param or [])
    protect_inputs(output, [*(sources or ()), *([file] if file else [])], reading["schema"])
    if show:
        from steplift.queries.named import named_query

        if name is None or text or file:
            raise StepliftError("--show prints a named query: give --name, and no other query")
        write_text(output, named_query(name).bound(params).complete)
        return
    if not sources:
        raise StepliftError("no SOURCE is given. Name the files, folder or store to query")
    chosen = chosen_format(format, output, TableFormat.table)
    with interruptible():
        answer = query(sources, text, file=file, name=name, params=params, **reading)
    if chosen == TableFormat.csv:
        warn_of_formulas(answer)
    write_answer(output, chosen, lambda name: render(answer, name), lambda: as_workbook(answer))
