"""STEP XML with its EXPRESS: validation, shapes and the ontology."""

import pyshacl
import pytest
import rdflib

import steplift
from tests.support import CASES, EXAMPLES
from tests.xml.writing import told

SLOTS = CASES / "xml" / "slots.stpx"
TEXT = SLOTS.read_text("utf-8")
WRONG_ITEM = TEXT.replace('Item uidRef="view-E2"', 'Item uidRef="context"')
OTHER_EDITION = (
    TEXT.replace('<Id id="E1"/>', '<Id id="E1"/><Colour>red</Colour>')
    .replace("n0:SlotAsRealized", "n0:SlotAsBuilt")
    .replace("<ClassString>flight</ClassString>", "<TermString>flight</TermString>")
    .replace('<ViewContext uid="context">', '<OldContext uid="context">')
    .replace("</ViewContext>", "</OldContext>")
)


@pytest.fixture(scope="module")
def ap239(shared):
    return shared / "schemas/domain-models/ap239.exp"


def saved(tmp_path, text):
    (tmp_path / "a.stpx").write_text(text)
    return tmp_path / "a.stpx"


@pytest.mark.parametrize("engine", ["native", "pyshacl"])
def test_a_violation_has_its_line_and_uid(ap239, tmp_path, engine):
    (fault,) = steplift.validate(
        saved(tmp_path, WRONG_ITEM), schema=ap239, engine=engine
    ).violations
    assert (fault.rule, fault.line) == ("ItemInSlot.Item", 26)
    assert fault.message.startswith("uid 'fitting-2': Item is ViewContext (uid 'context')")


def test_a_missing_value_and_a_bad_truth_are_violations(ap239, tmp_path):
    text = TEXT.replace('<Id id="F1"/>', "").replace(">true<", ">yes<", 1)
    found = steplift.validate(saved(tmp_path, text), schema=ap239).violations
    assert [f.rule for f in found] == ["Activity.Id", "EffectivityAssignment.EffectivityIndication"]


def test_where_rules_are_checked_in_a_real_file(shared):
    schema = shared / "schemas/domain-models/ap242_bo_model.exp"
    report = steplift.validate(shared / "files/xml/catia_bogie.stpx", schema=schema)
    # CATIA's rotation matrices have entries such as -1.000000000000007.
    assert {fault.rule for fault in report.violations} == {"CartesianTransformation.WR1"}
    assert report.unchecked == []


@pytest.mark.parametrize("engine", ["native", "pyshacl"])
def test_what_the_schema_lacks_is_lifted_and_unchecked(ap239, tmp_path, engine):
    path = saved(tmp_path, OTHER_EDITION)
    report = steplift.validate(path, schema=ap239, engine=engine)
    assert report.conforms and "OldContext" in report.render("ttl")
    unchecked = {one.rule for one in report.unchecked}
    assert {
        "IndividualPart.Colour",
        "SlotAsBuilt",
        "OldContext",
        "Activity.ActivityType",
    } <= unchecked
    text, said = told(lambda: steplift.lift(path, schema=ap239))
    assert '#IndividualPart.Colour> "red"' in text and "uid" not in said
    assert [stay.row[2] for stay in steplift.history(path, schema=ap239)] == ["E1", "E2"]


@pytest.mark.parametrize("lifted_with_it", [False, True])
@pytest.mark.parametrize("text", [TEXT, WRONG_ITEM, OTHER_EDITION], ids=["sound", "wrong", "old"])
@pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")
def test_lifted_rdf_is_validated_like_its_file(ap239, tmp_path, text, lifted_with_it):
    def faults(source):
        return [(f.rule, f.message) for f in steplift.validate(source, schema=ap239).violations]

    path = saved(tmp_path, text)
    steplift.lift(path, tmp_path / "a.ttl", schema=ap239 if lifted_with_it else None)
    assert faults(tmp_path / "a.ttl") == faults(path)


def test_a_schema_for_xml_leaves_part_21_files_alone(ap239):
    report = steplift.validate([SLOTS, EXAMPLES / "fleet.stp"], schema=ap239)
    assert report.conforms and report.unchecked == []


@pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")
def test_stock_pyshacl_accepts_and_rejects(ap239, tmp_path):
    shapes = rdflib.Graph().parse(data=steplift.shapes(ap239))
    for text, conforms in ((TEXT, True), (WRONG_ITEM, False)):
        data = rdflib.Graph().parse(data=steplift.lift(saved(tmp_path, text), schema=ap239))
        verdict, _, report = pyshacl.validate(data, shacl_graph=shapes)
        assert verdict is conforms and ("ItemInSlot.Item" in report) is not conforms


def test_the_triples_use_the_terms_of_the_ontology(ap239):
    ontology = rdflib.Graph().parse(data=steplift.onto(ap239))
    data = rdflib.Graph().parse(data=steplift.lift(SLOTS, schema=ap239))
    used = {term for triple in data for term in triple if "/steplift/schema/" in term}
    used = {term for term in used if isinstance(term, rdflib.URIRef)}
    assert len(used) > 30 and used <= set(ontology.subjects())
