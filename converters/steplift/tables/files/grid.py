"""Cells as they stand in a file, before anything is known of their meaning."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import compress, count, zip_longest
from typing import Any, NamedTuple, Self

Cell = Any
"""Text, a number, a truth value, a date, a time or a duration. An empty cell is empty text."""

UNCOMPUTED = "#UNCOMPUTED!"
"""Stands for a formula that was saved without its value."""

MARCH_1900 = 61
"""In days. Excel takes 1900 for a leap year, so its earlier dates are off by a day."""

LAST_DURATION = 11_000
"""In days. A spreadsheet's time that is larger is a date after 1930, not a number of hours."""

_CAPITAL = r"[^\W\d_a-z]"
ERROR = re.compile(
    rf"#(?:{_CAPITAL}/{_CAPITAL}|NV|GETTING_DATA|[¡¿]?{_CAPITAL}(?:{_CAPITAL}|[/0_.]){{2,14}}[!?]|##+)"
    r"|(?:Err|Fehler|Erro|Errore|Fout) ?: ?5\d\d"
)
"""A spreadsheet's error in any language, such as ``#REF!``, ``#N/D`` or ``#¿NOMBRE?``."""

_BLANKS = " \t\r\n\v\f\xa0\u2002\u2003\u2007\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"
_NOTHING = {"", "-", "--", "---", "–", "—", "n/a", "n.a.", "nan", "nat", "<na>", "null", "\\n"}


class Formatted(float):
    """A number whose format adds zeros or words, as in ``SN-00731``. `text` includes them."""

    text: str

    def __new__(cls, number: float, text: str = "") -> Self:
        self = super().__new__(cls, number)
        self.text = text
        return self

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formatted) and (self.real, self.text) == (other.real, other.text)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.text)


class Grid(NamedTuple):
    """The cells of a text file or a sheet, by column, with the line number of each row."""

    file: str
    sheet: str | None
    columns: Sequence[Sequence[Cell]]
    lines: Sequence[int]
    separator: str | None = None
    """The separator of a text file, whose cells are all text. None for a sheet."""
    widths: Sequence[int] = ()
    """The number of cells in each row of a text file, if they differ."""
    merged: Sequence[tuple[int, int, int]] = ()
    """Cells that are merged downwards: the column, the first row and the last."""
    in_1904: bool = False
    hidden: bool = False

    def row(self, row: int) -> list[str]:
        """The text of each cell in a row."""
        return [text_of(column[row]) for column in self.columns]


class Column(NamedTuple):
    header: str
    cells: Sequence[Cell]


def columns_of(rows: Iterable[Sequence[Cell]]) -> list[list[Cell]]:
    """Rows turned into columns. Short rows are padded with empty cells."""
    return list(map(list, zip_longest(*rows, fillvalue="")))


def text_of(cell: Cell) -> str:
    """The cell as trimmed text. A whole number has no ``.0``."""
    if isinstance(cell, str):
        return cell.strip(_BLANKS)
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, Formatted):
        return cell.text
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e21 else f"{cell:.15g}"
    if isinstance(cell, datetime):
        if cell.microsecond >= 500_000 and cell.year < 9999:
            cell += timedelta(seconds=1)
        return datetime.isoformat(cell, " ", "seconds")
    if isinstance(cell, date):
        return str(cell)
    if isinstance(cell, time | timedelta):
        minutes, seconds = divmod(abs(length := duration_of(cell)), 60)
        return f"{'-' * (length < 0)}{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(cell).strip(_BLANKS)


def duration_of(cell: time | timedelta) -> int:
    """A time or a duration in whole seconds. It rounds, since workbooks store fractions of days."""
    if isinstance(cell, timedelta):
        return round(cell.total_seconds())
    return cell.hour * 3600 + cell.minute * 60 + cell.second + (cell.microsecond >= 500_000)


def is_nothing(text: str) -> bool:
    """Whether this is one of the ways to write that there is no value."""
    return text.lower() in _NOTHING


def rows_where(cells: Sequence[Cell], test: Callable[[Cell], object]) -> Iterator[int]:
    """The rows whose cell passes the test, which is run once for each value."""
    passing = set(filter(test, set(cells)))
    return compress(count(), map(passing.__contains__, cells)) if passing else iter(())


def letters(column: int) -> str:
    """A spreadsheet's name for a column, counted from 0."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)
