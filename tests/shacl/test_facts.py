"""shapes/fact.ttl on stock pySHACL, with no ontology and no inference."""

import pyshacl
import pytest
from rdflib import OWL, RDF, RDFS, SH, XSD, BNode, Graph, Literal, Namespace, URIRef

import steplift
from steplift import vocabulary
from steplift.ontology import owl, shacl
from steplift.resolution.parts import PARTS
from tests.support import CASES, EXAMPLES

pytestmark = pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")
FACT = Namespace(vocabulary.FACT)


@pytest.fixture(scope="module")
def shapes():
    return Graph().parse(data=shacl.fact_shapes())


@pytest.fixture(scope="module")
def ontology():
    return Graph().parse(data=owl.fact_ontology())


def facts_of(sources):
    return Graph().parse(data=steplift.facts(sources, format="nt"), format="nt")


def messages(data, shapes):
    _, report, _ = pyshacl.validate(data, shacl_graph=shapes)
    return sorted(map(str, report.objects(None, SH.resultMessage)))


def union(ontology, node):
    members = ontology.value(node, OWL.unionOf)
    return set(ontology.items(members)) if members else {node} - {None}


def family(ontology, classes):
    return {one for c in classes for one in ontology.transitive_subjects(RDFS.subClassOf, c)}


@pytest.mark.parametrize("path", sorted(EXAMPLES.iterdir()), ids=lambda path: path.name)
def test_the_facts_of_each_example_conform(shapes, ontology, path):
    facts = facts_of(path)
    # One of the mistakes in the faulty example is a stay that ends before it starts.
    excused = "is beyond its fact:end" if path.name == "fleet_faulty.stp" else None
    assert [m for m in messages(facts, shapes) if not excused or excused not in m] == []
    for property_ in {p for p in facts.predicates() if p in FACT}:
        domain = family(ontology, union(ontology, ontology.value(property_, RDFS.domain)))
        strays = [s for s in facts.subjects(property_) if not domain & set(facts[s : RDF.type])]
        assert strays == [], f"no class of these facts lists {property_}"


def test_the_facts_of_geonet_conform(shared, shapes):
    facts = facts_of(shared / "files/tables/geonet/receivers.csv")
    assert len(set(facts.subjects(RDF.type, FACT.Stay))) > 800
    assert messages(facts, shapes) == []


def test_only_a_contradiction_that_is_a_violation_breaks_a_shape(shapes):
    for path in sorted((CASES / "fleet").glob("*.stp")):
        facts = facts_of(path)
        if broken := messages(facts, shapes):
            assert all("is beyond its fact:end" in message for message in broken), path
            assert (None, FACT.severity, Literal("violation")) in facts, path


def test_a_stay_that_ends_with_the_bare_date_of_its_start_conforms(shapes, tmp_path):
    table = tmp_path / "stays.csv"
    table.write_text(
        "Aircraft,Position,Serial,Installed,Removed\nA,L,E,2024-03-05T10:00,2024-03-05"
    )
    assert messages(facts_of(table), shapes) == []


def moment(day):
    return Literal(f"{day}T00:00:00Z", datatype=XSD.dateTime)


@pytest.mark.parametrize(
    ("property_", "values", "message"),
    [
        ("item", [], "is missing"),
        ("start", [moment("1990-01-01"), moment("1991-01-01")], "has more than one value"),
        ("start", [moment("2990-01-01")], "is beyond its fact:end"),
        ("hours", [Literal("banana")], "is not an xsd:decimal"),
        ("slot", ["itself"], "is not a fact:Slot"),
        ("item", [Literal("ESN-1")], "is not a fact:Thing"),
        ("record", [Literal("row 3")], "is not an IRI"),
    ],
)
def test_a_faulty_stay_is_rejected_in_words(shapes, property_, values, message):
    facts = facts_of(EXAMPLES / "fleet.xlsx")
    stay = min(s for s in facts.subjects(RDF.type, FACT.Stay) if (s, FACT.end, None) in facts)
    facts.remove((stay, FACT[property_], None))
    for value in values:
        facts.add((stay, FACT[property_], stay if value == "itself" else value))
    kind = "stay" if property_ == "hours" else "placement"
    assert f"The fact:{property_} of this {kind} {message}." in messages(facts, shapes)


def test_the_shapes_are_core_and_each_class_has_one(shapes, ontology):
    assert (None, SH.sparql, None) not in shapes
    classes = {c for c in ontology.subjects(RDF.type, OWL.Class) if isinstance(c, URIRef)}
    assert set(shapes.objects(None, SH.targetClass)) == classes


def test_the_shapes_say_what_the_ontology_says(shapes, ontology):
    def stated(class_, property_, path):
        own = shapes.objects(class_, ~SH.targetClass / SH.property)
        return {v for s in own if (s, SH.path, property_) in shapes for v in shapes[s:path]}

    options = SH["or"] / (RDF.rest * "*") / RDF.first
    written = {FACT[name] for part in PARTS.values() for name in part.names if name[0].islower()}
    assert written - {FACT.label} <= set(shapes.objects(None, SH.path))
    for property_ in set(shapes.objects(None, SH.path)) - {RDF.type}:
        range_ = union(ontology, ontology.value(property_, RDFS.range))
        domain = union(ontology, ontology.value(property_, RDFS.domain))
        assert domain
        for class_ in family(ontology, domain):
            above = ontology.transitive_objects(class_, RDFS.subClassOf)
            limits = [r for r in above if isinstance(r, BNode)]
            required = any((r, OWL.onProperty, property_) in ontology for r in limits)
            functional = (property_, RDF.type, OWL.FunctionalProperty) in ontology
            assert bool(stated(class_, property_, SH.minCount)) == required
            assert bool(stated(class_, property_, SH.maxCount)) == functional
            kinds = SH["class"] | SH.datatype
            # OWL 2 has no xsd:date, so the ontology can only say that one is a literal.
            wanted = {XSD.date} if range_ == {RDFS.Literal} else family(ontology, range_)
            assert stated(class_, property_, kinds | options / kinds) == wanted
