"""An empty answer says why, and one that is rightly empty says nothing."""

import tomllib
import warnings
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import steplift
from steplift.queries.hints import answers
from steplift.queries.hints.nearest import nearest
from steplift.queries.named import named_queries
from steplift.queries.reading import comparisons, pattern_items
from tests.support import EXAMPLES, exchange_text

CASES = tomllib.loads(Path(__file__).with_name("hints.toml").read_text("utf-8"))


def told(function, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        function(*arguments, **options)
    return [str(w.message) for w in caught if w.category is steplift.StepliftWarning]


@pytest.fixture(scope="module")
def example():
    with steplift.open(EXAMPLES / "fleet.stp") as dataset:
        yield dataset


@pytest.mark.parametrize(("text", "end"), [case for c in CASES.values() for case in c.items()])
def test_a_query(example, text, end):
    is_whole = text.startswith(("PREFIX", "SELECT", "CONSTRUCT"))
    found = told(example.query, text if is_whole else f"SELECT * {{ {text} }}")
    hints = [message for message in found if "not logged" not in message]
    assert [hint[-len(end) :] for hint in hints] == ([end] if end else [])


@pytest.fixture
def tables(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "stays.csv").write_text("asset,slot,item,start\nA-1,ENG-L,0042,2020-01-01\n")
    (tmp_path / "in" / "aliases.csv").write_text("id,alias\nA-1,D-ABCD\n")
    return tmp_path / "in"


@pytest.mark.parametrize("stored", [False, True])
def test_ids_in_filters_parameters_and_queries(tables, stored, store):
    source = store if stored else tables
    steplift.load(tables, store)
    for options, expected in (
        ({"item": "42"}, ["no item has the id or alias '42'; did you mean '0042'?"]),
        ({"asset": "dabcd"}, ["no asset has the id or alias 'dabcd'; did you mean 'D-ABCD'?"]),
        ({"slot": "Eng L", "item": "0042"}, ["no slot has the id 'Eng L'; did you mean 'ENG-L'?"]),
        ({"item": "ENG-L"}, ["no item has the id or alias 'ENG-L'; a slot has it"]),
        ({"asset": "D-ABCD", "at": "1999-01-01"}, []),
    ):
        assert told(steplift.history, source, **options) == expected
    (hint,) = told(steplift.query, source, name="trace", params={"item": "42"})
    assert hint == "nothing has the id or alias '42'; did you mean '0042'?"
    assert not told(steplift.query, source, name="trace", params={"item": "D-ABCD"})
    (hint,) = told(steplift.query, source, "ASK { ?s fact:id 'D-ABCD' }")
    assert hint.endswith("it is an alias, and fact:id|fact:alias matches both")
    (hint,) = told(steplift.query, source, "SELECT (COUNT(*) AS ?n) { ?s fact:id 0042 }")
    assert hint.endswith('is plain text: write "0042"')
    (hint,) = told(steplift.query, source, "SELECT * { ?s a fact:Placement }")
    assert hint.endswith("ask for fact:Stay")


def test_each_id_parameter_of_the_named_queries(example):
    for named in named_queries().values():
        for parameter in named.parameters:
            if parameter.type == "id" or parameter.name.endswith("_id"):
                slip, meant = ("esn7001", "ESN-7001") if parameter.type == "id" else ("f1", "F-001")
                found = told(example.query, name=named.name, params={parameter.name: slip})
                assert found[-1].endswith(f"did you mean {meant!r}?"), named.name


def test_the_command_line_and_plots(cli, example):
    status, out, err = cli("history", EXAMPLES / "fleet.stp", "--item", "esn-7001")
    assert status == 0 and "ESN" not in out and err.startswith("warning: no item has")
    assert "'MSN-101'" in told(example.plot_timeline, asset="msn101")[0]


def test_a_schema_of_ones_own(tmp_path):
    schema, file = tmp_path / "pumps.exp", tmp_path / "a.stp"
    schema.write_text(
        "SCHEMA pumps; ENTITY Machine; id : STRING; DERIVE size : INTEGER := 1; END_ENTITY;"
        " ENTITY Pump SUBTYPE OF (Machine); END_ENTITY; ENTITY Pumps; END_ENTITY; END_SCHEMA;"
    )
    file.write_text(exchange_text("#1=PUMP('P');", "PUMPS"))
    steplift.load(file, tmp_path / "store", schema=schema)

    def hints(pattern, source=file, name="pumps", **options):
        text = f"PREFIX p: <https://w3id.org/steplift/schema/{name}#> ASK {{ {pattern} }}"
        return "".join(told(steplift.query, source, text, **options))

    assert hints("?s p:Pump.id ?id", schema=schema).endswith("write p:Machine.id")
    assert hints("?s p:Machine.size ?n", schema=schema).endswith("`lift --derive` states")
    assert hints("?s a p:Pump", name="PUMPS", schema=schema).endswith("schema/pumps#>?")
    assert hints("?s a p:Pumps", schema=schema) == ""
    assert hints("?s a p:pump", tmp_path / "store").endswith("did you mean p:Pump?")


def test_dates_that_a_person_wrote_compare_with_dates(tmp_path):
    file = tmp_path / "a.ttl"
    date = '"2020-01-01"^^<http://www.w3.org/2001/XMLSchema#date>'
    file.write_text(f"<urn:a> <https://w3id.org/steplift/core#start> {date} .")
    assert not told(steplift.query, file, f"ASK {{ ?s sl:start ?t FILTER(?t < {date}) }}")


def test_an_answer_with_rows_asks_nothing_more(example, monkeypatch):
    monkeypatch.delattr(answers, "_gathered")
    assert len(example.query("SELECT (COUNT(*) AS ?n) { ?s a fact:Stay }")) == 1
    assert len(example.history(item="ESN-7001"))


@settings(max_examples=50)
@given(st.text(), st.lists(st.text(), max_size=5))
def test_the_nearest_of_any_texts_are_among_them(name, known):
    assert set(nearest(name, known)) <= set(known)
    assert nearest(name, [name, *known])[0].casefold() == name.casefold()


def test_the_constants_of_a_long_query_are_found():
    text = named_queries()["trace"].bind({"item": 'a"b'})
    ((properties, operator, constant, _),) = comparisons(pattern_items(text))
    assert (len(properties), operator, constant.value) == (2, "=", 'a"b')
