"""The files of a site, and what was read from each file and sheet."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from functools import cached_property
from typing import NamedTuple

from pyoxigraph import NamedNode

from steplift.base.display import counted, natural
from steplift.records.stated import file_of, row_of
from steplift.resolution.doubts import Doubt
from steplift.views.web.blocks import Cell, Link, Listing, Number, Row
from steplift.views.web.facts import Fact, file_name, of_class
from steplift.views.web.triples import TYPE, Data
from steplift.vocabulary import SL

_SUFFIX = re.compile(r"(?<=[0-9])_[^-:/]*\Z")
"""What tells the several records of one row apart."""
_RECORDS = {
    "Occupancy": ("installation or removal", "installations or removals"),
    "Sighting": ("item seen in a slot", "items seen in a slot"),
    "Removal": ("detail of a removal", "details of removals"),
    "Flight": ("flight or day of flying", "flights or days of flying"),
    "Amount": ("total for a period", "totals for a period"),
    "Totals": ("reading of an item", "readings of items"),
    "Reading": ("counter reading", None),
    "Limit": ("limit", None),
    "Overhaul": ("overhaul", None),
    "Activity": ("activity", "activities"),
    "Alias": ("alias", "aliases"),
    "Product": ("product", None),
    "Usage": ("use of a part", "uses of parts"),
    "Value": ("property", "properties"),
}


class Part(NamedTuple):
    """A file, or one sheet of it."""

    file: Fact
    sheet: str
    rows: set[str]
    records: Counter[str]


class Reading:
    def __init__(self, data: Data) -> None:
        self._data = data
        files = [*of_class(data, SL + "File"), *of_class(data, SL + "TableFile")]
        self.files = sorted(files, key=lambda file: (natural(file_name(file)), file.iri))
        self.names = [file_name(file) for file in self.files]

    @property
    def digests(self) -> Listing[Fact]:
        def row(file: Fact) -> Row:
            cells: dict[str, Cell] = {
                "file": Link(file.iri, file_name(file)),
                "schema": ", ".join(file.texts(SL + "schemaName")),
                "SHA-256": file.text(SL + "sha256") or file.text(SL + "tableDigest"),
            }
            return Row(cells)

        return Listing("Files", self.files, row)

    @cached_property
    def _parts(self) -> list[Part]:
        found: dict[str, dict[str, Part]] = defaultdict(dict)
        for kind in _RECORDS:
            quads = self._data.match(None, TYPE, NamedNode(SL + kind))
            for iri in {
                quad.subject.value for quad in quads if isinstance(quad.subject, NamedNode)
            }:
                record, row = Fact(self._data, iri), row_of(iri) or row_of(_SUFFIX.sub("", iri))
                file = file_of(iri) or record.text(SL + "inFile")
                # A flight has its place only in its IRI, and that is also the quickest to read.
                sheet, line = row or (record.text(SL + "sheet"), record.text(SL + "line"))
                if (part := found[file].get(sheet or "")) is None:
                    part = Part(Fact(self._data, file), sheet or "", set(), Counter())
                    found[file][part.sheet] = part
                part.rows.add(line)
                part.records[kind] += 1
        return [
            found[file.iri].get(sheet) or Part(file, "", set(), Counter())
            for file in self.files
            for sheet in sorted(found[file.iri], key=natural) or [""]
        ]

    def listing(self, doubts: list[Doubt]) -> Listing[Part]:
        doubted = Counter((doubt.place.source.iri, doubt.place.sheet or "") for doubt in doubts)

        def row(part: Part) -> Row:
            is_table, count = part.file.is_a(SL + "TableFile"), doubted[part.file.iri, part.sheet]
            records = [counted(n, *_RECORDS[kind]) for kind, n in part.records.items()]
            cells: dict[str, Cell] = {
                "file": Link(part.file.iri, file_name(part.file)),
                "sheet": part.sheet,
                "rows used": Number(f"{len(part.rows):,}") if is_table else None,
                "read as": " · ".join(records) or "no records of a fleet or of products",
                "doubts": Number(f"{count:,}") if count else None,
            }
            return Row(cells)

        return Listing("What was read", self._parts, row)
