"""What is wrong or doubtful in one table, by row."""

from collections.abc import Callable, Sequence
from operator import is_
from typing import TypeVar

from steplift.base.display import counted
from steplift.base.errors import StepliftError, warn
from steplift.tables.files.grid import ERROR, UNCOMPUTED, Cell, Column, rows_where, text_of

T = TypeVar("T")


class BadCell(Exception):
    """A cell cannot be read. The text follows the cell's value in a message: ``is not a date``."""


def shown(cell: Cell) -> str:
    """A cell as a message quotes it."""
    text = text_of(cell)
    return repr(text if len(text) <= 60 else text[:57] + "...") if text else "the empty cell"


def refuse_errors(text: str) -> None:
    """Raise `BadCell` for a spreadsheet error or a formula with no value."""
    if text == UNCOMPUTED:
        raise BadCell("is a formula with no value; open the workbook, recalculate it and save it")
    if ERROR.fullmatch(text):
        raise BadCell("is a spreadsheet's error; correct the formula, or type the value")


class Faults:
    """Collects a table's bad rows, and adds file, sheet and line to its errors and warnings."""

    def __init__(self, file: str, sheet: str | None, lines: Sequence[int]) -> None:
        self.file, self.sheet, self.lines = file, sheet, lines
        self.bad: dict[int, str] = {}
        """The first fault of each bad row."""

    def _placed(self, cause: str, row: int | None) -> tuple[str, str, int | None]:
        """A cause with its sheet's name, followed by the file and the row's line."""
        cause = cause if self.sheet is None else f"sheet {self.sheet!r}: {cause}"
        return cause, self.file, None if row is None else self.lines[row]

    def error(self, cause: str, row: int | None = None) -> StepliftError:
        """An error located at this table and row, for the caller to raise."""
        return StepliftError(*self._placed(cause, row))

    def warn(self, cause: str, row: int | None = None) -> None:
        """Give a warning located at this table and row."""
        warn(*self._placed(cause, row))

    def warn_of(self, cause: str, rows: Sequence[int]) -> None:
        """Give one warning for all the rows, if there are any. `cause` describes the first."""
        if len(rows) > 1:
            listed = ", ".join(str(self.lines[row]) for row in rows[1:6])
            more = ", ..." if len(rows) > 6 else ""
            cause += f" (and {counted(len(rows) - 1, 'more row')}: {listed}{more})"
        if rows:
            self.warn(cause, rows[0])

    def reject_row(self, row: int, cause: str) -> None:
        """Mark a row as bad. Only the first cause for each row is kept."""
        self.bad.setdefault(row, self._placed(cause, row)[0])

    def reject(self, row: int, column: Column, cause: str) -> None:
        """Mark a row as bad because of its cell in this column."""
        self.reject_row(row, about(column, row, cause))

    def converted(self, column: Column, convert: Callable[[Cell], T], empty: T) -> list[T]:
        """Convert a column, once per value. A `BadCell` rejects its rows, which get `empty`.

        If no cell changes, the result is the column's own list, and must not be changed.
        """
        values: dict[Cell, T] = {}
        causes: dict[Cell, str] = {}
        for cell in set(column.cells):
            try:
                values[cell] = convert(cell)
            except BadCell as fault:
                values[cell], causes[cell] = empty, str(fault)
        if causes:
            for row in rows_where(column.cells, causes.__contains__):
                self.reject(row, column, causes[column.cells[row]])
        if isinstance(column.cells, list) and all(map(is_, values, values.values())):
            return column.cells
        return list(map(values.__getitem__, column.cells))


def about(column: Column, row: int, cause: str) -> str:
    """A message about one cell: its column, its value and then `cause`."""
    return f"column {column.header!r}: {shown(column.cells[row])} {cause}"
