"""From a header and the cells under it to a `ParsedTable`."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import compress, count
from typing import TypeVar

from steplift.base.memo import Memo
from steplift.tables import checks, spans
from steplift.tables.files.grid import Cell, Column, letters, text_of
from steplift.tables.files.limits import MAX_CELL
from steplift.tables.files.packed import PackedColumn
from steplift.tables.layouts import cautions
from steplift.tables.layouts.across import by_month, name_months
from steplift.tables.layouts.fields import LOGS, REQUIRED, TIMES, measured
from steplift.tables.layouts.headers import says_aircraft, says_unit
from steplift.tables.layouts.matching import Match
from steplift.tables.layouts.rows import ANOTHER_TABLE, body, is_other_header
from steplift.tables.layouts.settings import Template
from steplift.tables.model import Measured, Note, ParsedTable, Skipped, Times
from steplift.tables.values import texts, words
from steplift.tables.values.dates import Dates
from steplift.tables.values.faults import Faults, refuse_errors
from steplift.tables.values.figures import Figures
from steplift.tables.values.times import Timekeeper

T = TypeVar("T")
_HISTORY = {"asset", "slot", "item", "start", "end", "kind"}
_NOT_AS_TEXT = {"daily": ("hours", "cycles"), "totals": ("hours_since_new", "cycles_since_new")}
"""Other columns of numbers are kept as text too, in the kinds of table that always kept them."""


def table_of(match: Match, name: str = "") -> tuple[ParsedTable, list[Skipped], list[Note]]:
    """Read a table: its good rows, its bad rows and its doubts. For `name`, see `ParsedTable`."""
    heads, grid, options = match.heads, match.heads.grid, match.entry.options
    cautions.check(match, Faults(grid.file, grid.sheet, grid.lines))
    own = {heads.names[n] for n in match.columns.values()} >= _HISTORY
    notes: list[Note] = []
    cells, faults = body(match, own, notes)
    every = [Column(*pair) for pair in zip(_distinct(heads.names), cells, strict=True)]
    columns, unassigned = _by_field(match, every, faults)
    others, also_text = _as_text(unassigned, faults), _as_text(_also_text(match, every), faults)
    if match.months:
        columns, faults = by_month(match, columns, every, faults)
        others = {header: [*values] * len(match.months) for header, values in others.items()}
    figures = _figures(match, columns)
    units = {f: _unit(f, columns[f], match) for f in figures}
    reader = Figures({f: columns[f] for f in figures}, options.get("decimal"), grid.in_1904, faults)
    named = _text_fields(columns, figures, match, own, faults)
    numbers = {field: reader.figures(field, what, units[field]) for field, what in figures.items()}
    clocks = {field: every[n] for field, n in match.clocks.items()}
    times = _times(match, columns, clocks, unassigned, numbers.get("hours"), faults)
    if match.kind == "periods" and "month" not in columns:
        spans.include_last_days(named["asset"], times["start"], times["end"])
    if match.kind == "flights" and {"date", "departure"} <= match.columns.keys():
        others |= _as_text([columns["date"]], faults)
    parts = named, times, numbers, figures, others, also_text
    table = ParsedTable(
        match.kind, grid.sheet, faults.lines, *parts, name, bool(options.get("complete"))
    )
    checks.check_rows(table, columns | clocks, unassigned, own, faults)
    if not match.months:
        _refuse_second_table(cells, faults)
    if units.get("hours") == "hours" and "hours unit" not in options:
        notes += checks.too_many_hours(table, columns["hours"])
    repeats = _repeats(table, cells, len(match.months))
    notes += checks.repeat_notes(table, repeats, faults)
    if match.months:
        name_months(columns["month"], len(match.months), faults)
    bad = [Skipped(grid.sheet, faults.lines[r], faults.bad[r], name) for r in sorted(faults.bad)]
    return _without(table, {*faults.bad, *repeats}), list(dict.fromkeys(bad)), notes


def _by_field(
    match: Match, every: list[Column], faults: Faults
) -> tuple[dict[str, Column], list[Column]]:
    """The column of each field, and the other columns that have a header or any content."""
    columns = {field: every[n] for field, n in match.columns.items()}
    for field, template in match.templates.items():
        columns[field] = _built(field, template, match, every, faults)
    names = match.heads.names
    return columns, [every[n] for n in match.unassigned() if names[n] or set(every[n].cells) - {""}]


def _figures(match: Match, columns: dict[str, Column]) -> dict[str, Measured]:
    """What each of a table's fields of numbers holds."""
    found = {f: what for f, what in measured(match.entry.measures).items() if f in columns}
    # On the row of a disk in an engine, A/C TAH is not the counter of the row's asset.
    for field, what in found.items() if match.kind not in LOGS and match.has("asset") else ():
        if what.role == "asset" and says_aircraft(columns[field].header):
            found[field] = what._replace(of_aircraft=True)
    return found


def _unit(field: str, column: Column, match: Match) -> str:
    """The unit of a field of hours, from the settings or else from its header."""
    header = "" if field in match.templates else column.header
    return match.entry.options.get(f"{field} unit") or says_unit(header)


