"""The kinds of table, and their fields."""

from functools import cache
from typing import NamedTuple

from steplift.tables.model import Kind, Measured

REQUIRED: dict[Kind, tuple[str, ...]] = {
    "stays": ("asset", "slot", "item", "start"),
    "events": ("asset", "slot", "item", "date", "action"),
    "changes": ("asset", "slot", "date"),
    "status": ("asset", "slot", "item", "date"),
    "flights": ("asset", "departure", "arrival"),
    "daily": ("asset", "date"),
    "periods": ("asset",),
    "totals": ("item", "date"),
    "overhauls": ("item", "date"),
    "limits": (),
    "aliases": ("id", "alias"),
}
"""The fields that each kind needs, in the order in which kinds are tried. See also `choices`."""

_REMOVAL = ("reason", "unscheduled")
OPTIONAL: dict[Kind, tuple[str, ...]] = {
    "stays": ("end", "kind", *_REMOVAL),
    "events": _REMOVAL,
    "changes": ("item_off", "item_on", "part_off", "part_on", *_REMOVAL),
    "status": (),
    "flights": ("id", "date"),
    "daily": (),
    "periods": ("month", "start", "end", "unit"),
    "totals": ("asset",),
    "overhauls": (),
    "limits": ("item",),
    "aliases": ("start", "end"),
}
"""The optional fields, apart from numbers. A flight's `date` completes or replaces its times."""

_COUNTERS = ("since_new", "asset")
_SIDED = ("since_new on", "since_new off", "asset on", "asset off")
_LIMITS = ("limit", "between_overhauls")
_ROLES: dict[Kind, tuple[str, ...]] = {
    "stays": (*_SIDED, *_LIMITS),
    "events": (*_COUNTERS, *_SIDED, *_LIMITS),
    "changes": ("asset", *_SIDED),
    "status": (*_COUNTERS, *_LIMITS),
    "flights": ("amount", "asset"),
    "daily": ("amount", "asset"),
    "periods": ("amount", "asset"),
    "totals": (*_COUNTERS, *_LIMITS),
    "overhauls": ("since_new", *_LIMITS),
    "limits": _LIMITS,
    "aliases": (),
}
"""The roles, each with its side, that a field of numbers may have in each kind of table."""

LOGS = ("flights", "daily", "periods")
NOUNS = {kind: str(kind) for kind in REQUIRED} | {"daily": "daily utilisation"}
SHARED = ("part", "owner", "asset_part")
TIMES = ("start", "end", "date", "departure", "arrival")


class Measures(NamedTuple):
    """The user's own measures, and slots with their own counters, from the top of steplift.toml."""

    names: tuple[str, ...] = ()
    own_counters: tuple[str, ...] = ()


BUILT_IN = Measures()


@cache
def measured(measures: Measures = BUILT_IN) -> dict[str, Measured]:
    """What each field of numbers holds. The user's measures come first, to match headers first."""
    found = {}
    for name in dict.fromkeys((*measures.names, "hours", "cycles")):
        found[name] = Measured(name, "amount")
        for word in ("APU", *measures.own_counters):
            field = "_".join((*word.lower().split(), name))
            found.setdefault(field, Measured(name, "amount", counter=word))
        for side, suffix in (("", ""), ("on", "_on"), ("off", "_off")):
            found[f"{name}_since_new{suffix}"] = Measured(name, "since_new", side)
            found[f"asset_{name}{suffix}"] = Measured(name, "asset", side)
        found[f"{name}_limit"] = Measured(name, "limit")
        found[f"{name}_between_overhauls"] = Measured(name, "between_overhauls")
    return found


@cache
def fields_of(kind: Kind, measures: Measures = BUILT_IN) -> tuple[str, ...]:
    """All the fields that a kind of table may have."""
    numbers = (
        field
        for field, what in measured(measures).items()
        if f"{what.role} {what.side}".strip() in _ROLES[kind]
    )
    return (*REQUIRED[kind], *OPTIONAL[kind], *numbers, *SHARED)


def all_fields(measures: Measures = BUILT_IN) -> list[str]:
    """The names of the fields of every kind of table."""
    return list(dict.fromkeys(field for kind in REQUIRED for field in fields_of(kind, measures)))


def choices(kind: Kind, measures: Measures) -> list[list[str]]:
    """Groups of fields of which a table needs at least one each. The usual field comes first."""

    def numbers(*roles: str) -> list[str]:
        every = measured(measures)
        own = [f for f in fields_of(kind, measures) if f in every and every[f].role in roles]
        return sorted(own, key=lambda field: every[field].measure in ("hours", "cycles"))

    if kind == "changes":
        return [["item_on", "item_off"]]
    if kind == "limits":
        return [["part", "item"], numbers(*_LIMITS)]
    if kind == "totals":
        return [numbers(*_COUNTERS)]
    return [numbers("amount")] if kind in ("daily", "periods") else []


_ACTIONS = {
    "install": "install installed installation inst fit fitted fitting fitment mount mounted on in",
    "remove": "remove removed removal rem uninstall uninstalled dismount dismounted off out",
}
_KINDS = {
    "realized": "realized realised actual real installed fitted removed",
    "planned": "planned plan scheduled forecast",
    "design": "design designed",
}
ACTIONS = {word: action for action, words in _ACTIONS.items() for word in words.split()}
STAY_KINDS = {word: kind for kind, words in _KINDS.items() for word in words.split()}
