"""Reading cells as local dates and times. The whole table decides if the day or month is first."""

import re
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from functools import cached_property, lru_cache

from steplift.base.moments import DAY, stamp
from steplift.tables.files.grid import Cell, Column, duration_of, rows_where, text_of
from steplift.tables.layouts.headers import says_day_first
from steplift.tables.values.faults import BadCell, Faults, about, refuse_errors, shown
from steplift.tables.values.spellings import Spelt, clock_spelt, is_open, midnight, spelt

Local = tuple[int, int | None, int | None]
"""A day's midnight in seconds since 1970, then the time of day and the UTC offset, if given."""

_SERIAL = re.compile(r"(?:[1-7]\d{4}|2958465)(?:[.,]\d+)?")
_NEVER = midnight(9999, 1, 1)
_DAYS_ZERO = {midnight(1899, 12, 30), midnight(1899, 12, 31), midnight(1900, 1, 1)}
_midnight = lru_cache(maxsize=2**16)(midnight)


class Dates:
    """Reads a table's date `columns`. `others` only help to decide whether the day is first."""

    def __init__(
        self,
        columns: list[Column],
        others: list[Column],
        pattern: str | None,
        in_1904: bool,
        faults: Faults,
    ) -> None:
        self._columns, self._others, self._faults = columns, others, faults
        self._pattern, self._in_1904 = pattern, in_1904
        self._guesses: dict[Cell, str] = {}
        self._days: dict[str, int] = {}
        """The dates that were read, since a log has many times on each."""
        self._order = _order_of(pattern) if pattern else None
        self.reads_iso = self._order != "ydm"

    def read(self, column: Column) -> list[Local | None]:
        """The local date and time of each cell, or None. Warns of readings that were guessed."""
        values = self._faults.converted(column, self._local, None)
        for guess in sorted(set(self._guesses.values())):
            row = next(rows_where(column.cells, lambda cell: self._guesses.get(cell) == guess))  # noqa: B023
            if value := values[row]:
                cause = f"{guess}, and is read as {stamp(value[0])[:10]}"
                self._faults.warn(about(column, row, cause), row)
        self._guesses.clear()
        return values

    def _local(self, cell: Cell) -> Local | None:
        """A cell's local date and time. None if it is empty or open-ended, like year 9999."""
        local = self._of_cell(cell) if isinstance(cell, date) else self._of_text(cell)
        return None if local is None or local[0] >= _NEVER else local

    def _of_cell(self, cell: date) -> Local:
        """The local date and time of a cell that is already a date. Midnight counts as no time."""
        day = _midnight(cell.year, cell.month, cell.day)
        if day in _DAYS_ZERO:
            raise BadCell("is a spreadsheet's day zero, not a date")
        if not isinstance(cell, datetime):
            return day, None, None
        clock, offset = duration_of(cell.time()), cell.utcoffset()
        if offset is not None:
            return day, clock, int(offset.total_seconds())
        return (day + clock, None, None) if clock % DAY == 0 else (day, clock, None)

    def _of_text(self, cell: Cell) -> Local | None:
        """The local date and time that a cell's text or serial number gives, or None if open."""
        text = text_of(cell)
        day, _, rest = text.partition(" ")
        if day in self._days and (time := clock_spelt(rest.lower())):
            return self._days[day], time[0], time[1]
        if is_open(text):
            return None
        if self._pattern and (local := _by_pattern(text, self._pattern)):
            return local
        parts = spelt(text.removeprefix("'"))
        if parts is None:
            return self._of_serial(cell, text)
        clock = clock_spelt(parts.clock) if parts.clock else (None, 0 if parts.utc else None)
        if clock is None:
            raise BadCell("has no time of day that can be read")
        if not self.reads_iso or (parts.either and self._order == "ymd"):
            raise BadCell(f"does not fit the date_format {self._pattern!r}")
        if parts.short and not self._pattern and (parts.either or 2040 < parts.year < 2069):
            self._guesses[cell] = "has a year of two digits and no date_format"
        elif parts.clock == rest.lower() and not self._pattern:
            self._days[day] = self._day(parts)
        return self._day(parts), clock[0], clock[1]

    def _day(self, parts: Spelt) -> int:
        """The midnight of a spelled date, in seconds, by the table's order of day and month."""
        year, month, day = parts[:3]
        if parts.either and month != day and year != 9999 and _orders(month, day):
            month, day = (day, month) if self._day_first else (month, day)
        return _NEVER if year == 9999 else _midnight(year, month, day)

    def _of_serial(self, cell: Cell, text: str) -> Local:
        """Read a spreadsheet's count of days, such as 45292. Any other text is a bad cell."""
        refuse_errors(text)
        if not _SERIAL.fullmatch(text):
            if self._pattern:
                raise BadCell(f"is not a date in the date_format {self._pattern!r}")
            if re.fullmatch(r"\d\d?:\d\d(:\d\d)?", text):
                raise BadCell("is a time with no date")
            raise BadCell("is not a date; correct it, or set date_format in steplift.toml")
        self._guesses[cell] = "is assumed to be a spreadsheet's number of days"
        days, clock = divmod(round(float(text.replace(",", ".")) * DAY), DAY)
        zero = _midnight(1904, 1, 1) if self._in_1904 else _midnight(1899, 12, 30)
        return zero + days * DAY, clock or None, None

    @cached_property
    def _day_first(self) -> bool:
        """Whether the day is before the month: by the settings, the headers, or else the dates."""
        if self._order:
            return self._order == "dmy"
        said = {says_day_first(column.header) for column in self._columns} - {None}
        if len(said) == 1:
            return bool(said.pop())
        found = _evidence(self._columns)
        fix = 'set date_format = "%d/%m/%Y" or "%m/%d/%Y" under [[table]] in steplift.toml'
        if (True,) in found and (False,) in found:
            (column, row), (other, its_row) = found[True,], found[False,]
            cause = f"has the day first, but {shown(other.cells[its_row])} in row"
            cause += f" {self._faults.lines[its_row]} has the month first; correct one, or {fix}"
            raise self._faults.error(about(column, row, cause), row)
        decided = {(True,), (False,)} & found.keys()
        decided = decided or {(True,), (False,)} & _evidence(self._others).keys()
        if len(decided) != 1:
            column, row = found.get((True, False), (self._columns[0], 0))
            cause = f"may have the day or the month first, and no other date shows which; {fix}"
            raise self._faults.error(about(column, row, cause), row)
        self._check_mixture(found)
        return decided.pop()[0]

    def _check_mixture(self, found: dict[tuple[bool, ...], tuple[Column, int]]) -> None:
        """Warn if a spreadsheet in the wrong locale seems to have swapped days and months."""
        days = [c for column in self._columns for c in column.cells if isinstance(c, date)]
        swappable = all(c.day <= 12 for c in days) and any(c.day != c.month for c in days)
        if swappable and (True, False) not in found:
            cause = "the dates after the 12th of a month are text, and the others are date cells"
            cause += ": the spreadsheet may have swapped their day and month"
            self._faults.warn(f"{cause}. They are read as saved; check them against the original")


