"""Only the properties and the item that a query names are written, and its answer is the same."""

import pytest

import steplift
from steplift.collection.collection import Collection
from steplift.queries.analysis import analyse
from steplift.queries.asking import ask, named_question
from steplift.queries.named import named_query
from steplift.vocabulary import FACT, RDF
from tests.support import EXAMPLES

pytestmark = pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")
FLEET = str(EXAMPLES / "fleet.xlsx")


def test_a_property_that_is_not_named_is_neither_written_nor_worked_out():
    text = "SELECT ?id { ?stay a fact:Stay ; fact:item/fact:id ?id }"
    with Collection([FLEET]) as collection:
        written = {quad.predicate.value for quad in collection.graph(analyse(text).needs).quads()}
        assert written == {RDF + "type", FACT + "item", FACT + "id"}
        assert "use" not in vars(collection.facts().fleet)


def test_a_later_question_gets_what_an_earlier_one_left_out():
    calls = [("trace", {"item": "ESN-7001"}), ("trace", {}), ("time-in-slot", {}), ("life", {})]
    with Collection([FLEET]) as collection:
        for name, params in calls * 2:
            answer = ask(collection, named_question(named_query(name), params))
            assert answer.rows and answer == steplift.query(FLEET, name=name, params=params)


def test_a_hint_sees_properties_that_the_question_does_not_name(tmp_path):
    (tmp_path / "stays.csv").write_text("asset,slot,item,start\nM1,ENG,E1,2020-01-01\n")
    (tmp_path / "aliases.csv").write_text("id,alias\nE1,OLD-1\n")
    with pytest.warns(steplift.StepliftWarning, match="it is an alias"):
        steplift.query(tmp_path, 'SELECT * { ?thing a fact:Individual ; fact:id "OLD-1" }')
