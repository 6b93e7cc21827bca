"""From a file to its tables. Its content, not its name, says whether it is a workbook."""

import hashlib
import os

from steplift.base.display import counted
from steplift.base.errors import StepliftError, located, warn
from steplift.base.text import read_bytes
from steplift.tables.files import limits
from steplift.tables.files.delimited import text_grid
from steplift.tables.files.grid import Grid
from steplift.tables.layouts import layout
from steplift.tables.layouts.matching import Match
from steplift.tables.layouts.settings import Entry, merged, nearest, settings_in
from steplift.tables.model import Book, Skipped
from steplift.tables.table import table_of

_WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_LISTED = 10
"""Bad rows in an error."""


def read_book(
    path: str | os.PathLike[str], *, encoding: str | None = None, keep_going: bool = False
) -> Book:
    """The tables of a file, read as the steplift.toml beside it says."""
    file = os.fspath(path)
    if os.path.isfile(file) and os.path.getsize(file) > limits.MAX_BYTES:
        raise StepliftError(f"larger than the limit of {limits.MAX_BYTES:,} bytes; split it", file)
    data = read_bytes(file)
    entries = settings_in(os.path.dirname(file)).entries_for(file)
    if data.startswith(_WORKBOOK):
        from steplift.tables.files.workbooks import workbook_grids

        found = _sheets(workbook_grids(data, file), entries, file)
    else:
        entry = merged(entries, os.path.basename(file))
        if "sheet" in entry.options:
            raise entry.error("sheet", f"{os.path.basename(file)} is text, and has no sheets")
        skip = entry.options.get("skip")
        found = [] if skip else [header_of(text_grid(data, file, encoding, entry), entry)]
    return book_from(found, file, hashlib.sha256(data).hexdigest(), keep_going)


def header_of(grid: Grid, entry: Entry) -> Match:
    if not any(layout.filled_rows(grid)):
        raise StepliftError("the table is empty", grid.file)
    if match := layout.find(grid, entry):
        return match
    raise layout.refusal(grid, entry)


def book_from(found: list[Match], file: str, digest: str, keep_going: bool) -> Book:
    book = Book(file, digest, [], [])
    for table, bad in map(table_of, found):
        book.tables.append(table)
        book.skipped.extend(bad)
        if not table.lines and not bad:
            where = "the table" if table.sheet is None else f"sheet {table.sheet!r}"
            warn(f"{where} has a header and no rows", file)
    if book.skipped and not keep_going:
        raise _bad_rows(book.skipped, file)
    for row in book.skipped:
        warn(f"{row.cause}; the row is skipped", file, row.line)
    return book


def _bad_rows(bad: list[Skipped], file: str) -> StepliftError:
    lines = [bad[0].cause, *(located(row.cause, file, row.line) for row in bad[1:_LISTED])]
    if len(bad) > _LISTED:
        lines.append(f"and {counted(len(bad) - _LISTED, 'more bad row')}")
    lines[-1] += f" (--keep-going skips {'such rows' if len(bad) > 1 else 'the row'})"
    return StepliftError("\n".join(lines), file, bad[0].line)


def _is_for(entry: Entry, grid: Grid) -> bool:
    return entry.options.get("sheet", "").strip().casefold() == str(grid.sheet).strip().casefold()


def _sheets(grids: list[Grid], entries: list[Entry], file: str) -> list[Match]:
    """The header of each sheet that is read. The others are named."""
    name = os.path.basename(file)
    for entry in entries:
        if "sheet" in entry.options and not any(_is_for(entry, grid) for grid in grids):
            sheet, sheets = entry.options["sheet"], [str(grid.sheet) for grid in grids]
            raise entry.error("sheet", f"{name} has no sheet {sheet!r}; {nearest(sheet, sheets)}")
    general = [entry for entry in entries if "sheet" not in entry.options]
    found: list[Match] = []
    passed: list[tuple[Grid, Entry]] = []
    unread: list[tuple[Grid, Entry]] = []
    for grid in grids:
        own = [entry for entry in entries if _is_for(entry, grid)]
        entry = merged(general + own, f"sheet {grid.sheet!r} of {name}")
        if entry.options.get("skip") or not any(layout.filled_rows(grid)):
            continue
        if own:
            found.append(header_of(grid, entry))
        elif grid.hidden:
            cause = f"sheet {grid.sheet!r} is passed over: it is hidden"
            warn(f"{cause}; to read it, name it in steplift.toml", file)
        elif match := layout.find(grid, entry):
            found.append(match)
        else:
            # Headers that are given for the whole workbook need not be in each of its sheets.
            unread.append((grid, entry))
            options = {key: value for key, value in entry.options.items() if key != "type"}
            plain = entry._replace(fields={}, options=options)
            if entry.headers() and (match := layout.find(grid, plain)):
                found.append(match)
            else:
                passed.append((grid, plain))
    described = merged(general, name)
    if unread and not any(match.entry.fields.keys() >= described.fields.keys() for match in found):
        raise layout.refusal(*max(unread, key=_promise))
    if not found and not any(entry.options.get("skip") for entry in entries):
        raise StepliftError("the workbook has no visible sheet with anything in it", file)
    for grid, entry in passed:
        if layout.likeliest(grid, entry)[0]:
            error = layout.refusal(grid, entry)
            warn(
                error.cause.replace(": the headers", " is passed over: the headers", 1),
                file,
                error.line,
            )
        else:
            warn(f"sheet {grid.sheet!r} is passed over: it has no known headers", file)
    return found


def _promise(sheet: tuple[Grid, Entry]) -> tuple[int, int]:
    return layout.likeliest(*sheet)[0], len(sheet[0].columns)
