"""The kinds of record and their fields. Their triples and packed form are derived from these."""

from functools import cache
from types import NoneType
from typing import Any, NamedTuple, get_args

from steplift.records import products, use
from steplift.records.fitting import Replacement, Sighting
from steplift.records.model import (
    Activity,
    Alias,
    Description,
    Occupancy,
    Position,
    Remark,
    Totals,
)
from steplift.vocabulary import SL

USE: tuple[type, ...] = (
    *(use.Reading, use.Amount, use.CompleteLog, use.Limit, use.Overhaul, use.Removal),
    *(use.OwnCounter, use.SamePart),
)

FLEET: tuple[type, ...] = (
    *(Occupancy, Replacement, Sighting),
    *(Position, Description, Alias, Totals, Activity, Remark, *USE),
)
"""The kinds of record that a fleet's facts are resolved from, together with the flights."""

PRODUCTS: tuple[type, ...] = (
    products.Product,
    products.View,
    products.Usage,
    products.Reference,
    products.Anchor,
    products.Value,
    products.Caveat,
)

GROUPS: dict[str, tuple[type, ...]] = {"fleet": FLEET, "products": PRODUCTS}
"""Each group is resolved without the others. A kind is a NamedTuple that starts with its place."""

KINDS: dict[str, type] = {kind.__name__: kind for group in GROUPS.values() for kind in group}


class RecordField(NamedTuple):
    name: str
    type: Any
    """str, int, float, bool, Link, Moment or Thing."""
    optional: bool
    several: bool
    """True if the value is a sorted tuple of texts or links, with no repeats."""
    property: str


@cache
def fields(kind: type) -> tuple[RecordField, ...]:
    """The fields of a kind of record, except for its first field, `place`."""
    stem = SL if kind is Occupancy else f"{SL}{kind.__name__}."
    found = []
    for name, hint in list(kind.__annotations__.items())[1:]:
        members = get_args(hint) or (hint,)
        several = getattr(hint, "__origin__", None) is tuple
        found.append(RecordField(name, members[0], NoneType in members, several, stem + name))
    return tuple(found)
