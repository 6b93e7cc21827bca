"""Which thing each record means: a number is unique within its part and its issuer."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from operator import attrgetter
from typing import NamedTuple

from steplift import vocabulary
from steplift.records.model import Place, Thing
from steplift.records.use import SamePart
from steplift.resolution.doubts import Doubt, PlaceNames, listed
from steplift.resolution.fleet.model import FleetStay, Item, Slot, distinct

_POSITION_WORDS = re.compile(r"\b(?:pos|position|no|nr|number) ")
_WORDS = re.compile(r"[^\W\d_]+|\d+")
_COMPARED = 30
"""How many things of one serial number are compared with each other."""


class Key(NamedTuple):
    """One thing, before aliases are followed."""

    individual: bool
    number: str
    part: str
    issuer: str
    local: str = ""
    """The IRI of a thing with no number."""


class ThingKeys:
    """Gives each mention of a thing the `Key` of that thing.

    `mentions` has a place for each mention. For the numbers in `apart`, different owners mean
    different things.
    """

    def __init__(
        self,
        mentions: Mapping[Thing, Place],
        apart: Collection[str],
        places: PlaceNames,
        same_parts: Iterable[SamePart],
    ) -> None:
        self._mentions, self._places = mentions, places
        self.keys: dict[Thing, Key] = {}
        self.unsure: list[tuple[str, str, Thing]] = []
        """A rule and a message for each mention that could be one of several things."""
        namesakes: dict[tuple[bool, str], list[Thing]] = defaultdict(list)
        for thing in mentions:
            if thing.number:
                namesakes[thing.individual, thing.number].append(thing)
            else:
                self.keys[thing] = Key(thing.individual, "", thing.part, "", thing.iri)
        successors: dict[str, set[str]] = defaultdict(set)
        for one in same_parts:
            successors[one.part].add(one.successor)
        for (individual, number), things in namesakes.items():
            if len(things) == 1:
                (only,) = things
                issuer = only.owner if only.issued or not individual or number in apart else ""
                self.keys[only] = Key(individual, number, only.part, issuer)
                continue
            parts = _latest_parts({thing.part for thing in things}, successors)
            issuers = {thing.owner for thing in things if thing.issued}
            stated = {}
            for thing in things:
                issued = not individual or number in apart or thing.owner in issuers
                stated[thing] = Key(
                    individual, number, parts[thing.part], thing.owner if issued else ""
                )
            self.keys |= self._joined(stated)

    def _joined(self, stated: dict[Thing, Key]) -> dict[Thing, Key]:
        """Give a mention with no part or no issuer the key of the only thing that it can be."""
        choices = _candidates(set(stated.values()))
        for thing, key in stated.items():
            if len(choices.get(key, ())) > 1:
                self._doubt(thing, sorted(choices[key]), stated)
        return {
            thing: choices[key][0] if len(choices.get(key, ())) == 1 else key
            for thing, key in stated.items()
        }

    def _doubt(self, thing: Thing, choices: list[Key], stated: dict[Thing, Key]) -> None:
        """Note that a thing could be any of `choices`, since it lacks a part number or owner."""
        lack = "part" if len({key.part for key in choices}) > 1 and not thing.part else "owner"
        named = []
        for key in choices[:5]:
            where = sorted(self._mentions[t] for t, own in stated.items() if own == key)[:1]
            name = key.part if lack == "part" else key.issuer
            named.append(f"{name or key.issuer or key.part!r} {self._places(*where) * len(where)}")
        detail = "part number" if lack == "part" else "owner"
        message = (
            f"{thing.number!r} has no {detail} here, and may be that of {' or '.join(named)}. It is"
            f" treated as a separate item. Add the {detail} to this record"
        )
        self.unsure.append((f"Occupancy.{lack}_unknown", message, thing))


def _candidates(keys: set[Key]) -> dict[Key, list[Key]]:
    """For each key of one number that lacks its part or its issuer, the things that it may mean."""
    whole = [key for key in keys if key.part and key.issuer]
    sharing: dict[Key, list[Key]] = defaultdict(list)
    for key in whole:
        sharing[key._replace(issuer="")].append(key)
        sharing[key._replace(part="")].append(key)
    choices = {key: sharing[key] for key in keys if bool(key.part) != bool(key.issuer)}
    unmatched = [key for key, found in choices.items() if not found]
    parts, issuers = (list(filter(attrgetter(name), unmatched)) for name in ("part", "issuer"))
    if len(parts) == len(issuers) == 1:
        choices[parts[0]] = choices[issuers[0]] = [parts[0]._replace(issuer=issuers[0].issuer)]
    # A key with only a part may be any of several keys with only an issuer, and the reverse.
    for own, others in ((parts, issuers), (issuers, parts)):
        if len(others) > 1:
            choices |= dict.fromkeys(own, others)
    things = {*whole, *(found[0] if len(found) == 1 else key for key, found in choices.items())}
    return choices | {key: list(things) for key in keys if not key.part and not key.issuer}


def _latest_parts(parts: set[str], successors: Mapping[str, set[str]]) -> dict[str, str]:
    """For each part number that one serial number has, the last of them that it was changed to."""
    later: dict[str, list[str]] = {part: [part] for part in parts}
    for chain in later.values() if successors else ():
        for part in chain:
            chain += sorted(successors.get(part, set()).difference(chain))
    return {
        part: min((p for p in chain if p in parts), key=lambda p: (len(later[p]), p))
        for part, chain in later.items()
    }


def item_of(key: Key) -> Item:
    """A new `Item` for a key, with an IRI made from its number, part and issuer."""
    names = [key.number or key.local, key.part, key.issuer]
    while not names[-1]:
        names.pop()
    iri = vocabulary.fact("individual" if key.individual else "type", *names)
    item = Item(iri, key.individual, key.part, key.issuer)
    item.number = key.number
    return item


def set_names(item: Item, things: Collection[Thing], own: Sequence[Thing]) -> None:
    """Set an item's id, nodes and aliases. `things` mention it, `own` by its own number."""
    if (
        len(things) == 1
        and not item.alias_records
        and own[0].id == own[0].number == own[0].id.strip()
    ):
        item.id, item.node, item.nodes = own[0].id, own[0].iri, (own[0].iri,)
        return
    ids = {thing.id for thing in own}
    item.id = item.number if item.number in ids else min(ids)
    item.node = min(own, key=lambda thing: (thing.owner != item.owner, thing)).iri
    item.nodes = distinct(thing.iri for thing in things)
    names = {text for thing in things for text in (thing.id.strip(), thing.number)}
    item.aliases = distinct({*names, *(one.alias for one in item.alias_records)} - {item.id})


