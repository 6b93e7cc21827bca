"""Errors and warnings about columns that could change the answer if they were read otherwise."""

import re
from datetime import date

from steplift.tables.files.grid import text_of
from steplift.tables.layouts.fields import LOGS, NOUNS, TIMES, fields_of, measured
from steplift.tables.layouts.headers import is_remark, is_usual, known, listed, spaced
from steplift.tables.layouts.kinds import ITEM, guessed
from steplift.tables.layouts.matching import Match
from steplift.tables.values.faults import Faults
from steplift.tables.values.spellings import spelt

_WHERE = "under [[table]] in steplift.toml"
_SECOND = "and give each entry for this table a `name`"
_ENDING = re.compile(
    r"remov|rmv|uninst|deinst|dismount|unfit|until|withdr|ausbau|ausgebaut|d[eé]pose|finish|stop"
    r"|(?<![a-z])(?:rem|off|out|to|till|end|ended|ende|bis|fin|thru|through)(?![a-z])"
)
_LIMIT = re.compile(
    r"life ?limit|overhaul ?interval|\b(?:tbo|llp? limit)\b|^(?:limit|life)\b"
    r"|\b(?:retire\w*|scrap|discard|safe|approved|max\w*|ultimate|service) life\b"
)
_COUNTER = re.compile(r"\b(?:hours|hrs|cycles|cyc|landings|ldgs|tsn|csn|meter|counter)\b")
_NO_COUNTER = re.compile(r"remain|left|used|flown|overhaul|\b(?:man|labou?r|limit|life|next|due)\b")
_NO_LIMIT = re.compile(r"remain|left|used|percent|%|date")


def check(match: Match, faults: Faults) -> None:
    """Raise or warn where a column is ambiguous, or is unused but could change the answer."""
    heads, options = match.heads, match.entry.options
    for field, column, other, alike in match.rivals:
        taken, left = heads.names[column], heads.names[other]
        cause = f"both {taken!r} and {left!r} could be the {field}"
        fix = f'set {field} = "{left}" {_WHERE}'
        if taken == left:
            raise faults.error(f"two columns are headed {taken!r}; rename one", heads.row)
        if alike:
            raise faults.error(f'{cause}; {fix}, or {field} = "{taken}"', heads.row)
        faults.warn(f"{cause}, and {taken!r} is taken; to use the other, {fix}", heads.row)
    if match.kind in ("stays", "aliases") and not match.has("end"):
        _check_ends(match, faults)
    minutes = [n for n in match.unused() if heads.keys[n] in ("minutes", "mins", "min")]
    if minutes and (hours := guessed(match, "hours")):
        name = heads.names[minutes[0]]
        fix = f'set hours = {{ text = "{{{hours}}}h {{{name}}}m" }}, or else hours = "{hours}"'
        cause = f"column {name!r} may belong to {hours!r}; {fix}, {_WHERE}"
        raise faults.error(cause, heads.row)
    if options.get("complete") and match.kind not in LOGS:
        cause = f"`complete` is for flights, days or periods, and this table has {match.kind}"
        raise match.entry.error("complete", f"{cause}; narrow `files` or `sheet`")
    _check_units(match, faults)
    if match.has("slot") and "asset" in match.columns and "name" not in options:
        _check_holders(match, faults)
    if "name" not in options:
        _check_unused_figures(match, faults)
    if "type" not in options and match.kind == "status":
        _check_status(match, faults)
    if "type" not in options and (idle := _second_kind(match)):
        cause = f"read as a table of {NOUNS[match.kind]}, so column {idle!r} counts for nothing"
        fix = f'set type = "daily" or "totals" {_WHERE}'
        faults.warn(f"{cause}; to choose, {fix}", heads.row)


def _second_kind(match: Match) -> str | None:
    """The header of an unused column of daily hours in a table of totals, or the reverse."""
    if match.kind == "totals" and match.beside("daily", "asset"):
        return match.beside("daily", "hours")
    if match.kind == "daily" and match.beside(*ITEM):
        return match.beside("totals", "hours_since_new")
    return None


def _check_ends(match: Match, faults: Faults) -> None:
    """Raise or warn if a table has no end field, but an unused column may hold the ends."""
    heads = match.heads
    for n in match.unused():
        name, sample = heads.names[n], heads.sample(n)
        dated = any(isinstance(cell, date) or spelt(text_of(cell)) for cell in sample)
        ending = bool(sample and _ENDING.search(spaced(name)))
        fix = f'set end = "{name}" {_WHERE}, or end = {{ text = "" }} if not'
        if dated and ending:
            raise faults.error(f"column {name!r} looks like the end; if it is, {fix}", heads.row)
        if dated or ending:
            cause = f"no header is recognised as the end, so all {match.kind} are open"
            faults.warn(f"{cause}; if {name!r} is the end, {fix}", heads.row)
        elif match.kind == "stays" and "removed" in heads.words(n):
            cause = f"column {name!r} says 'removed', but no header is recognised as the end"
            faults.warn(f"{cause}, so all stays are open; add a Removed date column", heads.row)


