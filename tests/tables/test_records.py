"""The records that tables give about use, limits and removals."""

import pytest

import steplift
from steplift.base.moments import Moment
from steplift.rdf.wanted import ALL
from steplift.records.kinds import USE
from steplift.records.model import Remark, Thing, Totals
from steplift.sources.reading import read
from steplift.step.exchange import Options

ENTRY = '[[table]]\nfiles = "t.csv"\n'
CASES = {
    "counters at both ends of a stay": (
        "Aircraft,Pos,ESN,Installed,Removed,TSN on,CSN at removal,A/C TAH off,Reason,Unscheduled\n"
        'A,1,E,2024-01-01,2024-02-01 08:00,100:30,"16,250",900,leak,Y\n'
        "A,1,F,2024-02-01 09:00,,,,,,",
        "",
        [
            "Reading E hours 100.5 2024-01-01 False",
            "Reading A hours 900.0 2024-02-01T08:00:00Z True",
            "Reading E cycles 16250.0 2024-02-01T08:00:00Z False",
            "Removal E 2024-02-01T08:00:00Z leak yes",
        ],
    ),
    "a plan has no readings": (
        "Aircraft,Pos,ESN,Installed,TSN on,Status\nA,1,E,2034-01-01,5,planned",
        "",
        [],
    ),
    "a change": (
        "Date,A/C,Pos,S/N Off,S/N On,TSN off,TSN on,A/C TAC,Removal type\n"
        "2024-01-01,A,1,E,F,10,20,30,scheduled",
        "",
        [
            "Reading E hours 10.0 2024-01-01 False",
            "Reading F hours 20.0 2024-01-01 False",
            "Reading A cycles 30.0 2024-01-01 True",
            "Removal E 2024-01-01  no",
        ],
    ),
    "events": (
        "Date,A/C,Pos,S/N,Action,TSN,Reason\n2024-01-01,A,1,E,on,1,new\n2024-02-01,A,1,E,off,2,wear",
        "",
        [
            "Reading E hours 1.0 2024-01-01 False",
            "Reading E hours 2.0 2024-02-01 False",
            "Removal E 2024-02-01 wear ",
        ],
    ),
    "totals in a measure of one's own": (
        "S/N,Date,TSN,km since new,Life limit (km)\nW,2024-01-01,5,1.5,9\nX,2024-01-01,,7 km,",
        'measures = ["km"]',
        [
            "Totals W 2024-01-01 18000 None",
            "Reading W km 1.5 2024-01-01 False",
            "Reading X km 7.0 2024-01-01 False",
            "Limit W  km 9.0 new",
        ],
    ),
    "the totals of an airframe": (
        "Aircraft,Date,Airframe hours\nA,2024-01-01,5",
        "",
        ["Reading A hours 5.0 2024-01-01 False"],
    ),
    "limits of a part and of an item": (
        "P/N,S/N,TBO (hours)\nP,,2000\nP,E,1500\nQ,,",
        "",
        ["Limit None P hours 2000.0 overhaul", "Limit E  hours 1500.0 overhaul"],
    ),
    "an overhaul": (
        "ESN,Overhauled,CSN\nE,2024-01-01,7",
        "",
        ["Overhaul E 2024-01-01", "Reading E cycles 7.0 2024-01-01 False"],
    ),
    "a blank month is unknown, and 0 is zero": (
        "A/C,Unit,2023-12,2024-01,2024-02\nA,FH,0,,2\nA,APU cycles,,3,",
        ENTRY + "complete = true",
        [
            "Amount A hours 0.0 2023-12-01 2024-01-01  False",
            "Amount A hours 2.0 2024-02-01 2024-03-01  False",
            "Amount A cycles 3.0 2024-01-01 2024-02-01 APU False",
            "CompleteLog A",
        ],
    ),
    "a day's other measures, and its last counter": (
        "Tail,Date,FH,Landings,GPU hours,TSN\nA,2024-01-01,1,4,2,101\nA,2024-01-01,2,,,103",
        'measures = ["landings"]\nown_counters = ["GPU"]\nsame_parts = [["a", "b", "c"]]',
        [
            "Amount A landings 4.0 2024-01-01 2024-01-02  True",
            "Amount A hours 2.0 2024-01-01 2024-01-02 GPU True",
            "Reading A hours 103.0 2024-01-02T00:00:00Z False",
            "Flight A 2024-01-01 3600 None",
            "Flight A 2024-01-01 7200 None",
            *("OwnCounter GPU", "SamePart a b", "SamePart b c"),
        ],
    ),
    "a duration beside clock times": (
        "Tail,Date,Off,On,t\nA,2024-01-01,08:00,11:00,360\nA,2024-01-02,,,90\n"
        "A,2024-01-03,08:00,09:00,\nA,2024-01-03,08:00,09:00,",
        ENTRY + 'hours = { column = "t", unit = "minutes" }',
        [
            "Flight A 2024-01-01T08:00:00Z 21600 1",
            "Flight A 2024-01-02 5400 1",
            "Flight A 2024-01-03T08:00:00Z 3600 1",
        ],
    ),
    "equal rows count once": (
        "Tail,Date,FH,Route\nA,2024-01-01,1,out\nA,2024-01-01,1,back\nA,2024-01-01,1,out",
        "",
        [*["Flight A 2024-01-01 3600 None"] * 2, "Remark Flight.repeated 4"],
    ),
    "minutes with no unit": (
        "Tail,Date,Air time\nA,2024-01-05,90",
        "",
        ["Flight A 2024-01-05 324000 None", "Remark Flight.minutes 2"],
    ),
    "two readings of a log": (
        "Tug,Glider,Date,FH\nT,G,2024-01-01,1",
        f'{ENTRY}name = "tug-1"\nasset = "Tug"\n{ENTRY}name = "glider-2"\nasset = "Glider"',
        ["Flight T 2024-01-01 3600 None", "Flight G 2024-01-01 3600 None"],
    ),
}


