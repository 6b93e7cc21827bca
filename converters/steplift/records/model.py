"""What files state about slots, and the stays that their statements add up to."""

from __future__ import annotations

from datetime import UTC, datetime
from typing import NamedTuple

from steplift.base.moments import stamp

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
