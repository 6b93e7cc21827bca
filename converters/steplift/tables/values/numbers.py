"""Hours and cycles, with either decimal mark and any grouping of thousands."""

import re
from datetime import date, datetime, time, timedelta
from functools import cached_property

from steplift.base.moments import DAY
from steplift.tables.files.grid import (
    LAST_DURATION,
    MARCH_1900,
    Cell,
    Column,
    Formatted,
    duration_of,
    is_nothing,
    rows_where,
    text_of,
)
from steplift.tables.values.faults import BadCell, Faults, about, refuse_errors

_UNIT = re.compile(r" ?(?:h|hrs?|hours?|fh|std|fc|cyc|cycles?)\.?$")
_SPACED = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_EITHER = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_WRITTEN = {
    mark: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}(?:[{group}]\d{{2,3}})*[{group}]\d{{3}})"
        rf"(?:[{mark}]\d*)?(?:e[+-]?\d\d?)?"
    )
    for mark, group in (".,", ",.")
}
_WHOLE = r"(\d+|\d{1,3}(?:[.,]\d{3})+)"
_DURATIONS = (
    re.compile(rf"(?:(\d+) days?,? )?{_WHOLE}[:+]([0-5]\d)(?::([0-5]\d)(?:[.,]\d+)?)?"),
    re.compile(rf"(){_WHOLE} ?(?:h|hrs?|hours?) ?([0-5]?\d) ?(?:m|mins?|minutes?)?()"),
    re.compile(r"()()(\d+) ?(?:mins?|minutes?)()"),
    re.compile(r"p(?=.*\d)(?:(\d+)d)?(?:t(?:(\d+)h)?(?:(\d+)m)?(?:(\d+)s)?)?"),
)
_OTHER_UNIT = re.compile(r"\d ?(d|days?|mins?|minutes?|s|secs?|seconds?)\.?$")
_SECONDS = {"d": DAY, "m": 60, "s": 1}
_UNKNOWN = ("na", "unk", "unknown", "none", "?")
_NARROW = str.maketrans("０１２３４５６７８９．，：", "0123456789.,:")
_MOST = 10**9


class Numbers:
    def __init__(
        self, columns: dict[str, Column], decimal: str | None, in_1904: bool, faults: Faults
    ) -> None:
        self._columns, self._given, self._in_1904, self._faults = columns, decimal, in_1904, faults

    def _hours(self, cell: Cell) -> int | None:
        """A cell of hours, in seconds. None if it is empty or unknown."""
        if isinstance(cell, time | timedelta):
            return int(_checked(duration_of(cell) / 3600) and duration_of(cell))
        if isinstance(cell, date):
            return self._overflowed(cell)
        if isinstance(cell, Formatted) and (unit := _OTHER_UNIT.search(cell.text.lower())):
            return round(_checked(cell) * _SECONDS[unit[1][0]])
        for pattern in _DURATIONS if isinstance(cell, str) else ():
            if match := pattern.fullmatch(_tidy(cell)):
                days, hours, minutes, seconds = (
                    int(re.sub("[.,]", "", part or "0")) for part in match.groups()
                )
                return round(_checked(days * 24 + hours + minutes / 60 + seconds / 3600) * 3600)
        number = self._number(cell, "is not a number of hours, such as 2.5 or 2:30")
        return None if number is None else round(number * 3600)

    def _overflowed(self, cell: date) -> int:
        """The seconds of a long duration that the spreadsheet shows as an early date."""
        zero = date(1904, 1, 1) if self._in_1904 else date(1899, 12, 30)
        days = cell.toordinal() - zero.toordinal()
        if not isinstance(cell, datetime) or not MARCH_1900 <= days < LAST_DURATION:
            raise BadCell("is a date, not a number of hours")
        return days * DAY + duration_of(cell.time())

    def _cycles(self, cell: Cell) -> int | None:
        """A cell's whole number of cycles, or None if it is empty or unknown."""
        number = self._number(cell, "is not a number of cycles")
        if number is not None and abs(number - round(number)) > 1e-6:
            raise BadCell("is not a whole number of cycles")
        return None if number is None else round(number)

    def _number(self, cell: Cell, fault: str) -> float | None:
        """A cell's number, or None if it is empty or unknown. Other text raises `fault`."""
        if isinstance(cell, int | float):
            return _checked(cell)
        refuse_errors(text_of(cell))
        text = _tidy(cell)
        if is_nothing(text) or text in _UNKNOWN:
            return None
        if re.match(r"'?[-−(]\d", text):
            raise BadCell("is negative")
        marks = _marks(text)
        if not marks:
            raise BadCell(fault)
        if self._given or _EITHER.fullmatch(text):
            marks = [mark for mark in marks if mark == (self._given or self._decimal)]
        if not marks:
            raise BadCell(f'does not fit decimal = "{self._given}"')
        return _checked(float(text.replace("," if marks[0] == "." else ".", "").replace(",", ".")))

    @cached_property
    def _decimal(self) -> str:
        """The table's decimal mark, decided by the numbers that can be read in only one way."""
        found = set()
        for field, column in self._columns.items():
            for text in {_tidy(cell) for cell in set(column.cells) if isinstance(cell, str)}:
                whole, colon, _ = text.partition(":")
                is_counter = "cycles_since_new" in field or field.startswith("asset_cycles")
                counted = is_counter and not text.endswith("000")
                if (either := _EITHER.fullmatch(whole)) and (colon or counted):
                    found.add("," if either[1] == "." else ".")
                elif len(marks := _marks(text)) == 1:
                    found.add(marks[0])
        if len(found) == 1:
            return found.pop()
        field, column, row = next(
            (field, column, row)
            for field, column in self._columns.items()
            for row in rows_where(column.cells, _is_either)
        )
        fix = 'set decimal = "." or "," under [[table]] in steplift.toml'
        if field == "hours" and not found:
            cause = f"is read as a fraction, not as thousands; to be sure, {fix}"
            self._faults.warn(about(column, row, cause), row)
            return "." if "." in column.cells[row] else ","
        cause = f"may be a fraction or thousands, and no other number shows which; {fix}"
        raise self._faults.error(about(column, row, cause), row)


def _tidy(cell: Cell) -> str:
    """A number's text in lower case, without its unit, plus sign or spaces between digits."""
    text = " ".join(text_of(cell)[:60].translate(_NARROW).lower().split())
    text = _SPACED.sub("", text).removeprefix("+")
    return text if text.startswith("p") else _UNIT.sub("", text) or text


def _is_either(cell: Cell) -> bool:
    """Whether a cell such as 1,234 could be a fraction or thousands."""
    return isinstance(cell, str) and bool(_EITHER.fullmatch(_tidy(cell)))


def _marks(text: str) -> list[str]:
    """The decimal marks with which the text is a number."""
    numeric = re.match(r"[.,]?\d", text)
    return [mark for mark, pattern in _WRITTEN.items() if numeric and pattern.fullmatch(text)]


def _checked(number: float) -> float:
    """The number itself. It raises `BadCell` if that is negative or too large."""
    if number < 0:
        raise BadCell("is negative")
    if not number < _MOST:
        raise BadCell("is too large")
    return number
