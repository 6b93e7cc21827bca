"""A query is given only the triples that it can see, and has the answer of the whole graph."""

import random
import re
from collections import defaultdict

import pytest

import steplift
from steplift.api.query import question
from steplift.collection.opening import gather, graph_of, open_graph
from steplift.collection.resolving import facts_parcel
from steplift.queries import narrowing
from steplift.resolution.facts import PARTS
from steplift.sources.finding import expand
from steplift.step.exchange import Options
from steplift.vocabulary import RDF
from tests.support import EXAMPLES

pytestmark = pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")
SOURCES = [str(EXAMPLES / name) for name in ("fleet.xlsx", "caster.stp", "fleet_mim.stp")]
STAYS = "?s a fact:Stay ; fact:asset/fact:id ?a ; fact:start ?t OPTIONAL { ?s fact:hours ?h }"
PATTERNS = [
    STAYS,
    "?s fact:hours ?h",
    "?s fact:start ?t FILTER NOT EXISTS { ?s a fact:Stay }",
    "OPTIONAL { ?s fact:number ?n ; fact:hours ?h } ?s a fact:Stay",
    "?x a fact:Slot OPTIONAL { ?y a fact:Slot OPTIONAL { ?x fact:asset ?a } }",
    "?s a fact:Doubt { SELECT (COUNT(?s) AS ?n) { ?s fact:asset [] } }",
    "?a fact:id 'MSN-101' ; ^fact:asset ?x",
    "?a fact:id|fact:alias 'MSN-101' . ?x fact:asset ?a ; fact:flights ?n",
    "{ ?s a fact:Stay } UNION { ?s fact:flights 1 }",
    "?x a sl:Flight ; fact:hours ?h",
    "?x fact:item [ rdfs:label ?l ; fact:hours ?h ] FILTER(?h > 1.5)",
    "?x rdfs:label ?l",
    "?x a fact:Resolution ; fact:resolvedFrom ?f",
    "?x fact:quantity ?q",
    "?x fact:depth 2",
    "?s a fact:Stay ; fact:record/sl:line ?n",
    "?p a fact:Individual ; fact:instance/arm:Product.id ?id",
    "?p a arm:Part ; arm:Product.id ?id",
    "?p mim:representation_item.name ?n",
    "?p a mim:cartesian_point",
    "?x a mim:length_measure",
    "?x sl:value ?v",
    "?x arm:Value_with_unit.value_component/sl:value ?v",
    "?x sl:parameters/rdf:rest*/rdf:first ?v FILTER(isLiteral(?v))",
    "?x arm:Assigned_property.name ?n ; prov:wasDerivedFrom ?from",
    "?x arm:Assigned_property.name ?n",
    "?x arm:View_definition_relationship.relating_view* ?y FILTER(isIRI(?x))",
    "?x !a 'wheel'",
    "VALUES ?c { fact:Flight arm:Part } ?x a ?c",
    "GRAPH ?g { }",
    "?x sl:item/sl:identifier 'ESN-7001' ; time:hasBeginning ?t",
]


@pytest.fixture(scope="module")
def whole():
    with open_graph(SOURCES, Options()) as graph:
        yield graph


def said(table):
    return sorted(re.sub(r"BlankNode value=\w+", "", str(row)) for row in table.rows)


def needs(pattern):
    asked = question(f"SELECT * {{ {pattern} }}", None, None, None)
    return narrowing.needs(asked.sight, asked.text)


@pytest.mark.parametrize("pattern", PATTERNS)
def test_the_answer_is_that_of_the_whole_graph(whole, pattern):
    text = f"SELECT * {{ {pattern} }}"
    assert said(steplift.query(SOURCES, text)) == said(whole.select(text))


def test_so_it_is_for_random_questions_about_facts():
    rng, graphs = random.Random(1), {}
    verbs = [
        "a fact:Stay",
        "a fact:Flight",
        "fact:asset ?b",
        "fact:hours ?h",
        "fact:slot ?c",
        "fact:item ?b",
        "fact:path ?p",
        "^fact:asset ?a",
        "fact:asset/fact:hours ?h",
    ]

    def group(depth):
        parts = [f"?{rng.choice('aab')} {rng.choice(verbs)} ." for _ in range(rng.randrange(1, 3))]
        if depth:
            frame = rng.choice(
                [
                    "OPTIONAL {%s}",
                    "MINUS {%s}",
                    "FILTER NOT EXISTS {%s}",
                    "{%s}",
                    "{ SELECT ?a {%s} }",
                ]
            )
            parts.insert(rng.randrange(len(parts) + 1), frame % group(depth - 1))
        return " ".join(parts)

    parcels = gather(expand(SOURCES[:1]), Options(), None, None)
    for pattern in (group(rng.randrange(3)) for _ in range(150)):
        for parts in {needs(pattern).parts, None} - graphs.keys():
            graphs[parts] = graph_of([facts_parcel(parcels, parts)[0]], None)
        text = f"SELECT (COUNT(*) AS ?n) (COUNT(?h) AS ?k) {{ {pattern} }}"
        assert graphs[needs(pattern).parts].run(text) == graphs[None].run(text), pattern
    assert len(graphs) > 3


def test_little_is_built_for_a_plain_question():
    files, parts = needs(STAYS)
    assert files is None and not narrowing.LARGE_PARTS.keys() & set(parts)
    files, parts = needs("?x arm:Value_with_unit.value_component/sl:value ?v")
    assert (len(files.entities), files.records, parts) == (1, False, ())


def test_the_large_parts_have_the_terms_that_are_listed(whole):
    facts, subjects, links = whole.resolved(), set(), defaultdict(set)
    for part in PARTS:
        lines = "".join(facts.ntriples([part])).splitlines()
        triples = [[term.strip("<>") for term in line.split(" ")[:3]] for line in lines]
        for _, property_, value in triples:
            links[property_].add(value)
        if part in narrowing.LARGE_PARTS:
            terms = {value if name == RDF + "type" else name for _, name, value in triples}
            assert terms and terms <= narrowing.LARGE_PARTS[part], part
            subjects |= {subject for subject, _, _ in triples}
    for property_, values in links.items():
        if property_ in narrowing.TO_SMALL_PARTS:
            nodes = {value for value in values if not value.startswith('"')}
            assert all(node.startswith("urn:steplift:fact:") for node in nodes), property_
            assert not nodes & subjects, property_


def test_no_geometry_leaves_the_answers_and_takes_the_shapes(cli, tmp_path):
    caster, points = EXAMPLES / "caster.stp", "ASK { ?p a mim:cartesian_point }"
    status, _, err = cli("load", caster, "--no-geometry", "--store", tmp_path / "store")
    assert (status, "left out" in err) == (0, False)
    assert steplift.query(caster, points)
    assert not steplift.query(tmp_path / "store", points)
    assert not steplift.query(caster, points, geometry=False)
    assert not steplift.open(caster, geometry=False).query(points)
    for name in ("bill-of-materials", "part-properties"):
        assert steplift.query(tmp_path / "store", name=name) == steplift.query(caster, name=name)
