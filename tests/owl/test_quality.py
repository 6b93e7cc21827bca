"""The metadata of every ontology in onto/, and the pitfalls of OOPS! that need no human judgement.

The numbers are those of the OOPS! catalogue. docs/schemas.md lists the pitfalls that we accept.
"""

import re
from collections import Counter

import pytest
from rdflib import DCTERMS, OWL, RDF, RDFS, SKOS, VANN, XSD, Graph, Literal, Namespace, URIRef

import steplift
from steplift import vocabulary
from steplift.ontology import owl
from steplift.step.express import compile_text
from steplift.vocabulary import ARM, FACT, MIM, SL
from tests.support import ROOT

ONTO = ROOT / "onto"
FIVE = "attachment_slot document_properties possession_of_property functional_data"
FIVE += " product_environment_observed"
PROPERTIES = (OWL.ObjectProperty, OWL.DatatypeProperty)
LINKS_OUT = "record doubted instance standsFor describes view componentView qudtUnit totals node"
LINKS_OUT += " otherNode source resolvedFrom"


@pytest.fixture(scope="module")
def files():
    return {path.stem: Graph().parse(path) for path in sorted(ONTO.glob("*.ttl"))}


@pytest.fixture(scope="module")
def whole(files):
    """All our terms, from the files that import nothing."""
    return files["steplift_arm"] + files["steplift_mim"] + files["fact"]


def terms(graph, *kinds, within=(ARM, MIM, SL, FACT)):
    found = (s for kind in kinds or [None] for s in graph.subjects(RDF.type, kind))
    return sorted({s for s in found if str(s).startswith(within)})


def english(graph, term, predicate):
    return [str(text) for text in graph[term:predicate] if text.language == "en"]


def label(graph, term):
    return english(graph, term, SKOS.prefLabel | RDFS.label)


def test_each_ontology_has_its_metadata(files):
    """P36, P38, P39 and P41: a plain IRI, a header, a namespace and a licence."""
    wanted = {DCTERMS.title, DCTERMS.description, DCTERMS.creator, DCTERMS.modified}
    wanted |= {DCTERMS.license, DCTERMS.source, DCTERMS.bibliographicCitation, OWL.versionIRI}
    assert len(files) > 150
    for name, graph in files.items():
        (header,) = graph.subjects(RDF.type, OWL.Ontology)
        prefix = set() if name.startswith("align-") else {VANN.preferredNamespacePrefix}
        assert (wanted | prefix) - set(graph.predicates(header)) == set(), name
        assert re.fullmatch(rf"{vocabulary.ROOT}[\w/-]+", header)
        assert graph.value(header, OWL.versionIRI) == header + f"/{steplift.__version__}"
        assert re.fullmatch(r"ISO(/TS)? \d+-\d+", graph.value(header, DCTERMS.source)), name


def test_each_term_has_a_readable_label_a_definition_and_a_home(files):
    """P08."""
    homes = {graph.value(None, RDF.type, OWL.Ontology) for graph in files.values()}
    for graph in (graph for name, graph in files.items() if not name.startswith("align-")):
        for term in terms(graph):
            (words,) = label(graph, term)
            assert not re.search("[_.]|[a-z][A-Z]", words), term
            assert len(english(graph, term, SKOS.definition)) == 1, term
            assert graph.value(term, RDFS.isDefinedBy) in homes, term


def test_a_released_label_stays_as_it_was(whole):
    assert whole.value(URIRef(ARM + "Attachment_slot"), RDFS.label) == Literal("Attachment_slot")
    assert whole.value(URIRef(SL + "Occupancy"), RDFS.label) == Literal("occupancy")
    assert label(whole, URIRef(ARM + "Attachment_slot")) == ["attachment slot"]


@pytest.mark.parametrize("namespace", [ARM, MIM, SL, FACT])
def test_each_definition_names_a_kind_and_is_of_one_term_alone(whole, namespace):
    said = {t: str(whole.value(t, SKOS.definition)) for t in terms(whole, within=namespace)}
    sentence = re.compile(r"(A|An|The|One|Whether)( \S+){4,}[.]")
    assert {term: text for term, text in said.items() if not sentence.fullmatch(text)} == {}
    assert [text for text, count in Counter(said.values()).items() if count > 1] == []


def test_the_classes_of_the_five_modules_and_of_the_facts_have_examples(files):
    names = ["fact", *(f"{module}_{form}" for module in FIVE.split() for form in ("arm", "mim"))]
    classes = [(files[name], term) for name in names for term in terms(files[name], OWL.Class)]
    assert len(classes) > 70
    assert [term for graph, term in classes if not english(graph, term, SKOS.example)] == []


def test_no_class_is_its_own_subclass_or_shares_its_label(whole):
    """P06, P24, P32 and P21."""
    classes = terms(whole, OWL.Class)
    assert [c for c in classes if c in whole[c : RDFS.subClassOf * "+"]] == []
    assert [c for c in classes if c in whole[c : OWL.equivalentClass]] == []
    labels = Counter((c.partition("#")[0], *label(whole, c)) for c in classes)
    assert [name for name, count in labels.items() if count > 1] == []
    assert [c for c in classes if re.search("(?i)#(other|misc)", c)] == []


