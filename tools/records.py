"""The sheets of the example records.xlsx: five years of an invented airline's engine records.

There is no flight log. The use is known from monthly totals and from the counters at each change.
"""

import random
from collections import Counter, defaultdict
from datetime import date, timedelta
from itertools import count

FIRST, LAST = date(2020, 1, 1), date(2024, 12, 31)
AIRCRAFT = ("MSN-201", "MSN-202", "MSN-203")
ENGINE, PUMP = "TF-200", "HP-75"
DISKS = {"Fan disk": ("DK-1020", 30_000), "HPT disk": ("DK-2041", 20_000)}
ENGINE_CHANGES = {
    (date(2021, 4, 12), "MSN-201"): ("Engine 1", "Bird strike", "yes"),
    (date(2022, 9, 5), "MSN-202"): ("Engine 2", "Overhaul due", "no"),
    (date(2024, 2, 19), "MSN-203"): ("Engine 1", "Oil loss", "yes"),
}


class Airline:
    def __init__(self):
        self.rng, self.numbers = random.Random(4), defaultdict(lambda: count(1))
        self.life, self.monthly, self.fitted = defaultdict(Counter), defaultdict(Counter), {}
        self.changes, self.disks, self.opening, self.overhauls = [], [], [], []
        self.wears_out = {}
        """For each pump, its aircraft's tenths of an hour at which it fails."""
        for name in AIRCRAFT:
            self.life[name] = self.opened(name, "", self.rng.randint(3_000, 9_000))
            for slot in ("Engine 1", "Engine 2"):
                self.change(FIRST, name, slot, self.engine())
            for slot in ("Pump A", "Pump B", "Pump C"):
                self.change(FIRST, name, slot, self.pump(name, FIRST))
        self.spare = self.engine()
        for number in range((LAST - FIRST).days + 1):
            for name in AIRCRAFT:
                self.live(FIRST + timedelta(number), name)

    def opened(self, serial, part, cycles, day=FIRST):
        tenths = cycles * self.rng.randint(15, 20)
        self.opening.append((serial, part, day, tenths / 10, cycles))
        return Counter(tenths=tenths, cycles=cycles)

    def engine(self):
        serial = f"ESN-80{next(self.numbers[ENGINE]):02}"
        self.opened(serial, ENGINE, self.rng.randint(1_000, 6_000))
        for slot, (part, limit) in DISKS.items():
            disk = f"DSK-{part[3]}{next(self.numbers[part]):03}"
            self.opened(disk, part, self.rng.randint(limit // 5, limit - 7_200))
            self.disks.append((serial, slot, part, disk, FIRST, None))
        return serial

    def pump(self, aircraft, day):
        serial = f"PMP-{next(self.numbers[PUMP]):03}"
        self.opened(serial, PUMP, 0, day)
        self.wears_out[serial] = self.life[aircraft]["tenths"] + self.rng.weibullvariate(55_000, 2)
        return serial

    def change(self, day, aircraft, slot, item, reason=None, unscheduled=None):
        old, self.fitted[aircraft, slot] = self.fitted.get((aircraft, slot)), item
        counters = self.life[aircraft]["tenths"] / 10, self.life[aircraft]["cycles"]
        self.changes.append((day, aircraft, slot, old, item, reason, unscheduled, *counters))
        return old

    def live(self, day, aircraft):
        if change := ENGINE_CHANGES.get((day, aircraft)):
            self.spare = self.change(day, aircraft, change[0], self.spare, *change[1:])
            self.overhauls.append((self.spare, day + timedelta(40)))
        for slot in ("Pump A", "Pump B", "Pump C"):
            if self.wears_out[self.fitted[aircraft, slot]] < self.life[aircraft]["tenths"]:
                self.change(day, aircraft, slot, self.pump(aircraft, day), "Leak", "yes")
        cycles = self.rng.randint(2, 5)
        use = Counter(tenths=cycles * self.rng.randint(14, 22), cycles=cycles)
        self.life[aircraft] += use
        self.monthly[aircraft, f"{day:%b-%Y}"] += use


def sheets():
    """Each sheet's title and rows, by its name."""
    airline = Airline()
    months = list(dict.fromkeys(month for _, month in airline.monthly))
    use = [("A/C", "Unit", *months)]
    for name in AIRCRAFT:
        use.append((name, "FH", *(airline.monthly[name, m]["tenths"] / 10 for m in months)))
        use.append((name, "FC", *(airline.monthly[name, m]["cycles"] for m in months)))
    changes = ("Date", "A/C", "Position", "S/N off", "S/N on", "Reason", "Unscheduled")
    disks = ("Installed in", "Position", "P/N", "S/N", "Installed", "Removed")
    limits = [(part, limit, None) for part, limit in DISKS.values()] + [(ENGINE, None, 24_000)]
    return {
        "Changes": (
            "Engine and pump changes",
            [(*changes, "A/C TAH", "A/C TAC"), *airline.changes],
        ),
        "Disks": ("Life-limited parts", [disks, *airline.disks]),
        "Utilisation": ("Monthly utilisation", use),
        "Totals": (
            "Time and cycles since new",
            [("S/N", "P/N", "Date", "TSN", "CSN"), *airline.opening],
        ),
        "Limits": ("Limits", [("P/N", "Life limit (cycles)", "TBO (hours)"), *limits]),
        "Overhauls": ("Engine overhauls", [("ESN", "Overhauled"), *airline.overhauls]),
    }
