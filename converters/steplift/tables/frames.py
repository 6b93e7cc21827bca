"""A pandas DataFrame as a table."""

from __future__ import annotations

import hashlib
from datetime import date, time, timedelta
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from steplift.tables.files import limits
from steplift.tables.files.grid import Cell, Grid, text_of
from steplift.tables.layouts.settings import merged
from steplift.tables.model import Book
from steplift.tables.reading import book_from, header_of

if TYPE_CHECKING:
    import pandas


def book_of(frame: pandas.DataFrame, name: str, *, keep_going: bool = False) -> Book:
    """Its rows are numbered as in the CSV that it would save: the first is row 2."""
    limits.check_extent(*frame.shape, name)
    index = frame.index
    series: list[tuple[object, Any]] = [
        (level, index.get_level_values(n).to_series())
        for n, level in enumerate(index.names)
        if level is not None and level not in frame.columns
    ]
    series += [(header, frame.iloc[:, n]) for n, header in enumerate(frame.columns)]
    columns = [[_header(header), *_cells(values)] for header, values in series]
    digest = hashlib.sha256()
    for column in columns:
        digest.update(ascii(list(map(str, column))).encode())
    grid = Grid(name, None, columns, list(range(1, len(frame) + 2)))
    return book_from([header_of(grid, merged([], name))], name, digest.hexdigest(), keep_going)


def _header(label: object) -> str:
    return " ".join(map(text_of, label)).strip() if isinstance(label, tuple) else text_of(label)


def _cells(values: pandas.Series[Any]) -> list[Cell]:
    if str(values.dtype).lower() in ("float16", "float32"):
        # Widened as they are, these would gain digits.
        values = values.astype(str).where(values.notna()).astype(float)
    pairs = zip(values.tolist(), values.isna().tolist(), strict=True)
    return ["" if absent else _cell(value) for value, absent in pairs]


def _cell(value: Any) -> Cell:
    if type(value) in (str, int, float):
        return value
    if hasattr(value, "to_pydatetime"):
        value = value.to_pydatetime(warn=False)
        # Two times of the hour that a zone repeats would compare as equal.
        return value.isoformat(timespec="seconds") if value.tzinfo else value
    if isinstance(value, date | time | timedelta):
        return value.isoformat(timespec="seconds") if getattr(value, "tzinfo", None) else value  # type: ignore[union-attr,call-arg]
    if isinstance(value, Decimal) and value.is_finite():
        return int(value) if value == int(value) else float(value)
    if hasattr(value, "item") and getattr(value, "ndim", 1) == 0 and value.dtype.kind in "iuf":
        return value.item()
    return value.decode(errors="replace") if isinstance(value, bytes) else text_of(value)
