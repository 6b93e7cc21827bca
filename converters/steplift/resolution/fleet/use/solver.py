"""The solver for one measure: it joins the evidence by rank, and sets aside what cannot hold.

Readings come first, then amounts, and last the rule that a thing gains nothing while it is in no
slot. After each rank, items and their holders tell each other what they know.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import pairwise
from math import isqrt
from typing import NamedTuple

from steplift.base.memo import Memo
from steplift.base.moments import DAY
from steplift.base.timeline import Timeline
from steplift.resolution.fleet.model import EVER
from steplift.resolution.fleet.use.bounds import Bounds, HolderLink
from steplift.resolution.fleet.use.estimate import UseEstimate
from steplift.resolution.fleet.use.evidence import StatedGain, UseEvidence
from steplift.resolution.fleet.use.figures import CYCLES, rounding, scale
from steplift.resolution.fleet.use.legs import Carrier, Carriers, gaps, within
from steplift.resolution.fleet.use.meter import UseMeter, share

_ATTEMPTS = 8
Period = tuple[int, int]


class _Clash(NamedTuple):
    kind: str
    """``differs`` for a statement that was not used, ``gap`` for a gain while in no slot,
    ``falls`` for a counter that would fall, and ``squeezed`` for bounds that cannot hold."""
    carrier: Carrier
    since: int
    till: int
    size: int | None


class _Link(NamedTuple):
    """A period in which an item gains what its holder gains."""

    item: Carrier
    holder: Carrier
    period: Period


class Conflict(NamedTuple):
    """Evidence that disagrees by more than its rounding."""

    carrier: Carrier
    since: int
    till: int
    size: int | None
    witnesses: list[StatedGain]


class Solver:
    def __init__(
        self,
        evidence: UseEvidence,
        layout: Carriers,
        moments: dict[Carrier, list[int]],
        logged: Collection[Carrier],
        complete: Collection[Carrier],
    ) -> None:
        """`logged` have a log in some measure, and the logs of `complete` have all their use."""
        self.evidence, self._layout, self._moments = evidence, layout, moments
        self._logged, self._complete = logged, complete
        self.conflicts: dict[object, Conflict] = {}
        self.strays: dict[Carrier, set[StatedGain]] = defaultdict(set)
        """Readings by which a carrier gained use while it was in no slot."""
        self._ignored: set[StatedGain] = set()
        """The amounts that are not used, and the pairs of readings behind `_readings_only`."""
        self._readings_only: dict[Carrier, list[Period]] = defaultdict(list)
        """The periods in which only a carrier's own readings count."""
        self._statements = Memo(self._statements_of)
        self._drop_short_amounts()
        for _ in range(_ATTEMPTS):
            if not any([self._settle(clash) for clash in self._attempt()]):  # noqa: C419
                break
        self.estimates: dict[Carrier, UseEstimate] = {}
        grain = scale(CYCLES) if evidence.measure == CYCLES else 1
        for carrier in layout.order:
            legs = [
                (*leg[:2], self.estimates[leg.holder]) for leg in layout.legs[carrier] if leg.holder
            ]
            idle = [(*period, None) for period in self._idle(carrier)]
            self.estimates[carrier] = UseEstimate(self._bounds[carrier], [*legs, *idle], grain)

    def _drop_short_amounts(self) -> None:
        """Set aside each period's total that is less than the sum of the log's rows in it."""
        for carrier, tally in self.evidence.logs.items():
            for span in self.evidence.periods.get(carrier, ()):
                excess = tally.before(span.till) - tally.before(span.since) - span.gain
                if excess > 0 and not any(map(tally.times.around, (span.since, span.till))):
                    self._ignored.add(span)
                    self._settle(_Clash("differs", carrier, span.since, span.till, excess))

    def uninstalled(self, carrier: Carrier) -> list[Period]:
        """The periods in which an item is in no slot, unless it has a log or is never installed."""
        legs, moments = self._layout.legs[carrier], self._moments[carrier]
        if not legs or carrier in self._logged:
            return []
        return list(gaps((leg[:2] for leg in legs), moments[1], moments[-1]))

    def _idle(self, carrier: Carrier) -> list[Period]:
        """The periods in which a carrier is assumed to gain nothing, since it is in no slot."""
        but = [
            *self._readings_only.get(carrier, ()),
            *(s[1:3] for s in self.strays.get(carrier, ())),
        ]
        return [
            part for period in self.uninstalled(carrier) for part in self._cut(carrier, period, but)
        ]

    def _cut(self, carrier: Carrier, period: Period, but: list[Period]) -> list[Period]:
        """The parts of a period outside those in `but`, trimmed to the carrier's moments."""
        if not but:
            return [period]
        parts = (within(self._moments[carrier], part) for part in gaps(but, *period))
        return [(part[0], part[-1]) for part in parts if part[1:]]

    def _amounts(self, carrier: Carrier) -> Iterator[tuple[int, int, int]]:
        """A carrier's amounts as (since, till, gain). The gaps in a complete log gain zero."""
        moments, tally = self._moments[carrier], self.evidence.logs.get(carrier)
        periods = self.evidence.periods.get(carrier, [])
        yield from (span[1:4] for span in periods if span not in self._ignored)
        yield from tally.pieces(moments) if tally else ()
        if carrier in self._complete and (tally or periods):
            covered = [*(span[1:3] for span in periods), *(tally.covers if tally else ())]
            covered += tally.holes if tally else ()
            for period in gaps(covered, moments[1], moments[-1]):
                yield from ((*step, 0) for step in pairwise(within(moments, period)))

    def _attempt(self) -> list[_Clash]:
        """Join all the evidence that is not set aside, and return the clashes in it."""
        layout = self._layout
        meters = {carrier: UseMeter(self._moments[carrier]) for carrier in layout.order}
        links = [
            _Link(carrier, leg.holder, period)
            for carrier in layout.order
            for leg in layout.legs[carrier]
            if leg.holder
            for period in self._cut(carrier, leg[:2], self._readings_only.get(carrier, []))
        ]
        sharing = _Sharing(meters, links)
        for carrier, readings in self.evidence.readings.items():
            for reading in readings:
                meters[carrier].join(EVER, reading.at, reading.value)
        # With no readings and no logs of installed items, holders learn nothing from their items.
        is_one_way = not self.evidence.readings and not any(layout.legs[c] for c in self._logged)
        # A holder's log outranks that of what it holds.
        for is_fitted in (False, True):
            if not is_one_way:
                sharing.run()
            for carrier in (one for one in self._logged if bool(layout.legs[one]) == is_fitted):
                self._state_amounts(carrier, sharing)
        if not is_one_way:
            sharing.run()
        for carrier in layout.order:
            for period in self._idle(carrier):
                for since, till in pairwise(within(self._moments[carrier], period)):
                    sharing.state("gap", carrier, since, till, 0)
        if is_one_way:
            sharing.pass_down()
        else:
            sharing.run()
        return [*sharing.clashes, *self._bound(meters, links)]

    def _state_amounts(self, carrier: Carrier, sharing: _Sharing) -> None:
        """State a carrier's amounts, except those in periods for which only its readings count."""
        alone = self._readings_only.get(carrier)
        for since, till, gain in self._amounts(carrier):
            if not alone or not any(since < end and start < till for start, end in alone):
                sharing.state("differs", carrier, since, till, gain)

    def _bound(self, meters: dict[Carrier, UseMeter], links: list[_Link]) -> Iterator[_Clash]:
        """Work out each carrier's bounds, and yield the contradictions that this finds."""
        held = defaultdict(list)
        for carrier, holder, period in links:
            held[carrier].append((period, holder))
        self._bounds: dict[Carrier, Bounds] = {}
        slack = 2 * rounding(self.evidence.measure, 0)
        for carrier, meter in meters.items():
            own = [HolderLink(*period, self._bounds[holder]) for period, holder in held[carrier]]
            bounds = self._bounds[carrier] = Bounds(meter, own, slack)
            yield from (_Clash("squeezed", carrier, *when, None) for when in bounds.contradictions)
            for since, till, gain in meter.falls():
                yield _Clash("falls", carrier, since, till, -gain)

    def _evidence_about(self, carrier: Carrier, since: int, till: int) -> list[StatedGain]:
        """The evidence about a period from a carrier, its holders and all else that they held."""
        holders = self._layout.holders(carrier, since, till)
        family = {one: None for h in holders for one in self._layout.aboard(h, since, till)}
        found = []
        for one in family:
            found += self._statements[one].during(since, till)
            found += self._from_log(one, since, till)
        return [span for span in found if span.since > EVER or since == EVER]

    def _statements_of(self, carrier: Carrier) -> Timeline[StatedGain]:
        """What a carrier's readings and its totals for periods say that it gained."""
        readings = self.evidence.readings.get(carrier, [])
        spans = [StatedGain(carrier, EVER, r.at, r.value, 0, (r.place,) * 2) for r in readings[:1]]
        spans += [*self.evidence.steps(carrier), *self.evidence.periods.get(carrier, ())]
        return Timeline(spans, lambda span: (span.since, span.till))

    def _from_log(self, carrier: Carrier, since: int, till: int) -> Iterator[StatedGain]:
        """What a carrier's log says that it gained in a period, if the log covers any of it."""
        tally, measure = self.evidence.logs.get(carrier), self.evidence.measure
        if tally and since < till and any(a < till and since < b for a, b in tally.covers):
            rows = tally.rows(since, till)
            # Rows are mostly rounded to tenths, and their errors partly cancel.
            error = 2 * isqrt(len(rows)) * rounding(measure, scale(measure) // 10)
            gain = tally.before(till) - tally.before(since)
            place = tally.place(rows.start if rows else max(rows.start - 1, 0))
            yield StatedGain(carrier, since, till, gain, error, (place,))

    def _settle(self, clash: _Clash) -> bool:
        """Record a clash that rounding cannot explain. Return whether evidence was set aside."""
        kind, carrier, since, till, size = clash
        steps = [span for span in self._evidence_about(carrier, since, till) if span.is_of_readings]
        since, till = min([since, *(s.since for s in steps)]), max([till, *(s.till for s in steps)])
        witnesses = self._evidence_about(carrier, since, till)
        if not witnesses or (size is not None and size <= self._tolerance(witnesses, steps)):
            return False
        if kind in ("gap", "squeezed") and steps:
            is_idle = any(a < clash.till and clash.since < b for a, b in self._idle(carrier))
            if is_idle and not self.strays[carrier].issuperset(steps):
                self.strays[carrier].update(steps)
                return True
        if kind != "gap" or not self.strays.get(carrier):
            key = frozenset(steps) or (carrier, since, till)
            self.conflicts.setdefault(key, Conflict(carrier, since, till, size, witnesses))
        return kind in ("falls", "squeezed") and self._set_aside(carrier, steps, witnesses)

    def _tolerance(self, witnesses: list[StatedGain], steps: list[StatedGain]) -> int:
        """How far the witnesses may disagree without a conflict.

        That is their rounding, and the use on the day of a change, which a reading may include.
        """
        ends = {at for step in steps for at in (step.since, step.till)}
        readings = (
            self.evidence.reading_at(carrier, at)
            for carrier in {step.carrier for step in steps}
            for at in ends
        )
        days = {r.date.first for r in readings if r and r.at <= r.date.last and r.date.is_day}
        logs = filter(None, map(self.evidence.logs.get, {span.carrier for span in witnesses}))
        unsure = (log.before(day + DAY) - log.before(day) for log in logs for day in days)
        return sum(span.rounding for span in witnesses) + sum(unsure)

    def _set_aside(
        self, carrier: Carrier, steps: list[StatedGain], witnesses: list[StatedGain]
    ) -> bool:
        """Set some evidence aside to end a clash, and return whether there was any.

        Between the readings involved, other evidence is ignored; this is done for the readings of
        other carriers first. If no reading is left, the amount with the longest period is dropped.
        """
        steps = [span for span in steps if span not in self._ignored]
        for span in [span for span in steps if span.carrier is not carrier] or steps:
            self._ignored.add(span)
            self._readings_only[span.carrier].append((span.since, span.till))
            self.strays[span.carrier].discard(span)
        periods = [s for s in witnesses if s in self.evidence.periods.get(s.carrier, ())]
        if not steps and (periods := [span for span in periods if span not in self._ignored]):
            self._ignored.add(max(periods, key=lambda span: span.till - span.since))
        return bool(steps or periods)


class _Sharing:
    """Passes exact gains between the meters of items and holders until none is new."""

    def __init__(self, meters: dict[Carrier, UseMeter], links: list[_Link]) -> None:
        self._meters = meters
        self._seen = dict.fromkeys(links, 0)
        """For each link that may still tell something, the joins of its meters when it last did."""
        self.clashes: dict[_Clash, None] = {}

    def state(self, kind: str, carrier: Carrier, since: int, till: int, gain: int) -> None:
        """Enter an exact gain in a carrier's meter. Note a clash if it contradicts the meter."""
        excess = self._meters[carrier].join(since, till, gain)
        # A loss while in no slot is found later, as a counter that falls.
        if excess > 0 or (excess and kind != "gap"):
            self.clashes[_Clash(kind, carrier, since, till, abs(excess))] = None

    def run(self) -> None:
        """Share gains across every link, repeatedly, until nothing new is learned."""
        order, is_new = list(self._seen), True
        while is_new:
            order = [link for link in reversed(order) if link in self._seen]
            is_new = any([self._share(link) for link in order])  # noqa: C419

    def pass_down(self) -> None:
        """Share gains across every link once, from the outermost holders inwards."""
        for link in self._seen:
            self._exchange(link)

    def _exchange(self, link: _Link) -> list[int]:
        """Copy exact gains between an item and its holder. Return the moments that they share."""
        item, holder = self._meters[link.item], self._meters[link.holder]
        moments = within(item.moments, link.period)
        for since, till, size in share(item, holder, moments):
            self.clashes[_Clash("differs", link.item, since, till, size)] = None
        return moments

    def _share(self, link: _Link) -> bool:
        """Exchange exact gains across a link, if it may have news. Return whether it had any."""
        item, holder = self._meters[link.item], self._meters[link.holder]
        if (joins := item.joins + holder.joins) == self._seen[link]:
            return False
        moments = self._exchange(link)
        self._seen[link] = item.joins + holder.joins
        if holder.knows_all(moments):
            del self._seen[link]  # The item now knows as much, so nothing is left to tell.
        return item.joins + holder.joins > joins
