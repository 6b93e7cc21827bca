"""A query is given only the triples that it can see, and has the answer of the whole graph."""

import random
import re
from collections import defaultdict

import pytest

import steplift
from steplift.collection.collection import Collection, Needs
from steplift.queries.analysis import analyse
from steplift.queries.named import named_queries
from steplift.resolution.parts import PARTS
from steplift.step.exchange import Options
from steplift.vocabulary import FACT, FACT_NODE, RDF, RDFS
from tests.support import EXAMPLES, open_graph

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
    "?x fact:slot [] ; a ?class",
    "?x fact:flights 1 ; a ?class",
    "?x fact:id ?id ; rdfs:label ?l",
    "?x fact:nothing ?n",
    "?x sl:item/sl:identifier 'ESN-7001' ; time:hasBeginning ?t",
]


@pytest.fixture(scope="module")
def whole():
    with open_graph(SOURCES, Options()) as graph:
        yield graph


def said(table):
    return sorted(re.sub(r"BlankNode value=\w+", "", str(row)) for row in table.rows)


def needs(pattern):
    return analyse(f"SELECT * {{ {pattern} }}").needs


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
        "fact:id ?i",
        "fact:stay ?b",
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

    for pattern in (group(rng.randrange(3)) for _ in range(150)):
        own = needs(pattern)._replace(files=None)
        for key in {own, Needs(None)} - graphs.keys():
            graphs[key] = Collection(SOURCES[:1]).graph(key)
        text = f"SELECT (COUNT(*) AS ?n) (COUNT(?h) AS ?k) {{ {pattern} }}"
        assert graphs[own].run(text) == graphs[Needs(None)].run(text), pattern
    assert len(graphs) > 3


def test_little_is_built_for_a_plain_question():
    assert needs(STAYS)[:2] == (None, ("things", "stays"))
    files, parts, *_ = needs("?x arm:Value_with_unit.value_component/sl:value ?v")
    assert (len(files.entities), files.records, parts) == (1, False, ())
    assert all(query.bound().analysis.needs.parts is not None for query in named_queries().values())


@pytest.mark.parametrize(
    "text",
    [
        f"BASE <{FACT}> SELECT (COUNT(*) AS ?n) {{ ?x a <#Stay> }}",
        f"SELECT (COUNT(*) AS ?n) {{ ?x a <{FACT.replace('f', chr(92) + 'u0066')}Stay> }}",
        f"BASE <{FACT}> PREFIX f: <#> SELECT (COUNT(*) AS ?n) {{ ?x a f:Stay }}",
    ],
)
def test_an_iri_counts_however_it_is_written(whole, text):
    plain = whole.select("SELECT (COUNT(*) AS ?n) { ?x a fact:Stay }")
    assert steplift.query(SOURCES, text) == plain and plain.rows[0][0].value != "0"


def test_each_part_writes_only_what_it_declares():
    others = "fleet_faulty.stp", "records.xlsx"
    facts = Collection([*SOURCES, *(str(EXAMPLES / name) for name in others)]).facts()
    home, links = {}, defaultdict(set)
    for name, part in PARTS.items():
        for line in "".join(facts.ntriples([name])).splitlines():
            subject, property_, value = (term.strip("<>") for term in line.split(" ")[:3])
            term = value if property_ == RDF + "type" else property_
            assert term.removeprefix(FACT).removeprefix(RDFS) in part.names, (name, term)
            # The analysis assumes that no fact is described by two parts.
            assert home.setdefault(subject, name) == name
            assert name == "flights" or subject.startswith(FACT_NODE)
            links[part.links.get(term.removeprefix(FACT))].add(value)
    assert len(set(home.values())) >= len(PARTS) - 2
    for target, values in links.items():
        assert target is None or {home[value] for value in values} == {target}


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
