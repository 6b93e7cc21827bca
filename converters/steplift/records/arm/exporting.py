"""Writing records as the DATA section of an AP239 ARM file, which reads back the same."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from steplift.base.moments import DAY, Moment
from steplift.records import use
from steplift.records.arm import counters, services
from steplift.records.arm.writing import NONE, ArmWriter
from steplift.records.model import (
    Activity,
    Alias,
    Description,
    Flight,
    Occupancy,
    Position,
    Records,
    Thing,
    Totals,
)
from steplift.step.p21.population import Enum, Ref, Typed


def instance_lines(records: Records) -> Iterator[str]:
    """The instances of the DATA section for these records, as chunks of text."""
    writer = UseWriter(records)
    steps: dict[type, Any] = {
        Description: writer.description,
        Alias: writer.alias,
        Position: writer.position,
        Occupancy: writer.occupancy,
        Totals: writer.totals,
        use.Reading: writer.reading,
        use.Amount: writer.amount,
        use.Limit: writer.limit,
        use.Overhaul: writer.overhaul,
        use.Removal: writer.removal,
        use.CompleteLog: writer.complete_log,
        use.OwnCounter: writer.own_counter,
        Activity: writer.activity,
    }
    for kind, write in steps.items():
        for record in records.lists.get(kind, ()):
            write(record)
            yield writer.flush()
    for asset, flights in records.flights.items():
        for flight in flights:
            writer.flight(asset, flight)
            yield writer.flush()


class UseWriter(ArmWriter):
    """Adds the records of use to `ArmWriter`: flights, readings, limits, overhauls and removals."""

    def __init__(self, records: Records) -> None:
        super().__init__(records)
        self._positions = records.of(Position)

    def _assign_date(self, item: Ref, role: str, moment: Moment) -> None:
        """Write an assignment of a date or time to an instance, in this role."""
        self._add("DATE_OR_DATE_TIME_ASSIGNMENT", self._moment(moment), role, (item,))

    def _value(self, name: str, measure: str, value: float) -> Ref:
        """Write a number with its measure's unit, and return the representation holding it."""
        kind = "TIME_UNIT" if measure == "hours" else "CONTEXT_DEPENDENT_UNIT"
        unit_name = {"hours": "hour", "cycles": "cycle"}.get(measure, measure)
        unit, number = self._once(kind, unit_name, Enum("F")), float(value)
        item = self._add("NUMERICAL_ITEM_WITH_UNIT", name, unit, Typed("ANY_NUMBER_VALUE", number))
        context = self._once("NUMERICAL_REPRESENTATION_CONTEXT", "usage", "usage", None, None)
        return self._add("PROPERTY_VALUE_REPRESENTATION", None, name, None, context, (item,))

    def _property(self, view: Ref, measure: str, ending: str, value: float) -> Ref:
        """Write a property of a view, such as ``cycles since new``, with its value."""
        representation = self._value(name := f"{measure} {ending}", measure, value)
        property_ = self._add("ASSIGNED_PROPERTY", None, name, None, view)
        self._add("PROPERTY_REPRESENTATION", None, property_, representation, None)
        return property_

    def _activity(
        self, method: str, asset: Thing, role: str, id_: str = "", description: str = ""
    ) -> Ref:
        """Write an actual activity of this method, with `asset` assigned to it in `role`."""
        purpose = "transport" if role == "aircraft" else "support"
        chosen = self._once("ACTIVITY_METHOD", method, None, None, purpose)
        activity = self._add("ACTIVITY_ACTUAL", id_ or NONE, method, description or None, chosen)
        self._add("APPLIED_ACTIVITY_ASSIGNMENT", activity, (self._product(asset)[1],), role)
        return activity

    def _add_use(self, activity: Ref, name: str, measure: str, value: float) -> None:
        """Write an amount of use, such as flight hours, as a property of an activity."""
        representation = self._value(name, measure, value)
        property_ = self._add("ACTIVITY_PROPERTY", name, name, activity)
        self._add("ACTIVITY_PROPERTY_REPRESENTATION", None, property_, representation, "actual")

    def totals(self, record: Totals) -> None:
        """Write an item's hours and cycles since new, as one reading for each that is known."""
        for measure, value in _in_measures(record.seconds, record.cycles):
            self.reading(use.Reading(record.place, record.item, measure, value, record.date))

    def reading(self, record: use.Reading) -> None:
        """Write a counter reading as a dated property of its item."""
        view = self._product(record.item)[1]
        property_ = self._property(view, record.measure, counters.SINCE_NEW, record.value)
        self._assign_date(property_, "actual", record.date)

    def limit(self, record: use.Limit) -> None:
        """Write a life limit or overhaul interval as a property of its item or part."""
        thing = record.item or Thing("", record.part, record.part)
        view = self._product(thing)[1]
        self._property(view, record.measure, counters.LIMITS[record.since], record.value)

    def complete_log(self, record: use.CompleteLog) -> None:
        """Write the property that marks an asset's log as complete."""
        view = self._product(record.asset)[1]
        self._add("ASSIGNED_PROPERTY", None, counters.COMPLETE_LOG, None, view)

    def own_counter(self, record: use.OwnCounter) -> None:
        """Write the record as a property of one slot. It applies to all slots with its word."""
        word = record.word.lower()
        named = (p for p in self._positions if word in f"{p.slot.id} {p.name}".lower())
        if position := next(named, None) or next(iter(self._positions), None):
            view = self._slot_view(position.asset, position.slot, position.kind)
            self._add("ASSIGNED_PROPERTY", None, counters.OWN_COUNTER, record.word, view)

    def flight(self, asset: Thing, flight: Flight) -> None:
        """Write a flight as an activity, with hours and cycles if its times do not give them."""
        is_day = flight.zone is not None and flight.seconds is not None
        method = "daily flying" if is_day else "flight"
        activity = self._activity(method, asset, "aircraft", flight.id)
        for role, at in (("start", flight.start), ("end", flight.end)):
            self._assign_date(activity, role, Moment(at, flight.zone))
        if not flight.is_by_the_clock and (flight.seconds, flight.cycles) != (None, 1):
            for measure, value in _in_measures(flight.seconds, flight.cycles):
                self._add_use(activity, counters.FLOWN[measure], measure, value)

    def amount(self, record: use.Amount) -> None:
        """Write the use during a period as an activity with a start, an end and a value."""
        method = services.LOG_ROW if record.logged else services.PERIOD
        role = services.COUNTER + record.counter if record.counter else "asset"
        activity, end = self._activity(method, record.asset, role), record.end
        self._assign_date(activity, "start", record.start)
        self._assign_date(activity, "end", end._replace(at=end.at - DAY) if end.is_day else end)
        self._add_use(activity, f"{record.measure} {counters.USED}", record.measure, record.value)

    def overhaul(self, record: use.Overhaul) -> None:
        """Write an overhaul as a dated activity of its item."""
        self._assign_date(
            self._activity(services.OVERHAUL, record.item, "item"), "start", record.date
        )

    def removal(self, record: use.Removal) -> None:
        """Write a removal as a dated activity of its item, with the reason as description."""
        method = services.REMOVALS[record.unscheduled]
        activity = self._activity(method, record.item, "item", "", record.reason)
        self._assign_date(activity, "start", record.date)

    def activity(self, record: Activity) -> None:
        """Write an activity that is not a flight, with its dates."""
        activity = self._activity("activity", record.asset, "item", record.id)
        for role, moment in (("start", record.start), ("end", record.end)):
            if moment:
                self._assign_date(activity, role, moment)


def _in_measures(seconds: int | None, cycles: int | None) -> list[tuple[str, float]]:
    """Seconds and cycles as (measure, value) pairs in hours and cycles, without unknowns."""
    found = [("hours", None if seconds is None else seconds / 3600), ("cycles", cycles)]
    return [(measure, value) for measure, value in found if value is not None]
