"""One asset's flights, each counted once."""

from __future__ import annotations

from steplift.base.moments import DAY
from steplift.records.model import Flight, Flights, Place
from steplift.resolution.fleet.model import Item


def departure(flight: Flight) -> int:
    """The second at which a flight starts. With no times, that is the start of its day."""
    return flight.start - (flight.zone or 0)


def arrival(flight: Flight) -> int:
    """The second at which a flight ends. With no times, that is the end of its day."""
    return flight.end if flight.zone is None else flight.end - flight.zone + DAY


class Log:
    """An asset's flights in order, each once. `repeats` has the repeated records of each."""

    def __init__(self, asset: Item, flights: Flights, repeats: dict[Flight, list[Flight]]) -> None:
        self.asset, self.flights, self.repeats = asset, flights, repeats
        is_timed = flights.zones.count(None) == len(flights)
        self.starts = flights.starts if is_timed else list(map(departure, flights))
        self.ends = flights.ends if is_timed else list(map(arrival, flights))

    def place(self, index: int) -> Place:
        """Where the flight at this index is recorded."""
        return self.flights[index].place
