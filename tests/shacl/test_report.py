"""The Turtle report says what a SHACL engine would; and the shape against unknown entities."""

import pickle

import pyoxigraph
import pyshacl
import pytest
import rdflib
from rdflib import SH

import steplift
from steplift.ontology.shacl.components import EVALUATOR
from steplift.ontology.shacl.unknown import names_schema
from steplift.step.express import compile_text
from steplift.step.express.families import canonical
from tests.shacl.engines import results_in
from tests.support import exchange_text

pytestmark = pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")

SCHEMA = """SCHEMA s;
TYPE tint = ENUMERATION OF (red); END_TYPE;
TYPE count = INTEGER; WHERE w : SELF > 0; END_TYPE;
TYPE either = SELECT (count, k); END_TYPE;
ENTITY k ABSTRACT SUPERTYPE OF (ONEOF (k1, k2)); END_ENTITY;
ENTITY k1 SUBTYPE OF (k); END_ENTITY;
ENTITY k2 SUBTYPE OF (k); INVERSE users : SET [1:?] OF link FOR ends; END_ENTITY;
ENTITY link; ends : SET [1:2] OF k; END_ENTITY;
ENTITY few; ends : OPTIONAL SET [1:?] OF k; END_ENTITY;
ENTITY real_; v : REAL; END_ENTITY;
ENTITY text; v : STRING(2); UNIQUE u : v; END_ENTITY;
ENTITY truth; v : LOGICAL; END_ENTITY;
ENTITY tinted; v : tint; END_ENTITY;
ENTITY chosen; v : either; END_ENTITY;
ENTITY row; v : LIST [2:2] OF UNIQUE INTEGER; END_ENTITY;
ENTITY ruled; a, b : OPTIONAL INTEGER;
WHERE one : EXISTS(a) OR EXISTS(b); two : EXISTS(a); three : a < b; four : SQRT(a) < 1;
END_ENTITY;
END_SCHEMA;"""
RECORDS = """K1() K() (K()K1()K2()) K2() LINK(()) LINK((#1,#2,#3)) LINK((#5)) LINK((#1,#1)) FEW(())
REAL_('a') REAL_($) REAL_(*) REAL_(1.,2.) TEXT(1) TEXT('abc') TEXT('abc') TRUTH(1) TINTED(.BLUE.)
CHOSEN(#5) CHOSEN(COUNT('a')) CHOSEN(COUNT(0)) ROW((1)) ROW((1,1)) ROW((1,'a')) ROW((1,$))
RULED($,$) RULED(4,1)"""


def graph(text):
    return rdflib.Graph().parse(data=text, format="turtle")


def stock_results(path, schema):
    shapes = graph(steplift.shapes(schema))
    _, report, _ = pyshacl.validate(graph(steplift.lift(path, schema=schema)), shacl_graph=shapes)
    return results_in(report, shapes)


@pytest.mark.parametrize("engine", ["native", "pyshacl"])
def test_each_result_has_the_component_of_its_shape(tmp_path, engine):
    path, schema = tmp_path / "a.stp", tmp_path / "s.exp"
    schema.write_text(SCHEMA)
    data = "\n".join(f"#{n}={record};" for n, record in enumerate(RECORDS.split(), 1))
    path.write_text(exchange_text(data, "S"))
    report = pickle.loads(pickle.dumps(steplift.validate(path, schema=schema, engine=engine)))
    ours = results_in(*[graph(report.render("ttl"))] * 2)
    assert len({focus for focus, _, _ in ours}) == len(RECORDS.split()) - 1
    beyond = {(shape.fragment, str(c)) for _, shape, c in ours - stock_results(path, schema)}
    assert beyond == {("ruled.four", EVALUATOR)}


@pytest.mark.parametrize("severity", [SH.Info, SH.Warning])
def test_any_result_makes_sh_conforms_false_and_keeps_its_severity(tmp_path, severity):
    (tmp_path / "mine.ttl").write_text(
        f"<urn:mine> <{SH.targetClass}> <https://w3id.org/steplift/arm#Organization> ;"
        f" <{SH.severity}> <{severity}> ; <{SH.nodeKind}> <{SH.Literal}> ."
    )
    (tmp_path / "a.stp").write_text(exchange_text("#1=ORGANIZATION($,'Acme');"))
    report = steplift.validate(tmp_path / "a.stp", shapes=tmp_path / "mine.ttl")
    turtle = graph(report.render("ttl"))
    assert set(turtle.objects(None, SH.conforms)) == {rdflib.Literal(False)}
    assert set(turtle.objects(None, SH.resultSeverity)) == {severity}
    assert set(turtle.objects(None, SH.sourceConstraintComponent)) == {
        SH.NodeKindConstraintComponent
    }
    assert report.conforms
    assert '"severity": "warning"' in report.render("json")


NAMES = [
    *(
        "IFC4",
        "IFC4_ADD2_TC1",
        "IFC4X3",
        "IFC4X3_ADD2",
        "IFC2X3",
        "IFC2X3_FINAL",
        "S",
        "S_LF",
        "ST",
    ),
    *("AUTOMOTIVE_DESIGN", " Automotive_Design_CC2 { 1 2 10303 214 }", "AP214IS", "PDM_SCHEMA"),
    *("CONFIG_CONTROL_DESIGN", "AP203", "AP203E2", "AP203_CONFIGURATION_CONTROLLED_3D_MIM_LF"),
    *("AP242_MIM_LF{1}", "AP242_ARM_LF", "AP239", "AP239_ARM_LF", "pdm-schema", "AP214_ARM"),
]


def test_the_shapes_know_a_schema_under_the_names_that_the_evaluator_does():
    listed = " ".join(f'"{name}"' for name in NAMES)
    for own in filter(str.isidentifier, NAMES):
        test = names_schema(compile_text(f"SCHEMA {own}; END_SCHEMA;"))
        rows = pyoxigraph.Store().query(
            f"SELECT * {{ VALUES ?name {{ {listed} }} FILTER({test}) }}"
        )
        assert {row[0].value for row in rows} == {
            n for n in NAMES if canonical(n) == canonical(own)
        }


@pytest.mark.parametrize(
    ("name", "declared", "expected"),
    [
        ("IFC4_ADD2_TC1", "IFC4", 2),
        ("own", "ANY", 2),
        ("AUTOMOTIVE_DESIGN", "AUTOMOTIVE_DESIGN_CC2 { 1 }", 2),
        ("AUTOMOTIVE_DESIGN", "AUTOMOTIVE_DESIGN','OTHER_MIM", 0),
    ],
)
def test_stock_shacl_finds_the_unknown_entities_that_we_do(tmp_path, name, declared, expected):
    path, schema = tmp_path / "a.stp", tmp_path / "s.exp"
    schema.write_text(f"SCHEMA {name}; ENTITY k; END_ENTITY; END_SCHEMA;")
    path.write_text(exchange_text("#1=BOGUS('x');#2=(K()ODD(1));#3=K();", declared))
    found = stock_results(path, schema)
    assert len(found) == len(steplift.validate(path, schema=schema).violations) == expected
