"""Hours and cycles that a file states as properties: totals since new, and a day's flying."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from steplift.records.arm.assignments import Assignments, words
from steplift.records.arm.identity import Identities
from steplift.records.arm.reader import Reader
from steplift.records.arm.times import Times
from steplift.records.model import Totals
from steplift.step.p21.population import Instance

HOURS_SINCE_NEW, CYCLES_SINCE_NEW = "hours since new", "cycles since new"
HOURS_FLOWN, CYCLES_FLOWN = "flight hours", "flight cycles"
_IS_TIME = {HOURS_SINCE_NEW: True, "time since new": True, "tsn": True}
_IS_TIME |= {CYCLES_SINCE_NEW: False, "csn": False}


class Counters:
    def __init__(
        self, reader: Reader, assignments: Assignments, identities: Identities, times: Times
    ) -> None:
        self._reader, self._assignments = reader, assignments
        self._identities, self._times = identities, times

    def totals(self) -> Iterator[Totals]:
        reader = self._reader
        for property_, names, measure in self._stated("property_representation"):
            is_time = next((_IS_TIME[name] for name in names if name in _IS_TIME), None)
            product = self._identities.individual(reader.follow(property_, "described_element"))
            if is_time is None or product is None:
                continue
            date, amount = self._times.assigned(property_, None), self._amount(measure, is_time)
            if date is None or amount is None:
                lack = "a date" if date is None else "a value that we can read"
                reader.doubt(
                    property_, f"is a total without {lack}, and is left out", "Totals.unread"
                )
                continue
            counts = (amount, None) if is_time else (None, amount)
            place = reader.place_of("totals", property_, measure)
            yield Totals(place, self._identities.of(product), date, *counts)

    def of_activity(self, activity: Instance) -> tuple[int | None, int | None]:
        """The seconds and the cycles flown."""
        stated = self._by_activity.get(activity, {})
        return self._amount(stated.get(HOURS_FLOWN), True), self._amount(stated.get(CYCLES_FLOWN))

    @cached_property
    def _by_activity(self) -> dict[Instance | None, dict[str, Instance]]:
        found: dict[Instance | None, dict[str, Instance]] = defaultdict(dict)
        for property_, names, measure in self._stated("activity_property_representation"):
            activity = self._reader.follow(property_, "described_element")
            found[activity].update(dict.fromkeys(names, measure))
        return found

    def _stated(self, entity: str) -> Iterator[tuple[Instance, list[str], Instance]]:
        """Each property with its names and a measure of it."""
        reader = self._reader
        for link in reader.every(entity):
            property_, representation = reader.follow(link, "property"), reader.follow(link, "rep")
            if property_ and representation:
                names = (reader.text(property_, "name"), *self._assignments.class_names(property_))
                for item in reader.members(representation, "items")[:1]:
                    yield property_, [" ".join(words(name)) for name in names], item

    def _amount(self, measure: Instance | None, is_time: bool = False) -> int | None:
        if is_time:
            amount: float | None = self._times.seconds(measure)
        else:
            amount = self._reader.number(measure, "value_component")
        return round(amount) if amount is not None and 0 <= amount < 1e15 else None
