"""Aliases, such as registrations. Within its dates, an alias stands for another number."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter

from steplift.base.moments import DAY, Moment
from steplift.base.timeline import Timeline
from steplift.records.model import Alias, Place, Thing
from steplift.resolution.doubts import PlaceNames, listed
from steplift.resolution.fleet.identity import Key
from steplift.resolution.fleet.model import EVER, NEVER


class Aliases:
    def __init__(
        self, aliases: Iterable[Alias], keys: Mapping[Thing, Key], places: PlaceNames
    ) -> None:
        self._keys, self._places = keys, places
        named: dict[str, list[Alias]] = defaultdict(list)
        for alias in aliases:
            named[alias.alias].append(alias)
        self._choices: dict[Key, list[Alias]] = {}
        self.unsure: dict[tuple[str, Key], tuple[Place, str]] = {}
        """For each rule and thing, the first record whose alias is unclear, and the message."""
        known = {key for key in keys.values() if key.number in named}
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
                    f"{key.number!r} is an alias of {stray.thing.id!r}, but the records that use it"
                    " give another part number or issuer. They are kept separate. If it is the same"
                    " item, make those details agree"
                )
                self.unsure["Alias.other_part", key] = stray.place, message
        self._break_loops()
        self._timelines = {key: Timeline(own, _span) for key, own in self._choices.items()}
        self._shortcuts = dict(self._undated())
        """The numbers that mean the same other number at all times."""

    def _undated(self) -> Iterator[tuple[Key, Key]]:
        """Each alias that has no dates and only one meaning, with the key that it means."""
        for key, aliases in self._choices.items():
            meant = {self._keys[alias.thing] for alias in aliases}
            if len(meant) == 1 and not any(alias.start or alias.end for alias in aliases):
                yield key, meant.pop()

    def _break_loops(self) -> None:
        """Where two numbers are aliases of each other, make the lesser one the thing's own."""
        links = [(key, self._keys[a.thing]) for key, own in self._choices.items() for a in own]
        for key in sorted(
            _leading_to_loops(links) & _leading_to_loops(link[::-1] for link in links)
        ):
            others = self._choices[key]
            kept = [alias for alias in others if not self._leads_to(self._keys[alias.thing], key)]
            if kept:
                self._choices[key] = kept
            else:
                del self._choices[key]

    def _leads_to(self, start: Key, goal: Key) -> bool:
        """Whether a chain of aliases leads from `start` to `goal`, whatever their dates."""
        seen, pending = {start}, [start]
        for key in pending:
            new = {self._keys[alias.thing] for alias in self._choices.get(key, ())} - seen
            seen |= new
            pending += new
        return goal in seen

    def _followed(self, key: Key) -> Key:
        """The number that undated aliases lead to. The path is shortened for the next call."""
        way = []
        while key in self._shortcuts:
            way.append(key)
            key = self._shortcuts[key]
        for passed in way:
            self._shortcuts[passed] = key
        return key

    def is_dated(self, key: Key) -> bool:
        """Whether what a number means may depend on the time."""
        return bool(self._choices) and self._followed(key) in self._choices

    def meant(self, key: Key, place: Place | None, start: Moment | None, end: Moment | None) -> Key:
        """The thing that a number means in a period. If that is unclear, note it at `place`."""
        while aliases := self._choices.get(key := self._followed(key)):
            found = self._things_meant(key, start, end)
            if len(found) != 1:
                if place:
                    self._doubt(key, place, aliases, bool(found), start or end)
                break
            if place and len(aliases) > 1 and (when := start or end):
                self._on_handover(key, place, min(found), when)
            (key,) = found
        return key

    def _near(self, key: Key, since: int, till: int) -> list[Alias]:
        """The aliases of a number that may overlap a period, allowing for any time zone."""
        return self._timelines[key].during(since - 2 * DAY, till + 2 * DAY)

    def _things_meant(self, key: Key, start: Moment | None, end: Moment | None) -> set[Key]:
        """The things that an alias may stand for in a record with these dates."""
        when = start or end
        if when is None:
            return {self._keys[alias.thing] for alias in self._choices[key]}
        # A removal belongs to the time before it.
        at = when.first if start else when.first - 1
        near = self._near(key, when.first, when.last)
        found = [a for a in near if _first(a) <= at < (a.end.first if a.end else NEVER)]
        found = found or [a for a in near if _first(a) <= when.last and when.first <= _last(a)]
        if not found and start != end:
            last = end.last if end else NEVER
            near = self._near(key, when.first, last)
            found = [a for a in near if _first(a) <= last and when.first <= _last(a)]
        return {self._keys[alias.thing] for alias in found}

    def _on_handover(self, key: Key, place: Place, taken: Key, when: Moment) -> None:
        """Note a doubt if a record is dated on the day that its alias passed to another thing."""
        others = [
            alias
            for alias in self._near(key, when.first, when.last)
            if self._keys[alias.thing] != taken
            and any(m and (m.is_day or when.is_day) and m.agrees(when) for m in alias[3:])
        ]
        if others and self._is_first("Alias.ambiguous", key, place):
            message = (
                f"{key.number!r} is used on {when}, and is an alias of"
                f" {listed(sorted(a.thing.id for a in others))} on that day too; it is read as"
                f" {taken.number!r}. If that is wrong, write the serial number in this record"
            )
            self.unsure["Alias.ambiguous", key] = place, message

    def _is_first(self, rule: str, key: Key, place: Place) -> bool:
        """Whether this place sorts before any already noted for this rule and alias."""
        return (rule, key) not in self.unsure or place.iri < self.unsure[rule, key][0].iri

    def _doubt(
        self, key: Key, place: Place, aliases: list[Alias], several: bool, when: Moment | None
    ) -> None:
        """Note that an alias is ambiguous, or is used outside its dates. One place is kept."""
        rule = "Alias.ambiguous" if several else "Alias.out_of_date"
        if not self._is_first(rule, key, place):
            return
        aliases = sorted(aliases, key=lambda alias: alias.place.iri)
        whose = f"{listed(a.thing.id for a in aliases)} {self._places(*(a.place for a in aliases))}"
        if several:
            message = f"{key.number!r} is an alias of {whose}{f' on {when}' if when else ''}"
        else:
            message = f"{key.number!r} is used on {when}, outside its dates as an alias of {whose}"
        message += ". Such records are kept separate, under that name. Check the dates of the alias"
        self.unsure[rule, key] = place, message


def _leading_to_loops(links: Iterable[tuple[Key, Key]]) -> set[Key]:
    """The numbers from which these links lead into a loop."""
    sorter, found = TopologicalSorter[Key](), set[Key]()
    for key, other in links:
        sorter.add(key, other)
        found.add(key)
    with suppress(CycleError):
        sorter.prepare()
    while ready := sorter.get_ready():
        sorter.done(*ready)
        found.difference_update(ready)
    return found


def _span(alias: Alias) -> tuple[int, int]:
    """An alias's period, turned round if it ends before it starts."""
    return min(_first(alias), _last(alias)), max(_first(alias), _last(alias))


def _may_be(key: Key, other: Key) -> bool:
    """Whether two keys differ, but have no conflicting part number or issuer."""
    details = ((key.part, other.part), (key.issuer, other.issuer))
    return key != other and all(not a or not b or a == b for a, b in details)


def _first(alias: Alias) -> int:
    """The first second at which an alias may apply."""
    return alias.start.first if alias.start else EVER


def _last(alias: Alias) -> int:
    """The last second at which an alias may apply."""
    return alias.end.last if alias.end else NEVER
