"""Life limits and overhaul intervals: how much of each is used, and when it comes due."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from steplift.base.moments import DAY
from steplift.records import use
from steplift.resolution.doubts import Doubt
from steplift.resolution.fleet.identity import normalized
from steplift.resolution.fleet.model import FleetStay, Item
from steplift.resolution.fleet.use.figures import Figure, scale, shown
from steplift.resolution.fleet.use.legs import Carrier
from steplift.resolution.fleet.use.solution import RECENT

if TYPE_CHECKING:
    from steplift.resolution.fleet.resolving import Fleet

_LATEST = 253_402_214_400
"""31 December 9999, beyond which there is no date."""


class Allowance(NamedTuple):
    """One limit, as it applies to one item."""

    item: Item
    record: use.Limit
    limit: int
    used: Figure
    position: list[FleetStay]
    """The stays by which it is installed at the end of the records, innermost first."""
    due: int | None


class FleetLimits:
    def __init__(self, fleet: Fleet) -> None:
        self._fleet, self._use = fleet, fleet.use
        self.doubts: list[Doubt] = []
        self._rates: dict[tuple[Carrier, str], float] = {}
        stated: dict[Item | str, list[use.Limit]] = defaultdict(list)
        for item, record in fleet.of(use.Limit):
            stated[item if item.individual else item.number].append(record)
        for record in sorted(fleet.records.of(use.Limit), key=lambda one: one.place.iri):
            stated[record.part] += [] if record.item or not record.part else [record]
        self.all = [
            self._allowance(item, record)
            for item in fleet.items
            if item.individual and stated
            for record in self._strictest(item, stated.get(item, []), stated.get(item.part, []))
        ]
        self.doubts += self._misspelt(
            {key: own[0] for key, own in stated.items() if own and isinstance(key, str)}
        )

    def _strictest(
        self, item: Item, own: list[use.Limit], of_part: list[use.Limit]
    ) -> Iterator[use.Limit]:
        """An item's limits: its own before its part number's, and the lowest of several."""
        for key in sorted({(one.measure, one.since) for one in (*own, *of_part)}):
            said = [one for one in own if (one.measure, one.since) == key]
            said = said or [one for one in of_part if (one.measure, one.since) == key]
            low, high = min(said, key=lambda one: one.value), max(said, key=lambda one: one.value)
            if low.value < high.value:
                message = (
                    f"{item} has two limits: {low.value:,.12g} {low.measure} here, and"
                    f" {high.value:,.12g} {self._fleet.places(high.place)}. The lower one is used;"
                    " check which is current"
                )
                self.doubts.append(Doubt("Limit.two_values", message, low.place, [item], [item]))
            yield low

    def _allowance(self, item: Item, record: use.Limit) -> Allowance:
        """Work out how much of a limit an item has used and when it is due, and add any doubts."""
        measure, limit = record.measure, round(record.value * scale(record.measure))
        overhaul = self._use.overhauls.get(item) if record.since == "overhaul" else None
        if overhaul is None:
            used = self._use.counter(item, measure) or Figure()
        else:
            used = self._use.gained(item, measure, overhaul) or Figure()
        position, due = _open_stays(item), None
        if used.value is not None and used.value >= limit:
            due = self._use.end
        elif used.value is not None and (rate := self._rate(item, position, measure)):
            due = min(self._use.end + int((limit - used.value) / rate), _LATEST)
        allowance = Allowance(item, record, limit, used, position, due and due // DAY * DAY)
        self.doubts += self._doubts(allowance, is_counted=overhaul is not None)
        return allowance

    def _rate(self, item: Item, position: list[FleetStay], measure: str) -> float:
        """The use per second of what carries an item, in its last 365 logged days."""
        carrier: Carrier = item
        for stay in position:
            if not stay.slot.asset or self._use.layout.is_own_counter(stay.slot):
                carrier = stay.slot
                break
            carrier = stay.slot.asset
        if (carrier, measure) not in self._rates:
            gain = time = 0.0
            estimate = self._use.estimate(carrier, measure)
            # A spare has no rate: it gains nothing until it is installed.
            if estimate and not self._use.solver(measure).uninstalled(carrier):
                for till, since in pairwise(reversed(estimate.moments)):
                    more, logged, _ = estimate.step(since, till)
                    part = min(1, (RECENT - time) / logged) if logged else 0
                    gain, time = gain + more * part, time + logged * part
            self._rates[carrier, measure] = gain / time if time else 0
        return self._rates[carrier, measure]

    def _doubts(self, allowance: Allowance, is_counted: bool) -> Iterator[Doubt]:
        """Doubts about a limit that is passed, or whose use no reading gives.

        `is_counted` says that the use counts from an overhaul, and so needs no reading.
        """
        item, record, limit, used = allowance[:4]
        kind = "life limit" if record.since == "new" else "overhaul interval"
        what = f"its {kind} of {shown(record.measure, limit)}"
        if used.value is not None and used.value > limit:
            is_sure = used.least > limit
            rule = "Limit.overhaul_due" if record.since != "new" else "Limit.may_be_passed"
            rule = "Limit.passed" if is_sure and record.since == "new" else rule
            amount = shown(record.measure, used.least if is_sure else used.value)
            how = "" if used.is_exact else "at least " if is_sure else "about "
            message = f"{item} has {how}{amount} since {record.since}, which is beyond {what}."
            message += " Check its records" if is_sure else " Add a reading of its counter"
            yield Doubt(rule, message, record.place, [item], [item])
        elif used.value is None or not (is_counted or self._use.readings(item, record.measure)):
            message = (
                f"no reading gives the {record.measure} of {item} since new, so more of {what} may"
                " be used than the records show. Add a reading of its counter"
            )
            yield Doubt("Limit.no_reading", message, record.place, [item], [item])

    def _misspelt(self, stated: dict[str, use.Limit]) -> Iterator[Doubt]:
        """Doubts about limits whose part number is written almost like that of some items."""
        near = {normalized(part).replace(" ", ""): record for part, record in stated.items()}
        lacking = defaultdict(list)
        for item in self._fleet.items if near else ():
            if item.part and item.part not in stated:
                lacking[item.part].append(item)
        for part, items in lacking.items():
            if record := near.get(normalized(part).replace(" ", "")):
                message = (
                    f"the limit for part number {record.part!r} is not applied to the items of"
                    f" {part!r}. If that is the same part number, write it the same way"
                )
                yield Doubt("Limit.similar_part", message, record.place, items, items)


def _open_stays(item: Item) -> list[FleetStay]:
    """The item's current stay, then that of its holder, and so on outwards."""
    found: dict[FleetStay, None] = {}
    holder: Item | None = item
    while holder and (
        open_ := [stay for stay in holder.stays if not stay.end and stay not in found]
    ):
        found[open_[-1]] = None
        holder = open_[-1].slot.asset
    return list(found)