def test_each_class_and_property_that_is_used_is_declared(whole):
    """P34 and P35; and P03, a property that stands for rdf:type or rdfs:subClassOf."""
    members = (OWL.unionOf | OWL.members) / (RDF.rest * "*") / RDF.first
    as_class = RDFS.subClassOf | RDFS.domain | RDFS.range | OWL.disjointWith | OWL.onClass
    as_class |= OWL.allValuesFrom | OWL.equivalentClass | members
    used = {o for _, o in whole[:as_class] if isinstance(o, URIRef) and o not in Namespace(XSD)}
    assert {c for c in used if (c, RDF.type, OWL.Class) not in whole} == {RDFS.Literal}
    as_property = OWL.onProperty | OWL.inverseOf | RDFS.subPropertyOf
    used = {o for _, o in whole[:as_property] if isinstance(o, URIRef)}
    assert used - set(terms(whole, *PROPERTIES)) == set()
    assert [p for p in terms(whole, *PROPERTIES) if re.search("(?i)[#.]is_?a?$", p)] == []


def test_each_property_has_one_domain_and_at_most_one_range(whole):
    """P11 and P19."""
    for property_ in terms(whole, *PROPERTIES):
        assert len([*whole[property_ : RDFS.domain]]) <= 1, property_
        assert len([*whole[property_ : RDFS.range]]) <= 1, property_
    links_out = {URIRef(FACT + name) for name in LINKS_OUT.split()}
    for property_ in terms(whole, *PROPERTIES, within=(ARM, MIM, FACT)):
        if whole.value(property_, OWL.inverseOf) is None:
            assert (property_, RDFS.domain, None) in whole
            if property_.startswith(FACT) and property_ not in links_out:
                assert (property_, RDFS.range, None) in whole


def test_each_link_of_the_facts_has_an_inverse_that_fits(whole):
    """P05, P13, P25 and P26."""
    for link in terms(whole, OWL.ObjectProperty, within=FACT):
        (inverse,) = whole[link : OWL.inverseOf | ~OWL.inverseOf]
        assert inverse != link and (link, RDF.type, OWL.SymmetricProperty) not in whole
        classes = RDFS.domain | RDFS.domain / OWL.unionOf / (RDF.rest * "*") / RDF.first
        ranges = RDFS.range | RDFS.range / OWL.unionOf / (RDF.rest * "*") / RDF.first
        named = [
            {c for c in ends if isinstance(c, URIRef)}
            for ends in (whole[link:classes], whole[inverse:ranges])
        ]
        assert named[0] == named[1]


def test_no_class_of_the_facts_or_the_modules_is_unconnected(whole):
    """P04. A defined type is left out: it is a class only for the sake of a SELECT."""
    connected = {o for _, p, o in whole if p != RDFS.isDefinedBy}
    connected |= set(whole.subjects(RDFS.subClassOf))
    classes = terms(whole, OWL.Class, within=FACT)
    classes += [c for c in terms(whole, OWL.Class, within=ARM) if c[len(ARM)].isupper()]
    assert [c for c in classes if c not in connected] == []
    assert (None, RDF.type, OWL.AllDisjointClasses) in whole  # P10


def test_our_names_follow_one_convention_and_redefine_nothing(whole):
    """P22 and P40."""
    for term in terms(whole, within=FACT):
        is_class = (term, RDF.type, OWL.Class) in whole
        assert re.fullmatch("[A-Z][A-Za-z]+" if is_class else "[a-z][A-Za-z]+", term[len(FACT) :])
    outside = {s for s in whole.subjects() if isinstance(s, URIRef) and vocabulary.ROOT not in s}
    assert {p for s in outside for p in whole.predicates(s)} == {RDF.type}


def test_another_edition_gets_our_definitions_unless_it_has_its_own():
    text = """SCHEMA Mine_arm;
        ENTITY Product; id : STRING; weight : REAL; END_ENTITY;
        --"Attachment_slot" Ein Platz.
        ENTITY Attachment_slot; END_ENTITY; END_SCHEMA;"""
    graph, arm = Graph().parse(data=owl.ontology(compile_text(text))), Namespace(ARM)
    ours = Graph().parse(ONTO / "product_identification_arm.ttl")
    for term in (arm.Product, arm["Product.id"]):
        assert graph.value(term, SKOS.definition) == ours.value(term, SKOS.definition) is not None
    assert graph.value(arm["Product.weight"], SKOS.definition) is None
    assert graph.value(arm.Attachment_slot, SKOS.definition) == Literal("Ein Platz.")
    header = graph.value(None, RDF.type, OWL.Ontology)
    assert not {DCTERMS.creator, DCTERMS.license} & set(graph.predicates(header))
