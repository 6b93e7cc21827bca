"""The arguments and options that several commands share."""

from collections.abc import Callable
from functools import wraps
from inspect import Parameter, Signature, signature
from typing import Annotated, Any

import typer

_SOURCES = typer.Argument(
    metavar="SOURCE...",
    help="Workbooks, CSV, STEP or RDF files, folders, a store, or a SPARQL server's URL.",
)
Sources = Annotated[list[str], _SOURCES]
OptionalSources = Annotated[list[str] | None, _SOURCES]
_SHARED: dict[str, tuple[Any, Any, object]] = {
    "schema": (
        list[str] | None,
        typer.Option(
            "--schema",
            metavar="PATH",
            help="An EXPRESS or mapping file, or a folder of them. May be repeated.",
        ),
        None,
    ),
    "encoding": (
        str | None,
        typer.Option(
            metavar="NAME", help="The text encoding of the CSV or STEP files, such as cp1251."
        ),
        None,
    ),
    "no_map": (
        bool,
        typer.Option("--no-map", help="Do not map MIM (CAD) files to ARM terms."),
        False,
    ),
    "no_geometry": (bool, typer.Option("--no-geometry", help="Leave out shape data."), False),
    "keep_going": (
        bool,
        typer.Option("--keep-going", help="Skip bad instances and rows, and list them."),
        False,
    ),
    "base": (
        str | None,
        typer.Option(metavar="IRI", help="Start instances' IRIs with this, not a URN."),
        None,
    ),
    "jobs": (
        int,
        typer.Option(
            "--jobs",
            "-j",
            metavar="N",
            min=0,
            help="Read files in N processes; 0 uses every processor.",
        ),
        1,
    ),
    "scheduler": (
        str | None,
        typer.Option(metavar="ADDRESS", help="Read files on this Dask cluster."),
        None,
    ),
}
"""The type, the option and the default of each option that says how SOURCEs are read."""

Command = Callable[..., None]


def reading(*more: str) -> Callable[[Command], Command]:
    """Give a command the usual options for reading SOURCEs, and `more` of them.

    The command gets them as keyword arguments, named as in its public Python function.
    """
    wanted = ("schema", "encoding", "no_map", "keep_going", *more)

    def decorate(command: Command) -> Command:
        @wraps(command)
        def run(**given: Any) -> None:
            flags = {name[3:]: not given.pop(name) for name in wanted if name.startswith("no_")}
            command(**given, **flags)

        *own, _ = signature(command).parameters.values()
        own += [
            Parameter(
                name, Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[type_, option]
            )
            for name, (type_, option, default) in _SHARED.items()
            if name in wanted
        ]
        vars(run)["__signature__"] = Signature(own)
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in own}
        return run

    return decorate


Output = Annotated[
    str | None,
    typer.Option("-o", "--output", metavar="FILE", help="Write here, not to standard output."),
]
RdfFormat = Annotated[
    str | None,
    typer.Option(
        "--format",
        metavar="<ttl|nt|nq|trig|jsonld|xml>",
        help="Default: from the extension of -o, or else ttl.",
    ),
]
SchemaArgument = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[SCHEMA]...",
        help="EXPRESS files or folders, or the name of a built-in or added schema."
        " The default is steplift_arm.",
    ),
]
GraphStore = Annotated[
    str | None,
    typer.Option(
        "--graph-store",
        metavar="URL",
        help="The server's Graph Store Protocol address, if steplift cannot work it out.",
    ),
]
