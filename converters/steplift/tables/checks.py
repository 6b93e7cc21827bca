"""What the rows of a table must have, and values that are more likely mistakes than facts."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import compress
from typing import Any

from steplift.base.moments import DAY, datetime_of
from steplift.tables.files.grid import Cell, Column, rows_where, text_of
from steplift.tables.layouts.fields import LOGS, REQUIRED, TIMES
from steplift.tables.layouts.headers import key
from steplift.tables.model import Note, ParsedTable
from steplift.tables.values.faults import Faults, about

_YEAR = 366 * 24 * 3600
_NOT_DONE = {"cancelled", "canceled", "cnl", "planned", "scheduled", "void", "deleted"}


def check_rows(
    table: ParsedTable, columns: dict[str, Column], others: list[Column], own: bool, faults: Faults
) -> None:
    """Reject incomplete rows, and warn of unlikely values. `own` marks steplift's own output."""
    _check_status(table, others, faults)
    _check_times(table, columns, own, faults)
    _check_names(table, columns, faults)
    _check_numbers(table, columns, faults)
    _check_sides(table, columns, faults)


def absent(values: Sequence[float | None]) -> list[int]:
    """The indexes of the values that are None."""
    return [] if all(values) else [row for row, value in enumerate(values) if value is None]


def _check_times(table: ParsedTable, columns: dict[str, Column], own: bool, faults: Faults) -> None:
    """Reject rows that lack a required time. A stay with only an end gets a warning instead."""
    unknown = []
    bounds = ("start", "end") if table.kind == "periods" and "month" not in columns else ()
    for field in (*REQUIRED[table.kind], *bounds):
        for row in absent(table.times[field].seconds) if field in TIMES and not own else ():
            end = table.times.get("end") if table.kind == "stays" else None
            if field == "start" and end and end.seconds[row]:
                unknown.append(row)
            else:
                faults.reject(row, columns.get(field) or _day(columns), f"gives no {field}")
    if unknown := [row for row in unknown if row not in faults.bad]:
        cause = about(columns["start"], unknown[0], "leaves the start of the stay unknown")
        faults.warn_of(cause, unknown)
    if bounds:
        _check_periods(table, columns["end"], faults)


def _check_periods(table: ParsedTable, column: Column, faults: Faults) -> None:
    """Reject each row whose period does not end after it starts."""
    starts, ends = table.times["start"].seconds, table.times["end"].seconds
    for row, (since, till) in enumerate(zip(starts, ends, strict=True)):
        if since is not None and till is not None and till <= since:
            faults.reject(row, column, "is not after the start of the period")


def _day(columns: dict[str, Column]) -> Column:
    """The column that dates a row: `date`, or else `departure`."""
    return columns.get("date") or columns["departure"]


def _check_names(table: ParsedTable, columns: dict[str, Column], faults: Faults) -> None:
    """Reject changes and limits that name no item or part. Warn of a status row with no slot."""
    pairs = {"changes": "item_on item_off", "limits": "part item", "status": "asset slot"}
    fields = [field for field in pairs.get(table.kind, "").split() if field in table.texts]
    halves = []
    for row, names in enumerate(zip(*map(table.texts.__getitem__, fields), strict=True)):
        if table.kind != "status" and not any(names):
            faults.reject(row, columns[fields[0]], f"gives no {' and no '.join(fields)}")
        elif table.kind == "status" and names[0] and not names[1]:
            halves.append(row)
    if halves:
        cause = "gives no slot, so the item is not placed in its asset"
        faults.warn_of(about(columns["slot"], halves[0], cause), halves)


def _check_sides(table: ParsedTable, columns: dict[str, Column], faults: Faults) -> None:
    """Warn of a counter at an installation or a removal whose date is not in the row."""
    for field, what in table.measured.items():
        if what.side and table.kind == "stays":
            times = table.times.get("start" if what.side == "on" else "end")
            values = enumerate(table.numbers[field])
            rows = [r for r, v in values if v is not None and not (times and times.seconds[r])]
            if rows := [row for row in rows if row not in faults.bad]:
                cause = "is not used, since its row has no date for that installation or removal"
                faults.warn_of(about(columns[field], rows[0], cause), rows)


def _check_numbers(table: ParsedTable, columns: dict[str, Column], faults: Faults) -> None:
    """Reject rows that lack their amount or total, and warn of unlikely hours."""
    numbers = table.numbers
    if table.kind == "daily" and "hours" in numbers:
        hours = numbers["hours"]
        for row in absent(hours):
            if "cycles" in numbers and numbers["cycles"][row] == 0:
                hours[row] = 0
            else:
                faults.reject(row, columns["hours"], "gives no hours; for no flying, write 0")
        if huge := [row for row, seconds in enumerate(hours) if seconds and seconds > _YEAR]:
            cause = "is more hours than a year has; if these are totals since new, head them TSN"
            faults.warn_of(about(columns["hours"], huge[0], cause), huge)
    elif table.kind in ("daily", "totals"):
        for row in set.intersection(*(set(absent(values)) for values in numbers.values())):
            what = "total" if table.kind == "totals" else "amount; for no use, write 0"
            faults.reject(row, columns[next(iter(numbers))], f"gives no {what}")
    if "hours" in numbers and _may_be_minutes(numbers["hours"]):
        cause = f"column {columns['hours'].header!r} has no fraction above .59, so these may be"
        faults.warn(f"{cause} minutes. They are read as decimals; if 2.30 means 2:30, write 2:30")


