"""A steplift.toml to start from, and the error that offers one."""

import json
import os
from collections.abc import Sequence
from contextlib import suppress
from glob import escape
from itertools import islice

from steplift.base.errors import StepliftError
from steplift.tables.files.grid import Grid
from steplift.tables.layouts import layout
from steplift.tables.layouts.fields import ACTIONS, fields_of
from steplift.tables.layouts.guesses import Guess, best_guess
from steplift.tables.layouts.kinds import objection
from steplift.tables.layouts.matching import HeaderRow, Match
from steplift.tables.layouts.settings import Entry
from steplift.tables.values.faults import Faults
from steplift.tables.values.months import month_of

_EXPLAINED = {"slot": "slot (position)"}


def refusal(grid: Grid, entry: Entry) -> StepliftError:
    """The error for a table whose header is not recognised, with settings to start from."""
    heads = layout.likeliest(grid, entry)[1]
    if error := layout.absent_header(heads, entry):
        return error
    guess = best_guess(heads, entry)
    names = ", ".join(repr(name[:60]) for name in [name for name in heads.names if name][:40])
    cause = f"the headers {names} do not say what this table is: {lack(guess.match)}"
    if not months_with_no_year(heads):
        cause += ". Rename them, or describe it in a steplift.toml in its folder"
        cause += " (`steplift inspect --write` saves one):\n\n"
        cause += "\n".join(suggested(guess, _with_same_header(grid, grid.lines[heads.row])))
    return Faults(grid.file, grid.sheet, grid.lines).error(cause, heads.row)


def lack(match: Match) -> str:
    """Why a match is not good enough, as a part of a message."""
    if yearless := months_with_no_year(match.heads):
        return f"its months have no year. Write {yearless[0]!r} like '{yearless[0]} 2024'"
    if missing := [_EXPLAINED.get(field, field) for field in match.missing()]:
        names = " or ".join(filter(None, [", ".join(missing[:-1]), missing[-1]]))
        return f"no header is recognised as the {names}"
    return objection(match) or "it could be of several kinds"


def months_with_no_year(heads: HeaderRow) -> list[str]:
    """The headers such as Jan and Feb, if there are several."""
    found = [name for name in heads.names if name.isalpha() and month_of(f"{name} 2000")]
    return found if found[2:] else []


def _with_same_header(grid: Grid, line: int) -> list[str]:
    """The names of this file and of the text files beside it that have the same header."""
    folder, name = os.path.split(grid.file)

    def header(name: str) -> bytes | None:
        path = os.path.join(folder, name)
        if os.path.isfile(path):  # A pipe cannot be read again.
            with suppress(OSError), open(path, "rb") as stream:
                return next(islice(stream.read(1 << 16).splitlines(), line - 1, None), None)
        return None

    if grid.sheet is not None or not (own := header(name)):
        return [name]
    alike = (n for n in os.listdir(folder or ".") if n.endswith(os.path.splitext(name)[1]))
    return sorted(other for other in alike if header(other) == own)


def quoted(text: str | Sequence[str]) -> str:
    """A string or a list of strings, written as TOML."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def heading(files: Sequence[str], grid: Grid, entry: Entry) -> list[str]:
    """The lines that say which tables an entry is for."""
    globs = list(map(escape, files))
    lines = ["[[table]]", f"files = {quoted(globs if globs[1:] else globs[0])}"]
    lines += [] if grid.sheet is None else [f"sheet = {quoted(grid.sheet)}"]
    return lines + [f"name = {quoted(name)}" for name in [entry.options.get("name")] if name]


def suggested(guess: Guess, files: Sequence[str], alike: Sequence[HeaderRow] = ()) -> list[str]:
    """An entry for some files. It names only the fields that the known headers do not give.

    `alike` are other tables with the same headers.
    """
    match, names = guess.match, guess.match.heads.names
    lines = heading(files, match.heads.grid, match.entry)
    if "type" not in match.entry.options:
        lines.append(f'type = "{match.kind}"  # a guess')
    for field in fields_of(match.kind, match.entry.measures):
        if field in guess.columns:
            lines.append(f"{field} = {quoted(names[guess.columns[field]])}  # a guess")
        elif field in guess.missing():
            fixed = "hours" if field == "unit" else "..."
            lines.append(f'# {field} = "?"  # needed: a header, or {{ text = "{fixed}" }}')
    return lines + unknown_actions(match, alike, guess.columns.get("action"))


def unknown_actions(
    match: Match, alike: Sequence[HeaderRow], column: int | None = None
) -> list[str]:
    """A comment that lists the words of the action column that have no meaning yet."""
    if (column := match.columns.get("action", column)) is None:
        return []
    name = match.heads.names[column]
    words = {
        w for heads in (match.heads, *alike) for n in heads.named(name) for w in heads.words(n)
    }
    if not (words := words - {"", "replace", *ACTIONS, *match.entry.options.get("actions", ())}):
        return []
    return [
        f"# Put each of {quoted(sorted(words)[:30])} in one of these lists:",
        "# actions = { install = [], replace = [], remove = [], ignore = [] }",
    ]
