"""The records of a CSV file, workbook or DataFrame, made from its parsed columns."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import TYPE_CHECKING

from steplift import vocabulary
from steplift.base.literals import quoted
from steplift.records.fitting import Replacement, Sighting
from steplift.records.model import (
    Alias,
    Link,
    Occupancy,
    Place,
    Records,
    Remark,
    Source,
    Thing,
    Totals,
)
from steplift.records.table_rows import Rows, suffix
from steplift.records.table_use import add_flights, use_records
from steplift.records.use import Overhaul, OwnCounter, SamePart
from steplift.vocabulary import COLUMN, PROV, RDF, RDFS, SL, FileIris

if TYPE_CHECKING:
    from steplift.tables.model import Book


def table_records(book: Book, iris: FileIris) -> Records:
    """All the records of one CSV file, workbook or DataFrame."""
    source, records = Source(iris.file, book.file), Records()
    for table in book.tables:
        rows = Rows(table, Place(iris.rows(table.sheet), source, None, table.sheet))
        has_flying = table.kind == "daily" and table.numbers.keys() & {"hours", "cycles"}
        if table.kind == "flights" or has_flying:
            add_flights(rows, records)
        records.extend(_main_records(rows))
        records.extend(use_records(rows))
    records.extend(_file_records(book, iris, source))
    return records


def _file_records(book: Book, iris: FileIris, source: Source) -> Iterator[object]:
    """Remarks on skipped rows and other problems, and records from steplift.toml's top level."""
    tables = book.tables if book.skipped else []
    taken = {(table.sheet, line) for table in tables for line in table.lines}
    for n, (sheet, line, cause, name) in enumerate(book.skipped):
        # Another [[table]] entry, or another month of the row, may already use the row's IRI.
        own = suffix(name, f"skipped{n}") if (sheet, line) in taken else suffix(name)
        taken.add((sheet, line))
        place = Place(f"{iris.rows(sheet)}{line}{own}", source, line, sheet)
        yield Remark(place, "Record.skipped", f"a row is skipped: {cause}")
    for n, note in enumerate(book.notes):
        place = Place(iris.minted("record", f"note{n}"), source, note.line, note.sheet)
        yield Remark(place, note.rule, note.message)
    for n, word in enumerate(book.own_counters):
        yield OwnCounter(Place(iris.minted("record", f"counter{n}"), source), word)
    for n, pair in enumerate(pair for group in book.same_parts for pair in pairwise(group)):
        yield SamePart(Place(iris.minted("record", f"parts{n}"), source), *pair)


def _main_records(rows: Rows) -> Iterator[object]:
    """The records that use their rows' own IRIs, except flights (see `add_flights`)."""
    table, places = rows.table, map(rows.place, range(rows.count))
    if table.kind == "aliases":
        things = rows.things("id", "part", "asset_part")
        bounds = map(rows.moments, ("start", "end"))
        yield from map(Alias, places, things, rows.texts("alias"), *bounds)
    elif table.kind == "totals":
        counts = map(rows.numbers, ("hours_since_new", "cycles_since_new"))
        totals = map(Totals, places, rows.items[""], rows.dates[""], *counts)
        yield from (one for one in totals if (one.seconds, one.cycles) != (None, None))
    elif table.kind == "overhauls":
        yield from map(Overhaul, places, rows.items[""], rows.dates[""])
    elif table.kind in ("stays", "events"):
        kinds = (kind or "realized" for kind in rows.texts("kind"))
        where = rows.assets, _slots(rows), rows.items[""]
        yield from map(Occupancy, places, *where, rows.dates["on"], rows.dates["off"], kinds)
        actions = table.texts.get("action", [])
        replacing = ("replace",) if "remove" in actions else ("replace", "install")
        yield from (_replacement(rows, n) for n, does in enumerate(actions) if does in replacing)
    elif table.kind == "changes":
        yield from _changes(rows)
    elif table.kind == "status":
        yield from _sightings(rows)


def _changes(rows: Rows) -> Iterator[object]:
    """The removals and installations in a table of changes, as occupancies with one date each."""
    has_removals = any(rows.items["off"])
    columns = rows.assets, _slots(rows), rows.items["off"], rows.items["on"], rows.dates[""]
    for row, (asset, slot, off, on, date) in enumerate(zip(*columns, strict=True)):
        if off:
            place = rows.place(row, "off" if on else "")
            yield Occupancy(place, asset, slot, off, None, date, "realized")
        if on:
            yield Occupancy(rows.place(row), asset, slot, on, date, None, "realized")
        if not has_removals:
            yield _replacement(rows, row)


def _replacement(rows: Rows, row: int) -> Replacement:
    """The record which says that a row's installation ends the slot's previous stay."""
    return Replacement(rows.place(row, "replaces"), Link(rows.place(row).iri))


def _sightings(rows: Rows) -> Iterator[object]:
    """For each row of a status table, an undated occupancy and the date it was seen."""
    columns = rows.assets, _slots(rows), rows.items[""], rows.dates[""]
    for row, (asset, slot, item, date) in enumerate(zip(*columns, strict=True)):
        if asset and slot.id:
            place = rows.place(row)
            yield Occupancy(place, asset, slot, item, None, None, "realized")
            yield Sighting(rows.place(row, "seen"), Link(place.iri), date)


def _slots(rows: Rows) -> Iterator[Thing]:
    """Each row's slot as a `Thing`."""
    return map(cache(_slot), rows.texts("slot"), rows.assets)


def _slot(name: str, asset: Thing | None) -> Thing:
    """The `Thing` for the slot with this name on an asset."""
    return Thing(vocabulary.slot_identity(name, asset and asset.iri), name, name)


def table_lines(book: Book, iris: FileIris) -> Iterator[str]:
    """N-Triples that describe a table's file, and the cells of columns that map to no field."""
    name = os.path.basename(book.file).encode("utf-8", "replace").decode()
    for class_ in (SL + "TableFile", PROV + "Entity"):
        yield f"<{iris.file}> <{RDF}type> <{class_}> .\n"
    yield f"<{iris.file}> <{SL}tableName> {quoted(name)} .\n"
    yield f"<{iris.file}> <{SL}tableDigest> {quoted(book.digest)} .\n"
    terms: dict[str, str] = {}
    for table in book.tables:
        rows, own = iris.rows(table.sheet), suffix(table.name)
        for header, cells in (table.others | table.also_text).items():
            if header not in terms:
                terms[header] = _column_iri(header, set(terms.values()))
                yield f"<{terms[header]}> <{RDFS}label> {quoted(header)} .\n"
            for line, cell in dict(zip(table.lines, cells, strict=True)).items():
                if cell:
                    yield f"<{rows}{line}{own}> <{terms[header]}> {quoted(cell)} .\n"


def _column_iri(header: str, taken: set[str]) -> str:
    """An IRI for a column that is not yet `taken`, and that every RDF format can write."""
    letters = "A-Za-z\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u02ff\u0391-\u1fff\u3041-\ud7a3"
    words = re.findall(f"[0-9{letters}]+", header)
    name = re.sub(r"^(?=[0-9]|$)", "_", "_".join(words)[:100])
    iri, count = COLUMN + name, 1
    while iri in taken:
        count += 1
        iri = f"{COLUMN}{name}_{count}"
    return iri
