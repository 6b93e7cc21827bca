"""Amounts, counters and limits, in any measure."""

import re
from functools import partial

from steplift.tables.files.grid import Cell, text_of
from steplift.tables.model import Measured
from steplift.tables.values.faults import BadCell
from steplift.tables.values.numbers import Numbers

_SECONDS = {"minutes": 60, "seconds": 1}
_UNLIMITED = ("unlimited", "no limit", "on condition", "on-condition", "oc", "o/c")
_THOUSANDS = re.compile(r"([1-9]\d{0,2})[.,](\d{3})")


class Figures(Numbers):
    def figures(self, field: str, what: Measured, unit: str) -> list[float | None]:
        """A field's numbers, with hours in seconds. `unit` is that of a plain number of hours."""
        return self._faults.converted(self._columns[field], partial(self._figure, what, unit), None)

    def _figure(self, what: Measured, unit: str, cell: Cell) -> float | None:
        """A cell's number in its measure, with hours as seconds. None if unknown or unlimited."""
        if what.role in ("limit", "between_overhauls") and isinstance(cell, str):
            if text_of(cell).lower() in _UNLIMITED:
                return None
            # No limit is written with three decimals.
            if (grouped := _THOUSANDS.fullmatch(text_of(cell))) and not self._given:
                cell = grouped[1] + grouped[2]
        if what.measure == "cycles":
            return self._cycles(cell)
        if what.measure != "hours":
            if isinstance(cell, str):
                cell = text_of(cell).lower().removesuffix(what.measure.lower())
            return self._number(cell, f"is not a number of {what.measure}")
        if unit == "hours" or ":" in text_of(cell) or "min" in text_of(cell):
            return self._hours(cell)
        if re.search("[a-df-z]$", text_of(cell).lower()) and text_of(cell)[:1].isdigit():
            raise BadCell(f"is not a number of {unit}")
        number = self._number(cell, f"is not a number of {unit}")
        return None if number is None else round(number * _SECONDS[unit])
