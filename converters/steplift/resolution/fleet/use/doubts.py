"""The doubts about use: time that is not logged, gaps in a trace, conflicts and estimates."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

from steplift.base.display import counted
from steplift.base.moments import DAY, Moment
from steplift.records.model import Place
from steplift.resolution.doubts import Doubt, listed
from steplift.resolution.fleet.model import EVER, Item, Slot
from steplift.resolution.fleet.use.figures import shown
from steplift.resolution.fleet.use.legs import Carrier, gaps, within
from steplift.resolution.fleet.use.solver import Conflict, Period

if TYPE_CHECKING:
    from steplift.resolution.fleet.resolving import Fleet

_LISTED = 3


def _periods(periods: list[Period]) -> str:
    """Some periods as text, such as ``from 2024-03-01 to 2024-04-30``, last day included."""
    texts = [
        f"from {Moment(since, 0)} to {Moment(till - 1, 0)}" for since, till in periods[:_LISTED]
    ]
    if more := periods[_LISTED:]:
        texts.append(f"in {counted(len(more), 'more period')}")
    return " and ".join(texts)


def _items(carriers: Iterable[Carrier]) -> list[Item]:
    """The carriers as distinct items. A slot is replaced by its asset."""
    found = (one.asset if isinstance(one, Slot) else one for one in carriers)
    return list(dict.fromkeys(filter(None, found)))


class UseDoubts:
    def __init__(self, fleet: Fleet) -> None:
        self._fleet, self._use, self._places = fleet, fleet.use, fleet.places

    def __iter__(self) -> Iterator[Doubt]:
        yield from self._use.gathered.doubts
        for measure in self._use.measures:
            solver = self._use.solver(measure)
            yield from (self._conflict(measure, one) for one in solver.conflicts.values())
        for carrier in self._use.layout.order if self._use.measures else ():
            yield from self._gap(carrier)
            yield from self._not_logged(carrier)

    def _conflict(self, measure: str, conflict: Conflict) -> Doubt:
        """The doubt that describes a conflict between records of use, and says which is used."""
        carrier, since, till, size, witnesses = conflict
        witnesses = sorted(
            witnesses, key=lambda span: (not span.is_of_readings, span.carrier is not carrier)
        )
        first = witnesses[0]
        # One place of each other table comes first, so that every source is named.
        places = [place for span in witnesses[1:] for place in span.places]
        others = [*{(p.source, p.sheet): p for p in reversed(places)}.values(), *places]
        kind = "readings" if first.is_of_readings else "records"
        message = (
            f"by its {kind} {self._places(*first.places)}, {first.carrier} gained"
            f" {shown(measure, first.gain)}"
            f" {_periods([first[1:3]]) if first.since > EVER else 'since new'}. Other records of"
            f" that time {self._places(*dict.fromkeys(others))} disagree"
            f"{f' by {shown(measure, size)}' if size else ''}. "
        )
        used = "The readings are used" if first.is_of_readings else "The larger total is used"
        layout = self._use.layout
        family = (
            o for h in layout.holders(carrier, since, till) for o in layout.aboard(h, since, till)
        )
        rule = "Totals.disagree" if first.is_of_readings else "Use.disagree"
        about = _items([first.carrier])
        return Doubt(rule, f"{message}{used}; check both", first.places[0], about, _items(family))

    def _gap(self, carrier: Carrier) -> Iterator[Doubt]:
        """Doubts about readings which show that an item was used while it was not installed."""
        found: dict[tuple[Period, ...], tuple[list[str], tuple[Place, ...]]] = {}
        for measure in self._use.measures:
            solver = self._use.solver(measure)
            for span in sorted(
                solver.strays.get(carrier, ()), key=lambda s: (s.since, s.carrier.iri)
            ):
                parts = (
                    (max(a, span.since), min(b, span.till)) for a, b in solver.uninstalled(carrier)
                )
                known = (within(self._use.moments[carrier], part) for part in parts)
                periods = tuple((part[0], part[-1]) for part in known if part[1:])
                gain = sum(solver.estimates[carrier].step(*period)[0] for period in periods)
                if gain:
                    found.setdefault(periods, ([], span.places))[0].append(shown(measure, gain))
        for periods, (gains, places) in found.items():
            message = (
                f"{carrier} is not installed anywhere {_periods(list(periods))}, but its readings"
                f" {self._places(*places)} show that it gained {' and '.join(dict.fromkeys(gains))}"
                " in that time. The readings are used. Look for a missing installation"
            )
            aboard = self._use.layout.aboard(carrier, periods[0][0], periods[-1][1])
            yield Doubt("Use.gap_in_trace", message, places[0], _items([carrier]), _items(aboard))

    def _unknown(self, carrier: Carrier, measure: str) -> tuple[Period, ...]:
        """The periods in which a carrier has no holder, and no evidence of its own use."""
        estimate, found = self._use.solver(measure).estimates[carrier], list[Period]()
        held = (leg[:2] for leg in self._use.layout.legs[carrier] if leg.holder)
        if estimate.step(estimate.moments[0], self._use.end)[2]:
            for period in gaps(held, estimate.moments[0], self._use.end):
                for since, till in pairwise(within(estimate.moments, period)):
                    if estimate.step(since, till)[2]:
                        found.append(
                            (found.pop()[0] if found and found[-1][1] == since else since, till)
                        )
        return tuple(found)

    def _lacking(
        self, carrier: Carrier, measure: str, period: Period
    ) -> Iterator[tuple[Carrier, bool]]:
        """The carriers whose figures lack a period's use.

        With each comes whether its life lacks that use too, because it has no later reading.
        """
        estimates = self._use.solver(measure).estimates
        for one in self._use.layout.aboard(carrier, *period):
            estimate = estimates[one]
            readings, moments = self._use.readings(one, measure), estimate.moments
            before = max(bisect_right(moments, period[0]) - 1, 0)
            around = moments[before], moments[bisect_left(moments, period[1])]
            if estimate.step(*around)[2] and self._is_expected(one, measure):
                yield one, not readings or readings[-1].at < period[1]

    def _is_expected(self, carrier: Carrier, measure: str) -> bool:
        """Whether a carrier should have figures in a measure: it has some, or has none in any."""
        if self._use.estimate(carrier, measure):
            return True
        return not any(self._use.estimate(carrier, name) for name in self._use.measures)

    def _not_logged(self, carrier: Carrier) -> Iterator[Doubt]:
        """The doubts about periods in which a carrier's use is not logged."""
        layout = self._use.layout
        if not (layout.carried[carrier] or layout.legs[carrier] or carrier in self._use.logged):
            return  # It has only readings, which another doubt says.
        measures: dict[tuple[bool, tuple[Period, ...]], list[str]] = defaultdict(list)
        affected: dict[tuple[bool, tuple[Period, ...]], dict[Carrier, None]] = defaultdict(dict)
        for measure in self._use.measures:
            found: dict[bool, dict[Period, list[Carrier]]] = defaultdict(dict)
            for period in self._unknown(carrier, measure):
                lacking = dict(self._lacking(carrier, measure, period))
                # An asset with no reading has no known life, so the items in it decide.
                if (
                    carrier in lacking
                    and len(lacking) > 1
                    and not self._use.readings(carrier, measure)
                ):
                    lacking[carrier] = any(
                        lasts for one, lasts in lacking.items() if one is not carrier
                    )
                for one, lasts in lacking.items():
                    found[lasts].setdefault(period, []).append(one)
            for lasts, periods in found.items():
                measures[lasts, tuple(periods)].append(measure)
                affected[lasts, tuple(periods)] |= {
                    one: None for own in periods.values() for one in own
                }
        for key, names in measures.items():
            yield self._not_logged_doubt(carrier, names, key[0], list(key[1]), list(affected[key]))

    def _not_logged_doubt(
        self,
        carrier: Carrier,
        measures: list[str],
        lasts: bool,
        periods: list[Period],
        lacking: list[Carrier],
    ) -> Doubt:
        """One doubt about unlogged periods. `lasts` means that no later reading covers them."""
        items = [one for one in lacking if isinstance(one, Item)]
        whose, names = listed(one.id for one in items if one is not carrier), " and ".join(measures)
        what = f"the {names} of {whose}" if whose else f"its {names}"
        message = f"{carrier} is not logged {_periods(periods)}, so any use in that time is missing"
        message += f" from {what}. "
        if lasts:
            rule = "Use.not_logged" if carrier in self._use.logged else "Flight.no_log"
            message += "Add the log or a later reading; if it was not in use, add a row of zeros"
        else:
            rule = "Use.not_logged_earlier"
            message += "Later readings include that use, so the figures since new are not affected"
        about = _items([carrier])
        return Doubt(rule, message, self._last_place(carrier, periods[0]), about, items or about)

    def _last_place(self, carrier: Carrier, period: Period) -> Place:
        """The last row of a carrier's log before a period, or else a record that names it."""
        for evidence in self._use.evidence.values():
            if spans := evidence.periods.get(carrier):
                return ([s for s in spans if s.till <= period[0]][-1:] or spans)[0].places[0]
            if tally := evidence.logs.get(carrier):
                return tally.place(max(len(tally.rows(EVER, period[0] + DAY)) - 1, 0))
        legs = [
            *(leg for _, leg in self._use.layout.carried[carrier]),
            *self._use.layout.legs[carrier],
        ]
        return min(legs, key=lambda leg: (leg.till <= period[0], leg.since)).stay.place
