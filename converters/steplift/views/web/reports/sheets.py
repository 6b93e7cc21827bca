"""A report with its answer, as a page, a workbook or CSV. Serving and publishing both use it."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import TYPE_CHECKING

from steplift.base.spreadsheet import workbook
from steplift.queries.asking import Question, touching_answer, why_empty
from steplift.queries.named import named_query
from steplift.rdf.results import Table
from steplift.resolution.doubts import Doubt, rule, worded
from steplift.views.history_formats import render_rows
from steplift.views.web.blocks import ROWS, Numeral
from steplift.views.web.reports.catalogue import ReportSpec
from steplift.views.web.reports.cells import Asked
from steplift.views.web.reports.choosing import RowChoice, Value, text_of, value_of

if TYPE_CHECKING:
    from steplift.views.web.site import Site

DOWNLOADS = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv",
}
_DOUBTS = 25
"""The most doubts on the page. The workbook lists them all."""


@dataclass
class ReportTable:
    site: Site
    report: ReportSpec
    choice: RowChoice = RowChoice()  # noqa: RUF009
    sparql: str = ""
    table: Table = field(default_factory=lambda: Table((), []))
    """The whole answer, filtered and sorted."""
    total: int = 0
    """The number of rows before filtering."""
    doubts: list[Doubt] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    """Why the answer is empty, or that it was cut."""
    problem: str = ""
    """Why there is no answer."""

    def fill(self, question: Question, answer: Table, doubts: list[Doubt]) -> None:
        """Take a query's answer and its doubts, then filter and sort the rows."""
        site, self.total, self.sparql = self.site, len(answer.rows), question.text
        self.doubts = touching_answer(doubts, question, answer)
        self.notices += why_empty(site.collection, question, answer, lambda: site.terms.schemas)
        self.table = answer._replace(rows=[])  # After a bad filter, the page still has the form.
        self.table = self.choice.applied(answer)

    @property
    def pages(self) -> int:
        """How many pages the rows fill; at least 1."""
        return max(1, -(-len(self.table.rows) // ROWS))

    @property
    def _asked(self) -> Asked:
        """The report's name, and whether it was given the parameter ``until``."""
        return Asked(self.report.name, "until" in self.choice.parameters)

    def _rows(self, part: slice = slice(None)) -> Iterator[dict[str, Value]]:
        """The rows of the answer, or a slice of them, each as its values by column."""
        for row in self.table.rows[part]:
            yield dict(zip(self.table.variables, map(value_of, row), strict=True))

    def html(self, number: int, path: str) -> bytes:
        """One numbered page of the report as HTML. Its links are relative to `path`."""
        shown = self._rows(slice((number - 1) * ROWS, number * ROWS))
        rows = [self.site.cells.of(self._asked, row) for row in shown]
        numeric = {name for row in rows for name, cell in row.items() if isinstance(cell, Numeral)}
        return self.site.render(
            "report",
            path,
            sheet=self,
            named=named_query(self.report.name),
            columns=[(name, _head(name), name in numeric) for name in self.table.variables],
            rows=rows,
            number=number,
            doubts=self.site.doubts.brief(
                self.doubts, _DOUBTS, "Doubts that may affect this answer"
            ),
        )

    def download(self, format: str) -> bytes:
        """All the rows as an Excel workbook if the format is ``xlsx``, and otherwise as CSV."""
        return self._workbook() if format == "xlsx" else self._csv()

    def _csv(self) -> bytes:
        """The rows as CSV. Text that a spreadsheet would run as a formula gets an apostrophe."""

        def cell(value: Value) -> str:
            if isinstance(value, str):
                return render_rows([value], [], "csv").removesuffix("\n")
            return f"{value:f}" if isinstance(value, Decimal) else text_of(value)

        rows = (self.table.variables, *(row.values() for row in self._rows()))
        text = "".join(",".join(map(cell, row)) + "\r\n" for row in rows)
        return text.encode("utf-8", "backslashreplace")

    def _workbook(self) -> bytes:
        """A workbook of the rows, with sheets for inexact figures, doubts and sources."""
        rows = list(self._rows())
        inexact = [
            (line, column, *figure)
            for line, row in enumerate(rows, 2)
            for column, figure in self.site.cells.inexact(self._asked, row).items()
        ]
        doubts = [
            (rule(d.rule).severity, worded(d), os.path.basename(d.place.source.name), d.place.line)
            for d in self.site.doubts.listing(self.doubts).members
        ]
        notes: dict[str, tuple[Sequence[str], Sequence[Sequence[object]]]] = {
            "Not exact": (("row", "column", "value", "least", "most"), inexact),
            "Doubts": (("severity", "doubt", "file", "line"), doubts),
            "About": (("report", self.report.title), list(self._about())),
        }
        answer = self.table.variables, [[*map(_typed, row.values())] for row in rows]
        return workbook({self.report.name: answer, **{n: s for n, s in notes.items() if s[1]}})

    def _about(self) -> Iterator[tuple[str, object]]:
        """The rows of the About sheet: warnings, parameters, filters, last date and sources."""
        site, choice = self.site, self.choice
        yield from (("warning", text) for text in (site.problem, *self.notices) if text)
        yield from choice.parameters.items()
        yield from ((f"filter of {column}", text) for column, text in choice.filters.items())
        yield from [("end of the records", site.where.ends.date())] if site.where.ends else []
        yield from (("source", name) for name in site.reading.names)


def _typed(value: Value) -> object:
    """A value for a workbook. Midnight becomes a plain date, so that Excel shows no time."""
    is_day = isinstance(value, datetime) and value.time() == datetime.min.time()
    return value.date() if is_day and isinstance(value, datetime) else value


def _head(column: str) -> str:
    """``plannedStart`` and ``item1`` as ``planned start`` and ``item 1``."""
    return re.sub(r"_|(?<=[a-z])(?=[A-Z0-9])", " ", column).lower()
