"""A thing's use since new, and what is left of its limits."""

from __future__ import annotations

from functools import cached_property

from steplift.views.reader import Estimate, Limit, decimal
from steplift.views.web.blocks import (
    Block,
    Cell,
    Listing,
    Meter,
    Number,
    Row,
    Sources,
    number,
    thing_link,
    used,
)
from steplift.views.web.facts import Fact
from steplift.views.web.reading import Reading
from steplift.views.web.triples import Data
from steplift.views.whereabouts import Whereabouts
from steplift.vocabulary import SL

NOT_LOGGED = ("Use.not_logged", "Use.not_logged_earlier", "Flight.no_log")
"""The rules of the doubts that name time which no log covers."""

_PRINTED_FILES = 40


class Lives:
    def __init__(self, data: Data, where: Whereabouts) -> None:
        self._data, self._where = data, where

    def figures(self, thing: Fact) -> dict[str, Number | None]:
        lives, stays = self._where.lives[thing.iri], self._where.visits[thing.iri]
        found: dict[str, Number | None] = {
            f"{measure} since new": used(life.amount, measure) for measure, life in lives.items()
        }
        for measure, name in (("hours", "hours"), ("cycles", "flights")):
            value, life = decimal(thing.text(name)), lives.get(measure)
            if value is not None and not (life and life.amount.value == round(value, 2)):
                found[f"{measure} on record"] = used(
                    self._where.share(value, stays, measure), measure
                )
        return found

    def lines(self, thing: Fact) -> dict[str, Cell]:
        """Where it is, and what its figures rest on."""
        where, lives = self._where, self._where.lives[thing.iri]
        stays = [stay for stay in where.visits[thing.iri] if stay.kind == "realized"]
        now = [p for s in stays if not s.end for p in (s, *where.around[s.iri]) if not p.end]
        places: list[Cell] = [thing_link(p.asset, f"({p.slot.id})") or p.slot.id for p in now]
        records = dict.fromkeys(iri for life in lives.values() for iri in life.records)
        unread = " or ".join(measure for measure, life in lives.items() if not life.records)
        is_dated = where.ends and thing.is_a("Individual")
        return {
            "installed in": places or ("nothing, at the end of the record" if stays else None),
            "last reading": [_reading(Fact(self._data, iri)) for iri in records],
            "no reading": unread
            and f"of {unread}, so it may have been used before the records begin",
            "end of the record": str(where.ends.date()) if where.ends and is_dated else None,
        }

    @cached_property
    def _limits(self) -> dict[str, list[Limit]]:
        found: dict[str, list[Limit]] = {}
        for limit in self._where.limits:
            found.setdefault(limit.used.of, []).append(limit)
        return found

    def limits(self, item: str) -> Block:
        def row(limit: Limit) -> Row:
            records = [Fact(self._data, iri) for iri in limit.used.records]
            cells = limit_cells(limit) | {"stated in": Sources(records) if records else None}
            return Row(cells, 0, limit_role(limit))

        return Listing("Life against limits", self._limits.get(item, []), row)

    @cached_property
    def sources(self) -> Block:
        """For the printed sheet. Any file may bear on an item, by way of its holders."""
        listing = Reading(self._data).digests
        count = len(listing.members)
        note = f"These are the first {_PRINTED_FILES} of {count:,} files. " * (
            count > _PRINTED_FILES
        )
        note += "These figures support approved airworthiness records. They do not replace them."
        return Listing(
            "Sources", listing.members[:_PRINTED_FILES], listing.row, note, kind="printed"
        )


def limit_cells(limit: Limit) -> dict[str, Cell]:
    measure, value = limit.used.measure, limit.used.amount.value
    is_known = value is not None and limit.allowed > 0
    return {
        "limit": f"{measure} since {limit.since}",
        "allowed": number(str(limit.allowed)),
        "used": used(limit.used.amount, measure),
        "remaining": used(limit.remaining, measure),
        "share used": Meter(int(100 * (value or 0) / limit.allowed)) if is_known else None,
        "due": "passed" if limit_role(limit) else limit.due,
    }


def limit_role(limit: Limit) -> str:
    return "passed" if limit.remaining.most is not None and limit.remaining.most < 0 else ""


def _reading(record: Fact) -> Cell:
    """What a record of a reading says, as far as the graph has it."""
    seconds, cycles = (decimal(record.text(f"{SL}Totals.{n}")) for n in ("seconds", "cycles"))
    amounts = {
        "hours": None if seconds is None else seconds / 3600,
        "cycles": cycles,
        record.text(SL + "Reading.measure"): decimal(record.text(SL + "Reading.value")),
    }
    said = " and ".join(
        f"{used(Estimate(value, value, value), measure).text} {measure}"
        for measure, value in amounts.items()
        if value is not None
    )
    day = (record.text(SL + "Totals.date") or record.text(SL + "Reading.date"))[:10]
    return [said and f"{said} on {day}", Sources([record])]
