"""Reading flights, and the other activities of individuals, from an ARM population."""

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
from steplift.records.arm.reader import StepReader
from steplift.records.arm.services import Services
from steplift.records.arm.times import END, FORESEEN, START, TimeReader
from steplift.records.model import Activity, Flight, Records
from steplift.records.use import Amount
from steplift.step.p21.population import Instance

_WORDS = Path(__file__).with_name("flights.toml")
_CANCELLED = frozenset({"cancelled", "canceled", "void", "deleted"})
_RULE = "Flight.not_counted"
_IF_FLOWN = "If it was flown, correct the file"
_Flown = tuple[int, int, int | None, int | None, int | None]
"""The start, end, seconds, cycles and zone of a `Flight`."""


@cache
def _built_in_words() -> Mapping[str, Sequence[str]]:
    """The word lists in flights.toml, by which flights and their roles are recognised."""
    import tomllib

    return tomllib.loads(_WORDS.read_text("utf-8"))


def _has_phrase(name: str, phrases: Iterable[str], at_end: bool = False) -> bool:
    """Whether a name contains any phrase as whole words or, with `at_end`, ends in one."""
    said = f" {' '.join(words(name)) if name.isascii() else name.lower()} "
    for phrase in phrases:
        wanted = f" {' '.join(words(phrase)) if phrase.isascii() else phrase.lower()} "
        if wanted.strip() and (said.endswith(wanted) if at_end else wanted in said):
            return True
    return False


def _side(role: str) -> int | None:
    """0 for the role of an actual start, 1 for an actual end, and None for any other role."""
    said = frozenset(words(role))
    is_start, is_end = bool(said & START), bool(said & END)
    return None if is_start == is_end or said & FORESEEN else int(is_end)


