"""Flights, and the other activities of individuals."""

from __future__ import annotations

import os
import weakref
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, partial
from pathlib import Path

from steplift.base.display import counted
from steplift.base.moments import DAY
from steplift.records.arm.assignments import Assignments, words
from steplift.records.arm.counters import Counters
from steplift.records.arm.identity import Identities
from steplift.records.arm.plain_times import plain_periods
from steplift.records.arm.reader import Reader
from steplift.records.arm.services import Services
from steplift.records.arm.times import END, FORESEEN, START, Times
from steplift.records.model import Activity, Flight, Records
from steplift.records.use import Amount
from steplift.step.p21.population import Instance

_WORDS = Path(__file__).with_name("flights.toml")
_CALLED_OFF = frozenset({"cancelled", "canceled", "void", "deleted"})
_RULE = "Flight.not_counted"
_Flown = tuple[int, int, int | None, int | None, int | None]
"""The first fields of a `Flight`."""


@cache
def _built_in() -> Mapping[str, Sequence[str]]:
    import tomllib

    return tomllib.loads(_WORDS.read_text("utf-8"))


def _has(name: str, phrases: Iterable[str], at_end: bool = False) -> bool:
    said = f" {' '.join(words(name)) if name.isascii() else name.lower()} "
    for phrase in phrases:
        wanted = f" {' '.join(words(phrase)) if phrase.isascii() else phrase.lower()} "
        if wanted.strip() and (said.endswith(wanted) if at_end else wanted in said):
            return True
    return False


def _side(role: str) -> int | None:
    said = frozenset(words(role))
    is_start, is_end = bool(said & START), bool(said & END)
    return None if is_start == is_end or said & FORESEEN else int(is_end)


