"""Which kind of table a row of headers announces, without mistaking one kind for another."""

import re
from datetime import date

from steplift.tables.faults import Faults
from steplift.tables.fields import ACTIONS, FIELDS
from steplift.tables.grid import text_of
from steplift.tables.headers import is_usual
from steplift.tables.matching import Heads, Match
from steplift.tables.model import Kind
from steplift.tables.settings import Entry
from steplift.tables.spellings import spelt

_SLOT, _START, _END = ("stays", "slot"), ("stays", "start"), ("stays", "end")
_ACTION, _HOURS = ("events", "action"), ("daily", "hours")
_FOREIGN: dict[Kind, tuple[tuple[str, str], ...]] = {
    "flights": (_SLOT,),
    "daily": (_SLOT,),
    "totals": (_START, _END, _ACTION),
    "aliases": (
        _SLOT,
        _ACTION,
        _HOURS,
        ("stays", "item"),
        ("daily", "date"),
        ("flights", "arrival"),
    ),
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
    heads, kind, spare = match.heads, match.kind, match.spare()
    for n in spare:
        name = heads.names[n]
        if any(is_usual(name, *foreign) for foreign in _FOREIGN.get(kind, ())):
            return f"a table of {kind} has no column like {name!r}"
        if kind == "stays" and not match.has("end") and is_usual(name, *_ACTION):
            if "remove" in map(ACTIONS.get, heads.words(n)):
                return f"column {name!r} has removals, as in a table of events"
        elif kind == "daily" and is_usual(name, "stays", "item"):
            if _one_to_many(match, "asset", n):
                return f"an asset has several values of {name!r}, so its hours could count twice"
        elif kind == "totals" and "item" in match.columns and "item" not in match.entry.fields:
            vague = is_usual(heads.names[match.columns["item"]], "stays", "asset")
            if vague and _COMPONENT.search(heads.keys[n]):
                return f"the totals may be those of {name!r}"
    if kind == "aliases" and not match.has("start") and "alias" in match.columns:
        by_type = "id" in match.columns and heads.keys[match.columns["id"]] in ("aircraft", "ac")
        if by_type and _one_to_many(match, "id", match.columns["alias"]):
            return "an aircraft has several registrations and no dates, so it may be a type"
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
    for field, column in match.clocks.items():
        if match.kind != "flights" and not match.has(field):
            raise faults.error(f"column {heads.names[column]!r} has times with no dates", heads.row)
    if match.kind in ("stays", "aliases") and not match.has("end"):
        _check_ends(match, faults)


def _check_ends(match: Match, faults: Faults) -> None:
    heads = match.heads
    for n in match.spare():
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
