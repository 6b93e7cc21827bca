"""Finding the header among the rows."""

import os
import re
from collections.abc import Iterator
from itertools import islice

from steplift.base.errors import StepliftError
from steplift.tables.files.grid import Grid
from steplift.tables.files.limits import MAX_TITLE
from steplift.tables.layouts.headers import all_known, is_remark, key
from steplift.tables.layouts.kinds import chosen, matches
from steplift.tables.layouts.matching import HeaderRow, Match
from steplift.tables.layouts.settings import Entry, nearest

_UNIT = re.compile(r"[kcm]?m|k?g|t|k?pa|bar|psi|deg\w*|°[cf]?|%|k?wh?|rpm|miles|text|date|time")
_NUMBER = re.compile(r"\d[\d.,]*")
_VALUE = re.compile(r"(?<![a-z^-])\d|\d\d|[014-9]")
"""A digit that is no exponent, as the 3 of m3/s is."""


def filled_rows(grid: Grid) -> Iterator[tuple[int, list[str]]]:
    """The index and the texts of each row that is not empty."""
    for row, cells in enumerate(zip(*grid.columns, strict=True)):
        if cells.count("") < len(cells) and any(texts := grid.row(row)):
            yield row, texts


def _candidates(grid: Grid) -> Iterator[HeaderRow]:
    """Each way to read one of the first rows as the header, alone or with the row below it."""
    rows = list(islice(filled_rows(grid), MAX_TITLE + 2))
    for (row, names), (next_row, below) in zip(rows, [*rows[1:], (-1, [])], strict=False):
        if next_row == row + 1 and _is_second_tier(names, below):
            yield HeaderRow(grid, next_row, _joined(names, below))
        if _is_units(names, below):
            yield HeaderRow(grid, next_row, list(map(_with_unit, names, below)), below)
        yield HeaderRow(grid, row, names)


def _without_records(candidates: Iterator[HeaderRow], entry: Entry) -> Iterator[HeaderRow]:
    """The candidates, except rows that have a number and fit under an earlier likely header."""
    widest = 0
    for heads in candidates:
        filled = list(filter(None, heads.names))
        if not any(map(_NUMBER.fullmatch, filled)):
            widest = max(widest, len(filled) * _has_known(heads, entry))
        elif len(filled) <= widest and not heads.months:
            continue
        yield heads


def _is_units(upper: list[str], lower: list[str]) -> bool:
    """Whether the lower row has units such as UTC or km, and no date or number as a record has."""
    units = [cell.strip("()[] ").lower() for cell in lower]
    return (
        any(is_remark(unit) or _UNIT.fullmatch(unit) for unit in units)
        and not any(_VALUE.search(unit.replace("iso 8601", "")) for unit in units)
        and all(name or not unit for name, unit in zip(upper, units, strict=True))
        and sum(map(bool, upper)) > 1
    )


def _with_unit(name: str, unit: str) -> str:
    """The header, with the unit as its remark if that says how to read the column."""
    both = f"{name} ({unit.strip('()[] ')})"
    return both if is_remark(unit.strip("()[] ")) or key(name) == "lifelimit" else name


def _is_second_tier(upper: list[str], lower: list[str]) -> bool:
    """Whether two rows form one header, as when Installed spans Date and Time."""
    spanning = any(low and not up for up, low in zip(upper, lower, strict=True))
    known = all_known() | {"time"}
    return (
        spanning
        and sum(key(name) in known for name in upper) > 1
        and any(key(name) in known for name in lower)
        and not re.search(r"\d", "".join(lower))
    )


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """One header for each column, from two rows of which the upper names groups of columns."""
    names, group = [], ""
    for up, low in zip(upper, lower, strict=True):
        group = up or (group if low else "")
        both = f"{group} {low}".strip()
        alone = key(both) not in all_known() and (
            key(low) == "time" or key(group) not in all_known()
        )
        names.append(low if alone and low else both)
    return names


def find(grid: Grid, entry: Entry) -> Match | None:
    """The match for the first row that is a complete header. A commented row is the last choice."""
    found = None
    for heads in _without_records(_candidates(grid), entry):
        if all(heads.named(header) for _, header in entry.headers()):
            match = chosen(matches(heads, entry)) if _may_be_header(heads, entry) else None
            if match and heads.units and match.kind == "aliases":
                continue  # A record of two names has no digit either.
            if match and not heads.names[0].startswith(("# ", "//")):
                found = match
                break
            found = found or match
    for field, header in entry.headers() if found else ():
        if found and len(found.heads.named(header)) > 1:
            raise entry.error(field, f"{_what(grid)} has two columns headed {header!r}; rename one")
    return found


def _may_be_header(heads: HeaderRow, entry: Entry) -> bool:
    """Whether a row has a known header. Any row may be one if steplift.toml names headers."""
    return bool(entry.headers()) or _has_known(heads, entry)


def _has_known(heads: HeaderRow, entry: Entry) -> bool:
    """Whether any cell of a row is a known header."""
    return not all_known(entry.measures).isdisjoint(heads.keys)


def _what(grid: Grid) -> str:
    """The name of a grid's file and sheet, as text for a message."""
    name = os.path.basename(grid.file)
    return name if grid.sheet is None else f"sheet {grid.sheet!r} of {name}"


def headers_for(entry: Entry) -> frozenset[str]:
    """The keys of the headers that a field may have: the usual ones, and those in the settings."""
    return all_known(entry.measures) | {key(header) for _, header in entry.headers()}


def likeliest(grid: Grid, entry: Entry) -> tuple[int, HeaderRow]:
    """The row that is most like a header, as a pair: its count of known headers, and the row."""
    wanted = headers_for(entry)

    def score(heads: HeaderRow) -> tuple[int, int]:
        known = len(wanted.intersection(heads.keys))
        return known if known > 1 else 0, sum(name[:1].isalpha() for name in heads.names)

    heads = max(_without_records(_candidates(grid), entry), key=score)
    return score(heads)[0], heads


def absent_header(heads: HeaderRow, entry: Entry) -> StepliftError | None:
    """The error for a header that the settings name and the table lacks."""
    for field, header in entry.headers():
        if not heads.named(header):
            hint = nearest(header, [name[:60] for name in heads.names if name])
            return entry.error(field, f"{_what(heads.grid)} has no column {header!r}; {hint}")
    return None
