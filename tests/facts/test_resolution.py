"""The facts depend on what the files say, not on how it is cut up or in what order it comes."""

import random
from collections import Counter
from datetime import timedelta

import pytest

import steplift
from tests.facts.inventing import FIRST, Truth, scattered, table

FACTS = "CONSTRUCT { ?s ?p ?o } { GRAPH <urn:steplift:facts> { ?s ?p ?o } }"


def rows(sources, name, **params):
    table = steplift.query(sources, name=name, params=params)
    return [[term and term.value for term in row] for row in table.rows]


def hours(sources, **params):
    found = rows(sources, "flying-hours", **params)
    return {item: (int(flights or 0), float(time or 0)) for item, _, flights, time in found}


def held(sources):
    return set(map(str, steplift.query(sources, FACTS)))


@pytest.mark.filterwarnings("error::steplift.StepliftWarning")
@pytest.mark.parametrize("seed", range(12))
def test_a_true_record_cut_at_random_gives_the_truth_in_any_order(tmp_path, seed):
    truth = Truth(seed)
    paths = scattered(tmp_path, truth.rng, *truth.told())
    stays = [
        (*s[:3], *(m and m.replace(tzinfo=None) for m in s[3:5])) for s in steplift.history(paths)
    ]
    assert sorted(stays, key=str) == sorted(map(tuple, truth.stays), key=str)
    assert hours(paths) == {
        item: (count, truth.hours[item]) for item, count in truth.cycles.items()
    }
    facts = sorted(steplift.facts(paths, format="nt").splitlines())
    assert len(set(facts)) == len(facts)
    truth.rng.shuffle(paths)
    assert sorted(steplift.facts(paths, format="nt").splitlines()) == facts


def contradictions(seed):
    """Few names and few days, so that nearly everything clashes."""
    rng = random.Random(seed)
    names = ["A1", "A2", "G-A1", "E1", "E2", "E3", "D1", "D2"]

    def moment():
        at = FIRST + timedelta(days=rng.randrange(8), hours=rng.randrange(0, 24, 3))
        return at.date() if rng.random() < 0.4 else at

    stays, flights = [], []
    for _ in range(rng.randrange(4, 25)):
        bounds = rng.choice([(moment(), None), (moment(), moment()), (None, moment())])
        stays.append((rng.choice(names[:6]), rng.choice("LR"), rng.choice(names[2:]), *bounds))
    for _ in range(rng.randrange(1, 25)):
        left = moment()
        landed = left + timedelta(hours=rng.randrange(9)) if hasattr(left, "hour") else left
        flights.append((rng.choice(names[:4]), left, landed))
    return rng, stays, flights


@pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")
@pytest.mark.parametrize("seed", range(25))
def test_contradictions_crash_nothing_and_invent_no_hours(tmp_path, seed):
    rng, stays, flights = contradictions(seed)
    paths = scattered(tmp_path, rng, stays, flights, count=3)
    facts = sorted(steplift.facts(paths, format="nt").splitlines())
    assert len(set(facts)) == len(facts)
    assert sorted(steplift.facts(paths[::-1], format="nt").splitlines()) == facts
    with steplift.open(paths) as fleet:
        logs = """SELECT ?a (SUM(?h) AS ?all)
            { ?f a fact:Flight; fact:asset/fact:id ?a; fact:hours ?h } GROUP BY ?a"""
        flown = Counter(dict(fleet.query(logs).itertuples(index=False)))
        totals = fleet.query(name="flying-hours").fillna({"hours": 0}).hours
        assert all(0 <= total <= flown.total() + 0.01 for total in totals)
        assert not fleet.query("ASK { ?x fact:hours|fact:flights ?n FILTER(?n < 0) }")
        assert not fleet.query("ASK { ?p fact:path ?x; fact:item ?same; fact:asset ?same }")
    assert [stay.row for stay in steplift.history(paths)] == [
        stay.row for stay in steplift.history(_written(tmp_path, steplift.facts(paths)))
    ]


def _written(folder, turtle):
    (folder / "facts.ttl").write_text(turtle, "utf-8")
    return folder / "facts.ttl"


@pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")
@pytest.mark.parametrize("seed", range(4))
def test_a_store_changed_step_by_step_holds_the_facts_of_its_files(tmp_path, seed):
    truth = Truth(seed, days=12)
    rng, *told = contradictions(seed) if seed % 2 else (truth.rng, *truth.told())
    paths, store = scattered(tmp_path / "in", rng, *told), tmp_path / "store"
    rng.shuffle(paths)
    for count, path in enumerate(paths, 1):
        steplift.load(path, store)
        assert held(store) == held(paths[:count])
    for count, path in enumerate(paths[:3], 1):
        steplift.store_remove(store, path)
        assert held(store) == held(paths[count:])


@pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")
@pytest.mark.parametrize(("seed", "format"), list(enumerate(["ttl", "nq", "jsonld", "xml"])))
def test_lifted_files_give_the_facts_of_the_files(tmp_path, seed, format):
    paths = scattered(tmp_path / "in", *contradictions(seed))
    together = tmp_path / f"all.{format}"
    steplift.lift(paths, together)
    apart = [tmp_path / f"{path.name}.{format}" for path in paths]
    for path, lifted in zip(paths, apart, strict=True):
        steplift.lift(path, lifted)

    def said(sources):
        return {triple for triple in held(sources) if "fact:resolution" not in triple}

    assert said(together) == said(apart) == said(paths)


@pytest.mark.filterwarnings("error::steplift.StepliftWarning")
def test_hours_up_to_any_moment_are_those_of_the_flights_before_it(tmp_path):
    truth, early = Truth(3), Truth(3, days=17)
    paths = scattered(tmp_path, truth.rng, *truth.told())
    expected = {item: (count, early.hours[item]) for item, count in early.cycles.items()}
    assert hours(paths, until="2020-01-18") == expected
    assert hours(paths, until="2020-01-18", item="D1") == {"D1": expected["D1"]}
    assert hours(paths, until="2030-01-01") == hours(paths)
    assert list(hours(paths, item="G-A1")) == ["A1"]


def test_nesting_has_no_limit(tmp_path):
    stays = [(f"T{n}", "in", f"T{n + 1}", FIRST, None) for n in range(1500)]
    flight = ("T0", FIRST + timedelta(days=1), FIRST + timedelta(days=1, hours=2))
    paths = scattered(tmp_path, random.Random(0), stays, [flight], count=1)
    assert hours(paths) == {f"T{n}": (1, 2) for n in range(1, 1501)}


@pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")
def test_an_item_in_two_aircraft_has_within_each_only_its_flights(tmp_path):
    stays = [("A", "L", "E", "2020-01-01T00:00"), ("B", "L", "E", "2020-02-01T00:00")]
    stays.append(("E", "HPT", "M", "2019-01-01T00:00"))
    flights = [("A", "2020-01-10", 2), ("A", "2020-02-10", 3), ("B", "2020-02-11", 5)]
    table(tmp_path / "stays.csv", "asset,slot,item,start", stays)
    table(tmp_path / "flights.csv", "asset,date,hours", flights)
    with steplift.open(tmp_path) as fleet:
        trace = fleet.query(name="trace", params={"item": "M"})
    assert dict(zip(trace.asset, trace.hours, strict=True)) == {"E": 7, "A": 2, "B": 5}
