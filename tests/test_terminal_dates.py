"""Dates as a user types them in options, and as the history's table shows them."""

import subprocess
import sys

import pytest

import steplift
from steplift.base.moments import stamp
from steplift.tables.asked import is_bare_date, typed_moment
from tests.support import EXAMPLES

STAYS = """\
Aircraft,Position,Serial,Installed,Removed
A,ENG,E-9,2020-01-01,2021-03-04
A,ENG,E-5,2021-03-04,2022-05-06 00:00
A,ENG,E-1,2022-05-06 08:30,
A,APU,P-1,2023-01-01,
"""


@pytest.fixture
def stays(tmp_path):
    (path := tmp_path / "stays.csv").write_text(STAYS)
    return path


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2024-03-04", "2024-03-04T00:00:00Z"),
        ("4 Mar 2024", "2024-03-04T00:00:00Z"),
        ("04-MAR-24", "2024-03-04T00:00:00Z"),
        ("March 4th, 2024 2:30 pm", "2024-03-04T14:30:00Z"),
        ("2024/3/4 08:00 CET", "2024-03-04T07:00:00Z"),
        ("2024-03-04 08.30", "2024-03-04T08:30:00Z"),
        ("2024-03-04T08:30:15.25+01:00", "2024-03-04T07:30:15Z"),
        ("25.03.2024", "2024-03-25T00:00:00Z"),
        ("3/25/2024", "2024-03-25T00:00:00Z"),
        ("04/04/2024", "2024-04-04T00:00:00Z"),
    ],
)
def test_an_option_takes_the_spellings_of_tables(text, expected):
    assert stamp(typed_moment(text)) == expected
    assert is_bare_date(text) == expected.endswith("T00:00:00Z")


@pytest.mark.parametrize(
    "text", ["", "2024", "31/02/2024", "13/13/2024", "0/3/2024", "4 Mar 2024 25:00", "open"]
)
def test_what_is_not_a_date_is_refused(cli, stays, text):
    status, _, err = cli("history", stays, "--at", text)
    assert status == 2 and f"{text!r} is not a date" in err


def test_a_guessed_year_is_a_warning():
    with pytest.warns(steplift.StepliftWarning, match="read as 2024-03-25"):
        typed_moment("25/03/24")


@pytest.mark.parametrize(
    "call", ["history --at 03/04/2024", "query --name configuration --param at=03/04/2024"]
)
def test_an_ambiguous_date_is_an_error_that_says_how_to_write_it(cli, stays, call):
    status, out, err = cli(*call.split(), stays)
    assert (status, out) == (2, "")
    assert "Write 2024-04-03 for 3 April or 2024-03-04 for 4 March" in err


def test_a_parameter_gives_one_answer_however_it_is_spelled(cli):
    call = "query", EXAMPLES / "fleet.xlsx", "--name", "flying-hours", "--param"
    iso = cli(*call, "until=2024-03-20")
    assert iso.status == 0 and iso != cli(*call, "until=2025-03-20")
    assert cli(*call, "until=20 Mar 2024") == iso


def test_an_iso_date_does_not_load_the_code_that_reads_tables():
    code = "import sys; from steplift.tables.asked import *; typed_moment('2024-03-04');"
    code += "assert 'steplift.tables.values' not in sys.modules"
    assert subprocess.run([sys.executable, "-c", code], timeout=300).returncode == 0


@pytest.mark.parametrize("form", ["file", "store", "lifted"])
def test_the_table_is_in_date_order_and_shows_a_time_only_if_one_was_given(cli, stays, form):
    sources = {"file": stays, "store": stays.parent / "store", "lifted": stays.parent / "a.ttl"}
    steplift.load(stays, sources["store"])
    steplift.lift(stays, sources["lifted"])
    assert [line.split()[1:-1] for line in cli("history", sources[form]).out.splitlines()[2:]] == [
        ["APU", "P-1", "2023-01-01"],
        ["ENG", "E-9", "2020-01-01", "2021-03-04"],
        ["ENG", "E-5", "2021-03-04", "2022-05-06T00:00:00Z"],
        ["ENG", "E-1", "2022-05-06T08:30:00Z"],
    ]


def test_csv_and_python_keep_their_order_and_their_times(cli, stays):
    rows = [stay.row for stay in steplift.history(stays)]
    assert [row[2] for row in rows] == ["P-1", "E-1", "E-5", "E-9"]
    assert rows[0][3] == "2023-01-01T00:00:00Z"
    assert cli("history", stays, "--format", "csv").out.split()[1:] == list(map(",".join, rows))
