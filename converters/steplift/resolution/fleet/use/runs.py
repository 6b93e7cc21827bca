"""Runs: the stretches of a carrier's running totals that each thing took part in.

With them a query can add up the use before any moment, or that of two items together.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from steplift.resolution.fleet.model import FleetStay, Item
from steplift.resolution.fleet.use.figures import CYCLES, HOURS
from steplift.resolution.fleet.use.legs import Carrier, Leg, gaps
from steplift.resolution.fleet.use.solution import Solution

MEASURES = HOURS, CYCLES


class CarrierRun(NamedTuple):
    since: int
    till: int
    carrier: Carrier
    stay: FleetStay | None


class Runs:
    def __init__(self, solution: Solution, items: list[Item]) -> None:
        self._solution = solution
        self.of: dict[Carrier, list[CarrierRun]] = {}
        if not solution.evidence.keys() & MEASURES:
            return
        layout = solution.layout
        for carrier in layout.order:
            legs, moments = layout.legs[carrier], solution.moments[carrier]
            alone = gaps((leg[:2] for leg in legs), moments[1], solution.end)
            runs = [CarrierRun(since, till, carrier, None) for since, till in alone]
            runs += [run for leg in legs for run in self._in_leg(carrier, leg)]
            self.of[carrier] = sorted(filter(self._has_evidence, runs), key=lambda run: run.since)
        for item in (item for item in items if not item.individual):
            legs = [leg for stay in item.stays for leg in layout.of_stay[stay]]
            self.of[item] = [run for leg in legs for run in self._of_holder(leg)]

    def _step(self, run: CarrierRun, measure: str) -> tuple[int, int, int]:
        """A run's estimated gain, and its seconds with and without evidence."""
        estimate = self._solution.estimate(run.carrier, measure)
        return estimate.step(run.since, run.till) if estimate else (0, 0, 0)

    def _has_evidence(self, run: CarrierRun) -> bool:
        """Whether any use is on record during a run."""
        return any(self._step(run, measure)[1] for measure in MEASURES)

    def _has_log(self, carrier: Carrier) -> bool:
        """Whether a carrier has a log in any measure."""
        return any(carrier in one.logs for one in self._solution.evidence.values())

    def _of_holder(self, leg: Leg) -> list[CarrierRun]:
        """The runs of a leg's holder, cut to the leg's period."""
        runs = self.of[leg.holder] if leg.holder else []
        low = bisect_right(runs, leg.since, key=lambda run: run.till)
        return [
            CarrierRun(max(run.since, leg.since), min(run.till, leg.till), run.carrier, leg.stay)
            for run in runs[low : bisect_left(runs, leg.till, key=lambda run: run.since)]
        ]

    def _in_leg(self, carrier: Carrier, leg: Leg) -> list[CarrierRun]:
        """The holder's runs during a leg, or the carrier's own run if its evidence says more."""
        own, shared = CarrierRun(leg.since, leg.till, carrier, leg.stay), self._of_holder(leg)
        is_coarser = self._has_log(carrier) and not all(self._has_log(r.carrier) for r in shared)
        agrees = all(
            self._step(own, measure)[0] == sum(self._step(run, measure)[0] for run in shared)
            for measure in MEASURES
        )
        return shared if agrees and shared and not is_coarser else [own]

    def totals(self, run: CarrierRun, measure: str) -> tuple[int, int] | tuple[None, None]:
        """The carrier's running totals at the two ends of a run, if they are known."""
        estimate = self._solution.estimate(run.carrier, measure)
        if not estimate or not self._step(run, measure)[1]:
            return None, None
        return estimate.total(run.since), max(estimate.total(run.since), estimate.total(run.till))

    def periods(self) -> Iterator[tuple[Carrier, int, int, list[int]]]:
        """What each carrier gained from one moment to the next beyond its flights, by measure."""
        for carrier in dict.fromkeys(run.carrier for runs in self.of.values() for run in runs):
            for since, till in pairwise(self._solution.moments[carrier][1:]):
                gains = [self._beyond_flights(carrier, name, since, till) for name in MEASURES]
                if any(gains):
                    yield carrier, since, till, gains

    def _beyond_flights(self, carrier: Carrier, measure: str, since: int, till: int) -> int:
        """A carrier's estimated use in a period, less the use in its flight log."""
        if not (estimate := self._solution.estimate(carrier, measure)):
            return 0
        log = self._solution.flight_logs.get((carrier, measure))
        flown = log.before(till) - log.before(since) if log else 0
        return estimate.total(till) - estimate.total(since) - flown
