"""From a file to its tables. Its content, not its name, says whether it is a workbook."""

import hashlib
import os
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from steplift.base.display import counted
from steplift.base.errors import StepliftError, located, warn
from steplift.base.text import read_bytes
from steplift.tables.files import limits
from steplift.tables.files.delimited import text_grid
from steplift.tables.files.grid import Grid
from steplift.tables.layouts import layout
from steplift.tables.layouts.matching import Match
from steplift.tables.layouts.rows import UNREAD
from steplift.tables.layouts.settings import Entry, Settings, nearest, readings, settings_in
from steplift.tables.model import Book, Note, Skipped
from steplift.tables.table import table_of

_WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_LISTED = 3
"""Bad rows that are shown for each cause."""
_VALUE = re.compile(r"""(?<!column )(?<!sheet )(?<!\w)(?:'(?:[^'\\]|\\.)*'|"[^"]*")(?!\w)""")


class Attempt(NamedTuple):
    """One reading of a text file or a sheet."""

    grid: Grid
    entry: Entry
    match: Match | None
    """None if it has no header that fits, or is a hidden sheet."""
    is_needed: bool = True
    """Whether having no match is an error. If not, the sheet is skipped with a warning."""


def read_book(
    path: str | os.PathLike[str], *, encoding: str | None = None, keep_going: bool = False
) -> Book:
    """The tables of a file, read as the steplift.toml beside it says."""
    file = os.fspath(path)
    data, settings = contents(file), settings_in(os.path.dirname(file))
    tried = attempts(data, file, encoding, settings)
    found = [
        one.match or header_of(one.grid, one.entry) for one in tried if one.match or one.is_needed
    ]
    unread = [_unread(one) for one in tried if not one.match]
    book = book_from(found, file, hashlib.sha256(data).hexdigest(), keep_going)
    own_counters, same_parts = settings.measures.own_counters, settings.same_parts
    return book._replace(
        notes=book.notes + unread, own_counters=own_counters, same_parts=same_parts
    )


def contents(file: str) -> bytes:
    """The bytes of a file that is within the size limit."""
    if os.path.isfile(file) and os.path.getsize(file) > limits.MAX_BYTES:
        raise StepliftError(f"larger than the limit of {limits.MAX_BYTES:,} bytes; split it", file)
    return read_bytes(file)


def attempts(data: bytes, file: str, encoding: str | None, settings: Settings) -> list[Attempt]:
    """Every reading of a file's tables, except for those that the settings skip."""
    entries = settings.entries_for(file)
    if data.startswith(_WORKBOOK):
        from steplift.tables.files.workbooks import workbook_grids

        grids = workbook_grids(data, file, lambda grid: _is_read(grid, entries, settings))
        return _sheets(grids, entries, file, settings)
    tried: list[Attempt] = []
    for entry in readings(entries, os.path.basename(file), settings.measures):
        if "sheet" in entry.options:
            raise entry.error("sheet", f"{os.path.basename(file)} is a text file; remove `sheet`")
        if not entry.options.get("skip"):
            # The first reading says how the text is decoded and split.
            grid = tried[0].grid if tried else text_grid(data, file, encoding, entry)
            tried.append(Attempt(grid, entry, layout.find(grid, entry)))
    return tried


def header_of(grid: Grid, entry: Entry) -> Match:
    """The match for a table's header. It raises an error with advice if there is none."""
    if not any(layout.filled_rows(grid)):
        raise StepliftError("the table is empty", grid.file)
    if match := layout.find(grid, entry):
        return match
    from steplift.tables.layouts.suggestion import refusal

    raise refusal(grid, entry)


def book_from(found: list[Match], file: str, digest: str, keep_going: bool) -> Book:
    """Read the rows under each header. Bad rows are an error, or skipped with `keep_going`."""
    book = Book(file, digest, [], [], [])
    for match in found:
        sheet, options = match.heads.grid.sheet, match.entry.options
        is_later = any(table.sheet == sheet for table in book.tables)
        table, bad, notes = table_of(match, options["name"] if is_later else "")
        book.tables.append(table)
        book.skipped.extend(bad)
        book.notes[:] = dict.fromkeys((*book.notes, *notes))
        if not table.lines and not bad:
            where = "the table" if sheet is None else f"sheet {sheet!r}"
            passing = " that pass `where` and `unless`" * bool({"where", "unless"} & options.keys())
            warn(f"{where} has a header and no rows{passing}", file)
    if book.skipped and not keep_going:
        raise _bad_rows(book.skipped, file)
    for first, *others in by_cause(book.skipped):
        warn(f"{first.cause}; the row is skipped{_more(others)}", file, first.line)
    return book


def by_cause(bad: list[Skipped]) -> list[list[Skipped]]:
    """The bad rows, grouped by their fault and column, whatever their values."""
    groups = defaultdict(list)
    for row in bad:
        groups[re.sub(r"\d+ cells|the empty cell", "", _VALUE.sub("", row.cause))].append(row)
    return list(groups.values())


def _more(others: list[Skipped]) -> str:
    """The end of a message, which lists other rows with the same fault. Empty if there are none."""
    if not others:
        return ""
    lines = ", ".join(str(row.line) for row in others[:5]) + ", ..." * (len(others) > 5)
    return f" ({len(others) + 1:,} rows have this fault; the next are {lines})"


def _bad_rows(bad: list[Skipped], file: str) -> StepliftError:
    """One error that lists a file's bad rows, grouped by their fault."""
    lines = []
    for rows in by_cause(bad):
        lines += [located(row.cause, file, row.line) for row in rows[:_LISTED]]
        if rows[_LISTED:]:
            lines.append(f"and {counted(len(rows) - _LISTED, 'more row')} with this fault")
    lines[0] = bad[0].cause
    lines[-1] += f" (--keep-going skips {'such rows' if len(bad) > 1 else 'the row'})"
    return StepliftError("\n".join(lines), file, bad[0].line)


