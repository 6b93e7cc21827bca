"""A resolved fleet as records again: each thing under one name, each stay and flight once."""

from __future__ import annotations

from steplift.records.model import Description, Occupancy, Position, Records, Thing
from steplift.resolution.fleet.model import Item, Slot
from steplift.resolution.fleet.resolving import Fleet


def restated(fleet: Fleet) -> Records:
    things = {item: _thing(item) for item in fleet.items}

    def placed(slot: Slot) -> tuple[Thing | None, Thing]:
        return things[slot.asset] if slot.asset else None, Thing(slot.iri, slot.id, slot.id.strip())

    records = Records()
    for item, thing in things.items():
        records.extend([Description(item.places[0], thing, min(item.names, default=""))])
        aliases = {alias[2:]: alias._replace(thing=thing) for alias in item.alias_records}
        records.extend(alias for alias in aliases.values() if alias.alias != item.number)
        totals = {one[2:]: one._replace(item=thing) for one in fleet.lives.stated.get(item, ())}
        records.extend(totals.values())
        if log := fleet.flying.logs.get(item):
            records.flights[thing] = log.flights
    for slot in fleet.slots:
        name = min(slot.names, default="")
        if slot.places:
            records.extend(
                Position(slot.places[0], *placed(slot), k, name) for k in sorted(slot.kinds)
            )
    for stay in fleet.stays:
        # Each end is kept, since which is right is for the owner of the records to say.
        for end in [stay.end, *(end for end, _ in stay.ends[1:])]:
            said = *placed(stay.slot), things[stay.item], stay.start, end, stay.kind
            records.extend([Occupancy(stay.place, *said)])
    return records


def _thing(item: Item) -> Thing:
    return Thing(
        item.iri, item.id, item.number, item.individual, item.owner, bool(item.issuer), item.part
    )
