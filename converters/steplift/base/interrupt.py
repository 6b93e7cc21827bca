"""Ctrl-C during a call into Oxigraph, which does not look for signals until it returns."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from queue import Empty, SimpleQueue
from types import FrameType

_GRACE = 2.0
"""Seconds to wait for Python's own handler. Once that runs, cleaning up has no time limit."""


@contextmanager
def interruptible() -> Iterator[None]:
    """Kill the process if Python misses Ctrl-C. Use it only around work that is safe to kill."""
    in_main = threading.current_thread() is threading.main_thread()
    handler = signal.getsignal(signal.SIGINT)
    if os.name != "posix" or not in_main or not callable(handler):
        yield
        return
    arrived, tell = os.pipe()
    os.set_blocking(tell, False)
    heard, finished = SimpleQueue[int](), threading.Event()

    def hear(number: int, frame: FrameType | None) -> None:
        heard.put(number)
        handler(number, frame)

    def watch() -> None:
        while number := os.read(arrived, 1):
            try:
                if number[0] == signal.SIGINT:
                    heard.get(timeout=_GRACE)
            except Empty:
                if not finished.is_set():
                    if sys.stderr.isatty():
                        os.write(2, b"\x1b[?25h\n")  # A line of progress hides the cursor.
                    os._exit(130)
        os.close(arrived)

    threading.Thread(target=watch, daemon=True).start()
    before = signal.set_wakeup_fd(tell)
    signal.signal(signal.SIGINT, hear)
    try:
        yield
    finally:
        finished.set()
        signal.signal(signal.SIGINT, handler)
        signal.set_wakeup_fd(before)
        os.close(tell)
