import shutil
import socket

import owlready2
import pytest

import steplift
from steplift import StepliftWarning
from steplift.ontology.reasoning.profile import knowledge
from steplift.step.exchange import Options
from steplift.vocabulary import ARM, PREFIXES, is_fact
from tests.support import exchange_text, need, open_graph

MINE = "https://example.org/mine#"
AWKWARD = (
    "#1=PERSON('\"> . } \\\\ \\X2\\0001000A53D1\\X0\\',$,('A','B'),$,$);"
    "#2=PART('P-1','pump',$);#3=PART_VERSION('A',$,#2);#4=MYSTERY(.STEEL.,\"0FF\",(),#2);"
)
pytestmark = pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")


@pytest.fixture
def java():
    need(shutil.which("java"), "Java")


@pytest.fixture
def turtle(tmp_path):
    def write(text):
        head = "".join(f"@prefix {p}: <{iri}> .\n" for p, iri in {**PREFIXES, "": MINE}.items())
        (tmp_path / "mine.ttl").write_text(head + text)
        return tmp_path / "mine.ttl"

    return write


def test_the_world_has_python_names_and_keeps_to_itself(arm_file, turtle, monkeypatch):
    before = len(owlready2.default_world.graph)
    monkeypatch.setattr(socket, "socket", None)
    mine = turtle(": a owl:Ontology ; owl:imports <urn:example:other> . :x :name 'mine' .")
    with pytest.warns(StepliftWarning, match="owl:imports, which is never fetched"):
        world = steplift.open([arm_file(AWKWARD), mine]).to_owlready()
    arm = world.get_namespace(ARM)
    (version,) = arm.Part_version.instances()
    assert version.Product_version_of_product.Product_name == "pump"
    (person,) = arm.Person.instances()
    assert person.Person_last_name == '"> . } \\ \x01\n发'
    assert person.Person_middle_names.list_rest[0].list_value == ["B"]
    names = [property_.python_name for property_ in world.properties()]
    assert len(set(names)) == len(names) and all(name.isidentifier() for name in names)
    assert "name" not in names
    assert len(owlready2.default_world.graph) == before


def test_values_that_owlready2_cannot_keep_are_counted(turtle):
    unfit = f"{2**63}, 'x'^^xsd:integer, 'x'^^xsd:double, 'x'^^xsd:dateTime"
    with pytest.warns(StepliftWarning, match=r"integers beyond 64 bits.*\(4\)"):
        world = steplift.open(turtle(f":a :n {2**63 - 1}, {unfit} .")).to_owlready()
    assert world[MINE + "a"].n == [2**63 - 1]
    with pytest.raises(steplift.StepliftError, match="cannot load the axioms"):
        steplift.open(turtle(f":A rdfs:subClassOf [ owl:hasValue {2**63} ] .")).to_owlready()


def test_a_select_of_one_member_is_that_class_in_the_world(tmp_path, capfd):
    schema, data = tmp_path / "shop.exp", tmp_path / "shop.stp"
    schema.write_text(
        "SCHEMA shop; TYPE stock = SELECT (tool); END_TYPE; ENTITY thing; id : STRING; END_ENTITY;"
        "ENTITY tool SUBTYPE OF (thing); END_ENTITY; END_SCHEMA;"
    )
    data.write_text(exchange_text("#1=TOOL('saw');", "SHOP"))
    world = steplift.open(data, schema=schema).to_owlready()
    shop = world.get_namespace("https://w3id.org/steplift/schema/shop#")
    for class_ in (shop.stock, shop.tool, shop.thing):
        assert [found.thing_id for found in class_.instances()] == ["saw"]
    assert shop.stock in shop.tool.ancestors() and shop.tool in shop.stock.ancestors()
    assert "cyclic" not in capfd.readouterr().err


def test_owlready2_can_reason_on_the_world(java, arm_file):
    world = steplift.open(arm_file(AWKWARD.replace("0001", ""))).to_owlready()
    arm = world.get_namespace(ARM)
    with world.get_ontology(MINE):
        pump = type("Pump", (owlready2.Thing,), {})
        pump.equivalent_to.append(arm["Product.name"].value("pump"))
    owlready2.sync_reasoner_hermit(world, debug=0)
    assert [found.Product_id for found in pump.instances()] == ["P-1"]


