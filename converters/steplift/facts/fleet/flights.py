"""One log from all that the sources say of an asset's flights. What overlaps counts once."""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable
from operator import attrgetter, gt, lt

from steplift.base.display import counted
from steplift.base.moments import DAY, Moment, stamp
from steplift.facts.doubts import Doubt, Places
from steplift.facts.fleet.logs import Log, departure
from steplift.facts.fleet.model import Item
from steplift.records.model import Flight, Flights

_LONGEST = DAY
_ROUNDING = 360
"""Seconds by which a day's total may differ from its flights' with no doubt: logs keep tenths."""


def hours(seconds: int) -> str:
    return f"{round(seconds / 3600, 2):,.10g} h"


def called(flight: Flight) -> str:
    name = f"flight {flight.id!r}" if flight.id else "the flight"
    if flight.zone is not None:
        return f"{name if flight.id else 'the flying'} on {Moment(flight.start, 0)}"
    return f"{name} from {stamp(flight.start)} to {stamp(flight.end)}"


def _rank(flight: Flight) -> tuple[object, ...]:
    return flight.end, flight.start, not flight.id, flight.id, flight.within.iri, flight.row


def _seconds(flights: Iterable[Flight]) -> int:
    return sum(flight.seconds or 0 for flight in flights)


class Logbook:
    def __init__(self, asset: Item, places: Places, doubts: list[Doubt]) -> None:
        self._asset, self._places, self._doubts = asset, places, doubts
        self._again: dict[Flight, list[Flight]] = defaultdict(list)

    def log(self, flights: Flights) -> Log:
        if flights.columns[4].count(None) == len(flights):
            kept = self._timed(flights)
        else:
            timed = self._timed(Flights.of(flight for flight in flights if flight.zone is None))
            untimed = [flight for flight in flights if flight.zone is not None]
            kept = Flights.of(self._with_days(list(timed), untimed))
        return Log(self._asset, kept, dict(self._again))

    def doubt(self, label: str, message: str, *flights: Flight) -> None:
        since = min(map(departure, flights))
        till = max(f.end if f.zone is None else f.end - f.zone + DAY for f in flights)
        about, affects = [self._asset], self._asset.within(since, till)
        self._doubts.append(Doubt(f"Flight.{label}", message, flights[0].place, about, affects))

    def _at(self, *flights: Flight) -> str:
        return self._places(*(flight.place for flight in flights[:6]))

    def _timed(self, flights: Flights) -> Flights:
        starts = flights.columns[0]
        if not (is_ordered := all(map(lt, starts, starts[1:]))):
            flights = flights.taken(sorted(range(len(starts)), key=starts.__getitem__))
        starts, ends, seconds, *_ = flights.columns
        if any(map(gt, ends, starts[1:])) or (not is_ordered and len(set(starts)) < len(starts)):
            flights = Flights.of(self._disjoint(list(flights)))
        if max(seconds, default=0) > _LONGEST:
            for flight in flights:
                if (length := flight.end - flight.start) > _LONGEST:
                    message = f"{called(flight)} of {self._asset} takes {hours(length)}"
                    self.doubt("too_long", f"{message}; it is counted in full", flight)
        return flights

    def _disjoint(self, flights: list[Flight]) -> list[Flight]:
        """Of those that overlap, the one that lands first: a wrong arrival then hides no others."""
        kept: list[Flight] = []
        for flight in sorted(flights, key=_rank):
            if not kept or (flight.start >= kept[-1].end and flight.start != kept[-1].start):
                kept.append(flight)
                continue
            index = min(bisect_left(kept, flight.start, key=attrgetter("start")), len(kept) - 1)
            if index and kept[index].start != flight.start and flight.start < kept[index - 1].end:
                index -= 1
            other = kept[index]
            self._again[other].append(flight)
            if other.start == flight.start and other.end != flight.end:
                name = f"flight {other.id or flight.id!r}" if other.id or flight.id else "a flight"
                message = (
                    f"{name} of {self._asset} from {stamp(flight.start)} has two arrivals:"
                    f" {stamp(flight.end)} {self._at(flight)} and {stamp(other.end)}"
                    f" {self._at(other)}; the earlier counts"
                )
                self.doubt("two_arrivals", message, flight)
            elif other.start != flight.start:
                message = (
                    f"{called(flight)} of {self._asset} overlaps {called(other)} {self._at(other)},"
                    " and only that one counts"
                )
                self.doubt("overlap", message, flight, other)
        return kept

    def _with_days(self, timed: list[Flight], untimed: list[Flight]) -> list[Flight]:
        days: dict[int, list[Flight]] = defaultdict(list)
        for flight in sorted({f.place.iri: f for f in untimed}.values(), key=_rank):
            days[flight.start].append(flight)
        starts, kept = [flight.start for flight in timed], list[Flight]()
        covered: set[int] = set()
        for said in days.values():
            first = departure(said[0])
            low, high = bisect_left(starts, first), bisect_left(starts, first + DAY)
            if len(said) == 1 and low == high:
                kept += said
                continue
            day = self._day([flight for flight in said if flight.seconds is not None])
            flown = timed[low:high]
            if day and flown and abs(excess := _seconds(day) - _seconds(flown)) > _ROUNDING:
                message = (
                    f"{called(day[0])} of {self._asset} is given as {hours(_seconds(day))}, and its"
                    f" flights {self._at(*flown)} take {hours(_seconds(flown))}; the more counts"
                )
                self.doubt("overlap", message, *day)
                if excess > 0:
                    covered.update(range(low, high))
                    self._again[day[0]] += flown
                    flown = []
            bare = [flight for flight in said if flight.seconds is None]
            if day:
                self._again[(flown or day)[0]] += [*bare, *(day if flown else ())]
            kept += ([] if flown else day) if day else self._distinct(bare, flown)
        kept += [flight for n, flight in enumerate(timed) if n not in covered]
        kept.sort(key=lambda flight: (departure(flight), flight.zone is None, *_rank(flight)))
        self._unknown(kept)
        return kept

    def _day(self, rows: list[Flight]) -> list[Flight]:
        """Rows of one table for one day add up. Of several tables, the one with the most counts."""
        tables: dict[object, dict[object, Flight]] = defaultdict(dict)
        for row in rows:
            table = tables[row.within.source.iri, row.within.sheet]
            if (first := table.setdefault((row.seconds, row.cycles, row.id), row)) is not row:
                self._again[first].append(row)
                message = f"{called(row)} of {self._asset} repeats {self._at(first)}"
                self.doubt("overlap", f"{message}, and counts once", row)
        ranked = sorted(
            (list(table.values()) for table in tables.values()),
            key=lambda said: (-_seconds(said), -sum(row.cycles or 0 for row in said)),
        )
        best, *others = ranked or [[]]
        if len({row.id for row in best}) < len(best):
            message = f"{called(best[0])} of {self._asset} has {len(best)} rows {self._at(*best)}"
            self.doubt("overlap", f"{message}, which are added up", *best)
        for other in others:
            self._again[best[0]] += other
            if not {row[2:4] for row in other} <= {row[2:4] for row in best}:
                message = (
                    f"{called(other[0])} of {self._asset} is given as {_figures(other)}, and as"
                    f" {_figures(best)} {self._at(*best)}; the more counts"
                )
                self.doubt("overlap", message, *other)
        return best

    def _distinct(self, flights: list[Flight], timed: list[Flight]) -> list[Flight]:
        """Flights of one day with no times are told apart by their ids, and within a file."""
        known: dict[tuple[str, int], Flight] = {}
        for said in (timed, flights):
            seen: Counter[tuple[str, str]] = Counter()
            for flight in said:
                seen[key := ("" if said is timed else flight.within.source.iri, flight.id)] += 1
                if (first := known.setdefault((flight.id, seen[key]), flight)) is not flight:
                    self._again[first].append(flight)
        return [flight for flight in known.values() if flight.zone is not None]

    def _unknown(self, flights: list[Flight]) -> None:
        if lacking := [flight for flight in flights if flight.seconds is None]:
            message = (
                f"{counted(len(lacking), 'flight')} of {self._asset}, first {called(lacking[0])}"
            )
            self.doubt(
                "hours_unknown",
                f"no times are given for {message}, so the hours lack that",
                *lacking,
            )
        if lacking := [flight for flight in flights if flight.cycles is None]:
            message = f"{counted(len(lacking), 'day')} of {self._asset}, first {called(lacking[0])}"
            cause = f"no cycles are given for {message}, so the count of flights lacks that"
            self.doubt("cycles_unknown", cause, *lacking)


def _figures(rows: list[Flight]) -> str:
    return f"{hours(_seconds(rows))} in {counted(sum(row.cycles or 0 for row in rows), 'cycle')}"
