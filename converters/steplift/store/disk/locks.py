"""File locks that the system releases when their process ends, even by a crash."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def locked(path: str, *, shared: bool = False) -> Iterator[bool]:
    """Try to lock a file without waiting, and say whether that worked.

    A shared lock needs no right to write, and its file must exist.
    """
    descriptor = os.open(path, os.O_RDONLY if shared else os.O_RDWR | os.O_CREAT, 0o666)
    try:
        # A lock on a file that was deleted meanwhile keeps nobody out.
        yield _try(descriptor, shared) and os.fstat(descriptor).st_nlink > 0
    finally:
        os.close(descriptor)


def _try(descriptor: int, shared: bool) -> bool:
    """Try to lock an open file without waiting, and return whether that worked."""
    try:
        if sys.platform == "win32":
            import msvcrt

            # There are no shared locks, but a file that a reader has open cannot be deleted.
            if not shared:
                msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True
