"""Answers and stays as pandas DataFrames."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

from steplift.base.cards import VERBATIM
from steplift.base.extras import require
from steplift.rdf.literals import python_value
from steplift.rdf.results import Table
from steplift.views.history import COLUMNS, Stay

require("notebook", "a DataFrame", "pandas")

import pandas as pd  # noqa: E402

_MOMENTS = "datetime64[us, UTC]"
_DTYPES: dict[frozenset[type], Any] = {
    frozenset([int]): "Int64",
    frozenset([float]): "float64",
    frozenset([int, float]): "float64",
    frozenset([bool]): "boolean",
    frozenset([datetime]): _MOMENTS,
    frozenset([timedelta]): "timedelta64[us]",
    frozenset([str]): None,
}


class _VerbatimFrame(pd.DataFrame):
    """A DataFrame whose text Jupyter shows literally, and never typesets as a formula."""

    @property
    def _constructor(self) -> type[_VerbatimFrame]:
        """The class that pandas uses for slices and copies, so that they are verbatim too."""
        return _VerbatimFrame

    def _repr_html_(self) -> str | None:
        html = super()._repr_html_()  # type: ignore[misc]
        return f'<div class="{VERBATIM}">{html}</div>' if html else None


def _column(values: list[Any], dtype: Any = None) -> pd.Series[Any]:
    """A Series of the given dtype or one that suits the values; failing that, of objects."""
    kinds = frozenset(type(value) for value in values if value is not None)
    with suppress(OverflowError, TypeError, ValueError):
        column: pd.Series[Any] = pd.Series(values, dtype=dtype or _DTYPES.get(kinds, object))
        return column
    return pd.Series(values, dtype=object)


def _frame(columns: dict[str, list[Any]], dtypes: dict[str, str]) -> pd.DataFrame:
    """A DataFrame of these columns, whose text Jupyter will not typeset as a formula."""
    texts = (cell for cells in columns.values() for cell in cells if isinstance(cell, str))
    kind = _VerbatimFrame if any("$" in text or "\\" in text for text in texts) else pd.DataFrame
    return kind({name: _column(cells, dtypes.get(name)) for name, cells in columns.items()})


def table_frame(table: Table) -> pd.DataFrame:
    """A query's answer as a DataFrame. A column of mixed types holds Python objects."""
    names = enumerate(table.variables)
    return _frame({name: [python_value(row[n]) for row in table.rows] for n, name in names}, {})


def stays_frame(stays: Sequence[Stay]) -> pd.DataFrame:
    """The stays as a DataFrame with the six columns of the history."""
    columns = {name: [getattr(stay, name) for stay in stays] for name in COLUMNS}
    return _frame(columns, {"start": _MOMENTS, "end": _MOMENTS})
