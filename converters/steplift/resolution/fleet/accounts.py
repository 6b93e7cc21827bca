"""Accounts of some flying: how to compare them, and how to tell of them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from steplift.base.display import counted
from steplift.base.moments import Moment, stamp
from steplift.records.model import Flight
from steplift.resolution.doubts import Doubt, Places
from steplift.resolution.fleet.logs import arrival, departure
from steplift.resolution.fleet.model import Item

ROUNDING = 360
"""Seconds by which two accounts may differ with no doubt: logs keep tenths of an hour."""


class Notes:
    """What turns up while one asset's records are compared: doubts, and each flight's repeats."""

    def __init__(self, asset: Item, places: Places, doubts: list[Doubt]) -> None:
        self._asset, self._places, self._doubts = asset, places, doubts
        self._again: dict[Flight, list[Flight]] = defaultdict(list)

    def doubt(self, label: str, message: str, *flights: Flight) -> None:
        since = min(map(departure, flights))
        till = max(map(arrival, flights))
        about, affects = [self._asset], self._asset.within(since, till)
        self._doubts.append(Doubt(f"Flight.{label}", message, flights[0].place, about, affects))

    def _at(self, *flights: Flight) -> str:
        return self._places(*(flight.place for flight in flights[:6]))


def hours(seconds: int) -> str:
    return f"{round(seconds / 3600, 2):,.10g} h"


def called(flight: Flight) -> str:
    name = f"flight {flight.id!r}" if flight.id else "the flight"
    if flight.zone is not None:
        return f"{name if flight.id else 'the flying'} on {Moment(flight.start, 0)}"
    return f"{name} from {stamp(flight.start)} to {stamp(flight.end)}"


def rank(flight: Flight) -> tuple[object, ...]:
    return flight.end, flight.start, not flight.id, flight.id, flight.within.iri, flight.row


def seconds_of(flights: Iterable[Flight]) -> int:
    return sum(flight.seconds or 0 for flight in flights)


def cycles_of(flights: Iterable[Flight]) -> int:
    return sum(flight.cycles or 0 for flight in flights)


def table_of(flight: Flight) -> tuple[str, str | None]:
    return flight.within.source.iri, flight.within.sheet


def differ(one: list[Flight], other: list[Flight]) -> bool:
    """Whether two accounts of the same flying do, in a figure that both give."""
    both = [*one, *other]
    if (
        all(f.seconds is not None for f in both)
        and abs(seconds_of(one) - seconds_of(other)) > ROUNDING
    ):
        return True
    return all(f.cycles is not None for f in both) and cycles_of(one) != cycles_of(other)


def fullest(accounts: list[list[Flight]]) -> list[Flight]:
    """That with the most hours; of those that are within rounding of it, with the most cycles."""
    most = max(map(seconds_of, accounts))
    return max((said for said in accounts if most - seconds_of(said) <= ROUNDING), key=cycles_of)


def figures(rows: list[Flight]) -> str:
    known = [hours(seconds_of(rows))] * any(row.seconds is not None for row in rows)
    known += [counted(cycles_of(rows), "cycle")] * any(row.cycles is not None for row in rows)
    return " in ".join(known)
