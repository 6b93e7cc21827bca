"""The use of a whole fleet: the figures of each thing, stay and presence, in every measure."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from steplift.base.moments import DAY
from steplift.records import use
from steplift.resolution.fleet.model import EVER, FleetStay, Item
from steplift.resolution.fleet.sightings import starts_when_seen
from steplift.resolution.fleet.use.estimate import UseEstimate
from steplift.resolution.fleet.use.evidence import Gathering, MeterReading, own_counter_test
from steplift.resolution.fleet.use.figures import CYCLES, HOURS, Figure
from steplift.resolution.fleet.use.legs import Carrier, Carriers
from steplift.resolution.fleet.use.solver import Solver

if TYPE_CHECKING:
    from steplift.resolution.fleet.resolving import Fleet

RECENT = 365 * DAY
"""How much logged time the recent rate of use is taken from."""


class Solution:
    """The use of everything in a fleet. Each measure is solved when it is first asked for."""

    def __init__(self, fleet: Fleet) -> None:
        self._fleet, self.gathered = fleet, Gathering(fleet)
        self.evidence = {one.measure: one for one in self.gathered.evidence}
        self.flight_logs = self.gathered.flight_logs
        self.measures = sorted(
            self.evidence, key=lambda name: (name != HOURS, name != CYCLES, name)
        )
        self.overhauls: dict[Item, int] = {}
        """The moment of each item's last overhaul."""
        for item, overhaul in fleet.of(use.Overhaul):
            self.overhauls[item] = max(overhaul.date.first, self.overhauls.get(item, EVER))
        self.end = max(self._recorded_moments(), default=0)
        """The end of the records: the last moment that any source mentions."""
        self._solvers: dict[str, Solver] = {}

    def _recorded_moments(self) -> Iterator[int]:
        """The moments that could be the end of the records: of stays, logs, readings and so on."""
        for stay in (stay for stay in self._fleet.stays if stay.kind == "realized"):
            yield from (at for m, at in ((stay.start, stay.since), (stay.end, stay.till)) if m)
        yield from (max(times.reach[-1], times.starts[-1] + 1) for times in self.gathered.times)
        yield from ((one.end or one.start).first for _, one in self._fleet.activities)
        yield from (
            max(one.end.first, one.start.first + 1) for _, one in self._fleet.of(use.Amount)
        )
        yield from self.overhauls.values()
        for evidence in self.evidence.values():
            yield from (own[-1].at for own in evidence.readings.values() if own)

    @cached_property
    def layout(self) -> Carriers:
        """Whose use each item and slot shares at each time."""
        return Carriers(self._fleet.items, own_counter_test(self._fleet), self.end)

    @cached_property
    def logged(self) -> dict[Carrier, None]:
        """The carriers that have a log or stated amounts of their own, in any measure."""
        found = {one for each in self.evidence.values() for one in (*each.logs, *each.periods)}
        return {carrier: None for carrier in self.layout.order if carrier in found}

    @cached_property
    def moments(self) -> dict[Carrier, list[int]]:
        """For each carrier, the moments at which the solver needs its running total."""
        own: dict[Carrier, set[int]] = defaultdict(set)
        logs = [pair for evidence in self.evidence.values() for pair in evidence.logs.items()]
        for evidence in self.evidence.values():
            for carrier, readings in evidence.readings.items():
                own[carrier].update(reading.at for reading in readings)
            for carrier, spans in evidence.periods.items():
                own[carrier].update(at for span in spans for at in (span.since, span.till))
        for carrier, tally in logs:
            own[carrier].update(
                min(at, self.end) for period in (*tally.covers, *tally.holes) for at in period
            )
            own[carrier].add(max(self.end - RECENT, tally.covers[0][0]))
        for item, at in self.overhauls.items():
            own[item].add(at)
        moments = self.layout.moments(own, self.logged)
        # A moment within a log's row also needs the two ends of that row.
        ends = [
            (carrier, around)
            for carrier, times in {(carrier, tally.times) for carrier, tally in logs}
            for around in filter(None, map(times.around, moments[carrier]))
        ]
        for carrier, around in ends:
            own[carrier].update(around)
        return self.layout.spread(own) if ends else moments

    def solver(self, measure: str) -> Solver:
        """The solver for a measure, created on first use."""
        if measure not in self._solvers:
            assets = {item for item, _ in self._fleet.of(use.CompleteLog)}
            complete = {one for one in self.logged if assets & {one, getattr(one, "asset", None)}}
            evidence = self.evidence[measure]
            self._solvers[measure] = Solver(
                evidence, self.layout, self.moments, self.logged, complete
            )
        return self._solvers[measure]

    def readings(self, carrier: Carrier, measure: str) -> list[MeterReading]:
        """A carrier's readings in one measure, in order of time."""
        return self.evidence[measure].readings.get(carrier, []) if measure in self.evidence else []

    def estimate(self, carrier: Carrier | None, measure: str) -> UseEstimate | None:
        """A carrier's running totals; None if nothing is known of it in this measure."""
        if carrier is None or measure not in self.evidence:
            return None
        found = self.solver(measure).estimates.get(carrier)
        return found if found and (found.has_evidence or self.readings(carrier, measure)) else None

    def counter(self, item: Item, measure: str, at: int | None = None) -> Figure | None:
        """An individual's use since new, at one of its moments or at the end of the records."""
        if not (estimate := self.estimate(item, measure)):
            return None
        at, readings = self.end if at is None else at, self.readings(item, measure)
        value = None
        if readings and (readings[0].at <= at or not estimate.step(at, readings[0].at)[2]):
            value = readings[0].value + estimate.total(at) - estimate.total(readings[0].at)
        return estimate.figure(EVER, at, value)

    def gained(self, item: Item, measure: str, since: int | None = None) -> Figure | None:
        """All of an item's use on record, or its use since one of its moments."""
        if not item.individual:
            figures = [one for stay in item.stays if (one := self.during([stay], measure))]
            return Figure.total(figures) if figures else None
        estimate = self.estimate(item, measure)
        if not estimate:
            return None
        return estimate.figure(estimate.moments[0] if since is None else since, self.end)

    def during(self, stays: Sequence[FleetStay], measure: str) -> Figure | None:
        """What the item of the first stay gained while all of these stays were running."""
        if measure not in self.evidence:
            return None
        item, legs = stays[0].item, self.layout.of_stay[stays[0]]
        carrier = item if item.individual else legs[0].holder if legs else None
        if not (estimate := self.estimate(carrier, measure)):
            return None
        if not all(stay.start and not stay.is_reversed for stay in stays):
            return Figure()
        periods = [leg[:2] for leg in legs]
        for stay in stays[1:]:
            outer = self.layout.of_stay[stay]
            both = ((max(a, leg.since), min(b, leg.till)) for a, b in periods for leg in outer)
            periods = [(since, till) for since, till in both if since < till]
        if not all(at in estimate.index for period in periods for at in period):
            return Figure()  # Its holders hold each other.
        figure = Figure.total(estimate.figure(*period) for period in periods)
        # An item that was only seen in its slot may have been there for long.
        return figure._replace(most=None) if all(map(starts_when_seen, stays)) else figure