def test_what_is_inferred_and_what_is_left_out(java, arm_file, turtle):
    mine = turtle("""
        :Versioned a owl:Class ; owl:equivalentClass [ a owl:Restriction ;
          owl:onProperty [ owl:inverseOf arm:Product_version.of_product ] ;
          owl:someValuesFrom arm:Product_version ] .
        :Odd a owl:Class ;
          rdfs:subClassOf arm:Attachment_slot_design, arm:Attachment_slot_as_planned .
        :x :due "2020-01-01"^^xsd:date ; arm:Product.id :x .""")
    verdict = steplift.reason([arm_file(AWKWARD), mine])
    assert verdict.consistent and verdict.unsatisfiable == [MINE + "Odd"]
    assert [(iri[-2:], class_) for iri, class_ in verdict.inferred] == [(":2", MINE + "Versioned")]
    for text in ("#2 'P-1, pump'", "rdf:Lists", "xsd:date", "wrong kind for arm:Product.id"):
        assert text in str(verdict)


def test_the_example_is_consistent(java, cli):
    done = cli("reason", steplift.example())
    assert (done.status, done.err) == (0, "") and done.out.startswith("consistent: ")


def test_plain_contradictions_are_all_named(java, cli, arm_file, turtle):
    path = arm_file(
        "#1=ATTACHMENT_SLOT('S',$,$);#2=ATTACHMENT_SLOT_DESIGN('A',$,#1);"
        "#3=ATTACHMENT_SLOT_DESIGN_TO_PLANNED('L','link',$,#2,#2);"
    )
    done = cli("reason", path, turtle(":x arm:Product.id '<a>', 'b' ; arm:Product.name 7 ."))
    assert done.status == 1
    verdict, *causes = [line for line in done.out.splitlines() if not line.startswith("left out")]
    assert (verdict, len(causes)) == ("inconsistent", 3)
    assert "(as the arm:Attachment_slot_design_to_planned.planned of #3 'L, link')" in causes[0]
    assert "'<a>' and 'b' for arm:Product.id, which takes one value" in causes[2]
    assert "'7' for arm:Product.name, which takes xsd:string" in causes[1]


def test_another_contradiction_is_narrowed_down_to_its_facts(java, turtle):
    verdict = steplift.reason(
        turtle("""
        :holds a owl:ObjectProperty, owl:AsymmetricProperty .
        :a :holds :b, :c . :b :holds :a .""")
    )
    a, b = MINE + "a", MINE + "b"
    assert verdict.causes == [
        f"the axioms rule out that {a} has {MINE}holds {b}, and {b} has {MINE}holds {a}"
    ]


def test_a_class_expression_that_hermit_cannot_read_is_told_of(java, turtle):
    mine = turtle("""
        :Pump owl:equivalentClass [ a owl:Restriction ; owl:onProperty :id ; owl:hasvalue "P" ] .
        :a a :Pump ; :id "P" .""")
    with pytest.warns(StepliftWarning, match=f"not valid OWL were ignored: 1, such as at <{MINE}"):
        assert steplift.reason(mine).inferred == []


def test_the_time_limit(java, cli, arm_file):
    done = cli("reason", arm_file("#1=PART('P',$,$);"), "--timeout", "0.01")
    assert done.status == 2 and "longer --timeout" in done.err


def test_java_is_missing_or_broken(cli, monkeypatch, tmp_path, arm_file):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("JAVA_HOME", raising=False)
    path = arm_file("#1=PART('P',$,$);")
    done = cli("reason", path)
    assert (done.status, done.out) == (2, "") and "reasoning needs Java" in done.err
    (tmp_path / "java").write_text("#!/bin/sh\necho 'no runtime present' >&2\nexit 1\n")
    (tmp_path / "java").chmod(0o755)
    done = cli("reason", path)
    assert done.status == 2 and "could not run HermiT: no runtime present" in done.err


def test_the_facts_take_part_where_a_source_speaks_of_them_or_they_are_all(turtle, tmp_path):
    def resolved(*sources):
        with open_graph(map(str, sources), Options()) as graph:
            return any(map(is_fact, knowledge(graph.quads(), [], lists=False).facts))

    workbook = steplift.example("workbook")
    steplift.facts(workbook, tmp_path / "facts.ttl")
    steplift.lift(workbook, tmp_path / "lifted.ttl")
    assert resolved(tmp_path / "facts.ttl") and not resolved(tmp_path / "lifted.ttl")
    assert not resolved(workbook, turtle(":Mine rdfs:subClassOf sl:Occupancy ."))
    assert resolved(workbook, turtle(":Mine rdfs:subClassOf fact:Stay ."))
