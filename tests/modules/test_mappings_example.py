"""The example in MIM form says what it says in ARM form."""

import pytest

import steplift
from steplift.queries.named import named_queries
from steplift.step.exchange import Options, read_exchange
from tests.support import EXAMPLES, open_graph

ARM, MIM = EXAMPLES / "fleet.stp", EXAMPLES / "fleet_mim.stp"
MOMENT = "2022-06-01T00:00:00Z"


@pytest.fixture(scope="module")
def graphs():
    with open_graph([str(ARM)], Options()) as arm, open_graph([str(MIM)], Options()) as mim:
        yield arm, mim


def test_it_conforms_with_the_warnings_of_the_arm_form():
    arm, mim = map(steplift.validate, (ARM, MIM))
    assert [one.message for one in mim.results] == [one.message for one in arm.results]
    assert mim.conforms and not mim.unchecked


def test_it_gives_every_entity_of_the_arm_form():
    arm, view = (read_exchange(path, Options()).arm.population for path in (ARM, MIM))
    forms = [{instance.form for instance in p.instances.values()} for p in (arm, view)]
    assert forms[0] == forms[1]


@pytest.mark.parametrize("name", named_queries())
def test_each_named_query_answers_the_same_on_both_forms(graphs, name):
    query = named_queries()[name]
    dated = {p.name: MOMENT for p in query.parameters if p.type == "dateTime"}
    for values in [{}, dated] if dated else [{}]:
        arm, mim = (graph.select(query.bind(values)) for graph in graphs)
        assert arm.rows or name == "remaining"
        if name == "doubts":
            assert len(mim.rows) == len(arm.rows)  # Their files and lines differ.
        else:
            assert mim == arm


def test_the_history_is_the_same_on_both_forms(cli):
    arm, mim = (cli("history", path, "--format", "csv") for path in (ARM, MIM))
    assert len(arm.out.splitlines()) > 20
    assert mim == arm