def _is_for(entry: Entry, grid: Grid) -> bool:
    """Whether an entry's `sheet` names this grid's sheet, in any letter case."""
    sheet: str = entry.options.get("sheet", "")
    return sheet.strip().casefold() == str(grid.sheet).strip().casefold()


def _is_read(grid: Grid, entries: list[Entry], settings: Settings) -> bool:
    """Whether a sheet that starts with these rows is wanted, so that its size matters."""
    own = [entry for entry in entries if _is_for(entry, grid)]
    general = [entry for entry in entries if "sheet" not in entry.options]
    return any(
        own or (not grid.hidden and (layout.likeliest(grid, entry)[0] or layout.find(grid, entry)))
        for entry in readings(general + own, f"sheet {grid.sheet!r}", settings.measures)
        if not entry.options.get("skip")
    )


def _sheets(
    grids: list[Grid], entries: list[Entry], file: str, settings: Settings
) -> list[Attempt]:
    """Every reading of a workbook's sheets."""
    name = os.path.basename(file)
    _check_sheet_names(grids, entries, name)
    general = [entry for entry in entries if "sheet" not in entry.options]
    tried: list[Attempt] = []
    failed: list[Attempt] = []
    for grid in grids:
        own = [entry for entry in entries if _is_for(entry, grid)]
        wanted = readings(general + own, f"sheet {grid.sheet!r} of {name}", settings.measures)
        wanted = [entry for entry in wanted if not entry.options.get("skip")]
        if wanted and any(layout.filled_rows(grid)):
            tried += _of_sheet(grid, wanted, own, failed)
    # Settings for the whole workbook need not fit each sheet, but they must fit one of them.
    for entry in readings(general, name, settings.measures):
        tried = _with_misfit(entry, tried, failed)
    is_any_skipped = any(entry.options.get("skip") for entry in entries)
    if not is_any_skipped and not any(one.match or one.is_needed for one in tried):
        raise StepliftError("the workbook has no visible sheet with anything in it", file)
    return tried


def _check_sheet_names(grids: list[Grid], entries: list[Entry], name: str) -> None:
    """Raise an error if an entry of steplift.toml names a sheet that the file lacks."""
    for entry in entries:
        if "sheet" in entry.options and not any(_is_for(entry, grid) for grid in grids):
            sheet, sheets = entry.options["sheet"], [str(grid.sheet) for grid in grids]
            raise entry.error("sheet", f"{name} has no sheet {sheet!r}; {nearest(sheet, sheets)}")


def _with_misfit(entry: Entry, tried: list[Attempt], failed: list[Attempt]) -> list[Attempt]:
    """`tried`, with the likeliest failed attempt added as an error if `entry` fits no sheet."""
    alike = [one for one in failed if one.entry.options.get("name") == entry.options.get("name")]
    if not alike or any(one.match and _uses(one.entry, entry) for one in tried):
        return tried
    meant = max(alike, key=_likelihood)
    return [one for one in tried if one.grid is not meant.grid] + [meant]


def _uses(applied: Entry, entry: Entry) -> bool:
    """Whether the `applied` settings include all the headers and fields of `entry`."""
    return set(applied.headers()) >= set(entry.headers()) and (
        applied.fields.keys() >= entry.fields.keys()
    )


def _of_sheet(
    grid: Grid, wanted: list[Entry], own: list[Entry], failed: list[Attempt]
) -> Iterator[Attempt]:
    """The readings of a sheet. `own` are the entries that name it; misfits go in `failed`."""
    if grid.hidden and not own:
        yield Attempt(grid, wanted[0], None, is_needed=False)
        return
    named = {entry.options.get("name") for entry in own}
    tried = [Attempt(grid, entry, layout.find(grid, entry)) for entry in wanted]
    kept = [one for one in tried if one.match or named & {None, one.entry.options.get("name")}]
    failed += (one for one in tried if not any(one is other for other in kept))
    yield from kept
    if not kept:
        entry = wanted[0]
        left_out = ("type", "name", "where", "unless", "actions")
        options = {key: value for key, value in entry.options.items() if key not in left_out}
        plain = entry._replace(fields={}, options=options)
        is_described = entry.headers() or "actions" in entry.options
        match = layout.find(grid, plain) if is_described else None
        yield Attempt(grid, plain, match, is_needed=False)


def _likelihood(attempt: Attempt) -> tuple[int, int, int]:
    """How likely it is that the settings were meant for this sheet."""
    known, heads = layout.likeliest(attempt.grid, attempt.entry)
    named = sum(bool(heads.named(header)) for _, header in attempt.entry.headers())
    return named, known, len(attempt.grid.columns)


def _unread(attempt: Attempt) -> Note:
    """Warn of a sheet that is skipped, and give the note that makes it a doubt."""
    from steplift.tables.layouts import guesses, suggestion

    grid, entry = attempt.grid, attempt.entry
    why, fix = "it is hidden", "describe it in steplift.toml"
    if not grid.hidden:
        why, (known, heads) = "its headers are not known", layout.likeliest(grid, entry)
        if known or suggestion.months_with_no_year(heads):
            why = suggestion.lack(guesses.best_guess(heads, entry).match)
            fix += " (`steplift inspect --write` saves one to start from)"
    cause = f"sheet {grid.sheet!r} is skipped: {why}. To read it, {fix}"
    cause += "; if it has no records, set skip = true there"
    warn(cause, grid.file)
    return Note(None, None, UNREAD, cause)
