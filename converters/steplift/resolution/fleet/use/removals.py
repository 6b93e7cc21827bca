"""Why each stay ended."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING

from steplift.base.display import counted
from steplift.base.moments import DAY, Moment
from steplift.base.timeline import Timeline
from steplift.records import use
from steplift.resolution.doubts import Doubt
from steplift.resolution.fleet.model import FleetStay, Item

if TYPE_CHECKING:
    from steplift.resolution.fleet.resolving import Fleet


class Removals:
    def __init__(self, fleet: Fleet) -> None:
        self.reasons: dict[FleetStay, dict[str, None]] = defaultdict(dict)
        self.unscheduled: dict[FleetStay, bool] = {}
        """Whether each removal was unscheduled, where stated. If records differ, it was."""
        self.doubts: list[Doubt] = []
        self._ends = cache(_ends)
        for item, record in fleet.of(use.Removal):
            self._add(item, record)
        items = {stay.item for stay in self.unscheduled}
        removed = (item.stays for item in items if all(stay.end for stay in item.stays))
        self.last = {max(own, key=lambda s: s.till) for own in removed} & self.unscheduled.keys()
        """The stays in `unscheduled` after which the item was not installed again."""
        self.doubts += self._of_unknown_kind(fleet.stays) if items else ()

    def _add(self, item: Item, record: use.Removal) -> None:
        """Give a removal's reason to the stay that ends on its date, or else add a doubt."""
        near = self._ends(item).during(record.date.first - 2 * DAY, record.date.last + 2 * DAY)
        if not (stays := [stay for end, stay in near if end.agrees(record.date)]):
            message = (
                f"a reason is given for a removal of {item} on {record.date}, but no record removes"
                " it from a slot then. The reason is not used; check the date"
            )
            self.doubts.append(Doubt("Removal.no_such_stay", message, record.place, [item], [item]))
            return
        stay = stays[-1]
        if record.reason:
            self.reasons[stay][record.reason] = None
        if record.unscheduled:
            self.unscheduled[stay] = self.unscheduled.get(stay) or record.unscheduled == "yes"

    def _of_unknown_kind(self, stays: list[FleetStay]) -> Iterator[Doubt]:
        """Doubts about removals not marked as scheduled or not, where others of the part are."""
        told = {stay.item.part for stay in self.unscheduled}
        silent: dict[str, list[FleetStay]] = defaultdict(list)
        for stay in stays:
            is_removed = stay.kind == "realized" and stay.end
            if is_removed and stay.item.part in told and stay not in self.unscheduled:
                silent[stay.item.part].append(stay)
        for part, own in silent.items():
            message = (
                f"for {counted(len(own), 'removal')}{part and f' of {part!r}'}, no record says"
                " whether it was unscheduled. Each is counted as scheduled, so the rate may be too"
                " low. Mark each removal as scheduled or unscheduled"
            )
            items = list({stay.item: None for stay in own})
            yield Doubt("Removal.kind_unknown", message, own[0].place, items, items)


def _ends(item: Item) -> Timeline[tuple[Moment, FleetStay]]:
    """Every stated end of an item's stays, indexed by time."""
    ends = ((end, stay) for stay in item.stays for end, _ in stay.ends)
    return Timeline(ends, lambda pair: (pair[0].first, pair[0].last))
