"""Invented engine records with no flight log, whose true lives were counted day by day."""

import csv
import subprocess
import sys
import warnings

import pytest

import steplift
from tests.support import CASES, GENERATORS

pytestmark = pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")


def rows(source, name, **params):
    table = steplift.query(source, name=name, params=params)
    return [
        dict(zip(table.variables, (t and t.value for t in row), strict=True)) for row in table.rows
    ]


def assert_bounded(truth, is_exact, value, least, most):
    low, high = float(least), float(most or "inf")
    assert low <= float(truth) <= high and (value is None or low <= float(value) <= high)
    assert is_exact == "false" or low == high


def assert_true(source, folder):
    def truth(name):
        with open(folder / "truth" / f"{name}.csv") as stream:
            return list(csv.reader(stream))[1:]

    life = {(row["item"], row["measure"]): row for row in rows(source, "life")}
    assert len(life) == len(truth("life"))
    for *key, value, exact in truth("life"):
        assert_bounded(value, exact, *map(life[*key].get, ("value", "least", "most")))
    moves = {
        (r["item"], r["asset"], r["start"][:10], r["measure"]): r for r in rows(source, "movements")
    }
    assert len(moves) == len(truth("movements"))
    for *key, gained, exact in truth("movements"):
        assert_bounded(gained, exact, *map(moves[*key].get, ("gained", "least", "most")))
    left = {(row["item"], row["measure"], row["since"]): row for row in rows(source, "remaining")}
    assert len(left) == len(truth("remaining"))
    for *key, limit, used, exact in truth("remaining"):
        row, remaining = left[*key], round(float(limit) - float(used), 2)
        assert float(row["at_least"] or "-inf") <= remaining
        assert exact == "false" or float(row["at_least"]) == float(row["remaining"]) == remaining
    return life


@pytest.mark.parametrize("options", ["", "--no-readings", "--lose 10", "--no-readings --lose 10"])
@pytest.mark.parametrize("seed", [1, 2])
def test_the_truth_is_within_the_bounds_from_tables_their_export_and_a_store(
    tmp_path, seed, options
):
    command = [GENERATORS / "make_records.py", tmp_path, "--aircraft", "3", "--seed", str(seed)]
    subprocess.run([sys.executable, "-B", *command, *options.split()], check=True, timeout=300)
    tables = tmp_path / "tables"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore" if options else "error", steplift.StepliftWarning)
        steplift.query(tables, name="life")
    life = assert_true(tables, tmp_path)
    steplift.export(tables, tmp_path / "export.stp")
    steplift.load(tables, tmp_path / "store")
    assert assert_true(tmp_path / "export.stp", tmp_path) == life
    assert assert_true(tmp_path / "store", tmp_path) == life


USE = sorted(
    path for path in (CASES / "use").iterdir() if path.is_dir() and path.name != "air-time"
)


SEEN = {("status-sheet", "movements"), ("life-expired", "movements")}


@pytest.mark.parametrize("folder", [*USE, steplift.example("records")], ids=lambda path: path.name)
def test_every_form_of_the_records_gives_the_same_figures(folder, tmp_path):
    steplift.export(folder, tmp_path / "export.stp")
    steplift.lift(folder, tmp_path / "lifted.ttl")
    for name in ("life", "movements", "remaining", "time-in-service", "removal-rates"):
        wanted = rows(folder, name)
        # STEP cannot say that a stay began on a date at the latest.
        if (folder.name, name) not in SEEN:
            assert rows(tmp_path / "export.stp", name) == wanted, name
        assert rows(tmp_path / "lifted.ttl", name) == wanted, name
    assert rows(folder, "flying-hours", until="2100-01-01") == rows(folder, "flying-hours")


def test_the_export_conforms_to_the_published_schema(shared, tmp_path):
    sources = [steplift.example("records"), CASES / "use" / "apu"]
    steplift.export(sources, tmp_path / "export.stp")
    report = steplift.validate(
        tmp_path / "export.stp", schema=shared / "schemas/long-forms/ap239_arm.exp"
    )
    assert [one for one in report.results if one.kind != "fleet"] == []


def test_until_shares_a_month_by_time():
    found = rows(CASES / "use" / "swap-in-a-month", "flying-hours", until="2024-06-16")
    assert [(r["item"], r["flights"], r["hours"]) for r in found] == [
        ("E1", "10", "20"),
        ("E2", "65", "130"),
    ]
