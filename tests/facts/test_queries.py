"""Each slot query against Python's arithmetic on rows that are written out here."""

from collections import defaultdict
from datetime import datetime
from itertools import combinations

import pytest

import steplift
from steplift.queries.named import named_query
from steplift.step.exchange import Options
from tests.facts.building import Builder, files, muddle
from tests.support import EXAMPLES, open_graph

STAYS = """
HULL-40 ROOM-1 DSL-51   2019-01-14       -
HULL-40 ROOM-2 DSL-52   2019-01-14       -
HULL-40 ROOM-3 DSL-53   2019-01-14       2022-10-03
HULL-40 ROOM-3 DSL-54   2023-03-27       -
MSN-101 ENG-L  ESN-7001 2019-03-04       2021-06-14T08:00
MSN-101 ENG-L  ESN-7007 2021-06-16T15:30 -
MSN-101 ENG-R  ESN-7002 2019-03-04       2023-02-06
MSN-101 ENG-R  ESN-7003 2023-02-20       -
MSN-102 ENG-L  ESN-7001 2022-07-19       -
MSN-102 ENG-L  ESN-7003 2019-09-02       2022-05-10
MSN-102 ENG-R  ESN-7002 2024-10-09       -
MSN-102 ENG-R  ESN-7004 2019-09-02       2024-10-07
MSN-103 ENG-L  ESN-7005 2020-04-06       -
MSN-103 ENG-R  ESN-7006 2020-04-06       2025-01-13
MSN-103 ENG-R  ESN-7008 2025-01-15       -
MSN-103 PYLON  POD-31   2020-06-01       2021-11-15
MSN-103 PYLON  POD-31   2023-06-26       -
MSN-103 PYLON  TANK-12  2022-01-10       2023-04-03
"""
PLANS = """
MSN-102 ENG-R ESN-7002 2024-09-02 2027-09-01
MSN-103 ENG-L ESN-7004 2027-03-01 2028-09-01
"""
FLIGHTS = """
MSN-101 2020-05-12T06:00 2020-05-12T11:30
MSN-102 2020-08-18T07:00 2020-08-18T11:00
MSN-103 2021-03-09T09:00 2021-03-09T12:00
MSN-101 2022-04-21T06:00 2022-04-21T12:00
MSN-103 2022-09-14T05:00 2022-09-14T13:30
MSN-102 2023-03-02T09:00 2023-03-02T13:30
MSN-103 2023-07-18T09:00 2023-07-18T12:30
MSN-101 2024-05-14T06:00 2024-05-14T11:00
MSN-102 2025-08-19T07:00 2025-08-19T11:30
"""
OPEN = datetime.max
at = datetime.fromisoformat


def table(text):
    rows = (line.split() for line in text.strip().splitlines())
    return [(*row[:-2], at(row[-2]), OPEN if row[-1] == "-" else at(row[-1])) for row in rows]


stays, plans, flights = table(STAYS), table(PLANS), table(FLIGHTS)
pairs = [
    (a[0], a[2], b[2], a[1], b[1], max(a[3], b[3]), min(a[4], b[4]))
    for a, b in combinations(sorted(stays, key=lambda stay: stay[2]), 2)
    if a[0] == b[0] and "PYLON" not in (a[1], b[1]) and max(a[3], b[3]) < min(a[4], b[4])
]


def days(start, end):
    return round((end - start).total_seconds() / 86400, 2)


def blank(row):
    return tuple(None if cell == OPEN else cell for cell in row)


def plain(term):
    kind = term and term.datatype.value.rpartition("#")[2]
    if kind == "dateTime":
        return at(term.value).replace(tzinfo=None)
    return term and (term.value if kind == "string" else float(term.value))


def runner(graph):
    def run(name, **parameters):
        rows = graph.select(named_query(name).bind(parameters)).rows
        return [tuple(map(plain, row)) for row in rows]

    return run


@pytest.fixture(scope="module", params=["alone", "restated"])
def run(request, tmp_path_factory):
    """The example; or that and another system's file of it, with no owners and no ends."""
    paths = [EXAMPLES / "fleet.stp"]
    if request.param == "restated":
        b = Builder()
        for *names, start, _ in stays:
            b.stay(*names, start.isoformat())
        for asset, start, end in flights:
            b.flight(asset, start.isoformat(), end.isoformat())
        paths.append(b.write(tmp_path_factory.mktemp("fleet") / "again.stp"))
    with open_graph([str(path) for path in paths], Options()) as graph:
        yield runner(graph)


def test_slot_history(run):
    rows = [(*s, "realized", None) for s in stays] + [(*p, "planned", None) for p in plans]
    assert run("slot-history") == [blank(row) for row in sorted(rows)]


