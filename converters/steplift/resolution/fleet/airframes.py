"""An aircraft's counters, where people write them on the row of a part in one of its engines."""

from collections.abc import Iterable

from steplift.base.moments import Moment
from steplift.records.use import Reading
from steplift.resolution.doubts import Doubt
from steplift.resolution.fleet.model import Item


def with_their_aircraft(
    readings: Iterable[tuple[Item, Reading]],
) -> tuple[list[tuple[Item, Reading]], list[Doubt]]:
    """Each reading with the thing whose counter it is, and a doubt for each that is left out."""
    found: list[tuple[Item, Reading]] = []
    doubts: list[Doubt] = []
    for item, reading in readings:
        own = reading._replace(of_aircraft=False) if reading.of_aircraft else reading
        if not reading.of_aircraft or not item.stays:
            found.append((item, own))
        elif len(aircraft := _outermost(item, reading.date)) == 1 and not aircraft[0].stays:
            # It was read at the change, which counts from the start of its day.
            found.append((aircraft[0], own._replace(date=Moment(reading.date.first))))
        else:
            message = (
                f"the aircraft's {reading.measure} are given for a change in {item} on"
                f" {reading.date}, when it was in no aircraft, or in several. That figure is not"
                f" used. If it is the counter of {item} itself, rename its column"
            )
            doubts.append(Doubt("Totals.no_aircraft", message, reading.place, [item], [item]))
    return found, doubts


def _outermost(item: Item, date: Moment) -> list[Item]:
    """The things at the top of each chain of holders that an item had at a time, or on a day."""
    found, seen = [], {item}
    for one in (pending := [item]):
        stays = one.stays_during(date.first - 1, date.last + 1)
        holders = {stay.slot.asset for stay in stays if stay.slot.asset and stay.start}
        found += [] if holders else [one]
        pending += holders - seen
        seen |= holders
    return found
