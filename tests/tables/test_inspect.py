"""`steplift inspect`, and tables from other trades that are read with the settings it suggests."""

import shutil
import tomllib
from pathlib import Path

import pytest

import steplift
from tests.support import CASES

TRADES = Path(__file__).with_name("trades")
# What a user replaces in the suggested steplift.toml, and the history that follows.
EDITS = {
    "wheelsets": (
        {"# measures": "measures", "# Other columns": 'asset_km = "Odometer"\n#'},
        [
            "WG-1 1 WS-11 2022-01-13 2022-09-20",
            "WG-1 1 WS-13 2022-09-20",
            "WG-1 2 WS-12 2022-01-13",
            "WG-2 1 WS-11 2022-11-15 2023-04-28",
        ],
    ),
    "pumps": (
        {
            "# actions": "actions",
            "install = []": 'install = ["commission"]',
            "replace = []": 'replace = ["swap in"]',
            "remove = []": 'remove = ["scrap"]',
            "ignore = []": 'ignore = ["grease"]',
        },
        [
            "North A P-100 2021-03-01 2022-01-10",
            "North A P-200 2022-01-10 2022-08-15",
            "North A P-300 2022-08-15",
            "South A P-100 2022-03-01 2023-02-01",
        ],
    ),
    "laptops": (
        {'# slot = "?"': 'where = { State = "issued" }\nslot = { text = "laptop" }'},
        [
            "u-017 laptop LT-0042 2022-02-01 2023-06-30",
            "u-017 laptop LT-0077 2023-06-30",
            "u-023 laptop LT-0042 2023-07-10",
        ],
    ),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("trade", EDITS)
def test_another_trade_needs_only_edits_to_the_suggested_settings(trade, cli, tmp_path):
    folder = shutil.copytree(TRADES / trade, tmp_path / trade)
    assert cli("inspect", str(folder), "--write")[0] == 0
    edits, wanted = EDITS[trade]
    text = (folder / "steplift.toml").read_text("utf-8")
    assert len(tomllib.loads(text)["table"]) == 1
    for old, new in edits.items():
        assert old in text
        text = text.replace(old, new)
    (folder / "steplift.toml").write_text(text, "utf-8")
    rows = (stay.row[:5] for stay in steplift.history(folder))
    assert sorted(" ".join(cell[:10] for cell in row).strip() for row in rows) == wanted


@pytest.mark.parametrize("order", [1, -1])
def test_guesses_are_marked_and_do_not_depend_on_the_order_of_columns(order, tmp_path):
    rows = ["Job,Hull,Port,Sensor,Alpha,Beta", "1,H,P1,T-1,2021-01-01,2020-01-01"]
    (tmp_path / "t.csv").write_text("\n".join(",".join(row.split(",")[::order]) for row in rows))
    found = steplift.inspect(tmp_path)
    fields = {"Hull": "asset", "Port": "slot", "Sensor": "item", "Beta": "start", "Alpha": "end"}
    assert {row.column: row.field for row in found if row.field} == {
        column: f"{field} (guess)" for column, field in fields.items()
    }
    assert {row.kind for row in found} == {"stays (guess)"}


def test_examples_are_shown_as_they_were_read_and_rows_are_counted(tmp_path):
    text = "Tail,Date,Air time (min),Crew\nA,13.01.2020,90,Lee\nA,31.02.2020,5,\nTotal,,95,\n"
    (tmp_path / "t.csv").write_text(text)
    with pytest.warns(steplift.StepliftWarning, match="a total"):
        found = steplift.inspect(tmp_path / "t.csv")
    assert [row[3:] for row in found] == [
        ("asset", "Tail", "A"),
        ("date", "Date", "2020-01-13"),
        ("hours", "Air time (min)", "1.5"),
        ("", "Crew", "Lee"),
    ]
    assert "1 row read, 2 skipped" in found.summaries[0]
    assert "1 bad row, such as row 3" in found.summaries[0]


def test_a_dataframe():
    frame = pytest.importorskip("pandas").DataFrame({"id": ["A"], "alias": ["B"]})
    assert [row.field for row in steplift.inspect(frame)] == ["id", "alias"]


@pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")
def test_written_settings_change_no_answer_and_are_never_replaced(tmp_path):
    shutil.copy(CASES / "sheets" / "unread-sheet" / "fleet.xlsx", tmp_path)
    text = 'Tail,Pos,ESN,Install date,Install time,"a\n""b"" \\"\nA,1,7,2020-01-13,08:00,x\n'
    (tmp_path / "t [1].csv").write_text(text)
    before = [stay.row for stay in steplift.history(tmp_path)]
    assert steplift.inspect(tmp_path, write=True).written == [str(tmp_path / "steplift.toml")]
    assert [stay.row for stay in steplift.history(tmp_path)] == before
    (tmp_path / "steplift.toml").write_text("# mine")
    with pytest.warns(steplift.StepliftWarning, match="left as it is"):
        assert steplift.inspect(tmp_path, write=True).written == []
    assert (tmp_path / "steplift.toml").read_text() == "# mine"


@pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")
def test_bad_rows_are_summed_up_by_cause(cli, tmp_path):
    rows = [f"A,{n},,2020-01-13\nA,{n},E{n},day {n}" for n in range(50)]
    (tmp_path / "t.csv").write_text("\n".join(["Tail,Pos,ESN,Installed", *rows]))
    told = cli("history", str(tmp_path), "--keep-going")[2]
    assert (told.count("50 rows have this fault"), len(told.splitlines())) == (2, 3)
    assert len(steplift.query(tmp_path, name="doubts", keep_going=True).rows) == 100
