"""The union of the files' graphs is a set, for the nodes that files share."""

import pytest

import steplift
from steplift.step.exchange import Options
from tests.facts.building import files
from tests.support import open_graph


@pytest.fixture(scope="module", params=["files", "store"])
def graph(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("union")
    names = files(folder, *([("A", "L", "E@X", year, year + 1)] for year in (2010, 2011, 2012)))
    if request.param == "store":
        steplift.load(names, folder / "store")
        names = [folder / "store"]
    with open_graph(map(str, names), Options()) as graph:
        yield graph


@pytest.mark.parametrize(
    ("pattern", "count"),
    [
        ('?o sl:item/sl:identifier "E"', 3),
        ('?o sl:item [ a sl:Individual ; sl:identifier "E" ; sl:owner ?owner ]', 3),
        ("?o sl:slot ?s . ?s rdf:type ?class ; sl:slotKind ?k OPTIONAL { ?s sl:onAsset ?a }", 3),
        ("?o time:hasEnd/time:inXSDDateTimeStamp ?end", 3),
        ("?e <https://w3id.org/steplift/core#owner> ?owner", 1),
        ("VALUES ?p { sl:owner sl:owner } ?e sl:owner ?o FILTER(?p = sl:owner)", 2),
        ('{ ?e sl:owner ?o } UNION { ?e sl:owner ?o } FILTER(STRLEN("sl:owner") = 8)', 2),
        ("GRAPH ?g { ?e sl:owner ?owner }", 3),
    ],
)
def test_a_join_on_a_shared_node_counts_once(graph, pattern, count):
    assert len(graph.select(f"SELECT * {{ {pattern} }}").rows) == count


def test_a_template_is_left_as_it_is(graph):
    assert len(graph.run("CONSTRUCT WHERE { ?e sl:owner ?o }")) == 1
    counted = "SELECT ?e (COUNT(*) AS ?n) { ?e sl:owner ?o } GROUP BY ?e"
    text = f"CONSTRUCT {{ ?e sl:owner ?n }} {{ {counted} }}"
    assert [triple.object.value for triple in graph.run(text)] == ["1"]
