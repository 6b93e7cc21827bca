"""Finding the header among the rows, and saying what is amiss if there is none."""

import json
import os
import re
from collections.abc import Iterator
from glob import escape
from itertools import islice

from steplift.base.errors import StepliftError
from steplift.tables.files.grid import Grid
from steplift.tables.files.limits import MAX_TITLE
from steplift.tables.layouts.fields import OPTIONAL, REQUIRED
from steplift.tables.layouts.headers import all_known, key
from steplift.tables.layouts.kinds import chosen, matches, objection
from steplift.tables.layouts.matching import Heads, Match
from steplift.tables.layouts.settings import Entry, nearest
from steplift.tables.values.faults import Faults


def filled_rows(grid: Grid) -> Iterator[tuple[int, list[str]]]:
    for row, cells in enumerate(zip(*grid.columns, strict=True)):
        if cells.count("") < len(cells) and any(texts := grid.row(row)):
            yield row, texts


def _candidates(grid: Grid) -> Iterator[Heads]:
    rows = list(islice(filled_rows(grid), MAX_TITLE + 2))
    for (row, names), (next_row, below) in zip(rows, [*rows[1:], (-1, [])], strict=False):
        if next_row == row + 1 and _is_second_tier(names, below):
            yield Heads(grid, next_row, _joined(names, below))
        yield Heads(grid, row, names)


def _is_second_tier(upper: list[str], lower: list[str]) -> bool:
    """As with Installed over Date and Time, where the upper cell spans the lower ones."""
    spanning = any(low and not up for up, low in zip(upper, lower, strict=True))
    known = all_known() | {"time"}
    return (
        spanning
        and sum(key(name) in known for name in upper) > 1
        and any(key(name) in known for name in lower)
        and not re.search(r"\d", "".join(lower))
    )


def _joined(upper: list[str], lower: list[str]) -> list[str]:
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
    """The first row that is a whole header. One behind a comment mark is the last resort."""
    found = None
    for heads in _candidates(grid):
        if all(heads.named(header) for _, header in entry.headers()):
            match = chosen(matches(heads, entry)) if _may_be_header(heads, entry) else None
            if match and not heads.names[0].startswith(("# ", "//")):
                found = match
                break
            found = found or match
    for field, header in entry.headers() if found else ():
        if found and len(found.heads.named(header)) > 1:
            raise entry.error(field, f"{_what(grid)} has two columns headed {header!r}; rename one")
    return found


def _may_be_header(heads: Heads, entry: Entry) -> bool:
    return bool(entry.headers()) or not all_known().isdisjoint(heads.keys)


def _what(grid: Grid) -> str:
    name = os.path.basename(grid.file)
    return name if grid.sheet is None else f"sheet {grid.sheet!r} of {name}"


def likeliest(grid: Grid, entry: Entry) -> tuple[int, Heads]:
    """The row that is most like a header, after the number of its headers that are known."""
    wanted = all_known() | {key(header) for _, header in entry.headers()}

    def score(heads: Heads) -> tuple[int, int]:
        known = len(wanted.intersection(heads.keys))
        return known if known > 1 else 0, sum(name[:1].isalpha() for name in heads.names)

    heads = max(_candidates(grid), key=score)
    return score(heads)[0], heads


def refusal(grid: Grid, entry: Entry) -> StepliftError:
    """Why no header was found, with a steplift.toml to start from."""
    heads = likeliest(grid, entry)[1]
    names = [name[:60] for name in heads.names if name]
    for field, header in entry.headers():
        if not heads.named(header):
            cause = f"{_what(grid)} has no column {header!r}; {nearest(header, names)}"
            return entry.error(field, cause)
    match = min(matches(heads, entry), key=_distance)
    listed = ", ".join(map(repr, names[:40]))
    cause = f"the headers {listed} do not say what this table is: "
    cause += (
        f"no column is known as the {' or the '.join(missing)}"
        if (missing := match.missing())
        else str(objection(match))
    )
    cause += f". Rename them, or describe it in a steplift.toml in its folder:\n\n{_starter(match)}"
    return Faults(grid.file, grid.sheet, grid.lines).error(cause, heads.row)


def _distance(match: Match) -> float:
    found = len(match.columns) + len(match.clocks) + len(match.templates)
    return len(match.missing()) / 10 - found - (match.kind == "stays") / 2


def _starter(match: Match) -> str:
    def quoted(text: str) -> str:
        return json.dumps(text, ensure_ascii=False)

    heads, grid = match.heads, match.heads.grid
    rivals = {other for _, _, other, _ in match.rivals}
    spare = [heads.names[n] for n in match.unused() if heads.names[n] and n not in rivals]
    lines = ["[[table]]", f"files = {quoted(escape(os.path.basename(grid.file)))}"]
    lines += [] if grid.sheet is None else [f"sheet = {quoted(grid.sheet)}"]
    lines.append(f'type = "{match.kind}"  # one of {", ".join(REQUIRED)}')
    for field in (*REQUIRED[match.kind], *OPTIONAL[match.kind]):
        column = match.clocks.get(field) if match.kind == "flights" else None
        if (column := match.columns.get(field, column)) is not None:
            lines.append(f"{field} = {quoted(heads.names[column])}")
        elif field in match.missing() and spare:
            lines.append(f"{field} = {quoted(spare.pop(0)[:60])}  # a guess: check it")
        elif field in match.missing():
            lines.append(f'{field} = {{ text = "..." }}  # a header, or one text for all rows')
        elif field not in ("kind", "date") and field not in match.templates:
            lines.append(f'# {field} = "..."')
    return "\n".join(lines)
