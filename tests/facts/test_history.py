import csv
import io
import json
from datetime import UTC, date, datetime

import pytest

import steplift
from tests.facts.building import Builder, files
from tests.facts.yearly import split_by_year
from tests.support import CASES, EXAMPLES, exchange_text, make_fleet

STAYS = [
    ("A", "L", "E1", 2010, 2012),
    ("A", "L", "E2", 2012),
    ("A", "R", "E3", 2011, 2015),
    ("B", "L", "E1", 2013),
]


@pytest.mark.parametrize("form", ["arm", "mim"])
@pytest.mark.parametrize("options", [("--seed", 1), ("--seed", 7, "--shuffle")])
def test_a_generated_fleet_gives_its_true_history(cli, tmp_path, form, options):
    path = make_fleet(tmp_path / "f.stp", "--assets", 12, "--form", form, *options)
    assert cli("history", path, "--format", "csv") == (0, path.with_suffix(".csv").read_text(), "")


@pytest.mark.parametrize("form", ["arm", "mim"])
def test_the_published_long_forms_give_the_same_history(cli, shared, tmp_path, form):
    path = make_fleet(tmp_path / "f.stp", "--assets", 3, "--form", form)
    schema = shared / "schemas" / "long-forms" / f"ap239_{form}.exp"
    outcome = cli("history", path, "--format", "csv", "--schema", schema)
    assert outcome.out == path.with_suffix(".csv").read_text()


def test_assigned_identifiers(cli, shared):
    path = CASES / "history" / "assigned-identifiers.stp"
    assert cli("history", path, "--format", "csv") == (0, path.with_suffix(".csv").read_text(), "")


def test_yearly_files_give_the_history_of_the_whole(cli, tmp_path):
    paths, expected = split_by_year(tmp_path / "years", assets=4)
    assert cli("history", *reversed(paths), "--format", "csv") == (0, expected, "")
    assert cli("load", tmp_path / "years", "--store", tmp_path / "store").status == 0
    assert cli("history", tmp_path / "store", "--format", "csv") == (0, expected, "")
    found = csv.reader(
        io.StringIO(
            cli("query", tmp_path / "store", "--name", "slot-history", "--format", "csv").out
        )
    )
    assert [",".join(row[:6]) for row in found] == expected.splitlines()


@pytest.fixture(params=["files", "rdf", "store", "mixed"])
def sources(request, cli, tmp_path):
    """STAYS, of which the second file closes one that the first leaves open."""
    paths = files(tmp_path, [STAYS[0][:4], *STAYS[1:]], STAYS[:1])
    if request.param == "store":
        cli("load", *paths, "--store", tmp_path / "store")
        return [tmp_path / "store"]
    lifted = {"files": 0, "mixed": 1, "rdf": 2}[request.param]
    for index, path in enumerate(paths[:lifted]):
        paths[index] = path.with_suffix(".ttl")
        cli("lift", path, "-o", paths[index], "--base", f"https://example.org/{index}/")
    return paths


@pytest.mark.filterwarnings("error::steplift.StepliftWarning")
def test_filters(sources):
    def found(**filters):
        return [s.asset + s.slot + s.item for s in steplift.history(sources, **filters)]

    assert found() == ["ALE1", "ALE2", "ARE3", "BLE1"]
    assert found(item="E1") == ["ALE1", "BLE1"]
    assert found(asset="A", slot="L") == ["ALE1", "ALE2"]
    assert found(slot="R") == ["ARE3"]
    assert found(asset="") == []
    assert found(at=date(2012, 1, 1)) == ["ALE2", "ARE3"]
    assert found(at="2012-01-01T02:59:59+03:00", item="E1") == ["ALE1"]
    assert found(at="2012-06-01", item="E1") == []
    with pytest.warns(steplift.StepliftWarning, match="no item has the id"):
        assert found(item='E1" } \\u0022') == []
    first = steplift.history(sources, item="E1")[0]
    assert first.end == datetime(2012, 1, 1, tzinfo=UTC)
    assert len(first.files) == len(first.occupancies) == 2


def test_removing_a_file_opens_the_stay_again(cli, tmp_path):
    first, second = files(tmp_path, [("A", "L", "E", 2010)], [("A", "L", "E", 2010, 2012)])
    store = tmp_path / "store"
    cli("load", first, second, "--store", store)
    assert [stay.end.year for stay in steplift.history(store)] == [2012]
    assert cli("store", "remove", store, second).status == 0
    assert [stay.end for stay in steplift.history(store)] == [None]


