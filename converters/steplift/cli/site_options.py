"""The options and the signal handling that `serve` and `publish` share."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

Title = Annotated[str | None, typer.Option(metavar="TEXT", help="The name of the site.")]
License = Annotated[str | None, typer.Option(metavar="IRI", help="The licence of the data.")]


@contextmanager
def tidy_on_signals() -> Iterator[None]:
    """Within this block, SIGTERM and SIGHUP raise SystemExit, so that clean-up code still runs."""

    def end(number: int, _: object) -> None:
        raise SystemExit(128 + number)

    known = (getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name))
    is_main = threading.current_thread() is threading.main_thread()
    numbers = [n for n in known if is_main and signal.getsignal(n) == signal.SIG_DFL]
    for number in numbers:
        signal.signal(number, end)
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)
