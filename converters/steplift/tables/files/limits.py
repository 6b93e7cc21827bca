"""Limits on tables, set well above real ones. docs/cells.md lists them."""

from steplift.base.errors import StepliftError

MAX_BYTES = 2**30
"""Bytes in a file, and in a workbook once it is unpacked."""

MAX_ROWS = 10_000_000

MAX_CELLS = 50_000_000
"""Rows times columns, empty cells included: a sheet is held as a full rectangle."""

MAX_CELL = 100_000
"""Characters in one cell."""

MAX_TITLE = 100
"""Rows above the header, not counting empty ones."""


def fits(rows: int, columns: int) -> bool:
    """Whether a table of this size is within the limits on rows and cells."""
    return rows <= MAX_ROWS and rows * columns <= MAX_CELLS


def check_extent(rows: int, columns: int, file: str, sheet: str | None = None) -> None:
    """Raise an error if a table has too many rows or cells."""
    what = "the table" if sheet is None else f"sheet {sheet!r}"
    if rows > MAX_ROWS:
        raise StepliftError(f"{what} has more than the limit of {MAX_ROWS:,} rows; split it", file)
    if not fits(rows, columns):
        cause = f"{what} reaches row {rows:,} and column {columns:,}, which is over the limit of"
        raise StepliftError(f"{cause} {MAX_CELLS:,} cells; delete stray cells, or split it", file)
