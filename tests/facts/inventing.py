"""A small true record, counted flight by flight, and the ways in which files may tell it."""

import csv
import random
from collections import Counter
from datetime import datetime, timedelta

from tests.facts.building import Builder

SLOTS = {"A": {"ENG-L": "E", "ENG-R": "E"}, "E": {"CORE": "M"}, "M": {"DISK": "D"}, "D": {}}
FIRST = datetime(2020, 1, 1)


class Truth:
    """Things are swapped on days of their own, so that a bare date decides as much as a time."""

    def __init__(self, seed, days=30):
        self.rng = rng = random.Random(seed)
        self.stays, self.flights, self.fitted, self.built = [], [], {}, Counter()
        self.cycles, self.hours = Counter(), Counter()
        aircraft = [self.build("A", FIRST + timedelta(hours=9)) for _ in range(2)]
        shelf = {kind: [] for kind in SLOTS}
        for day in (FIRST + timedelta(days=n) for n in range(1, days)):
            if rng.random() < 0.35:
                holder = rng.choice([name for name in self.fitted if self.fitted[name]])
                slot = rng.choice(list(self.fitted[holder]))
                old = self.fitted[holder][slot]
                old[4], spares = day + timedelta(hours=8), shelf[old[2][0]]
                now = day + timedelta(hours=14)
                self.fit(holder, slot, spares.pop() if spares else self.build(old[2][0], now), now)
                spares.append(old[2])
                continue
            for asset in aircraft:
                length = rng.randrange(1, 20) / 4
                left = day + timedelta(hours=6)
                self.flights.append((asset, left, left + timedelta(hours=length)))
                for item in self.below(asset):
                    self.cycles[item] += 1
                    self.hours[item] += length

    def build(self, kind, now):
        self.built[kind] += 1
        name = f"{kind}{self.built[kind]}"
        self.fitted[name] = {}
        for slot, inner in SLOTS[kind].items():
            self.fit(name, slot, self.build(inner, now), now)
        return name

    def fit(self, holder, slot, item, now):
        self.fitted[holder][slot] = stay = [holder, slot, item, now, None]
        self.stays.append(stay)

    def below(self, holder):
        for stay in self.fitted[holder].values():
            yield stay[2]
            yield from self.below(stay[2])

    def told(self):
        """Each stay in full or in two halves, and again in part; each flight at least once."""
        rng, stays = self.rng, []

        def name(asset):
            return f"G-{asset}" if asset[0] == "A" and rng.random() < 0.5 else asset

        def vaguely(moment):
            return moment and (moment.date() if rng.random() < 0.5 else moment)

        for asset, slot, item, start, end in self.stays:
            halves = [(start, None), (None, end)] if end and rng.random() < 0.4 else [(start, end)]
            again = [(vaguely(start), None), (vaguely(start), vaguely(end))]
            for bounds in (*halves, *rng.sample(again, rng.randrange(3))):
                stays.append((name(asset), slot, item, *bounds))
        repeats = rng.sample(self.flights, len(self.flights) // 4)
        return stays, [(name(asset), *times) for asset, *times in (*self.flights, *repeats)]


def scattered(folder, rng, stays, flights, count=4):
    """The rows, dealt at random into tables and STEP files."""
    folder.mkdir(exist_ok=True)
    paths = [table(folder / "aliases.csv", "id,alias", [("A1", "G-A1"), ("A2", "G-A2")])]
    heaps = [([], []) for _ in range(count)]
    for kind, rows in enumerate((stays, flights)):
        for row in rows:
            texts = [cell.isoformat() if hasattr(cell, "isoformat") else cell for cell in row]
            rng.choice(heaps)[kind].append(texts)
    for number, (some_stays, some_flights) in enumerate(heaps):
        if number % 2:
            builder = Builder()
            for row in some_stays:
                builder.stay(*row)
            for row in some_flights:
                builder.flight(*row)
            paths.append(builder.write(folder / f"{number}.stp"))
            continue
        if some_stays:
            rows = [[*row, "realized"] for row in some_stays]
            paths.append(table(folder / f"s{number}.csv", "asset,slot,item,start,end,kind", rows))
        for name, is_timed in (("f", True), ("d", False)):
            if rows := [row for row in some_flights if ("T" in row[1]) == is_timed]:
                paths.append(table(folder / f"{name}{number}.csv", "asset,departure,arrival", rows))
    return paths


def table(path, header, rows):
    with path.open("w", newline="") as stream:
        csv.writer(stream).writerows([header.split(","), *rows])
    return path
