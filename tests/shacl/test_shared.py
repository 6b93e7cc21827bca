import re

import pyoxigraph
import pytest
from rdflib import SH
from rdflib.plugins.sparql import prepareQuery

import steplift
from steplift.ontology.shacl import shapes_text
from steplift.ontology.shacl.generator import Generator
from steplift.ontology.shacl.running import shapes_graph
from steplift.step.catalog import builtin, named
from steplift.step.exchange import Options, read_exchange
from steplift.vocabulary import PREFIXES
from tests.shacl.engines import stock
from tests.support import case_files, shared_files, to_graph

pytestmark = pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")


def expected_of(path):
    """Each instance at fault, with the WHERE rule or ''."""
    return {(int(n), rule) for n, rule in re.findall(r"expect: #(\d+) ?([\w.]*)", path.read_text())}


@pytest.fixture(scope="module")
def merged():
    return shapes_graph(pyoxigraph.parse(shapes_text(builtin("arm")), pyoxigraph.RdfFormat.TURTLE))


@pytest.mark.parametrize("path", case_files("modules/*.stp"))
def test_module_cases(shared, merged, path):
    expected = expected_of(path)
    report = steplift.validate(path, engine="pyshacl")
    assert {(f.instance, f.rule * (f.kind == "where")) for f in report.violations} == expected
    assert report.results == steplift.validate(path).results
    if "-mim-" not in path.name:
        found = stock(to_graph(read_exchange(path, Options())), merged)
        assert {(n, name * (".WR" in name)) for name, n in found} == expected


@pytest.mark.parametrize("path", shared_files("cases/ifc-rules/fail-*")[::6])
def test_ifc_cases(shared, path):
    edition = "ifc4" if "'IFC4" in path.read_text() else "ifc2x3"
    schema = shared / "schemas" / "long-forms" / f"{edition}.exp"
    report = steplift.validate(path, schema=schema, engine="pyshacl")
    assert report.results == steplift.validate(path, schema=schema).results != []


def test_plain_shacl_carries_every_rule_of_the_arms(shared):
    for schema in (None, shared / "schemas" / "long-forms" / "ap239_arm.exp"):
        counts = steplift.shapes_coverage(schema)
        assert counts["core"] + counts["sparql"] == counts["rules"] > 40


@pytest.mark.parametrize(
    ("name", "stride"), [("ap239_mim", 1), ("ifc4", 1), ("ap214e3", 11), ("ap242", 11)]
)
def test_plain_shacl_carries_most_rules_of_each_protocol(shared, name, stride):
    generator = Generator(named((str(shared / "schemas" / "long-forms" / f"{name}.exp"),)))
    rules = list(generator.schema.all_rules())
    shapes = [generator.rule(rule) for rule in rules[::stride]]
    assert sum(shape.reason is None for shape in shapes) >= 0.8 * len(shapes)
    text = generator.terms.prefixes.document(shape.text for shape in shapes)
    triples = pyoxigraph.parse(text, pyoxigraph.RdfFormat.TURTLE)
    queries = sorted(
        (t.object.value for t in triples if t.predicate.value == str(SH.select)), key=len
    )
    prefixes = {**PREFIXES, **generator.terms.declared}
    for query in queries:
        assert pyoxigraph.Store().query(query, prefixes=prefixes).variables[0].value == "this"
    prepareQuery(queries[len(queries) // 2], initNs=prefixes)
