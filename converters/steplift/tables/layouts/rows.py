"""The rows under a header, without those that hold no record: blanks, comments and totals.

The rows that `where`, `unless` and `actions` in steplift.toml leave out are dropped here too.
"""

import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache, reduce
from itertools import compress, islice, pairwise, repeat
from operator import iadd
from typing import cast

from steplift.tables.files.grid import ERROR, Cell, Grid, rows_where, text_of
from steplift.tables.files.packed import PackedColumn
from steplift.tables.layouts.fields import REQUIRED, TIMES
from steplift.tables.layouts.headers import all_known, key
from steplift.tables.layouts.layout import filled_rows
from steplift.tables.layouts.matching import HeaderRow, Match
from steplift.tables.model import Note
from steplift.tables.values.faults import Faults, shown
from steplift.tables.values.months import month_of
from steplift.tables.values.spellings import spelt

_TOTAL = re.compile(r"(?<![\w-])(?:(?:sub-?)?totals?|sum|summe|gesamt|average)(?![\w-])", re.I)
ANOTHER_TABLE = "another table starts here; give it a sheet or a file of its own"
UNREAD = "Record.unread"
_COMMENTED = "is commented out"
_DATED = re.compile(r"\d\d")


def body(match: Match, own: bool, notes: list[Note]) -> tuple[list[Sequence[Cell]], Faults]:
    """The columns of the rows that hold records, and their faults. Doubts are added to `notes`.

    `own` marks steplift's own output, which has no comments.
    """
    grid, first = match.heads.grid, match.heads.row + 1
    _fill_merged(match)
    faults = Faults(grid.file, grid.sheet, grid.lines)
    above = _above_header(match, faults)
    unwanted = _filtered(match)
    dropped, told = _no_records(match, own, unwanted)
    for cause, rows in {"looks like a record, but is above the header": above, **told}.items():
        causes = [_not_read(grid.row(row), cause) for row in rows]
        faults.warn_of(causes[0] if rows else "", rows)
        if rows is above or cause == _COMMENTED:
            lines = map(grid.lines.__getitem__, rows)
            notes += map(Note, repeat(grid.sheet), lines, repeat(UNREAD), causes)
    _check_widths(match, dropped, faults)
    # The cells of a row that is too wide may be in the wrong columns, so no filter can drop it.
    dropped |= unwanted - faults.bad.keys()
    _check_fences(grid, first, faults)
    gone = sorted(dropped.union(range(first)))
    runs = [slice(a + 1, b) for a, b in pairwise([*gone, len(grid.lines)]) if a + 1 < b]

    def without_gone(cells: Sequence[Cell]) -> Sequence[Cell]:
        return reduce(iadd, map(cells.__getitem__, runs), []) if dropped else cells[first:]

    kept = Faults(grid.file, grid.sheet, without_gone(grid.lines))
    kept.bad = {
        row - bisect_left(gone, row): cause
        for row, cause in faults.bad.items()
        if row not in dropped
    }
    indexes = cache(lambda: without_gone(range(len(grid.lines))))
    columns = [
        column.only(indexes()) if isinstance(column, PackedColumn) else without_gone(column)
        for column in grid.columns
    ]
    return columns, kept


def _not_read(texts: list[str], cause: str) -> str:
    """The message that a row is not read, and why."""
    return f"the row that starts with {shown(next(filter(None, texts)))} {cause}, and is not read"


def _filtered(match: Match) -> set[int]:
    """The rows that the settings leave out."""
    heads, options = match.heads, match.entry.options
    tests = [
        (heads.named(header)[0], values, key == "unless")
        for key in ("where", "unless")
        for header, values in options.get(key, {}).items()
    ]
    if "action" in match.columns:
        ignored = [word for word, its in options.get("actions", {}).items() if its == "ignore"]
        tests.append((match.columns["action"], ignored, True))
    found: set[int] = set()
    for column, values, drops in tests:
        cells = heads.grid.columns[column]
        unwanted = {cell for cell in set(cells) if (_plain(cell) in values) == drops}
        found.update(rows_where(cells, unwanted.__contains__))
    return found


