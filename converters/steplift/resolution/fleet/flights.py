"""Builds one log from all the records of an asset's flights. Repeated flights count once."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain
from operator import attrgetter, gt, lt, sub

from steplift.base.display import counted
from steplift.base.moments import DAY, stamp
from steplift.records.model import Flight, Flights
from steplift.resolution.fleet.accounts import called, differ, hours, rank, table_of
from steplift.resolution.fleet.days import Days
from steplift.resolution.fleet.logs import Log

_LONGEST = DAY
_TAXIING = 3600
"""The seconds by which a stated duration may differ from the clock times with no doubt."""
_ZONES = range(900, 14 * 3600 + 1, 900)
"""The seconds by which a local time may differ from UTC."""
_PATTERN = 3
"""So many flights with no ids must agree before that is more than chance."""


def _shifted(flights: Flights) -> Iterator[tuple[int, list[tuple[Flight, Flight]]]]:
    """Pairs of flights that look the same but for a time zone, grouped by that shift."""
    starts, places = flights.starts, flights.places
    if not places or places.count(places[0]) == len(places):
        return
    tables = [(place.source.iri, place.sheet) for place in places]
    found = defaultdict(list)
    for index, start in enumerate(starts if len(set(tables)) > 1 else ()):
        for before in range(bisect_left(starts, start - _ZONES[-1], hi=index), index):
            if tables[before] != tables[index] and (shift := start - starts[before]) in _ZONES:
                one, other = flights[before], flights[index]
                if one.seconds == other.seconds and (
                    one.id == other.id or "" in (one.id, other.id)
                ):
                    found[tables[before], tables[index], shift].append((before, index))
    for (*both, shift), indexes in found.items():
        pairs = [(flights[before], flights[index]) for before, index in indexes]
        # A timetable repeats too, but leaves flights of both sources without a twin.
        between = tables[indexes[0][0] : indexes[-1][1] + 1]
        whole = min(map(between.count, both)) == len(pairs) >= _PATTERN
        if pairs := [(one, other) for one, other in pairs if whole or (one.id and other.id)]:
            yield shift, pairs


def _are_apart(flights: Flights) -> bool:
    """Whether each flight lands before the next in the list departs."""
    return all(map(lt, flights.ends, flights.starts[1:]))


class Logbook(Days):
    def log(self, flights: Flights) -> Log:
        """The asset's log, with its flights in order and each counted once."""
        if flights.zones.count(None) == len(flights):
            kept = self._clean_timed(flights)
        else:
            timed = self._clean_timed(
                Flights.of(flight for flight in flights if flight.zone is None)
            )
            untimed = [flight for flight in flights if flight.zone is not None]
            kept = Flights.of(self._with_days(list(timed), untimed))
        return Log(self._asset, kept, dict(self._repeats))

    def _clean_timed(self, flights: Flights) -> Flights:
        """Sort flights that have times, resolve their overlaps, and add doubts about odd ones."""
        if not _are_apart(flights):
            starts = flights.starts
            flights = flights.taken(sorted(range(len(starts)), key=starts.__getitem__))
            starts, ends = flights.starts, flights.ends
            if any(map(gt, ends, starts[1:])) or len(set(starts)) < len(starts):
                flights = Flights.of(self._disjoint(list(flights)))
        lengths = list(map(sub, flights.ends, flights.starts))
        if lengths != flights.seconds:
            self._check_durations(flights, lengths)
        if max(filter(None, flights.seconds), default=0) > _LONGEST:
            for flight in (flight for flight in flights if (flight.seconds or 0) > _LONGEST):
                message = f"{called(flight)} of {self._asset} takes {hours(flight.seconds or 0)}"
                self.doubt("too_long", f"{message}. It is counted in full; check it", flight)
        for shift, pairs in _shifted(flights):
            (one, other), twice = pairs[0], counted(len(pairs), "flight")
            message = (
                f"{called(other)} of {self._asset} looks like {called(one)} {self._at(one)} in"
                f" another time zone, {hours(shift)} later; both count, for {twice} in all. If"
                " they are the same flights, set each table's zone in steplift.toml"
            )
            self.doubt("shifted", message, other, *chain.from_iterable(pairs))
        return flights

    def _check_durations(self, flights: Flights, lengths: list[int]) -> None:
        """Add a doubt if stated durations differ from clock times by more than taxiing would."""
        pairs = enumerate(zip(flights.seconds, lengths, strict=True))
        odd = [n for n, (stated, length) in pairs if stated and abs(length - stated) > _TAXIING]
        if odd:
            first, last = flights[odd[0]], flights[max(odd, key=flights.ends.__getitem__)]
            message = (
                f"the stated duration of {counted(len(odd), 'flight')} of {self._asset} differs"
                f" from the clock times: {called(first)} is given as {hours(first.seconds or 0)}."
                " The stated durations are used; the clock times may be local"
            )
            self.doubt("duration_differs", message, first, last)

    def _disjoint(self, flights: list[Flight]) -> list[Flight]:
        """The flights without their repeats. Of two that overlap, the first to land is kept.

        So a wrong arrival hides no other flight. Rows of one table are different flights, unless
        their times are the same or impossible.
        """
        kept: list[Flight] = []
        both: list[Flight] = []
        for flight in sorted(flights, key=rank):
            if not kept or (flight.start >= kept[-1].end and flight.start != kept[-1].start):
                kept.append(flight)
                continue
            index = min(bisect_left(kept, flight.start, key=attrgetter("start")), len(kept) - 1)
            if index and kept[index].start != flight.start and flight.start < kept[index - 1].end:
                index -= 1
            other = kept[index]
            if _are_two(flight, other):
                both.append(flight)
                if flight.is_by_the_clock and other.is_by_the_clock:
                    message = (
                        f"{called(flight)} of {self._asset} overlaps {called(other)}"
                        f" {self._at(other)}. Both count; check their times"
                    )
                    self.doubt("overlap", message, flight, other)
                continue
            self._repeats[other].append(flight)
            if other.start == flight.start and other.end != flight.end:
                name = f"flight {other.id or flight.id!r}" if other.id or flight.id else "a flight"
                message = (
                    f"{name} of {self._asset} from {stamp(flight.start)} has two arrivals:"
                    f" {stamp(flight.end)} {self._at(flight)} and {stamp(other.end)}"
                    f" {self._at(other)}. The earlier one is used; correct the wrong time"
                )
                self.doubt("two_arrivals", message, flight)
            elif other.start != flight.start:
                message = (
                    f"{called(flight)} of {self._asset} overlaps {called(other)} {self._at(other)}."
                    " Only that other flight is counted; check their times"
                )
                self.doubt("overlap", message, flight, other)
            elif flight[2:4] != other[2:4] and differ([flight], [other]):
                self._doubt_totals([flight], [other], "second")
        return sorted([*kept, *both], key=attrgetter("start")) if both else kept


def _are_two(one: Flight, other: Flight) -> bool:
    """Whether two flights with overlapping times are nevertheless different flights."""
    if table_of(one) != table_of(other) or one.end - one.start > _LONGEST:
        return False
    return one[:3] != other[:3] or not one.is_by_the_clock