def normalized(number: str) -> str:
    """A number without its case, its punctuation and its leading zeros."""
    return " ".join([part.lstrip("0") for part in _WORDS.findall(number.casefold())]) or number


def similar(items: Iterable[Item]) -> Iterator[Doubt]:
    """Doubts about numbers that differ only in case, punctuation or leading zeros."""
    alike: dict[str, list[Item]] = defaultdict(list)
    for item in items:
        if item.individual and item.number:
            alike[normalized(item.number)].append(item)
    for group in alike.values():
        if len(group) == 1:
            continue
        numbers: dict[str, set[str]] = defaultdict(set)
        for item in group:
            numbers[normalized(item.part)].add(item.number)
        every = {item.number for item in group}
        near = [
            item
            for item in group
            if _has_another(numbers[""] if item.part else every, item.number)
            or _has_another(numbers[normalized(item.part)], item.number)
        ]
        if near:
            message = (
                f"{listed(item.number for item in near)} are written almost alike. They are read as"
                " different items; if they are one, write them the same way or add an alias"
            )
            affects = [inner for item in near for inner in item.with_contents()]
            yield Doubt("Individual.similar_ids", message, near[-1].places[0], near, affects)
        yield from _similar_details(group)
        yield from _new_part_numbers(group)


def _has_another(numbers: set[str], number: str) -> bool:
    """Whether the set has any number other than this one."""
    return len(numbers) > (number in numbers)


def _similar_details(group: list[Item]) -> Iterator[Doubt]:
    """Doubts about a serial number whose part numbers or issuers are written almost alike."""
    alike: dict[tuple[str, str, str], list[Item]] = defaultdict(list)
    for item in group:
        alike[item.number, normalized(item.part), normalized(item.issuer)].append(item)
    for near in alike.values():
        if len(near) > 1:
            parts = [item.part for item in near]
            names = parts if len(set(parts)) > 1 else [item.issuer for item in near]
            message = (
                f"{near[0].number!r} is recorded under {listed(names)}, which are written almost"
                " alike. They are read as different items; if they are one, write them the same way"
            )
            affects = [inner for item in near for inner in item.with_contents()]
            yield Doubt("Individual.similar_ids", message, near[-1].places[0], near, affects)


def _new_part_numbers(group: list[Item]) -> Iterator[Doubt]:
    """Doubts about a serial number with two part numbers, which may be one modified item."""
    for one, other in combinations(group[:_COMPARED], 2):
        parts = normalized(one.part), normalized(other.part)
        if one.number != other.number or not all(parts) or parts[0] == parts[1]:
            continue
        half = (max(map(len, parts)) + 1) // 2
        is_related = parts[0][:half] == parts[1][:half]
        is_related |= not {s.slot.id for s in one.stays}.isdisjoint(s.slot.id for s in other.stays)
        if is_related and not any(other.stays_during(*stay.period) for stay in one.stays):
            message = (
                f"{one.number!r} is under the part numbers {one.part!r} and {other.part!r}. They"
                " are read as two items, each with a life of its own. If it is one item that was"
                " modified, list both numbers under same_parts in steplift.toml"
            )
            affects = [*one.with_contents(), *other.with_contents()]
            yield Doubt(
                "Individual.new_part_number", message, other.places[0], [one, other], affects
            )


def similar_slots(slots: Iterable[Slot]) -> Iterator[Doubt]:
    """Doubts about an asset's slots that are named almost alike, such as ``1`` and ``Pos 01``."""
    alike: dict[tuple[Item, str], list[Slot]] = defaultdict(list)
    for slot in slots:
        if slot.asset and slot.id:
            alike[slot.asset, _POSITION_WORDS.sub("", normalized(slot.id))].append(slot)
    groups = {slot: key for key, near in alike.items() if near[1:] for slot in near}
    held: dict[tuple[Item, str], list[FleetStay]] = defaultdict(list)
    for asset in {asset for asset, _ in groups.values()}:
        for stay in (stay for stay in asset.held if stay.slot in groups):
            held[groups[stay.slot]].append(stay)
    for (asset, name_), near in alike.items():
        if stays := held.get((asset, name_)):
            message = (
                f"{asset} has the slots {listed(sorted(slot.id for slot in near))}, which are"
                " written almost alike. They are read as different slots; if they are one, write"
                " them the same way"
            )
            affects = [asset, *(inner for stay in stays for inner in stay.item.with_contents())]
            yield Doubt("Slot.similar_ids", message, stays[-1].place, [asset], affects)
