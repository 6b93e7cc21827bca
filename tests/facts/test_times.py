import pytest

from steplift import StepliftWarning, query
from tests.facts.building import Builder

pytestmark = pytest.mark.filterwarnings("error::steplift.StepliftWarning")


@pytest.fixture
def b():
    return Builder()


@pytest.fixture
def bounds(b, history):
    def of(start, end=None, duration="$"):
        (stay,) = history(b.stay("A", "L", "E", start, end, duration=duration))
        return stay.row[3:5]

    return of


def local(b, date, time, zone):
    time = b.add(f"LOCAL_TIME({time},{b.add(f'TIME_OFFSET({zone})')})")
    return b.add(f"DATE_TIME({b.add(f'CALENDAR_DATE({date})')},{time})")


def duration(b, amount, unit):
    unit = unit if unit.startswith("#") else b.add(f"TIME_UNIT('{unit}',.F.)")
    return b.add(f"DURATION({unit},ANY_NUMBER_VALUE({amount}))")


@pytest.mark.parametrize(
    ("date", "time", "zone", "expected"),
    [
        ("2020,3,1", "2,$,$", "5,30,.AHEAD.", "2020-02-29T20:30:00Z"),
        ("2020,12,31", "22,15,7.9", "3,30,.BEHIND.", "2021-01-01T01:45:07Z"),
        ("2016,12,31", "23,59,60.", "0,$,.EXACT.", "2017-01-01T00:00:00Z"),
        ("987,1,2", "3,4,5.", "0,0,.AHEAD.", "0987-01-02T03:04:05Z"),
    ],
)
def test_a_local_time_is_given_in_utc(b, bounds, date, time, zone, expected):
    assert bounds(local(b, date, time, zone)) == (expected, "")


@pytest.mark.parametrize(
    ("date", "time", "zone", "cause"),
    [
        ("2021,2,29", "0,$,$", "0,$,.EXACT.", "day 29 in month 2"),
        ("2021,13,1", "0,$,$", "0,$,.EXACT.", "month 13"),
        ("'x',1,1", "0,$,$", "0,$,.EXACT.", "no calendar date"),
        (f"{10**30},1,1", "0,$,$", "0,$,.EXACT.", "outside the years"),
        ("1,1,1", "0,$,$", "3,$,.AHEAD.", "outside the years"),
        ("2021,1,1", "25,$,$", "0,$,.EXACT.", "impossible time of day"),
        ("2021,1,1", "1,$,$", "3,$,.EXACT.", "impossible offset"),
        ("2021,1,1", "1,$,$", "$,$,.EXACT.", "no offset"),
    ],
)
def test_an_impossible_time_is_unknown_with_a_warning(b, bounds, date, time, zone, cause):
    with pytest.warns(StepliftWarning, match=rf"built.stp:\d+: #\d+ .*{cause}"):
        assert bounds(local(b, date, time, zone), 2022) == ("", "2022-01-01T00:00:00Z")


def test_a_dangling_bound_is_unknown_with_a_warning(bounds):
    with pytest.warns(StepliftWarning, match="end_bound refers to nothing"):
        assert bounds(2020, "#999") == ("2020-01-01T00:00:00Z", "")


@pytest.mark.parametrize(
    ("amount", "unit", "end"),
    [
        ("90.", "seconds", "2020-01-31T00:01:30Z"),
        ("1.5", "Hour", "2020-01-31T01:30:00Z"),
        ("0.1", "day", "2020-01-31T02:24:00Z"),
        ("1.", "month", "2020-02-29T00:00:00Z"),
        ("2.", "year", "2022-01-31T00:00:00Z"),
    ],
)
def test_a_bound_with_a_duration(b, bounds, amount, unit, end):
    assert bounds("2020-01-31", duration=duration(b, amount, unit))[1] == end


