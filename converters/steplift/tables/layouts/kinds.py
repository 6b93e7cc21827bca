"""Which kind of table a row of headers announces, without mistaking one kind for another."""

import re
from datetime import date

from steplift.tables.files.grid import text_of
from steplift.tables.layouts.fields import ACTIONS, FIELDS, NOUNS
from steplift.tables.layouts.headers import is_usual, key, known
from steplift.tables.layouts.matching import Heads, Match
from steplift.tables.layouts.settings import Entry
from steplift.tables.model import Kind
from steplift.tables.values.faults import Faults
from steplift.tables.values.spellings import spelt

_Field = tuple[Kind, str]
_SLOT: _Field = ("stays", "slot")
_ITEM: _Field = ("stays", "item")
_FITTING: tuple[_Field, ...] = (("stays", "start"), ("stays", "end"), ("events", "action"))
_FLYING: tuple[_Field, ...] = (("daily", "date"), ("daily", "hours"), ("flights", "arrival"))
_FOREIGN: dict[Kind, tuple[_Field, ...]] = {
    "flights": (_SLOT,),
    "daily": (_SLOT,),
    "totals": _FITTING,
    "aliases": (_SLOT, _ITEM, *_FITTING, *_FLYING),
}
"""The fields of other kinds that rule a kind out: such a table is one of those with a slip."""

_ENDING = re.compile(
    r"remov|rmv|uninst|deinst|dismount|unfit|until|withdr|ausbau|ausgebaut|d[eé]pose|finish|stop"
    r"|(?<![a-z])(?:rem|off|out|to|till|end|ended|ende|bis|fin|thru|through)(?![a-z])"
)
_COMPONENT = re.compile("eng|serial|esn|apu|module|component|unit|pos")


def matches(heads: Heads, entry: Entry) -> list[Match]:
    """A match for each kind that the settings leave possible."""
    return [Match(heads, kind, entry) for kind in possible(entry)]


def possible(entry: Entry) -> list[Kind]:
    kinds = [
        kind
        for kind, fields in FIELDS.items()
        if entry.options.get("type", kind) == kind and entry.fields.keys() <= set(fields)
    ]
    if not kinds:
        listed = ", ".join(f"`{field}`" for field in entry.fields)
        what = f"table of {entry.options['type']}" if "type" in entry.options else "kind of table"
        raise entry.error(next(reversed(entry.fields)), f"no {what} has all of {listed}")
    return kinds


def chosen(candidates: list[Match]) -> Match | None:
    whole = [match for match in candidates if not match.missing()]
    if len(candidates) == 1:
        return whole[0] if whole else None
    return next((match for match in whole if not objection(match)), None)


def objection(match: Match) -> str | None:
    """Why a table that has all the fields of a kind may yet not be one."""
    kind, heads = match.kind, match.heads
    foreign = _FOREIGN.get(kind, ()) + (
        _FITTING if kind == "daily" and match.beside(*_ITEM) else ()
    )
    for field in foreign:
        if name := match.beside(*field):
            return f"column {name!r} has no place in a table of {NOUNS[kind]}"
    if kind != "events" and not match.has("end"):
        for n in match.unused():
            is_action = heads.keys[n] in known("events", "action")
            if is_action and "remove" in map(ACTIONS.get, heads.words(n)):
                return f"column {heads.names[n]!r} has removals, as in a table of events"
    if kind == "daily" and (name := match.beside(*_ITEM)):
        doubled = _one_to_many(match, "asset", heads.named(name)[0])
        return f"an asset has several {name!r}, so its hours could count twice" if doubled else None
    if kind == "totals" and is_usual(_guessed(match, "item"), "stays", "asset"):
        names = (heads.names[n] for n in match.unused() if _COMPONENT.search(heads.keys[n]))
        return next((f"the totals may be those of {name!r}" for name in names), None)
    if kind == "aliases" and key(_guessed(match, "alias")) not in ("", "alias"):
        return _against_registrations(match)
    return None


def _guessed(match: Match, field: str) -> str:
    """The field's header, unless the settings gave it."""
    given = field in match.entry.fields or field not in match.columns
    return "" if given else match.heads.names[match.columns[field]]


def _against_registrations(match: Match) -> str | None:
    """Many tables have a registration beside another number, and few of them list aliases."""
    name, column = _guessed(match, "id"), match.columns["alias"]
    if is_usual(name, *_ITEM):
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
    if field not in match.columns:
        return False
    columns, first = match.heads.grid.columns, match.heads.row + 1
    pairs = set(zip(columns[match.columns[field]][first:], columns[column][first:], strict=True))
    pairs = {pair for pair in pairs if "" not in pair}
    return len(pairs) > len({one for one, _ in pairs})


def check(match: Match, faults: Faults) -> None:
    """Refuse or warn of columns that could change the answer if they were read otherwise."""
    heads = match.heads
    for field, column, other, alike in match.rivals:
        taken, left = heads.names[column], heads.names[other]
        cause = f"both {taken!r} and {left!r} could be the {field}"
        fix = f'set {field} = "{left}" under [[table]] in steplift.toml'
        if taken == left:
            raise faults.error(f"two columns are headed {taken!r}; rename one", heads.row)
        if alike:
            raise faults.error(f'{cause}; {fix}, or {field} = "{taken}"', heads.row)
        faults.warn(f"{cause}, and {taken!r} is taken; for the other, {fix}", heads.row)
    if match.kind in ("stays", "aliases") and not match.has("end"):
        _check_ends(match, faults)
    minutes = [n for n in match.unused() if heads.keys[n] in ("minutes", "mins", "min")]
    if minutes and (hours := _guessed(match, "hours")):
        name = heads.names[minutes[0]]
        fix = f'set hours = {{ text = "{{{hours}}}h {{{name}}}m" }}, or else hours = "{hours}"'
        cause = f"column {name!r} may belong to {hours!r}; {fix}, under [[table]] in steplift.toml"
        raise faults.error(cause, heads.row)
    if "type" not in match.entry.options and (idle := _second_kind(match)):
        cause = f"read as a table of {NOUNS[match.kind]}, so column {idle!r} counts for nothing"
        fix = 'set type = "daily" or "totals" under [[table]] in steplift.toml'
        faults.warn(f"{cause}; to choose, {fix}", heads.row)


def _second_kind(match: Match) -> str | None:
    """A log may give each day's hours together with an item's totals."""
    if match.kind == "totals" and match.beside("daily", "asset"):
        return match.beside("daily", "hours")
    if match.kind == "daily" and match.beside(*_ITEM):
        return match.beside("totals", "hours_since_new")
    return None


def _check_ends(match: Match, faults: Faults) -> None:
    heads = match.heads
    for n in match.unused():
        name, sample = heads.names[n], heads.sample(n)
        dated = any(isinstance(cell, date) or spelt(text_of(cell)) for cell in sample)
        words = re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower()
        ending = bool(sample and _ENDING.search(words))
        fix = (
            f'set end = "{name}" under [[table]] in steplift.toml, or end = {{ text = "" }} if not'
        )
        if dated and ending:
            raise faults.error(f"column {name!r} looks like the end; if it is, {fix}", heads.row)
        if dated or ending:
            cause = f"no column is known as the end, so all {match.kind} are open"
            faults.warn(f"{cause}; if {name!r} is the end, {fix}", heads.row)
        elif match.kind == "stays" and "removed" in heads.words(n):
            cause = f"column {name!r} says 'removed', but no column is known as the end"
            faults.warn(f"{cause}, so all stays are open", heads.row)