def _plain(cell: Cell) -> str:
    """A cell's text for comparison: in lower case, and without a time of midnight."""
    return text_of(cell).casefold().removesuffix(" 00:00:00")


def _fill_merged(match: Match) -> None:
    """Copy each merged cell into its other rows. An amount gives 0 there, to count only once."""
    columns = match.heads.grid.columns
    amounts = [field for field, what in match.numbers().items() if what.role == "amount"]
    counted = {*map(match.columns.get, amounts), *match.months}
    for column, top, bottom in match.heads.grid.merged:
        if match.heads.row < top < bottom and column < len(columns):
            cells = cast("list[Cell]", columns[column])  # A sheet's columns are never packed.
            cell = cells[top]
            filling = 0 if column in counted and cell != "" else cell
            cells[top + 1 : bottom + 1] = [filling] * (bottom - top)


def _above_header(match: Match, faults: Faults) -> list[int]:
    """The rows above the header that look like records."""
    needed = sum(field in REQUIRED[match.kind] for field in match.columns)
    rows, header = [], None
    for row, texts in filled_rows(match.heads.grid):
        if row >= match.heads.row:
            break
        if is_other_header(texts):
            header = row
        elif sum(map(bool, texts)) >= max(3, needed) and any(map(spelt, texts)):
            rows.append(row)
    if header is not None and rows and rows[-1] > header:
        raise faults.error(ANOTHER_TABLE, match.heads.row)
    return rows


def _no_records(
    match: Match, own: bool, unwanted: set[int]
) -> tuple[set[int], dict[str, list[int]]]:
    """The rows that hold no record and, by reason, those of them that get a warning."""
    grid, heads = match.heads.grid, match.heads
    lead = next(n for n, name in enumerate(heads.names) if name)
    leading = grid.columns[lead][heads.row + 1 :]
    wanted = (*REQUIRED[match.kind], "date", "month", "hours", "unit")
    needed = [n for field, n in match.columns.items() if field in wanted]
    needed = needed if REQUIRED[match.kind] else list(match.columns.values())[:1]
    suspects = _suspects(heads, lead, needed)
    marks = Counter[bool]()
    for cell, count in Counter(leading).items() if suspects - unwanted else ():
        marks[text_of(cell).startswith("#")] += count * (cell != "")
    counts = cache(lambda column: Counter(grid.columns[column]))
    dropped: set[int] = set()
    told: dict[str, list[int]] = defaultdict(list)
    for row in sorted(suspects - unwanted):
        texts = grid.row(row)
        filled = list(filter(None, texts))
        whole = _looks_like_record(texts, match, needed)
        may_be_comment = not own and (marks[False] or not whole)
        if not filled or _repeats(texts, heads.keys, grid.row(heads.row)):
            pass
        elif may_be_comment and _is_comment(texts, match, whole, marks[True] > marks[False]):
            told[_COMMENTED] += [row] * whole
        elif whole:
            continue
        elif _is_total(texts, match, needed):
            told["is assumed to be a total"].append(row)
        elif len(filled) == 1 and _is_note(filled[0], counts(texts.index(filled[0]))[filled[0]]):
            told["is assumed to be a note"].append(row)
        else:
            continue
        dropped.add(row)
    return dropped, told


def _suspects(heads: HeaderRow, lead: int, needed: list[int]) -> set[int]:
    """The rows that have a mark at their start, or that lack a needed field."""
    columns, first = heads.grid.columns, heads.row + 1
    found = set(rows_where(columns[lead][first:], lambda cell: _is_suspect(cell, heads.keys[lead])))
    for column in needed:
        if not all(columns[column]):
            found.update(n for n, cell in enumerate(columns[column][first:]) if cell == "")
    return {first + n for n in found}


def _looks_like_record(texts: list[str], match: Match, needed: list[int]) -> bool:
    """Whether a row has a date, or in a table without dates all the needed fields."""
    dated = [texts[n].lstrip("#/ ") for f, n in match.columns.items() if f in (*TIMES, "month")]
    filled = list(filter(None, texts))
    if len(filled) < 2:
        return False
    if dated:
        return any(spelt(text) or month_of(text) for text in dated)
    is_total = match.months and _TOTAL.search(filled[0])
    return not is_total and all(texts[n] for n in needed)


