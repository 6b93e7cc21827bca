"""Which slots are for engines."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from steplift.resolution.doubts import Doubt, listed
from steplift.resolution.fleet.model import Item, Slot

_LETTERS = re.compile(r"[^\W\d_]+")
_CAMEL_CASE = re.compile(r"(?<=[a-z])(?=[A-Z])")
_ENGINE = re.compile(r"\b(?:[lr]h?)?(?:eng|engine|engines|powerplant|power plant|motor)\b")
# What is left of a name that only says where: 1, Pos 2, No. 3, LH, outer left.
_POSITION = re.compile(
    r"\b(?:pos|position|no|nr|number|e|l|r|c|lh|rh|left|right|centre|center|port|starboard|stbd"
    r"|inner|outer|inboard|outboard|fwd|aft|front|rear|slot)\b"
)


def _words(slot: Slot) -> str:
    """The words of a slot's id and names, in lower case, with camel case split."""
    text = _CAMEL_CASE.sub(" ", " ".join([slot.id, *slot.names]))
    return " ".join(_LETTERS.findall(text)).lower()


def has_word(slot: Slot, phrases: Iterable[str]) -> bool:
    """Whether a slot's id or name has one of these words or phrases, in any case."""
    said = f" {_words(slot)} "
    return any(f" {' '.join(_LETTERS.findall(one.lower()))} " in said for one in phrases)


def _is_position(slot: Slot) -> bool:
    """Whether a slot is named only by a position, such as 'left' or a number from 1 to 8."""
    numbers = re.findall(r"\d+", slot.id)
    low = all(re.fullmatch("0?[1-8]", number) for number in numbers)
    return bool(slot.id) and low and not _POSITION.sub("", _words(slot)).strip()


class Engines(NamedTuple):
    slots: set[Slot]
    doubts: list[Doubt]


def find_engines(slots: list[Slot]) -> Engines:
    """The slots named as engines. If an outermost asset has none, those named as positions."""
    named = {slot for slot in slots if _ENGINE.search(_words(slot))}
    on: dict[Item, list[Slot]] = defaultdict(list)
    for slot in slots:
        if slot.asset:
            on[slot.asset].append(slot)
    assumed: dict[Item, list[Slot]] = {}
    for asset, own in on.items():
        if asset.held and not asset.stays and named.isdisjoint(own):
            bare = [slot for slot in own if _is_position(slot)]
            if len(bare) > 1:
                assumed[asset] = bare
    return Engines(named.union(*assumed.values()), [_doubt(assumed)] if assumed else [])


def _doubt(assumed: dict[Item, list[Slot]]) -> Doubt:
    """The doubt that these slots were assumed to be for engines, though not named so."""
    (asset, bare), *others = assumed.items()
    also = f", and likewise on {listed(a.id for a, _ in others)}" if others else ""
    message = (
        f"no slot of {asset} is named as an engine position, so {listed(s.id for s in bare)} are"
        f" taken for engines' slots{also}. To choose other slots, set the parameter `engine`"
    )
    return Doubt("Slot.engine_assumed", message, asset.held[0].place, list(assumed))