def test_a_duration_in_a_unit_that_the_file_defines(b, bounds):
    shift = b.add(f"CONVERSION_BASED_UNIT('shift',.F.,{duration(b, '8.', 'hour')})")
    assert bounds(2020, duration=duration(b, "4.", shift))[1] == "2020-01-02T08:00:00Z"


@pytest.mark.parametrize(("amount", "unit"), [("3.", "flight hour"), ("1.E300", "day")])
def test_a_duration_that_cannot_be_added(b, bounds, amount, unit):
    with pytest.warns(StepliftWarning, match="not a readable duration"):
        assert bounds(2020, duration=duration(b, amount, unit))[1] == ""


def event(b, actual=None, planned=None):
    return b.add(f"EVENT('','',$,{b.moment(actual)},{b.moment(planned)})")


def test_an_actual_date_goes_before_a_planned_one(b, history):
    stays = history(b.stay("A", "L", "E", event(b, 2020, 2019), event(b, None, 2021)))
    assert [(s.row[3][:4], s.row[4][:4], s.kind) for s in stays] == [
        ("2020", "", "realized"),
        ("2020", "2021", "planned"),
    ]


def test_a_start_that_is_only_planned_opens_no_real_stay(b, history):
    (stay,) = history(b.stay("A", "L", "E", event(b, None, 2021)))
    assert (stay.row[3][:4], stay.kind) == ("2021", "planned")


def test_an_event_with_no_date_is_unknown(b, bounds):
    with pytest.warns(StepliftWarning, match="an event with no start date"):
        assert bounds(event(b)) == ("", "")


def test_an_event_dated_by_assignment(b, bounds):
    start = event(b)
    for year, name in ((2019, "Date_planned_start"), (2020, "Date_actual_start")):
        b.classify(
            b.add(f"DATE_OR_DATE_TIME_ASSIGNMENT({b.moment(year)},'/IGNORE',({start}))"), name
        )
    assert bounds(start)[0] == "2020-01-01T00:00:00Z"


def test_a_long_chain_of_relative_events(b, bounds):
    last = event(b, 2020)
    for _ in range(2400):
        last = b.add(f"RELATIVE_EVENT('','',$,$,$,{last},{duration(b, '1.', 'hour')})")
    assert bounds(last)[0] == "2020-04-10T00:00:00Z"


def test_a_ring_of_relative_events(b, bounds):
    hour = duration(b, "1.", "hour")
    ring = b.add(f"RELATIVE_EVENT('','',$,$,$,#{len(b.records) + 1},{hour})")
    with pytest.warns(StepliftWarning, match="relative to itself"):
        assert bounds(ring) == ("", "")


def test_a_fitting_with_no_period_has_no_bounds(b, history):
    fitting = b.fitting(b.slot("", "L"), b.view("E"))
    lot = b.add("SERIAL_EFFECTIVITY('','',$,'1',$)")
    b.add(f"EFFECTIVITY_ASSIGNMENT({lot},'',({fitting}))")
    assert [stay.row for stay in history(b)] == [("", "L", "E", "", "", "realized")]


def hours_with_another_end(b, path, end):
    b.stay("A", "L", "E", "2020-03-01T00:00").flight("A", "2020-03-01T06:00", "2020-03-01T09:00")
    flight = next(ref for (text, _), ref in b.records.items() if text.startswith("ACTIVITY_ACTUAL"))
    b.add(f"DATE_OR_DATE_TIME_ASSIGNMENT({b.moment(end)},'end',({flight}))")
    return [row[3].value for row in query(b.write(path / "a.stp"), name="flying-hours").rows]


def test_one_flight_with_two_arrivals(b, tmp_path):
    with pytest.warns(StepliftWarning, match="11:00:00Z in one role; the earlier counts"):
        assert hours_with_another_end(b, tmp_path, "2020-03-01T11:00") == ["3"]


def test_a_flights_date_gives_way_to_its_time(b, tmp_path):
    assert hours_with_another_end(b, tmp_path, "2020-03-01") == ["3"]
