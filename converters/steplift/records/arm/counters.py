"""Reading the properties that state use: counter readings, limits, and the use in an activity."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from steplift.records import use
from steplift.records.arm.assignments import Assignments, words
from steplift.records.arm.identity import Identities
from steplift.records.arm.reader import StepReader
from steplift.records.arm.times import TimeReader
from steplift.records.model import Place, Thing, Totals
from steplift.step.p21.population import Instance

SINCE_NEW, USED = "since new", "used"
LIMITS = {"new": "life limit", "overhaul": "between overhauls"}
"""A property's name is a measure and one of these endings, as in ``cycles since new``."""
FLOWN = {"hours": "flight hours", "cycles": "flight cycles"}
COMPLETE_LOG, OWN_COUNTER = "complete usage log", "own counters"
"""Properties with no value. An OWN_COUNTER's description is the word in the names of its slots."""

_COUNTS = {"cycle", "cyc", "fc", "flight", "landing", "count", "each", "ea", "one"}
_USUAL = {
    **dict.fromkeys(("time since new", "tsn"), ("hours", SINCE_NEW)),
    "csn": ("cycles", SINCE_NEW),
    **dict.fromkeys(("time between overhauls", "tbo"), ("hours", LIMITS["overhaul"])),
    "life limit": ("", LIMITS["new"]),
    **{name: (measure, USED) for measure, name in FLOWN.items()},
}


def _measure_and_ending(names: list[str]) -> tuple[str, str] | None:
    """Split the name of a property about use. If the measure is empty, the unit decides it."""
    for name in names:
        if usual := _USUAL.get(said := " ".join(words(name))):
            return usual
        for ending in (SINCE_NEW, USED, *LIMITS.values()):
            if name.endswith(f" {ending}") and said not in (f"hours {ending}", f"cycles {ending}"):
                return name.removesuffix(f" {ending}"), ending
            if said.endswith(f" {ending}"):
                return said.removesuffix(f" {ending}"), ending
    return None


