"""A sheet as each kind of workbook gives it."""

from collections.abc import Sequence
from typing import NamedTuple

from steplift.tables.files.grid import ERROR, Cell

PREVIEW = 200
"""The rows that are read of a sheet that is too large, to see whether it is wanted at all."""

COLUMNS = 2**14
"""No spreadsheet program has more, so a cell beyond them is a sign of damage."""


class Merged(NamedTuple):
    """Cells that are merged downwards. Rows and columns are counted from 0."""

    column: int
    top: int
    bottom: int


class Sheet(NamedTuple):
    name: str
    rows: list[list[Cell]]
    """Only the first `PREVIEW`, if the height and the width are over the limits."""
    height: int
    width: int
    merged: Sequence[Merged]
    hidden: bool
    in_1904: bool = False


class Locked(Exception):
    """The workbook is encrypted."""


def error_cell(text: str) -> str:
    """An error stays one, in whatever language it was saved."""
    return text if ERROR.fullmatch(text) else "#ERROR!"
