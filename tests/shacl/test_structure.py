"""The shapes of entities and attributes find what the evaluator finds."""

import pyshacl
import pytest
import rdflib

from steplift.ontology.shacl import shapes_text
from steplift.ontology.shacl.engine import check_exchange
from steplift.step.exchange import Exchange
from tests.shacl.engines import model_of, on_evaluator, on_oxigraph, on_rdflib, schema_of

TYPES = """
TYPE side = ENUMERATION OF (left, right); END_TYPE;
TYPE metres = REAL; END_TYPE;
TYPE depth = metres; END_TYPE;
TYPE pair = LIST [2:2] OF INTEGER; END_TYPE;
TYPE note = STRING; END_TYPE;
TYPE choice = SELECT (a, metres, side, pair); END_TYPE;
ENTITY a; END_ENTITY;
ENTITY b; END_ENTITY;
"""


def faulty(declarations, data):
    model = model_of(schema_of(declarations), data)
    verdicts = (on_evaluator(model)[0], on_oxigraph(model), on_rdflib(model))
    return [sorted({number for _, number in verdict}) for verdict in verdicts]


@pytest.mark.parametrize(
    ("type_", "good", "bad"),
    [
        ("STRING(2) FIXED", ["'ab'"], ["'a'", "'abc'", "12", "$", "*", "('ab')", "'ab',1"]),
        ("OPTIONAL REAL", ["1.", "1", "$"], ["'1'", ".T.", ""]),
        ("INTEGER", ["1"], ["1.", "#1"]),
        ("BOOLEAN", [".T.", ".F."], [".U."]),
        ("LOGICAL", [".T.", ".U."], [".X."]),
        ("side", [".LEFT."], [".UP.", "'left'"]),
        ("a", ["#1"], ["#2", "#99", "1"]),
        (
            "choice",
            ["#1", "METRES(1.)", "DEPTH(1.)", "SIDE(.LEFT.)", "PAIR((1,2))"],
            ["#2", "1.", "METRES('a')", "NOTE('a')", "SIDE(.UP.)", "PAIR((1))"],
        ),
        ("SET [1:2] OF INTEGER", ["(1)", "(1,2)"], ["()", "(1,2,3)", "(1,1)", "$", "('a')", "1"]),
        ("OPTIONAL SET [1:?] OF a", ["$", "(#1)"], ["()", "(#2)"]),
        ("LIST [1:2] OF a", ["(#1)", "(#1,#1)"], ["()", "(#1,#1,#1)", "(#1,#2)", "($)"]),
        ("LIST OF UNIQUE INTEGER", ["()", "(1,2)"], ["(1,2,1)"]),
        ("ARRAY [0:1] OF OPTIONAL INTEGER", ["(1,$)"], ["(1)", "(1,'a')"]),
        ("LIST OF SET [1:?] OF INTEGER", ["((1,2),(1))"], ["(())", "((1,1))", "(1)"]),
    ],
)
def test_the_values_of_an_attribute(type_, good, bad):
    lines = [f"#{n}=E({value});" for n, value in enumerate([*good, *bad], 10)]
    expected = list(range(10 + len(good), 10 + len(lines)))
    declarations = f"{TYPES}ENTITY e; x : {type_}; END_ENTITY;"
    assert faulty(declarations, "\n".join(["#1=A(); #2=B();", *lines])) == [expected] * 3


def test_redeclarations_and_computed_bounds():
    declarations = f"""{TYPES}
    ENTITY e; x : OPTIONAL choice; n : INTEGER; y : ARRAY [0:n] OF INTEGER; END_ENTITY;
    ENTITY narrow SUBTYPE OF (e); SELF\\e.x RENAMED z : a; END_ENTITY;
    ENTITY derives SUBTYPE OF (e); DERIVE SELF\\e.n : INTEGER := 1; END_ENTITY;
    """
    data = """#1=A(); #2=NARROW(#1,0,(1)); #3=NARROW($,0,(1)); #4=NARROW(METRES(1.),0,(1));
    #5=DERIVES($,*,(1,2)); #6=DERIVES($,*,(1)); #7=E($,$,(1)); #8=E($,2,(1,2));"""
    assert faulty(declarations, data) == [[3, 4, 6, 7, 8]] * 3


def test_combinations_of_subtypes():
    declarations = """
    ENTITY top ABSTRACT SUPERTYPE OF (ONEOF (a, b AND c) ANDOR ONEOF (d, e)); END_ENTITY;
    ENTITY a SUBTYPE OF (top); END_ENTITY; ENTITY b SUBTYPE OF (top); END_ENTITY;
    ENTITY c SUBTYPE OF (top); END_ENTITY; ENTITY d SUBTYPE OF (top); END_ENTITY;
    ENTITY e SUBTYPE OF (top); END_ENTITY;
    """
    data = """#1=A(); #2=(B()C()TOP()); #3=(A()D()TOP());
    #4=TOP(); #5=B(); #6=(A()B()C()TOP()); #7=(D()E()TOP()); #8=(A()D());"""
    assert faulty(declarations, data) == [[4, 5, 6, 7, 8]] * 3


