"""``validate --engine pyshacl``, ``validate --shapes`` and ``shapes``."""

import json
import socket

import pyoxigraph
import pyshacl
import pytest
import rdflib
from rdflib import DCTERMS, OWL, SH

import steplift
from steplift import StepliftError, StepliftWarning
from steplift.ontology.shacl import shapes_text
from steplift.ontology.shacl.engine import Run, check_exchange
from steplift.step.exchange import Exchange
from steplift.step.validation.report import CheckReport
from tests.shacl.engines import model_of, schema_of
from tests.support import EXAMPLES, ROOT, check_model, exchange_text

HEAD = """@prefix sh: <http://www.w3.org/ns/shacl#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix arm: <https://w3id.org/steplift/arm#> . @prefix : <https://example.org/mine#> .
"""
PARTS = """
ENTITY part; n : INTEGER; WHERE small : n < 5; even : halves(n); END_ENTITY;
FUNCTION halves(n : INTEGER) : BOOLEAN;
  IF n < 2 THEN RETURN (n = 0); END_IF;
  RETURN (halves(n - 2));
END_FUNCTION;
"""


def places(findings):
    return [(f.severity, f.kind, f.rule, f.instance, f.line) for f in findings]


def test_the_faulty_example_gets_the_native_report():
    path = EXAMPLES / "fleet_faulty.stp"
    assert (
        steplift.validate(path, engine="pyshacl").results == steplift.validate(path).results != []
    )


def test_an_untranslated_rule_goes_to_the_evaluator():
    report = check_exchange(Exchange(model_of(schema_of(PARTS), "#1=PART(3);\n#2=PART(6);")))
    assert places(report.results) == [
        ("violation", "where", "part.even", 1, 8),
        ("violation", "where", "part.small", 2, 9),
    ]


def test_pyshacl_decides_a_translated_rule():
    schema = schema_of(PARTS)
    broken, sound = model_of(schema, "#2=PART(6);"), model_of(schema, "#2=PART(4);")
    assert places(Run(broken).report(CheckReport()).results) == [
        ("violation", "where", "part.small", 2, 8)
    ]
    assert Run(sound).report(check_model(broken)).results == []


@pytest.mark.parametrize(
    ("declared", "data", "severities"),
    [
        ("AP239_ARM_LF", "#1=OTHER_PRODUCT('p');\n#2=PRODUCT_VERSION('1',$,#1);", []),
        ("STEPLIFT_ARM", "#1=OTHER_PRODUCT('p');", ["violation"]),
        (
            "AUTOMOTIVE_DESIGN",
            "#1=ORGANIZATION($,'Works',$);\n#2=PERSON('1',$,'Given',$,$,$);",
            ["warning"],
        ),
    ],
)
def test_stand_in_schemas_and_arm_views_are_judged_alike(tmp_path, declared, data, severities):
    path = tmp_path / "a.stp"
    path.write_text(exchange_text(data, declared))
    report, native = steplift.validate(path, engine="pyshacl"), steplift.validate(path)
    assert (report.results, report.unchecked) == (native.results, native.unchecked)
    assert [finding.severity for finding in report.results] == severities


@pytest.fixture
def with_shapes(tmp_path):
    path = tmp_path / "a.stp"
    path.write_text(exchange_text("#1=ORGANIZATION('1','Works');\n#2=ORGANIZATION($,'Yard');"))

    def validate(shapes):
        (tmp_path / "mine.ttl").write_text(HEAD + shapes)
        return steplift.validate(path, shapes=tmp_path / "mine.ttl")

    return validate


def test_own_shapes(with_shapes):
    report = with_shapes("""
    :identified sh:targetClass arm:Organization ;
        sh:property [ sh:path arm:Organization.id ; sh:minCount 1 ; sh:message "no id" ] .
    :short sh:targetClass arm:Organization ; sh:path arm:Organization.name ;
        sh:maxLength 4 ; sh:severity sh:Warning .""")
    assert places(report.results) == [
        ("warning", "where", "short", 1, 8),
        ("violation", "where", "identified", 2, 9),
    ]
    assert '"Works"' in report.results[0].message and report.results[1].message == "no id"


