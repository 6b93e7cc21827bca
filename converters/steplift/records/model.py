"""What one source states. Nothing here is merged with what another source says."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from operator import itemgetter
from typing import Any, NamedTuple, NewType, TypeVar, overload

from steplift.base.moments import Moment

Link = NewType("Link", str)
"""The IRI of another record, or of an instance."""

Record = TypeVar("Record")


class Source(NamedTuple):
    """A file or a graph that states records."""

    iri: str
    name: str
    """The path as it was given."""


class Place(NamedTuple):
    """A record's own IRI, and the file and line that state it."""

    iri: str
    source: Source
    line: int | None = None
    """The line in a text file, or the row in a workbook."""
    sheet: str | None = None
    origin: str | None = None
    """The IRI of the instance that states it."""
    instance: int | None = None
    """That instance's number in the file."""
    is_written: bool = True
    """False if its file's graph has no triples for the record, as in RDF of format 1."""


class Thing(NamedTuple):
    """An asset, an item or a slot, as one record names it."""

    iri: str
    """The `sl:` node that all files share for this number and owner."""
    id: str
    """The identifier as the source shows it."""
    number: str
    """A serial number, a part number or a slot's id. Empty for a thing that only its file knows."""
    individual: bool = False
    """It is one physical thing, and so can be in one place only."""
    owner: str = ""
    issued: bool = False
    """True if the owner issued the number, and does not merely own the thing."""
    part: str = ""


class Occupancy(NamedTuple):
    """What one source says of one item in one slot for one period."""

    place: Place
    asset: Thing | None
    slot: Thing
    item: Thing
    start: Moment | None
    end: Moment | None
    kind: str


class Flight(NamedTuple):
    """One flight, or one day's flying. There are many, so a table's rows share one `Place`."""

    start: int
    end: int
    seconds: int | None
    """Time flown, if that is known. A stated duration outranks the clock times."""
    cycles: int | None
    zone: int | None
    """None for a flight with clock times. Otherwise the `Moment.zone` of its bare dates."""
    id: str
    within: Place
    row: int
    """Its row under `within`, or 0 if `within` is its own place."""

    @property
    def is_by_the_clock(self) -> bool:
        """Whether the flight is one cycle whose duration is its end less its start."""
        return self.zone is None and self.cycles == 1 and self.seconds == self.end - self.start

    @property
    def place(self) -> Place:
        """The flight's own place: its row of a table, or else `within` itself."""
        within, row = self.within, self.row
        return within._replace(iri=f"{within.iri}{row}", line=row) if row else within


class Flights(Sequence[Flight]):
    """Many flights, stored as one list for each field of `Flight` to save time and memory."""

    def __init__(self, columns: Iterable[Iterable[Any]] = ((),) * len(Flight._fields)) -> None:
        """Columns that are lists are kept, not copied."""
        self.columns = tuple(c if type(c) is list else list(c) for c in columns)
        self.starts: list[int]
        self.ends: list[int]
        self.seconds: list[int | None]
        self.cycles: list[int | None]
        self.zones: list[int | None]
        self.places: list[Place]
        self.starts, self.ends, self.seconds, self.cycles, self.zones, _, self.places, _ = (
            self.columns
        )

    @classmethod
    def of(cls, flights: Iterable[Flight]) -> "Flights":
        """Build the columns from individual flights."""
        listed = list(flights)
        return cls(zip(*listed, strict=True)) if listed else cls()

    @classmethod
    def joined(cls, parts: Sequence["Flights"]) -> "Flights":
        """The flights of all the parts. A single part is not copied, so never change the result."""
        if len(parts) == 1:
            return parts[0]
        columns = zip(*(part.columns for part in parts), strict=True)
        return cls(map(chain.from_iterable, columns))

    def extend(self, other: "Flights") -> None:
        for column, more in zip(self.columns, other.columns, strict=True):
            column += more

    def append(self, flight: Flight) -> None:
        for column, value in zip(self.columns, flight, strict=True):
            column.append(value)

    def taken(self, indexes: Sequence[int]) -> "Flights":
        """The flights at these indexes."""
        if len(indexes) < 2:
            return Flights([column[index] for index in indexes] for column in self.columns)
        return Flights(map(itemgetter(*indexes), self.columns))

    def __len__(self) -> int:
        return len(self.columns[0])

    def __iter__(self) -> Iterator[Flight]:
        return map(_new_flight, zip(*self.columns, strict=True))

    @overload
    def __getitem__(self, index: int) -> Flight: ...
    @overload
    def __getitem__(self, index: slice) -> "Flights": ...
    def __getitem__(self, index: int | slice) -> "Flight | Flights":
        parts = [column[index] for column in self.columns]
        return Flights(parts) if isinstance(index, slice) else _new_flight(parts)


_new_flight: Callable[[Iterable[Any]], Flight] = partial(tuple.__new__, Flight)


class Position(NamedTuple):
    """A slot that a source knows of, whether or not it holds anything."""

    place: Place
    asset: Thing | None
    slot: Thing
    kind: str
    name: str


class Description(NamedTuple):
    """A product that is an asset, an item or another individual, with its name."""

    place: Place
    thing: Thing
    name: str


class Alias(NamedTuple):
    """Another identifier of a thing, such as a registration, within its dates if it has any."""

    place: Place
    thing: Thing
    alias: str
    start: Moment | None
    end: Moment | None


class Totals(NamedTuple):
    """The time and the cycles that an item had run since new, at a date."""

    place: Place
    item: Thing
    date: Moment
    seconds: int | None
    cycles: int | None


class Activity(NamedTuple):
    """Something other than a flight that an individual did or underwent at a known time."""

    place: Place
    asset: Thing
    id: str
    start: Moment
    end: Moment | None


class Remark(NamedTuple):
    """What was unreadable, left out or assumed in a source. It becomes a doubt."""

    place: Place
    rule: str
    message: str


class Records:
    """The records of one file, or of one graph."""

    def __init__(self, records: Iterable[object] = ()) -> None:
        self.lists: dict[type, list[Any]] = defaultdict(list)
        self.flights: dict[Thing, Flights] = defaultdict(Flights)
        self.extend(records)

    def of(self, kind: type[Record]) -> list[Record]:
        """The records of one kind."""
        return self.lists.get(kind, [])

    def extend(self, records: Iterable[object]) -> None:
        for record in records:
            self.lists[type(record)].append(record)

    def update(self, *others: "Records") -> None:
        """Add the records of `others`. Their flights may be shared, so do not change any after."""
        flights = defaultdict(list, {asset: [own] for asset, own in self.flights.items()})
        for other in others:
            for kind, records in other.lists.items():
                self.lists[kind] += records
            for asset, own in other.flights.items():
                flights[asset].append(own)
        self.flights.update({asset: Flights.joined(parts) for asset, parts in flights.items()})

    def __bool__(self) -> bool:
        return bool(self.flights) or any(self.lists.values())
