"""The cells of a report: each id as a link, and each figure that is not exact with its bounds."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from pyoxigraph import Literal, NamedNode

from steplift.views.reader import Bounded, Period
from steplift.views.web.blocks import Cell, NodeLink, Numeral, PageLink, bounded_cell
from steplift.views.web.facts import Fact, page_of, with_text
from steplift.views.web.reports.choosing import Value, text_of
from steplift.views.web.triples import Data
from steplift.views.whereabouts import Whereabouts
from steplift.vocabulary import FACT, SL

Values = Mapping[str, Value]
"""The values of one row, by column name."""
Figures = Iterator[tuple[str, Bounded]]

_ITEMS = ("item", "item1", "item2", "plannedItem")
_SLOTS = ("slot", "slot1", "slot2")
_IDS = {*_ITEMS, *_SLOTS, "asset", "part", "id", "assembly", "about", "subject", "object"}
_IDS |= {"activity", "document", "file", "observed", "defined"}
_MEASURES = {"hours": "hours", "flights": "cycles", "cycles": "cycles"}
_NAMING = (FACT + "id", FACT + "number", SL + "fileName", SL + "tableName")


class Asked(NamedTuple):
    report: str
    has_until: bool
    """True if the report counts only the use before a given time."""


class Cells:
    def __init__(self, data: Data, where: Whereabouts) -> None:
        self._data, self._where = data, where
        self._called = lru_cache(2**14)(self._find)

    def of(self, asked: Asked, row: Values) -> dict[str, Cell]:
        """The cells of one row of a report, by column."""
        inexact = self.inexact(asked, row)
        cells: dict[str, Cell] = {}
        for column, value in row.items():
            if column in inexact:
                cells[column] = bounded_cell(inexact[column])
            elif isinstance(value, Decimal):
                cells[column] = Numeral(f"{value:f}" if column == "line" else f"{value:,f}")
            elif isinstance(value, str) and column in _IDS:
                cells[column] = self._link(column, value, row)
            else:
                cells[column] = value
        return cells

    def _find(self, id_: str) -> list[Fact]:
        """The nodes with this id: facts if there are any, and otherwise instances of a file."""
        found = defaultdict(set)
        for quad in self._data.match(None, None, Literal(id_)):
            name = quad.predicate.value
            if isinstance(quad.subject, NamedNode) and (name in _NAMING or name.endswith(".id")):
                found[(*_NAMING, name).index(name)].add(quad.subject.value)
        return [Fact(self._data, iri) for iri in sorted(found[min(found, default=0)])]

    def _things_in(self, column: str, row: Values) -> list[Fact]:
        """The things that a cell's id can mean, narrowed down by the row's other cells."""
        id_ = text_of(row.get(column))
        if column in _SLOTS and row.get("asset"):
            slots = (s for a in self._things_in("asset", row) for s in self._where.slots_of[a.iri])
            return [Fact(self._data, slot.iri) for slot in slots if slot.id == id_]
        found = self._called(id_) if id_ else []
        if column == "part":
            return [fact for fact in found if fact.is_a("Part")]
        if column == "asset" and found[1:]:
            return [fact for fact in found if self._where.slots_of[fact.iri]] or found
        return self._items_matching(found, row) if column in _ITEMS and found[1:] else found

    def _items_matching(self, items: list[Fact], row: Values) -> list[Fact]:
        """Narrow down items that share an id by the row's part number, owner and stay."""
        columns = {"partNumber": "part", "owner": "owner"}
        wanted = {name: text_of(row[c]) for name, c in columns.items() if c in row}
        found = [item for item in items if all(item.text(n) == v for n, v in wanted.items())]
        return [item for item in found if self._stays(item, row)] or found

    def _link(self, column: str, id_: str, row: Values) -> Cell:
        """An id as a link to its page, or to a search if it has several, or else as text."""
        found = self._things_in(column, row)
        pages = {page_of(fact) for fact in found[:20]}
        if len(pages) > 1:
            pages = {fact.text("node") for fact in found}
        if len(pages) == 1 and (page := pages.pop()):
            return NodeLink(page, id_)
        is_known = found or (
            column == "part" and self._data.has(None, FACT + "partNumber", Literal(id_))
        )
        return PageLink("search", id_) if is_known else id_

    def _stays(self, item: Fact, row: Values) -> list[Period]:
        """The stays of an item that a row can be about."""
        stays = [stay for stay in self._where.stays_of[item.iri] if stay.kind == "realized"]
        if "item1" in row:
            stays = [stay for stay in stays if stay.asset.id == row["asset"]]
        if "slot" in row:
            place = text_of(row.get("asset")), text_of(row["slot"])
            stays = [stay for stay in stays if (stay.asset.id, stay.slot.id) == place]
        if "start" in row and not isinstance(start := row["start"], str | Decimal):
            own = [stay for stay in stays if stay.start == start]
            return own or [stay for stay in stays if start and stay.holds(start)]
        return stays

    def inexact(self, asked: Asked, row: Values) -> dict[str, Bounded]:
        """The figures of a row that are not exact, with their bounds, by column."""
        if asked.report == "remaining":
            figures = self._limit_bounds(row)
        else:
            figures = (
                self._given_bounds(row)
                if row.get("least") is not None
                else self._derived_bounds(asked, row)
            )
        return {column: figure for column, figure in figures if not figure.is_exact}

    def _limit_bounds(self, row: Values) -> Figures:
        """The `used` and `remaining` figures of a row about a limit, with their bounds."""
        key = text_of(row["measure"]), text_of(row["since"])
        for item in self._things_in("item", row):
            own = self._where.limits_of[item.iri]
            limit = {(one.used.measure, one.since): one for one in own}.get(key)
            if limit and limit.used.amount.value == row["used"]:
                yield from (("used", limit.used.amount), ("remaining", limit.remaining))

    def _given_bounds(self, row: Values) -> Figures:
        """The figures of a row whose query has the columns `least` and `most`."""
        column = "gained" if "gained" in row else "value"
        yield column, Bounded(*(_number(row, name) for name in (column, "least", "most")))
        if (value := _number(row, "at_start")) is not None:
            for stay in self._counted_stays(row):
                yield "at_start", self._where.counter_at_start(stay, value, str(row["measure"]))

    def _derived_bounds(self, asked: Asked, row: Values) -> Figures:
        """The figures of a row whose query has no bounds, with bounds from the lives or gains."""
        where = self._where
        for column, measure in _MEASURES.items():
            if (value := _number(row, column)) is None:
                continue
            if asked.report == "since-new":
                lives = (
                    where.lives[item.iri].get(measure) for item in self._things_in("item", row)
                )
                yield from ((column, life.amount._replace(value=value)) for life in lives if life)
                continue
            # A date, or a change of the other engine of a pair, may fall within a period's total.
            others = (
                stay for item in self._things_in("item2", row) for stay in self._stays(item, row)
            )
            may_split = not where.are_exact(others, measure) or (
                asked.has_until and self._data.has(None, FACT + "usedBy", None)
            )
            figure = where.with_bounds(
                value, self._counted_stays(row), measure, may_split=may_split
            )
            yield column, figure
            for rate in () if figure.is_exact else ("per_1000_hours", "mtbur"):
                yield from [(rate, Bounded(_number(row, rate)))] if row.get(rate) else []

    def _counted_stays(self, row: Values) -> list[Period]:
        """The stays whose use a row counts."""
        if column := next((name for name in _ITEMS if name in row), None):
            items = self._things_in(column, row)
        else:
            items = with_text(self._data, "partNumber", text_of(row.get("part")))
        return [stay for item in items for stay in self._stays(item, row)]


def _number(row: Values, column: str) -> Decimal | None:
    """The number in one column of a row, or None if the cell is not a number."""
    return value if isinstance(value := row.get(column), Decimal) else None
