"""What a STEP file says of use, and steplift cannot apply, is a doubt."""

import re

import pytest

import steplift

pytestmark = pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")

TABLES = {
    "stays.csv": "Aircraft,Position,Serial,Installed\nA,L,E,2024-01-01\n",
    "limits.csv": "Serial,Life limit (hours)\nE,10\n",
    "overhauls.csv": "Serial,Overhaul date\nE,2023-06-01\n",
}


@pytest.fixture
def exported(tmp_path):
    for name, text in TABLES.items():
        (tmp_path / name).write_text(text)
    return steplift.export(tmp_path).replace("'hours life limit'", "'life limit'")


def limits_and_doubts(tmp_path, text):
    (path := tmp_path / "fleet.stp").write_text(text)
    limits = [row[4].value for row in steplift.query(path, name="remaining").rows]
    doubts = steplift.query(path, name="doubts").rows
    return limits, [row[3].value for row in doubts if row[0].value == "Use.unread"]


@pytest.mark.parametrize(
    ("unit", "measures"), [("hour", ["hours"]), ("cycles", ["cycles"]), ("year", []), ("km", [])]
)
def test_the_unit_of_a_life_limit_decides_its_measure(exported, tmp_path, unit, measures):
    limits, doubts = limits_and_doubts(tmp_path, exported.replace("'hour'", f"'{unit}'"))
    assert limits == measures
    assert ["not applied" in doubt for doubt in doubts] == ([] if measures else [True])


def test_an_overhaul_with_no_date(exported, tmp_path):
    lines = (line for line in exported.splitlines() if "DATE_TIME_ASSIGNMENT" not in line)
    (doubt,) = limits_and_doubts(tmp_path, "\n".join(lines))[1]
    assert "no actual date" in doubt


def test_a_cancelled_overhaul(exported, tmp_path):
    status = r"#9999=ACTIVITY_STATUS(\1,'cancelled');\n\g<0>"
    text = re.sub(r"(#\d+)=ACTIVITY_ACTUAL", status, exported)
    (doubt,) = limits_and_doubts(tmp_path, text)[1]
    assert "is cancelled" in doubt


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ("'hour'", "'furlong'", "stated hours cannot be read"),
        ("'flight cycles'", "'cycles used'", None),
        ("'flight cycles'", "'flight hours'", "a second time"),
    ],
)
def test_the_stated_use_of_a_flight(tmp_path, old, new, told):
    (log := tmp_path / "log.csv").write_text("Aircraft,Date,Hours,Cycles\nA,2024-01-02,2,3\n")
    text = steplift.export(log).replace(old, new)
    text = text.replace("'cycle'", "'hour'") if new == "'flight hours'" else text
    doubts = limits_and_doubts(tmp_path, text)[1]
    assert [told in doubt for doubt in doubts] == [True] * bool(told)
