"""The arguments and options that several commands share."""

from typing import Annotated

import typer

_SOURCES = typer.Argument(
    metavar="SOURCE...",
    help="Part 21 files, tables, RDF files, folders, a store's folder or an endpoint's URL.",
)
Sources = Annotated[list[str], _SOURCES]
OptionalSources = Annotated[list[str] | None, _SOURCES]
Schema = Annotated[
    list[str] | None,
    typer.Option(
        "--schema",
        metavar="PATH",
        help="An EXPRESS or mapping file, or a folder of them. May be repeated.",
    ),
]
Encoding = Annotated[
    str | None,
    typer.Option(
        "--encoding",
        metavar="NAME",
        help="The encoding of a table or of raw bytes, such as cp1251.",
    ),
]
Base = Annotated[
    str | None,
    typer.Option("--base", metavar="IRI", help="Start instances' IRIs with this, not a URN."),
]
NoMap = Annotated[bool, typer.Option("--no-map", help="Do not map MIM files to the ARM.")]
NoGeometry = Annotated[bool, typer.Option("--no-geometry", help="Leave out shape data.")]
KeepGoing = Annotated[
    bool, typer.Option("--keep-going", help="Skip bad instances and rows, and list them.")
]
Output = Annotated[
    str | None,
    typer.Option("-o", "--output", metavar="FILE", help="Write here, not to standard output."),
]
RdfFormat = Annotated[
    str | None,
    typer.Option(
        "--format",
        metavar="<ttl|nt|nq|trig|jsonld|xml>",
        help="By default as -o's extension says, else ttl.",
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
Jobs = Annotated[
    int,
    typer.Option(
        "--jobs",
        "-j",
        metavar="N",
        min=0,
        help="Read files in N processes; 0 uses every processor.",
    ),
]
Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Read files on this Dask cluster."),
]
GraphStore = Annotated[
    str | None,
    typer.Option(
        "--graph-store",
        metavar="URL",
        help="The server's Graph Store Protocol address, if it does not follow from its URL.",
    ),
]
