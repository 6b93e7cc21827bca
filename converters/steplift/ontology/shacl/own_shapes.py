"""``validate --shapes``: the user's own shapes, on all the files as one graph."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence

import pyoxigraph
import rdflib
from rdflib import OWL, RDF, RDFS, SH
from rdflib.term import Node

from steplift import vocabulary
from steplift.base.errors import StepliftError, StepliftWarning, warn
from steplift.ontology.shacl.places import Place, Places
from steplift.ontology.shacl.running import Result, run, shapes_graph
from steplift.rdf.formats.reading import read_quads
from steplift.rdf.lifting.graphs import to_store
from steplift.rdf.lifting.lifter import LiftOptions
from steplift.step.exchange import Exchange
from steplift.step.validation.report import Finding

_TARGETS = (SH.targetClass, SH.targetNode, SH.targetSubjectsOf, SH.targetObjectsOf)
_NOT_RUN = {
    SH.js: "SHACL-JS",
    SH.jsFunctionName: "SHACL-JS",
    SH.rule: "sh:rule",
    SH.target: "sh:target",
    SH.expression: "sh:expression",
}
_DERIVED_FROM = pyoxigraph.NamedNode(vocabulary.PROV + "wasDerivedFrom")


def check_user_shapes(
    exchanges: Sequence[Exchange],
    paths: Sequence[str],
    base: str | None = None,
    more: Sequence[str] = (),
) -> list[Finding]:
    """`more` are N-Triples for the same graph: those of tables, and the facts."""
    shapes = rdflib.Graph()
    for path in paths:
        shapes += _read(path)
    store = pyoxigraph.Store()
    store.load("".join(more), pyoxigraph.RdfFormat.N_TRIPLES, lenient=True)
    with warnings.catch_warnings():
        # What does not fit the schema is in the report already.
        warnings.simplefilter("ignore", StepliftWarning)
        for exchange in exchanges:
            to_store(exchange, LiftOptions(base=base), store=store)
    models = (model for exchange in exchanges for model in exchange if model)
    places = Places((model.population for model in models), base)
    results = run(store, shapes, ", ".join(paths))
    findings = [_finding(result, shapes, _place(result.focus, places, store)) for result in results]
    return sorted(findings, key=lambda finding: (finding.file or "", finding.instance or 0))


def _read(path: str) -> rdflib.Graph:
    graph = shapes_graph(read_quads(path))
    for feature in dict.fromkeys(name for p, name in _NOT_RUN.items() if (None, p, None) in graph):
        raise StepliftError(f"{feature} is not run: use SHACL Core or SHACL-SPARQL", path)
    for imported in sorted(graph.objects(None, OWL.imports), key=str):
        warn(f"owl:imports <{imported}> is not followed; give that file with --shapes too", path)
    targeted = any((None, target, None) in graph for target in _TARGETS)
    if not targeted and (None, RDF.type, RDFS.Class) not in graph:
        warn("no shape in this file has a target, so by itself it checks nothing", path)
    return graph


def _place(focus: Node, places: Places, store: pyoxigraph.Store) -> Place | None:
    """The instance itself, the one that a value is a part of, or the one that a stay comes from."""
    if isinstance(focus, rdflib.Literal):
        return None
    make = pyoxigraph.BlankNode if isinstance(focus, rdflib.BNode) else pyoxigraph.NamedNode
    try:
        node: object = make(str(focus))
    except ValueError:
        return None
    while isinstance(node, pyoxigraph.BlankNode):
        node = next((quad.subject for quad in store.quads_for_pattern(None, None, node)), None)
    if not isinstance(node, pyoxigraph.NamedNode):
        return None
    origins = (quad.object for quad in store.quads_for_pattern(node, _DERIVED_FROM, None))
    names = (
        origin.value for origin in (node, *origins) if isinstance(origin, pyoxigraph.NamedNode)
    )
    return next(filter(None, map(places.find, names)), None)


def _finding(result: Result, shapes: rdflib.Graph, place: Place | None) -> Finding:
    named = isinstance(result.shape, rdflib.URIRef)
    name = re.split(r"[#/:]", str(result.shape))[-1] if named else "shape"
    message = result.message or f"it breaks a {result.component}"
    if result.value is not None and result.value != result.focus:
        value = "a blank node" if isinstance(result.value, rdflib.BNode) else result.value.n3()
        message += f" (the value is {value})"
    if place is None and not isinstance(result.focus, rdflib.BNode):
        message = f"{result.focus.n3()}: {message}"
    return Finding(
        "warning" if result.severity in (str(SH.Warning), str(SH.Info)) else "violation",
        "where",
        str(shapes.value(result.shape, RDFS.label) or name),
        place.file if place else None,
        place.number if place else None,
        place.instance.line if place else None,
        message,
        str(result.focus) if isinstance(result.focus, rdflib.URIRef) else None,
        str(result.shape) if named else None,
        result.path,
        result.component,
        shacl_severity=result.severity,
    )
