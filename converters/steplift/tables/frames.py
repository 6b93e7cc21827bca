"""A pandas or Polars DataFrame as a table."""

import hashlib
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from steplift.tables.files import limits
from steplift.tables.files.grid import Cell, Grid, text_of
from steplift.tables.layouts.settings import merged
from steplift.tables.model import Book
from steplift.tables.reading import book_from, header_of

_DAYS_ZERO = (date(1899, 12, 30), date(1899, 12, 31), date(1900, 1, 1))
"""The days on which parsers and databases put a time that has no date."""


def book_of(frame: Any, name: str, *, keep_going: bool = False) -> Book:
    """Read a DataFrame as a book of one table."""
    grid, digest = grid_of(frame, name), hashlib.sha256()
    for column in grid.columns:
        digest.update(ascii(list(map(str, column))).encode())
    return book_from([header_of(grid, merged([], name))], name, digest.hexdigest(), keep_going)


def grid_of(frame: Any, name: str) -> Grid:
    """A DataFrame's cells. Rows are numbered as in a CSV file, so the first record is row 2."""
    height, width = frame.shape
    limits.check_extent(height, width, name)
    series = _of_pandas(frame) if hasattr(type(frame), "iloc") else _of_polars(frame)
    columns = [[_header(header), *_undated(list(map(_cell, cells)))] for header, cells in series]
    return Grid(name, None, columns, list(range(1, height + 2)))


def _header(label: object) -> str:
    """A column's label as text. The levels of a MultiIndex are joined with spaces."""
    return " ".join(map(text_of, label)).strip() if isinstance(label, tuple) else text_of(label)


def _of_pandas(frame: Any) -> Iterator[tuple[object, list[Any]]]:
    """The label and values of each column and named index level. Missing values are None."""
    index = frame.index
    series = [
        (level, index.get_level_values(n).to_series())
        for n, level in enumerate(index.names)
        if level is not None and level not in frame.columns
    ]
    series += [(header, frame.iloc[:, n]) for n, header in enumerate(frame.columns)]
    for header, values in series:
        pairs = zip(values.tolist(), values.isna().tolist(), strict=True)
        cells = [None if absent else value for value, absent in pairs]
        # This is also the type behind a categorical, a sparse or an Arrow column.
        stored = getattr(values.dtype, "numpy_dtype", None) or values.dropna()[:1].to_numpy().dtype
        if stored.kind == "f" and stored.itemsize < 8:
            cells = [None if cell is None else stored.type(cell) for cell in cells]
        yield header, cells


def _of_polars(frame: Any) -> Iterator[tuple[object, list[Any]]]:
    """The name and values of each column. Missing values and NaN are None."""
    for values in frame.get_columns():
        if values.dtype.is_float():
            values = values.fill_nan(None)
        if str(values.dtype) in ("Float16", "Float32"):
            yield values.name, [text and _narrow(text) for text in values.cast(str).to_list()]
        else:
            yield values.name, values.to_list()


def _narrow(text: str) -> Cell:
    """A float32 as a cell, read from its shortest text so that 1.1 does not become 1.10000002.

    From 2**24 on it loses digits, so it is given in the E notation that identifiers refuse.
    """
    number = float(text)
    return number if abs(number) < 2**24 else f"{number:.6E}"


def _cell(value: Any) -> Cell:
    """A DataFrame's value as a table's cell. None becomes an empty cell."""
    if type(value) in (str, int, float):
        return value
    if value is None:
        return ""
    if hasattr(value, "to_pydatetime"):
        value = value.to_pydatetime(warn=False)
    if isinstance(value, datetime | time) and value.tzinfo:
        # Two times of the hour that a zone repeats would compare as equal.
        return value.isoformat(timespec="seconds")
    if isinstance(value, date | time | timedelta):
        return value
    if isinstance(value, Decimal) and value.is_finite():
        return int(value) if value == int(value) else float(value)
    if hasattr(value, "item") and getattr(value, "ndim", 1) == 0 and value.dtype.kind in "iuf":
        is_narrow = value.dtype.kind == "f" and value.itemsize < 8
        return _narrow(str(value)) if is_narrow else value.item()
    return value.decode(errors="replace") if isinstance(value, bytes) else text_of(value)


def _undated(cells: list[Cell]) -> list[Cell]:
    """A column of times or durations that were put on the first days of 1900, without those days.

    A parser puts 02:15 on 1 January 1900, and a workbook's reader puts 26:15 there. The second
    shows in the rest of the column: shorter durations have no date, and longer ones a later one.
    """
    if any(isinstance(cell, date) and cell.year > 1930 for cell in cells):
        return cells
    days = {cell.date() for cell in cells if isinstance(cell, datetime)}
    if not days:
        return cells
    parsed = len(days) == 1 and min(days) in _DAYS_ZERO and time not in set(map(type, cells))

    def undated(cell: datetime) -> Cell:
        if parsed or cell.date() == _DAYS_ZERO[0]:
            return cell.time()
        # 28 February stands for two of Excel's days. Later days are read as in a workbook.
        early = _DAYS_ZERO[1] <= cell.date() < date(1900, 2, 28)
        return cell - datetime(1899, 12, 31) if early else cell

    return [undated(cell) if isinstance(cell, datetime) else cell for cell in cells]
