"""Each named query is plain SPARQL: as it is shown, any engine gives its rows."""

from datetime import date
from decimal import Decimal

import pytest
import rdflib

import steplift
from steplift.queries.named import named_queries, named_query
from steplift.rdf.literals import python_value
from steplift.step.exchange import Options
from tests.facts.inventing import scattered
from tests.facts.test_resolution import contradictions
from tests.store.conftest import _virtuoso, virtuoso  # noqa: F401
from tests.support import CASES, EXAMPLES, open_graph

pytestmark = pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")

FLEETS = {
    "example": [EXAMPLES / "fleet.stp", EXAMPLES / "caster.stp"],
    "records": [EXAMPLES / "records.xlsx", *(CASES / "use" / n for n in ("apu", "status-sheet"))],
    "untidy": [
        EXAMPLES / "fleet.xlsx",
        *(CASES / "fleet" / f"{name}.stp" for name in ("crash", "flights-by-date", "plan-late")),
    ],
}
VALUES = {
    "at": "2024-02-01",
    "until": "2024-03-01T12:00",
    "engine": "eng-",
    "item": "ESN-7001",
    "asset": "MSN-101",
    "measure": "cycles",
}
CALLS = [
    (name, params)
    for name, named in named_queries().items()
    if named.bound().analysis.needs.parts
    for given in [{p.name: VALUES[p.name] for p in named.parameters if p.name in VALUES}]
    for params in ({}, *({key: value} for key, value in given.items()), *[given] * (len(given) > 1))
]


def plain(value):
    if isinstance(value, rdflib.term.Node):
        value = value.toPython()
    if isinstance(value, int | float | Decimal):
        return round(float(value), 6)
    is_date = isinstance(value, date)
    return value.isoformat().removesuffix("T00:00:00+00:00") if is_date else value


def rows(table):
    return [tuple(plain(python_value(term)) for term in row) for row in table.rows]


@pytest.fixture(scope="module", params=[*FLEETS, "contradictory"])
def fleet(request, tmp_path_factory):
    """The sources, and the answer of the whole graph to each call."""
    sources = FLEETS.get(request.param) or scattered(
        tmp_path_factory.mktemp("in"), *contradictions(7)
    )
    with open_graph(map(str, sources), Options()) as whole:
        return sources, [rows(whole.run(named_query(n).bind(params))) for n, params in CALLS]


def shown(cli, name, params):
    pairs = [word for key, value in params.items() for word in ("--param", f"{key}={value}")]
    status, text, _ = cli("query", "--name", name, "--show", *pairs)
    assert status == 0
    return text


def test_each_is_short(cli):
    for name, params in CALLS:
        text = shown(cli, name, params)
        lines = [line.strip() for line in text.splitlines()]
        body = [line for line in lines if line and not line.startswith(("#", "PREFIX"))]
        assert len(body) <= 30 and "#include" not in text, name


def test_rdflib_gives_the_same_rows(cli, fleet):
    sources, answers = fleet
    graph = rdflib.Graph().parse(data=steplift.lift(sources, format="nt"), format="nt")
    for (name, params), expected in zip(CALLS, answers, strict=True):
        found = [tuple(map(plain, row)) for row in graph.query(shown(cli, name, params))]
        assert found == expected, (name, params)


def test_virtuoso_gives_the_same_rows(fleet, virtuoso):  # noqa: F811
    sources, answers = fleet
    steplift.load(sources, virtuoso)
    for (name, params), expected in zip(CALLS, answers, strict=True):
        assert rows(steplift.query(virtuoso, name=name, params=params)) == expected, (name, params)


def test_the_parts_that_each_reads_are_enough(fleet):
    sources, answers = fleet
    for (name, params), expected in zip(CALLS, answers, strict=True):
        assert rows(steplift.query(sources, name=name, params=params)) == expected, (name, params)
