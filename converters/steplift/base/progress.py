"""A line of progress for long work, on a terminal only."""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_DELAY = 1.0
"""Seconds of work before anything is shown."""

_shown = threading.Lock()


@contextmanager
def progress(total: int | None = None, label: str = "") -> Iterator[Callable[[int, str], None]]:
    """Show progress. The yielded function takes the count done and the next file's name."""
    if not sys.stderr.isatty() or not _shown.acquire(blocking=False):
        yield lambda done, name: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    from steplift.base.display import inert

    count = [BarColumn(), TextColumn("{task.completed}/{task.total}")] if (total or 0) > 1 else []
    display = Progress(
        SpinnerColumn(),
        *count,
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
        console=Console(stderr=True, soft_wrap=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
    )
    task = display.add_task(label, total=total)
    timer = threading.Timer(_DELAY, display.start)
    timer.start()
    try:
        yield lambda done, name: display.update(
            task, completed=done, description=inert(os.path.basename(name))
        )
    finally:
        timer.cancel()
        timer.join()
        if display.live.is_started:
            display.stop()
        _shown.release()
