"""Columns of a large text file that are split into cells only while something reads them.

An export often has many columns that no field takes. Most commands never look at those.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, islice
from operator import methodcaller
from typing import Any

_split = methodcaller("split", "\n")
_recently_split = lru_cache(maxsize=256)(_split)


class PackedColumn(Sequence[str]):
    """A column's cells, held as `pieces` that have one cell on each line."""

    def __init__(
        self,
        pieces: list[str],
        firsts: list[int],
        rows: Sequence[int],
        convert: Callable[[str], str] | None = None,
    ) -> None:
        """`firsts` has the first row of each piece. Only `rows` count, each after `convert`."""
        self._pieces, self._firsts, self._rows, self._convert = pieces, firsts, rows, convert

    def only(self, indexes: Sequence[int]) -> PackedColumn:
        """The cells at these indexes, which ascend."""
        is_whole = self._rows == range(len(self))
        rows = indexes if is_whole else list(map(self._rows.__getitem__, indexes))
        return PackedColumn(self._pieces, self._firsts, rows, self._convert)

    def converted(self, convert: Callable[[str], str]) -> PackedColumn:
        """The same column, with a function applied to each cell when it is read."""
        return PackedColumn(self._pieces, self._firsts, self._rows, convert)

    def may_exceed(self, length: int) -> bool:
        """False if no cell can have more than so many characters."""
        return max(map(len, self._pieces)) > length

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            return list(self.only(range(len(self))[index]))
        piece = bisect_right(self._firsts, row := self._rows[index]) - 1
        cell = _recently_split(self._pieces[piece])[row - self._firsts[piece]]
        return self._convert(cell) if self._convert else cell

    def __iter__(self) -> Iterator[str]:
        cells: Iterator[str] = chain.from_iterable(map(_split, self._pieces))
        if isinstance(rows := self._rows, range):
            cells = islice(cells, rows.start, rows.stop, rows.step)
        else:
            cells = map(list(islice(cells, rows[-1] + 1 if rows else 0)).__getitem__, rows)
        return map(self._convert, cells) if self._convert else cells
