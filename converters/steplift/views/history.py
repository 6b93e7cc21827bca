"""The slot history, as `steplift.history` gives it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from typing import TYPE_CHECKING, NamedTuple

from steplift import vocabulary
from steplift.base.moments import Moment, datetime_of, stamp

if TYPE_CHECKING:
    from steplift.records.model import Occupancy, Thing
    from steplift.resolution.fleet import model
    from steplift.resolution.fleet.resolving import Fleet

COLUMNS = ("asset", "slot", "item", "start", "end", "kind")
NEVER = datetime.max.replace(tzinfo=UTC)
"""Where an open stay ends, for comparisons."""


class Node(NamedTuple):
    """An asset, a slot or an item, as all files name it."""

    iri: str
    identifier: str
    """A serial number, a part number or a slot's id. Empty for a node that only its file knows."""
    individual: bool = False
    """It is one physical thing, and so can be in one place only."""
    owner: str | None = None
    ownerless: str | None = None
    """The IRI that it has in a file that gives no owner."""


class Statement(NamedTuple):
    """One `sl:Occupancy`: what one file says of one fitting and period."""

    asset: str
    slot: str
    item: str
    start: datetime | None
    end: datetime | None
    kind: str
    asset_node: Node | None
    slot_node: Node
    item_node: Node
    iri: str
    fitting: str
    """The IRI of the Product_in_attachment_slot."""
    file_iri: str
    file: str
    instance: int | None
    line: int | None


class Stay(NamedTuple):
    """One item in one slot, from `start` up to but not including `end`."""

    asset: str
    slot: str
    item: str
    start: datetime | None
    """In UTC; None if unknown."""
    end: datetime | None
    """In UTC; None if open or unknown."""
    kind: str
    """``realized``, ``planned`` or ``design``."""
    asset_iri: str | None
    slot_iri: str
    item_iri: str
    statements: tuple[Statement, ...]
    """What the files say of it. The first has both bounds, if any has."""

    @property
    def row(self) -> tuple[str, str, str, str, str, str]:
        """The six columns of `steplift history`."""
        return self.asset, self.slot, self.item, stamp(self.start), stamp(self.end), self.kind

    @property
    def occupancies(self) -> tuple[str, ...]:
        """The IRIs of its `sl:Occupancy` nodes."""
        return tuple(statement.iri for statement in self.statements)

    @property
    def files(self) -> tuple[str, ...]:
        """The IRIs of the files that state it."""
        return tuple(dict.fromkeys(statement.file_iri for statement in self.statements))

    def __repr__(self) -> str:
        columns = (f"{name}={cell!r}" for name, cell in zip(COLUMNS, self.row, strict=True))
        return f"Stay({', '.join(columns)})"


class Filter(NamedTuple):
    at: datetime | None = None
    asset: str | None = None
    slot: str | None = None
    item: str | None = None


def chosen(stays: Iterable[list[Stay]], at: datetime | None) -> list[Stay]:
    """The rows in order. Each stay has one for each end that it is given, and the first counts."""
    if at:
        # An unknown bound rules out no moment.
        firsts = (rows[0] for rows in stays)
        found = [s for s in firsts if (s.start or at) <= at and (not s.end or at < s.end)]
    else:
        found = [row for rows in stays for row in rows]
    return sorted(found, key=_order)


def _order(stay: Stay) -> tuple[object, ...]:
    """That of its six columns as text, in which an unknown bound comes first."""
    bounds = stay.start is not None, stay.start, stay.end is not None, stay.end
    return *stay[:3], *bounds, stay.kind, stay.slot_iri, stay.item_iri


def fleet_history(fleet: Fleet, wanted: Filter) -> list[Stay]:
    def is_called(item: model.Item | None, name: str | None) -> bool:
        return name is None or (name in (item.id, *item.aliases) if item else not name)

    stays = (
        list(_rows(stay))
        for stay in fleet.stays
        if is_called(stay.item, wanted.item)
        and is_called(stay.slot.asset, wanted.asset)
        and wanted.slot in (None, stay.slot.id)
    )
    return chosen(stays, wanted.at)


def _rows(stay: model.Stay) -> Iterator[Stay]:
    slot, asset = stay.slot, stay.slot.asset
    names = asset.id if asset else "", slot.id, stay.item.id
    on = asset.node if asset else None
    later = {record for _, said in stay.ends[1:] for record in said}
    for end, said in [(stay.end, [r for r in stay.records if r not in later]), *stay.ends[1:]]:
        bounds = _datetime(stay.start), _datetime(end)
        yield Stay(
            *names, *bounds, stay.kind, on, slot.node, stay.item.node, tuple(map(_statement, said))
        )


def _datetime(moment: Moment | None) -> datetime | None:
    return datetime_of(moment.at) if moment else None


def _statement(record: Occupancy) -> Statement:
    place, asset, slot, item, start, end, kind = record
    return Statement(
        *(asset.id if asset else "", slot.id, item.id, _datetime(start), _datetime(end), kind),
        *(_node(asset) if asset else None, _node(slot), _node(item)),
        *(place.iri, place.origin or place.iri, place.source.iri, place.source.name),
        *(place.instance, place.line),
    )


def _node(thing: Thing) -> Node:
    if not thing.owner:
        return Node(thing.iri, thing.number, thing.individual)
    bare = vocabulary.identity(thing.number, individual=thing.individual)
    return Node(thing.iri, thing.number, thing.individual, thing.owner, bare)
