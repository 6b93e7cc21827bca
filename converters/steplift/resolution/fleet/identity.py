"""Which thing each record means: a number is unique within its part and its issuer."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

from steplift import vocabulary
from steplift.records.model import Place, Thing
from steplift.resolution.doubts import Doubt, Places, listed
from steplift.resolution.fleet.model import Item


class Key(NamedTuple):
    """One thing, before aliases are followed."""

    individual: bool
    number: str
    part: str
    issuer: str
    local: str = ""
    """The IRI of a thing with no number."""


class Numbers:
    """`mentions` has a place for each. The owners of the numbers in `apart` count as issuers."""

    def __init__(
        self, mentions: Mapping[Thing, Place], apart: Collection[str], places: Places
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
        for (individual, number), things in namesakes.items():
            issuers = {thing.owner for thing in things if thing.issued}
            stated = {}
            for thing in things:
                issued = not individual or number in apart or thing.owner in issuers
                stated[thing] = Key(individual, number, thing.part, thing.owner if issued else "")
            self.keys |= stated if len(things) == 1 else self._joined(stated)

    def _joined(self, stated: dict[Thing, Key]) -> dict[Thing, Key]:
        """What lacks a part or an issuer joins the one thing that it can be."""
        variants = set(stated.values())
        whole = [key for key in variants if key.part and key.issuer]
        half = [key for key in variants if bool(key.part) != bool(key.issuer)]
        choices = {
            key: [w for w in whole if key.part == w.part or key.issuer == w.issuer] for key in half
        }
        parts = [key for key in half if key.part and not choices[key]]
        issuers = [key for key in half if key.issuer and not choices[key]]
        if len(parts) == len(issuers) == 1:
            both = parts[0]._replace(issuer=issuers[0].issuer)
            choices[parts[0]] = choices[issuers[0]] = [both]
        else:
            # A lone one may be any of those that the other detail tells apart.
            choices |= {key: issuers for key in parts if len(issuers) > 1}
            choices |= {key: parts for key in issuers if len(parts) > 1}
        things = {*whole}
        things |= {found[0] if len(found) == 1 else key for key, found in choices.items()}
        choices |= {key: list(things) for key in variants if not key.part and not key.issuer}
        for thing, key in stated.items():
            if len(choices.get(key, ())) > 1:
                self._doubt(thing, sorted(choices[key]), stated)
        return {
            thing: choices[key][0] if len(choices.get(key, ())) == 1 else key
            for thing, key in stated.items()
        }

    def _doubt(self, thing: Thing, choices: list[Key], stated: dict[Thing, Key]) -> None:
        lack = "part" if len({key.part for key in choices}) > 1 and not thing.part else "owner"
        named = []
        for key in choices[:5]:
            where = sorted(self._mentions[t] for t, own in stated.items() if own == key)[:1]
            name = key.part if lack == "part" else key.issuer
            named.append(f"{name or key.issuer or key.part!r} {self._places(*where) * len(where)}")
        message = f"{thing.number!r} has no {lack} here, and may be that of {' or '.join(named)}"
        self.unsure.append(
            (f"Occupancy.{lack}_unknown", f"{message}; it is kept apart from them", thing)
        )


def item_of(key: Key) -> Item:
    names = [key.number or key.local, key.part, key.issuer]
    while not names[-1]:
        names.pop()
    iri = vocabulary.fact("individual" if key.individual else "type", *names)
    item = Item(iri, key.individual, key.part, key.issuer)
    item.number = key.number
    return item


def name(item: Item, own: Iterable[Thing], owners: list[str]) -> None:
    """Give it an id and an owner. `own` are the mentions of its own number."""
    things = sorted(own)
    ids = {thing.id for thing in things}
    item.id = item.number if item.number in ids else min(ids)
    item.owner = item.issuer or (owners[-1] if owners else "")
    item.node = min(things, key=lambda thing: thing.owner != item.owner).iri
    item.aliases.discard(item.id)


def _plain(number: str) -> str:
    parts = re.findall(r"[^\W\d_]+|\d+", number.casefold())
    return " ".join(part.lstrip("0") for part in parts) or number


def similar(items: Iterable[Item]) -> Iterator[Doubt]:
    """Numbers that differ only in case, punctuation or leading zeros, as spreadsheets make them."""
    alike: dict[str, list[Item]] = defaultdict(list)
    for item in items:
        if item.individual and item.number:
            alike[_plain(item.number)].append(item)
    for group in alike.values():
        if len(group) == 1:
            continue
        near = [
            item
            for item in group
            if any(
                other.number != item.number
                and (not item.part or _plain(other.part) in ("", _plain(item.part)))
                for other in group
            )
        ]
        if near:
            message = f"{listed(item.number for item in near)} are written almost alike, and are"
            message += " taken as different things; if they are one, a table of aliases joins them"
            affects = [inner for item in near for inner in item.within()]
            yield Doubt("Individual.similar_ids", message, near[-1].places[0], near, affects)
        yield from _similar_details(group)


def _similar_details(group: list[Item]) -> Iterator[Doubt]:
    """One number under parts, or issuers, that are written almost alike."""
    alike: dict[tuple[str, str, str], list[Item]] = defaultdict(list)
    for item in group:
        alike[item.number, _plain(item.part), _plain(item.issuer)].append(item)
    for near in alike.values():
        if len(near) > 1:
            parts = [item.part for item in near]
            names = parts if len(set(parts)) > 1 else [item.issuer for item in near]
            message = f"{near[0].number!r} is under {listed(names)}, which are written almost"
            message += " alike; it is taken as different things until they are written the same"
            affects = [inner for item in near for inner in item.within()]
            yield Doubt("Individual.similar_ids", message, near[-1].places[0], near, affects)
