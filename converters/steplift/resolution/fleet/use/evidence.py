"""The evidence about use, by measure and by carrier: readings, amounts for periods, and logs."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from steplift.base.moments import DAY, Moment
from steplift.records import use
from steplift.records.model import Place, Totals
from steplift.resolution.doubts import Doubt
from steplift.resolution.fleet.engines import has_word
from steplift.resolution.fleet.model import Item, Slot
from steplift.resolution.fleet.sightings import starts_when_seen
from steplift.resolution.fleet.use.figures import CYCLES, HOURS, rounding, scale, shown
from steplift.resolution.fleet.use.legs import Carrier
from steplift.resolution.fleet.use.tally import RowTimes, Tally

if TYPE_CHECKING:
    from steplift.resolution.fleet.resolving import Fleet


class MeterReading(NamedTuple):
    at: int
    value: int
    date: Moment
    place: Place


class StatedGain(NamedTuple):
    """A statement that a carrier gained so much between two moments."""

    carrier: Carrier
    since: int
    till: int
    gain: int
    rounding: int
    places: tuple[Place, ...]
    """The place of an amount, or the places of two readings."""

    @property
    def is_of_readings(self) -> bool:
        """Whether the gain is the difference between two readings, and not a stated amount."""
        return len(self.places) == 2


class UseEvidence:
    """All that the sources say about one measure."""

    def __init__(self, measure: str) -> None:
        self.measure = measure
        self.readings: dict[Carrier, list[MeterReading]] = defaultdict(list)
        """In order of time. They never fall."""
        self.periods: dict[Carrier, list[StatedGain]] = defaultdict(list)
        self.logs: dict[Carrier, Tally] = {}

    def reading_at(self, carrier: Carrier, at: int) -> MeterReading | None:
        """The carrier's reading at exactly this second, if it has one."""
        readings = self.readings.get(carrier, [])
        index = bisect_left(readings, at, key=lambda reading: reading.at)
        return readings[index] if index < len(readings) and readings[index].at == at else None

    def steps(self, carrier: Carrier) -> Iterator[StatedGain]:
        """What a carrier gained between each of its readings and the next."""
        for old, new in pairwise(self.readings.get(carrier, ())):
            error = rounding(self.measure, old.value) + rounding(self.measure, new.value)
            yield StatedGain(
                carrier, old.at, new.at, new.value - old.value, error, (new.place, old.place)
            )


