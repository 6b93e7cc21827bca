"""The twin of ``steplift query``."""

import os
from collections.abc import Mapping

from steplift.api.arguments import PathLike, Paths, as_names, reading_options
from steplift.base.errors import StepliftError
from steplift.base.progress import progress
from steplift.base.text import read_text
from steplift.queries.checking import check
from steplift.store.graph import Answer
from steplift.store.opening import open_graph


def query(
    sources: Paths,
    query: str | None = None,
    *,
    file: PathLike | None = None,
    name: str | None = None,
    params: Mapping[str, object] | None = None,
    schema: Paths | None = None,
    encoding: str | None = None,
    map: bool = True,
    base: str | None = None,
) -> Answer:
    """Ask a SPARQL query: its text, a file with it, or the name of a built-in one.

    A SELECT gives a table, with `variables` and `rows` of pyoxigraph terms; an ASK gives a bool;
    a CONSTRUCT or DESCRIBE gives a list of triples.
    """
    # Checked before the sources are read, which may take long.
    text, origin = query_text(query, file, name, params)
    options = reading_options(schema, encoding, map)
    with open_graph(as_names(sources), options, base) as graph, progress(label="querying"):
        return graph.run_named(text, name) if name else graph.run(text, origin)


def query_text(
    query: str | None, file: PathLike | None, name: str | None, params: Mapping[str, object] | None
) -> tuple[str, str | None]:
    """The checked text of the one query given, and its name for messages."""
    if [query, file, name].count(None) != 2:
        raise StepliftError("give one query: its text (-q), its file (-f) or its name (--name)")
    if params and name is None:
        raise StepliftError("only a named query takes parameters")
    origin = None
    if name is not None:
        from steplift.queries.named import named_query

        query, origin = named_query(name).bind(params), name
    elif file is not None:
        query, origin = read_text(file), os.fspath(file)
    text = (query or "").strip("\ufeff\x1a")
    check(text, origin)
    return text, origin
