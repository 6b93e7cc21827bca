"""Holding a large text in memory as compressed blocks."""

import io
import zlib
from collections.abc import Iterable, Iterator

_BLOCK = 4 * 2**20


class Blocks:
    """Bytes that are compressed whenever they fill a block. One write never spans two blocks."""

    def __init__(self) -> None:
        self._packed: list[bytes] = []
        self._open: list[bytes] = []
        self._size = 0
        """The bytes in `_open`."""

    def write(self, data: bytes) -> None:
        self._open.append(data)
        self._size += len(data)
        if self._size >= _BLOCK:
            self._packed.append(zlib.compress(b"".join(self._open), 1))
            self._open, self._size = [], 0

    def __iter__(self) -> Iterator[bytes]:
        yield from map(zlib.decompress, self._packed)
        if self._size:
            yield b"".join(self._open)


class Joined(io.RawIOBase):
    """Blocks of bytes as one readable stream."""

    def __init__(self, blocks: Iterable[bytes]) -> None:
        self._blocks = iter(blocks)
        self._block = io.BytesIO()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        if not (count := self._block.readinto(buffer)):
            self._block = io.BytesIO(next(self._blocks, b""))
            count = self._block.readinto(buffer)
        return count
