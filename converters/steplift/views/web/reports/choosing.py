"""What a report's address asks for, and the sorting and filtering of its rows."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple
from urllib.parse import urlencode

from pyoxigraph import Literal, NamedNode

from steplift.base.display import natural
from steplift.base.errors import StepliftError
from steplift.rdf.literals import python_value
from steplift.rdf.results import Table, Term
from steplift.views.reader import decimal, moment_of
from steplift.views.web.blocks import time_text

_FILTER = "filter."
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_DATE = re.compile(r"\d{4}(-\d\d(-\d\d( \d\d:\d\d(:\d\d)?)?)?)?", re.ASCII)
_NUMBER = re.compile(r"[+-]?(\d{1,3}(,\d{3})+|\d*)(\.\d+)?", re.ASCII)

Value = str | Decimal | datetime | None


def value_of(term: Term | None) -> Value:
    """A cell as a number, a moment or text; None if it is empty."""
    if not isinstance(term, Literal | NamedNode):
        return None if term is None else str(term)
    value = python_value(term)
    if isinstance(value, date):
        return moment_of(value.isoformat())
    is_number = isinstance(value, int | float | Decimal) and not isinstance(value, bool)
    number = decimal(term.value) if is_number else None
    return (term.value or None) if number is None else number


def text_of(value: Value) -> str:
    """A cell's value as text; "" if it is empty."""
    return time_text(value) if isinstance(value, datetime) else "" if value is None else str(value)


class RowChoice(NamedTuple):
    parameters: Mapping[str, str] = {}
    filters: Mapping[str, str] = {}
    """The text of each filter, by column name."""
    sort: str = ""
    """The column to sort by. A minus before its name puts the largest first."""

    @classmethod
    def of(cls, given: Mapping[str, str]) -> RowChoice:
        """Read a choice from the parameters of a URL, ignoring blank ones."""
        fields = {name: text.strip() for name, text in given.items() if text.strip()}
        others = {name: fields.pop(name, "") for name in ("sort", "page", "format")}
        filters = {
            n.removeprefix(_FILTER): fields.pop(n) for n in [*fields] if n.startswith(_FILTER)
        }
        return cls(fields, filters, others["sort"])

    def address(self, **changes: object) -> str:
        """The query string of this choice, with some fields changed."""
        filters = {_FILTER + column: text for column, text in self.filters.items()}
        fields = {**self.parameters, **filters, "sort": self.sort, **changes}
        return "?" + urlencode({name: value for name, value in fields.items() if value})

    def applied(self, table: Table) -> Table:
        """The rows that pass every filter, in the order asked for. Empty cells come last."""
        rows, sort = table.rows, self.sort.removeprefix("-")
        for column in filter(None, (*self.filters, sort)):
            if column not in table.variables:
                known = ", ".join(table.variables)
                raise StepliftError(f"this report has no column {column!r}; it has {known}")
        for column, text in self.filters.items():
            at, passes = table.variables.index(column), _filter(column, text)
            rows = [row for row in rows if passes(value_of(row[at]))]
        if sort:
            at = table.variables.index(sort)
            keyed = [(value_of(row[at]), row) for row in rows]
            filled = [pair for pair in keyed if pair[0] is not None]
            filled.sort(key=lambda pair: _key(pair[0]), reverse=self.sort != sort)
            rows = [row for _, row in filled] + [row for value, row in keyed if value is None]
        return table._replace(rows=rows)


def _key(value: Value) -> tuple[str, object]:
    """A sort key for cells: by type, and then by value. Text is in natural order, ignoring case."""
    return type(value).__name__, natural(value.casefold()) if isinstance(value, str) else value


def _filter(column: str, text: str) -> Callable[[Value], bool]:
    """The test for a filter: text to contain, or a comparison such as ``< 500`` or ``= ESN-1``."""
    sign = next((s for s in ("<=", ">=", "<", ">", "=") if text.startswith(s)), "")
    wanted = text.removeprefix(sign).strip().casefold()
    number = decimal(wanted.replace(",", "")) if _NUMBER.fullmatch(wanted) else None

    def compares(value: Value) -> bool:
        if isinstance(value, Decimal) and number is not None:
            return bool(_COMPARISONS[sign](value, number))
        if isinstance(value, datetime) and _DATE.fullmatch(wanted):
            # A year, a month or a day counts as a whole: "<= 2024" includes all of 2024.
            return bool(_COMPARISONS[sign](value.isoformat(" ")[: len(wanted)], wanted))
        if isinstance(value, str):
            return bool(_COMPARISONS[sign](natural(value.casefold()), natural(wanted)))
        if value is None:
            return False
        kind = "a number" if isinstance(value, Decimal) else "a date such as 2024-03 or 2024-03-15"
        raise StepliftError(f"the filter {text!r} of the column {column!r} needs {kind}")

    def matches(value: Value) -> bool:
        if isinstance(value, Decimal) and number is not None:
            return value == number
        own = text_of(value).casefold()
        return own == wanted if sign else wanted in own

    return compares if sign in _COMPARISONS else matches
