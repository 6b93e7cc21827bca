"""Stays that contradict themselves or one another."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import filterfalse
from operator import attrgetter

from steplift.base.moments import DAY
from steplift.records.model import Place
from steplift.resolution.doubts import Doubt, PlaceNames, listed
from steplift.resolution.fleet.model import FleetStay, Item, Slot
from steplift.resolution.fleet.sightings import starts_when_seen
from steplift.resolution.fleet.stays import unmatched_removals

_Clash = tuple[FleetStay, FleetStay]


class Checks:
    """Finds the contradictions among some stays, which are in the order of their starts."""

    def __init__(self, stays: list[FleetStay], places: PlaceNames) -> None:
        self._stays, self._places = stays, places
        # A disputed stay counts to its earliest end, so that one fault is reported once.
        self._lasting = [s for s in stays if s.kind != "design" and s.start and _lasts(s)]
        # An item's only real stay can clash with no other stay of that item.
        self._repeated = [s for s in self._lasting if s.kind != "realized" or len(s.item.stays) > 1]
        physical = [s for s in self._repeated if s.kind == "realized" and s.item.individual]
        same = _slots_on_several_assets(stays) if physical else {}
        by_item = attrgetter("item")
        self._moved = list(_clashes(physical, by_item, lambda s: same.get(s.slot, s.slot)))
        self._crowded = list(_clashes(self._lasting, attrgetter("slot", "kind"), by_item))

    def shared_numbers(self) -> set[str]:
        """The serial numbers that two owners use at once, which must be of different things."""
        found = set()
        for role, clashes in (("item", self._moved), ("asset", self._crowded)):
            for clash in clashes:
                things = ([getattr(r, role) for r in stay.records] for stay in clash)
                one, other = (
                    {(t.number, t.owner) for t in said if t and t.owner} for said in things
                )
                if one.isdisjoint(other):
                    found |= {number for number, _ in one} & {number for number, _ in other}
        return found

    def doubts(self) -> Iterator[Doubt]:
        """The doubts about wrong dates, overlapping stays, unmatched removals and loops."""
        for stay in filterfalse(_is_plain, self._stays):
            yield from self._date_doubts(stay)
            yield from self._overruled(stay)
        period = self._period
        for stay, other in self._moved:
            message = (
                f"{stay.item} is in two slots at once: {stay.slot} {period(stay)}, and {other.slot}"
                f" {period(other)}. Its use follows the later installation. Check the serial"
                " number, and look for a missing removal"
            )
            yield doubt("item_in_two_slots", message, stay.place, stay, other)
        for stay, other in self._crowded:
            message = (
                f"{stay.slot} holds two items at once: {stay.item} {period(stay)}, and {other.item}"
                f" {period(other)}. Both are counted as installed. Check the dates, and look for a"
                " missing removal"
            )
            yield doubt("two_items_in_slot", message, stay.place, stay, other)
        for stay, other in _clashes(self._repeated, attrgetter("slot", "item", "kind"), id):
            message = (
                f"{stay.item} is installed in {stay.slot} while it is there already:"
                f" {period(stay)}, and {period(other)}. Both stays are kept. Correct the"
                " date, or add the missing removal"
            )
            yield doubt("two_starts", message, stay.place, stay, other)
        yield from self._removal_doubts()
        for ring in _loops(
            [s for s in self._stays if s.item.held and s.kind == "realized" and _lasts(s)]
        ):
            where = self._places(*(stay.place for stay in ring))
            through = listed([stay.item.id for stay in ring[1:]], 20)
            message = (
                f"{ring[0].item} is installed inside itself{through and f', by way of {through}'}"
                f" {where}, so its use may be missing. Check whether an asset and an item are"
                " swapped"
            )
            yield doubt("inside_itself", message, ring[0].place, *ring)

    def _removal_doubts(self) -> Iterator[Doubt]:
        """A doubt for each removal that has no installation and conflicts with other stays."""
        for stay, others in unmatched_removals(self._stays).items():
            told = " and ".join(f"{s.item} is in {s.slot} {self._period(s)}" for s in others)
            message = (
                f"{stay.item} leaves {stay.slot} on {stay.end}, but no record puts it there, and"
                f" {told}. This removal ends no other stay. Check its serial number and slot, or"
                " add the missing installation"
            )
            yield doubt("not_fitted", message, stay.place, stay, *others)

    def _date_doubts(self, stay: FleetStay) -> Iterator[Doubt]:
        """Doubts about a stay's dates: reversed, two ends, or in an unknown order."""
        for end, said in stay.ends:
            if stay.start and end.last < stay.start.first:
                message = (
                    f"{stay.item} is removed from {stay.slot} on {end}, before it is installed on"
                    f" {stay.start}. No use is counted for this stay. Correct the dates"
                )
                yield from (doubt("end_before_start", message, r.place, stay) for r in said)
        for end, said in stay.ends[1:]:
            first = self._places(*(record.place for record in stay.ends[0][1]))
            message = (
                f"the stay of {stay.item} in {stay.slot} from {stay.start} has two ends: {end}"
                f" {self._places(*(record.place for record in said))} and {stay.end} {first}. The"
                " earliest removal is used. Correct the wrong date"
            )
            yield doubt("two_ends", message, said[0].place, stay)
        if stay.start and stay.end and stay.end.agrees(stay.start):
            is_open = not any(record.start and record.end for record in stay.records)
            is_open = is_open and not starts_when_seen(stay)
            if is_open and (stay.start.is_day or stay.end.is_day or stay.start == stay.end):
                message = (
                    f"{stay.item} is installed in {stay.slot} and removed on {stay.start}, in an"
                    " order that is not known. It is read as installed, then removed. If it was"
                    " refitted and is still there, give the times or the earlier installation"
                )
                yield doubt("same_day", message, stay.place, stay)

    def _overruled(self, stay: FleetStay) -> Iterator[Doubt]:
        """Doubts about a removal that is ignored, and about an end that is only assumed."""
        for record in stay.records:
            end = None if record.start else record.end
            if end and not any(end.agrees(other) for other, _ in stay.ends):
                message = (
                    f"{stay.item} is removed from {stay.slot} on {end}, but another record has it"
                    f" there {self._period(stay)}. That record has both dates and is used, so this"
                    " removal is ignored. Check which date is right"
                )
                yield doubt("lone_end", message, record.place, stay)
        if stay.end and starts_when_seen(stay) and not any(r.end for r in stay.records):
            message = (
                f"{stay.item} was seen in {stay.slot} on {stay.start}, and has no removal. Its stay"
                f" is assumed to end on {stay.end}, when the slot or the item is next recorded"
                f" {self._places(stay.ends[0][1][0].place)}. Add the change if you know its date"
            )
            yield doubt("end_assumed", message, stay.place, stay)

    def _period(self, stay: FleetStay) -> str:
        """A stay's dates and the places of its records, as text for a message."""
        end = f"to {stay.end}" if stay.end else "with no end"
        where = self._places(*(record.place for record in stay.records))
        return f"from {stay.start or 'an unknown time'} {end} {where}"


