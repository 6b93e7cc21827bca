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
from steplift.views.web.blocks import Cell, Listing, NodeLink, Numeral, Row
from steplift.views.web.facts import Fact, file_name, of_class
from steplift.views.web.triples import TYPE, Data
from steplift.vocabulary import SL

_SUFFIX = re.compile(r"(?<=[0-9])_[^-:/]*\Z")
"""The end of an IRI that distinguishes several records from one row."""
_RECORDS = {
    "Occupancy": ("installation or removal", "installations or removals"),
    "Sighting": ("item seen in a slot", "items seen in a slot"),
    "Removal": ("detail of a removal", "details of removals"),
    "Flight": ("flight or day of flying", "flights or days of flying"),
    "Amount": ("total for a period", "totals for a period"),
    "Totals": ("item counter reading", None),
    "Reading": ("counter reading", None),
    "Limit": ("limit", None),
    "Overhaul": ("overhaul", None),
    "Activity": ("activity", "activities"),
    "Alias": ("alias", "aliases"),
    "Product": ("product", None),
    "Usage": ("use of a part", "uses of parts"),
    "Value": ("property", "properties"),
}


class SheetSummary(NamedTuple):
    """The rows and records that were read from one file or sheet."""

    file: Fact
    sheet: str
    rows: set[str]
    records: Counter[str]


class FileIndex:
    def __init__(self, data: Data) -> None:
        self._data = data
        files = [*of_class(data, SL + "File"), *of_class(data, SL + "TableFile")]
        self.files = sorted(files, key=lambda file: (natural(file_name(file)), file.iri))
        self.names = [file_name(file) for file in self.files]

    @property
    def digests(self) -> Listing[Fact]:
        """A table of the files, with the schema and the SHA-256 digest of each."""

        def row(file: Fact) -> Row:
            cells: dict[str, Cell] = {
                "file": NodeLink(file.iri, file_name(file)),
                "schema": ", ".join(file.texts(SL + "schemaName")),
                "SHA-256": file.text(SL + "sha256") or file.text(SL + "tableDigest"),
            }
            return Row(cells)

        return Listing("Files", self.files, row)

    @cached_property
    def _sheets(self) -> list[SheetSummary]:
        """A summary of the rows and records that were read from each file or sheet."""
        found: dict[str, dict[str, SheetSummary]] = defaultdict(dict)
        for kind in _RECORDS:
            quads = self._data.match(None, TYPE, NamedNode(SL + kind))
            for iri in {q.subject.value for q in quads if isinstance(q.subject, NamedNode)}:
                record, row = Fact(self._data, iri), row_of(iri) or row_of(_SUFFIX.sub("", iri))
                file = file_of(iri) or record.text(SL + "inFile")
                # Prefer the IRI: it is the quickest to read, and a flight's row is only there.
                sheet, line = row or (record.text(SL + "sheet"), record.text(SL + "line"))
                if (part := found[file].get(sheet or "")) is None:
                    part = SheetSummary(Fact(self._data, file), sheet or "", set(), Counter())
                    found[file][part.sheet] = part
                part.rows.add(line)
                part.records[kind] += 1
        return [
            found[file.iri].get(sheet) or SheetSummary(file, "", set(), Counter())
            for file in self.files
            for sheet in sorted(found[file.iri], key=natural) or [""]
        ]

    def listing(self, doubts: list[Doubt]) -> Listing[SheetSummary]:
        """A table of each file and sheet, with its numbers of rows, records and doubts."""
        doubted = Counter((doubt.place.source.iri, doubt.place.sheet or "") for doubt in doubts)

        def row(part: SheetSummary) -> Row:
            is_table, count = part.file.is_a(SL + "TableFile"), doubted[part.file.iri, part.sheet]
            records = [counted(n, *_RECORDS[kind]) for kind, n in part.records.items()]
            cells: dict[str, Cell] = {
                "file": NodeLink(part.file.iri, file_name(part.file)),
                "sheet": part.sheet,
                "rows used": Numeral(f"{len(part.rows):,}") if is_table else None,
                "read as": " · ".join(records) or "no records of a fleet or of products",
                "doubts": Numeral(f"{count:,}") if count else None,
            }
            return Row(cells)

        return Listing("What was read", self._sheets, row)