def _text_fields(
    columns: dict[str, Column], figures: Iterable[str], match: Match, own: bool, faults: Faults
) -> dict[str, list[str]]:
    """The values of the fields that hold neither times nor numbers."""
    others = {*TIMES, *figures, "month", "unit"}
    return {f: _texts(f, col, match, own, faults) for f, col in columns.items() if f not in others}


def _refuse_second_table(cells: list[Sequence[Cell]], faults: Faults) -> None:
    """Raise an error if one of the bad rows looks like the header of another table."""
    for row in sorted(faults.bad)[:1000]:
        if is_other_header([text_of(column[row]) for column in cells]):
            raise faults.error(ANOTHER_TABLE, row)


def _repeats(table: ParsedTable, cells: list[Sequence[Cell]], months: int) -> dict[int, int]:
    """Each row of a log that repeats an earlier row and so does not count, with that row."""
    if table.kind != "flights":
        return checks.repeated_rows(cells, months or 1, cells) if table.kind in LOGS else {}
    assets, departures = table.texts["asset"], table.times["departure"]
    if checks.is_in_order(assets, departures.seconds):
        return {}
    repeats = checks.repeated_rows(cells, 1, [assets, departures.seconds])
    if "hours" in table.numbers:
        return repeats
    # A log of dates alone has nothing else to tell two flights of one day apart.
    return {row: first for row, first in repeats.items() if row not in departures.days}


def _as_text(columns: list[Column], faults: Faults) -> dict[str, Sequence[str]]:
    """The cells of some columns as text, by header."""
    return {
        header: cells.converted(text_of)
        if isinstance(cells, PackedColumn) and not cells.may_exceed(MAX_CELL)
        else faults.converted(Column(header, cells), texts.kept_text, "")
        for header, cells in columns
    }


def _also_text(match: Match, every: list[Column]) -> list[Column]:
    """The columns of fields that are kept as text too; see `ParsedTable.also_text`."""
    if match.kind in ("changes", "periods", "overhauls", "limits"):
        return []
    fields = {*match.numbers(), "reason", "unscheduled"} - set(_NOT_AS_TEXT.get(match.kind, ()))
    return [every[n] for field, n in match.columns.items() if field in fields]


def _distinct(names: list[str]) -> list[str]:
    """The headers, with the column's letter added to any that is empty or repeated."""
    seen: dict[str, None] = {}
    for n, name in enumerate(names):
        while not name or name in seen:
            name = f"{name} ({letters(n)})" if name else f"column {letters(n)}"
        seen[name] = None
    return list(seen)


def _built(
    field: str, template: Template, match: Match, every: list[Column], faults: Faults
) -> Column:
    """The column that a template makes from fixed text and other columns."""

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
        first = every[match.heads.named(template.headers[0])[0]]
        for row in compress(count(), (not any(cells) for cells in zip(*parts[1::2], strict=True))):
            faults.reject(row, first, f"gives no {field}")
    header = " + ".join(template.headers) or field
    joined = Memo[tuple[str, ...], str]("".join)  # Equal cells share one string.
    return Column(header, list(map(joined.__getitem__, zip(*parts, strict=True))))


def _texts(field: str, column: Column, match: Match, own: bool, faults: Faults) -> list[str]:
    """The values of a field that holds identifiers or words."""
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
    unassigned: list[Column],
    durations: list[float | None] | None,
    faults: Faults,
) -> dict[str, Times]:
    """The values of each field that holds dates or times, in UTC."""
    options, zone = match.entry.options, match.entry.options.get("zone")
    days = {field: columns[field] for field in TIMES if field in columns}
    if match.kind == "flights" and "date" in days and "departure" in days:
        unassigned = [*unassigned, days.pop("date")]
    if "month" in columns:
        days = {"month": spans.as_dates(columns["month"], faults)}
    in_1904 = match.heads.grid.in_1904
    dates = Dates(list(days.values()), unassigned, options.get("date_format"), in_1904, faults)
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


def _without(table: ParsedTable, dropped: set[int]) -> ParsedTable:
    """The table without the rows at these indexes."""
    if not dropped:
        return table
    rows = [row for row in range(len(table.lines)) if row not in dropped]

    def kept(values: Sequence[T]) -> list[T]:
        return list(map(values.__getitem__, rows))

    def kept_text(values: Sequence[str]) -> Sequence[str]:
        return values.only(rows) if isinstance(values, PackedColumn) else kept(values)

    return table._replace(
        lines=kept(table.lines),
        texts={field: kept(values) for field, values in table.texts.items()},
        times={
            field: Times(kept(seconds), {n: days[row] for n, row in enumerate(rows) if row in days})
            for field, (seconds, days) in table.times.items()
        },
        numbers={field: kept(values) for field, values in table.numbers.items()},
        others={header: kept_text(values) for header, values in table.others.items()},
        also_text={header: kept_text(values) for header, values in table.also_text.items()},
    )
