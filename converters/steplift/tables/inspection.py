"""How each column of a table was understood, even if the table cannot be read."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from steplift.base.display import counted
from steplift.base.errors import StepliftError
from steplift.base.moments import DAY, Moment
from steplift.tables.files.grid import letters, text_of
from steplift.tables.layouts import layout, suggestion
from steplift.tables.layouts.guesses import Guess, best_guess
from steplift.tables.layouts.matching import HeaderRow, Match
from steplift.tables.model import ParsedTable
from steplift.tables.reading import Attempt, by_cause
from steplift.tables.table import table_of

_GUESS = " (guess)"
_PREAMBLE = """\
# How steplift reads the tables in this folder. Check each line that is marked as a guess.
# Columns with known headers need no line. `steplift inspect` shows what is made of each column.
# To count something besides hours and cycles, list it above the first [[table]]:
# measures = ["km"]
"""


class InspectedColumn(NamedTuple):
    """One column of a table, in one reading of that table."""

    file: str
    sheet: str
    """Empty for a text file."""
    kind: str
    """The kind of table. If steplift cannot tell, it ends in ``(guess)`` or is empty."""
    field: str
    """Empty for a column that is not used. It ends in ``(guess)`` if it is only suggested."""
    column: str
    example: str
    """The first cell that is not empty, as it was read."""


class Inspected(NamedTuple):
    """One reading of a table."""

    attempt: Attempt
    columns: list[InspectedColumn]
    outcome: str
    """How many rows were read and skipped, or why none was."""
    guess: Guess | None

    @property
    def summary(self) -> str:
        """One line with the table's file and sheet, and the outcome of reading it."""
        grid, name = self.attempt.grid, self.attempt.entry.options.get("name")
        sheet = "" if grid.sheet is None else f", sheet {grid.sheet!r}"
        return f"{grid.file}{sheet}{f', as {name!r}' if name else ''}: {self.outcome}"


def inspected(attempt: Attempt) -> Inspected:
    """Describe one reading of a table: its columns, and its rows or why it was not read."""
    grid, entry, match, _ = attempt
    if not any(layout.filled_rows(grid)):
        return Inspected(attempt, [], "not read: the table is empty", None)
    if match:
        table, outcome = _tried(match)
        return Inspected(attempt, _columns(match.heads, match, table, None), outcome, None)
    heads = layout.likeliest(grid, entry)[1]
    if error := layout.absent_header(heads, entry):
        return Inspected(attempt, _columns(heads, None, None, None), f"not read: {error}", None)
    guess = best_guess(heads, entry)
    is_hidden = grid.hidden and not attempt.is_needed
    why = "the sheet is hidden" if is_hidden else suggestion.lack(guess.match)
    shown = guess.match if guess.columns or guess.match.columns else None
    return Inspected(attempt, _columns(heads, shown, None, guess), f"not read: {why}", guess)


def _tried(match: Match) -> tuple[ParsedTable | None, str]:
    """Read a table if possible, and sum up how many rows were read and skipped."""
    try:
        table, bad, _ = table_of(match)
    except StepliftError as error:
        return None, f"not read: {error.cause}"
    lines, grid = set(table.lines), match.heads.grid
    faulty = {row.line for row in bad} - lines
    left = sum(row > match.heads.row for row, _ in layout.filled_rows(grid))
    left -= len(lines) + len(faulty)
    outcome = f"{counted(len(lines), 'row')} read, {left + len(faulty):,} skipped"
    if left:
        why = "a total, a comment or a repeat, or left out by a setting"
        outcome += f"\n  {counted(left, 'row')} with no record to read: {why}"
    for rows in by_cause(bad):
        first = rows[0]
        outcome += f"\n  {counted(len(rows), 'bad row')}, such as row {first.line}: {first.cause}"
    return table, outcome


