"""Running pySHACL on a store, with no access to the network, and reading its report."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple, cast

import pyoxigraph
import pyshacl
import rdflib
from pyshacl.graph_abstraction import DataGraph
from rdflib import SH
from rdflib.term import Node

from steplift.base.errors import StepliftError
from steplift.rdf.sparql import checking
from steplift.vocabulary import XSD


class Result(NamedTuple):
    """One sh:ValidationResult."""

    focus: Node
    shape: Node
    """The shape at fault or, if that has no name, the nearest named shape that it is a part of."""
    component: str
    """The local name of one of SHACL's, or else an IRI."""
    severity: str
    message: str
    path: str | None
    value: Node | None


def shapes_graph(quads: Iterable[pyoxigraph.Quad]) -> rdflib.Graph:
    graph = rdflib.Graph()
    for quad in quads:
        graph.add((_node(quad.subject), _node(quad.predicate), _node(quad.object)))
    return graph


def _node(term: object) -> Node:
    """A pyoxigraph term as an rdflib term."""
    if isinstance(term, pyoxigraph.NamedNode):
        return rdflib.URIRef(term.value)
    if isinstance(term, pyoxigraph.BlankNode):
        return rdflib.BNode(term.value)
    if not isinstance(term, pyoxigraph.Literal):
        raise StepliftError("a shape cannot contain a triple term")
    plain = term.language or term.datatype.value == XSD + "string"
    return rdflib.Literal(term.value, term.language, None if plain else term.datatype.value)


@contextmanager
def _quiet() -> Iterator[None]:
    """Turn off logging, since pySHACL logs to standard error what it also raises or returns."""
    before = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        yield
    finally:
        logging.disable(before)


def _sealed(store: pyoxigraph.Store, file: str | None) -> DataGraph:
    """The store, refusing any query that would call a SERVICE.

    pySHACL's own test is a regular expression, and comes before it puts in the prefixes.
    """
    graph: Any = DataGraph.from_oxigraph_store(store)
    query, objects = graph.query_oxigraph, graph.objects

    @cache
    def refuse_service(text: str) -> None:
        if re.search("service", text, re.IGNORECASE) or "\\u" in text.lower():
            checking.check(text, file)

    def checked(text: str, *arguments: Any, **options: Any) -> Any:
        refuse_service(text)
        return query(text, *arguments, **options)

    def objects_of(subject: Node, *arguments: Any, **options: Any) -> Any:
        # On Oxigraph, pySHACL fails where a path starts from a literal.
        return (
            () if isinstance(subject, rdflib.Literal) else objects(subject, *arguments, **options)
        )

    graph.query_oxigraph, graph.objects = checked, objects_of
    return cast(DataGraph, graph)


def run(store: pyoxigraph.Store, shapes: rdflib.Graph, file: str | None) -> list[Result]:
    """Validate the store with pySHACL and return the sorted results. Errors name `file`."""
    try:
        with _quiet():
            _, report, text = pyshacl.validate(
                _sealed(store, file),
                shacl_graph=shapes,
                do_owl_imports=False,
                advanced=False,
                js=False,
            )
    except (MemoryError, StepliftError):
        raise
    except Exception as error:
        # A faulty shape shows as whatever pySHACL, rdflib or Oxigraph happen to raise.
        cause = str(getattr(error, "message", None) or error or type(error).__name__)
        raise StepliftError(f"pySHACL cannot run the shapes: {_line(cause)}", file) from error
    if not isinstance(report, rdflib.Graph):
        raise StepliftError(f"pySHACL refuses the shapes: {_line(text)}", file)
    results = [_result(report, node, shapes) for node in report.objects(None, SH.result)]
    return sorted(results, key=lambda result: tuple(map(str, result)))


def _line(text: str) -> str:
    """The text on one line, cut to 500 characters."""
    return " ".join(text.split())[:500]


def _result(report: rdflib.Graph, node: Node, shapes: rdflib.Graph) -> Result:
    """Read one sh:ValidationResult from pySHACL's report."""
    focus, shape = report.value(node, SH.focusNode), report.value(node, SH.sourceShape)
    assert focus is not None and shape is not None
    seen = set()
    while isinstance(shape, rdflib.BNode) and shape not in seen:
        seen.add(shape)
        shape = min(shapes.subjects(SH.property, shape), key=str, default=shape)
    path = report.value(node, SH.resultPath)
    return Result(
        focus,
        shape,
        str(report.value(node, SH.sourceConstraintComponent)).removeprefix(str(SH)),
        str(report.value(node, SH.resultSeverity) or SH.Violation),
        min(map(str, report.objects(node, SH.resultMessage)), default=""),
        str(path) if isinstance(path, rdflib.URIRef) else None,
        report.value(node, SH.value),
    )
