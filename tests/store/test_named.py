from datetime import date
from itertools import combinations

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pyoxigraph import Store

from steplift import StepliftError
from steplift.queries.named import named_queries, parse_named
from steplift.rdf.sparql.checking import check
from steplift.rdf.sparql.tokens import tokens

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
def test_each_is_valid_with_any_of_its_parameters(named):
    examples = {"dateTime": "1969-01-01", "iri": "urn:x", "boolean": "true", "integer": 1}
    values = {p.name: examples.get(p.type, 'x\\u0022" # with at') for p in named.parameters}
    assert named.summary
    for count in range(len(values) + 1):
        for some in combinations(values.items(), count):
            text = named.bind(dict(some))
            assert check(text) == "SELECT"
            assert not [token for token in tokens(text) if token.text[0] == "$"]
            assert (text != named.bind()) == bool(some)


def test_the_list_shows_them_all(cli):
    status, out, _ = cli("query", "--list")
    assert status == 0 and "--param at=<dateTime>" in out
    assert [line for line in out.splitlines() if line[0] != " "] == list(named_queries())