@pytest.mark.parametrize(
    ("constraint", "cause"),
    [
        ('sh:sparql [ sh:select "SELECT $this { $this ?p ?o MINUS { ?a ?b ?c } }" ]', "refuses"),
        ('sh:sparql [ sh:select "SELECT $this {" ]', "cannot run"),
        ('sh:property [ sh:path arm:x ; sh:minCount "many" ]', "cannot run"),
        ('sh:js [ sh:jsFunctionName "f" ]', "SHACL-JS is not run"),
        ("sh:minCount", "not valid ttl"),
    ],
)
def test_faulty_shapes_are_a_clear_error(with_shapes, constraint, cause):
    with pytest.raises(StepliftError, match=rf"mine\.ttl.*{cause}"):
        with_shapes(f":s sh:targetClass arm:Organization ; {constraint} .")


def test_nothing_is_fetched(with_shapes):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        url = f"<http://127.0.0.1:{server.getsockname()[1]}/>"
        with pytest.warns(StepliftWarning, match="is not followed"):
            assert with_shapes(f": owl:imports {url} . :s sh:targetClass arm:Part .").conforms
        for service in (f"SERVICE {url}", f"?this <a:#b>? ?c SERVICE{url}"):
            query = f"SELECT $this {{ {service} {{ ?s ?p ?o }} }}"
            with pytest.raises(StepliftError, match="SERVICE"):
                with_shapes(
                    f':s sh:targetClass arm:Organization ; sh:sparql [sh:select "{query}"] .'
                )
        with pytest.raises(BlockingIOError):
            server.accept()


def test_the_command(cli, tmp_path):
    (tmp_path / "s.exp").write_text(f"SCHEMA s; {PARTS} END_SCHEMA;")
    assert cli("shapes", tmp_path / "s.exp", "-o", tmp_path / "s.ttl") == (0, "", "")
    graph = rdflib.Graph().parse(tmp_path / "s.ttl")
    assert pyshacl.validate(rdflib.Graph(), shacl_graph=graph, meta_shacl=True)[0]
    counts = json.loads(cli("shapes", tmp_path / "s.exp", "--coverage").out)
    assert counts == {
        "rules": 2,
        "core": 1,
        "sparql": 0,
        "evaluator_only": 1,
        "unsupported": 0,
        "evaluator_only_rules": ["part.even"],
        "unsupported_rules": [],
        "reasons": {"part.even": "the function halves is recursive"},
    }


def test_the_modules_import_each_other_and_add_up_to_the_merged_file():
    def pairs(names, property_):
        triples = (t for name in names for t in pyoxigraph.parse(path=ROOT / "shapes" / name))
        return {(t.subject, t.object) for t in triples if t.predicate.value == str(property_)}

    merged = ["steplift_arm.ttl"]
    modules = {"fleet.ttl", *(path.name for path in ROOT.glob("shapes/*_arm.ttl"))} - {*merged}
    imported = {module for _, module in pairs(modules, OWL.imports)}
    assert set() < imported <= {module for module, _ in pairs(modules, DCTERMS.title)}
    assert pairs(merged, OWL.imports) == set()
    assert pairs(modules, SH.targetClass) == pairs(merged, SH.targetClass)


def test_what_a_shape_cannot_say_of_a_type_goes_to_the_evaluator():
    model = model_of(
        schema_of("ENTITY e; x : SET OF SET OF INTEGER; END_ENTITY;"), "#1=E(((1,2),(2,1)));"
    )
    assert places(check_exchange(Exchange(model)).results) == [
        ("violation", "structure", "e.x", 1, 8)
    ]
    assert "sl:evaluatorOnly" in shapes_text(model.schema)


@pytest.mark.parametrize("options", [(), ("--coverage",)])
def test_the_command_does_not_replace_its_input(cli, tmp_path, options):
    path = tmp_path / "s.exp"
    path.write_text(text := f"SCHEMA s; {PARTS} END_SCHEMA;")
    assert (cli("shapes", path, "-o", path, *options).status, path.read_text()) == (2, text)
