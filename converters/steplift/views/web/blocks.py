"""The blocks that a page is made of. A long block continues on numbered pages."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import ROUND_HALF_UP, Decimal, localcontext
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

from steplift.views.reader import Bounded, ThingView, decimal
from steplift.views.timeline import TimelineLayout
from steplift.views.web.facts import Fact
from steplift.vocabulary import FACT_NODE

ROWS = 200
"""The most rows of a table on one page."""

Member = TypeVar("Member")


class Selection(NamedTuple):
    """The date, asset and period that the address of a page asks for."""

    at: datetime | None = None
    """The moment of a configuration."""
    asset: str = ""
    window: tuple[datetime | None, datetime | None] = (None, None)
    """The period of a timeline."""
    fields: tuple[tuple[str, str], ...] = ()
    """The same values as the user typed them, for forms and for links to further pages."""


class NodeLink(NamedTuple):
    iri: str
    text: str | None = None
    note: str = ""


class Sources(NamedTuple):
    """The records that state something."""

    records: list[Fact]


class Numeral(NamedTuple):
    text: str
    bounds: str | None = None
    """None if the figure is exact. Otherwise its bounds in words, or "" if it has none."""


class Gauge(NamedTuple):
    """How much of a limit is used."""

    percent: int


class PageLink(NamedTuple):
    """A link to a page that has no IRI, such as a report. ``search`` searches for the text."""

    page: str
    text: str


Cell: TypeAlias = (
    "str | datetime | NodeLink | PageLink | Sources | Numeral | Gauge | list[Cell] | None"
)


class Row(NamedTuple):
    cells: Mapping[str, Cell]
    """The cells, by column heading. A column that is empty on the whole page is left out."""
    depth: int = 0
    """The indentation of the row, if the table is a tree."""
    role: str = ""


@dataclass
class Listing(Generic[Member]):
    """A table with a row for each member. Only the rows on the requested page are built."""

    title: str
    members: Sequence[Member]
    row: Callable[[Member], Row]
    note: str = ""
    size: int = ROWS
    kind: str = "table"
    """``table``; ``index`` for links alone; ``dated`` for a table with a choice of date;
    ``assets`` for one with a search box; ``printed`` for one that is only on paper; ``doubts``."""
    more: PageLink | None = None
    """A link to the page that has all the rows."""

    @property
    def pages(self) -> int:
        """How many pages the rows fill; 0 if there are none."""
        return -(-len(self.members) // self.size)

    def brief(self, count: int, page: str) -> Listing[Member]:
        """The first rows, with a link to the page that has them all."""
        more = PageLink(page, f"All {len(self.members):,}") if self.members[count:] else None
        return replace(self, members=self.members[:count], more=more)

    def rows(self, number: int) -> list[Row]:
        """The rows on one page. Pages are numbered from 1."""
        return list(map(self.row, self.members[(number - 1) * self.size : number * self.size]))

    @staticmethod
    def columns(rows: list[Row]) -> list[tuple[str, bool]]:
        """The heading of each column that is in use, and whether the column is numeric."""
        # The row with the most cells gives the order.
        heads = dict.fromkeys(
            h for row in sorted(rows, key=lambda r: -len(r.cells)) for h in row.cells
        )
        filled = {head: [row.cells[head] for row in rows if row.cells.get(head)] for head in heads}
        return [(head, isinstance(cells[0], Numeral)) for head, cells in filled.items() if cells]


class Summary(NamedTuple):
    """The top of a thing's page: its main figures, and then labelled lines."""

    figures: Mapping[str, Numeral | None]
    lines: Mapping[str, Cell]
    kind: str = "summary"
    pages: int = 1


class Heading(NamedTuple):
    """The heading of one thing on a page about several, repeated on each of its `pages`."""

    link: NodeLink
    pages: int
    kind: str = "heading"


class Chart(NamedTuple):
    title: str
    timelines: list[TimelineLayout]
    kind: str = "figure"
    more: PageLink | None = None

    @property
    def pages(self) -> int:
        """The number of pages, which is one for each timeline."""
        return len(self.timelines)


Block: TypeAlias = "Listing[Any] | Summary | Heading | Chart"


def link(fact: Fact | None, note: str = "") -> NodeLink | None:
    """A cell that shows a fact's id and links to its page; None if there is no fact."""
    return NodeLink(fact.iri, fact.id, note) if fact else None


def sources_of(*facts: Fact) -> Sources | None:
    """A cell that links to the records of these facts. A table's flight is its own record."""
    records = [fact for fact in facts if not fact.iri.startswith(FACT_NODE)]
    records += [record for fact in facts for record in fact.all("record")]
    return Sources(records) if records else None


def time_text(moment: datetime) -> str:
    """A date and time as text, without the seconds or the time if they are zero."""
    time = f"{moment:%H:%M:%S}".removesuffix(":00")
    return f"{moment.date()}{f' {time}' * (time != '00:00')}"


def number(text: str, places: int | None = None) -> Numeral | None:
    """A cell with thousands separators. Text that is not a number is left unchanged."""
    if (value := decimal(text)) is None:
        return Numeral(text) if text else None
    with localcontext(rounding=ROUND_HALF_UP):  # As the queries round.
        return Numeral(f"{value:,f}" if places is None else f"{value:,.{places}f}")


def bounded_cell(figure: Bounded, places: int | None = None) -> Numeral:
    """A cell for a figure, with its bounds if it is not exact."""

    def text(value: Decimal | None) -> str:
        found = None if value is None else number(str(value), places)
        return found.text if found else ""

    value, least, most = map(text, figure)
    if figure.is_exact:
        return Numeral(value)
    if least and most:
        return Numeral(value or "unknown", f"{least} to {most}")
    return Numeral(
        value or "unknown", (least and f"at least {least}") or (most and f"at most {most}")
    )


def use_cell(figure: Bounded, measure: str) -> Numeral:
    """A cell for an amount of use, with any bounds. Hours have two decimal places."""
    return bounded_cell(figure, 2 if measure == "hours" else None)


def thing_link(thing: ThingView, note: str = "") -> NodeLink | None:
    """A cell that shows a thing's id or name and links to its page; None if it has no IRI."""
    return NodeLink(thing.iri, thing.id or thing.name or "(no id)", note) if thing.iri else None


def pages(blocks: Iterable[Block]) -> int:
    """How many pages the longest of these blocks needs."""
    return max((block.pages for block in blocks), default=0)
