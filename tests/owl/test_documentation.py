"""`onto --format html`, and the competency questions on its pages."""

import re
from html import unescape

import pyoxigraph
import pytest
import rdflib

import steplift
from steplift.step.express import compile_text
from steplift.views.web.reference.diagram import Diagram
from steplift.views.web.reference.page import page, questions
from steplift.views.web.reference.rules import described_rule
from steplift.views.web.reference.schemas import SchemaReference
from tests.support import EXAMPLES

FIVE = ["attachment_slot", "document_properties", "possession_of_property", "functional_data"]
FIVE += ["product_environment_observed"]
TANGLED = """SCHEMA s;
  TYPE nest = LIST OF either; END_TYPE;
  TYPE either = SELECT (nest, a); END_TYPE;
  TYPE tone = ENUMERATION OF (dark, light); END_TYPE;
  --"a" <script>alert("&")</script>
  ENTITY a; next : OPTIONAL a; other : b; hue : tone; deep : nest; UNIQUE UR1: hue; END_ENTITY;
  ENTITY b; back : SET [2:?] OF c; INVERSE users : SET OF a FOR other; END_ENTITY;
  ENTITY c SUBTYPE OF (a, b); WHERE WR1: hue <> tone.dark; END_ENTITY;
  RULE few FOR (c); WHERE WR1: SIZEOF(c) < 3; END_RULE;
END_SCHEMA;"""


def section(html, name):
    """The text of one term."""
    found = re.search(rf'<section class="term" id="{name}">(.*?)</section>', html, re.S)[1]
    return " ".join(unescape(re.sub("<[^>]+>", " ", found.replace("<wbr>", ""))).split())


def assert_self_contained(html):
    ids = re.findall(r'<[^<>]* id="([^"]+)"', html)
    assert len(ids) == len(set(ids))
    assert set(re.findall(r'<[^<>]* (?:href|src)="([^"]*)"', html)) <= {f"#{id_}" for id_ in ids}
    assert "<script" not in html and "<style>" in html


@pytest.mark.parametrize("name", ["fact", "core", "mim", "Document_properties_mim"])
def test_a_page_stands_alone_and_repeats(name, tmp_path):
    html = steplift.onto(name, tmp_path / "page.html")
    assert_self_contained(html)
    assert html == steplift.onto(name, format="html") == (tmp_path / "page.html").read_text("utf-8")


def test_a_class_has_its_properties_rules_shapes_and_example():
    html = steplift.onto("Attachment_slot_arm", format="html")
    link = section(html, "Attachment_slot_design_to_planned")
    assert "The design and the plan are of the same slot. planned.of_product :=: design." in link
    assert "Example The link from" in link and "design-min a sh:PropertyShape" in link
    fitting = section(html, "Product_in_attachment_slot")
    own, inherited = fitting.split("Inherited properties")
    assert "arm:Product_in_attachment_slot.product Product_view_definition 1 " in own
    assert "arm:View_definition_relationship.id STRING 0..1" in inherited
    assert "Disjoint with Attachment_slot_as_planned" in section(html, "Attachment_slot_design")


def test_a_stay_has_its_item_start_and_end():
    stay = section(steplift.onto("fact", format="html"), "Stay")
    for row in ("fact:item Thing 1", "fact:start xsd:dateTime 0..1", "fact:end xsd:dateTime 0..1"):
        assert row in stay
    assert "fact:start It must not be beyond its fact:end." in stay


def test_a_tangled_schema_is_documented_and_its_text_stays_text():
    html = page(SchemaReference(compile_text(TANGLED)))
    assert_self_contained(html)
    assert '<script>alert("&")</script>' in section(html, "a")
    for part in (
        "No two a have the same hue.",
        "SET [2:?] OF c 2..*",
        "few.WR1",
        "inverse of a.other",
    ):
        assert part in section(html, "c")
    assert_self_contained(page(SchemaReference(compile_text("SCHEMA empty; END_SCHEMA;"))))


def test_outlines_are_turtle_and_no_two_boxes_overlap():
    reference = SchemaReference(compile_text(TANGLED))
    entries = [reference.entry(iri) for iri in reference.iris()]
    head = "@prefix s: <urn:s#> .\n"
    assert len(rdflib.Graph().parse(data=head + "".join(e.outline for e in entries))) > 10
    diagram = Diagram(entries, "s")
    assert (len(diagram.boxes), len(diagram.arrows)) == (3, 5)
    for a in diagram.boxes:
        for b in (b for b in diagram.boxes if b is not a):
            assert (
                a.x + a.width < b.x
                or b.x + b.width < a.x
                or a.y + a.height < b.y
                or b.y + b.height < a.y
            )


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ("NOT EXISTS(x) OR (x > 0)", "if x is given, then x is more than 0"),
        ("NOT (x < 0)", "x is at least 0"),
        ("{0 < x <= 9}", "x is more than 0 and is at most 9"),
        ("EXISTS(x) XOR EXISTS(y)", "either x is given or y is given, but not both"),
        ("(x = 1) AND ((x = 2) OR (x = 3))", "x equals 1 and (x equals 2 or x equals 3)"),
        ("NOT ((x = 1) AND (x = 2))", "it is false that (x equals 1 and x equals 2)"),
        ("NOT ('S.' + 'E' IN TYPEOF(SELF\\e.x))", "x is not of the type e"),
        ("SIZEOF(QUERY(i <* y | i = x)) = 0", "there is no i in y for which i equals x"),
        ("SIZEOF(TYPEOF(x) * ['S.A', 'S.B']) = 1", "x is of exactly 1 of the types a, b"),
        ("NOT (SIZEOF(y) >= 2)", "it is false that the number of y is at least 2"),
    ],
)
def test_a_rule_with_no_remark_is_put_in_words(rule, words):
    text = (
        f"SCHEMA s; ENTITY e; x : REAL; y : SET OF REAL; WHERE WR1: {rule}; END_ENTITY; END_SCHEMA;"
    )
    described = described_rule(compile_text(text).entities["e"].rules[0])
    assert (described.words, described.express) == (f"It must hold that {words}.", rule)


@pytest.fixture(scope="module")
def fleet():
    store = pyoxigraph.Store()
    store.load(steplift.lift(EXAMPLES / "fleet.stp", format="nt"), pyoxigraph.RdfFormat.N_TRIPLES)
    return store


@pytest.mark.parametrize("module", [*FIVE, "fact"])
def test_each_competency_question_is_on_the_page_and_gives_its_answer(fleet, module):
    html = unescape(steplift.onto(module if module == "fact" else f"{module}_arm", format="html"))
    assert len(questions()[module]) >= 2
    for question in questions()[module]:
        assert question.text in html and question.query in html
        rows = fleet.query(question.query)
        assert [variable.value for variable in rows.variables] == question.columns
        assert [[term.value for term in row] for row in rows] == question.answer != []


def test_a_published_long_form(shared):
    html = steplift.onto(shared / "schemas/long-forms/ap203.exp", format="html")
    assert_self_contained(html)
    assert html.count('<section class="term"') > 250
    assert "A thing that is or will be made" in section(html, "product")
