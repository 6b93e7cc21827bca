"""Each item within each of its holders, at any depth."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from steplift.resolution.fleet.model import FleetStay, Item


class Presence(NamedTuple):
    stays: tuple[FleetStay, ...]
    """The item's own stay, then those of what holds it, out to the one in the holder's slot."""
    holder: Item
    path: str
    start: int | None
    end: int | None
    since: int
    till: int

    @property
    def depth(self) -> int:
        """The number of levels between item and holder: 1 if it is installed directly."""
        return len(self.stays)


def presences(stay: FleetStay) -> Iterator[Presence]:
    """The periods that a stay's item spends in its asset, and in each holder of that asset."""
    if not stay.slot.asset or stay.slot.asset is stay.item:
        return
    start, end = stay.shown
    bounds = start, end, stay.since, stay.till
    asset = stay.slot.asset
    pending = [Presence((stay,), asset, stay.slot.id, *bounds)]
    seen = {(asset, stay.since, stay.till)}
    for inner in pending:
        yield inner
        outers = inner.holder.stays_during(inner.since, inner.till)
        for outer in outers if inner.holder.individual else ():
            holder = outer.slot.asset
            if holder is None or holder is stay.item:
                continue
            since, till = max(inner.since, outer.since), min(inner.till, outer.till)
            if since < till and (key := (holder, since, till)) not in seen:
                seen.add(key)
                starts = [
                    at for at in (inner.start, outer.start and outer.start.at) if at is not None
                ]
                ends = [at for at in (inner.end, outer.end and outer.end.at) if at is not None]
                start, end = max(starts, default=None), min(ends, default=None)
                bounds = start, end if end is None else max([end, *starts]), since, till
                path = "/".join(filter(None, (outer.slot.id, inner.path)))
                pending.append(Presence((*inner.stays, outer), holder, path, *bounds))