def test_inverse_attributes():
    declarations = """
    ENTITY part; INVERSE kit_of : kit FOR parts; crates : SET [0:1] OF crate FOR parts; END_ENTITY;
    ENTITY kit; parts : LIST OF part; END_ENTITY;
    ENTITY crate SUBTYPE OF (kit); END_ENTITY;
    """
    data = "#1=PART(); #2=PART(); #3=PART(); #4=PART(); #5=KIT((#1,#1,#3)); #6=CRATE((#3,#4));"
    assert faulty(declarations, data) == [[2, 3]] * 3


def test_a_select_redeclared_as_one_of_its_types_and_a_bag_as_a_set():
    declarations = f"""{TYPES}
    TYPE height = metres; WHERE r : SELF > 0; END_TYPE;
    ENTITY e; x : choice; y : LIST OF choice; z : BAG OF INTEGER; END_ENTITY;
    ENTITY narrow SUBTYPE OF (e);
      SELF\\e.x : height; SELF\\e.y : LIST OF side; SELF\\e.z : SET OF INTEGER;
    END_ENTITY;
    """
    data = """#1=NARROW(HEIGHT(1.),(SIDE(.LEFT.)),(1,2)); #2=NARROW(METRES(1.),(),());
    #3=NARROW(METRES(-1.),(),()); #4=NARROW(DEPTH(1.),(),()); #5=NARROW(SIDE(.LEFT.),(),());
    #6=NARROW(HEIGHT(1.),(METRES(1.)),()); #7=NARROW(HEIGHT(1.),(),(1,1));"""
    assert faulty(declarations, data) == [[3, 4, 5, 6, 7]] * 3


def test_a_recursive_type_is_checked_at_any_depth():
    schema = schema_of("""
    TYPE whole = INTEGER; END_TYPE;
    TYPE branch = LIST OF tree; END_TYPE;
    TYPE tree = SELECT (whole, branch); END_TYPE;
    ENTITY e; x : tree; END_ENTITY;""")
    good, bad = (model_of(schema, f"#1=E(BRANCH((BRANCH((WHOLE({n}))))));") for n in ("1", "1.5"))
    assert (on_rdflib(good), on_rdflib(bad)) == (set(), {("branch", None)})
    assert [finding.instance for finding in check_exchange(Exchange(bad)).results] == [1]


def test_a_number_redeclared_as_an_integer_may_be_written_as_a_real():
    declarations = """
    ENTITY a; x : NUMBER; y : LIST OF REAL; END_ENTITY;
    ENTITY b SUBTYPE OF (a); SELF\\a.x : INTEGER; SELF\\a.y : LIST OF INTEGER;
      WHERE r : ODD(x) AND ('INTEGER' IN TYPEOF(x)); END_ENTITY;
    """
    data = "#1=B(3.,(1.,2)); #2=B(3,()); #3=B(3.5,()); #4=B(4.,()); #5=B(3,(1.5));"
    assert faulty(declarations, data) == [[3, 4, 5]] * 3


@pytest.mark.parametrize(
    ("triples", "message"),
    [
        ("s:e.tags 1, 2", "e.name is missing."),
        ("s:e.tags 1, 2 ; s:e.name 'a', 'b'", "e.name has more than one value."),
        (
            "s:e.tags 1, 2 ; s:e.name 7",
            "e.name has a value that does not fit its type, label = STRING(8).",
        ),
        ("s:e.tags 1 ; s:e.name 'a'", "e.tags is missing, or has fewer than 2 values."),
        ("s:e.tags 1, 2, 3, 4 ; s:e.name 'a'", "e.tags has more than 3 values."),
    ],
)
def test_a_message_says_what_is_wrong(triples, message):
    schema = schema_of(
        "TYPE label = STRING(8); END_TYPE;"
        "ENTITY e; name : label; tags : SET [2:3] OF INTEGER; END_ENTITY;"
    )
    data = f"@prefix s: <https://w3id.org/steplift/schema/s#> . <urn:x> a s:e ; {triples} ."
    shapes = rdflib.Graph().parse(data=shapes_text(schema))
    _, report, _ = pyshacl.validate(rdflib.Graph().parse(data=data), shacl_graph=shapes)
    assert set(map(str, report.objects(None, rdflib.SH.resultMessage))) == {message}
