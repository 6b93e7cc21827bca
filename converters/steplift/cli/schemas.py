import sys
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from steplift.step.catalog.upkeep import SchemaInfo

app = typer.Typer(help="Add, list, check and remove your own schemas.", no_args_is_help=True)

_Paths = Annotated[
    list[str], typer.Argument(metavar="PATH...", help="EXPRESS and mapping files, or folders.")
]


def _summary(info: "SchemaInfo") -> str:
    if info.error:
        return f"{info.name}: does not compile"
    if info.name.lower().endswith(".map"):
        return f"{info.name}: mapping"
    return f"{info.name}: {info.entities} entities, {info.types} types, {info.rules} rules"


@app.command("add")
def add(
    paths: _Paths,
    keep_going: Annotated[
        bool, typer.Option("--keep-going", help="Leave out the files with errors; add the rest.")
    ] = False,
) -> None:
    """Keep copies of schemas, for the STEP files that name them."""
    from steplift.api.schemas import schemas_add

    for info in schemas_add(paths, keep_going=keep_going):
        if not info.error:
            print(f"added {_summary(info)}")


@app.command("list")
def list_() -> None:
    """List the built-in schemas and those that you added."""
    from steplift.api.schemas import schemas_list

    for info in schemas_list():
        print(f"{_summary(info)} ({info.path or 'built in'})")


@app.command("check")
def check(paths: _Paths) -> None:
    """Compile schemas and mappings, and report on each."""
    from steplift.api.schemas import schemas_check

    infos = schemas_check(paths)
    for info in infos:
        print(f"{_summary(info)} ({info.path})", flush=True)
        for warning in info.warnings:
            print(f"warning: {warning}", file=sys.stderr)
        if info.error:
            print(f"error: {info.error}", file=sys.stderr)
    if any(info.error for info in infos):
        raise typer.Exit(2)


@app.command("remove")
def remove(
    name: Annotated[str, typer.Argument(metavar="NAME", help="As `schemas list` shows it.")],
) -> None:
    """Remove a schema or a mapping that you added."""
    from steplift.api.schemas import schemas_remove

    schemas_remove(name)
