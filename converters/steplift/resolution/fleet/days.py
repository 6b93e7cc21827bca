"""Merges flying that has a date but no times with other accounts of the same day."""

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


def _by_table(rows: list[Flight]) -> list[list[Flight]]:
    """The rows, grouped by the table that they were read from."""
    tables: dict[object, list[Flight]] = defaultdict(list)
    for row in rows:
        tables[table_of(row)].append(row)
    return list(tables.values())


class Days(Notes):
    def _with_days(self, timed: list[Flight], untimed: list[Flight]) -> list[Flight]:
        """Merge timed flights with rows that have only a date, so that no flying counts twice."""
        days: dict[int, list[Flight]] = defaultdict(list)
        for flight in sorted({f.place.iri: f for f in untimed}.values(), key=rank):
            days[flight.start].append(flight)
        starts, kept = [flight.start for flight in timed], list[Flight]()
        replaced: set[int] = set()
        for rows in days.values():
            first = departure(rows[0])
            low, high = bisect_left(starts, first), bisect_left(starts, first + DAY)
            flown = timed[low:high]
            # A table that has times for some flights of a day adds the others to them.
            if flown and (tables := {table_of(flight) for flight in flown if flight.row}):
                kept += [flight for flight in rows if table_of(flight) in tables]
                rows = [flight for flight in rows if table_of(flight) not in tables]
            idle, rows = rows[:1], self._flown(rows, flown)
            if len(rows) <= 1 and not flown:
                # A row of zeros is no flight, but it shows that its month is logged.
                kept += rows or [row._replace(seconds=0, cycles=0) for row in idle]
                continue
            chosen, replaces_timed = self._merge_day(rows, flown)
            kept += chosen
            if replaces_timed:
                replaced.update(range(low, high))
        kept += [flight for n, flight in enumerate(timed) if n not in replaced]
        kept.sort(key=lambda flight: (departure(flight), flight.zone is None, *rank(flight)))
        self._check_missing_figures(kept)
        self._too_long(kept)
        return kept

    def _merge_day(self, rows: list[Flight], timed: list[Flight]) -> tuple[list[Flight], bool]:
        """The date-only rows that count for one day, and whether they replace its timed flights."""
        day = self._fullest_table([row for row in rows if row.seconds is not None])
        no_hours = [row for row in rows if row.seconds is None]
        if not day:
            # Rows with several cycles are totals for the day, not single flights.
            are_totals = not timed and any(row.cycles != 1 and not row.id for row in no_hours)
            kept = self._fullest_table(no_hours) if are_totals else self._distinct(no_hours, timed)
            self._check_cycles(no_hours, [*timed, *kept])
            return kept, False
        if timed and (differs := differ(day, timed)):
            self._doubt_totals(day, timed)
        if timed and not (differs and fullest([timed, day]) is day):
            self._repeats[timed[0]] += [*no_hours, *day]
            self._check_cycles(no_hours, timed)
            return [], False
        self._repeats[day[0]] += timed
        if no_hours:
            listed = Days(self._asset, self._places, [])._distinct(no_hours, [])
            if len(day) == 1 and day[0].cycles is None:
                day = [day[0]._replace(cycles=cycles_of(listed))]
                self._repeats[day[0]] = self._repeats.pop(day[0]._replace(cycles=None), [])
            elif cycles_of(listed) > cycles_of(day):
                self._doubt_totals(listed, day, "second")
        self._repeats[day[0]] += no_hours
        return day, bool(timed)

    def _check_cycles(self, rows: list[Flight], kept: list[Flight]) -> None:
        """Raise a doubt for each table that gives a day more cycles than are counted for it."""
        for own in _by_table(rows):
            if cycles_of(own) > cycles_of(kept):
                self._doubt_totals(own, kept, "second")

    def _flown(self, said: list[Flight], timed: list[Flight]) -> list[Flight]:
        """One day's rows without the rows of zeros, which raise a doubt if others show flying."""
        rows = [row for row in said if row.seconds or row.cycles]
        if len(rows) < len(said) and (rows or timed):
            tables = set(map(table_of, rows))
            if idle := [row for row in said if table_of(row) not in tables]:
                self._doubt_totals(
                    idle[:1], timed or [r for r in rows if table_of(r) == min(tables, key=str)]
                )
        return rows

    def _doubt_totals(self, one: list[Flight], other: list[Flight], used: str = "larger") -> None:
        """Add a doubt that two accounts of the same flying give different totals."""
        message = (
            f"{called(one[0])} of {self._asset} is given as {figures(one)}, and as"
            f" {figures(other)} {self._at(*other)}. Only the {used} total is counted; check both"
        )
        self.doubt("overlap", message, *one)

    def _too_long(self, flights: list[Flight]) -> None:
        """Raise a doubt for days of over 24 hours, or over 30 if the next day has no row."""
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

    def _fullest_table(self, rows: list[Flight]) -> list[Flight]:
        """The rows of the table that gives one day the most use. Others that differ are doubts."""
        ranked = sorted(_by_table(rows), key=seconds_of, reverse=True)
        best = fullest(ranked) if ranked else []
        for other in (said for said in ranked if said is not best):
            self._repeats[best[0]] += other
            if differ(other, best) and not {r[2:4] for r in other} <= {r[2:4] for r in best}:
                self._doubt_totals(other, best)
        return best

    def _distinct(self, flights: list[Flight], timed: list[Flight]) -> list[Flight]:
        """One day's untimed flights, without those that repeat a flight of another file.

        Flights are matched by their ids, and then by their order within a file.
        """
        known: dict[tuple[str, int], Flight] = {}
        for said in (timed, flights):
            seen: Counter[tuple[str, str]] = Counter()
            for flight in said:
                seen[key := ("" if said is timed else flight.within.source.iri, flight.id)] += 1
                if (first := known.setdefault((flight.id, seen[key]), flight)) is not flight:
                    self._repeats[first].append(flight)
        return [flight for flight in known.values() if flight.zone is not None]

    def _check_missing_figures(self, flights: list[Flight]) -> None:
        """Add one doubt for the flights with no hours, and one for those with no cycles."""
        if lacking := [flight for flight in flights if flight.seconds is None]:
            message = (
                f"no times are given for {counted(len(lacking), 'flight')} of {self._asset},"
                f" starting with {called(lacking[0])}. Those hours are missing from the totals. Add"
                " the hours or the times"
            )
            self.doubt("hours_unknown", message, *lacking)
        if lacking := [flight for flight in flights if flight.cycles is None]:
            message = (
                f"no cycles are given for {counted(len(lacking), 'day')} of {self._asset}, starting"
                f" with {called(lacking[0])}. Those cycles are missing from the totals. Add them to"
                " the log"
            )
            self.doubt("cycles_unknown", message, *lacking)
