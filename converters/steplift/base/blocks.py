"""Holding a large text in memory as compressed blocks."""

import io
import zlib
from collections.abc import Iterable, Iterator

_BLOCK = 4 * 2**20


class Blocks:
    """Bytes that are compressed whenever they fill a block. One write never spans two blocks."""

    def __init__(self) -> None:
        self._packed: list[bytes] = []
        self._open = bytearray()

    def write(self, data: bytes) -> None:
        self._open += data
        if len(self._open) >= _BLOCK:
            self._packed.append(zlib.compress(self._open, 1))
            self._open.clear()

    def __iter__(self) -> Iterator[bytes]:
        yield from map(zlib.decompress, self._packed)
        if self._open:
            yield bytes(self._open)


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