def _may_be_minutes(durations: list[float | None]) -> bool:
    """Whether the decimals look like minutes: many different ones, and all below .60."""
    fractions = [seconds % 3600 / 36 for seconds in set(durations) if seconds and seconds % 3600]
    below = all(fraction.is_integer() and fraction < 60 for fraction in fractions)
    return below and len(fractions) >= 12 and len(set(fractions)) >= 6


def _check_status(table: ParsedTable, others: list[Column], faults: Faults) -> None:
    """Warn of rows with a status such as Cancelled, which are counted like any other."""
    for column in others:
        if key(column.header).endswith("status") and table.kind in ("events", "changes", *LOGS[:2]):
            rows = list(rows_where(column.cells, lambda cell: text_of(cell).lower() in _NOT_DONE))
            if rows:
                cause = about(column, rows[0], "has no effect, so the row is counted")
                faults.warn_of(f"{cause}; to skip such rows, set `unless` in steplift.toml", rows)


def too_many_hours(table: ParsedTable, column: Column) -> list[Note]:
    """A doubt if most rows have more hours than their day or period, so they may be minutes."""
    hours = table.numbers["hours"]
    if max(filter(None, hours), default=0) <= DAY:
        return []
    starts = next(iter(table.times.values())).seconds
    if table.kind == "periods":
        pairs = zip(starts, table.times["end"].seconds, strict=True)
        lengths = [(end or 0) - (start or 0) for start, end in pairs]
    elif table.kind == "daily" and all(map(_is_edge_of_month, filter(None, set(starts)))):
        return []  # These are more likely monthly totals, which have a doubt of their own.
    else:
        lengths = [DAY] * len(hours)
    rows = [row for row, seconds in enumerate(hours) if (seconds or 0) > lengths[row]]
    if 2 * len(rows) <= sum(map(bool, hours)) or max(filter(None, hours)) > 60 * max(lengths):
        return []
    cause = f"is more hours than its {'period' if table.kind == 'periods' else 'day'} has"
    fix = f'hours = {{ column = "{column.header}", unit = "minutes" }}'
    message = (
        f"{about(column, rows[0], cause)}, as in most rows. The figures count as hours."
        f" If they are minutes, set {fix} under [[table]] in steplift.toml"
    )
    if table.kind == "daily":
        message += ". If they are monthly totals, name the column of dates Month"
    return [Note(table.sheet, table.lines[rows[0]], "Flight.minutes", message)]


def _is_edge_of_month(at: int) -> bool:
    """Whether a moment is on the first or the last day of a month."""
    return 1 in (datetime_of(at).day, datetime_of(at + DAY).day)


def is_in_order(assets: list[str], times: list[int | None]) -> bool:
    """Whether each row has a later time than the previous row of its asset, so none is a repeat."""
    last: dict[str, int] = defaultdict(lambda: -(2**63))
    for asset, at in zip(assets, times, strict=True):
        if at is None or at <= last[asset]:
            return False
        last[asset] = at
    return True


def repeated_rows(
    cells: list[Sequence[Cell]], copies: int, keys: Sequence[Sequence[Any]]
) -> dict[int, int]:
    """Each row that equals an earlier one in every cell, with that one.

    A table with months across its columns has several `copies` of each row. Only rows that have
    the same `keys`, which are a few of the values read from the cells, are compared.
    """
    count = len(cells[0])
    hashes = list(map(hash, zip(*keys, strict=True)))
    if len(set(hashes)) == count:
        return {}
    firsts: dict[tuple[Cell, ...], int] = {}
    shared = {key for key, rows in Counter(hashes).items() if rows > 1}
    rows = compress(range(count), map(shared.__contains__, hashes))
    pairs = [(n, firsts.setdefault(tuple([column[n] for column in cells]), n)) for n in rows]
    return {c * count + n: first for n, first in pairs if n != first for c in range(copies)}


def repeat_notes(table: ParsedTable, repeats: dict[int, int], faults: Faults) -> Iterator[Note]:
    """A doubt for each repeated row that has no clock times, and so may be a second flight."""
    timed = table.times.get("departure")
    for row, first in repeats.items() if table.kind != "periods" else ():
        is_idle = table.numbers and not any(values[row] for values in table.numbers.values())
        if not is_idle and row not in faults.bad and (timed is None or row in timed.days):
            message = (
                f"this row repeats row {table.lines[first]} in every cell, and counts once."
                " If they are two flights, add a column that tells them apart"
            )
            yield Note(table.sheet, table.lines[row], "Flight.repeated", message)