def described(path):
    """Each record as a line, by its IRI."""
    (parcel,) = read(str(path), options=Options((), None, True, False, True), wanted=ALL)
    records, pairs = parcel.records, []
    for kind in (*USE, Totals):
        for place, *values in records.of(kind):
            words = (value.id if isinstance(value, Thing) else str(value) for value in values)
            pairs.append((place.iri, " ".join([kind.__name__, *words])))
    pairs += [(r.place.iri, f"Remark {r.rule} {r.place.line}") for r in records.of(Remark)]
    for asset, flights in records.flights.items():
        for one in flights:
            start = Moment(one.start, one.zone)
            pairs.append((one.place.iri, f"Flight {asset.id} {start} {one.seconds} {one.cycles}"))
    assert len(dict(pairs)) == len(pairs)
    return dict(pairs)


@pytest.mark.parametrize("name", CASES)
def test_records(name, tmp_path):
    text, settings, wanted = CASES[name]
    (tmp_path / "t.csv").write_text(text, "utf-8")
    (tmp_path / "steplift.toml").write_text(settings, "utf-8")
    found = described(tmp_path / "t.csv")
    assert sorted(found.values()) == sorted(wanted)


@pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")
@pytest.mark.parametrize("name", CASES)
def test_lifted_tables_give_the_same_records(name, tmp_path):
    text, settings, _ = CASES[name]
    (tmp_path / "t.csv").write_text(text, "utf-8")
    (tmp_path / "steplift.toml").write_text(settings, "utf-8")
    steplift.lift(tmp_path / "t.csv", tmp_path / "t.ttl")
    assert described(tmp_path / "t.ttl") == described(tmp_path / "t.csv")


def test_a_column_that_became_a_field_is_still_kept_as_text(tmp_path):
    (tmp_path / "t.csv").write_text("Tail,Pos,ESN,From,To,Reason\nA,1,E,2024-01-01,2024-02-01,leak")
    asked = "SELECT ?why { ?stay a sl:Occupancy ; column:Reason ?why }"
    assert [row[0].value for row in steplift.query(tmp_path / "t.csv", asked).rows] == ["leak"]
