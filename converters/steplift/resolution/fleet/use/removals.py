"""Why each stay ended."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING

from steplift.base.display import counted
from steplift.records import use
from steplift.resolution.doubts import Doubt
from steplift.resolution.fleet.model import Stay

if TYPE_CHECKING:
    from steplift.resolution.fleet.resolving import Fleet


class Removals:
    def __init__(self, fleet: Fleet) -> None:
        self.reasons: dict[Stay, dict[str, None]] = defaultdict(dict)
        self.unscheduled: dict[Stay, bool] = {}
        """For the stays whose records say so. If they differ, the removal was unscheduled."""
        self.doubts: list[Doubt] = []
        for item, record in fleet.of(use.Removal):
            stays = [
                stay for stay in item.stays if any(end.agrees(record.date) for end, _ in stay.ends)
            ]
            for stay in stays[-1:]:
                self.reasons[stay] |= {record.reason: None} if record.reason else {}
                if record.unscheduled:
                    self.unscheduled[stay] = (
                        self.unscheduled.get(stay) or record.unscheduled == "yes"
                    )
            if not stays:
                message = (
                    f"a reason is given for a removal of {item} on {record.date}, but none of its"
                    " stays ends then. The reason is not used; check the date"
                )
                self.doubts.append(
                    Doubt("Removal.no_such_stay", message, record.place, [item], [item])
                )
        told = {stay.item.part for stay in self.unscheduled}
        silent: dict[str, list[Stay]] = defaultdict(list)
        for stay in fleet.stays if told else ():
            if (
                stay.kind == "realized"
                and stay.end
                and stay.item.part in told
                and stay not in self.unscheduled
            ):
                silent[stay.item.part].append(stay)
        for part, stays in silent.items():
            message = (
                f"for {counted(len(stays), 'removal')}{part and f' of {part!r}'}, no record says"
                " whether it was unscheduled. Each is counted as scheduled, so the rate may be low"
            )
            items = list({stay.item: None for stay in stays})
            self.doubts.append(Doubt("Removal.kind_unknown", message, stays[0].place, items, items))
