"""A table as it is read: typed columns under the names of its fields."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

Kind = Literal["stays", "events", "flights", "daily", "totals", "aliases"]


class Times(NamedTuple):
    """A column of moments. Row `n` is ``Moment(seconds[n], days.get(n))``, or none."""

    seconds: list[int | None]
    days: dict[int, int]
    """For each row with a bare date, the seconds by which its day is ahead of UTC's."""


class Table(NamedTuple):
    """The good rows of a file or a sheet. A field that the table lacks has no entry."""

    kind: Kind
    sheet: str | None
    lines: Sequence[int]
    """Each row's number in its sheet, or its first line in a text file."""
    texts: dict[str, list[str]]
    """asset, slot, item, id, alias, part, owner and asset_part, trimmed; action, which is
    ``install`` or ``remove``; kind, which is ``realized``, ``planned`` or ``design``."""
    times: dict[str, Times]
    """start, end, date, departure and arrival."""
    numbers: dict[str, list[int | None]]
    """hours and hours_since_new, in seconds; cycles and cycles_since_new."""
    others: dict[str, list[str]]
    """The other columns as text, by their headers."""


class Skipped(NamedTuple):
    """A bad row that `keep_going` passed over."""

    sheet: str | None
    line: int
    cause: str


class Book(NamedTuple):
    """One file, or one DataFrame."""

    file: str
    digest: str
    """The SHA-256 of its content."""
    tables: list[Table]
    skipped: list[Skipped]
