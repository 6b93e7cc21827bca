"""A table as it is read: typed columns under the names of its fields."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

Kind = Literal[
    "stays",
    "events",
    "changes",
    "status",
    "flights",
    "daily",
    "periods",
    "totals",
    "overhauls",
    "limits",
    "aliases",
]


class Measured(NamedTuple):
    """What a field of numbers holds."""

    measure: str
    role: Literal["amount", "since_new", "asset", "limit", "between_overhauls"]
    """The use in the row's period, the item's counter, the asset's counter, or a limit."""
    side: str = ""
    """``on`` for a counter at the installation, and ``off`` for one at the removal."""
    counter: str = ""
    """For an amount that belongs to a kind of slot, the word for that slot, such as ``APU``."""
    of_aircraft: bool = False
    """True for an asset's counter whose header says that it is an aircraft's, as A/C TAH does."""


class Times(NamedTuple):
    """A column of moments. Row `n` is ``Moment(seconds[n], days.get(n))``, or none."""

    seconds: list[int | None]
    days: dict[int, int]
    """For each row with a bare date, the seconds by which its day is ahead of UTC's."""


class ParsedTable(NamedTuple):
    """The good rows of a file or a sheet. A field that the table lacks has no entry."""

    kind: Kind
    sheet: str | None
    lines: Sequence[int]
    """Each row's number in its sheet, or its first line in a text file. A row with months across
    its columns is here once for each month."""
    texts: dict[str, list[str]]
    """Identifiers and words, trimmed. An action is ``install``, ``replace`` or ``remove``; a kind
    is ``realized``, ``planned`` or ``design``; unscheduled is ``yes``, ``no`` or empty."""
    times: dict[str, Times]
    """start, end, date, departure and arrival. The end of a period is the moment after it."""
    numbers: dict[str, list[float | None]]
    """Hours are in whole seconds, and cycles are whole numbers."""
    measured: dict[str, Measured]
    """What each field of `numbers` holds."""
    others: dict[str, Sequence[str]]
    """The columns that no field takes, as text, by their headers."""
    also_text: dict[str, Sequence[str]]
    """Columns that a field takes and that are kept as text too, since users' queries read them."""
    name: str = ""
    """The name of this reading in steplift.toml, if it is not the table's first reading."""
    complete: bool = False
    """True if the table lists all the use of its assets, at all times."""


class Skipped(NamedTuple):
    """A bad row that `keep_going` skipped."""

    sheet: str | None
    line: int
    cause: str
    name: str = ""
    """As `ParsedTable.name`."""


class Note(NamedTuple):
    """Something that was not read, or that may be misread. It becomes a doubt."""

    sheet: str | None
    line: int | None
    rule: str
    message: str


class Book(NamedTuple):
    """The tables of one file or one DataFrame."""

    file: str
    digest: str
    """The SHA-256 of its content."""
    tables: list[ParsedTable]
    skipped: list[Skipped]
    notes: list[Note]
    own_counters: tuple[str, ...] = ()
    same_parts: tuple[tuple[str, ...], ...] = ()
    """These two are the settings of the same names in the steplift.toml beside it."""
