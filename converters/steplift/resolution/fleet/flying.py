"""The flying of a fleet: its logs, each stay's share in them, and what that leaves open."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from difflib import get_close_matches
from itertools import accumulate

from steplift.base.display import counted
from steplift.base.moments import DAY, Moment
from steplift.records.model import Flight, Flights
from steplift.resolution.doubts import Doubt, Places, listed
from steplift.resolution.fleet import checks
from steplift.resolution.fleet.accounts import Notes, called, differ, figures, hours
from steplift.resolution.fleet.carriage import add_runs, carriages
from steplift.resolution.fleet.flights import Logbook
from steplift.resolution.fleet.logs import Log, departure
from steplift.resolution.fleet.model import EVER, NEVER, Item, Run, Slot, Stay

_USUAL_DAY = 8 * 3600
"""About what an airliner flies in a day."""
_BUSY = 5
"""While the others fly less often than this, an asset with no flights may well have stood."""
_SUGGESTED = 20
"""For so many assets that match nothing, the nearest id is looked for."""


def _periods(log: Log) -> Iterator[tuple[Flight, int, int]]:
    """Each row of over 24 hours, with the days around it in which it may have been flown."""
    flights = () if log.is_timed else log.flights
    for index, row in enumerate(flights):
        if row.zone is not None and (row.seconds or 0) > DAY:
            reach = (row.seconds or 0) * DAY // _USUAL_DAY
            before = flights[index - 1].start if index else EVER
            after = flights[index + 1].start if index + 1 < len(flights) else NEVER
            yield row, max(before, row.start - reach), min(after, row.start + reach)


class Flying:
    def __init__(self, flights: dict[Item, Flights], places: Places) -> None:
        self._places = places
        self.doubts: list[Doubt] = []
        self._logged = set(flights)
        carriers = sorted(flights, key=lambda item: item.iri)
        stated = {a: Logbook(a, places, self.doubts).log(flights[a]) for a in carriers}
        self._ways = carriages(carriers)
        own = {a: self._own(log, stated) for a, log in stated.items()}
        self.logs = {a: log for a, log in own.items() if log.flights}
        add_runs(self._ways, self.logs)
        self._periods = {a: found for a, log in self.logs.items() if (found := list(_periods(log)))}

    def runs(self, item: Item) -> list[Run]:
        """All that it has flown, by itself or within others."""
        own = [self.logs[item].as_run] if item in self.logs else []
        return [*own, *(run for stay in item.stays for run in stay.runs)]

    def _own(self, log: Log, logs: dict[Item, Log]) -> Log:
        """Without the flights that whatever carried the asset has in its own log."""
        theirs: dict[Flight, list[Flight]] = {}
        alone: dict[Flight, Item] = {}
        for way in self._ways[log.asset]:
            # Two that carry each other must not both give way.
            mutual = any(w.carrier is log.asset for w in self._ways[way.carrier])
            if not way.stay or (mutual and log.asset.iri < way.carrier.iri):
                continue
            for flight in log.during(way.since.at, way.till.at):
                since = departure(flight)
                till = max(flight.end, since + 1) if flight.zone is None else since + DAY
                period = max(since, way.since.at), min(till, way.till.at)
                if found := logs[way.carrier].during(*period):
                    theirs[flight] = found
                elif logs[way.carrier].flights and not mutual and way.since.at <= since:
                    alone.setdefault(flight, way.carrier)
        book = Notes(log.asset, self._places, self.doubts)
        if extra := [flight for flight in alone if flight not in theirs]:
            message = (
                f"{log.asset} has flying of its own while it is in {alone[extra[0]]}, which has"
                f" none then: {figures(extra)}, first {called(extra[0])}; both count for it, which"
                " is wrong if two things share that number"
            )
            book.doubt("overlap", message, *extra)
        if not theirs:
            return log
        # Several of its flights may stand against one day of its carrier.
        alike: dict[tuple[Flight, ...], list[Flight]] = defaultdict(list)
        for flight, found in theirs.items():
            alike[tuple(found)].append(flight)
        for others, own in alike.items():
            if differ(own, list(others)):
                where = self._places(*(other.place for other in others))
                message = f"{called(own[0])} of {log.asset} is not counted, as what carried it"
                book.doubt("overlap", f"{message} flew {figures(list(others))} then {where}", *own)
        kept = Flights.of(flight for flight in log.flights if flight not in theirs)
        return Log(log.asset, kept, log.again)

    def during(
        self, item: Item | None, since: int, till: int
    ) -> Iterator[tuple[Log, list[Flight]]]:
        """What an item may have flown in a period."""
        for way in self._ways.get(item, ()) if item else ():
            log = self.logs.get(way.carrier)
            if log and (flights := log.during(max(since, way.since.at), min(till, way.till.at))):
                yield log, flights

    def unmatched(self, slots: list[Slot]) -> Iterator[Doubt]:
        """Logs that give no item any hours. Any item may be the one that lacks them."""
        assets = {slot.asset for slot in slots if slot.asset}
        ids = sorted({asset.id for asset in assets if not asset.stays})
        strays = [
            log for asset, log in self.logs.items() if asset not in assets and not asset.stays
        ]
        for count, log in enumerate(strays):
            near = get_close_matches(log.asset.id, ids, 1) if count < _SUGGESTED else []
            whose = "".join(f", such as {name!r}" for name in near)
            message = (
                f"{log.asset} has {counted(len(log.flights), 'flight')} but no slot, so no item"
                f" gets its hours; if it is another name of an asset{whose}, a table of aliases"
                " joins them"
            )
            yield Doubt("Flight.no_such_asset", message, log.flights[0].place, [log.asset])

    def unlogged(self, stays: list[Stay]) -> Iterator[Doubt]:
        """Assets that have the slots of those that fly, and no log while those flew."""
        flown = [log for log in self.logs.values() if not log.asset.stays]
        like = {stay.slot.id for log in flown for stay in log.asset.held}
        told = set(self._logged)
        for stay in stays:
            asset = stay.slot.asset
            if not asset or asset in told or asset.stays or not asset.individual:
                continue
            if stay.kind != "realized" or stay.slot.id not in like or stay.item in self.logs:
                continue
            counts = accumulate(len(log.during(stay.since.at, stay.till.at)) for log in flown)
            if any(count >= _BUSY for count in counts):
                told.add(asset)
                message = (
                    f"{asset} has no flights, though others with a slot {stay.slot.id!r} have;"
                    " if it flew, what it held lacks those hours"
                )
                yield Doubt("Flight.no_log", message, stay.place, [asset], asset.within())

    def swaps(self, stays: list[Stay]) -> Iterator[Doubt]:
        """Changes of item that leave open who flew what."""
        found: dict[tuple[str, Slot, str], tuple[Flight, list[Stay]]] = {}
        for stay in stays:
            if stay.kind != "realized" or stay.slot.asset not in self._ways:
                continue
            if not stay.start:
                yield from self._unstarted(stay)
            yield from self._in_periods(stay)
            for moment in filter(None, (stay.start, stay.end)):
                if unsure := self.unsure(stay.slot.asset, moment):
                    flight = unsure[0]
                    timed = not moment.is_day and flight.zone is None
                    when = str(moment if timed else Moment(flight.start // DAY * DAY, 0))
                    key = ("swap_in_flight" if timed else "day_of_swap", stay.slot, when)
                    found.setdefault(key, (flight, []))[1].append(stay)
        for (label, slot, when), (flight, changed) in found.items():
            items = listed(stay.item.id for stay in changed)
            where = self._places(flight.place)
            if label == "swap_in_flight":
                message = f"{slot} changes at {when}, during {called(flight)} {where}; {items}"
                message += " got the flight, with its hours up to or from then"
            else:
                message = (
                    f"{slot} changes on {when}, a day with flying {where}, and the times do not"
                )
                message += (
                    f" say what was in it for that; the hours of {items} may be out by that day's"
                )
            yield checks.doubt(label, message, changed[-1].place, *changed)

    def unsure(self, item: Item | None, moment: Moment) -> list[Flight]:
        """An item's flights that lie neither surely before a moment nor surely after it."""
        return [
            flight
            for _, flights in self.during(item, moment.first, moment.last + 1)
            for flight in flights
            if moment.is_day or departure(flight) < moment.at
        ]

    def _in_periods(self, stay: Stay) -> Iterator[Doubt]:
        """A row of more hours than a day has is of a period, which may reach across a swap."""
        asset = stay.slot.asset
        for way in self._ways[asset] if asset and self._periods else ():
            for row, since, till in self._periods.get(way.carrier, ()):
                since, till = max(since, way.since.at), min(till, way.till.at)
                if any(m and since < m.at < till for m in (stay.start, stay.end)):
                    message = (
                        f"{called(row)} {self._places(row.place)} is {hours(row.seconds or 0)}, and"
                        f" so is not of one day; {stay.item} may have had only a part of it in"
                        f" {stay.slot}, but it all counts on that date"
                    )
                    yield checks.doubt("swap_in_period", message, stay.place, stay)
                    return

    def _unstarted(self, stay: Stay) -> Iterator[Doubt]:
        since = stay.since.neighbour or EVER
        for _, flights in self.during(stay.slot.asset, since, stay.till.at):
            message = (
                f"{stay.item} is in {stay.slot} from a time that is not known, so its hours lack"
            )
            message += f" what it flew there, perhaps from {called(flights[0])}"
            yield checks.doubt("start_unknown", message, stay.place, stay)
            return
