"""The rows under a header, without those that hold no record: blanks, comments and totals."""

import re
from collections import Counter
from functools import cache
from itertools import compress, islice

from steplift.tables.files.grid import ERROR, Cell, rows_where, text_of
from steplift.tables.layouts.fields import NUMBERS, REQUIRED, TIMES
from steplift.tables.layouts.headers import all_known, key
from steplift.tables.layouts.layout import filled_rows
from steplift.tables.layouts.matching import Match
from steplift.tables.values.faults import Faults, shown
from steplift.tables.values.spellings import spelt

_TOTAL = re.compile(r"(?<![\w-])(?:(?:sub-?)?totals?|sum|summe|gesamt|average)(?![\w-])", re.I)
ANOTHER_TABLE = "another table starts here; give it a sheet or a file of its own"
_DATED = re.compile(r"\d\d")


def body(match: Match, own: bool) -> tuple[list[list[Cell]], Faults]:
    """The columns of the rows that hold records. Steplift's `own` output has no comments."""
    grid, first = match.heads.grid, match.heads.row + 1
    _fill_merged(match)
    faults = Faults(grid.file, grid.sheet, grid.lines)
    _check_title(match, faults)
    dropped = _no_records(match, own, faults)
    _check_widths(match, dropped, faults)
    if not dropped:
        kept = Faults(grid.file, grid.sheet, grid.lines[first:])
        kept.bad = {row - first: cause for row, cause in faults.bad.items()}
        return [column[first:] for column in grid.columns], kept
    rows = [row for row in range(first, len(grid.lines)) if row not in dropped]
    kept = Faults(grid.file, grid.sheet, [grid.lines[row] for row in rows])
    kept.bad = {n: faults.bad[row] for n, row in enumerate(rows) if row in faults.bad}
    return [list(map(column.__getitem__, rows)) for column in grid.columns], kept


def _fill_merged(match: Match) -> None:
    """A merged cell holds for each of its rows, but hours are flown only once."""
    columns = match.heads.grid.columns
    counted = {column for field, column in match.columns.items() if field in ("hours", "cycles")}
    for column, top, bottom in match.heads.grid.merged:
        if match.heads.row < top < bottom and column < len(columns):
            cell = columns[column][top]
            filling = 0 if column in counted and cell != "" else cell
            columns[column][top + 1 : bottom + 1] = [filling] * (bottom - top)


def _check_title(match: Match, faults: Faults) -> None:
    """What stands above the header must be no data."""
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
    faults.warn_of("this row looks like a record, but is above the header and is not read", rows)


def _no_records(match: Match, own: bool, faults: Faults) -> set[int]:
    grid, heads = match.heads.grid, match.heads
    lead = next(n for n, name in enumerate(heads.names) if name)
    leading = grid.columns[lead][heads.row + 1 :]
    # Such a row has a mark at its start, or lacks a date, or lacks the last field.
    suspects = set(rows_where(leading, lambda cell: _is_odd(cell, heads.keys[lead])))
    needed = [n for f, n in match.columns.items() if f in REQUIRED[match.kind] or f == "date"]
    for column in needed:
        if not all(grid.columns[column]):
            cells = grid.columns[column][heads.row + 1 :]
            suspects.update(n for n, cell in enumerate(cells) if cell == "")
    dated = [n for field, n in match.columns.items() if field in TIMES]
    marked = not own and not all(text_of(cell).startswith("#") for cell in leading if cell != "")
    counts = cache(lambda column: Counter(grid.columns[column]))
    dropped: set[int] = set()
    told: dict[str, list[int]] = {}
    for row in sorted(heads.row + 1 + n for n in suspects):
        texts = grid.row(row)
        filled = list(filter(None, texts))
        whole = len(filled) > 1 and any(spelt(texts[n].lstrip("#/ ")) for n in dated or needed)
        whole = whole or (not dated and all(texts[n] for n in needed))
        if not filled or _repeats(texts, heads.keys, grid.row(heads.row)):
            pass
        elif (marked or not whole) and not own and _is_comment(texts, match, whole):
            if whole:
                told.setdefault("is commented out", []).append(row)
        elif whole:
            continue
        elif _is_total(texts, match, needed):
            told.setdefault("is taken for a total", []).append(row)
        elif len(filled) == 1 and _is_note(filled[0], counts(texts.index(filled[0]))[filled[0]]):
            told.setdefault("is taken for a note", []).append(row)
        else:
            continue
        dropped.add(row)
    for cause, rows in told.items():
        start = shown(next(filter(None, grid.row(rows[0]))))
        faults.warn_of(f"the row that starts with {start} {cause}, and is not read", rows)
    return dropped


