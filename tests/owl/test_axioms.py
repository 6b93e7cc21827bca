import pytest
from rdflib import DCTERMS, OWL, RDF, RDFS, SKOS, VANN, XSD, Graph, Namespace, URIRef
from rdflib.compare import isomorphic

from steplift import vocabulary
from steplift.ontology import owl
from steplift.step.express import compile_text
from tests.support import ROOT

S = Namespace("https://w3id.org/steplift/schema/s#")
BODY = """
    TYPE size = REAL; END_TYPE;
    TYPE tone = ENUMERATION OF (Dark, light); END_TYPE;
    TYPE either = SELECT (A, size); END_TYPE;
    --"Top" Say "x" \\ y.
    ENTITY Top ABSTRACT SUPERTYPE OF (ONEOF (A, B ANDOR C));
      Name : STRING; peers : SET [2:?] OF Top; path : LIST OF size; pick : OPTIONAL either;
    END_ENTITY;
    ENTITY A SUBTYPE OF (Top); SELF\\Top.peers RENAMED twins : SET OF A; END_ENTITY;
    ENTITY B SUBTYPE OF (Top); END_ENTITY;
    ENTITY C SUBTYPE OF (Top); END_ENTITY;"""


def graph_of(text):
    return Graph().parse(data=owl.ontology(compile_text(text)), format="turtle")


@pytest.fixture(scope="module")
def graph():
    return graph_of(f"SCHEMA s; {BODY} END_SCHEMA;")


@pytest.mark.parametrize(
    "triple",
    [
        (S.A, RDFS.subClassOf, S.Top),
        (S.size, RDFS.subClassOf, S.either),
        (S["tone.Dark"], RDF.type, S.tone),
        (S["Top.Name"], RDFS.range, XSD.string),
        (S["Top.Name"], RDF.type, OWL.FunctionalProperty),
        (S["Top.path"], RDF.type, OWL.ObjectProperty),
        (S["Top.pick"], RDFS.range, S.either),
        (S["A.twins"], RDFS.subPropertyOf, S["Top.peers"]),
    ],
)
def test_axiom(graph, triple):
    assert triple in graph


def test_only_different_operands_of_a_oneof_are_disjoint(graph):
    pairs = {pair for pair in graph.subject_objects(OWL.disjointWith) if pair[0] in S}
    assert pairs == {(S.A, S.B), (S.A, S.C)}


def test_a_definition_stays_text(graph):
    assert str(graph.value(S.Top, SKOS.definition)) == 'Say "x" \\ y.'


def test_abstract_covers_only_in_a_closed_schema(graph):
    path = RDFS.subClassOf / OWL.unionOf
    assert list(graph.items(next(graph.objects(S.Top, path)))) == [S.A, S.B, S.C]
    module = graph_of(f"SCHEMA other; END_SCHEMA; SCHEMA s; USE FROM other; {BODY} END_SCHEMA;")
    assert (S.Top, path, None) not in module


@pytest.mark.parametrize(
    ("format_", "parser"), [("xml", "xml"), ("nt", "nt"), ("jsonld", "json-ld")]
)
def test_each_format_holds_the_same_graph(graph, format_, parser):
    turtle = owl.ontology(compile_text(f"SCHEMA s; {BODY} END_SCHEMA;"))
    text = owl.converted(turtle, format_)
    assert text == owl.converted(turtle, format_)
    assert isomorphic(Graph().parse(data=text, format=parser), graph)


def test_modules_are_described_and_import_as_they_use():
    graph = Graph().parse(ROOT / "onto" / "attachment_slot_arm.ttl")
    header = graph.value(None, RDF.type, OWL.Ontology)
    wanted = {DCTERMS.title, DCTERMS.description, DCTERMS.license, OWL.versionIRI}
    assert wanted | {VANN.preferredNamespacePrefix} <= set(graph.predicates(header))
    used = URIRef(vocabulary.ROOT + "onto/product_view_definition_relationship_arm")
    assert (header, OWL.imports, used) in graph