class Activities:
    def __init__(
        self,
        reader: StepReader,
        assignments: Assignments,
        identities: Identities,
        times: TimeReader,
    ) -> None:
        self._reader, self._assignments = reader, assignments
        self._identities, self._times = identities, times
        self._counters = Counters(reader, assignments, identities, times)
        self._services = Services(reader, identities, times, self._counters)
        self._own: Mapping[str, Sequence[str]] = {}
        """The word lists in [flights] of the steplift.toml beside the file."""
        # A reference cycle here would keep the population in memory until garbage collection.
        own = weakref.proxy(self)
        self._is_flight = cache(partial(Activities._classify, own))
        self._method_names = cache(partial(Activities._names_of_method, own))
        self._role_flies = cache(partial(Activities._is_flying_role, own))

    def add_to(self, records: Records) -> None:
        """Add the file's flights, amounts, overhauls, removals and other activities."""
        reader = self._reader
        if not (activities := list(reader.every("activity"))):
            return
        if os.path.isfile(reader.population.file):
            from steplift.tables.layouts.settings import settings_in

            self._own = settings_in(os.path.dirname(reader.population.file) or ".").flights
        involved, cancelled = self._involved(), self._cancelled()
        plain = plain_periods(reader, self._times.plain, _side)
        unsure: dict[str, list[Instance]] = defaultdict(list)
        for activity in activities:
            names = self._names(activity)
            is_flight, products = self._is_flight(names), involved.get(activity, {})
            if "activity_actual" not in reader.entities(activity):
                if is_flight and self._times.assigned(activity, START, surely=True):
                    cause = "is a flight with an actual start, but is not an Activity_actual"
                    reader.doubt(activity, f"{cause}, so it is not counted. {_IF_FLOWN}", _RULE)
            elif is_flight and activity in cancelled:
                cause = "is a cancelled flight"
                reader.doubt(activity, f"{cause}, so it is not counted. {_IF_FLOWN}", _RULE)
            elif is_flight:
                assets = self._flyers(activity, products)
                self._add_flight(activity, assets, plain.get(activity.number), records)
            else:
                if is_flight is None and products:
                    unsure[names[0]].append(activity)
                found = list(self._services.records(activity, names, products))
                if found and activity in cancelled:
                    cause = "is cancelled, so its use, overhaul or removal is not counted"
                    reader.doubt(
                        activity, f"{cause}. If it was done, correct the file", "Use.unread"
                    )
                    continue
                records.extend(found)
                if not any(isinstance(record, Amount) for record in found):
                    self._add_other(activity, products, records)
        for name, alike in unsure.items():
            cause = f"is of the kind {name!r} ({counted(len(alike), 'activity', 'activities')})"
            advice = "List it under activities or other_activities in [flights] of steplift.toml"
            reader.doubt(alike[0], f"{cause}, which is not counted as a flight. {advice}", _RULE)

    def _names(self, activity: Instance) -> tuple[str, ...]:
        """The names that say what kind an activity is: its method's and classes', else its own."""
        names = self._method_names(self._reader.follow(activity, "chosen_method"))
        names += tuple(self._assignments.class_names(activity))
        return names or (self._reader.text(activity, "name"),)

    def _names_of_method(self, method: Instance | None) -> tuple[str, ...]:
        """The name of an activity method, and the names and ids of its classes."""
        names = self._reader.text(method, "name"), *self._assignments.class_names(method)
        return tuple(filter(None, names))

    def _classify(self, names: tuple[str, ...]) -> bool | None:
        """Whether an activity with these names is a flight; None if it only resembles one."""
        own, usual = self._own, _built_in_words()
        if any(_has_phrase(name, own.get("other_activities", ())) for name in names):
            return False
        if any(_has_phrase(name, own.get("activities", ()), at_end=True) for name in names):
            return True
        if any(_has_phrase(name, usual["activities"], at_end=True) for name in names):
            return (
                None
                if any(_has_phrase(name, usual["other_activities"]) for name in names)
                else True
            )
        return None if any(_has_phrase(name, usual["lookalikes"]) for name in names) else False

    def _is_flying_role(self, names: tuple[str, ...]) -> bool:
        """Whether a role with these names may be that of the aircraft that flew a flight."""
        own, usual = self._own, _built_in_words()
        if wanted := [*own.get("roles", ()), *usual["roles"]]:
            return any(_has_phrase(name, wanted) for name in names)
        others = [*own.get("other_roles", ()), *usual["other_roles"]]
        return not any(_has_phrase(name, others) for name in names)

    def _involved(self) -> dict[Instance | None, dict[Instance, tuple[str, ...]]]:
        """For each activity, the individuals assigned to it, with the names of their roles."""
        reader, identities = self._reader, self._identities
        found: dict[Instance | None, dict[Instance, tuple[str, ...]]] = defaultdict(dict)
        individual = cache(identities.individual)
        for assignment in reader.every("applied_activity_assignment"):
            names = self._assignments.role_names(assignment)
            products = found[reader.follow(assignment, "assigned_activity")]
            for product in filter(None, map(individual, reader.members(assignment, "items"))):
                if product not in products or self._role_flies(names):
                    products[product] = names
        return found

    def _flyers(
        self, activity: Instance, roles: Mapping[Instance, tuple[str, ...]]
    ) -> list[Instance]:
        """The individuals that flew a flight. If their roles differ, `plain_roles` decides."""
        found = [product for product, names in roles.items() if self._role_flies(names)]
        if len({roles[product] for product in found}) < 2 or self._own.get("roles"):
            return found
        plain = {words(name) for name in _built_in_words()["plain_roles"]}
        made = [one for one in found if plain.intersection(map(words, roles[one]))] or found
        said = (
            f"{self._identities.name(p)!r} as {next(filter(None, roles[p]), '')!r}" for p in found
        )
        whose = " and ".join(repr(self._identities.name(product)) for product in made)
        cause = f"is a flight assigned to {' and '.join(said)}. It is counted for {whose}"
        advice = "list the aircraft's role under roles in [flights] of steplift.toml"
        self._reader.doubt(
            activity, f"{cause}; if that is wrong, {advice}", "Flight.several_assets"
        )
        return made

    def _cancelled(self) -> set[Instance | None]:
        """The activities that have a status such as cancelled, void or deleted."""
        reader = self._reader
        return {
            reader.follow(status, "assigned_activity")
            for status in reader.every("activity_status")
            if _CANCELLED.intersection(words(reader.text(status, "status")))
        }

    def _add_flight(
        self,
        activity: Instance,
        assets: list[Instance],
        plain: list[int | None] | None,
        records: Records,
    ) -> None:
        """Add a flight for each asset, or note a doubt if it has no asset or valid times."""
        reader, (left, landed) = self._reader, plain or (None, None)
        flown: _Flown | None
        is_stated = self._counters.of_activity(activity)
        if left is not None and landed is not None and left <= landed and not is_stated:
            flown = left, landed, landed - left, 1, None
        else:
            flown = self._flight_times(activity)
        if not assets or not flown:
            lack = "a start and a later end" if assets else "an aircraft"
            cause = f"is a flight without {lack}, so its hours and cycles are not counted"
            reader.doubt(activity, f"{cause}. Add what is missing to the file", _RULE)
            return
        for asset in assets:
            iri = reader.iris.minted("flight", f"{reader.key(activity)}-{reader.key(asset)}")
            flight = Flight(*flown, self._identities.name(activity), reader.place(activity, iri), 0)
            records.flights[self._identities.of(asset)].append(flight)

    def _flight_times(self, activity: Instance) -> _Flown | None:
        """A flight's times, duration and cycles. None if its start or end is missing or bad."""
        start, end = self._times.assigned(activity, START), self._times.assigned(activity, END)
        if not start or not end or end.last < start.first:
            return None
        stated = self._counters.of_activity(activity)
        for measure in (name for name, value in stated.items() if value is None):
            cause = f"is a flight whose stated {measure} cannot be read, and are not used"
            self._reader.doubt(activity, f"{cause}. Check their number and unit", "Use.unread")
        time, count = stated.get("hours"), stated.get("cycles")
        seconds = None if time is None else round(time * 3600)
        cycles = None if count is None else round(count)
        if not (start.is_day or end.is_day):
            # A stated duration outranks the clock times.
            seconds = end.at - start.at if seconds is None else seconds
            return start.at, end.at, seconds, 1 if cycles is None else cycles, None
        cycles = 1 if seconds is None and cycles is None else cycles
        return start.at // DAY * DAY, end.at // DAY * DAY, seconds, cycles, 0

    def _add_other(self, activity: Instance, assets: Iterable[Instance], records: Records) -> None:
        """Add an `Activity` record for each asset, if the activity has an actual start."""
        if assets and (start := self._times.assigned(activity, START)):
            id_, end = self._identities.name(activity), self._times.assigned(activity, END)
            for asset in assets:
                place = self._reader.place_of("activity", activity, asset)
                records.extend([Activity(place, self._identities.of(asset), id_, start, end)])
