"""What the rows of a table must have, and values that are more likely slips than facts."""

from steplift.tables.files.grid import Column, rows_where, text_of
from steplift.tables.layouts.fields import REQUIRED, TIMES
from steplift.tables.layouts.headers import key
from steplift.tables.model import Table
from steplift.tables.values.faults import Faults, about

_YEAR = 366 * 24 * 3600
_NOT_DONE = {"cancelled", "canceled", "cnl", "planned", "scheduled", "void", "deleted"}


def _absent(values: list[int | None]) -> list[int]:
    return [] if all(values) else [row for row, value in enumerate(values) if value is None]


def check_times(table: Table, columns: dict[str, Column], own: bool, faults: Faults) -> None:
    unknown = []
    for field in REQUIRED[table.kind]:
        for row in _absent(table.times[field].seconds) if field in TIMES and not own else ():
            if field == "start" and "end" in table.times and table.times["end"].seconds[row]:
                unknown.append(row)
            else:
                faults.reject(row, columns[field], f"gives no {field}")
    if unknown := [row for row in unknown if row not in faults.bad]:
        cause = about(columns["start"], unknown[0], "leaves the start of the stay unknown")
        faults.warn_of(cause, unknown)


def check_numbers(table: Table, columns: dict[str, Column], faults: Faults) -> None:
    numbers = table.numbers
    if table.kind == "daily":
        hours = numbers["hours"]
        for row in _absent(hours):
            if "cycles" in numbers and numbers["cycles"][row] == 0:
                hours[row] = 0
            else:
                faults.reject(row, columns["hours"], "gives no hours; for no flying, write 0")
        if huge := [row for row, seconds in enumerate(hours) if seconds and seconds > _YEAR]:
            cause = "is more hours than a year has; if these are totals since new, head them TSN"
            faults.warn_of(about(columns["hours"], huge[0], cause), huge)
        if _may_be_minutes(hours):
            cause = f"column {columns['hours'].header!r} has no fraction above .59"
            faults.warn(f"{cause}; if 2.30 means 2:30, write it so, for it is read as 2.3 hours")
    elif table.kind == "totals":
        for row in set.intersection(*(set(_absent(values)) for values in numbers.values())):
            faults.reject(row, columns[next(iter(numbers))], "gives no total")


def _may_be_minutes(hours: list[int | None]) -> bool:
    """Whether so many decimals are below .60 that chance hardly explains it."""
    fractions = [seconds % 3600 / 36 for seconds in set(hours) if seconds and seconds % 3600]
    below = all(fraction.is_integer() and fraction < 60 for fraction in fractions)
    return below and len(fractions) >= 12 and len(set(fractions)) >= 6


def check_status(table: Table, others: list[Column], faults: Faults) -> None:
    """Only a stay can be planned. Any other row counts as done, whatever its status says."""
    for column in others:
        if key(column.header).endswith("status") and table.kind in ("events", "flights", "daily"):
            rows = list(rows_where(column.cells, lambda cell: text_of(cell).lower() in _NOT_DONE))
            if rows:
                cause = "has no effect, and the row counts; delete it if it should not"
                faults.warn_of(about(column, rows[0], cause), rows)
