"""Columns of a large text file that are split into cells only if something reads them.

An export often has many columns that no field takes. Most commands never look at those.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, lru_cache
from typing import Any


@lru_cache(maxsize=256)
def _split(piece: str) -> list[str]:
    return piece.split("\n")


class PackedColumn(Sequence[str]):
    """A column's cells, held as `pieces` that have one cell on each line."""

    def __init__(
        self,
        pieces: list[str],
        firsts: list[int],
        rows: Sequence[int],
        convert: Callable[[str], str] = str,
    ) -> None:
        """`firsts` has the first row of each piece. Only `rows` count, each after `convert`."""
        self._pieces, self._firsts, self._rows, self._convert = pieces, firsts, rows, convert

    def only(self, indexes: Sequence[int]) -> PackedColumn:
        """The cells at these indexes."""
        is_whole = self._rows == range(len(self))
        rows = indexes if is_whole else list(map(self._rows.__getitem__, indexes))
        return PackedColumn(self._pieces, self._firsts, rows, self._convert)

    def may_exceed(self, length: int) -> bool:
        """False if no cell can have more than so many characters."""
        return max(map(len, self._pieces)) > length

    def converted(self, convert: Callable[[str], str]) -> PackedColumn:
        """The same column, with a function applied to each cell when it is read."""
        return PackedColumn(self._pieces, self._firsts, self._rows, convert)

    @cached_property
    def _cells(self) -> list[str]:
        cells = "\n".join(self._pieces).split("\n")
        values = {cell: self._convert(cell) for cell in set(cells)}
        return list(map(values.__getitem__, map(cells.__getitem__, self._rows)))

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            return self._cells[index]
        piece = bisect_right(self._firsts, row := self._rows[index]) - 1
        return self._convert(_split(self._pieces[piece])[row - self._firsts[piece]])

    def __iter__(self) -> Iterator[str]:
        # The search for the header reads only the first rows.
        start = min(len(self), 1000)
        yield from map(self.__getitem__, range(start))
        yield from self._cells[start:]
