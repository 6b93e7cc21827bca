"""Which slots are for engines."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from steplift.resolution.doubts import Doubt, listed
from steplift.resolution.fleet.model import Item, Slot

_LETTERS = r"[^\W\d_]+"
_ENGINE = re.compile(r"\b(?:[lr]h?)?(?:eng|engine|engines|powerplant|power plant|motor)\b")
# What is left of a name that only says where: 1, Pos 2, No. 3, LH, outer left.
_POSITION = re.compile(
    r"\b(?:pos|position|no|nr|number|e|l|r|c|lh|rh|left|right|centre|center|port|starboard|stbd"
    r"|inner|outer|inboard|outboard|fwd|aft|front|rear|slot)\b"
)


def _words(slot: Slot) -> str:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", " ".join([slot.id, *sorted(slot.names)]))
    return " ".join(re.findall(_LETTERS, text)).lower()


def has_word(slot: Slot, phrases: Iterable[str]) -> bool:
    """Whether a slot's id or name has one of these words or phrases, in any case."""
    said = f" {_words(slot)} "
    return any(f" {' '.join(re.findall(_LETTERS, one.lower()))} " in said for one in phrases)


def _is_position(slot: Slot) -> bool:
    numbers = re.findall(r"\d+", slot.id)
    low = all(re.fullmatch("0?[1-8]", number) for number in numbers)
    return bool(slot.id) and low and not _POSITION.sub("", _words(slot)).strip()


def mark_engines(slots: list[Slot]) -> Iterator[Doubt]:
    """Those named so. On an outermost asset with none, those whose names only give a position."""
    on: dict[Item, list[Slot]] = defaultdict(list)
    for slot in slots:
        slot.for_engine = bool(_ENGINE.search(_words(slot)))
        if slot.asset:
            on[slot.asset].append(slot)
    assumed: dict[Item, list[Slot]] = {}
    for asset, own in on.items():
        if asset.held and not asset.stays and not any(slot.for_engine for slot in own):
            bare = [slot for slot in own if _is_position(slot)]
            if len(bare) > 1:
                assumed[asset] = bare
                for slot in bare:
                    slot.for_engine = True
    if assumed:
        (asset, bare), *others = assumed.items()
        message = f"{asset} has no slot named as an engine's, so {listed(s.id for s in bare)} are"
        message += " taken for engines'"
        message += f"; so too on {listed(a.id for a, _ in others)}" if others else ""
        place = asset.held[0].place
        yield Doubt(
            "Slot.engine_assumed",
            f"{message}; the parameter `engine` names others",
            place,
            list(assumed),
        )
