"""An export as XML is valid against ISO's XSD and EXPRESS, and says what its sources say."""

import csv
import subprocess
import sys

import pytest
from lxml import etree

import steplift
from steplift.base.moments import DAY, Moment
from steplift.records import use
from steplift.records.kinds import USE
from steplift.records.model import Activity, Alias, Flight, Place, Records, Source, Thing, Totals
from steplift.records.xml.writing import xml_lines
from steplift.vocabulary import identity
from tests.facts.inventing import scattered, table
from tests.facts.test_export import SOURCES, answers
from tests.facts.test_resolution import contradictions
from tests.support import GENERATORS
from tests.xml.test_fleets import records
from tests.xml.writing import rows

pytestmark = pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")


@pytest.fixture(scope="module")
def assert_valid(shared):
    folder = shared / "schemas/domain-models"
    xsd = etree.XMLSchema(etree.parse(folder / "ap239.xsd"))

    def check(path):
        xsd.assertValid(etree.parse(path))
        report = steplift.validate(path, schema=folder / "ap239.exp")
        assert [finding for finding in report.results if finding.kind != "fleet"] == []

    return check


@pytest.fixture(scope="module", params=[1, 7])
def airline(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("airline")
    for script, *arguments in (
        [
            "make_airline.py",
            folder,
            "--aircraft",
            "3",
            "--days",
            "90",
            "--seed",
            str(request.param),
        ],
        ["as_xml.py", folder / "tables", folder / "generated.stpx"],
    ):
        subprocess.run(
            [sys.executable, "-B", GENERATORS / script, *arguments], check=True, timeout=300
        )
    steplift.export(folder / "tables", folder / "exported.stpx")
    steplift.export(folder / "generated.stpx", folder / "packed.stpxZ")
    return folder


@pytest.mark.parametrize("name", ["generated.stpx", "exported.stpx", "packed.stpxZ"])
def test_an_airline_has_its_true_history_and_hours(airline, name):
    def truth(name):
        with open(airline / "truth" / f"{name}.csv") as stream:
            return list(map(tuple, csv.reader(stream)))[1:]

    def numbers(found):
        return sorted((item, int(flights), float(hours)) for item, flights, hours in found)

    assert [stay.row for stay in steplift.history(airline / name)] == truth("history")
    hours = rows(airline / name, "flying-hours", "item", "flights", "hours")
    assert numbers(hours) == numbers(truth("flying-hours"))


@pytest.mark.parametrize("name", ["generated.stpx", "exported.stpx"])
def test_an_airline_is_valid(airline, assert_valid, name):
    assert_valid(airline / name)


@pytest.mark.parametrize("source", SOURCES, ids=lambda path: path.name)
def test_it_gives_the_same_answers(tmp_path, source):
    steplift.export(source, tmp_path / "out.stpx")
    assert answers(tmp_path / "out.stpx") == answers(source)


@pytest.mark.parametrize("source", SOURCES, ids=lambda path: path.name)
def test_it_is_valid(tmp_path, assert_valid, source):
    steplift.export(source, tmp_path / "out.stpx")
    assert_valid(tmp_path / "out.stpx")


@pytest.mark.parametrize("seed", range(2))
def test_contradictions_are_kept(tmp_path, seed):
    paths = scattered(tmp_path, *contradictions(seed))
    steplift.export(paths, tmp_path / "out.stpx")
    assert answers(tmp_path / "out.stpx")["slot-history"] == answers(paths)["slot-history"]


@pytest.mark.parametrize("name", ['a"/><b>&amp;', "двигатель\t😀", "]]>"])
def test_text_stays_text(tmp_path, name):
    row = ("A" + name, name, name, name, "2020-01-13")
    path = table(tmp_path / "a.csv", "asset,slot,item,part,start", [row])
    steplift.export(path, tmp_path / "out.stpx")
    assert answers(tmp_path / "out.stpx") == answers(path)


def test_a_character_that_xml_cannot_hold_leaves_the_output_intact(cli, tmp_path):
    path = table(tmp_path / "a.csv", "asset,slot,item,start", [("A", "L", "E\x01", "2020-01-13")])
    (tmp_path / "out.stpx").write_text("before")
    status, _, err = cli("export", path, "-o", tmp_path / "out.stpx")
    assert status == 2 and "control character" in err
    assert (tmp_path / "out.stpx").read_text() == "before"


@pytest.fixture
def every_kind(tmp_path):
    place, day, time = Place("", Source("", "")), Moment(20_000 * DAY, 0), Moment(1_700_000_001)
    item = Thing(identity("E1", "CFM"), "Engine 1", "E1", True, "CFM", True, "CFM56")
    asset = Thing(identity("A1", "Air & Co"), "A1", "A1", True, "Air & Co")
    written = Records(
        [
            Alias(place, asset, "G-ABCD", None, day),
            Totals(place, item, day, 3601, None),
            Activity(place, asset, "C check", time, None),
            use.Reading(place, item, "hours", 1234.56789, time),
            use.Reading(place, item, "km", 1e-7, day),
            use.Amount(place, asset, "cycles", 12.0, time, day, "APU", True),
            use.Amount(place, asset, "hours", 0.0, day, day, "", False),
            use.CompleteLog(place, asset),
            use.Limit(place, None, "CFM56", "cycles", 20_000.0, "new"),
            use.Limit(place, item, "", "hours", 3000.0, "overhaul"),
            use.Overhaul(place, item, day),
            use.Removal(place, item, time, " bird <strike>\n", "yes"),
            use.OwnCounter(place, "APU"),
            use.SamePart(place, "CFM56", "CFM56-B"),
        ]
    )
    for flown in (
        (time.at, time.at + 7200, 7200, 1, None, "F1"),
        (time.at + DAY, time.at + DAY + 7200, 5400, 3, None, "F2"),
        (day.at, day.at, 9000, None, 0, ""),
    ):
        written.flights[asset].append(Flight(*flown, place, 0))
    (tmp_path / "out.stpx").write_text("".join(xml_lines(written, 0)), "utf-8")
    return written, tmp_path / "out.stpx"


def test_every_kind_of_record_is_read_back(every_kind):
    written, path = every_kind
    found = records(path)
    for kind in (*USE, Totals, Activity):
        assert written.of(kind)
        assert {one[1:] for one in found.of(kind)} == {one[1:] for one in written.of(kind)}
    assert written.of(Alias)[0][1:] in [one[1:] for one in found.of(Alias)]
    flights = [{a: [f[:6] for f in own] for a, own in r.flights.items()} for r in (found, written)]
    assert flights[0] == flights[1]


def test_every_kind_of_record_is_valid(every_kind, assert_valid):
    assert_valid(every_kind[1])


@pytest.mark.parametrize("seed", ["1", "2"])
def test_lives_and_limits_are_the_same(tmp_path, seed):
    script, out = GENERATORS / "make_records.py", tmp_path / "out.stpx"
    subprocess.run(
        [sys.executable, "-B", script, tmp_path, "--seed", seed], check=True, timeout=300
    )
    steplift.export(tmp_path / "tables", out)
    for name in ("life", "remaining"):
        wanted = steplift.query(tmp_path / "tables", name=name)
        assert steplift.query(out, name=name) == wanted
