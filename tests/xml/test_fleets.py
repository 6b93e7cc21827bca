"""Slot histories in AP239's XML, in every form of source."""

import re

import pytest

import steplift
from steplift.base.moments import Moment
from steplift.collection.collection import Collection
from steplift.records.model import Occupancy, Totals
from steplift.records.use import Limit, Reading, Removal
from tests.store.conftest import oxigraph  # noqa: F401
from tests.store.test_forms import answers, assert_same
from tests.support import CASES
from tests.xml.writing import (
    assigned,
    effective,
    individual,
    node,
    number,
    plain,
    ref,
    rows,
    save,
    told,
    unit,
    wrap,
)


def records(path):
    with Collection([str(path)]) as collection:
        return collection.parcels()[0].records


def period(uid, start, end=""):
    bounds = {"StartDefinition": start, "EndDefinition": end}
    dates = (wrap(f"{name}/DateTimeString", text) for name, text in bounds.items() if text)
    return node("Effectivity DatedEffectivity", uid, *dates)


def slot(name, entity, asset, item, *content):
    fitting = node("ItemInSlot", f"{name}-in", *content, ref("Item", item))
    view = node(
        "SlotDefinition", f"{name}-d", fitting, node("SlotOn", f"{name}-on", ref("SlotOn", asset))
    )
    version = node(f"SlotVersion {entity}", f"{name}-v", wrap("Definitions", view))
    return node("Slot", name, plain(name), wrap("Versions", version))


def flight(uid, start, end, *content, kind="<ClassString>flight</ClassString>"):
    dates = wrap("ActualEndDate", end), wrap("ActualStartDate", start)
    return node("Activity ActualActivity", uid, wrap("ActivityType", kind), *dates, *content)


def role(uid, name, activity):
    return node(
        "ActivityAssignment", uid, wrap("Role/ClassString", name), ref("AssignedActivity", activity)
    )


@pytest.fixture
def fleet(tmp_path):
    numbers = wrap(
        "Id",
        '<Identifier uid="i1" id="CFM56" idRoleRef="part number"/>',
        '<Identifier uid="i2" id="E1" idRoleRef="serial" idContextRef="maker"/>',
    )
    counters = (
        number("n1", 100, "hour", "hours since new"),
        number("n2", 7, "each", "starts since new"),
    )
    disk = node(
        "IndividualAssemblyRelationship", "has", effective("e3", "p2"), ref("Related", "D1")
    )
    return save(
        tmp_path / "fleet.stpx",
        *(unit("hour"), unit("each"), node("Organization", "maker", plain("CFM"))),
        node("Class", "serial", plain("Serial_identification_code")),
        node("ExternalOwlClass", "owl", wrap("Class", "http://example.org/rd#Flight")),
        period("p1", "2020-01-01T03:00:00.5+03:00", "2020-02-29T24:00:00Z"),
        period("p2", "2020-01-15"),
        flight(
            "f1",
            "2020-01-10T06:00:00Z",
            "2020-01-10T10:00:00+02:00",
            kind=ref("ExternalOwlClass", "owl"),
        ),
        flight(
            "f2",
            "2020-01-20T06:00:00Z",
            "2020-01-20T09:00:00Z",
            assigned("a2", number("n3", 2.5, "hour", "flight hours")),
        ),
        individual("A1", role("r1", "aircraft", "f1"), role("r2", "performer", "f2")),
        individual(
            "A2", role("r3", "standby aircraft", "f1"), role("r4", "planned aircraft", "f2")
        ),
        individual(
            "engine", disk, assigned("a1", *counters, date="2020-01-01T00:00:00Z"), id_=numbers
        ),
        *map(individual, ("D1", "E2", "E3")),
        node("Part", "part", plain("HPT-1")),
        node(
            "PartToIndividualPartAssociation",
            "of",
            ref("AssociatedIndividualPart", "D1-p"),
            ref("AssociatedPart", "part"),
        ),
        slot("L", "SlotAsRealized", "A1", "engine", effective("e1", "p1")),
        slot("R", "SlotAsRealized", "A2", "E2", effective("e2", "p1")),
        slot("X", "SlotAsPlanned", "A2", "E3", effective("e4", "p2")),
    )


