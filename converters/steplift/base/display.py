"""Text as people read it: counts, sorting and columns."""

import re
from collections.abc import Iterable, Sequence

# What a terminal would act on or hide: controls, breaks, changes of direction, marks of no width.
_ACTIVE = re.compile(
    "[\x00-\x1f\x7f-\x9f\u200b\u200e\u200f\u2028-\u202e\u2060-\u2069\ud800-\udfff\ufeff]"
)
_DIGITS = re.compile("([0-9]{1,18})")
_WIDEST = 80
"""A longer cell is shown whole, and does not widen its column."""


def counted(number: int, noun: str, plural: str | None = None) -> str:
    """A number with its noun, such as ``1 row`` or ``1,200 rows``."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def natural(text: str) -> tuple[list[str | int], str]:
    """A sort key that puts 9 before 10."""
    return [int(p) if n % 2 else p for n, p in enumerate(_DIGITS.split(text))], text


def inert(text: str) -> str:
    """`text` with control and invisible characters escaped, so that it is safe to print."""
    if text.isprintable():
        return text
    return _ACTIVE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def aligned(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A plain text table with one line for each row. No cell is cut off."""
    columns = [_padded(column) for column in zip(heads, *rows, strict=True)]
    return "".join("  ".join(line).rstrip(" ") + "\n" for line in zip(*columns, strict=True))


def _padded(column: Sequence[str]) -> list[str]:
    """A column's cells at one width, with a rule under the first."""
    whole = "".join(column)
    if whole.isascii() and whole.isprintable():
        widest = min(_WIDEST, max(map(len, column)))
        padded = [cell.ljust(widest) for cell in column]
    else:
        from rich.cells import cell_len

        cells = list(map(inert, column))
        widest = min(_WIDEST, max(map(cell_len, cells)))
        padded = [cell + " " * (widest - cell_len(cell)) for cell in cells]
    padded.insert(1, "-" * widest)
    return padded
