"""What a table says about use: flights, amounts, counter readings, limits and removals."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from operator import sub
from typing import TYPE_CHECKING, Any

from steplift.base.moments import DAY, Moment
from steplift.records.model import Flights, Records, Thing
from steplift.records.table_rows import Rows, thing
from steplift.records.use import Amount, CompleteLog, Limit, Reading, Removal

if TYPE_CHECKING:
    from steplift.tables.model import Measured

_LOGS = ("flights", "daily")
_IN_OTHER_RECORDS = {
    **dict.fromkeys(_LOGS, ("hours", "cycles")),
    "totals": ("hours_since_new", "cycles_since_new"),
}
"""For each kind of table, the fields that go into a `Flight` or `Totals` record instead."""


def use_records(rows: Rows) -> Iterator[object]:
    """A table's amounts, readings, limits, removals and complete logs. See also `add_flights`."""
    table = rows.table
    for field, what in table.measured.items():
        if field not in _IN_OTHER_RECORDS.get(table.kind, ()):
            yield from _column_records(rows, field, what)
    if table.texts.keys() & {"reason", "unscheduled"}:
        said = list(zip(rows.texts("reason"), rows.texts("unscheduled"), strict=True))
        for row in rows.real:
            item, date = rows.items["off"][row], rows.dates["off"][row]
            if item and date and any(said[row]):
                yield Removal(rows.place(row, "removal"), item, date, *said[row])
    if table.complete:
        firsts = {asset: row for row, asset in reversed(list(enumerate(rows.assets))) if asset}
        yield from (CompleteLog(rows.place(row, "complete"), a) for a, row in firsts.items())


def _column_records(rows: Rows, field: str, what: Measured) -> Iterator[object]:
    """The amounts, limits or readings in one column of a measure, such as hours."""
    kind, measure, numbers = rows.table.kind, what.measure, rows.numbers(field)
    per_unit = 3600 if measure == "hours" else 1
    values = {row: numbers[row] / per_unit for row in rows.real if numbers[row] is not None}
    if kind in (*_LOGS, "periods"):
        yield from _log_records(rows, field, what, values)
    elif what.role in ("limit", "between_overhauls"):
        since, parts = "new" if what.role == "limit" else "overhaul", rows.texts("part")
        for row, value in values.items():
            item = rows.items[""][row]
            part = "" if item else parts[row]
            yield Limit(rows.place(row, field), item, part, measure, value, since)
    else:
        of_asset = what.role == "asset" and "asset" in rows.table.texts
        things = rows.assets if of_asset else rows.items[what.side]
        for row, value in values.items():
            if things[row] and (date := rows.dates[what.side][row]):
                place = rows.place(row, field)
                yield Reading(place, things[row], measure, value, date, what.of_aircraft)


def _log_records(
    rows: Rows, field: str, what: Measured, values: dict[int, float]
) -> Iterator[object]:
    """One column of a log as amounts, or as readings at the end of each flight, day or period."""
    kind = rows.table.kind
    names = {"flights": ("departure", "arrival"), "daily": ("date", "date")}
    starts, ends = map(rows.moments, names.get(kind, ("start", "end")))
    readings: dict[tuple[Thing, int], Reading] = {}
    for row, value in values.items():
        asset, start, end = rows.assets[row], starts[row], ends[row]
        if kind in _LOGS and end.is_day:
            end = Moment(end.at + DAY, end.zone)
        # A row may have a column for each month, so the month goes into the IRI.
        place = rows.place(row, field, str(start)[:7].replace("-", "") * (kind == "periods"))
        if asset and what.role == "amount":
            yield Amount(place, asset, what.measure, value, start, end, what.counter, kind in _LOGS)
        elif asset:
            # If a day has several flights, the highest counter is the day's reading.
            reading = Reading(place, asset, what.measure, value, Moment(end.first))
            earlier = readings.get((asset, end.first), reading)
            readings[asset, end.first] = earlier if earlier.value > value else reading
    yield from readings.values()


def add_flights(rows: Rows, records: Records) -> None:
    """Add a log's flights to `records`. There may be millions, so this works on whole columns."""
    table = rows.table
    parts, names = table.texts.get("asset_part") or table.texts.get("part"), table.texts["asset"]
    columns = [*_flight_columns(rows), table.texts.get("id") or ""]
    if table.name:
        # A named [[table]] entry rereads the rows, so its flights need IRIs of their own.
        columns += [list(map(rows.place, range(rows.count))), 0]
    else:
        columns += [rows.within, table.lines]
    for key, own in _split(zip(names, parts, strict=True) if parts else names, columns):
        if table.kind == "flights" and None in own[2]:
            own[2] = _durations(own[0], own[1], own[2], own[4])
        asset = thing(*key) if parts else thing(key)
        if asset and records.flights.setdefault(asset, flights := Flights(own)) is not flights:
            records.flights[asset].extend(flights)


def _split(keys: Iterable[Any], columns: list[Any]) -> Iterator[tuple[Any, list[list[Any]]]]:
    """Each key, with the columns of its rows. A given column may be one value for all rows."""
    varying = [n for n, column in enumerate(columns) if isinstance(column, list | range)]
    groups: dict[Any, list[Any]] = defaultdict(list)
    for key, row in zip(keys, zip(*(columns[n] for n in varying), strict=True), strict=True):
        groups[key] += row
    for key, cells in groups.items():
        own = {n: cells[at :: len(varying)] for at, n in enumerate(varying)}
        count = len(cells) // len(varying)
        yield key, [own.get(n) or [column] * count for n, column in enumerate(columns)]


def _flight_columns(rows: Rows) -> list[Any]:
    """A log's starts, ends, seconds, cycles and zones. Each is a list, or one value for all."""
    table = rows.table
    hours, cycles = table.numbers.get("hours"), table.numbers.get("cycles")
    starts, days = table.times["date" if table.kind == "daily" else "departure"]
    zones = list(map(days.get, range(rows.count))) if days else None
    if table.kind == "daily":
        return [starts, starts, hours, cycles, zones]
    each = [1 if count is None else count for count in cycles] if cycles else 1
    return [starts, table.times["arrival"].seconds, hours, each, zones]


def _durations(
    starts: list[int], ends: list[int], stated: list[int | None], zones: list[int | None]
) -> list[int | None]:
    """The stated duration of each flight, else the time between its clock times."""
    lengths: list[int | None] = list(map(sub, ends, starts))
    if stated.count(None) == zones.count(None) == len(lengths):
        return lengths
    flights = zip(stated, zones, lengths, strict=True)
    return [length if own is None and zone is None else own for own, zone, length in flights]
