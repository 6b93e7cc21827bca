"""Flying that has a date and no times, set against other accounts of the same day."""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter, defaultdict
from itertools import zip_longest

from steplift.base.display import counted
from steplift.base.moments import DAY
from steplift.records.model import Flight
from steplift.resolution.fleet.accounts import (
    Notes,
    called,
    cycles_of,
    differ,
    figures,
    fullest,
    hours,
    rank,
    seconds_of,
    table_of,
)
from steplift.resolution.fleet.logs import arrival, departure


class Days(Notes):
    def _with_days(self, timed: list[Flight], untimed: list[Flight]) -> list[Flight]:
        days: dict[int, list[Flight]] = defaultdict(list)
        for flight in sorted({f.place.iri: f for f in untimed}.values(), key=rank):
            days[flight.start].append(flight)
        starts, kept = [flight.start for flight in timed], list[Flight]()
        covered: set[int] = set()
        for said in days.values():
            first = departure(said[0])
            low, high = bisect_left(starts, first), bisect_left(starts, first + DAY)
            flown = timed[low:high]
            # A table that has times for some flights of a day adds the others to them.
            if flown and (tables := {table_of(flight) for flight in flown if flight.row}):
                kept += [flight for flight in said if table_of(flight) in tables]
                said = [flight for flight in said if table_of(flight) not in tables]
            idle, said = said[:1], self._flown(said, flown)
            if not said and not flown:
                # It is no flight, but it shows that its month is logged.
                kept += [row._replace(seconds=0, cycles=0) for row in idle]
            if len(said) <= 1 and not flown:
                kept += said
                continue
            day = self._day([flight for flight in said if flight.seconds is not None])
            bare = [flight for flight in said if flight.seconds is None]
            if not day:
                kept += self._distinct(bare, flown)
                continue
            if flown and differ(day, flown):
                self._two_accounts(day, flown)
                if fullest([flown, day]) is day:
                    covered.update(range(low, high))
                    self._again[day[0]] += flown
                    flown = []
            if bare and not flown:
                listed = Days(self._asset, self._places, [])._distinct(bare, [])
                if len(day) == 1 and day[0].cycles is None:
                    day = [day[0]._replace(cycles=cycles_of(listed))]
                    self._again[day[0]] = self._again.pop(day[0]._replace(cycles=None), [])
                elif cycles_of(listed) > cycles_of(day):
                    self._two_accounts(listed, day, "the latter counts")
            self._again[(flown or day)[0]] += [*bare, *(day if flown else ())]
            kept += [] if flown else day
        kept += [flight for n, flight in enumerate(timed) if n not in covered]
        kept.sort(key=lambda flight: (departure(flight), flight.zone is None, *rank(flight)))
        self._unknown(kept)
        self._too_long(kept)
        return kept

    def _flown(self, said: list[Flight], timed: list[Flight]) -> list[Flight]:
        """One day's rows, without those that say there was no flying."""
        rows = [row for row in said if row.seconds or row.cycles]
        if len(rows) < len(said) and (rows or timed):
            tables = set(map(table_of, rows))
            if idle := [row for row in said if table_of(row) not in tables]:
                self._two_accounts(
                    idle[:1], timed or [r for r in rows if table_of(r) == min(tables, key=str)]
                )
        return rows

    def _two_accounts(
        self, one: list[Flight], other: list[Flight], reading: str = "the more counts"
    ) -> None:
        message = (
            f"{called(one[0])} of {self._asset} is given as {figures(one)}, and as"
            f" {figures(other)} {self._at(*other)}; {reading}"
        )
        self.doubt("overlap", message, *one)

    def _too_long(self, flights: list[Flight]) -> None:
        """A row may have a few hours of the next day, if that has no row of its own."""
        rows = []
        for row, next_ in zip_longest(flights, flights[1:]):
            is_followed = next_ is not None and departure(next_) < arrival(row) + DAY
            most = arrival(row) - departure(row) + (0 if is_followed else DAY // 4)
            rows += [row] if row.zone is not None and (row.seconds or 0) > most else []
        if rows:
            more = f", as in {counted(len(rows) - 1, 'more row')}" * (len(rows) > 1)
            message = (
                f"{hours(rows[0].seconds or 0)} is too much for one day of {self._asset}{more}. It"
                " is counted on that day. If it is a month's total, name the column Month; if it"
                " is minutes, set the unit in steplift.toml"
            )
            self.doubt("too_long", message, *rows)

    def _day(self, rows: list[Flight]) -> list[Flight]:
        """Rows of one table for one day add up. Of several tables, the one with the most counts."""
        tables: dict[object, list[Flight]] = defaultdict(list)
        for row in rows:
            tables[table_of(row)].append(row)
        ranked = sorted(tables.values(), key=seconds_of, reverse=True)
        best = fullest(ranked) if ranked else []
        for other in (said for said in ranked if said is not best):
            self._again[best[0]] += other
            if differ(other, best) and not {r[2:4] for r in other} <= {r[2:4] for r in best}:
                self._two_accounts(other, best)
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
