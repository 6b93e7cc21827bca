"""The Python function for ``steplift query``."""

import os
from collections.abc import Mapping
from functools import partial

from steplift.api.arguments import PathLike, Paths, as_names, local_path, reading_options
from steplift.base.errors import StepliftError
from steplift.base.progress import progress
from steplift.base.text import read_text
from steplift.collection.collection import Collection
from steplift.queries.analysis import analyse
from steplift.queries.asking import Question, ask, named_question
from steplift.rdf.results import Answer
from steplift.rdf.sparql.checking import check
from steplift.rdf.sparql.rewriting import each_graph_once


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
    geometry: bool = True,
    keep_going: bool = False,
    base: str | None = None,
) -> Answer:
    """Ask a SPARQL query: its text, a file with it, or the name of a built-in one.

    A SELECT gives a table, with `variables` and `rows` of pyoxigraph terms; an ASK gives a bool;
    a CONSTRUCT or DESCRIBE gives a list of triples.
    """
    # Checked before the sources are read, which may take long.
    asked = question(query, file, name, params)
    options = reading_options(schema, encoding, map, keep_going, geometry)
    with Collection(as_names(sources), options, base) as collection:
        collection.steadily(partial(collection.graph, asked.analysis.needs))
        with progress(label="querying"):
            return ask(collection, asked)


def question(
    query: str | None, file: PathLike | None, name: str | None, params: Mapping[str, object] | None
) -> Question:
    """Check the query that the arguments give: exactly one of its text, its file and its name."""
    if [query, file, name].count(None) != 2:
        raise StepliftError("give one query: its text (-q), its file (-f) or its name (--name)")
    if params and name is None:
        raise StepliftError("only a named query takes parameters. Give --name, or drop --param")
    if name is not None:
        from steplift.queries.named import named_query

        return named_question(named_query(name), params)
    origin = None if file is None else os.fspath(file)
    text = (read_text(local_path(file)) if file is not None else query or "").strip("\ufeff\x1a")
    check(text, origin)
    return Question(each_graph_once(text), origin, analyse(text))
