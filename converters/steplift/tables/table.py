"""From a header and the cells under it to a `Table`."""

from collections.abc import Sequence
from itertools import compress, count
from typing import TypeVar

from steplift.tables.checks import check_numbers, check_status, check_times
from steplift.tables.files.grid import Cell, Column, letters, text_of
from steplift.tables.layouts.fields import NUMBERS, REQUIRED, TIMES
from steplift.tables.layouts.kinds import check
from steplift.tables.layouts.matching import Match
from steplift.tables.layouts.rows import ANOTHER_TABLE, body, is_other_header
from steplift.tables.layouts.settings import Template
from steplift.tables.model import Skipped, Table, Times
from steplift.tables.values import texts
from steplift.tables.values.dates import Dates
from steplift.tables.values.faults import Faults, refuse_errors
from steplift.tables.values.numbers import Numbers
from steplift.tables.values.times import Timekeeper

T = TypeVar("T")
_HISTORY = {"asset", "slot", "item", "start", "end", "kind"}


def table_of(match: Match) -> tuple[Table, list[Skipped]]:
    """The good rows, and the bad ones."""
    heads, grid, options = match.heads, match.heads.grid, match.entry.options
    check(match, Faults(grid.file, grid.sheet, grid.lines))
    own = {heads.names[n] for n in match.columns.values()} >= _HISTORY
    cells, faults = body(match, own)
    every = [Column(*pair) for pair in zip(_distinct(heads.names), cells, strict=True)]
    columns = {field: every[n] for field, n in match.columns.items()}
    for field, template in match.templates.items():
        columns[field] = _built(field, template, match, every, faults)
    spare = [every[n] for n in match.spare() if heads.names[n] or set(cells[n]) - {""}]
    counts = {field: column for field, column in columns.items() if field in NUMBERS}
    numbers = Numbers(counts, options.get("decimal"), grid.in_1904, faults)
    clocks = {field: every[n] for field, n in match.clocks.items()}
    table = Table(
        match.kind,
        grid.sheet,
        faults.lines,
        {
            field: _texts(field, column, match, own, faults)
            for field, column in columns.items()
            if field not in TIMES and field not in NUMBERS
        },
        _times(match, columns, clocks, spare, faults),
        {field: numbers.read(field) for field in counts},
        {column.header: faults.converted(column, texts.kept_text, "") for column in spare},
    )
    check_status(table, spare, faults)
    check_times(table, columns | clocks, own, faults)
    check_numbers(table, columns, faults)
    for row in sorted(faults.bad)[:1000]:
        if is_other_header([text_of(column[row]) for column in cells]):
            raise faults.error(ANOTHER_TABLE, row)
    bad = [Skipped(grid.sheet, faults.lines[row], faults.bad[row]) for row in sorted(faults.bad)]
    return _without(table, faults) if bad else table, bad


def _distinct(names: list[str]) -> list[str]:
    """A column with no header, or with an earlier one's, goes by its letter."""
    seen: dict[str, None] = {}
    for n, name in enumerate(names):
        while not name or name in seen:
            name = f"{name} ({letters(n)})" if name else f"column {letters(n)}"
        seen[name] = None
    return list(seen)


def _built(
    field: str, template: Template, match: Match, every: list[Column], faults: Faults
) -> Column:
    def piece(cell: Cell) -> str:
        refuse_errors(text := texts.kept_text(cell))
        return text

    parts = [
        faults.converted(every[match.heads.named(text)[0]], piece, "")
        if n % 2
        else [text] * len(faults.lines)
        for n, text in enumerate(template.pieces)
    ]
    if field in ("asset", "item") and template.headers:
        for row in compress(count(), (not any(cells) for cells in zip(*parts[1::2], strict=True))):
            faults.reject(
                row, every[match.heads.named(template.headers[0])[0]], f"gives no {field}"
            )
    return Column(
        " + ".join(template.headers) or field, list(map("".join, zip(*parts, strict=True)))
    )


def _texts(field: str, column: Column, match: Match, own: bool, faults: Faults) -> list[str]:
    if field in ("action", "kind"):
        return faults.converted(column, texts.action if field == "action" else texts.stay_kind, "")
    if own and field in _HISTORY:
        return texts.exact(column, field, match.heads.grid.sheet is None, faults)
    may_be_empty = (
        field in match.entry.fields
        if field == "slot"
        else field == "asset" and match.templates.get(field) == Template(("",))
    )
    return texts.identifiers(
        column, field, field in REQUIRED[match.kind] and not may_be_empty, faults
    )


def _times(
    match: Match,
    columns: dict[str, Column],
    clocks: dict[str, Column],
    spare: list[Column],
    faults: Faults,
) -> dict[str, Times]:
    options = match.entry.options
    days = {field: columns[field] for field in TIMES if field in columns}
    if match.kind == "flights" and "date" in days and "departure" in days:
        spare.append(days.pop("date"))
    in_1904 = match.heads.grid.in_1904
    dates = Dates(list(days.values()), spare, options.get("date_format"), in_1904, faults)
    keeper = Timekeeper(dates, options.get("zone"), faults)
    if match.kind == "flights":
        return dict(zip(("departure", "arrival"), keeper.flights(days, clocks), strict=True))
    if match.kind == "daily":
        return {field: keeper.days(column) for field, column in days.items()}
    return {field: keeper.times(column, clocks.get(field)) for field, column in days.items()}


def _without(table: Table, faults: Faults) -> Table:
    rows = [row for row in range(len(table.lines)) if row not in faults.bad]

    def kept(values: Sequence[T]) -> list[T]:
        return list(map(values.__getitem__, rows))

    return table._replace(
        lines=kept(table.lines),
        texts={field: kept(values) for field, values in table.texts.items()},
        times={
            field: Times(kept(seconds), {n: days[row] for n, row in enumerate(rows) if row in days})
            for field, (seconds, days) in table.times.items()
        },
        numbers={field: kept(values) for field, values in table.numbers.items()},
        others={header: kept(values) for header, values in table.others.items()},
    )