@pytest.mark.parametrize("when", ["2021-06-14T07:59", "2021-06-14T08:00", "2023-02-20", None])
def test_fitted_on(run, when):
    moment = at(when or "9000-01-01")
    assert run("fitted-on", at=when) == [blank(s) for s in stays if s[3] <= moment < s[4]]


def test_empty_slots(run):
    assert run("empty-slots") == [("HULL-40", "ROOM-4", None)]
    assert run("empty-slots", at="2023-02-06") == [
        ("HULL-40", "ROOM-3", at("2022-10-03")),
        ("HULL-40", "ROOM-4", None),
        ("MSN-101", "ENG-R", at("2023-02-06")),
    ]


@pytest.mark.parametrize("until", [None, "2024-02-29T12:00"])
def test_engine_pairs(run, until):
    limit = at(until) if until else OPEN
    expected = [
        blank((*p, days(p[5], min(p[6], limit)) if min(p[6], limit) < OPEN else None))
        for p in sorted(pairs, key=lambda p: (p[0], p[5], p[1], p[2]))
        if p[5] < limit
    ]
    assert run("engine-pairs", until=until) == expected


@pytest.mark.parametrize("until", [None, "2024-02-29T12:00"])
def test_time_in_slot(run, until):
    limit = at(until) if until else OPEN
    periods = defaultdict(list)
    for *key, start, end in stays:
        if start < limit:
            periods[tuple(key)].append((start, end))
    assert run("time-in-slot", until=until) == [
        (
            *key,
            len(spans),
            sum(days(start, min(end, limit)) for start, end in spans if min(end, limit) < OPEN),
            spans[-1][0] if spans[-1][1] == OPEN else None,
        )
        for key, spans in periods.items()
    ]


def test_plan_against_fact(run):
    assert run("plan-against-fact") == [
        (*plans[0], "ESN-7004", at("2019-09-02"), at("2024-10-07"), None),
        (*plans[0], "ESN-7002", at("2024-10-09"), None, 37),
        (*plans[1], "ESN-7005", at("2020-04-06"), None, None),
    ]


@pytest.mark.parametrize(
    ("name", "spans", "key"),
    [
        ("flying-hours", stays, lambda span: (span[2], None)),
        ("flying-hours-by-slot", stays, lambda span: span[:3]),
        ("flying-hours-by-pair", pairs, lambda span: span[:3]),
    ],
)
def test_flying_hours(run, name, spans, key):
    hours = defaultdict(list)
    for span in spans:
        for asset, start, end in flights:
            if asset == span[0] and span[-2] <= start < span[-1]:
                hours[key(span)].append((end - start).total_seconds() / 3600)
    assert run(name) == sorted((*names, len(each), sum(each)) for names, each in hours.items())


def test_owners_odd_slot_names_and_a_century_year(tmp_path):
    b = Builder().stay("A", "1", "E@X", "1899-12-31", "1900-03-01").stay("A", "2", "E@Y", 1900)
    b.stay("B", "1", "F", 2000, None, "planned").flight("A", "1899-12-31T23:00", "1900-01-01T02:00")
    with open_graph([str(b.write(tmp_path / "a.stp"))], Options()) as graph:
        run = runner(graph)
        assert [row[-1] for row in run("engine-pairs")] == [59]
        assert run("flying-hours") == [("E", "X", 1, 3), ("E", "Y", 1, 2)]
        assert run("plan-against-fact") == [("B", "1", "F", at("2000-01-01"), *[None] * 5)]


@pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")
@pytest.mark.parametrize("seed", range(6))
def test_sparql_merges_as_the_history_does(tmp_path, seed):
    odd = [("D", "L", "G", 2001), ("D", "L", "G", None, 2004), ("D", "L", "G", None, 2007)]
    odd += [("F@AIR", "L", "J", 2001), ("F", "L", "J@X", None, 2002), ("F", "R", "K", None, 2002)]
    odd += [("F", "R", "K@X", 2001), ("F", "R", "K@Y", 2001), ("F", "R", "K@Y", None, 2003)]
    paths = files(tmp_path, *muddle(seed), [*odd, ("", "L", "H", 2001), ("D", "R", "H")])
    ends = defaultdict(list)
    for stay in steplift.history(paths):
        start, end = (moment and moment.replace(tzinfo=None) for moment in stay[3:5])
        ends[*stay[:3], start, stay.kind, stay.item_iri, start or end].append(end)
    expected = [(*k[:4], e[0], k[4], e[-1] if e[1:] else None) for k, e in ends.items()]
    with open_graph([str(path) for path in paths], Options()) as graph:
        assert sorted(runner(graph)("slot-history"), key=str) == sorted(expected, key=str)
