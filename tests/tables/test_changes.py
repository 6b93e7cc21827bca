"""Stays from change logs, logs of installations and status tables, in every form of source."""

import pytest

import steplift

pytestmark = pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")

HEADERS = {
    "changes": "Asset,Slot,Date,S/N Off,S/N On",
    "events": "Asset,Slot,Date,S/N,Action",
    "status": "Asset,Slot,As of,S/N",
    "stays": "Asset,Slot,Installed,Removed,S/N",
}
# The kind and the rows of each file, the stays, and the doubts. A number is a month of 2024.
CASES = {
    "installations in several files": (
        ["events: 1 E on, 3 E on", "events: 2 F on", "changes: 4 - G"],
        ["E 1 2", "F 2 3", "E 3 4", "G 4 -"],
        [],
    ),
    "a later removal ends only the last stay": (
        ["events: 1 E on, 2 F on, 3 E on", "events: 5 E off"],
        ["E 1 2", "F 2 3", "E 3 5"],
        [],
    ),
    "a stated removal stands": (
        ["events: 1 E on, 3 F on, 5 G on", "events: 2 E off, 6 F off"],
        ["E 1 2", "F 3 6", "G 5 -"],
        ["two_items_in_slot"],
    ),
    "a replacement ends an open stay of another table": (
        ["stays: 1 - E", "events: 2 F replace, 3 F off, 4 G on"],
        ["E 1 2", "F 2 3", "G 4 -"],
        [],
    ),
    "a missing removal among others is a doubt": (
        ["events: 1 E on, 2 F on, 3 F off"],
        ["E 1 -", "F 2 3"],
        ["two_items_in_slot"],
    ),
    "an item is removed and refitted": (
        ["changes: 2 E E, 3 E F"],
        ["E - 2", "E 2 3", "F 3 -"],
        [],
    ),
    "a refit is the last change": (["changes: 2 E E"], ["E - 2", "E 2 -"], []),
    "a whole row outranks lone ends": (
        ["stays: 1 6 E", "events: 2 E off, 3 E off, 6 E off"],
        ["E 1 6"],
        ["lone_end", "lone_end"],
    ),
    "sightings join a stay": (["stays: 1 3 E", "status: 1 E, 2 E", "status: 3 E"], ["E 1 3"], []),
    "a sighting starts the stay that a change ends": (
        ["status: 1 E, 2 E, 4 F", "changes: 3 E F"],
        ["E 1 3", "F 3 -"],
        [],
    ),
    "a replacement ends what was seen": (["status: 1 E", "events: 2 F on"], ["E 1 2", "F 2 -"], []),
    "changes that only sightings show": (
        ["status: 1 E, 3 E", "status: 2 F"],
        ["E 1 2", "F 2 3", "E 3 -"],
        ["end_assumed", "end_assumed"],
    ),
    "a sighting does not end a stated stay": (
        ["stays: 1 - E", "status: 2 F"],
        ["E 1 -", "F 2 -"],
        ["two_items_in_slot"],
    ),
}


def cell(word):
    return f"2024-0{word}-01" if word.isdigit() else word.strip("-")


@pytest.mark.parametrize("form", ["tables", "lifted", "store"])
@pytest.mark.parametrize("name", CASES)
def test_stays(name, form, tmp_path):
    tables, stays, doubts = CASES[name]
    sources = [tmp_path / f"{n}.csv" for n in range(len(tables))]
    for path, table in zip(sources, tables, strict=True):
        kind, rows = table.split(": ")
        lines = (",".join(["A", "1", *map(cell, row.split())]) for row in rows.split(", "))
        path.write_text("\n".join([HEADERS[kind], *lines]))
    if form == "lifted":
        for path in sources:
            steplift.lift(path, path.with_suffix(".ttl"))
        sources = [path.with_suffix(".ttl") for path in sources]
    elif form == "store":
        for path in reversed(sources):
            steplift.load(path, store=tmp_path / "db")
        sources = [tmp_path / "db"]
    found = [
        " ".join([stay.item, *(str(at.month) if at else "-" for at in (stay.start, stay.end))])
        for stay in steplift.history(sources)
    ]
    assert sorted(found) == sorted(stays)
    table = steplift.query(sources, name="doubts")
    rules = [row[table.variables.index("rule")].value for row in table.rows]
    assert [rule.split(".")[1] for rule in rules if rule.startswith("Occupancy")] == doubts


def test_a_store_keeps_what_was_not_read(tmp_path):
    path = tmp_path / "t.csv"
    path.write_text("Asset,Slot,S/N,Installed\nA,1,E,2024-01-01\n# A,2,F,2024-01-01\n")
    steplift.load(path, store=tmp_path / "db")
    (finding,) = steplift.validate(tmp_path / "db").warnings
    assert (finding.rule, finding.line) == ("Record.unread", 3)
