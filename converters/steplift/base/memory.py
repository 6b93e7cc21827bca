"""Building and freeing many small objects quickly."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_kept: list[object] = []


def keep_until_exit() -> None:
    """From now on, `discard` leaves its argument to the operating system. For one-off commands."""
    # A list that holds itself is freed only by the collector, which a command freezes at its exit.
    _kept[:] = [_kept]


def discard(large: object) -> None:
    """Give up a large object. A command that is about to exit saves the time of freeing it."""
    if _kept:
        _kept[1:] = [large]


@contextmanager
def collector_paused() -> Iterator[None]:
    """Turn off the garbage collector, which is slow over many new objects that form no cycles."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
