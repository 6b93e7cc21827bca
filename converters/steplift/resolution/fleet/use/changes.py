"""Doubts about changes, readings and logs that cannot be matched exactly with the use."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator
from difflib import get_close_matches
from functools import cached_property
from typing import TYPE_CHECKING

from steplift.base.display import counted
from steplift.base.moments import Moment
from steplift.records.model import Place
from steplift.resolution.doubts import Doubt, listed
from steplift.resolution.fleet import checks
from steplift.resolution.fleet.model import FleetStay, Slot
from steplift.resolution.fleet.sightings import starts_when_seen
from steplift.resolution.fleet.use.evidence import UseEvidence
from steplift.resolution.fleet.use.legs import Carrier

if TYPE_CHECKING:
    from steplift.resolution.fleet.resolving import Fleet

_SUGGESTED = 20
"""For so many assets that match nothing, the nearest id is looked for."""
_SWAPS = {
    "swap_in_flight": "during a flight {where}. The flight is shared by time, so the figures of"
    " {items} are estimates. Check the time of the change and its time zone",
    "swap_in_period": "within a period that has only one total {where}. That total is shared by"
    " time, so the figures of {items} are estimates. For exact ones, give the counter readings at"
    " the change",
    "day_of_swap": "a day with flying {where}. The change is assumed to come before that flying,"
    " so the hours of {items} may be wrong by that day's hours. Give the time of the change",
}


def _totals_around(
    evidence: UseEvidence, carrier: Carrier, at: int
) -> Iterator[tuple[int, str, Place]]:
    """The start, doubt label and place of each flight or period that includes a moment."""
    tally = evidence.logs.get(carrier)
    if tally and (around := tally.times.around(at)):
        row = tally.rows(*around)[0]
        label = "swap_in_flight" if tally.is_timed(row) else "swap_in_period"
        yield around[0], label, tally.place(row)
    if spans := evidence.periods.get(carrier):
        index = bisect_left(spans, at, key=lambda span: span.since)
        for span in spans[max(index - 2, 0) : index]:
            if at < span.till:
                yield span.since, "swap_in_period", span.places[0]


class ChangeDoubts:
    def __init__(self, fleet: Fleet) -> None:
        self._fleet, self._use, self._places = fleet, fleet.use, fleet.places

    @cached_property
    def _logged_holders(self) -> Callable[[Carrier, int, int], list[Carrier]]:
        """Gives those of a carrier and its holders in a period that have a log."""
        return self._use.layout.climber(self._use.logged)

    def __iter__(self) -> Iterator[Doubt]:
        if self._use.measures:
            yield from self._swaps()
            yield from self._readings()
            yield from self._unmatched()

    def _inside(self, carrier: Carrier, at: int) -> tuple[str, Place] | None:
        """The doubt label and place of a total that must be split at a moment, or None."""
        for holder in self._logged_holders(carrier, at - 1, at + 1):
            for measure, evidence in self._use.evidence.items():
                estimate = self._use.solver(measure).estimates[holder]
                for since, label, place in _totals_around(evidence, holder, at):
                    if at in estimate.index and len(set(estimate.bounds.between(since, at))) > 1:
                        return label, place
        return None

    def _flown_on(self, carrier: Carrier, day: Moment) -> Place | None:
        """The place of a row with use on a day, in the log of a carrier or of its holders."""
        for holder in self._logged_holders(carrier, day.first, day.last):
            for evidence in self._use.evidence.values():
                tally = evidence.logs.get(holder)
                if tally and tally.before(day.last + 1) > tally.before(day.first):
                    return tally.place(tally.rows(day.first, day.last + 1)[0])
        return None

    def _is_read(self, stay: FleetStay, at: int) -> bool:
        """Whether a counter was read at a change, which settles who flew what on that day."""
        things = filter(None, (stay.item, stay.slot.asset))
        evidence = self._use.evidence.values()
        return any(measure.reading_at(one, at) for one in things for measure in evidence)

    def _swaps(self) -> Iterator[Doubt]:
        """Doubts about undated installations, and changes within a logged flight, day or period."""
        found: dict[tuple[str, Slot, str, Place], list[FleetStay]] = defaultdict(list)
        for stay in (stay for stay in self._fleet.stays if stay.kind == "realized"):
            if not stay.start:
                yield from self._doubt_start(stay)
            legs = self._use.layout.of_stay[stay]
            if not (holder := legs[0].holder if legs else None):
                continue
            start = None if starts_when_seen(stay) else stay.start
            for moment, edge in ((start, stay.since), (stay.end, stay.till)):
                if moment and (inside := self._inside(holder, edge)):
                    found[inside[0], stay.slot, str(moment), inside[1]].append(stay)
                elif (
                    moment
                    and moment.is_day
                    and (place := self._flown_on(holder, moment))
                    and not self._is_read(stay, edge)
                ):
                    found["day_of_swap", stay.slot, str(moment), place].append(stay)
        for (label, slot, when, place), stays in found.items():
            items = listed(stay.item.id for stay in stays)
            rest = _SWAPS[label].format(where=self._places(place), items=items)
            message = f"the item in {slot} is changed on {when}, {rest}"
            yield checks.doubt(label, message, stays[-1].place, *stays)

    def _doubt_start(self, stay: FleetStay) -> Iterator[Doubt]:
        """A doubt for a stay with no start date, if its asset has use on record before its end."""
        estimates = (self._use.estimate(stay.slot.asset, name) for name in self._use.measures)
        if any(estimate and estimate.moments[0] < stay.till for estimate in estimates):
            message = (
                f"the date on which {stay.item} was installed in {stay.slot} is not known, so its"
                " use there is missing from its totals. Add the installation"
            )
            yield checks.doubt("start_unknown", message, stay.place, stay)

    def _readings(self) -> Iterator[Doubt]:
        """Doubts about readings of items never installed, or within a period with one total."""
        for item in self._fleet.items:
            own = [r[-1] for name in self._use.measures if (r := self._use.readings(item, name))]
            if own and not (item.stays or item.held or item in self._use.logged):
                message = (
                    f"totals are given for {item}, but it was never installed. Unless it is a"
                    " spare, check its serial number against the installation records"
                )
                yield Doubt("Totals.no_such_item", message, own[0].place, [item])
            for reading in {one.at: one for one in own}.values():
                if inside := self._inside(item, reading.at):
                    message = (
                        f"the last reading of {item}, on {reading.date}, is within a period that"
                        f" has only one total {self._places(inside[1])}. That total is shared by"
                        " time, so its figures since new are estimates. For exact ones, add a later"
                        " reading"
                    )
                    yield Doubt("Totals.in_period", message, reading.place, [item], [item])

    def _unmatched(self) -> Iterator[Doubt]:
        """Doubts about logs whose asset has no slot, so that no item gets their use."""
        assets = {slot.asset for slot in self._fleet.slots if slot.asset}
        ids = sorted({asset.id for asset in assets if not asset.stays})
        strays = [
            i
            for i in self._fleet.items
            if i in self._use.logged and i not in assets and not i.stays
        ]
        # With no slots at all, the logs are all that there is to ask about.
        for count, item in enumerate(strays if assets else ()):
            near = get_close_matches(item.id, ids, 1) if count < _SUGGESTED else []
            log = self._fleet.logs.get(item)
            message = (
                f"{item} has {counted(len(log.flights), 'flight') if log else 'a log'} but no slot,"
                " so no item gets its hours. If it is another name of an asset"
                f"{''.join(f', such as {name!r}' for name in near)}, add it to the aliases."
                " If it is a row of totals, delete it"
            )
            yield Doubt("Flight.no_such_asset", message, item.places[0], [item])
