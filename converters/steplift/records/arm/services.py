"""Activities other than flights that bear on use: periods of use, overhauls and removals."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from steplift.base.moments import DAY, Moment
from steplift.records import use
from steplift.records.arm.assignments import words
from steplift.records.arm.counters import Counters
from steplift.records.arm.identity import Identities
from steplift.records.arm.reader import Reader
from steplift.records.arm.times import END, START, Times
from steplift.step.p21.population import Instance

PERIOD, LOG_ROW, OVERHAUL = "usage", "logged usage", "overhaul"
REMOVALS = {"yes": "unscheduled removal", "no": "scheduled removal", "": "removal"}
"""The names of the methods of such activities."""
COUNTER = "counter of "
"""It starts the role of an asset whose use is that of one kind of slot, such as its APU."""

_PERIODS = {"usage", "utilization", "utilisation", "operation"}
_UNSCHEDULED = {"unscheduled": "yes", "unplanned": "yes", "scheduled": "no", "planned": "no"}


class Services:
    def __init__(
        self, reader: Reader, identities: Identities, times: Times, counters: Counters
    ) -> None:
        self._reader, self._identities = reader, identities
        self._times, self._counters = times, counters

    def records(
        self, activity: Instance, names: Sequence[str], roles: Mapping[Instance, Sequence[str]]
    ) -> Iterator[object]:
        """`names` are those of its method and classes. `roles` has each individual in it."""
        said = [own for name in names if (own := words(name))]
        kinds = {own[-1] for own in said}
        start, end = self._times.assigned(activity, START), self._times.assigned(activity, END)
        if kinds & _PERIODS:
            yield from self._amounts(activity, roles, start, end, LOG_ROW in names)
        elif kinds & {OVERHAUL, "removal"} and len(roles) > 1:
            cause = "is an overhaul or a removal of several individuals, and is not used for any"
            self._reader.doubt(activity, f"{cause}; assign it to the item alone", "Use.unread")
        elif (date := end or start) and roles:
            product = next(iter(roles))
            place, thing = self._reader.place_of("service", activity), self._identities.of(product)
            if OVERHAUL in kinds:
                yield use.Overhaul(place, thing, date)
            elif "removal" in kinds:
                kind = next((_UNSCHEDULED[w] for own in said for w in own if w in _UNSCHEDULED), "")
                reason = self._reader.text(activity, "description")
                yield use.Removal(place, thing, start or date, reason, kind)

    def _amounts(
        self,
        activity: Instance,
        roles: Mapping[Instance, Sequence[str]],
        start: Moment | None,
        end: Moment | None,
        is_logged: bool,
    ) -> Iterator[use.Amount]:
        for number, (measure, value) in enumerate(
            sorted(self._counters.of_activity(activity).items())
        ):
            if value is None or not (start and end and roles) or end.last < start.first:
                cause = f"gives {measure} without a value, a period or an asset that can be read"
                self._reader.doubt(activity, f"{cause}, so they are not counted", "Use.unread")
                continue
            # A bare end date is the period's last day.
            till = end._replace(at=end.at + DAY) if end.is_day else end
            for product, names in roles.items():
                counter = next(
                    (n.removeprefix(COUNTER) for n in names if n.startswith(COUNTER)), ""
                )
                place = self._reader.place_of(f"amount{number}", activity, product)
                asset = self._identities.of(product)
                yield use.Amount(place, asset, measure, value, start, till, counter, is_logged)
