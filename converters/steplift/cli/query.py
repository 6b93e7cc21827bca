"""``steplift query``"""

from enum import StrEnum
from typing import Annotated

import typer

from steplift.base.errors import StepliftError
from steplift.cli import options


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


def _list(wanted: bool) -> None:
    if not wanted:
        return
    from steplift.base.output import write_text
    from steplift.queries.named import named_queries

    lines = []
    for named in named_queries().values():
        lines += [named.name, f"    {named.summary}"]
        for name, kind, default, help in named.parameters:
            usual = "" if default is None else f" [default: {default}]"
            lines.append(f"    --param {name}=<{kind}>  {help}{usual}")
    write_text(None, "".join(line + "\n" for line in lines))
    raise typer.Exit


def _parameters(pairs: list[str]) -> dict[str, str]:
    values: dict[str, str] = {}
    for name, equals, value in (pair.partition("=") for pair in pairs):
        if not equals:
            raise StepliftError(f"--param takes NAME=VALUE, not {name!r}")
        if name in values:
            raise StepliftError(f"the parameter {name} is given twice")
        values[name] = value
    return values


def command(
    sources: options.Sources,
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
    format: Annotated[
        Format | None,
        typer.Option(
            help="By default as -o's extension says, else table. csv and json are the W3C formats."
            " Triples are always Turtle."
        ),
    ] = None,
    output: options.Output = None,
    schema: options.Schema = None,
    encoding: options.Encoding = None,
    no_map: options.NoMap = False,
    base: options.Base = None,
) -> None:
    """Ask a SPARQL query.

    The usual prefixes are predeclared, and the default graph is the union of the files' graphs.
    """
    from steplift.api.arguments import spare
    from steplift.api.query import query
    from steplift.base.interrupt import interruptible
    from steplift.base.output import write_text
    from steplift.store.answers import render

    spare(output, [*sources, *([file] if file else [])], schema)
    params = _parameters(param or [])
    with interruptible():
        answer = query(
            sources,
            text,
            file=file,
            name=name,
            params=params,
            schema=schema,
            encoding=encoding,
            map=not no_map,
            base=base,
        )
    extension = (output or "").rpartition(".")[2].lower()
    write_text(output, render(answer, format or Format.__members__.get(extension, Format.table)))
