"""A true day-by-day fleet, of which a random part is on record. The truth is within the bounds."""

import random
from collections import defaultdict
from datetime import date, timedelta
from itertools import count

import pytest

from steplift.base.moments import DAY, Moment
from steplift.records import use
from steplift.records.model import Flight, Occupancy, Place, Records, Source, Thing
from steplift.resolution.facts import Facts

FIRST, DAYS = date(2023, 1, 1), 181
SLOTS = {"A": {"L": "E", "R": "E"}, "E": {"HPT": "D"}, "D": {}}
MEASURES = {"hours": 3600, "cycles": 1000}


def day(number):
    return Moment(((FIRST - date(1970, 1, 1)).days + number) * DAY, 0)


def thing(name):
    return Thing(f"urn:steplift:serial:{name}", name, name, True)


class World:
    """Changes are made at the start of a day, and flights later on it."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.places = (Place(f"urn:r:{n}", Source("urn:f", "f.csv"), n) for n in count(1))
        self.fitted, self.stays, self.life, self.spares = {}, [], {}, defaultdict(list)
        self.changed, self.flown = defaultdict(set), {}
        self.aircraft = [self.build("A", 0) for _ in range(2)]
        for today in range(DAYS):
            if today and rng.random() < 0.08:
                holder = rng.choice([name for name in self.fitted if self.fitted[name]])
                slot = rng.choice(list(self.fitted[holder]))
                old = self.fitted[holder][slot]
                old[4], spares = today, self.spares[old[2][0]]
                self.changed[old[2]].add(today)
                self.fit(
                    holder, slot, spares.pop() if spares else self.build(old[2][0], today), today
                )
                spares.append(old[2])
            gains = {}
            for name in self.aircraft:
                self.flown[name, today] = flown = rng.randrange(1, 9), 1
                gains |= dict.fromkeys([name, *self.below(name)], flown)
            for name, life in self.life.items():
                gain = gains.get(name, (0, 0))
                life.append((life[-1][0] + gain[0], life[-1][1] + gain[1]))

    def build(self, kind, today):
        name = f"{kind}{len(self.fitted)}"
        self.fitted[name] = {}
        self.life[name] = [(self.rng.randrange(500), self.rng.randrange(200))] * (today + 1)
        for slot, inner in SLOTS[kind].items():
            self.fit(name, slot, self.build(inner, today), today)
        return name

    def fit(self, holder, slot, item, today):
        self.fitted[holder][slot] = stay = [holder, slot, item, today, None]
        self.stays.append(stay)
        self.changed[holder].add(today)
        self.changed[item].add(today)

    def below(self, holder):
        for stay in self.fitted[holder].values():
            yield stay[2]
            yield from self.below(stay[2])

    def evidence(self):
        """Lots of records, each of which may be kept or lost as a whole."""
        rng, lots = self.rng, []
        starts = [n for n in range(DAYS + 1) if (FIRST + timedelta(n)).day == 1]
        for name in self.aircraft:
            for first, last in zip(starts, starts[1:], strict=False):  # noqa: RUF007
                lots.append(list(self.amounts(name, first, last)))
                lots.append([self.flight(name, n, first % 2) for n in range(first, last)])
        for name, life in self.life.items():
            days = [*rng.sample(range(DAYS), 2), *self.changed[name]]
            for n in (n for n in days if n >= min(self.changed[name])):
                values = zip(MEASURES, life[n + (n not in self.changed[name])], strict=True)
                lots.append(
                    [use.Reading(next(self.places), thing(name), *v, day(n)) for v in values]
                )
        rng.shuffle(lots)
        return lots

    def amounts(self, name, first, last):
        for index, measure in enumerate(MEASURES):
            gain = self.life[name][last][index] - self.life[name][first][index]
            yield use.Amount(
                next(self.places), thing(name), measure, gain, day(first), day(last), "", False
            )

    def flight(self, name, number, is_timed):
        seconds, at, place = self.flown[name, number][0] * 3600, day(number).at, next(self.places)
        times = (
            (at + 3600, at + 3600 + seconds, seconds, 1, None)
            if is_timed
            else (at, at, seconds, 1, 0)
        )
        return thing(name), Flight(*times, "", place, 0)

    def solved(self, lots):
        records = Records([use.Overhaul(next(self.places), thing("A0"), day(DAYS))])
        for holder, slot, item, start, end in self.stays:
            ends = day(start), end and day(end), "realized"
            position = Thing(f"urn:slot:{holder}:{slot}", slot, slot)
            records.extend(
                [Occupancy(next(self.places), thing(holder), position, thing(item), *ends)]
            )
        for record in (record for lot in lots for record in lot):
            if type(record) is tuple:
                records.flights[record[0]].append(record[1])
            else:
                records.extend([record])
        return Facts([records]).fleet

    def figures(self, fleet):
        """Each figure with the true one."""
        for index, (measure, unit) in enumerate(MEASURES.items()):
            for item in fleet.items:
                life = [one[index] * unit for one in self.life[item.id]]
                yield (item.id, measure), fleet.use.counter(item, measure), life[-1]
                for stay in item.stays:
                    first, last = (
                        (m.at - day(0).at) // DAY if m else DAYS for m in (stay.start, stay.end)
                    )
                    figure = fleet.use.during([stay], measure)
                    yield (item.id, measure, first), figure, life[last] - life[first]


@pytest.mark.parametrize("seed", range(40))
def test_the_truth_is_within_the_bounds_and_more_evidence_never_widens_them(seed):
    world, before = World(seed), {}
    lots = world.evidence()
    for share in (0.1, 0.2, 0.35, 0.5, 0.7, 1):
        fleet = world.solved(lots[: int(len(lots) * share)])
        rules = {doubt.rule for doubt in fleet.doubts()}
        assert not rules & {"Totals.disagree", "Use.disagree", "Use.gap_in_trace"}
        for key, figure, truth in world.figures(fleet):
            value, least, most = figure or (None, 0, None)
            most = float("inf") if most is None else most
            assert least <= truth <= most and (value is None or least <= value <= most), key
            wide = before.get(key, (0, float("inf")))
            assert wide[0] <= least and most <= wide[1], (key, share)
            assert share < 1 or least == most, key
            before[key] = least, most


@pytest.mark.parametrize("seed", range(25))
def test_a_wrong_reading_is_a_doubt_and_gives_no_negative_figure(seed):
    world = World(seed)
    lots = world.evidence()
    readings = [lot for lot in lots if type(lot[0]) is use.Reading and lot[0].item.id == "E1"]
    lot = world.rng.choice(readings)
    lot[0] = lot[0]._replace(value=max(0, lot[0].value + world.rng.choice([-1, 1]) * 400) + 40)
    fleet = world.solved(lots)
    assert {doubt.rule for doubt in fleet.doubts()} & {"Totals.disagree", "Use.gap_in_trace"}
    for key, figure, _ in world.figures(fleet):
        assert 0 <= figure.least <= figure.value <= (figure.most or figure.value), key
