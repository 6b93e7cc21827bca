"""Other identifiers: a record that calls a thing by one means that thing, within its dates."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping

from steplift.base.moments import Moment
from steplift.records.model import Alias, Place, Thing
from steplift.resolution.doubts import Places, listed
from steplift.resolution.fleet.identity import Key
from steplift.resolution.fleet.model import EVER, NEVER


class Aliases:
    def __init__(self, aliases: Iterable[Alias], keys: Mapping[Thing, Key], places: Places) -> None:
        self._keys, self._places = keys, places
        named: dict[str, list[Alias]] = defaultdict(list)
        for alias in aliases:
            named[alias.alias].append(alias)
        self._choices: dict[Key, list[Alias]] = {}
        self.unsure: dict[tuple[str, Key], tuple[Place, str]] = {}
        """For each rule and thing, the first record that it could not place, and why."""
        known = set(keys.values())
        joined: set[Alias] = set()
        for key in (key for key in known if key.individual):
            if found := [a for a in named.get(key.number, ()) if _may_be(key, keys[a.thing])]:
                self._choices[key] = found
                joined.update(found)
        for key in (key for key in known if key.individual and key not in self._choices):
            others = (
                a for a in named.get(key.number, ()) if a not in joined and keys[a.thing] != key
            )
            if stray := min(others, key=lambda alias: alias.place.iri, default=None):
                message = (
                    f"{key.number!r} is an alias of {stray.thing.id!r}, but what has that number"
                )
                message += " is of another part or issuer, and is kept apart"
                self.unsure["Alias.other_part", key] = stray.place, message
        self._break_rings()

    def _break_rings(self) -> None:
        """Where files give two numbers as each other's aliases, the lesser is the thing's own."""
        for key in sorted(self._choices):
            others = self._choices[key]
            kept = [alias for alias in others if not self._leads_to(self._keys[alias.thing], key)]
            if kept:
                self._choices[key] = kept
            else:
                del self._choices[key]

    def _leads_to(self, start: Key, goal: Key) -> bool:
        seen, pending = {start}, [start]
        for key in pending:
            new = {self._keys[alias.thing] for alias in self._choices.get(key, ())} - seen
            seen |= new
            pending += new
        return goal in seen

    def is_dated(self, key: Key) -> bool:
        """Whether what a number means may depend on the time."""
        while aliases := self._choices.get(key):
            if len({self._keys[a.thing] for a in aliases}) > 1 or any(
                a.start or a.end for a in aliases
            ):
                return True
            key = self._keys[aliases[0].thing]
        return False

    def meant(self, key: Key, place: Place | None, start: Moment | None, end: Moment | None) -> Key:
        """The thing that a record of this period means. A record's `place` is for the doubt."""
        while aliases := self._choices.get(key):
            found = self._holders(aliases, start, end)
            if len(found) != 1:
                if place:
                    self._doubt(key, place, aliases, bool(found), start or end)
                break
            if place and len(aliases) > 1 and (when := start or end):
                self._on_handover(key, place, aliases, min(found), when)
            (key,) = found
        return key

    def _holders(self, aliases: list[Alias], start: Moment | None, end: Moment | None) -> set[Key]:
        when = start or end
        if when is None:
            return {self._keys[alias.thing] for alias in aliases}
        # A removal belongs to the time before it.
        at = when.first if start else when.first - 1
        last = (end or when).last if end or not start else NEVER
        for holds in (
            lambda a: (
                (a.start.first if a.start else EVER) <= at < (a.end.first if a.end else NEVER)
            ),
            lambda a: _first(a) <= when.last and when.first <= _last(a),
            lambda a: _first(a) <= last and when.first <= _last(a) and start != end,
        ):
            if found := {self._keys[alias.thing] for alias in filter(holds, aliases)}:
                return found
        return set()

    def _on_handover(
        self, key: Key, place: Place, aliases: list[Alias], taken: Key, when: Moment
    ) -> None:
        """A bare date does not say whether a record of that day is before the alias passed on."""
        others = [
            alias
            for alias in aliases
            if self._keys[alias.thing] != taken
            and any(m and (m.is_day or when.is_day) and m.agrees(when) for m in alias[3:])
        ]
        if others and self._is_first("Alias.ambiguous", key, place):
            whose = f"{listed(sorted(a.thing.id for a in others))} on that day too"
            message = f"{key.number!r} is used on {when}, and is an alias of {whose}"
            cause = f"{message}; it is read as {taken.number!r}"
            self.unsure["Alias.ambiguous", key] = place, cause

    def _is_first(self, rule: str, key: Key, place: Place) -> bool:
        return (rule, key) not in self.unsure or place.iri < self.unsure[rule, key][0].iri

    def _doubt(
        self, key: Key, place: Place, aliases: list[Alias], several: bool, when: Moment | None
    ) -> None:
        rule = "Alias.ambiguous" if several else "Alias.out_of_date"
        if not self._is_first(rule, key, place):
            return
        aliases = sorted(aliases, key=lambda alias: alias.place.iri)
        whose = f"{listed(a.thing.id for a in aliases)} {self._places(*(a.place for a in aliases))}"
        if several:
            message = f"{key.number!r} is an alias of {whose}{f' on {when}' if when else ''}"
        else:
            message = f"{key.number!r} is used on {when}, outside its dates as an alias of {whose}"
        self.unsure[rule, key] = place, f"{message}; such records are kept apart, under that name"


def _may_be(key: Key, other: Key) -> bool:
    details = ((key.part, other.part), (key.issuer, other.issuer))
    return key != other and all(not a or not b or a == b for a, b in details)


def _first(alias: Alias) -> int:
    return alias.start.first if alias.start else EVER


def _last(alias: Alias) -> int:
    return alias.end.last if alias.end else NEVER
