"""An export is standard STEP, and says what its sources say."""

import warnings

import pytest

import steplift
from tests.facts.inventing import scattered, table
from tests.facts.test_resolution import contradictions, rows
from tests.support import CASES, EXAMPLES

pytestmark = pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")
QUESTIONS = ("slot-history", "flying-hours", "trace", "since-new", "empty-slots", "engine-pairs")
SOURCES = [
    EXAMPLES / "fleet.xlsx",
    EXAMPLES / "fleet_mim.stp",
    CASES / "tables" / "logbook",
    *(CASES / "fleet" / name for name in ("nau.stp", "reserial", "same-serial.stp", "sold")),
    *(CASES / "fleet" / name for name in ("crash.stp", "flights-by-date.stp", "plan-late.stp")),
]


def answers(source):
    return {name: rows(source, name) for name in QUESTIONS}


@pytest.mark.parametrize("source", SOURCES, ids=lambda path: path.name)
def test_it_gives_the_same_answers_and_breaks_no_rule(tmp_path, source):
    steplift.export(source, tmp_path / "out.stp")
    assert answers(tmp_path / "out.stp") == answers(source)
    report = steplift.validate(tmp_path / "out.stp")
    assert [f for f in report.results if f.kind != "fleet"] == report.unchecked == []
    assert steplift.export(source) == (tmp_path / "out.stp").read_text()


@pytest.mark.parametrize("seed", range(4))
def test_contradictions_are_kept(tmp_path, seed):
    paths = scattered(tmp_path, *contradictions(seed))
    steplift.export(paths, tmp_path / "out.stp")
    assert rows(tmp_path / "out.stp", "slot-history") == rows(paths, "slot-history")


def test_real_tables_become_a_file_that_the_published_schema_accepts(shared, tmp_path):
    geonet, schema = shared / "files/tables/geonet", shared / "schemas/long-forms/ap239_arm.exp"
    history = [stay.row for stay in steplift.history(geonet)]
    assert len(history) == 4781 and steplift.validate(geonet).conforms
    steplift.export([geonet, EXAMPLES / "fleet.xlsx"], tmp_path / "out.stp")
    assert steplift.validate(tmp_path / "out.stp", schema=schema).conforms
    history += [stay.row for stay in steplift.history(EXAMPLES / "fleet.xlsx")]
    assert [stay.row for stay in steplift.history(tmp_path / "out.stp")] == sorted(history)


@pytest.mark.usefixtures("shared")
def test_it_says_what_it_leaves_out(cli, tmp_path):
    (tmp_path / "a.csv").write_text("asset,slot,item,start,Hangar\nA,L,E,2020-01-01,north\n")
    status, _, err = cli("export", tmp_path / "a.csv", EXAMPLES / "fleet.stp")
    assert status == 0 and "(Hangar)" in err and "of 1 STEP or RDF file" in err
    status, _, err = cli("export", EXAMPLES / "caster.stp", "-o", tmp_path / "out.stp")
    assert status == 2 and "nothing to export" in err and not (tmp_path / "out.stp").exists()


@pytest.mark.parametrize("name", ["it's \\X2\\", "двигатель 😀", "a'); #9=X(", "/*"])
def test_text_stays_text(tmp_path, name):
    path = table(
        tmp_path / "a.csv",
        "asset,slot,item,part,start",
        [("A" + name, name, name, name, "2020-01-13")],
    )
    steplift.export(path, tmp_path / "out.stp")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert answers(tmp_path / "out.stp") == answers(path)


def test_an_id_that_step_reads_as_none_is_warned_of(tmp_path):
    (tmp_path / "a.csv").write_text("asset,slot,item,start\nA,L,/NULL,2020-01-01\n")
    with pytest.warns(steplift.StepliftWarning, match="leaves out the ids and names '/NULL'"):
        steplift.export(tmp_path / "a.csv")
