"""Turns a resolved fleet back into records, with one name for each thing and no repeats."""

from __future__ import annotations

from itertools import groupby
from typing import Any

from steplift.base.moments import Moment
from steplift.records.kinds import USE
from steplift.records.model import Description, Occupancy, Position, Records, Thing, Totals
from steplift.records.use import Amount, Reading
from steplift.resolution.fleet.model import Item, Slot
from steplift.resolution.fleet.resolving import Fleet
from steplift.resolution.fleet.sightings import starts_when_seen
from steplift.resolution.fleet.use.evidence import counted_rows


def restated(fleet: Fleet) -> Records:
    """The fleet as records again, with one name for each thing and no repeats."""
    things = {item: _thing(item) for item in fleet.items}

    def placed(slot: Slot) -> tuple[Thing | None, Thing]:
        return things[slot.asset] if slot.asset else None, Thing(slot.iri, slot.id, slot.id.strip())

    records = Records()
    for item, thing in things.items():
        records.extend([Description(item.places[0], thing, min(item.names, default=""))])
        aliases = {alias[2:]: alias._replace(thing=thing) for alias in item.alias_records}
        records.extend(alias for alias in aliases.values() if alias.alias != item.number)
        if log := fleet.logs.get(item):
            records.flights[thing] = log.flights
    for kind in (Totals, *USE):
        records.extend(_once(fleet, kind, things))
    # An activity may be the last thing on record, which the figures are for.
    told = {one[0].origin for kind in USE for one in fleet.records.lists.get(kind, ())}
    others = (pair for pair in fleet.activities if pair[1].place.origin not in told)
    records.extend({(i, *a[2:]): a._replace(asset=things[i]) for i, a in others}.values())
    for slot in fleet.slots:
        name = min(slot.names, default="")
        if slot.places:
            records.extend(Position(slot.places[0], *placed(slot), k, name) for k in slot.kinds)
    for stay in fleet.stays:
        # Every stated end is kept: only the owner of the records can say which is right.
        for end in [stay.end, *(end for end, _ in stay.ends[1:])]:
            said = *placed(stay.slot), things[stay.item], stay.start, end, stay.kind
            records.extend([Occupancy(stay.place, *said)])
    return records


def _once(fleet: Fleet, kind: Any, things: dict[Item, Thing]) -> list[Any]:
    """The records of one kind about use, under the things' own names, and without repeats."""
    own = [kind(one.place, things[item], *one[2:]) for item, one in fleet.of(kind)]
    own += [one for one in fleet.records.of(kind) if not isinstance(one[1], Thing)]
    if kind in (Totals, Reading):
        own = _pinned_to_day_end(own, fleet, things)
    if kind is not Amount:
        return sorted({one[1:]: one for one in own}.values(), key=lambda one: str(one[1:]))
    # Equal rows of one log are different flights. Of several logs of one period, one counts.
    rows = [one for one in own if one.logged]
    groups = groupby(sorted(rows, key=_subject), _subject)
    counted = [one for _, alike in groups for one in counted_rows(alike)]
    periods = {one[1:]: one for one in own if not one.logged}.values()
    return sorted([*periods, *counted], key=lambda one: (_subject(one), one.start.at, one.value))


def _pinned_to_day_end(readings: list[Any], fleet: Fleet, things: dict[Item, Thing]) -> list[Any]:
    """Give a time to readings on a sighting's day, since the export makes that an installation."""
    stays = filter(starts_when_seen, fleet.stays)
    seen = {(things[one], s.start) for s in stays for one in (s.item, s.slot.asset) if one}
    return [
        one._replace(date=Moment(one.date.last + 1))
        if one.date.is_day and (one.item, one.date) in seen
        else one
        for one in readings
    ]


def _subject(amount: Amount) -> tuple[str, str, str]:
    """What an amount is of: its asset, measure and counter."""
    return amount.asset.iri, amount.measure, amount.counter


def _thing(item: Item) -> Thing:
    """The `Thing` by which records refer to this item."""
    return Thing(
        item.iri, item.id, item.number, item.individual, item.owner, bool(item.issuer), item.part
    )
