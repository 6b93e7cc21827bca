"""The blocks that a page is made of. A long one goes on over the page's further numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import ROUND_HALF_UP, Decimal, localcontext
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

from steplift.views.reader import Estimate, Thing, decimal
from steplift.views.timeline import Timeline
from steplift.views.web.facts import Fact
from steplift.vocabulary import FACT_NODE

ROWS = 200
"""On one page."""

Member = TypeVar("Member")


class View(NamedTuple):
    """What the address of a page asks it to show."""

    at: datetime | None = None
    """The moment of a configuration."""
    asset: str = ""
    window: tuple[datetime | None, datetime | None] = (None, None)
    """The period of a timeline."""
    fields: tuple[tuple[str, str], ...] = ()
    """All that as it was typed, for forms and for the links to further pages."""


class Link(NamedTuple):
    iri: str
    text: str | None = None
    note: str = ""


class Sources(NamedTuple):
    """The records that state something."""

    records: list[Fact]


class Number(NamedTuple):
    text: str
    bounds: str | None = None
    """None if the figure is exact. Otherwise its bounds in words, which may be empty."""


class Meter(NamedTuple):
    """How much of a limit is used."""

    percent: int


class Page(NamedTuple):
    """A link to a page that is of no IRI, such as a report. ``search`` looks for the text."""

    page: str
    text: str


Cell: TypeAlias = "str | datetime | Link | Page | Sources | Number | Meter | list[Cell] | None"


class Row(NamedTuple):
    cells: Mapping[str, Cell]
    """By the head of their column. A column that no row on the page fills is left out."""
    depth: int = 0
    """In a tree."""
    role: str = ""


@dataclass
class Listing(Generic[Member]):
    """A table. Only the members on the page are read."""

    title: str
    members: Sequence[Member]
    row: Callable[[Member], Row]
    note: str = ""
    size: int = ROWS
    kind: str = "table"
    """``table``; ``index`` for links alone; ``dated`` for a table with a choice of date;
    ``assets`` for one with a search box; ``printed`` for one that is only on paper; ``doubts``."""
    more: Page | None = None
    """Where the rest of the rows are."""

    @property
    def pages(self) -> int:
        return -(-len(self.members) // self.size)

    def brief(self, count: int, page: str) -> Listing[Member]:
        """The first rows, with a link to the page that has them all."""
        more = Page(page, f"All {len(self.members):,}") if self.members[count:] else None
        return replace(self, members=self.members[:count], more=more)

    def rows(self, number: int) -> list[Row]:
        return list(map(self.row, self.members[(number - 1) * self.size : number * self.size]))

    @staticmethod
    def columns(rows: list[Row]) -> list[tuple[str, bool]]:
        """Each head, and whether it has numbers."""
        # The row with the most cells gives the order.
        heads = dict.fromkeys(
            h for row in sorted(rows, key=lambda r: -len(r.cells)) for h in row.cells
        )
        filled = {head: [row.cells[head] for row in rows if row.cells.get(head)] for head in heads}
        return [(head, isinstance(cells[0], Number)) for head, cells in filled.items() if cells]


class Summary(NamedTuple):
    """The chief figures, and then a line for each other thing that there is to say."""

    figures: Mapping[str, Number | None]
    lines: Mapping[str, Cell]
    kind: str = "summary"
    pages: int = 1


class Heading(NamedTuple):
    """Of one thing, on a page that is about several. It is on each number that they reach."""

    link: Link
    pages: int
    kind: str = "heading"


class Figure(NamedTuple):
    title: str
    timelines: list[Timeline]
    kind: str = "figure"
    more: Page | None = None

    @property
    def pages(self) -> int:
        return len(self.timelines)


Block: TypeAlias = "Listing[Any] | Summary | Heading | Figure"


def link(fact: Fact | None, note: str = "") -> Link | None:
    return Link(fact.iri, fact.id, note) if fact else None


def stated(*facts: Fact) -> Sources | None:
    """A flight in a table is its own record."""
    records = [fact for fact in facts if not fact.iri.startswith(FACT_NODE)]
    records += [record for fact in facts for record in fact.all("record")]
    return Sources(records) if records else None


def shown(moment: datetime) -> str:
    """Without the seconds, or the time, where those are zero."""
    time = f"{moment:%H:%M:%S}".removesuffix(":00")
    return f"{moment.date()}{f' {time}' * (time != '00:00')}"


def number(text: str, places: int | None = None) -> Number | None:
    """With its thousands marked. Words stay as they are."""
    if (value := decimal(text)) is None:
        return Number(text) if text else None
    with localcontext(rounding=ROUND_HALF_UP):  # As the queries round.
        return Number(f"{value:,f}" if places is None else f"{value:,.{places}f}")


def estimated(figure: Estimate, places: int | None = None) -> Number:
    """A figure, with its bounds if it is not exact."""

    def text(value: Decimal | None) -> str:
        found = None if value is None else number(str(value), places)
        return found.text if found else ""

    value, least, most = map(text, figure)
    if figure.is_exact:
        return Number(value)
    if least and most:
        return Number(value or "unknown", f"{least} to {most}")
    return Number(
        value or "unknown", (least and f"at least {least}") or (most and f"at most {most}")
    )


def used(figure: Estimate, measure: str) -> Number:
    """Hours always have two decimal places."""
    return estimated(figure, 2 if measure == "hours" else None)


def thing_link(thing: Thing, note: str = "") -> Link | None:
    return Link(thing.iri, thing.id or thing.name or "(no id)", note) if thing.iri else None


def pages(blocks: Iterable[Block]) -> int:
    return max((block.pages for block in blocks), default=0)