def doubt(label: str, message: str, place: Place, *stays: FleetStay) -> Doubt:
    """A doubt about the items of some stays."""
    about = list(dict.fromkeys(stay.item for stay in stays))
    return Doubt(f"Occupancy.{label}", message, place, about, _Affected(stays))


class _Affected:
    """The items of some stays, and all that they held. The latter are looked up lazily."""

    def __init__(self, stays: tuple[FleetStay, ...]) -> None:
        self._stays = stays

    def __iter__(self) -> Iterator[Item]:
        yield from (stay.item for stay in self._stays)
        for stay in (stay for stay in self._stays if stay.item.held):
            last = max([stay.till, *(end.last for end, _ in stay.ends)])
            since = stay.start.first if stay.start else stay.since
            yield from stay.item.with_contents(min(since, stay.till), max(last, stay.since))[1:]


def _is_plain(stay: FleetStay) -> bool:
    """Whether a single record states a stay, with a start that is well before any end."""
    record = stay.records[0]
    if len(stay.records) > 1 or not record.start:
        return False
    return not stay.end or stay.end.at - record.start.at > 3 * DAY


def _lasts(stay: FleetStay) -> bool:
    """Whether a stay has a length above zero."""
    return stay.since < stay.till


def _end(stay: FleetStay) -> int:
    return stay.till


def _slots_on_several_assets(stays: list[FleetStay]) -> dict[Slot, Slot]:
    """Map together the slots that are one place, such as one on both a wing and its aircraft."""
    slots: dict[str, Slot] = {}
    same: dict[Slot, Slot] = {}
    for stay in stays:
        for record in stay.records:
            if record.place.origin:
                first = slots.setdefault(record.place.origin, stay.slot)
                if first is not stay.slot:
                    same[stay.slot] = same.get(first, first)
    return same


def _clashes(
    stays: list[FleetStay],
    alike: Callable[[FleetStay], object],
    unlike: Callable[[FleetStay], object],
) -> Iterator[_Clash]:
    """Pairs of overlapping stays that have the same `alike` key and different `unlike` keys.

    `stays` are in the order of their starts. So it is enough to remember the stay that ends last,
    and the one that ends last among those with another `unlike` key.
    """
    running: dict[object, list[FleetStay]] = defaultdict(list)
    for stay in stays:
        longest = running[alike(stay)]
        if not longest or (len(longest) == 1 and _end(longest[0]) <= stay.since):
            longest[:] = [stay]
            continue
        key = unlike(stay)
        others = [other for other in longest if unlike(other) != key]
        if others and stay.since < _end(others[0]):
            yield stay, others[0]
        best = max((s for s in (*longest, stay) if unlike(s) == key), key=_end)
        longest[:] = sorted((*others, best), key=_end, reverse=True)[:2]


def _loops(stays: list[FleetStay]) -> Iterator[list[FleetStay]]:
    """Each chain of stays that puts a thing inside itself. The stay that closes it is first."""
    holders: dict[Item, set[Item]] = defaultdict(set)
    for stay in stays:
        if stay.slot.asset and stay.item.individual and stay.item.held:
            holders[stay.item].add(stay.slot.asset)
    try:
        TopologicalSorter(holders).prepare()
        return
    except CycleError:
        pass
    told: set[frozenset[FleetStay]] = set()
    for closing in reversed(stays):
        now, ways = closing.since, [[closing]] if closing.item in holders else []
        seen = {closing.slot.asset}
        for way in ways:
            holder = way[-1].slot.asset
            if holder is closing.item and frozenset(way) not in told:
                told.add(frozenset(way))
                yield way
            elif holder and holder is not closing.item:
                for stay in holder.stays:
                    if stay.since <= now < stay.till and stay.slot.asset not in seen:
                        seen.add(stay.slot.asset)
                        ways.append([*way, stay])
