from unittest.mock import patch

from hypothesis import given, settings
from hypothesis import strategies as st

from steplift.base.errors import StepliftError
from steplift.step.p21.bulk import BulkParser
from steplift.step.p21.writer import spelled
from tests.p21.strategies import values
from tests.rdf.helpers import THIRD_EDITION, exact, told
from tests.support import exchange_text, parse_population

SEEDS = [
    exchange_text(
        "#1=A('x''y',(1.5,#2),.T.,$);\n/* c */#2=(B()C(D(1),*));\n#3 = A ( \"0F\" , ((1),()) );"
    ),
    THIRD_EDITION,
]
PIECES = [
    *"()',;=#$*./\\\"\n\r \t1Ea<>{}@!_-\0\x01\x0cé",
    "/*",
    "*/",
    "ENDSEC;",
    "\\S\\",
    "#1",
    "A(",
    "",
]


def outcome(text, keep_going):
    try:
        population, warnings = told(parse_population, text, keep_going=keep_going)
    except StepliftError as error:
        assert error.line
        return str(error)
    return [
        (i.number, i.line, i.form, exact(i.values)) for i in population.instances.values()
    ], warnings


def assert_parsers_agree(text, keep_going):
    with patch.object(BulkParser, "parse", return_value=None):
        expected = outcome(text, keep_going)
    assert outcome(text, keep_going) == expected


@settings(max_examples=400)
@given(
    st.sampled_from(SEEDS),
    st.lists(
        st.tuples(st.integers(0, 250), st.integers(0, 2), st.sampled_from(PIECES)), max_size=3
    ),
    st.booleans(),
)
def test_any_text_gives_one_result_or_one_located_error_from_both_parsers(text, edits, keep_going):
    for back, length, piece in edits:
        start = len(text) - back
        text = text[:start] + piece + text[start + length :]
    assert_parsers_agree(text, keep_going)


@given(st.lists(values, max_size=4).map(tuple))
def test_what_is_written_is_read_back(record):
    text = exchange_text(f"#1=A{spelled(record)};")
    assert text.isascii()
    population, warnings = told(parse_population, text)
    assert (exact(population.instances[1].values), warnings) == (exact(record), [])
    assert_parsers_agree(text, False)
