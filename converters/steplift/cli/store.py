from collections.abc import Iterable
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from steplift.cli import options

if TYPE_CHECKING:
    from steplift.sources.files import FileRecord

app = typer.Typer(help="List or remove a store's files.", no_args_is_help=True)

Store = Annotated[
    str, typer.Argument(metavar="DIR|URL", help="A store's folder, or an endpoint's URL.")
]


class ListFormat(StrEnum):
    table = "table"
    json = "json"


def show_changes(changes: Iterable[tuple[str, "FileRecord"]]) -> None:
    """Print a line for each file, with what the store did with it."""
    from steplift.base.display import inert
    from steplift.base.output import write_text

    lines = (
        f"{action:9}  {file.key}  {inert(file.name)} ({file.triples:,} triples)\n"
        for action, file in changes
    )
    write_text(None, "".join(lines))


@app.command("list")
def list_(
    store: Store,
    format: Annotated[ListFormat, typer.Option(help="json gives every field.")] = ListFormat.table,
) -> None:
    """Show the files in a store, with each path that they were loaded from."""
    import json

    from steplift.api.store import store_list
    from steplift.base.display import aligned
    from steplift.base.output import write_text

    files = store_list(store, copies=True)
    if format is ListFormat.json:
        by_graph: dict[str, dict[str, Any]] = {}
        for file in files:
            entry = by_graph.setdefault(file.graph, {"id": file.key, **file._asdict(), "paths": []})
            entry["paths"].append(file.path)
        entries = list(by_graph.values())
        write_text(None, json.dumps(entries, indent=2, ensure_ascii=False) + "\n")
    else:
        rows = [(file.key, file.loaded or "", f"{file.triples:,}", file.path) for file in files]
        write_text(None, aligned(("id", "loaded", "triples", "path"), rows))


@app.command()
def remove(
    store: Store,
    files: Annotated[
        list[str], typer.Argument(metavar="FILE...", help="Each a path, a name, an id or a graph.")
    ],
    graph_store: options.GraphStore = None,
) -> None:
    """Remove files from a store, all in one step."""
    from steplift.api.store import store_remove
    from steplift.base.interrupt import interruptible

    with interruptible():
        removed = store_remove(store, files, graph_store=graph_store)
    show_changes(("removed", file) for file in removed)