def _check_unused_figures(match: Match, faults: Faults) -> None:
    """Warn of counters, limits and overhauls that no field takes."""
    heads, measures = match.heads, match.entry.measures
    every = measured(measures)
    given = {every[field][:2] for field in match.entry.fields if field in every}
    counters: dict[str, str] = {}
    for n in (n for n in match.unused() if heads.sample(n)):
        name, its = heads.names[n], heads.keys[n]
        field = next((f for f in every if its in known(match.kind, f, measures)), None)
        if field and every[field].role in ("since_new", "asset"):
            if every[field][:2] not in given and not match.has(field):
                counters[field] = name
        elif _looks_like_limit(match, n) and "limit" not in {role for _, role in given}:
            fix = f'set cycles_limit = "{name}", hours_between_overhauls or the like, {_WHERE}'
            faults.warn(f"column {name!r} may be a limit, but is not used; {fix}", heads.row)
        elif _looks_like_counter(match, n) and not given:
            field = "cycles" if re.search("cyc|csn|l(an)?d", its) else "hours"
            fix = f'For the item\'s counter when fitted, set {field}_since_new_on = "{name}"'
            fix += f" {_WHERE}; for the asset's, set asset_{field}_on"
            faults.warn(f"column {name!r} may be a counter, but is not used. {fix}", heads.row)
        elif its in listed("overhauls.date") and match.kind != "overhauls":
            fix = f'add a [[table]] with type = "overhauls" to steplift.toml, {_SECOND}'
            faults.warn(f"column {name!r} is not used; to use it, {fix}", heads.row)
    if counters and match.kind not in (*LOGS, "aliases"):
        faults.warn(_unused_counters(match, counters), heads.row)


def _looks_like_limit(match: Match, column: int) -> bool:
    """Whether a column has numbers, under a header that suggests a life limit or an interval."""
    words = spaced(match.heads.names[column])
    is_likely = _LIMIT.search(words) or (match.kind == "limits" and _COUNTER.search(words))
    return bool(is_likely) and _has_numbers(match, column) and not _NO_LIMIT.search(words)


def _looks_like_counter(match: Match, column: int) -> bool:
    """Whether a table of installations has numbers under a header such as Hours at fit."""
    words = spaced(match.heads.names[column])
    is_likely = match.kind in ("stays", "events", "changes") and _COUNTER.search(words)
    return bool(is_likely) and _has_numbers(match, column) and not _NO_COUNTER.search(words)


def _has_numbers(match: Match, column: int) -> bool:
    """Whether one of a column's first cells starts with a digit."""
    return any(text_of(cell)[:1].isdigit() for cell in match.heads.sample(column))


def _check_holders(match: Match, faults: Faults) -> None:
    """Warn of an unused column that may say which engine or the like each item is installed in."""
    heads, asset = match.heads, match.columns["asset"]
    rivals = {other for _, _, other, _ in match.rivals}
    unused = [n for n in match.unused() if n not in rivals and heads.sample(n)]
    if "asset" in match.entry.fields or not unused:
        return
    own = (n for field, n in match.columns.items() if field in ("item", "item_on", "item_off"))
    serials = {word for n in own for word in heads.words(n) if not word.isdigit()} - {""}
    for n in unused:
        sample = {text_of(cell).lower() for cell in heads.sample(n)}
        is_named = heads.keys[n] in known(match.kind, "asset", match.entry.measures)
        if (is_named or not serials.isdisjoint(sample)) and not sample <= heads.words(asset):
            name, taken = heads.names[n], heads.names[asset]
            cause = f"column {name!r} is not used, so each item is placed directly in its {taken!r}"
            fix = f'If {name!r} says what the item is installed in, set asset = "{name}" {_WHERE}'
            faults.warn(f'{cause}. {fix}; if not, set asset = "{taken}"', heads.row)


def _unused_counters(match: Match, counters: dict[str, str]) -> str:
    """The message that some columns of counters are not used, and how to have them used."""
    names = ", ".join(map(repr, counters.values()))
    cause = f"the counters under {names} are not used"
    if all(f"{field}_on" in fields_of(match.kind, match.entry.measures) for field in counters):
        lines = " and ".join(f'{field}_on = "{name}"' for field, name in counters.items())
        return (
            f"{cause}, since the header does not say when they were read. If that was at the"
            f" installation, set {lines} {_WHERE}; if at the removal, write _off for _on"
        )
    return f"{cause}; they need a column for the date, and one for the thing that they belong to"


def _check_units(match: Match, faults: Faults) -> None:
    """Raise for an unknown unit under a header of hours, and warn of one under times."""
    heads, options = match.heads, match.entry.options
    hours = [field for field, what in match.numbers().items() if what.measure == "hours"]
    for field, n in (*match.columns.items(), *match.clocks.items()) if heads.units else ():
        unit = heads.units[n].strip("()[]-– ")
        if unit and not is_remark(unit) and unit.lower() not in ("date", "time", "iso 8601"):
            if field in hours and f"{field} unit" not in options:
                cause = f"column {heads.names[n]!r} is in {unit!r}"
                raise faults.error(f"{cause}; give it in hours, minutes or seconds", heads.row)
            if field in TIMES and "zone" not in options:
                cause = f"{unit!r} under {heads.names[n]!r} is ignored, and times are read as UTC"
                faults.warn(f"{cause}; for another time zone, set `zone` {_WHERE}", heads.row)


def _check_status(match: Match, faults: Faults) -> None:
    """Warn that a status table may be a log of events whose action column is not recognised."""
    heads = match.heads
    others = [heads.names[n] for n in match.unused() if heads.sample(n)]
    if others and not match.numbers() and is_usual(guessed(match, "date"), "", "date"):
        cause = "each row is read as an item that was seen in a slot on that date"
        fix = f'set type = "status" {_WHERE} if that is right, or `action` if a column has actions'
        faults.warn(f"{cause}; {fix}", heads.row)
