from datetime import date

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pyoxigraph import Store

from steplift import StepliftError
from steplift.exchange import Options
from steplift.queries.checking import check
from steplift.queries.named import named_queries, parse_named
from steplift.queries.rewriting import named_iris
from steplift.queries.tokens import tokens
from steplift.store.graph import LocalGraph
from steplift.store.opening import open_graph
from steplift.vocabulary import RDF
from tests.support import EXAMPLES

SAMPLE = parse_named(
    "sample",
    """# Shows its parameters.
# More.
#
# param text string: Any text.
# param at dateTime = 2020-03-01T08:00:00+03:00: A moment: any.
# param count integer = -2
# param node iri: A node.
SELECT ($text AS ?t) (BOUND($text) AS ?b) ($at AS ?a) (1-$count AS ?c)
  ($node AS ?n) ("$text" AS ?s) {}
""",
)


def row(**values):
    return [term and term.value for term in next(Store().query(SAMPLE.bind(values)))]


def test_the_comments_describe_it():
    assert SAMPLE.description == "Shows its parameters.\nMore."
    assert SAMPLE.parameters[1] == ("at", "dateTime", "2020-03-01T08:00:00+03:00", "A moment: any.")


def test_defaults_and_values():
    assert row() == [None, "false", "2020-03-01T05:00:00Z", "3", None, "$text"]
    given = row(text="", at=date(2021, 2, 3), count=5, node="sl:File")
    assert given[:5] == [
        "",
        "true",
        "2021-02-03T00:00:00Z",
        "-4",
        "https://w3id.org/steplift/core#File",
    ]


@settings(max_examples=30)
@given(st.text())
@example('"> . } $at \\u0022 #')
def test_any_text_stays_text(text):
    assert row(text=text)[0] == text


@pytest.mark.parametrize(
    "values", [{"count": "1) }"}, {"at": "2020-13-01"}, {"node": "urn:a> <urn:b"}, {"other": "1"}]
)
def test_bad_values_are_refused(values):
    with pytest.raises(StepliftError, match=next(iter(values))):
        SAMPLE.bind(values)


@pytest.mark.parametrize("named", named_queries().values(), ids=lambda named: named.name)
def test_each_is_valid_as_it_stands_and_bound(named):
    examples = {"string": "x", "dateTime": "now", "iri": "urn:x", "boolean": "true"}
    values = {p.name: examples.get(p.type, 1) for p in named.parameters}
    assert named.summary
    assert check(named.text) == check(named.bind()) == check(named.bind(values))
    assert {t.text[1:] for t in tokens(named.text) if t.text[0] == "$"} == set(values)


def test_each_names_all_that_it_reads():
    with open_graph([str(EXAMPLES / "fleet.stp")], Options()) as whole:
        quads = [
            (q, str(q.object if q.predicate.value == RDF + "type" else q.predicate))
            for q in whole.quads()
        ]
        for name, named in named_queries().items():
            text, part = named.bind(), Store()
            iris = set(named_iris(text))
            part.extend(quad for quad, term in quads if term in iris)
            assert LocalGraph(part, []).run_named(text, name) == whole.run_named(text, name), name


def test_the_list_shows_them_all(cli):
    status, out, _ = cli("query", "--list")
    assert status == 0 and "--param at=<dateTime>" in out
    assert [line for line in out.splitlines() if line[0] != " "] == list(named_queries())