class Activities:
    def __init__(
        self, reader: Reader, assignments: Assignments, identities: Identities, times: Times
    ) -> None:
        self._reader, self._assignments = reader, assignments
        self._identities, self._times = identities, times
        self._counters = Counters(reader, assignments, identities, times)
        self._services = Services(reader, identities, times, self._counters)
        self._own: Mapping[str, Sequence[str]] = {}
        """The lists of the steplift.toml beside the file."""
        # A cycle through these would keep the whole population until the next collection.
        own = weakref.proxy(self)
        self._is_flight = cache(partial(Activities._judge, own))
        self._method_names = cache(partial(Activities._names_of_method, own))
        self._flew = cache(partial(Activities._is_flying_role, own))

    def add_to(self, records: Records) -> None:
        reader = self._reader
        if not (activities := list(reader.every("activity"))):
            return
        if os.path.isfile(reader.population.file):
            from steplift.tables.layouts.settings import settings_in

            self._own = settings_in(os.path.dirname(reader.population.file) or ".").flights
        involved, called_off = self._involved(), self._called_off()
        plain = plain_periods(reader, self._times.plain, _side)
        unsure: dict[str, list[Instance]] = defaultdict(list)
        for activity in activities:
            names = self._names(activity)
            is_flight, products = self._is_flight(names), involved.get(activity, {})
            if "activity_actual" not in reader.entities(activity):
                if is_flight and self._times.assigned(activity, START, surely=True):
                    cause = "is a flight with an actual start but is no Activity_actual"
                    reader.doubt(activity, f"{cause}, so it is not counted", _RULE)
            elif is_flight and activity in called_off:
                reader.doubt(activity, "is a flight that is called off, and is not counted", _RULE)
            elif is_flight:
                assets = self._flyers(activity, products)
                self._add_flight(activity, assets, plain.get(activity.number), records)
            else:
                if is_flight is None and products:
                    unsure[names[0]].append(activity)
                found = list(self._services.records(activity, names, products))
                records.extend(found)
                if not any(isinstance(record, Amount) for record in found):
                    self._add_other(activity, products, records)
        for name, alike in unsure.items():
            cause = f"is of the kind {name!r} ({counted(len(alike), 'activity', 'activities')})"
            advice = "list it under activities or other_activities in [flights] of steplift.toml"
            reader.doubt(alike[0], f"{cause}, which is not counted as a flight; {advice}", _RULE)

    def _names(self, activity: Instance) -> tuple[str, ...]:
        names = self._method_names(self._reader.follow(activity, "chosen_method"))
        names += tuple(self._assignments.class_names(activity))
        return names or (self._reader.text(activity, "name"),)

    def _names_of_method(self, method: Instance | None) -> tuple[str, ...]:
        names = self._reader.text(method, "name"), *self._assignments.class_names(method)
        return tuple(filter(None, names))

    def _judge(self, names: tuple[str, ...]) -> bool | None:
        """None for what is not counted and looks like a flight."""
        own, usual = self._own, _built_in()
        if any(_has(name, own.get("other_activities", ())) for name in names):
            return False
        if any(_has(name, own.get("activities", ()), at_end=True) for name in names):
            return True
        if any(_has(name, usual["activities"], at_end=True) for name in names):
            return None if any(_has(name, usual["other_activities"]) for name in names) else True
        return None if any(_has(name, usual["lookalikes"]) for name in names) else False

    def _is_flying_role(self, names: tuple[str, ...]) -> bool:
        own, usual = self._own, _built_in()
        if wanted := [*own.get("roles", ()), *usual["roles"]]:
            return any(_has(name, wanted) for name in names)
        others = [*own.get("other_roles", ()), *usual["other_roles"]]
        return not any(_has(name, others) for name in names)

    def _involved(self) -> dict[Instance | None, dict[Instance, tuple[str, ...]]]:
        """The individuals in each activity, each with the names of its role."""
        reader, identities = self._reader, self._identities
        found: dict[Instance | None, dict[Instance, tuple[str, ...]]] = defaultdict(dict)
        individual = cache(identities.individual)
        for assignment in reader.every("applied_activity_assignment"):
            names = self._assignments.role_names(assignment)
            products = found[reader.follow(assignment, "assigned_activity")]
            for product in filter(None, map(individual, reader.members(assignment, "items"))):
                if product not in products or self._flew(names):
                    products[product] = names
        return found

    def _flyers(
        self, activity: Instance, roles: Mapping[Instance, tuple[str, ...]]
    ) -> list[Instance]:
        """Those that made a flight. If their roles differ, those in the plainest one did."""
        found = [product for product, names in roles.items() if self._flew(names)]
        if len({roles[product] for product in found}) < 2 or self._own.get("roles"):
            return found
        plain = {words(name) for name in _built_in()["plain_roles"]}
        made = [one for one in found if plain.intersection(map(words, roles[one]))] or found
        said = (
            f"{self._identities.name(p)!r} as {next(filter(None, roles[p]), '')!r}" for p in found
        )
        whose = " and ".join(repr(self._identities.name(product)) for product in made)
        cause = f"is a flight that is tied to {' and '.join(said)}. It is counted for {whose}"
        advice = "list the role that flies under roles in [flights] of steplift.toml"
        self._reader.doubt(
            activity, f"{cause}; if that is wrong, {advice}", "Flight.several_assets"
        )
        return made

    def _called_off(self) -> set[Instance | None]:
        reader = self._reader
        return {
            reader.follow(status, "assigned_activity")
            for status in reader.every("activity_status")
            if _CALLED_OFF.intersection(words(reader.text(status, "status")))
        }

    def _add_flight(
        self,
        activity: Instance,
        assets: list[Instance],
        plain: list[int | None] | None,
        records: Records,
    ) -> None:
        reader, (left, landed) = self._reader, plain or (None, None)
        flown: _Flown | None
        is_stated = self._counters.of_activity(activity)
        if left is not None and landed is not None and left <= landed and not is_stated:
            flown = left, landed, landed - left, 1, None
        else:
            flown = self._flown(activity)
        if not assets or not flown:
            lack = "an end after a start" if assets else "an aircraft"
            reader.doubt(activity, f"is a flight without {lack}, so its hours do not count", _RULE)
            return
        for asset in assets:
            iri = reader.iris.minted("flight", f"{reader.key(activity)}-{reader.key(asset)}")
            flight = Flight(*flown, self._identities.name(activity), reader.place(activity, iri), 0)
            records.flights[self._identities.of(asset)].append(flight)

    def _flown(self, activity: Instance) -> _Flown | None:
        start, end = self._times.assigned(activity, START), self._times.assigned(activity, END)
        if not start or not end or end.last < start.first:
            return None
        stated = self._counters.of_activity(activity)
        time, count = stated.get("hours"), stated.get("cycles")
        seconds, cycles = (
            None if time is None else round(time * 3600),
            None if count is None else round(count),
        )
        if not (start.is_day or end.is_day):
            # A stated duration outranks the clock times.
            seconds = end.at - start.at if seconds is None else seconds
            return start.at, end.at, seconds, 1 if cycles is None else cycles, None
        cycles = 1 if seconds is None and cycles is None else cycles
        return start.at // DAY * DAY, end.at // DAY * DAY, seconds, cycles, 0

    def _add_other(self, activity: Instance, assets: Iterable[Instance], records: Records) -> None:
        if assets and (start := self._times.assigned(activity, START)):
            id_, end = self._identities.name(activity), self._times.assigned(activity, END)
            for asset in assets:
                place = self._reader.place_of("activity", activity, asset)
                records.extend([Activity(place, self._identities.of(asset), id_, start, end)])
