"""The form in which each workbook reader returns a sheet."""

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


class Worksheet(NamedTuple):
    name: str
    rows: list[list[Cell]]
    """All rows, or only the first `PREVIEW` if the sheet is over the size limits."""
    height: int
    width: int
    merged: Sequence[Merged]
    hidden: bool
    in_1904: bool = False


class Locked(Exception):
    """The workbook is encrypted."""


def error_cell(text: str) -> str:
    """The cell for a spreadsheet error: its text if `ERROR` matches that, else ``#ERROR!``."""
    return text if ERROR.fullmatch(text) else "#ERROR!"
