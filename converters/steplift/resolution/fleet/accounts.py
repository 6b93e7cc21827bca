"""Helpers to compare and describe accounts: what different tables say of the same flying."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from steplift.base.display import counted
from steplift.base.moments import Moment, stamp
from steplift.records.model import Flight
from steplift.resolution.doubts import Doubt, PlaceNames
from steplift.resolution.fleet.logs import arrival, departure
from steplift.resolution.fleet.model import Item

ROUNDING = 360
"""Seconds by which two accounts may differ with no doubt: logs keep tenths of an hour."""


class Notes:
    """Collects the doubts and the repeated flights found while one asset's log is built."""

    def __init__(self, asset: Item, places: PlaceNames, doubts: list[Doubt]) -> None:
        self._asset, self._places, self._doubts = asset, places, doubts
        self._repeats: dict[Flight, list[Flight]] = defaultdict(list)

    def doubt(self, label: str, message: str, *flights: Flight) -> None:
        """Add a `Flight` doubt. It affects the asset and all that it held during the flights."""
        since = min(map(departure, flights))
        till = max(map(arrival, flights))
        about, affects = [self._asset], self._asset.with_contents(since, till)
        self._doubts.append(Doubt(f"Flight.{label}", message, flights[0].place, about, affects))

    def _at(self, *flights: Flight) -> str:
        """Where the first six of the flights are recorded, as text for a message."""
        return self._places(*(flight.place for flight in flights[:6]))


def hours(seconds: int) -> str:
    """Seconds as text for a message, such as '1.5 h'."""
    return f"{round(seconds / 3600, 2):,.10g} h"


def called(flight: Flight) -> str:
    """How a message names a flight, or a day's flying."""
    name = f"flight {flight.id!r}" if flight.id else "the flight"
    if flight.zone is not None:
        return f"{name if flight.id else 'the flying'} on {Moment(flight.start, 0)}"
    return f"{name} from {stamp(flight.start)} to {stamp(flight.end)}"


def rank(flight: Flight) -> tuple[object, ...]:
    """A sort key for flights: by end, then by start, with those that have an id first."""
    return flight.end, flight.start, not flight.id, flight.id, flight.within.iri, flight.row


def seconds_of(flights: Iterable[Flight]) -> int:
    """The sum of the flights' known durations."""
    return sum(flight.seconds or 0 for flight in flights)


def cycles_of(flights: Iterable[Flight]) -> int:
    """The sum of the flights' known cycles."""
    return sum(flight.cycles or 0 for flight in flights)


def table_of(flight: Flight) -> tuple[str, str | None]:
    """The file and sheet that a flight was read from."""
    return flight.within.source.iri, flight.within.sheet


def differ(one: list[Flight], other: list[Flight]) -> bool:
    """Whether two accounts of the same flying disagree in hours or cycles that both give."""
    both = [*one, *other]
    if (
        all(f.seconds is not None for f in both)
        and abs(seconds_of(one) - seconds_of(other)) > ROUNDING
    ):
        return True
    return all(f.cycles is not None for f in both) and cycles_of(one) != cycles_of(other)


def fullest(accounts: list[list[Flight]]) -> list[Flight]:
    """The account with the most hours. Among those within rounding of it, most cycles wins."""
    most = max(map(seconds_of, accounts))
    return max((said for said in accounts if most - seconds_of(said) <= ROUNDING), key=cycles_of)


def figures(rows: list[Flight]) -> str:
    """The total of some rows as text, such as ``2 h in 3 cycles``."""
    known = [hours(seconds_of(rows))] * any(row.seconds is not None for row in rows)
    known += [counted(cycles_of(rows), "cycle")] * any(row.cycles is not None for row in rows)
    return " in ".join(known)
