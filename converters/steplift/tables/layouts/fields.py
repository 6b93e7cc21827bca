"""The six kinds of table, and their fields."""

from steplift.tables.model import Kind

REQUIRED: dict[Kind, tuple[str, ...]] = {
    "stays": ("asset", "slot", "item", "start"),
    "events": ("asset", "slot", "item", "date", "action"),
    "flights": ("asset", "departure", "arrival"),
    "daily": ("asset", "date", "hours"),
    "totals": ("item", "date"),
    "aliases": ("id", "alias"),
}
"""In the order in which the kinds are tried."""

OPTIONAL: dict[Kind, tuple[str, ...]] = {
    "stays": ("end", "kind"),
    "events": (),
    "flights": ("id", "date"),
    "daily": ("cycles",),
    "totals": ("hours_since_new", "cycles_since_new"),
    "aliases": ("start", "end"),
}
"""A flight's `date` serves only to complete its times of day."""

NOUNS = {kind: str(kind) for kind in REQUIRED} | {"daily": "daily utilisation"}
SHARED = ("part", "owner", "asset_part")
FIELDS = {kind: (*REQUIRED[kind], *OPTIONAL[kind], *SHARED) for kind in REQUIRED}
ALL_FIELDS = tuple(dict.fromkeys(field for fields in FIELDS.values() for field in fields))
TIMES = ("start", "end", "date", "departure", "arrival")
NUMBERS = ("hours", "cycles", "hours_since_new", "cycles_since_new")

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
