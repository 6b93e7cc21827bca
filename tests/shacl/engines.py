"""The verdicts of the evaluator, and of pySHACL alone on Oxigraph and on rdflib."""

from functools import lru_cache
from unittest import mock

import pyshacl
import rdflib
from rdflib import SH
from rdflib.plugins.sparql import prepareQuery
from rdflib.plugins.sparql.processor import SPARQLProcessor

from steplift.ontology.shacl import shapes_text
from steplift.ontology.shacl.engine import Run
from steplift.ontology.shacl.terms import checked_shape
from steplift.rdf.lifting.lifter import model_ntriples
from steplift.step.exchange import Model
from steplift.step.express import compile_text
from tests.support import check_model, exchange_text, parse_population


def schema_of(declarations):
    return compile_text(f"SCHEMA s;\n{declarations}\nEND_SCHEMA;")


def model_of(schema, data):
    return Model(parse_population(exchange_text(data, "S"), "test.stp"), schema)


def _number(focus):
    last = str(focus).rpartition(":")[2]
    return int(last) if last.isdigit() else None


def _name(checked):
    return checked.qualified if hasattr(checked, "qualified") else checked.name


def on_evaluator(model):
    """Each fault as (rule, instance), and the rules that were not checked."""
    report = check_model(model)
    return {(f.rule, f.instance) for f in report.results}, {u.rule for u in report.unchecked}


def on_oxigraph(model):
    return {(_name(fault.checked), _number(fault.focus)) for fault in Run(model).faults}


_prepared, _query = lru_cache(maxsize=256)(prepareQuery), SPARQLProcessor.query


def _parsing_once(processor, text, *arguments, **options):
    """rdflib would parse a query again for each focus node, which is most of its time."""
    return _query(processor, _prepared(text), *arguments, **options)


def stock(data, shapes):
    """Each result of stock pySHACL as (local name of the named shape, focus node)."""
    with mock.patch.object(SPARQLProcessor, "query", _parsing_once):
        _, report, text = pyshacl.validate(data, shacl_graph=shapes)
    assert isinstance(report, rdflib.Graph), text
    found = set()
    for result in report.objects(None, SH.result):
        shape = report.value(result, SH.sourceShape)
        named = shapes.value(None, SH.property, shape) if type(shape) is rdflib.BNode else shape
        found.add(
            (checked_shape(named).rpartition("#")[2], _number(report.value(result, SH.focusNode)))
        )
    return found


def on_rdflib(model):
    data = rdflib.Graph().parse(data="".join(model_ntriples(model)), format="nt")
    return stock(data, rdflib.Graph().parse(data=shapes_text(model.schema), format="turtle"))


def results_in(report, shapes):
    """Each result of a report graph as (focus node, named shape, constraint component).

    Where `shapes` do not show what a nameless shape is a part of, its path stands for it.
    """
    found = set()
    for result in report.objects(None, SH.result):
        shape = report.value(result, SH.sourceShape)
        if type(shape) is rdflib.BNode:
            shape = shapes.value(None, SH.property, shape) or report.value(result, SH.resultPath)
        component = report.value(result, SH.sourceConstraintComponent)
        found.add((report.value(result, SH.focusNode), shape, component))
    return found