class Gathering:
    """Sorts a fleet's records into evidence, and notes the doubts that single records raise."""

    def __init__(self, fleet: Fleet) -> None:
        self._fleet, self._by_measure = fleet, dict[str, UseEvidence]()
        self.doubts: list[Doubt] = []
        self._slots_named = cache(_slots_named)
        self.flight_logs: dict[tuple[Carrier, str], Tally] = {}
        """The logs whose rows are flights or days of flying, by carrier and measure."""
        self.times: list[RowTimes] = []
        """The times of each asset's flights."""
        for item, log in fleet.logs.items():
            flights = log.flights
            self.times.append(times := RowTimes(log.starts, log.ends, flights.zones))
            hours = Tally(times, flights.seconds, log.place)
            cycles = Tally(times, flights.cycles, log.place, scale(CYCLES))
            for measure, tally in ((HOURS, hours), (CYCLES, cycles)):
                if tally.covers and item.individual:
                    self._of(measure).logs[item] = self.flight_logs[item, measure] = tally
        self._add_amounts()
        self._add_readings()
        self.evidence = [self._by_measure[name] for name in sorted(self._by_measure)]

    def _of(self, measure: str) -> UseEvidence:
        """The evidence for a measure, created if new."""
        return self._by_measure.setdefault(measure, UseEvidence(measure))

    def _carriers(self, asset: Item, amount: use.Amount) -> list[Carrier]:
        """The individual asset, or the one named slot, whose use an amount gives. May be empty."""
        if not amount.counter:
            return [asset] if asset.individual else []
        slots = self._slots_named(asset, amount.counter)
        return [*slots] if len(slots) == 1 else []

    def _add_amounts(self) -> None:
        """Add each amount to its carrier's log or periods. One with no carrier gets a doubt."""
        rows: dict[tuple[str, Carrier], list[use.Amount]] = defaultdict(list)
        strays: dict[tuple[Item, str], Place] = {}
        for asset, amount in self._fleet.of(use.Amount):
            if not (carriers := self._carriers(asset, amount)):
                strays.setdefault((asset, amount.counter), amount.place)
            for carrier in carriers:
                rows[amount.measure, carrier].append(amount)
        for (asset, counter), place in strays.items():
            message = (
                f"use is given for the {counter} of {asset}, but no slot of that name holds an"
                " item, or several do. That use is not counted for any item; check the slot's name"
            )
            self.doubts += [
                Doubt("Use.no_such_slot", message, place, [asset], asset.with_contents())
            ]
        for (measure, carrier), amounts in rows.items():
            evidence = self._of(measure)
            if (logged := [one for one in amounts if one.logged]) and carrier not in evidence.logs:
                evidence.logs[carrier] = _tally(measure, counted_rows(logged))
                self._compare_logs(carrier, measure, logged)
                amounts = [one for one in amounts if not one.logged]
            spans = (_span(carrier, one) for one in amounts if one.start.first < one.end.first)
            # Of two amounts for one period, the larger comes first and counts.
            evidence.periods[carrier] = sorted(spans, key=lambda s: (s.since, s.till, -s.gain))

    def _compare_logs(self, carrier: Carrier, measure: str, amounts: list[use.Amount]) -> None:
        """Raise a doubt for each period for which two tables give different totals."""
        for tables in (tables for tables in _by_period(amounts) if tables[1:]):
            low, high = min(tables, key=_sum), max(tables, key=_sum)
            least, most = (round(_sum(rows) * scale(measure)) for rows in (low, high))
            if most - least > rounding(measure, least) + rounding(measure, most):
                message = (
                    f"the use of {carrier} on {high[0].start} is given as {shown(measure, most)},"
                    f" and as {shown(measure, least)} {self._fleet.places(low[0].place)}. Only the"
                    " larger total is counted; check both"
                )
                asset = carrier.asset if isinstance(carrier, Slot) else carrier
                about, affects = ([asset], asset.with_contents()) if asset else ([], [])
                self.doubts.append(Doubt("Use.disagree", message, high[0].place, about, affects))

    def _stated(self) -> Iterator[tuple[Item, str, int, Moment, Place]]:
        """Every stated figure since new, as its item, measure, value, date and place."""
        for item, totals in self._fleet.of(Totals):
            if totals.seconds is not None:
                yield item, HOURS, totals.seconds, totals.date, totals.place
            if totals.cycles is not None:
                yield item, CYCLES, totals.cycles * scale(CYCLES), totals.date, totals.place
        for item, one in self._fleet.of(use.Reading):
            yield item, one.measure, round(one.value * scale(one.measure)), one.date, one.place

    def _add_readings(self) -> None:
        """Add each individual's readings to the evidence, in order of time."""
        stated: dict[tuple[Item, str], list[MeterReading]] = defaultdict(list)
        changes: dict[Item, dict[int, int]] = {}
        for item, measure, value, date, place in self._stated():
            if item not in changes:
                changes[item] = last_changes(item)
            at = changes[item].get(date.at, date.last + 1) if date.is_day else date.at
            stated[item, measure] += [MeterReading(at, value, date, place)] * item.individual
        for (item, measure), readings in stated.items():
            readings.sort(key=lambda one: (one.at, one.value, one.place.iri))
            self._of(measure).readings[item] = self._rising(item, measure, readings)

    def _rising(self, item: Item, measure: str, readings: list[MeterReading]) -> list[MeterReading]:
        """The readings that never fall. Of two that conflict, the later or higher one is kept."""
        kept: list[MeterReading] = []
        for new in readings:
            while kept and (kept[-1].value > new.value or kept[-1].at == new.at):
                old = kept.pop()
                error = rounding(measure, old.value) + rounding(measure, new.value)
                if abs(new.value - old.value) > error:
                    self._disagree(item, measure, old, new, "")
            if (
                measure == HOURS
                and kept
                and new.value - kept[-1].value > new.at - kept[-1].at + DAY
            ):
                self._disagree(item, measure, kept[-1], new, ", and fewer hours went by since")
            kept.append(new)
        return kept

    def _disagree(
        self, item: Item, measure: str, old: MeterReading, new: MeterReading, why: str
    ) -> None:
        """Add a doubt that an item's new reading contradicts an earlier one."""
        message = (
            f"{item} has {shown(measure, new.value)} since new on {new.date}, but had"
            f" {shown(measure, old.value)} on {old.date} {self._fleet.places(old.place)}{why}."
            " This reading is used; check both"
        )
        self.doubts.append(
            Doubt("Totals.disagree", message, new.place, [item], item.with_contents())
        )