def test_stays_of_each_kind_with_their_numbers(fleet):
    stays = [
        (
            s.asset.id,
            s.slot.id,
            s.item.id,
            s.item.part,
            s.item.owner,
            str(s.start),
            str(s.end),
            s.kind,
        )
        for s in records(fleet).of(Occupancy)
    ]
    times = "2020-01-01T00:00:00Z", "2020-03-01T00:00:00Z"
    assert sorted(stays) == [
        ("A1", "L", "E1", "CFM56", "CFM", *times, "realized"),
        ("A2", "R", "E2", "", "", *times, "realized"),
        ("A2", "X", "E3", "", "", "2020-01-15", "None", "planned"),
        ("E1", "", "D1", "HPT-1", "", "2020-01-15", "None", "realized"),
    ]


def test_a_flight_counts_only_for_what_performed_it(fleet):
    assert {asset.id for asset in records(fleet).flights} == {"A1"}
    hours = dict(rows(fleet, "flying-hours", "item", "hours"))
    assert (hours["E1"], hours["D1"]) == ("4.5", "2.5")


def test_readings(fleet):
    found, date = records(fleet), Moment(1577836800)
    assert [(t.item.id, *t[2:]) for t in found.of(Totals)] == [("E1", date, 360_000, None)]
    assert [(r.item.id, *r[2:5]) for r in found.of(Reading)] == [("E1", "starts", 7, date)]


@pytest.mark.parametrize(
    ("start", "indication", "warning", "stays"),
    [
        ("2020-02-30T00:00:00Z", "true", ":3: uid 'p' gives no calendar date", 1),
        ("2020-02-01T00:00:00Z", "false", "uid 'e' gives a period in which the item was not", 0),
    ],
)
def test_a_period_that_cannot_be_used_is_a_doubt(tmp_path, start, indication, warning, stays):
    fitted = slot("L", "SlotAsRealized", "A", "E", effective("e", "p", indication))
    path = save(tmp_path / "a.stpx", period("p", start), individual("A"), individual("E"), fitted)
    history, said = told(lambda: steplift.history(path))
    assert warning in said and [stay.row[3] for stay in history] == [""] * stays


@pytest.mark.filterwarnings("ignore:the export leaves out")
def test_xml_part_21_and_tables_merge(tmp_path):
    slots, table = CASES / "xml" / "slots.stpx", tmp_path / "a.csv"
    steplift.export(slots, tmp_path / "a.stp")
    table.write_text("asset,slot,item,start,end\nMSN-1,ENG-L,E2,2020-06-16T15:30:00Z,2021-01-01\n")
    history = steplift.history([slots, tmp_path / "a.stp", table])
    assert [(stay.row[2], stay.row[4][:10], len(stay.statements)) for stay in history] == [
        ("E1", "2020-06-14", 2),
        ("E2", "2021-01-01", 3),
    ]


@pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")
@pytest.mark.parametrize("form", ["lifted.ttl", "store", "server"])
def test_every_form_gives_the_same_answers(fleet, request, tmp_path, form):
    source = request.getfixturevalue("oxigraph") if form == "server" else tmp_path / form
    (steplift.lift if form == "lifted.ttl" else steplift.load)(fleet, source)
    assert_same(answers(source, tmp_path if form == "store" else None), answers(fleet, None))


def test_events_durations_and_a_slot_that_is_listed_as_a_component(tmp_path):
    days = number("n", 10, "day", tag="EffectivityPeriod")
    path = save(
        tmp_path / "a.stpx",
        unit("day"),
        node("Event", "check", wrap("ActualStartDate", "2020-01-01T08:00:00")),
        node(
            "Effectivity TimeIntervalEffectivity",
            "p",
            wrap("StartDefinition", ref("Event", "check")),
            days,
        ),
        individual("A", node("IndividualAssemblyRelationship", "has", ref("Related", "L"))),
        individual("E"),
        re.sub(
            "<SlotOn uid=.*</SlotOn>",
            "",
            slot("L", "SlotAsRealized", "A", "E", effective("e", "p")),
        ),
    )
    (stay,) = steplift.history(path)
    assert stay.row == ("A", "L", "E", "2020-01-01T08:00:00Z", "2020-01-11T08:00:00Z", "realized")


def test_limits_and_removals(tmp_path):
    kind, time = "<ClassString>unscheduled removal</ClassString>", "2020-01-01T00:00:00Z"
    removal = flight("off", time, time, wrap("Description/CharacterString", "bird"), kind=kind)
    limit = assigned("a", number("n", 20000, "cycle", "cycles life limit"))
    engine = individual("E", role("r", "item", "off"), limit)
    found = records(save(tmp_path / "a.stpx", unit("cycle"), removal, engine))
    assert [one[3:] for one in found.of(Limit)] == [("cycles", 20000, "new")]
    assert [one[3:] for one in found.of(Removal)] == [("bird", "yes")]
