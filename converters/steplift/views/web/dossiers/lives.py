"""A thing's use since new, and what is left of its limits."""

from __future__ import annotations

from functools import cached_property

from steplift.views.reader import Bounded, LimitStatus, decimal
from steplift.views.web.blocks import (
    Block,
    Cell,
    Gauge,
    Listing,
    Numeral,
    Row,
    Sources,
    number,
    thing_link,
    use_cell,
)
from steplift.views.web.facts import Fact
from steplift.views.web.reading import FileIndex
from steplift.views.web.triples import Data
from steplift.views.whereabouts import Whereabouts
from steplift.vocabulary import SL

NOT_LOGGED = ("Use.not_logged", "Use.not_logged_earlier", "Flight.no_log")
"""The rules of the doubts about gaps in a log."""

_PRINTED = 40
"""The most files that the printed sheet lists."""


class Lives:
    def __init__(self, data: Data, where: Whereabouts) -> None:
        self._data, self._where = data, where

    def figures(self, thing: Fact) -> dict[str, Numeral | None]:
        """A thing's use since new, and its use on record where that differs, by caption."""
        lives, stays = self._where.lives[thing.iri], self._where.stays_of[thing.iri]
        found: dict[str, Numeral | None] = {
            f"{measure} since new": use_cell(life.amount, measure)
            for measure, life in lives.items()
        }
        for measure, name in (("hours", "hours"), ("cycles", "flights")):
            value, life = decimal(thing.text(name)), lives.get(measure)
            if value is not None and not (life and life.amount.value == round(value, 2)):
                found[f"{measure} on record"] = use_cell(
                    self._where.with_bounds(value, stays, measure), measure
                )
        return found

    def lines(self, thing: Fact) -> dict[str, Cell]:
        """Summary lines: where a thing is installed, and which readings its figures come from."""
        where, lives = self._where, self._where.lives[thing.iri]
        stays = [stay for stay in where.stays_of[thing.iri] if stay.kind == "realized"]
        now = [p for s in stays if not s.end for p in (s, *where.around[s.iri]) if not p.end]
        places: list[Cell] = [thing_link(p.asset, f"({p.slot.id})") or p.slot.id for p in now]
        records = dict.fromkeys(iri for life in lives.values() for iri in life.records)
        unread = " or ".join(measure for measure, life in lives.items() if not life.records)
        is_dated = where.ends and thing.is_a("Individual")
        return {
            "installed in": places or ("nothing, at the end of the records" if stays else None),
            "last reading": [_reading(Fact(self._data, iri)) for iri in records],
            "no reading": unread
            and f"of {unread} is on record, so any use before the records begin is not counted",
            "end of the records": str(where.ends.date()) if where.ends and is_dated else None,
        }

    def limits(self, item: str) -> Block:
        """A table of an item's life limits and overhaul intervals, with what remains of each."""

        def row(limit: LimitStatus) -> Row:
            records = [Fact(self._data, iri) for iri in limit.used.records]
            cells = limit_cells(limit) | {"stated in": Sources(records) if records else None}
            return Row(cells, 0, limit_role(limit))

        return Listing("Life against limits", self._where.limits_of[item], row)

    @cached_property
    def sources(self) -> Block:
        """The table of files for the printed sheet. Any of them may affect an item's figures."""
        listing = FileIndex(self._data).digests
        count = len(listing.members)
        note = f"These are the first {_PRINTED} of {count:,} files. " * (count > _PRINTED)
        note += "These figures support approved airworthiness records. They do not replace them."
        return Listing("Sources", listing.members[:_PRINTED], listing.row, note, kind="printed")


def limit_cells(limit: LimitStatus) -> dict[str, Cell]:
    """The cells of a limit's row: what is allowed, used and remaining, and when it is due."""
    measure, value = limit.used.measure, limit.used.amount.value
    is_known = value is not None and limit.allowed > 0
    return {
        "limit": f"{measure} since {limit.since}",
        "allowed": number(str(limit.allowed)),
        "used": use_cell(limit.used.amount, measure),
        "remaining": use_cell(limit.remaining, measure),
        "share used": Gauge(int(100 * (value or 0) / limit.allowed)) if is_known else None,
        "due": "passed" if limit_role(limit) else limit.due,
    }


def limit_role(limit: LimitStatus) -> str:
    """The CSS class of a limit's row: ``passed`` if it is certainly exceeded, else empty."""
    return "passed" if limit.remaining.most is not None and limit.remaining.most < 0 else ""


def _reading(record: Fact) -> Cell:
    """A cell with the amounts, the date and the source of a counter reading."""
    seconds, cycles = (decimal(record.text(f"{SL}Totals.{n}")) for n in ("seconds", "cycles"))
    amounts = {
        "hours": None if seconds is None else seconds / 3600,
        "cycles": cycles,
        record.text(SL + "Reading.measure"): decimal(record.text(SL + "Reading.value")),
    }
    said = " and ".join(
        f"{use_cell(Bounded(value, value, value), measure).text} {measure}"
        for measure, value in amounts.items()
        if value is not None
    )
    day = (record.text(SL + "Totals.date") or record.text(SL + "Reading.date"))[:10]
    return [said and f"{said} on {day}", Sources([record])]
