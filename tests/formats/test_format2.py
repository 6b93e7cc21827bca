"""What differs in the RDF of format 2. tests/api/test_forms.py opens its frozen stores."""

import pytest

import steplift

LOG = "Aircraft,Date,Hours,Crew\nA,2024-01-02,2,x\nA,2024-01-02,2,y\nA,2024-01-03,3,x\n"


def hours(source):
    table = steplift.query(source, name="flying-hours", params={"item": "A"})
    return [float(row[3].value) for row in table.rows]


def test_equal_flights_of_a_table_count_once_with_a_warning(tmp_path):
    table, lifted = tmp_path / "log.csv", tmp_path / "log.nt"
    table.write_text(LOG)
    lines = steplift.lift(table, format="nt").splitlines(keepends=True)
    lifted.write_text("".join(lines))
    assert hours(lifted) == [7]
    lifted.write_text("".join(line for line in lines if "repeatsLeftOut" not in line))
    with pytest.warns(steplift.StepliftWarning, match=r"log.csv:3: .* of row 2, and counts once"):
        assert hours(lifted) == [5]
