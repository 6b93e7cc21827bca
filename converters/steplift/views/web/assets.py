"""The status of a fleet at the end of the records: its assets, and what comes due."""

from __future__ import annotations

from functools import cached_property

from steplift.base.display import natural
from steplift.views.reader import LimitStatus, Period, ThingView
from steplift.views.web.blocks import Cell, Listing, NodeLink, Numeral, Row, thing_link, use_cell
from steplift.views.web.dossiers.doubts import Doubts
from steplift.views.web.dossiers.lives import limit_cells, limit_role
from steplift.views.web.facts import Fact
from steplift.views.web.triples import Data
from steplift.views.whereabouts import Whereabouts

_NAMED = 8
"""How many of an asset's items are named in its row."""


class Assets:
    def __init__(self, data: Data, where: Whereabouts, doubts: Doubts) -> None:
        self._data, self._where, self._doubts = data, where, doubts

    @cached_property
    def holders(self) -> list[ThingView]:
        """Everything that has slots. Those never installed, such as aircraft, come first."""
        iris = {slot.holder for slot in self._where.slots} - {""}
        things = self._where.reader.by_iri(iris)
        return sorted(
            (things[iri] for iri in iris),
            key=lambda one: (bool(self._where.stays_of[one.iri]), natural(one.id), one.iri),
        )

    @cached_property
    def outermost(self) -> list[ThingView]:
        """The holders that are not installed in another. Those that hold nothing come last."""
        stays = self._where.stays_of
        free = (h for h in self.holders if not any(s.asset.iri for s in _open_stays(stays[h.iri])))
        return sorted(free, key=lambda holder: not _open_stays(self._where.held[holder.iri]))

    def _names(self, thing: ThingView) -> list[str]:
        """A thing's id, name, part number and aliases, case-folded for matching."""
        names = thing.id, thing.name, thing.part, *Fact(self._data, thing.iri).texts("alias")
        return [name.casefold() for name in names]

    def called(self, words: str) -> list[ThingView]:
        """The holders with exactly this id, alias, name or part number; else partial matches."""
        wanted = words.casefold()
        exact = [one for one in self.holders if wanted in self._names(one)]
        return exact or [h for h in self.holders if any(wanted in name for name in self._names(h))]

    def matching(self, words: str) -> list[ThingView]:
        """The outermost holders with all the words in their names, or in the ids of their items."""

        def text(asset: ThingView) -> str:
            stays = _open_stays([*self._where.held[asset.iri], *self._where.around[asset.iri]])
            return " ".join([*self._names(asset), *(stay.item.id.casefold() for stay in stays)])

        wanted = words.casefold().split()
        return [one for one in self.outermost if all(word in text(one) for word in wanted)]

    @cached_property
    def _next_due(self) -> dict[str, LimitStatus]:
        """The limit with the earliest due date, by the IRI of its outermost holder or item."""
        dated = (limit for limit in reversed(self._where.limits) if limit.due)
        return {limit.asset or limit.used.of: limit for limit in dated}

    def listing(self, title: str, assets: list[ThingView]) -> Listing[ThingView]:
        """A table with a row for each of these assets."""
        return Listing(title, assets, self._row, kind="assets")

    def _row(self, asset: ThingView) -> Row:
        """An asset's row: its installed items, use, empty slots, next due date and doubts."""
        where, due = self._where, self._next_due.get(asset.iri)
        stays = sorted(_open_stays(where.held[asset.iri]), key=lambda stay: natural(stay.slot.id))
        items: list[Cell] = [thing_link(stay.item, f"({stay.slot.id})") for stay in stays[:_NAMED]]
        items += (
            [NodeLink(asset.iri, f"and {len(stays) - _NAMED:,} more")] if stays[_NAMED:] else []
        )
        real = {slot.iri for slot in where.slots_of[asset.iri] if "realized" in slot.kinds}
        empty, doubts = real - {stay.slot.iri for stay in stays}, self._doubts.of([asset.iri])
        note = (
            "not installed" if where.stays_of[asset.iri] else asset.name * (asset.name != asset.id)
        )
        cells: dict[str, Cell] = {
            "asset": thing_link(asset, note),
            "installed": items or "nothing",
            **{m: use_cell(life.amount, m) for m, life in where.lives[asset.iri].items()},
            "empty slots": Numeral(f"{len(empty):,}") if empty else None,
            "next due": limit_cells(due)["due"] if due else None,
            "doubts": Numeral(f"{len(doubts):,}") if doubts else None,
        }
        return Row(cells, 0, limit_role(due) if due else "")

    def due(self) -> Listing[LimitStatus]:
        """A table of all limits, soonest due first."""

        def row(limit: LimitStatus) -> Row:
            things = self._where.reader.by_iri([limit.used.of, limit.asset])
            cells: dict[str, Cell] = {
                "item": thing_link(things[limit.used.of], things[limit.used.of].part),
                "installed in": thing_link(things[limit.asset], f"({limit.path})") or "nothing",
                **limit_cells(limit),
                "used": None,
            }
            return Row(cells, 0, limit_role(limit))

        return Listing("Due first", self._where.limits, row)


def _open_stays(stays: list[Period]) -> list[Period]:
    """The realized stays that have no end."""
    return [stay for stay in stays if stay.kind == "realized" and not stay.end]
