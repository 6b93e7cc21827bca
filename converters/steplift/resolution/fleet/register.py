"""The fleet's things and slots, and the one that each record means."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator
from operator import attrgetter

from steplift import vocabulary
from steplift.base.moments import Moment
from steplift.records import use
from steplift.records.model import (
    Activity,
    Alias,
    Description,
    Flights,
    Occupancy,
    Place,
    Position,
    Records,
    Thing,
    Totals,
)
from steplift.resolution.doubts import Doubt, PlaceNames, listed
from steplift.resolution.fleet import identity
from steplift.resolution.fleet.aliases import Aliases
from steplift.resolution.fleet.identity import Key, ThingKeys
from steplift.resolution.fleet.model import EVER, Item, Slot, distinct

_iri = attrgetter("iri")
_OF_USE = (use.Reading, use.Amount, use.CompleteLog, use.Limit, use.Overhaul, use.Removal)


class Register:
    """Creates the items and slots that records mention. Call `close` after the last record."""

    def __init__(self, records: Records, apart: Collection[str], places: PlaceNames) -> None:
        self._records, self._places, self._apart = records, places, apart
        self._mentions = _mentions(records)
        self._numbers = ThingKeys(self._mentions, apart, places, records.of(use.SamePart))
        self._aliases = Aliases(records.of(Alias), self._numbers.keys, places)
        self._items: dict[Key, Item] = {}
        self._fixed: dict[Thing, Item] = {}
        """The mentions that mean one thing at all times."""
        self._called: dict[Item, set[Thing]] = defaultdict(set)
        self._owners: dict[Item, dict[str, tuple[int, str, Place]]] = defaultdict(dict)
        self._slots: dict[tuple[Item | None, str], Slot] = {}

    def item(
        self, thing: Thing, place: Place, start: Moment | None = None, end: Moment | None = None
    ) -> Item:
        """The item that a record means, given its dates. The record's owner is noted too."""
        if (item := self._fixed.get(thing)) is None:
            key = self._numbers.keys[thing]
            item = self._item(self._aliases.meant(key, place, start, end), thing)
            if not self._aliases.is_dated(key):
                self._fixed[thing] = item
        if thing.owner:
            owners, said = self._owners[item], (start.at if start else EVER, place.iri, place)
            owners[thing.owner] = max(owners.get(thing.owner, said), said, key=lambda s: s[:2])
        return item

    def _item(self, key: Key, thing: Thing) -> Item:
        """The item with this key, created if new. `thing` is noted as a mention of it."""
        if (item := self._items.get(key)) is None:
            item = self._items[key] = identity.item_of(key)
        self._called[item].add(thing)
        return item

    def _timeless(self, thing: Thing, place: Place) -> Item | None:
        """The item that an undated record means, or None if that depends on the date."""
        key = self._numbers.keys[thing]
        if self._aliases.is_dated(key) and self._aliases.meant(key, None, None, None) == key:
            return None
        return self.item(thing, place)

    def _assets(self, position: Position, used: list[Item | None]) -> list[Item | None]:
        """The assets that have a slot. Under a dated alias, the slot's stays (`used`) tell."""
        if position.asset is None:
            return [None]
        if used and self._aliases.is_dated(self._numbers.keys[position.asset]):
            return used
        return list(filter(None, [self._timeless(position.asset, position.place)]))

    def slot(self, thing: Thing, asset: Item | None, kind: str) -> Slot:
        """The slot that a record means on this asset, created if new."""
        name = thing.number if asset and thing.number else thing.iri
        if (slot := self._slots.get((asset, name))) is None:
            iri = vocabulary.fact("slot", name, *([asset.iri] if asset else []))
            slot = self._slots[asset, name] = Slot(iri, thing.id, asset)
        slot.id = min(slot.id, thing.id)
        slot.nodes.add(thing.iri)
        if kind not in slot.kinds:
            slot.kinds = distinct((*slot.kinds, kind))
        return slot

    def flights(self) -> dict[Item, Flights]:
        """The flight records of each item. A dated alias is resolved for each flight."""
        found: dict[Item, list[Flights]] = defaultdict(list)
        for thing, flights in self._records.flights.items():
            if not self._aliases.is_dated(key := self._numbers.keys[thing]):
                found[self.item(thing, self._mentions[thing])].append(flights)
                continue
            own: dict[Item, Flights] = defaultdict(Flights)
            for flight in flights:
                when = Moment(flight.start, flight.zone)
                if flight.seconds or flight.cycles:
                    own[self.item(thing, flight.place, when, when)].append(flight)
                elif (meant := self._aliases.meant(key, None, when, when)) != key:
                    # A day with no flying raises no doubt about which aircraft is meant.
                    own[self._item(meant, thing)].append(flight)
            for item, its in own.items():
                found[item].append(its)
        return {item: Flights.joined(parts) for item, parts in found.items() if any(parts)}

    def close(self) -> tuple[list[Item], list[Slot]]:
        """Add positions, names and aliases to the items and slots, and return them in order."""
        self._add_positions()
        self._add_descriptions()
        for key, item in self._items.items():
            self._name_item(key, item)
        for slot in self._slots.values():
            slot.node = min(slot.nodes)
            if slot.asset and len(slot.nodes) > 1:
                own = vocabulary.slot_identity(slot.id.strip(), slot.asset.node)
                slot.node = own if own in slot.nodes else slot.node
            slot.places.sort(key=_iri)
        return sorted(self._items.values(), key=_iri), sorted(self._slots.values(), key=_iri)

    def _add_positions(self) -> None:
        """Add the slots that `Position` records declare, with their names and places."""
        positions = self._records.of(Position)
        used: dict[str, list[Item | None]] = defaultdict(list)
        for slot in self._slots.values() if positions else ():
            for node in slot.nodes:
                used[node].append(slot.asset)
        for position in positions:
            for asset in self._assets(position, used[position.slot.iri]):
                slot = self.slot(position.slot, asset, position.kind)
                slot.places.append(position.place)
                slot.names = distinct((*slot.names, position.name))

    def _add_descriptions(self) -> None:
        """Give the things their names and the records of their aliases."""
        names: dict[Item, list[str]] = defaultdict(list)
        aliases: dict[Item, list[Alias]] = defaultdict(list)
        for place, thing, name in self._records.of(Description):
            if item := self._timeless(thing, place):
                item.places.append(place)
                names[item].append(name)
        for alias in sorted(self._records.of(Alias), key=lambda alias: alias.place.iri):
            item = self.item(alias.thing, alias.place, alias.start, alias.end)
            item.places.append(alias.place)
            item.alias_records = aliases[item]
            aliases[item].append(alias)
        for item, own in names.items():
            item.names = distinct(own)

    def _name_item(self, key: Key, item: Item) -> None:
        """Set an item's places, owner and names from all the mentions of it."""
        things = list(self._called[item])
        item.places = sorted(item.places or map(self._mentions.__getitem__, things), key=_iri)
        owners = self._owners.get(item)
        latest = max((said[0], owner) for owner, said in owners.items())[1] if owners else ""
        item.owner = item.issuer or latest
        own = [thing for thing in things if self._numbers.keys[thing] == key] if things[1:] else []
        identity.set_names(item, things, own or things)

    def doubts(self, items: list[Item]) -> Iterator[Doubt]:
        """The doubts about the identity of items. Call this once the stays are known."""

        def doubt(rule: str, message: str, place: Place, *about: Item) -> Doubt:
            return Doubt(
                rule, message, place, about, [i for one in about for i in one.with_contents()]
            )

        for rule, message, thing in self._numbers.unsure:
            # An alias may have placed it after all.
            if item := self._items.get(self._numbers.keys[thing]):
                yield doubt(rule, message, self._mentions[thing], item)
        for (rule, key), (place, message) in self._aliases.unsure.items():
            # Whose records they are is not known, so any answer may lack them.
            yield Doubt(rule, message, place, [self._items[key]] if key in self._items else [])
        namesakes: dict[str, list[Item]] = defaultdict(list)
        for item in items:
            if item.number in self._apart and item.individual:
                namesakes[item.number].append(item)
            elif len(self._owners.get(item, ())) > 1:
                message, place = self._describe_owners([item])
                message += ". It is read as one item that changed hands; if not, add part numbers"
                yield doubt("Individual.two_owners", message, place, item)
        for group in namesakes.values():
            message, place = self._describe_owners(group)
            message += ", in different places at once. They are read as different items; if they"
            message += " are one, check the dates"
            yield doubt("Individual.two_owners", message, place, *group)
        yield from identity.similar(items)

    def _describe_owners(self, items: list[Item]) -> tuple[str, Place]:
        """A message that lists the items' owners, and the place that names the latest."""
        owners = sorted((*said, owner) for i in items for owner, said in self._owners[i].items())
        where = self._places(*(owner[2] for owner in owners))
        message = f"{items[0].id!r} has the owners {listed(o[3] for o in owners)} {where}"
        return message, owners[-1][2]


def _mentions(records: Records) -> dict[Thing, Place]:
    """Each way in which the records name a thing, with the first place that does so."""
    said: list[tuple[Thing | None, Place]] = []
    for occupancy in records.of(Occupancy):
        said += [(occupancy.asset, occupancy.place), (occupancy.item, occupancy.place)]
    for kind in (Position, Description, Alias, Totals, Activity, *_OF_USE):
        said += [(record[1], record[0]) for record in records.lists.get(kind, ())]
    said += [(t, _first_place(flights)) for t, flights in records.flights.items()]
    found: dict[Thing, Place] = {}
    for thing, place in said:
        first = found.setdefault(thing, place) if thing else place
        if thing and first is not place and _rank(place) < _rank(first):
            found[thing] = place
    return found


def _rank(place: Place) -> tuple[str, int, str]:
    """A sort key for places: by file, then by line."""
    return place.source.iri, place.line or 0, place.iri


def _first_place(flights: Flights) -> Place:
    """The place of the earliest flight."""
    starts = flights.starts
    start = min(starts)
    if starts.count(start) == 1:
        return flights[starts.index(start)].place
    return min((flight.place for flight in flights if flight.start == start), key=_rank)
