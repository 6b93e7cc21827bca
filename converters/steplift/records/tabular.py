"""The records of a table, straight from its columns."""

from __future__ import annotations

import os
import re
from array import array
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from operator import sub
from typing import TYPE_CHECKING, Any

from steplift import vocabulary
from steplift.base.literals import quoted
from steplift.base.moments import Moment
from steplift.records.model import (
    Alias,
    Flights,
    Occupancy,
    Place,
    Records,
    Remark,
    Source,
    Thing,
    Totals,
)
from steplift.vocabulary import COLUMN, PROV, RDF, RDFS, SL, FileIris

if TYPE_CHECKING:
    from steplift.tables.model import Book, Table


def table_records(book: Book, iris: FileIris) -> Records:
    source, records = Source(iris.file, book.file), Records()
    for table in book.tables:
        rows = _Rows(table, Place(iris.rows(table.sheet), source, None, table.sheet))
        if table.kind in ("flights", "daily"):
            rows.add_flights(records)
        else:
            records.extend(rows.records())
    for sheet, line, cause in book.skipped:
        place = Place(f"{iris.rows(sheet)}{line}", source, line, sheet)
        records.extend([Remark(place, "Record.skipped", f"a row is skipped: {cause}")])
    return records


class _Rows:
    def __init__(self, table: Table, within: Place) -> None:
        self._table, self._within = table, within
        self._count = len(table.lines)
        self._thing = cache(_thing)

    def _texts(self, field: str) -> Sequence[str]:
        return self._table.texts.get(field) or [""] * self._count

    def _numbers(self, field: str) -> Sequence[int | None]:
        return self._table.numbers.get(field) or [None] * self._count

    def _moments(self, field: str) -> list[Moment | None]:
        if field not in self._table.times:
            return [None] * self._count
        seconds, days = self._table.times[field]
        return [None if at is None else Moment(at, days.get(n)) for n, at in enumerate(seconds)]

    def _items(self, field: str = "item") -> Iterator[Any]:
        parts: Sequence[str] = self._texts("part")
        if field == "id" and "part" not in self._table.texts:
            parts = self._texts("asset_part")
        return map(self._thing, self._texts(field), parts, self._texts("owner"))

    def records(self) -> Iterator[object]:
        within, kind = self._within, self._table.kind
        places = (within._replace(iri=f"{within.iri}{n}", line=n) for n in self._table.lines)
        starts, ends = self._moments("start"), self._moments("end")
        dates: list[Any] = self._moments("date")
        if kind == "aliases":
            return map(Alias, places, self._items("id"), self._texts("alias"), starts, ends)
        if kind == "totals":
            counts = map(self._numbers, ("hours_since_new", "cycles_since_new"))
            return map(Totals, places, self._items(), dates, *counts)
        if kind == "events":
            events = list(zip(dates, self._texts("action"), strict=True))
            starts = [date if action == "install" else None for date, action in events]
            ends = [date if action == "remove" else None for date, action in events]
        assets = list(map(self._thing, self._texts("asset"), self._texts("asset_part")))
        slots = map(cache(_slot), self._texts("slot"), assets)
        kinds = (kind or "realized" for kind in self._texts("kind"))
        return map(Occupancy, places, assets, slots, self._items(), starts, ends, kinds)

    def add_flights(self, records: Records) -> None:
        table = self._table
        # A table of flights has no item, so a part is its asset's.
        parts, names = (
            table.texts.get("asset_part") or table.texts.get("part"),
            table.texts["asset"],
        )
        groups: dict[Any, array[int]] = defaultdict(lambda: array("q"))
        for index, key in enumerate(zip(names, parts, strict=True) if parts else names):
            groups[key].append(index)
        starts, ends, *counts = self._flown()
        # Numbers taken from an array are made anew, so each asset's lie together in memory.
        # That makes every later pass over them faster.
        columns = [array("q", starts), array("q", ends), *counts]
        columns += [table.texts.get("id") or "", self._within, table.lines]
        for key, indexes in groups.items():
            rows = indexes.tolist()
            own = [_taken(column, rows) for column in columns]
            if table.kind == "flights" and own[4][0] is None:
                own[2] = list(map(sub, own[1], own[0]))
            asset = _thing(*key) if parts else _thing(key)
            if asset and records.flights.setdefault(asset, flights := Flights(own)) is not flights:
                records.flights[asset].extend(flights)

    def _flown(self) -> list[Any]:
        """The start, the end, the seconds, the cycles and the zone: each a list, or one for all."""
        table = self._table
        times: dict[str, Any] = table.times
        if table.kind == "daily":
            starts, days = times["date"]
            zones = [days[n] for n in range(self._count)]
            return [starts, starts, table.numbers["hours"], table.numbers.get("cycles"), zones]
        # Either all flights of a table have their times, or none has.
        (starts, days), (ends, _) = times["departure"], times["arrival"]
        return [starts, ends, None, 1, [days[n] for n in range(self._count)] if days else None]


def _thing(number: str, part: str = "", owner: str = "") -> Thing | None:
    if not number:
        return None
    return Thing(vocabulary.identity(number, owner), number, number, True, owner, False, part)


def _slot(name: str, asset: Thing | None) -> Thing:
    return Thing(vocabulary.slot_identity(name, asset and asset.iri), name, name)


def table_lines(book: Book, iris: FileIris) -> Iterator[str]:
    """N-Triples about the file itself, and about the columns that no field takes."""
    name = os.path.basename(book.file).encode("utf-8", "replace").decode()
    for class_ in (SL + "TableFile", PROV + "Entity"):
        yield f"<{iris.file}> <{RDF}type> <{class_}> .\n"
    yield f"<{iris.file}> <{SL}tableName> {quoted(name)} .\n"
    yield f"<{iris.file}> <{SL}tableDigest> {quoted(book.digest)} .\n"
    terms: dict[str, str] = {}
    for table in book.tables:
        rows = iris.rows(table.sheet)
        for header, cells in table.others.items():
            if header not in terms:
                terms[header] = _column(header, set(terms.values()))
                yield f"<{terms[header]}> <{RDFS}label> {quoted(header)} .\n"
            for line, cell in zip(table.lines, cells, strict=True):
                if cell:
                    yield f"<{rows}{line}> <{terms[header]}> {quoted(cell)} .\n"


def _column(header: str, taken: set[str]) -> str:
    """A name that every RDF format can write."""
    letters = "A-Za-z\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u02ff\u0391-\u1fff\u3041-\ud7a3"
    words = re.findall(f"[0-9{letters}]+", header)
    name = re.sub(r"^(?=[0-9]|$)", "_", "_".join(words)[:100])
    iri, count = COLUMN + name, 1
    while iri in taken:
        count += 1
        iri = f"{COLUMN}{name}_{count}"
    return iri


def _taken(column: Any, rows: list[int]) -> list[Any]:
    """The cells in some ascending rows. A column may be one value for all."""
    if type(column) not in (list, array, range):
        return [column] * len(rows)
    if rows[-1] - rows[0] < len(rows):
        return list(column[rows[0] : rows[-1] + 1])
    return [column[row] for row in rows]
