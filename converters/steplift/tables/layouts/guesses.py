"""Guessing the fields of a table whose headers are unknown, from its cells and its headers' words.

A guess is only ever printed for the user to check. The order of the columns plays no part.
"""

import re
from datetime import date
from functools import cache
from typing import NamedTuple

from steplift.tables.files.grid import text_of
from steplift.tables.layouts.fields import ACTIONS, TIMES, measured
from steplift.tables.layouts.headers import listed, spaced
from steplift.tables.layouts.kinds import matches, objection
from steplift.tables.layouts.matching import HeaderRow, Match
from steplift.tables.layouts.settings import Entry
from steplift.tables.values.months import month_of
from steplift.tables.values.spellings import spelt

_WANTED = {"stays": ["end"], "changes": ["item_off", "item_on"]}
"""Optional fields without which the history would be wrong."""


class Guess(NamedTuple):
    match: Match
    """What the headers and the settings say for sure."""
    columns: dict[str, int]
    """The guessed column of each other field."""

    def missing(self) -> list[str]:
        """The required fields that still have no column after the guess."""
        return [field for field in self.match.missing() if field not in self.columns]


def best_guess(heads: HeaderRow, entry: Entry) -> Guess:
    """The kind that accounts for the most columns and lacks the fewest fields."""
    types = [type_of(heads, n) for n in range(len(heads.names))]

    def merit(guess: Guess) -> float:
        match = guess.match
        found = len(match.columns) + len(match.clocks) + len(match.templates) + bool(match.months)
        if not found and not guess.columns:
            return -9 if match.kind == "stays" else -10
        # Serial numbers both off and on are the surest sign of a change log.
        found += match.has("item_off") and match.has("item_on")
        against = len(guess.missing()) / 5 + bool(match.missing() and objection(match))
        return found + 0.9 * len(guess.columns) - against + (match.kind == "stays") / 4.5

    return max((_guess(match, types) for match in matches(heads, entry)), key=merit)


def type_of(heads: HeaderRow, column: int) -> str:
    """``date``, ``month``, ``number``, ``text`` or ``empty``, by most of the first cells."""

    def of_cell(cell: object) -> str:
        if isinstance(cell, date) or spelt(text := text_of(cell)):
            return "date"
        if re.fullmatch(r"[\d.,: ]+", text):
            return "number"
        return "month" if month_of(text) else "text"

    types = list(map(of_cell, heads.sample(column)))
    return max(sorted(set(types)), key=types.count, default="empty")


def _guess(match: Match, types: list[str]) -> Guess:
    """Guess a column for each field that a match lacks. `types` has each column's `type_of`."""
    heads = match.heads
    wanted = [*match.missing(), *(f for f in _WANTED.get(match.kind, ()) if not match.has(f))]
    rivals = {other for _, _, other, _ in match.rivals}
    free = [n for n in match.unused() if heads.names[n] and n not in rivals]
    scores = [
        (-score, wanted.index(field), heads.names[n], field, n)
        for field in wanted
        for n in free
        if (score := _score(field, match, n, types[n]))
    ]
    columns: dict[str, int] = {}
    for *_, field, n in sorted(scores):
        if field not in columns and n not in columns.values():
            columns[field] = n
    dated = [n for n in free if types[n] == "date" and n not in columns.values()]
    times = [field for field in dict.fromkeys(wanted) if field in TIMES and field not in columns]
    return Guess(match, columns | _by_earliest(times, dated, heads))


def _by_earliest(times: list[str], dated: list[int], heads: HeaderRow) -> dict[str, int]:
    """Give the time fields these date columns, earliest first, unless a column is left over."""
    if len(dated) != len(times) and not (len(dated) == 1 and times[1:] == ["end"]):
        return {}
    return dict(zip(times, sorted(dated, key=lambda n: _earliest(heads, n)), strict=False))


def _score(field: str, match: Match, column: int, type_: str) -> float:
    """How well a column suits a field; 0 if it does not."""
    heads = match.heads
    if field in TIMES:
        suitable = ["date", *["empty"] * (field == "end")]
    elif field in measured(match.entry.measures):
        suitable = ["number"]
    else:
        suitable = ["month", "date"] if field == "month" else ["text", "number", "empty"]
    if type_ not in suitable or (type_ == "empty" and field not in ("end", "item_off")):
        return 0
    words = _words(heads.names[column])
    stem, _, side = field.rpartition("_")
    if side in ("on", "off"):
        is_sided = not set(words).isdisjoint(listed(side))
        return 2 * is_sided * (1 + _hint(stem, words)) * (not _hint("part", words))
    if field == "action" and not heads.words(column).isdisjoint(ACTIONS):
        return 3
    return _hint(field, words)


def _hint(field: str, words: list[str]) -> float:
    """How strongly a header's words suggest a field. Words listed early weigh a little more."""
    hints = listed(field, "~") or [field.lower()]
    return sum(1 - hints.index(word) / 100 for word in set(words) if word in hints)


@cache
def _words(header: str) -> list[str]:
    """The words of a header, in lower case, with camel case split."""
    return re.findall(r"[^\W\d_]+", spaced(header))


def _earliest(heads: HeaderRow, column: int) -> tuple[int, ...]:
    """The earliest date in a sample of a column, as (year, month, day), or () if it has none."""
    dates = (spelt(text_of(cell)) for cell in heads.sample(column))
    return min(((one.year, one.month, one.day) for one in dates if one), default=())
