"""Whose use each thing shares at each time, and the moments at which the solver needs figures."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from typing import NamedTuple

from steplift.base.memo import Memo
from steplift.base.timeline import Timeline
from steplift.resolution.fleet.model import EVER, FleetStay, Item, Slot
from steplift.resolution.fleet.sightings import starts_when_seen

Carrier = Item | Slot
"""What has a counter: an individual, or a slot whose items gain nothing from its asset."""


class Leg(NamedTuple):
    """A part of a stay during which the item is counted in that stay and no other."""

    since: int
    till: int
    stay: FleetStay
    holder: Carrier | None
    """Whose use the item shares then. None if that is unknown."""


class Carriers:
    def __init__(self, items: list[Item], is_own_counter: Callable[[Slot], bool], end: int) -> None:
        self.end, self.is_own_counter = end, is_own_counter
        self.legs: dict[Carrier, list[Leg]] = defaultdict(list)
        """The legs of each individual, in order."""
        self.of_stay: dict[FleetStay, list[Leg]] = defaultdict(list)
        for item in items:
            if item.individual:
                self.legs[item] = self._with_unknown(item, list(self._disjoint(item.stays)))
            for stay in () if item.individual else item.stays:
                self.of_stay[stay] = list(self._disjoint([stay]))
        slots = {stay.slot: None for i in items for stay in i.held if is_own_counter(stay.slot)}
        self.order = self._holders_first([*slots, *(item for item in items if item.individual)])
        """Every carrier, after all that ever hold it."""
        self.carried: dict[Carrier, list[tuple[Carrier, Leg]]] = defaultdict(list)
        for carrier in self.order:
            for leg in self.legs[carrier]:
                is_dated = leg.stay.start and leg.stay.since <= leg.since
                self.of_stay[leg.stay] += [leg] if is_dated else []
                if leg.holder:
                    self.carried[leg.holder].append((carrier, leg))
        self._carried = Memo[Carrier, Timeline[tuple[Carrier, Leg]]](
            lambda holder: Timeline(self.carried[holder], lambda pair: pair[1][:2])
        )

    def _leg(self, since: int, till: int, stay: FleetStay) -> Leg:
        """A leg of a stay. Its holder is the asset, or the slot if that has its own counter."""
        asset = stay.slot.asset
        if not asset or not asset.individual:
            return Leg(since, till, stay, None)
        return Leg(since, till, stay, stay.slot if self.is_own_counter(stay.slot) else asset)

    def _disjoint(self, stays: list[FleetStay]) -> Iterator[Leg]:
        """Split stays into legs. While an item is in two slots, the later installation counts."""
        running: list[FleetStay] = []
        now = EVER
        for stay in (*(stay for stay in stays if stay.start), None):
            next_ = min(stay.since, self.end) if stay else self.end
            while running and now < next_:
                if (till := min(running[-1].till, next_)) > now:
                    yield self._leg(now, till, running[-1])
                    now = till
                if running[-1].till <= now:
                    running.pop()
            if stay:
                running.append(stay)
                now = next_

    def _with_unknown(self, item: Item, legs: list[Leg]) -> list[Leg]:
        """Add a leg with no holder before each removal or sighting that has no installation."""
        for stay in (stay for stay in item.stays if not stay.start or starts_when_seen(stay)):
            till = min(stay.since if stay.start else stay.till, self.end)
            at = bisect_left(legs, till, key=lambda leg: leg.since)
            if (since := legs[at - 1].till if at else EVER) < till:
                legs.insert(at, Leg(since, till, stay, None))
        return legs

    def _holders_first(self, carriers: list[Carrier]) -> list[Carrier]:
        """Sort carriers with holders first. A leg that closes a loop gets an unknown holder."""
        done: dict[Carrier, None] = {}
        for first in carriers:
            path = {} if first in done else {first: iter(range(len(self.legs[first])))}
            while path:
                carrier = next(reversed(path))
                legs, at = self.legs[carrier], next(path[carrier], None)
                if at is None:
                    done[path.popitem()[0]] = None
                elif (holder := legs[at].holder) in path:
                    legs[at] = legs[at]._replace(holder=None)
                elif holder and holder not in done:
                    path[holder] = iter(range(len(self.legs[holder])))
        return list(done)

    def holders(self, carrier: Carrier, since: int, till: int) -> list[Carrier]:
        """A carrier, and all whose use it shared at some time in a period, innermost first."""
        return _climb(self.legs, carrier, since, till)

    def climber(self, wanted: Container[Carrier]) -> Callable[[Carrier, int, int], list[Carrier]]:
        """A function like `holders` that gives only the `wanted` ones, and is fast at any depth."""
        short: dict[Carrier, list[Leg]] = {}
        for carrier in self.order:
            short[carrier] = legs = list(self.legs[carrier])
            # A lone leg leads straight past a holder that is not wanted and has a lone leg too.
            if len(legs) == 1 and (holder := legs[0].holder) and holder not in wanted:
                for above in short[holder] if len(short[holder]) == 1 else ():
                    since, till = max(legs[0].since, above.since), min(legs[0].till, above.till)
                    legs[0] = Leg(since, till, above.stay, above.holder)
        return lambda *asked: [one for one in _climb(short, *asked) if one in wanted]

    def aboard(self, carrier: Carrier, since: int, till: int) -> list[Carrier]:
        """A carrier, and all that shared its use at some time in a period."""
        found = {carrier: None}
        for one in (pending := [carrier]):
            for item, _ in self._carried[one].during(since, till) if self.carried[one] else ():
                if item not in found:
                    found[item] = None
                    pending.append(item)
        return pending

    def moments(
        self, own: dict[Carrier, set[int]], logged: Container[Carrier]
    ) -> dict[Carrier, list[int]]:
        """The moments at which each carrier needs a figure.

        They are its `own`, its changes and those of its holders, and the moments of what it held.
        An item with a log of its own also gets all its holders' moments, since that log shows
        their use too.
        """
        changes: dict[Carrier, list[int]] = {}
        for carrier in self.order:
            found = {at for leg in self.legs[carrier] for at in (leg.since, leg.till)}
            for leg in self.legs[carrier]:
                found.update(within(changes.get(leg.stay.slot.asset or carrier, []), leg))
            changes[carrier] = sorted(found)
            own.setdefault(carrier, set()).update(found, (EVER, self.end))
        for stay, legs in self.of_stay.items():
            for leg in () if stay.item.individual else legs:
                own.get(leg.holder or stay.item, set()).update((leg.since, leg.till))
        moments = self.spread(own)
        for carrier in (carrier for carrier in self.order if carrier in logged):
            for holder in self.holders(carrier, EVER, self.end)[1:]:
                own[carrier].update(
                    at for leg in self.legs[carrier] for at in within(moments[holder], leg)
                )
        return self.spread(own) if any(self.legs[c] for c in self.order if c in logged) else moments

    def spread(self, own: dict[Carrier, set[int]]) -> dict[Carrier, list[int]]:
        """Give each holder the moments of what it held, and sort them."""
        moments = {}
        for carrier in reversed(self.order):
            moments[carrier] = sorted(own[carrier])
            for leg in self.legs[carrier]:
                if leg.holder:
                    own[leg.holder].update(within(moments[carrier], leg))
        return moments


def _climb(
    legs_of: Mapping[Carrier, list[Leg]], carrier: Carrier, since: int, till: int
) -> list[Carrier]:
    """A carrier, and all that its legs lead to during a period, innermost first."""
    found = {carrier}
    for one in (pending := [carrier]):
        if legs := legs_of.get(one):
            low = bisect_right(legs, since, key=lambda leg: leg.till)
            during = legs[low : bisect_left(legs, till, key=lambda leg: leg.since)]
            new = {leg.holder for leg in during if leg.holder and leg.holder not in found}
            pending += sorted(new, key=lambda holder: holder.iri)
            found |= new
    return pending


def within(moments: list[int], period: tuple[int, int, *tuple[object, ...]]) -> list[int]:
    """The sorted moments that lie in a period, both ends included."""
    return moments[bisect_left(moments, period[0]) : bisect_right(moments, period[1])]


def gaps(periods: Iterable[tuple[int, int]], since: int, till: int) -> Iterator[tuple[int, int]]:
    """The parts of a period that none of these periods covers."""
    for start, end in (*sorted(periods), (till, till)):
        if since < min(start, till):
            yield since, min(start, till)
        since = max(since, end)