def _is_total(texts: list[str], match: Match, needed: list[int]) -> bool:
    filled = {column: text for column, text in enumerate(texts) if text}
    if _TOTAL.search(" ".join(texts)) and not filled.keys() >= set(needed):
        return True
    unlabelled = filled.keys() <= set(_counted(match))
    return unlabelled or bool(_TOTAL.fullmatch(filled[min(filled)].rstrip(":")))


def _counted(match: Match) -> list[int]:
    return [column for field, column in match.columns.items() if field in NUMBERS]


def _is_odd(cell: Cell, header: str) -> bool:
    if not isinstance(cell, str):
        return False
    text = text_of(cell)
    if text[:1].isdigit():
        return False
    return (
        not text
        or text.startswith(("#", "//", "--", "=="))
        or key(text) == header
        or bool(_TOTAL.search(text))
    )


def _repeats(texts: list[str], keys: list[str], header: list[str]) -> bool:
    """Whether the row is the header again, or a rule drawn under it."""
    ruled = all(re.fullmatch(r"[-=_:+ ]{3,}", text) for text in texts if text)
    return ruled or texts == header or list(map(key, texts)) == keys


def _is_comment(texts: list[str], match: Match, whole: bool) -> bool:
    column, text = next(pair for pair in enumerate(texts) if pair[1])
    if not text.startswith(("#", "//")) or ERROR.fullmatch(text) or any(texts[:column]):
        return False
    field = next((field for field, n in match.columns.items() if n == column), None)
    # Position #1 and work order #4711 are values.
    numbered = re.fullmatch(r"# ?\d+(?: \w+)?", text) and field in (None, "slot")
    return not (numbered and (whole or sum(map(bool, texts)) > 1))


def _is_note(text: str, repeats: int) -> bool:
    """A lone cell of several words, unless it is a value that other rows have too."""
    return " " in text and not spelt(text) and repeats < 2


def _check_widths(match: Match, dropped: set[int], faults: Faults) -> None:
    """A separator in a cell with no quotes, as in 2,5 hours, moves the cells after it."""
    grid, header = match.heads.grid, match.heads.row
    if not grid.widths or (width := grid.widths[header]) == len(grid.columns):
        return
    rows = [row for row in range(header + 1, len(grid.lines)) if row not in dropped]
    usual = Counter(grid.widths[row] for row in rows).most_common(1)
    doubtful = []
    for row in compress(rows, (grid.widths[row] > width for row in rows)):
        cause = f"the row has {grid.widths[row]} cells and the header {width}"
        if any(islice(grid.row(row), width, None)):
            faults.reject_row(row, f"{cause}; put quotes round a cell that has {grid.separator!r}")
        elif grid.widths[row] > usual[0][0] and grid.separator == "," and _counted(match):
            doubtful.append(row)
    faults.warn_of(
        "the row has more cells than the header; a comma may have split a number", doubtful
    )


def is_other_header(texts: list[str]) -> bool:
    """Whether a bad row starts another table, whose rows must not be read as this one's."""
    known = all_known().intersection(map(key, texts))
    return len(known) > 2 and not _DATED.search("".join(texts))