def _orders(first: int, second: int) -> tuple[bool, ...]:
    """For each way to read two numbers as a day and a month, whether it has the day first."""
    ways = ((True, first, second), (False, second, first))
    return tuple(way for way, day, month in ways if 1 <= month <= 12 and 1 <= day <= 31)


def _evidence(columns: Iterable[Column]) -> dict[tuple[bool, ...], tuple[Column, int]]:
    """For each result of `_orders`, the column and row of the first date that gives it."""
    found: dict[tuple[bool, ...], tuple[Column, int]] = {}
    for column in columns:
        for row, first, second in _numeric(column):
            if first != second:
                found.setdefault(_orders(first, second), (column, row))
    return found


def _numeric(column: Column) -> Iterator[tuple[int, int, int]]:
    """The row and the first two numbers of each different date such as 03/04/2024."""
    seen = set()
    for row, cell in enumerate(column.cells):
        if isinstance(cell, str) and (start := cell.partition(":")[0][:-2]) not in seen:
            parts = spelt(text_of(cell).removeprefix("'"))
            if parts and parts.either:
                seen.add(start)
                yield row, parts.month, parts.day


def _order_of(pattern: str) -> str:
    """The order of day, month and year in a date_format, such as ``dmy``."""
    sample = datetime(2003, 11, 25).strftime(pattern)
    places = {
        "y": sample.find("03"),
        "m": max(map(sample.find, ("11", "Nov"))),
        "d": sample.find("25"),
    }
    return "".join(sorted(places, key=places.__getitem__))


def _by_pattern(text: str, pattern: str) -> Local | None:
    """Read text with a strptime pattern. None if it does not fit, or the pattern has %Z."""
    # strptime reads a zone's name and then drops it.
    if "%Z" in pattern:
        return None
    try:
        read = datetime.strptime(text, pattern)
    except ValueError:
        return None
    timed, offset = re.search("%[HIXc]", pattern), read.utcoffset()
    return (
        _midnight(read.year, read.month, read.day),
        duration_of(read.time()) if timed else None,
        int(offset.total_seconds()) if offset is not None else None,
    )
