"""What became of each plan."""

from collections import defaultdict

from steplift.resolution.fleet.model import NEVER, Slot, Stay


def plan_outcomes(stays: list[Stay]) -> dict[Stay, list[Stay]]:
    """The real stays in a plan's slot during its time, and its own item's if that came too late."""
    plans: dict[Slot, list[Stay]] = defaultdict(list)
    real: dict[Slot, list[Stay]] = defaultdict(list)
    for stay in stays:
        if stay.kind != "design":
            (plans if stay.kind == "planned" else real)[stay.slot].append(stay)
    found = {}
    for slot, planned in plans.items():
        for plan in planned:
            during = [
                s for s in real[slot] if s.since.at < plan.till.at and plan.since.at < s.till.at
            ]
            if not any(stay.item is plan.item for stay in during):
                # What comes after the item's next plan has begun fulfils that one.
                again = (
                    p.since.at
                    for p in planned
                    if p.item is plan.item and p.since.at > plan.since.at
                )
                last = min(again, default=NEVER)
                late = (
                    s
                    for s in real[slot]
                    if s.item is plan.item and plan.till.at <= s.since.at < last
                )
                during += filter(None, [next(late, None)])
            found[plan] = during
    return found