def _slots_named(asset: Item, name: str) -> list[Slot]:
    """The slots of an asset that have this name and ever hold an item."""
    return [slot for slot in {stay.slot for stay in asset.held} if has_word(slot, [name])]


def last_changes(item: Item) -> dict[int, int]:
    """For each day on which an item or its slots had a change, the moment of the last one."""
    found: dict[int, int] = {}
    for stay in (*item.stays, *item.held):
        for moment, edge in (
            (None if starts_when_seen(stay) else stay.start, stay.since),
            (stay.end, stay.till),
        ):
            if moment:
                day = moment.at // DAY * DAY
                found[day] = max(edge, found.get(day, edge))
    return found


def _span(carrier: Carrier, amount: use.Amount) -> StatedGain:
    """An amount record as the gain that it states for a carrier, with its rounding error."""
    gain = round(amount.value * scale(amount.measure))
    error = rounding(amount.measure, gain)
    return StatedGain(carrier, amount.start.first, amount.end.first, gain, error, (amount.place,))


def counted_rows(amounts: Iterable[use.Amount]) -> list[use.Amount]:
    """For each period, the rows of the table that gives it the largest total."""
    return [one for tables in _by_period(amounts) for one in max(tables, key=_sum)]


def _by_period(amounts: Iterable[use.Amount]) -> list[list[list[use.Amount]]]:
    """For each period in order, the rows that each table has for it."""
    said: dict[tuple[int, int], dict[object, list[use.Amount]]] = defaultdict(dict)
    for one in amounts:
        table = one.place.source.iri, one.place.sheet
        said[one.start.first, one.end.first].setdefault(table, []).append(one)
    return [list(said[period].values()) for period in sorted(said)]


def _sum(amounts: list[use.Amount]) -> float:
    return sum(one.value for one in amounts)


def _tally(measure: str, rows: list[use.Amount]) -> Tally:
    """The running totals of a log's rows in one measure."""
    starts, ends = [row.start.first for row in rows], [row.end.first for row in rows]
    values = [round(row.value * scale(measure)) for row in rows]
    times = RowTimes(starts, ends, [row.start.zone for row in rows])
    return Tally(times, values, lambda n: rows[n].place)


def own_counter_test(fleet: Fleet) -> Callable[[Slot], bool]:
    """A function that says whether a slot's items gain nothing from its asset, as an APU's."""
    words = {*usual_own_counters(), *(one.word for one in fleet.records.of(use.OwnCounter))}
    words |= {one.counter for one in fleet.records.of(use.Amount) if one.counter}
    return cache(lambda slot: has_word(slot, words))


def usual_own_counters() -> list[str]:
    """The slot names, such as APU, whose items gain no use from their holder by default."""
    lines = Path(__file__).with_name("own_counters.txt").read_text("utf-8").splitlines()
    return [line for line in lines if not line.startswith("#")]
