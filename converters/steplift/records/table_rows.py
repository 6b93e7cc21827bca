"""The rows of a table as places, things and moments, from which its records are made."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, cached_property, lru_cache
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from steplift import vocabulary
from steplift.base.moments import Moment
from steplift.records.model import Place, Thing

if TYPE_CHECKING:
    from steplift.tables.model import ParsedTable


@lru_cache(maxsize=2**12)
def suffix(name: str, *words: str) -> str:
    """The end of a record's IRI, which tells apart the records made from one row.

    `name` is `ParsedTable.name`. The suffix has no hyphen, which ends a sheet's name in an IRI.
    """
    reading = quote(name, "").replace("-", "%2D").replace("_", "%5F")
    others = (quote(word, "").replace("-", "%2D") for word in words if word)
    return "_".join(["", *["as", reading] * bool(name), *others])


class Rows:
    """A table's columns as records need them. A row's IRI is `within.iri` and the row's number."""

    def __init__(self, table: ParsedTable, within: Place) -> None:
        self.table, self.within = table, within
        self.count = len(table.lines)
        self.moments = cache(self._moments)
        self._thing = cache(thing)

    def place(self, row: int, *words: str) -> Place:
        """The place of a row's main record or, with `words`, of one of its other records."""
        line = self.table.lines[row]
        iri = f"{self.within.iri}{line}{suffix(self.table.name, *words)}"
        return Place(iri, self.within.source, line, self.within.sheet)

    def texts(self, *fields: str) -> Sequence[str]:
        """The column of the first of these fields that the table has."""
        columns = (self.table.texts[field] for field in fields if field in self.table.texts)
        return next(columns, None) or [""] * self.count

    def numbers(self, field: str) -> Sequence[Any]:
        """A field's number in each row; None where the cell or the column is missing."""
        return self.table.numbers.get(field) or [None] * self.count

    def _moments(self, field: str) -> list[Any]:
        """A field's `Moment` in each row; None where the cell or the column is missing."""
        if field not in self.table.times:
            return [None] * self.count
        seconds, days = self.table.times[field]
        return [None if at is None else Moment(at, days.get(n)) for n, at in enumerate(seconds)]

    def things(self, field: str, *part_fields: str) -> list[Any]:
        """The thing that `field` names in each row, or None, with its part number."""
        parts = self.texts(*part_fields)
        return list(map(self._thing, self.texts(field), parts, self.texts("owner")))

    @cached_property
    def assets(self) -> list[Any]:
        """Each row's asset as a `Thing`, or None."""
        # A log has no item, so a part is its asset's.
        is_log = self.table.kind in ("flights", "daily", "periods")
        parts = self.texts("asset_part", *["part"] * is_log)
        return list(map(self._thing, self.texts("asset"), parts))

    @cached_property
    def items(self) -> dict[str, list[Any]]:
        """Each row's item by side: ``on`` is installed, ``off`` is removed, empty is `item`."""
        if self.table.kind == "changes":
            sides = ("on", "off")
            return {side: self.things(f"item_{side}", f"part_{side}", "part") for side in sides}
        return dict.fromkeys(("", "on", "off"), self.things("item", "part"))

    @cached_property
    def dates(self) -> dict[str, list[Any]]:
        """Each row's date by side: ``on`` is installation, ``off`` is removal, empty is `date`."""
        dates = self.moments("date")
        if self.table.kind == "stays":
            return {"": dates, "on": self.moments("start"), "off": self.moments("end")}
        if self.table.kind == "changes":
            return dict.fromkeys(("", "on", "off"), dates)
        events = list(zip(dates, self.texts("action"), strict=True))
        return {
            "": dates,
            "on": [date if action in ("install", "replace") else None for date, action in events],
            "off": [date if action == "remove" else None for date, action in events],
        }

    @cached_property
    def real(self) -> list[int]:
        """The rows that are not plans or designs."""
        return [row for row, kind in enumerate(self.texts("kind")) if kind in ("", "realized")]


def thing(number: str, part: str = "", owner: str = "") -> Thing | None:
    """The individual with this serial number, or None if the number is empty."""
    if not number:
        return None
    return Thing(vocabulary.identity(number, owner), number, number, True, owner, False, part)
