"""What a file states as properties: counter readings, limits, and the use in an activity."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from steplift.records import use
from steplift.records.arm.assignments import Assignments, words
from steplift.records.arm.identity import Identities
from steplift.records.arm.reader import Reader
from steplift.records.arm.times import Times
from steplift.records.model import Place, Thing, Totals
from steplift.step.p21.population import Instance

SINCE_NEW, USED = "since new", "used"
LIMITS = {"new": "life limit", "overhaul": "between overhauls"}
"""A property's name is a measure and one of these endings, as in ``cycles since new``."""
FLOWN = {"hours": "flight hours", "cycles": "flight cycles"}
COMPLETE_LOG, OWN_COUNTER = "complete usage log", "own counters"
"""Properties with no value. The description of the second is the word that names such slots."""

_USUAL = {
    **dict.fromkeys(("time since new", "tsn"), ("hours", SINCE_NEW)),
    "csn": ("cycles", SINCE_NEW),
    **dict.fromkeys(("time between overhauls", "tbo"), ("hours", LIMITS["overhaul"])),
    "life limit": ("", LIMITS["new"]),
    **{name: (measure, USED) for measure, name in FLOWN.items()},
}


def _meaning(names: list[str]) -> tuple[str, str] | None:
    """The measure and the ending of a property's name. With no measure, its unit must tell."""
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
        self, reader: Reader, assignments: Assignments, identities: Identities, times: Times
    ) -> None:
        self._reader, self._assignments = reader, assignments
        self._identities, self._times = identities, times

    def records(self) -> Iterator[object]:
        reader = self._reader
        for property_, (measure, ending), item in self._stated("property_representation"):
            element = reader.follow(property_, "described_element")
            individual, product = (
                self._identities.individual(element),
                self._identities.product(element),
            )
            if ending == USED or product is None or (ending == SINCE_NEW and not individual):
                continue
            measure = measure or ("cycles" if self._times.seconds(item) is None else "hours")
            thing, value = self._identities.of(product), self._value(item, measure)
            if ending == SINCE_NEW:
                yield from self._reading(
                    property_, reader.place_of("totals", property_, item), thing, measure, value
                )
            elif value is None:
                reader.doubt(
                    property_,
                    "is a limit with no value that can be read, and is not used",
                    "Use.unread",
                )
            else:
                own, part = (thing, "") if individual else (None, thing.number)
                since = "new" if ending == LIMITS["new"] else "overhaul"
                yield use.Limit(
                    reader.place_of("limit", property_, item), own, part, measure, value, since
                )
        for property_ in reader.every("assigned_property"):
            if (name := reader.text(property_, "name")) == OWN_COUNTER:
                yield use.OwnCounter(
                    reader.place_of("counter", property_), reader.text(property_, "description")
                )
            elif name == COMPLETE_LOG and (
                asset := self._identities.individual(reader.follow(property_, "described_element"))
            ):
                yield use.CompleteLog(
                    reader.place_of("complete", property_), self._identities.of(asset)
                )

    def _reading(
        self, property_: Instance, place: Place, thing: Thing, measure: str, value: float | None
    ) -> Iterator[Totals | use.Reading]:
        date = self._times.assigned(property_, None)
        if date is None or value is None:
            lack = "a date" if date is None else "a value that can be read"
            self._reader.doubt(
                property_, f"is a total without {lack}, and is left out", "Totals.unread"
            )
        elif measure == "hours":
            yield Totals(place, thing, date, round(value * 3600), None)
        elif measure == "cycles" and value == round(value):
            yield Totals(place, thing, date, None, round(value))
        else:
            yield use.Reading(place, thing, measure, value, date)

    def of_activity(self, activity: Instance) -> dict[str, float | None]:
        """The use in an activity, by measure. None is a value that cannot be read."""
        return self._by_activity.get(activity, {})

    @cached_property
    def _by_activity(self) -> dict[Instance | None, dict[str, float | None]]:
        found: dict[Instance | None, dict[str, float | None]] = defaultdict(dict)
        for property_, (measure, ending), item in self._stated("activity_property_representation"):
            if ending == USED:
                activity = self._reader.follow(property_, "described_element")
                found[activity][measure] = self._value(item, measure)
        return found

    def _stated(self, entity: str) -> Iterator[tuple[Instance, tuple[str, str], Instance]]:
        """Each property about use, with its meaning and the item that has its value."""
        reader = self._reader
        for link in reader.every(entity):
            property_, representation = reader.follow(link, "property"), reader.follow(link, "rep")
            if property_ and representation:
                names = [reader.text(property_, "name"), *self._assignments.class_names(property_)]
                for item in reader.members(representation, "items")[:1]:
                    if meaning := _meaning(names):
                        yield property_, meaning, item

    def _value(self, item: Instance, measure: str) -> float | None:
        value: float | None = self._reader.number(item, "value_component")
        if measure == "hours":
            value = None if (seconds := self._times.seconds(item)) is None else seconds / 3600
        return value if value is not None and 0 <= value < 1e11 else None
