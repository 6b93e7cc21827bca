"""Each item within each of its holders, at any depth."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from steplift.resolution.fleet.model import Amount, Edge, Item, Stay


class Presence(NamedTuple):
    stay: Stay
    """The item's own, in the innermost slot."""
    outer: Stay
    """The one in the holder's own slot."""
    holder: Item
    path: str
    start: int | None
    end: int | None
    since: Edge
    till: Edge
    through: tuple[Item, ...]
    """What holds the item, outwards to the holder."""
    counted: bool
    """Every stay on the way has a known start."""

    @property
    def depth(self) -> int:
        return len(self.through)

    @property
    def amount(self) -> Amount:
        if not self.counted:
            return Amount(None, None)
        # An item that is in two aircraft at once has runs that are not of this holder.
        runs = (
            r
            for r in self.stay.runs
            if self.holder in (r.through or ()) or r.log.asset in self.through
        )
        amounts = (run.clipped(self.since, self.till) for run in (*runs, *self.stay.own))
        return Amount.total(filter(None, amounts))


def presences(stay: Stay) -> Iterator[Presence]:
    """Those that a real stay is the innermost of."""
    if not stay.slot.asset or stay.slot.asset is stay.item:
        return
    start, end = stay.start and stay.start.at, stay.end and stay.end.at
    bounds = start, end, stay.since, stay.till
    asset = stay.slot.asset
    pending = [Presence(stay, stay, asset, stay.slot.id, *bounds, (asset,), bool(stay.start))]
    seen = {(asset, stay.since.at, stay.till.at)}
    for inner in pending:
        yield inner
        for outer in inner.holder.stays if inner.holder.individual else ():
            holder = outer.slot.asset
            if outer.since.at >= inner.till.at:
                break
            if outer.till.at <= inner.since.at or holder is None or holder is stay.item:
                continue
            since = inner.since if inner.since.at >= outer.since.at else outer.since
            till = inner.till if inner.till.at <= outer.till.at else outer.till
            if since.at < till.at and (key := (holder, since.at, till.at)) not in seen:
                seen.add(key)
                starts = [
                    at for at in (inner.start, outer.start and outer.start.at) if at is not None
                ]
                ends = [at for at in (inner.end, outer.end and outer.end.at) if at is not None]
                start, end = max(starts, default=None), min(ends, default=None)
                bounds = start, end if end is None else max([end, *starts]), since, till
                path = "/".join(filter(None, (outer.slot.id, inner.path)))
                counted = inner.counted and bool(outer.start)
                through = (*inner.through, holder)
                pending.append(Presence(stay, outer, holder, path, *bounds, through, counted))
