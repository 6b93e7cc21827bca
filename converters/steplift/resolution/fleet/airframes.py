"""An aircraft's counters, where people write them on the row of a part in one of its engines."""

from collections.abc import Container, Iterable
from functools import cache

from steplift.base.moments import Moment
from steplift.records.use import Reading
from steplift.resolution.doubts import Doubt
from steplift.resolution.fleet.model import Item
from steplift.resolution.fleet.use.evidence import last_changes


def with_their_aircraft(
    readings: list[tuple[Item, Reading]], logged: Iterable[Item]
) -> tuple[list[tuple[Item, Reading]], list[Doubt]]:
    """Each reading with the thing whose counter it is, and a doubt for each that is left out.

    A thing may be an aircraft if it is among the `logged`, or if it is never installed and a row
    gives it an aircraft's counter.
    """
    aircraft = {*logged, *(item for item, one in readings if one.of_aircraft and not item.stays)}
    found: list[tuple[Item, Reading]] = []
    doubts: list[Doubt] = []
    changes = cache(last_changes)
    for item, reading in readings:
        own = reading._replace(of_aircraft=False) if reading.of_aircraft else reading
        if not reading.of_aircraft or not item.stays:
            found.append((item, own))
        elif meant := _aircraft_around(item, reading.date, aircraft):
            # If the row is a change, the counter was read at that change.
            at = changes(item).get(reading.date.at) if reading.date.is_day else None
            found.append((meant, own if at is None else own._replace(date=Moment(at))))
        else:
            message = (
                f"an aircraft's {reading.measure} are given for {item} on {reading.date}, but the"
                " records show no single aircraft that it was in then. That figure is not used. If"
                f" it is the counter of {item} itself, head its column Asset {reading.measure}"
            )
            doubts.append(Doubt("Totals.no_aircraft", message, reading.place, [item], [item]))
    return found, doubts


def _aircraft_around(item: Item, date: Moment, aircraft: Container[Item]) -> Item | None:
    """The outermost of the `aircraft` among an installed item and its holders at a date.

    None if there is none, or if one of them had several holders on that day.
    """
    chain = [item]
    while True:
        stays = chain[-1].stays_during(date.first - 1, date.last + 1)
        holders = {stay.slot.asset for stay in stays if stay.slot.asset and stay.start}
        if len(holders) > 1 or not holders.isdisjoint(chain):
            return None
        if not holders:
            return next((one for one in reversed(chain) if one in aircraft and chain[1:]), None)
        chain += holders