class Counters:
    def __init__(
        self,
        reader: StepReader,
        assignments: Assignments,
        identities: Identities,
        times: TimeReader,
    ) -> None:
        self._reader, self._assignments = reader, assignments
        self._identities, self._times = identities, times

    def records(self) -> Iterator[object]:
        """The file's counter readings, limits, `OwnCounter` and `CompleteLog` records."""
        yield from self._readings_and_limits()
        reader, identities = self._reader, self._identities
        for property_ in reader.every("assigned_property"):
            if (name := reader.text(property_, "name")) == OWN_COUNTER:
                word = reader.text(property_, "description")
                yield use.OwnCounter(reader.place_of("counter", property_), word)
            elif name == COMPLETE_LOG:
                element = reader.follow(property_, "described_element")
                if asset := identities.individual(element):
                    place = reader.place_of("complete", property_)
                    yield use.CompleteLog(place, identities.of(asset))

    def _readings_and_limits(self) -> Iterator[object]:
        """The readings and limits that properties state. An unreadable one gets a doubt."""
        reader, identities = self._reader, self._identities
        for property_, (measure, ending), item in self._use_properties("property_representation"):
            element = reader.follow(property_, "described_element")
            individual, product = identities.individual(element), identities.product(element)
            if ending == USED or product is None or (ending == SINCE_NEW and not individual):
                continue
            measure = measure or ("cycles" if self._times.seconds(item) is None else "hours")
            thing, value = identities.of(product), self._value(item, measure)
            if ending != SINCE_NEW and not self._is_unit_of_limit(item, measure):
                cause = "is a limit in a unit that is neither operating hours nor cycles, so it is"
                advice = "Calendar limits are not tracked; for another measure, name it as in"
                message = f"{cause} not applied. {advice} 'km life limit'"
                reader.doubt(property_, message, "Use.unread")
            elif ending == SINCE_NEW:
                place = reader.place_of("totals", property_, item)
                yield from self._reading(property_, place, thing, measure, value)
            elif value is None:
                cause = "is a limit whose value cannot be read, so it is not applied"
                reader.doubt(property_, f"{cause}. Check its number and unit", "Use.unread")
            else:
                own, part = (thing, "") if individual else (None, thing.number)
                since = "new" if ending == LIMITS["new"] else "overhaul"
                place = reader.place_of("limit", property_, item)
                yield use.Limit(place, own, part, measure, value, since)

    def _is_unit_of_limit(self, item: Instance, measure: str) -> bool:
        """False for hours that are given in days or years, and for cycles given in km or so."""
        reader = self._reader
        if measure == "hours":
            count = reader.number(item, "value_component") or 0
            return (self._times.seconds(item) or 0) <= 3601 * count
        unit = reader.follow(item, "unit")
        names = [reader.text(unit, "name"), *self._assignments.class_names(unit)]
        said = {word.removesuffix("s") for name in names for word in words(name)}
        return measure != "cycles" or not said or bool(said & _COUNTS)

    def _reading(
        self, property_: Instance, place: Place, thing: Thing, measure: str, value: float | None
    ) -> Iterator[Totals | use.Reading]:
        """The record of one total since new, or a doubt if it lacks a date or a value."""
        date = self._times.assigned(property_, None)
        if date is None or value is None:
            lack = "a date" if date is None else "a readable number and unit"
            cause = f"is a total since new without {lack}, so it is skipped. Correct the file"
            self._reader.doubt(property_, cause, "Totals.unread")
        elif measure == "hours":
            yield Totals(place, thing, date, round(value * 3600), None)
        elif measure == "cycles" and value == round(value):
            yield Totals(place, thing, date, None, round(value))
        else:
            yield use.Reading(place, thing, measure, value, date)

    def of_activity(self, activity: Instance) -> dict[str, float | None]:
        """The use that an activity states, by measure. None stands for an unreadable value."""
        return self._by_activity.get(activity, {})

    @cached_property
    def _by_activity(self) -> dict[Instance | None, dict[str, float | None]]:
        """For each activity, the use that its properties state, by measure."""
        found: dict[Instance | None, dict[str, float | None]] = defaultdict(dict)
        for property_, (measure, ending), item in self._use_properties(
            "activity_property_representation"
        ):
            if ending == USED:
                activity = self._reader.follow(property_, "described_element")
                value, earlier = self._value(item, measure), found[activity].get(measure)
                if value is not None and earlier not in (None, value):
                    cause = f"gives its activity's {measure} a second time, with another value"
                    advice = "The larger one is counted; remove the wrong one"
                    self._reader.doubt(property_, f"{cause}. {advice}", "Use.unread")
                known = (number for number in (value, earlier) if number is not None)
                found[activity][measure] = max(known, default=None)
        return found

    def _use_properties(self, entity: str) -> Iterator[tuple[Instance, tuple[str, str], Instance]]:
        """Each property about use, with its measure and ending, and the item holding its value."""
        reader = self._reader
        for link in reader.every(entity):
            property_, representation = reader.follow(link, "property"), reader.follow(link, "rep")
            if property_ and representation:
                names = [reader.text(property_, "name"), *self._assignments.class_names(property_)]
                items = reader.members(representation, "items")
                if items and (meaning := _measure_and_ending(names)):
                    if len(items) > 1:
                        cause = f"has {len(items)} values, and only the first is read"
                        reader.doubt(property_, f"{cause}. Give each a property", "Use.unread")
                    yield property_, meaning, items[0]

    def _value(self, item: Instance, measure: str) -> float | None:
        """An item's number, with a time converted to hours. None if unreadable or negative."""
        value: float | None = self._reader.number(item, "value_component")
        if measure == "hours":
            value = None if (seconds := self._times.seconds(item)) is None else seconds / 3600
        return value if value is not None and 0 <= value < 1e11 else None
