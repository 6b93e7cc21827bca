"""The one family of errors and warnings, each with its place in the input."""

import warnings
from collections.abc import Iterable, Iterator


def located(
    cause: str, file: str | None = None, line: int | None = None, column: int | None = None
) -> str:
    """``file:line:column: cause``, with as much of the place as is known."""
    place = ":".join(str(part) for part in (file, line, column) if part is not None)
    return f"{place}: {cause}" if place else cause


def advice_once(messages: Iterable[str]) -> Iterator[str]:
    """The messages. Advice after an empty line is left out if an earlier message gave it."""
    given = set()
    for message in messages:
        cause, _, advice = message.partition("\n\n")
        yield f"{cause} as above" if advice and advice in given else message
        given.add(advice)


class StepliftError(Exception):
    """Unusable input or an unusable call. The command line prints it and exits with 2."""

    def __init__(
        self,
        cause: str,
        file: str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(cause, file, line, column)
        self.cause, self.file, self.line, self.column = cause, file, line, column

    def __str__(self) -> str:
        return located(self.cause, self.file, self.line, self.column)


class StepliftWarning(UserWarning):
    """Something doubtful in the input that did not stop the work."""


def warn(
    cause: str, file: str | None = None, line: int | None = None, column: int | None = None
) -> None:
    """Tell the user of a doubt. The command line prints it to standard error."""
    # The place that matters is in the input, so no line of our source is shown with it.
    warnings.warn_explicit(located(cause, file, line, column), StepliftWarning, "steplift", 0)
