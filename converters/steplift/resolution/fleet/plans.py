"""What became of each plan."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator

from steplift.base.timeline import Timeline
from steplift.resolution.fleet.model import FleetStay, Item, Slot


def plan_outcomes(stays: list[FleetStay]) -> dict[FleetStay, list[FleetStay]]:
    """For each planned stay, the real stays in its slot then, and its item's if that was late.

    `stays` are in the order of their starts.
    """
    plans: dict[Slot, list[FleetStay]] = defaultdict(list)
    real: dict[Slot, list[FleetStay]] = defaultdict(list)
    for stay in stays:
        if stay.kind != "design":
            (plans if stay.kind == "planned" else real)[stay.slot].append(stay)
    return dict(pair for slot, own in plans.items() for pair in _in_slot(own, real[slot]))


def _in_slot(
    plans: list[FleetStay], real: list[FleetStay]
) -> Iterator[tuple[FleetStay, list[FleetStay]]]:
    """Each plan of one slot, with the real stays during it and any that fulfils it late."""
    timeline = Timeline(real, lambda stay: stay.period)
    of_item: dict[tuple[Item, str], list[FleetStay]] = defaultdict(list)
    for stay in (*plans, *real):
        of_item[stay.item, stay.kind].append(stay)
    for plan in plans:
        during = timeline.during(*plan.period)
        if not any(stay.item is plan.item for stay in during):
            planned, installed = of_item[plan.item, "planned"], of_item[plan.item, "realized"]
            again = bisect_right(planned, plan.since, key=_start)
            late = bisect_left(installed, plan.till, key=_start)
            # An installation after the item's next plan has begun fulfils that plan instead.
            if late < len(installed) and (
                again == len(planned) or _start(installed[late]) < _start(planned[again])
            ):
                during.append(installed[late])
        yield plan, during


def _start(stay: FleetStay) -> int:
    return stay.since