def _columns(
    heads: HeaderRow, match: Match | None, table: ParsedTable | None, guess: Guess | None
) -> list[InspectedColumn]:
    """How each column was understood: its field, its header and an example of its values."""
    fields: dict[int, list[str]] = defaultdict(list)
    for field, n in _taken(match, guess) if match else ():
        fields[n].append(field)
    kind = match.kind + _GUESS * bool(guess and "type" not in match.entry.options) if match else ""
    start = heads.grid.file, heads.grid.sheet or "", kind
    rows = []
    for n, name in enumerate(heads.names):
        raw = next(filter(None, map(text_of, heads.grid.columns[n][heads.row + 1 :])), "")
        for field in fields[n] or [""] * bool(name or raw):
            is_month = match and n in match.months
            example = raw if is_month or not table else _example(table, field, raw)
            rows.append(InspectedColumn(*start, field, name or f"column {letters(n)}", example))
    fixed = [f for f, text in match.templates.items() if not text.headers] if match else []
    return rows + [InspectedColumn(*start, f, "", _example(table, f, "")) for f in fixed]


def _taken(match: Match, guess: Guess | None) -> Iterator[tuple[str, int]]:
    """Each field with each column that it uses, followed by the guessed fields."""
    yield from (*match.columns.items(), *match.clocks.items())
    yield from (("month", n) for n in match.months)
    for field, template in match.templates.items():
        yield from ((field, match.heads.named(name)[0]) for name in dict.fromkeys(template.headers))
    if guess:
        yield from ((field + _GUESS, n) for field, n in guess.columns.items())


def _example(table: ParsedTable | None, field: str, raw: str) -> str:
    """A field's first value as it was read, or `raw` if the table was not read."""
    if table and field in table.texts:
        return next(filter(None, table.texts[field]), "")
    if table and field in table.numbers:
        per_unit = 3600 if table.measured[field].measure == "hours" else 1
        return next((f"{n / per_unit:.10g}" for n in table.numbers[field] if n is not None), "")
    if table and field == "month":
        return _example(table, "start", raw)[:7]
    if table and field in table.times:
        seconds, days = table.times[field]
        # A period's end is kept as the day after it, which would look like a mistake.
        shift = DAY * (table.kind == "periods" and field == "end")
        moments = (
            Moment(at - shift * (n in days), days.get(n))
            for n, at in enumerate(seconds)
            if at is not None
        )
        return str(next(moments, ""))
    return raw


def settings_text(tables: list[Inspected]) -> str:
    """A steplift.toml for the tables of one folder, with one entry for those with equal headers."""
    groups: dict[object, list[Inspected]] = defaultdict(list)
    for one in tables:
        if one.columns:
            groups[one.attempt.grid.sheet, *(column.column for column in one.columns)].append(one)
    return "\n".join([_PREAMBLE, *("\n".join(_entry(group)) + "\n" for group in groups.values())])


def _entry(group: list[Inspected]) -> list[str]:
    """The lines of one ``[[table]]`` for tables that have the same headers."""
    files = list(dict.fromkeys(os.path.basename(one.attempt.grid.file) for one in group))
    attempt, columns, outcome, guess = group[0]
    matches = (one.guess.match if one.guess else one.attempt.match for one in group[1:])
    alike = [match.heads for match in matches if match]
    if guess:
        lines = suggestion.suggested(guess, files, alike)
        if not attempt.is_needed and (attempt.grid.hidden or guess.missing()):
            # An entry would make this sheet an error, or have a hidden one read.
            lines = [f"# {line.removeprefix('# ')}" for line in lines]
            lines.append("# skip = true  # in place of the fields, if the sheet has no records")
    else:
        lines = suggestion.heading(files, attempt.grid, attempt.entry)
        used = ", ".join(f"{one.field} from {one.column!r}" for one in columns if one.field)
        lines += _comment(f"Read as {columns[0].kind}: {used}"[:400])
        lines += _comment(outcome)
        lines += suggestion.unknown_actions(attempt.match, alike) if attempt.match else []
    unused = [one.column for one in columns if not one.field]
    return lines + (_comment(f"Other columns: {suggestion.quoted(unused)}") if unused else [])


def _comment(text: str) -> list[str]:
    """TOML allows no control character in a comment."""
    return ["# " + re.sub(r"[\x00-\x1f\x7f]", " ", line) for line in text.split("\n")]
