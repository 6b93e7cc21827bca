"""An aircraft's counters on the row of a disk belong to the aircraft, not to the disk's engine."""

import warnings

import pytest

import steplift
from steplift.tables.layouts.headers import says_aircraft

CHANGES = """Date,Fitted to,Pos,S/N Off,S/N On,{header},TSN on
2024-01-01,G-AB,Engine,,E1,5000,2000
2024-01-01,E1,HPT,,D1,5000,100
2024-03-01,E1,HPT,D1,D2,5150,0
"""


def life(source):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        rows = steplift.query(source, name="life").rows
    found = {row[0].value: [cell and float(cell.value) for cell in row[3:]] for row in rows}
    return found, " ".join(str(one.message) for one in caught)


@pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")
@pytest.mark.parametrize("form", ["tables", "rdf", "store", "stp", "stpx"])
@pytest.mark.parametrize("header", ["Airframe hours", "A/F Hrs", "AC Hours"])
def test_the_counter_goes_to_the_aircraft(tmp_path, form, header):
    source = tmp_path / "changes.csv"
    source.write_text(CHANGES.format(header=header))
    if form == "rdf":
        steplift.lift(source, source := tmp_path / "changes.ttl")
    elif form == "store":
        steplift.load(source, store=(source := tmp_path / "store"))
    elif form != "tables":
        steplift.export(source, source := tmp_path / f"changes.{form}")
    found, said = life(source)
    assert found == {"G-AB": [5150] * 3, "E1": [2150] * 3, "D1": [250] * 3, "D2": [0] * 3}
    assert "disagree" not in said and "but had" not in said


def test_it_is_not_used_while_the_engine_is_in_no_aircraft(tmp_path):
    rows = "2024-04-01,G-AB,Engine,E1,,5200,\n2024-05-01,E1,HPT,D2,D3,5300,0\n"
    (tmp_path / "changes.csv").write_text(CHANGES.format(header="A/C TAH") + rows)
    found, said = life(tmp_path)
    assert found["E1"] == [2200] * 3 and found["G-AB"][1] == 5200
    assert "changes.csv:6: an aircraft's hours are given for 'E1'" in said


def test_a_counter_that_names_no_aircraft_is_that_of_the_rows_asset(tmp_path):
    rows = "2024-01-01,G-AB,Engine,,E1,5000,\n2024-01-01,E1,HPT,,D1,2000,100\n"
    (tmp_path / "changes.csv").write_text(
        CHANGES.format(header="Asset hours").split("2024")[0] + rows
    )
    found, _ = life(tmp_path)
    assert (found["G-AB"][0], found["E1"][0]) == (5000, 2000)


@pytest.mark.parametrize("header", ["ACHours", "AC_Cycles", "AF TSN", "TAH off", "Off A/C hrs"])
def test_headers_that_name_an_aircraft(header):
    assert says_aircraft(header)
    assert not any(map(says_aircraft, ["Asset hours", "Actual hours", "Machine hours", "Tacho"]))


def test_a_status_rows_counter_is_that_of_the_end_of_its_day(tmp_path):
    (tmp_path / "stays.csv").write_text("Asset,Pos,S/N,Installed\nG-AB,Engine,E1,2024-01-01\n")
    (tmp_path / "log.csv").write_text("Aircraft,Date,FH\nG-AB,2024-03-01,10\nG-AB,2024-03-02,5\n")
    (tmp_path / "seen.csv").write_text("Asset,Pos,S/N,As of,A/C TAH\nE1,HPT,D1,2024-03-01,1000\n")
    assert life(tmp_path)[0]["G-AB"] == [1005] * 3


def test_what_holds_an_aircraft_does_not_take_its_counter(tmp_path):
    (tmp_path / "bases.csv").write_text("Asset,Pos,S/N,Installed\nBASE,Line 1,G-AB,2024-01-01\n")
    (tmp_path / "changes.csv").write_text(CHANGES.format(header="A/C TAH"))
    found, said = life(tmp_path)
    assert "BASE" not in found and "That figure is not used" in said
    (tmp_path / "log.csv").write_text("Aircraft,Month,FH\nG-AB,2024-01,100\nG-AB,2024-02,50\n")
    assert life(tmp_path)[0]["G-AB"] == [5150] * 3
