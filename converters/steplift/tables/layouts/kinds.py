"""Choosing the kind of a table from its headers, without mistaking one kind for another."""

from steplift.tables.layouts.fields import ACTIONS, NOUNS, REQUIRED, SHARED, fields_of
from steplift.tables.layouts.headers import is_usual, key, known, listed
from steplift.tables.layouts.matching import COMPONENT, HeaderRow, Match
from steplift.tables.layouts.settings import Entry
from steplift.tables.model import Kind

_Field = tuple[Kind, str]
_SLOT: _Field = ("stays", "slot")
ITEM: _Field = ("stays", "item")
_FITTING: tuple[_Field, ...] = (
    *(("stays", "start"), ("stays", "end"), ("events", "action")),
    *(("changes", "item_on"), ("changes", "item_off")),
)
_FLYING: tuple[_Field, ...] = (("daily", "date"), ("daily", "hours"), ("flights", "arrival"))
_FOREIGN: dict[Kind, tuple[_Field, ...]] = {
    "changes": (ITEM, ("events", "action")),
    "status": (*_FITTING, ("daily", "hours"), ("daily", "cycles")),
    "flights": (_SLOT,),
    "daily": (_SLOT,),
    "periods": (_SLOT, ITEM),
    "totals": _FITTING,
    "overhauls": _FITTING,
    "limits": (*_FITTING, ("stays", "asset")),
    "aliases": (_SLOT, ITEM, *_FITTING, *_FLYING),
}
"""The fields that rule a kind out. A table that has one is another kind with a mistyped header."""

_COMMON = {"asset", "slot", "item", "date", "start", "end", "id", *SHARED}
"""Fields that so many kinds have that naming them in the settings does not choose a kind."""


def matches(heads: HeaderRow, entry: Entry) -> list[Match]:
    """A match for each kind that the settings leave possible."""
    return [Match(heads, kind, entry) for kind in possible(entry)]


def possible(entry: Entry) -> list[Kind]:
    """The kinds of table that have all the fields that the settings name."""
    stated = entry.options.get("type", "events" if "actions" in entry.options else None)
    kinds = [
        kind
        for kind in REQUIRED
        if stated in (kind, None) and entry.fields.keys() <= set(fields_of(kind, entry.measures))
    ]
    if not kinds:
        named = ", ".join(f"`{field}`" for field in entry.fields)
        what = f"table of {stated}" if stated else "kind of table"
        raise entry.error(next(reversed(entry.fields)), f"no {what} has all of {named}")
    return kinds


def chosen(candidates: list[Match]) -> Match | None:
    """The first kind that fits. Settings that point to a kind overrule any objection to it."""
    whole = [match for match in candidates if not match.missing()]
    if fitting := next((match for match in whole if not objection(match)), None):
        return fitting
    if whole and (len(candidates) == 1 or whole[0].entry.fields.keys() - _COMMON):
        return next((match for match in whole if match.kind == "totals"), whole[0])
    return None


def objection(match: Match) -> str | None:
    """Why a table that has all the fields of a kind may yet not be one."""
    kind, heads = match.kind, match.heads
    foreign = _FOREIGN.get(kind, ()) + (_FITTING if kind == "daily" and match.beside(*ITEM) else ())
    for field in foreign:
        if name := match.beside(*field):
            return f"column {name!r} does not belong in a table of {NOUNS[kind]}"
    if kind != "events" and not match.has("end") and not match.has("item_off"):
        for n in match.unused():
            is_action = heads.keys[n] in known("events", "action") or kind == "status"
            if is_action and "remove" in map(ACTIONS.get, heads.words(n)):
                return f"column {heads.names[n]!r} has removals, as in a table of events"
    return _own_objection(match)


def _own_objection(match: Match) -> str | None:
    """A reason, special to the matched kind, why the table may not be of that kind, or None."""
    kind, heads = match.kind, match.heads
    if kind == "daily" and (name := match.beside(*ITEM)):
        doubled = _one_to_many(match, "asset", heads.named(name)[0])
        return f"an asset has several {name!r}, so its hours could count twice" if doubled else None
    if kind == "totals" and is_usual(guessed(match, "item"), "stays", "asset"):
        names = (heads.names[n] for n in match.unused() if COMPONENT.search(heads.keys[n]))
        return next((f"the totals may be those of {name!r}" for name in names), None)
    if kind == "overhauls" and key(guessed(match, "date")) not in listed("overhauls.date"):
        return "no header says what happened on the date"
    if kind == "aliases" and key(guessed(match, "alias")) not in ("", "alias"):
        return _against_registrations(match)
    return None


def guessed(match: Match, field: str) -> str:
    """The header that was matched to a field. Empty if there is none, or the settings named it."""
    given = field in match.entry.fields or field not in match.columns
    return "" if given else match.heads.names[match.columns[field]]


def _against_registrations(match: Match) -> str | None:
    """Why a table with a registration beside another number may not be a list of aliases."""
    name, column = guessed(match, "id"), match.columns["alias"]
    if is_usual(name, *ITEM):
        return f"{name!r} may be the aircraft's own number, or that of an item on it"
    if match.has("start") or not name:
        return None
    rows = set(zip(*match.heads.grid.columns, strict=True))
    aliases = [row[column] for row in rows if row[column] != ""]
    if len(aliases) > len(set(aliases)):
        return "registrations repeat and have no dates, unlike in a table of aliases"
    if key(name) in ("aircraft", "ac") and _one_to_many(match, "id", column):
        return f"{name!r} has several registrations and no dates, so it may be a type"
    return None


def _one_to_many(match: Match, field: str, column: int) -> bool:
    """Whether some value of the field appears with several values of the column."""
    if field not in match.columns:
        return False
    columns, first = match.heads.grid.columns, match.heads.row + 1
    pairs = set(zip(columns[match.columns[field]][first:], columns[column][first:], strict=True))
    pairs = {pair for pair in pairs if "" not in pair}
    return len(pairs) > len({one for one, _ in pairs})
