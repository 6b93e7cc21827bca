"""An invented airline, whose true answers were counted flight by flight."""

import csv
import subprocess
import sys

import pytest

import steplift
from tests.store.conftest import _virtuoso, virtuoso  # noqa: F401
from tests.support import GENERATORS

pytestmark = pytest.mark.filterwarnings("error::steplift.StepliftWarning")


@pytest.fixture(scope="module")
def airline(tmp_path_factory):
    script, folder = GENERATORS / "make_airline.py", tmp_path_factory.mktemp("airline")
    size = ["--aircraft", "3", "--days", "120", "--seed", "4"]
    subprocess.run([sys.executable, "-B", script, folder, *size], check=True, timeout=300)
    return folder


@pytest.fixture(params=["step", "tables", "export", "store", "server"])
def source(request, airline, tmp_path):
    both = [airline / "airline.stp", airline / "tables"]
    if request.param == "export":
        steplift.export(both[1], tmp_path / "export.stp")
        return tmp_path / "export.stp"
    if request.param in ("store", "server"):
        store = (
            tmp_path / "store" if request.param == "store" else request.getfixturevalue("virtuoso")
        )
        steplift.load(both, store)
        return store
    return both[request.param == "tables"]


def test_history_hours_and_configurations_are_true(airline, source):
    def truth(name):
        with open(airline / "truth" / f"{name}.csv") as stream:
            return list(map(tuple, csv.reader(stream)))[1:]

    def rows(name, **params):
        table = steplift.query(source, name=name, params=params)
        return [tuple(term and term.value for term in row) for row in table.rows]

    assert any(row[4] for row in truth("history"))
    assert [stay.row for stay in steplift.history(source)] == truth("history")
    assert [(item, int(n), float(h)) for item, _, n, h in rows("flying-hours")] == [
        (item, int(n), float(h)) for item, n, h in truth("flying-hours")
    ]
    seen = truth("configuration")
    for at in (seen[0][0], seen[-1][0]):
        found = [row for row in rows("configuration", at=at) if row[0].startswith("MSN")]
        assert found == [row[1:] for row in seen if row[0] == at]
