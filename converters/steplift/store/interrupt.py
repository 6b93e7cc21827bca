"""Ctrl-C during a call into Oxigraph, which does not look for signals until it returns."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_GRACE = 2.0
"""Seconds in which Python may see the signal itself, and tidy up."""


@contextmanager
def interruptible() -> Iterator[None]:
    """End the process if Ctrl-C goes unheard. Only for commands, and work that may be killed."""
    if os.name != "posix" or threading.current_thread() is not threading.main_thread():
        yield
        return
    heard, told = os.pipe()
    os.set_blocking(told, False)
    finished = threading.Event()

    def watch() -> None:
        while number := os.read(heard, 1):
            if number[0] == signal.SIGINT and not finished.wait(_GRACE):
                if sys.stderr.isatty():
                    os.write(2, b"\x1b[?25h\n")  # A line of progress hides the cursor.
                os._exit(130)
        os.close(heard)

    threading.Thread(target=watch, daemon=True).start()
    before = signal.set_wakeup_fd(told)
    try:
        yield
    finally:
        finished.set()
        signal.set_wakeup_fd(before)
        os.close(told)
