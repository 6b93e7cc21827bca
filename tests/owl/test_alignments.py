"""The alignments, against the outside ontologies and the examples' facts."""

import shutil

import owlrl
import pytest
import rdflib

import steplift
from steplift.collection.collection import Collection
from steplift.ontology.reasoning.hermit import Hermit, find_java
from steplift.ontology.reasoning.profile import knowledge
from steplift.views.notebook.terms import SchemaTerms
from steplift.vocabulary import FACT, ROOT
from tests import support
from tests.support import EXAMPLES, need

ONTO = support.ROOT / "onto"
SOSA = "http://www.w3.org/ns/sosa/"
OUTSIDE = {
    "sosa": ["sosa-common.ttl", "sosa-observation.ttl"],
    "iof": ["bfo.rdf", "iof-annotations.rdf", "iof-core.rdf"],
    "ido": ["ido.ttl"],
    "iso-10303": ["iso-10303-core.owl"],
}
pytestmark = pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")


def graph_of(*paths):
    graph = rdflib.Graph()
    for path in paths:
        graph.parse(path, format="xml" if path.suffix in (".rdf", ".owl") else "turtle")
    return graph


def consistent(*paths):
    need(shutil.which("java"), "Java")
    with Collection(map(str, paths)) as collection:
        known = knowledge(collection.graph().quads(), SchemaTerms(collection).schemas, lists=False)
    assert known.resolved
    return Hermit(find_java(), known, 120).consistent(known.facts)


@pytest.mark.parametrize("name", OUTSIDE)
def test_each_linked_term_exists_and_is_of_the_declared_kind(shared, name):
    outside = (shared / "ontologies" / file for file in OUTSIDE[name])
    known = graph_of(ONTO / "fact.ttl", ONTO / "steplift_arm.ttl", *outside)
    links = graph_of(ONTO / f"align-{name}.ttl")
    terms = {term for s, _, o in links for term in (s, o) if isinstance(term, rdflib.URIRef)}
    own = (ROOT + "alignment", str(rdflib.OWL), str(rdflib.RDF), str(rdflib.SKOS))
    own += (str(rdflib.DCTERMS), "https://spdx.org/")
    terms = {term for term in terms if not str(term).startswith(own)}
    assert len(terms) > 10
    kinds = {term: links.value(term, rdflib.RDF.type) for term in terms}
    assert [t for t, kind in kinds.items() if (t, rdflib.RDF.type, kind) not in known] == []


@pytest.mark.parametrize("name", OUTSIDE)
def test_the_examples_are_consistent_with_the_outside_ontology(shared, name):
    outside = (shared / "ontologies" / file for file in OUTSIDE[name])
    examples = (EXAMPLES / "fleet.xlsx", EXAMPLES / "fleet.stp")
    assert consistent(*examples, ONTO / f"align-{name}.ttl", *outside)


def test_the_outside_axioms_bear_on_the_facts(shared, tmp_path):
    """BFO holds a process apart from a continuant, and a stay is a process."""
    claim = tmp_path / "claim.ttl"
    claim.write_text(
        f"<{FACT}Stay> <{rdflib.RDFS.subClassOf}> <http://purl.obolibrary.org/obo/BFO_0000002> ."
    )
    outside = (shared / "ontologies" / file for file in OUTSIDE["iof"])
    assert not consistent(EXAMPLES / "fleet.xlsx", ONTO / "align-iof.ttl", claim, *outside)


def test_a_question_in_sosas_terms_alone(tmp_path):
    """ESN-7004 is only planned for MSN-103, so that is no deployment."""
    steplift.facts(steplift.example(), tmp_path / "facts.ttl")
    graph = graph_of(tmp_path / "facts.ttl", ONTO / "fact.ttl", ONTO / "align-sosa.ttl")
    owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(graph)
    rows = graph.query(
        """SELECT ?asset ?platform { ?d a sosa:Deployment ;
             sosa:deployedAsset/rdfs:label ?asset ; sosa:deployedOnPlatform ?p .
           ?p a sosa:Platform ; rdfs:label ?platform }""",
        initNs={"sosa": SOSA, "rdfs": rdflib.RDFS},
    )
    found = {(str(asset), str(platform)) for asset, platform in rows}
    real = [stay for stay in steplift.history(steplift.example()) if stay.kind == "realized"]
    assert found == {(stay.item, stay.asset) for stay in real}
    assert ("ESN-7001", "MSN-102") in found and ("ESN-7004", "MSN-103") not in found


def test_observed_conditions_alone_are_results_and_plans_have_no_participants(tmp_path):
    need(shutil.which("java"), "Java")
    mine = tmp_path / "mine.ttl"
    mine.write_text(f"""
        @prefix owl: <{rdflib.OWL}> . @prefix sosa: <{SOSA}> .
        <urn:example:Observed> owl:equivalentClass [ a owl:Restriction ;
            owl:onProperty sosa:isResultOf ; owl:someValuesFrom sosa:Observation ] .
        <urn:example:Busy> owl:equivalentClass [ a owl:Restriction ;
            owl:onProperty <http://purl.obolibrary.org/obo/BFO_0000057> ;
            owl:someValuesFrom owl:Thing ] .
        <urn:example:Observed> a owl:Class . <urn:example:Busy> a owl:Class .""")
    steplift.facts(steplift.example(), facts := tmp_path / "facts.nt")
    verdict = steplift.reason([facts, ONTO / "align-sosa.ttl", ONTO / "align-iof.ttl", mine])
    graph = graph_of(facts)

    def members(name):
        return {rdflib.URIRef(x) for x, class_ in verdict.inferred if class_.endswith(name)}

    values = {graph.value(x, rdflib.URIRef(FACT + "value")) for x in members("Observed")}
    assert {value.toPython() for value in values} == {51.5, 6, "gravel"}
    assert len(members("Observed")) == 3
    classes = {graph.value(x, rdflib.RDF.type).removeprefix(FACT) for x in members("Busy")}
    assert classes == {"Stay", "Presence", "Flight"}