def test_a_contradiction_is_shown_with_both_sources(cli, tmp_path):
    paths = files(tmp_path, [("A", "L", "E", 2010, 2012)], [("A", "L", "E", 2010, 2013)])
    cli("load", *paths, "--store", tmp_path / "store")
    for sources in (paths, [tmp_path / "store"]):
        status, out, err = cli("history", *sources, "--format", "json", "--item", "E")
        assert status == 0
        assert [row["end"][:4] for row in json.loads(out)] == ["2012", "2013"]
        assert "two ends" in err and "a.stp" in err and "b.stp" in err


def test_a_bad_date_is_refused(cli, tmp_path):
    status, out, err = cli("history", *files(tmp_path, STAYS), "--at", "2020-02-30")
    assert (status, out) == (2, "")
    assert "'2020-02-30' is not a date" in err


def test_output_takes_its_format_from_the_extension(cli, tmp_path):
    cli("history", *files(tmp_path, STAYS[1:2]), "-o", tmp_path / "out.json")
    assert json.loads((tmp_path / "out.json").read_text()) == [
        {"asset": "A", "slot": "L", "item": "E2", "start": "2012-01-01T00:00:00Z"}
        | {"end": "", "kind": "realized"}
    ]


@pytest.mark.parametrize("name", ["=1+1", "+1", "-A1", "@SUM(A1)", "\t=1", "\r=1", " =1"])
def test_a_formula_stays_text_in_csv(cli, tmp_path, name):
    (path,) = files(tmp_path, [("A;=1", 'L"', name, 2010)])
    cli("history", path, "-o", tmp_path / "out.csv")
    with open(tmp_path / "out.csv", newline="") as stream:
        assert list(csv.reader(stream))[1][:3] == ["A;=1", 'L"', "'" + name]
    assert json.loads(cli("history", path, "--format", "json").out)[0]["item"] == name


def test_markup_and_control_characters_stay_text_in_the_table(cli, tmp_path):
    path = Builder().stay("[bold]A[/]", "\x1b[2J\n", "发动机\u202e", 2010).write(tmp_path / "a.stp")
    assert cli("history", path).out.splitlines()[2:] == [
        r"[bold]A[/]  \x1b[2J\n  发动机\u202e  2010-01-01       realized"
    ]


@pytest.mark.parametrize("name", ['"> . }', "a\\u0041", "двигатель 1/2:3#"])
def test_any_id_can_be_asked_for_in_rdf(cli, tmp_path, name):
    (path,) = files(tmp_path, [(name, name, name + "!", 2010), ("A", "L", "E", 2010)])
    cli("lift", path, "-o", tmp_path / "a.nt")
    for filters in ({"asset": name}, {"slot": name}, {"item": name + "!"}):
        assert [stay.asset for stay in steplift.history(tmp_path / "a.nt", **filters)] == [name]


def test_a_file_of_a_foreign_schema_is_warned_of(cli, tmp_path):
    (tmp_path / "a.ifc").write_text(exchange_text("#1=IFCWALL();", "IFC4"))
    status, out, err = cli("history", tmp_path / "a.ifc", "--format", "csv")
    assert (status, out) == (0, "asset,slot,item,start,end,kind\n")
    assert "adds nothing to the history" in err


def test_the_slots_on_no_asset_can_be_asked_for_in_rdf(cli, tmp_path):
    (path,) = files(tmp_path, [("", "L", "E", 2010), ("A", "L", "F", 2010)])
    cli("lift", path, "-o", tmp_path / "a.nt")
    assert [stay.item for stay in steplift.history(tmp_path / "a.nt", asset="")] == ["E"]


def test_no_map_leaves_a_mim_file_out_and_says_so(cli):
    status, out, err = cli("history", EXAMPLES / "fleet_mim.stp", "--no-map", "--format", "json")
    assert (status, out) == (0, "[]\n") and "is not mapped" in err


def test_every_bad_file_is_named_and_no_partial_history_is_shown(cli, tmp_path):
    for name in ("one.stp", "two.stp"):
        (tmp_path / name).write_text("no STEP")
    status, out, err = cli("history", tmp_path, EXAMPLES / "fleet.stp")
    assert (status, out) == (2, "") and "one.stp:1:" in err and "two.stp:1:" in err


def test_a_dangling_reference_in_a_mim_file_is_told(cli, tmp_path):
    path = tmp_path / "a.stp"
    path.write_text(exchange_text("#1=APPLIED_EFFECTIVITY_ASSIGNMENT(#98,(#99));", "STEPLIFT_MIM"))
    status, _, err = cli("history", path)
    assert status == 0
    assert "a.stp:8: #1 refers to #98, which is not in the file" in err
