"""``validate --shapes``: the user's own shapes, on all the files as one graph."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

import pyoxigraph
import rdflib
from rdflib import OWL, RDF, RDFS, SH
from rdflib.term import Node

from steplift import vocabulary
from steplift.base.errors import StepliftError, warn
from steplift.ontology.shacl.places import InstancePlace, Places
from steplift.ontology.shacl.running import Result, run, shapes_graph
from steplift.rdf.formats.reading import read_quads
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
    graphs: Iterable[Iterable[bytes]], places: Sequence[Places], paths: Sequence[str]
) -> list[Finding]:
    """Run the user's shapes files, `paths`, on the union of `graphs`, and return the findings.

    `graphs` are the N-Triples of each file and of the facts.
    """
    shapes = rdflib.Graph()
    for path in paths:
        shapes += _read(path)
    store = pyoxigraph.Store()
    for blocks in graphs:
        store.load(b"".join(blocks), pyoxigraph.RdfFormat.N_TRIPLES, lenient=True)
    results = run(store, shapes, ", ".join(paths))
    findings = [_finding(result, shapes, _place(result.focus, places, store)) for result in results]
    return sorted(findings, key=lambda finding: (finding.file or "", finding.instance or 0))


def _read(path: str) -> rdflib.Graph:
    """Read a shapes file. Refuse features that are not run, and warn of imports or no targets."""
    graph = shapes_graph(read_quads(path))
    for feature in dict.fromkeys(name for p, name in _NOT_RUN.items() if (None, p, None) in graph):
        raise StepliftError(f"{feature} is not run: use SHACL Core or SHACL-SPARQL", path)
    for imported in sorted(graph.objects(None, OWL.imports), key=str):
        warn(f"owl:imports <{imported}> is not followed; give that file with --shapes too", path)
    targeted = any((None, target, None) in graph for target in _TARGETS)
    if not targeted and (None, RDF.type, RDFS.Class) not in graph:
        warn("no shape in this file has a target, so by itself it checks nothing", path)
    return graph


def _place(focus: Node, places: Sequence[Places], store: pyoxigraph.Store) -> InstancePlace | None:
    """The place in a file of the instance that the focus node is, is part of, or derives from."""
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
    return next(filter(None, (file.find(name) for name in names for file in places)), None)


def _finding(result: Result, shapes: rdflib.Graph, place: InstancePlace | None) -> Finding:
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
