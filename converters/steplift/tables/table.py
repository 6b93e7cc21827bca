"""From a header and the cells under it to a `Table`."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import compress, count
from typing import TypeVar

from steplift.tables import checks, spans
from steplift.tables.files.grid import Cell, Column, letters, text_of
from steplift.tables.layouts import cautions
from steplift.tables.layouts.across import by_month, name_months
from steplift.tables.layouts.fields import LOGS, REQUIRED, TIMES, measured
from steplift.tables.layouts.headers import says_unit
from steplift.tables.layouts.matching import Match
from steplift.tables.layouts.rows import ANOTHER_TABLE, body, is_other_header
from steplift.tables.layouts.settings import Template
from steplift.tables.model import Note, Skipped, Table, Times
from steplift.tables.values import texts, words
from steplift.tables.values.dates import Dates
from steplift.tables.values.faults import Faults, refuse_errors
from steplift.tables.values.figures import Figures
from steplift.tables.values.times import Timekeeper

T = TypeVar("T")
_HISTORY = {"asset", "slot", "item", "start", "end", "kind"}
_NOT_AS_TEXT = {"daily": ("hours", "cycles"), "totals": ("hours_since_new", "cycles_since_new")}
"""Other columns of numbers are kept as text too, in the kinds of table that always kept them."""


def table_of(match: Match, name: str = "") -> tuple[Table, list[Skipped], list[Note]]:
    """The good rows, the bad ones, and what else becomes a doubt. `name` is `Table.name`."""
    heads, grid, options = match.heads, match.heads.grid, match.entry.options
    cautions.check(match, Faults(grid.file, grid.sheet, grid.lines))
    own = {heads.names[n] for n in match.columns.values()} >= _HISTORY
    notes: list[Note] = []
    cells, faults = body(match, own, notes)
    every = [Column(*pair) for pair in zip(_distinct(heads.names), cells, strict=True)]
    columns = {field: every[n] for field, n in match.columns.items()}
    for field, template in match.templates.items():
        columns[field] = _built(field, template, match, every, faults)
    spare = [every[n] for n in match.spare() if heads.names[n] or set(cells[n]) - {""}]
    others, also_text = _as_text(spare, faults), _as_text(_also_text(match, every), faults)
    if match.months:
        columns, faults = by_month(match, columns, every, faults)
        others = {header: values * len(match.months) for header, values in others.items()}
    figures = {f: what for f, what in measured(match.entry.measures).items() if f in columns}
    reader = Figures({f: columns[f] for f in figures}, options.get("decimal"), grid.in_1904, faults)
    headers = {f: "" if f in match.templates else columns[f].header for f in figures}
    units = {f: options.get(f"{f} unit") or says_unit(header) for f, header in headers.items()}
    named = {
        field: _texts(field, column, match, own, faults)
        for field, column in columns.items()
        if field not in (*TIMES, *figures, "month", "unit")
    }
    numbers = {field: reader.figures(field, what, units[field]) for field, what in figures.items()}
    clocks = {field: every[n] for field, n in match.clocks.items()}
    times = _times(match, columns, clocks, spare, numbers.get("hours"), faults)
    if match.kind == "periods" and "month" not in columns:
        spans.after_last_days(named["asset"], times["start"], times["end"])
    if match.kind == "flights" and {"date", "departure"} <= match.columns.keys():
        others |= _as_text([columns["date"]], faults)
    parts = named, times, numbers, figures, others, also_text
    table = Table(match.kind, grid.sheet, faults.lines, *parts, name, bool(options.get("complete")))
    checks.check_rows(table, columns | clocks, spare, own, faults)
    for row in sorted(faults.bad)[:1000] if not match.months else ():
        if is_other_header([text_of(column[row]) for column in cells]):
            raise faults.error(ANOTHER_TABLE, row)
    if "hours" in columns and units["hours"] == "hours" and "hours unit" not in options:
        notes += checks.too_many_hours(table, columns["hours"])
    keys: list[list[Cell]] = (
        [named["asset"], times["departure"].seconds] if match.kind == "flights" else cells
    )
    repeats = (
        checks.repeated_rows(cells, len(match.months) or 1, keys) if match.kind in LOGS else {}
    )
    if match.kind == "flights" and "hours" not in numbers:
        # A log of dates alone has nothing else to tell two flights of one day apart.
        repeats = {
            row: first for row, first in repeats.items() if row not in times["departure"].days
        }
    notes += checks.repeat_notes(table, {r: f for r, f in repeats.items() if r not in faults.bad})
    if match.months:
        name_months(columns["month"], len(match.months), faults)
    bad = [Skipped(grid.sheet, faults.lines[r], faults.bad[r], name) for r in sorted(faults.bad)]
    dropped = {*faults.bad, *repeats}
    return _without(table, dropped) if dropped else table, list(dict.fromkeys(bad)), notes


def _as_text(columns: list[Column], faults: Faults) -> dict[str, list[str]]:
    return {column.header: faults.converted(column, texts.kept_text, "") for column in columns}


def _also_text(match: Match, every: list[Column]) -> list[Column]:
    if match.kind in ("changes", "periods", "overhauls", "limits"):
        return []
    fields = {*match.numbers(), "reason", "unscheduled"} - set(_NOT_AS_TEXT.get(match.kind, ()))
    return [every[n] for field, n in match.columns.items() if field in fields]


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
    readers: dict[str, Callable[[Cell], str]] = {
        "action": partial(words.action, own=match.entry.options.get("actions", {})),
        "kind": texts.stay_kind,
        "reason": words.reason,
        "unscheduled": words.unscheduled,
    }
    if field in readers:
        return faults.converted(column, readers[field], "")
    if own and field in _HISTORY:
        return texts.exact(column, field, match.heads.grid.sheet is None, faults)
    may_be_empty = (
        field in match.entry.fields
        if field == "slot"
        else field == "asset" and match.templates.get(field) == Template(("",))
    )
    # A status table may list spares, which are in no slot.
    may_be_empty |= match.kind == "status" and field in ("asset", "slot")
    required = field in REQUIRED[match.kind] and not may_be_empty
    values = texts.identifiers(column, field, required, faults)
    if field in ("item_off", "item_on"):
        return ["" if value.lower() in words.NO_ITEM else value for value in values]
    return values


def _times(
    match: Match,
    columns: dict[str, Column],
    clocks: dict[str, Column],
    spare: list[Column],
    durations: list[float | None] | None,
    faults: Faults,
) -> dict[str, Times]:
    options, zone = match.entry.options, match.entry.options.get("zone")
    days = {field: columns[field] for field in TIMES if field in columns}
    if match.kind == "flights" and "date" in days and "departure" in days:
        spare = [*spare, days.pop("date")]
    if "month" in columns:
        days = {"month": spans.as_dates(columns["month"], faults)}
    in_1904 = match.heads.grid.in_1904
    dates = Dates(list(days.values()), spare, options.get("date_format"), in_1904, faults)
    keeper = Timekeeper(dates, zone, faults)
    if match.kind == "flights":
        if durations is None:
            departures, arrivals = keeper.flights(days, clocks)
        else:
            departures, arrivals = spans.flight_times(days, clocks, durations, dates, zone, faults)
        return {"departure": departures, "arrival": arrivals}
    if "month" in days:
        return spans.month_times(days["month"], keeper, faults)
    if match.kind == "daily":
        return {field: keeper.days(column) for field, column in days.items()}
    return {field: keeper.times(column, clocks.get(field)) for field, column in days.items()}


def _without(table: Table, dropped: set[int]) -> Table:
    rows = [row for row in range(len(table.lines)) if row not in dropped]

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
        also_text={header: kept(values) for header, values in table.also_text.items()},
    )
