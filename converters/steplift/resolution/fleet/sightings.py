"""Merges sightings into the stays. A sighting is an item in a slot, as a status table lists it."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Container
from typing import NamedTuple

from steplift.base.moments import Moment
from steplift.base.timeline import Timeline
from steplift.records.model import Occupancy
from steplift.resolution.fleet.model import NEVER, FleetStay, Item, Slot


class Seen(NamedTuple):
    date: Moment
    slot: Slot
    item: Item
    record: Occupancy


def starts_when_seen(stay: FleetStay) -> bool:
    """Whether a stay starts at a sighting, so that the installation may have been earlier."""
    return stay.start is not None and not any(record.start for record in stay.records)


def with_sightings(
    stays: list[FleetStay], sightings: list[Seen], replacing: Container[str]
) -> list[FleetStay]:
    """A sighting joins the stay that includes its date, or else starts a stay.

    Such a stay ends with the item's next removal from the slot. If the slot gets another item
    before that, or the item another slot, it ends then at the latest. `replacing` has the IRIs of
    the installations that are known to end the slot's last stay.
    """
    own: dict[tuple[Slot, Item], list[FleetStay]] = defaultdict(list)
    for stay in stays:
        if stay.kind == "realized":
            own[stay.slot, stay.item].append(stay)
    loose = _join_stays(own, sightings)
    arrivals = _arrivals(stays, sightings)
    new: dict[tuple[Slot, Item], list[FleetStay]] = defaultdict(list)
    absorbed: set[FleetStay] = set()
    for seen in loose:
        key = seen.slot, seen.item
        if new[key] and _includes(new[key][-1], seen.date):
            new[key][-1].records.append(seen.record)
            continue
        displaced = _displacement(seen, arrivals)
        ends, records = [(displaced.date, [displaced.record])] if displaced else [], [seen.record]
        removal = _next_removal([s for s in own[key] if s not in absorbed], seen.date)
        if removal and (not displaced or removal.till <= displaced.date.last):
            absorbed.add(removal)
            ends, records = removal.ends, [seen.record, *removal.records]
        elif displaced and displaced.slot is seen.slot and displaced.record.place.iri in replacing:
            records = [seen.record._replace(end=displaced.date)]
        new[key].append(FleetStay(*key, "realized", seen.date, ends, records))
    return [s for s in stays if s not in absorbed] + [s for group in new.values() for s in group]


def _next_removal(stays: list[FleetStay], date: Moment) -> FleetStay | None:
    """The first stay with no installation that ends on or after a date."""
    removals = (s for s in stays if not s.start and s.end and date.first <= s.end.last)
    return min(removals, key=lambda s: s.till, default=None)


def _join_stays(
    stays: dict[tuple[Slot, Item], list[FleetStay]], sightings: list[Seen]
) -> list[Seen]:
    """Add each sighting to the stay that includes its date. Return the others, in order."""
    periods = {key: Timeline(group, _widest) for key, group in stays.items()}
    loose, joining = [], defaultdict[FleetStay, list[Occupancy]](list)
    for seen in sorted(sightings, key=lambda seen: (seen.date.first, seen.record.place.iri)):
        timeline = periods.get((seen.slot, seen.item))
        near = timeline.during(seen.date.first - 1, seen.date.last + 1) if timeline else ()
        if found := next((stay for stay in near if stay.start), None):
            joining[found].append(seen.record)
        else:
            loose.append(seen)
    for stay, records in joining.items():
        stay.records = [*stay.records, *records]
    return loose


def _widest(stay: FleetStay) -> tuple[int, int]:
    """The first and the last second that a stay may include. With no start, that is its end."""
    last = stay.end.last if stay.end else NEVER
    return stay.start.first if stay.start else last, last


def _includes(stay: FleetStay, date: Moment) -> bool:
    """Whether a stay has a known start, and may include this date."""
    start, end = stay.start, stay.end
    return bool(start and start.first <= date.last and (not end or date.first <= end.last))


def _arrivals(stays: list[FleetStay], sightings: list[Seen]) -> dict[Slot | Item, list[Seen]]:
    """The installations and the sightings of each slot and each individual, in order."""
    installed = [
        Seen(stay.start, stay.slot, stay.item, stay.records[0])
        for stay in stays
        if stay.start and stay.kind == "realized"
    ]
    found: dict[Slot | Item, list[Seen]] = defaultdict(list)
    for one in sorted(installed + sightings, key=lambda s: (s.date.first, s.record.place.iri)):
        found[one.slot].append(one)
        if one.item.individual:
            found[one.item].append(one)
    return found


def _displacement(seen: Seen, arrivals: dict[Slot | Item, list[Seen]]) -> Seen | None:
    """The first later record which shows that the sighted item has left its slot."""
    found = []
    for group in (arrivals[seen.slot], arrivals[seen.item]):
        for index in range(bisect_right(group, seen.date.last, key=_time), len(group)):
            if (other := group[index]).record.start or other[1:3] != seen[1:3]:
                found.append(other)
                break
    return min(found, key=_time, default=None)


def _time(seen: Seen) -> int:
    """The first second of a sighting's date."""
    return seen.date.first
