"""Reading the activities other than flights that affect use: periods, overhauls and removals."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from steplift.base.moments import DAY, Moment
from steplift.records import use
from steplift.records.arm.assignments import words
from steplift.records.arm.counters import Counters
from steplift.records.arm.identity import Identities
from steplift.records.arm.reader import StepReader
from steplift.records.arm.times import END, START, TimeReader
from steplift.step.p21.population import Instance

PERIOD, LOG_ROW, OVERHAUL = "usage", "logged usage", "overhaul"
REMOVALS = {"yes": "unscheduled removal", "no": "scheduled removal", "": "removal"}
"""The method names of removals, by the value of `Removal.unscheduled`."""
COUNTER = "counter of "
"""The start of an asset's role when the use belongs to one of its slots: ``counter of APU``."""

_PERIODS = {"usage", "utilization", "utilisation", "operation"}
_UNSCHEDULED = {"unscheduled": "yes", "unplanned": "yes", "scheduled": "no", "planned": "no"}


class Services:
    def __init__(
        self, reader: StepReader, identities: Identities, times: TimeReader, counters: Counters
    ) -> None:
        self._reader, self._identities = reader, identities
        self._times, self._counters = times, counters

    def records(
        self, activity: Instance, names: Sequence[str], roles: Mapping[Instance, Sequence[str]]
    ) -> Iterator[object]:
        """An activity's amounts, overhaul or removal. `names` give its kind, `roles` its things."""
        said = [own for name in names if (own := words(name))]
        kinds = {own[-1] for own in said}
        start, end = self._times.assigned(activity, START), self._times.assigned(activity, END)
        if kinds & _PERIODS:
            yield from self._amounts(activity, roles, start, end, LOG_ROW in names)
        elif not kinds & {OVERHAUL, "removal"}:
            return
        elif len(roles) > 1:
            cause = "is an overhaul or a removal of several individuals, so it is skipped"
            self._reader.doubt(activity, f"{cause}. Assign it to the item alone", "Use.unread")
        elif not (date := end or start) or not roles:
            cause = "is an overhaul or a removal with no actual date or no individual"
            self._reader.doubt(activity, f"{cause}, so it is skipped. Add them", "Use.unread")
        else:
            (product,) = roles
            place, thing = self._reader.place_of("service", activity), self._identities.of(product)
            if OVERHAUL in kinds:
                yield use.Overhaul(place, thing, date)
            else:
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
        """An activity's `Amount` for each measure and asset. An unreadable one gets a doubt."""
        amounts = sorted(self._counters.of_activity(activity).items())
        for number, (measure, value) in enumerate(amounts):
            if value is None or not (start and end and roles) or end.last < start.first:
                cause = f"gives {measure}, but its value, dates or asset cannot be read"
                effect = "so they are not counted. Correct the file"
                self._reader.doubt(activity, f"{cause}, {effect}", "Use.unread")
                continue
            # A bare end date is the period's last day.
            till = end._replace(at=end.at + DAY) if end.is_day else end
            for product, names in roles.items():
                counters = (n.removeprefix(COUNTER) for n in names if n.startswith(COUNTER))
                counter = next(counters, "")
                place = self._reader.place_of(f"amount{number}", activity, product)
                asset = self._identities.of(product)
                yield use.Amount(place, asset, measure, value, start, till, counter, is_logged)