def _is_total(texts: list[str], match: Match, needed: list[int]) -> bool:
    """Whether a row is a total: it is labelled as one, or only its number columns are filled."""
    filled = {column: text for column, text in enumerate(texts) if text}
    if _TOTAL.search(" ".join(texts)) and not filled.keys() >= set(needed):
        return True
    if match.months and _TOTAL.search(filled[min(filled)]):
        return True
    unlabelled = filled.keys() <= set(_number_columns(match))
    return unlabelled or bool(_TOTAL.fullmatch(filled[min(filled)].rstrip(":")))


def _number_columns(match: Match) -> list[int]:
    """The indexes of the columns that hold numbers, including those headed by a month."""
    return [n for field, n in match.columns.items() if field in match.numbers()] + match.months


def _is_suspect(cell: Cell, header: str) -> bool:
    """Whether a row's first cell suggests a blank, a comment, a repeated header or a total."""
    if not isinstance(cell, str):
        return False
    text = text_of(cell)
    if text[:1].isdigit():
        return False
    is_marked = text.startswith(("#", "//", "--", "=="))
    return not text or is_marked or key(text) == header or bool(_TOTAL.search(text))


def _repeats(texts: list[str], keys: list[str], header: list[str]) -> bool:
    """Whether the row is the header again, or a rule drawn under it."""
    ruled = all(re.fullmatch(r"[-=_:+ ]+", text) for text in texts if text)
    return ruled or texts == header or list(map(key, texts)) == keys


def _is_comment(texts: list[str], match: Match, whole: bool, usual: bool) -> bool:
    """Whether a row is a comment. `usual` says that most first cells start with a number sign."""
    column, text = next(pair for pair in enumerate(texts) if pair[1])
    if not text.startswith(("#", "//")) or ERROR.fullmatch(text) or any(texts[:column]):
        return False
    field = next((field for field, n in match.columns.items() if n == column), None)
    # Position #1 is a value, and so is work order #4711 among others that are written so.
    is_value = field == "slot" or (field is None and usual)
    numbered = is_value and re.fullmatch(r"# ?\d+(?: \w+)?", text)
    return not (numbered and (whole or sum(map(bool, texts)) > 1))


def _is_note(text: str, repeats: int) -> bool:
    """Whether a row's only cell is a note: several words that no other row repeats."""
    return " " in text and not spelt(text) and repeats < 2


def _check_widths(match: Match, dropped: set[int], faults: Faults) -> None:
    """Reject or warn of rows with more cells than the header, as an unquoted 2,5 gives."""
    grid, header = match.heads.grid, match.heads.row
    if not grid.widths:
        return
    width = max(grid.widths[header - bool(match.heads.units) : header + 1])
    if width == len(grid.columns):
        return
    rows = [row for row in range(header + 1, len(grid.lines)) if row not in dropped]
    usual = Counter(grid.widths[row] for row in rows).most_common(1)
    doubtful = []
    for row in compress(rows, (grid.widths[row] > width for row in rows)):
        cause = f"the row has {grid.widths[row]} cells and the header {width}"
        if any(islice(grid.row(row), width, None)):
            faults.reject_row(row, f"{cause}; quote each cell that contains {grid.separator!r}")
        elif grid.widths[row] > usual[0][0] and grid.separator == "," and _number_columns(match):
            doubtful.append(row)
    faults.warn_of(
        "the row has more cells than the header; a comma may have split a number", doubtful
    )


def _check_fences(grid: Grid, first: int, faults: Faults) -> None:
    """Reject the row that closes a Markdown code fence, in a table that was pasted with one."""
    for row in range(first, len(grid.widths)) if 1 in grid.widths else ():
        if grid.widths[row] == 1 and (text := text_of(grid.columns[0][row])) in ("```", "~~~"):
            cause = "the table is inside a Markdown code fence"
            faults.reject_row(row, f"{cause}; delete the {text} lines above and below it")


def is_other_header(texts: list[str]) -> bool:
    """Whether a bad row starts another table, whose rows must not be read as this one's."""
    known = all_known().intersection(map(key, texts))
    return len(known) > 2 and not _DATED.search("".join(texts))
