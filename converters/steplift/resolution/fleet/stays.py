"""Merges occupancy records into stays, and gives each bare date a time for counting use."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

from steplift.base.moments import Moment
from steplift.records.fitting import Replacement, Sighting
from steplift.records.model import Occupancy, Records
from steplift.resolution.fleet.model import NEVER, FleetStay, Item, Slot
from steplift.resolution.fleet.register import Register
from steplift.resolution.fleet.sightings import Seen, with_sightings

_Dated = tuple[Moment, list[Occupancy]]
"""A moment, with the records that state it."""
_Period = tuple[Moment | None, list[_Dated], list[Occupancy]]


def merge_stays(records: Records, register: Register) -> list[FleetStay]:
    """Build all stays, in the order of their starts, and add them to their items and assets."""
    replacing: set[str] = {one.occupancy for one in records.of(Replacement)}
    seen_at: dict[str, Moment] = {one.occupancy: one.date for one in records.of(Sighting)}
    placements: dict[tuple[Slot, Item, str], list[Occupancy]] = defaultdict(list)
    replacements: dict[tuple[Slot, str], list[Occupancy]] = defaultdict(list)
    sightings = []
    for record in records.of(Occupancy):
        seen = seen_at.get(record.place.iri) if seen_at else None
        when = record.place, record.start or seen, record.end or seen
        asset = record.asset and register.item(record.asset, *when)
        slot = register.slot(record.slot, asset or None, record.kind)
        item = register.item(record.item, *when)
        if seen:
            sightings.append(Seen(seen, slot, item, record))
        else:
            placements[slot, item, record.kind].append(record)
        if replacing and record.place.iri in replacing:
            replacements[slot, record.kind].append(record)
    cuts = {
        key: _grouped(group, lambda record: record.start) for key, group in replacements.items()
    }
    stays = [
        FleetStay(slot, item, kind, *period)
        for (slot, item, kind), group in placements.items()
        for period in _periods(group, cuts.get((slot, kind), []))
    ]
    if sightings:
        stays = with_sightings(stays, sightings, replacing)
    _time_bare_dates(stays)
    stays.sort(key=lambda s: (s.since, s.till, s.slot.iri, s.item.iri, s.kind, s.place.iri))
    for stay in stays:
        if stay.kind == "realized":
            stay.item.stays.append(stay)
            if stay.slot.asset:
                stay.slot.asset.held.append(stay)
    return stays


def _grouped(records: list[Occupancy], bound: Callable[[Occupancy], Moment | None]) -> list[_Dated]:
    """Group records by their start or end, in order. A bare date joins a time on its day."""
    exact: dict[Moment, list[Occupancy]] = defaultdict(list)
    for record in records:
        if moment := bound(record):
            exact[moment].append(record)
    times = sorted(moment for moment in exact if not moment.is_day)
    days: dict[int, Moment] = {}
    for day in sorted(moment for moment in exact if moment.is_day):
        near = times[bisect_left(times, (day.first,)) : bisect_left(times, (day.last + 1,))]
        if not near and days.setdefault(day.at, day) is day:
            continue
        for record in exact.pop(day):
            # Of several times on that day, the one whose stay ends as this one does.
            alike = (t for t in near if any(_ends_agree(record, other) for other in exact[t]))
            exact[next(alike, near[0]) if near else days[day.at]].append(record)
    return sorted(exact.items(), key=lambda said: (said[0].first, said[0].is_day))


def _ends_agree(one: Occupancy, other: Occupancy) -> bool:
    """Whether two records have ends that agree, or both have no end."""
    return one.end.agrees(other.end) if one.end and other.end else one.end == other.end


def _periods(group: list[Occupancy], cuts: list[_Dated]) -> Iterable[_Period]:
    """The start, the ends and the records of each stay of one item in one slot."""
    if len(group) == 1 and not cuts:
        return [(group[0].start, [(group[0].end, group)] if group[0].end else [], group)]
    return _paired(group, cuts)


def _paired(group: list[Occupancy], cuts: list[_Dated]) -> Iterator[_Period]:
    """Pair installations with removals. Records whose starts agree are of the same stay.

    `cuts` are the replacements in that slot. The next one ends a stay that has no stated end.
    """
    group = sorted({r.place.iri: r for r in group}.values(), key=lambda r: r.place.iri)
    starts = _grouped(group, lambda record: record.start)
    removals = _grouped([r for r in group if not r.start], lambda record: record.end)
    undated = [record for record in group if not record.start and not record.end]
    used: set[int] = set()
    for n, (start, said) in enumerate(starts):
        following = starts[n + 1][0].last if n + 1 < len(starts) else NEVER
        later = bisect_right(cuts, start.last, key=_first)
        cut = [one for one in cuts[later : later + 1] if one[0].first <= following]
        stated = _grouped(said, lambda record: record.end)
        closing = _closing((start, said), stated, removals, used, following, bool(cut))
        used.update(closing)
        said = [*said, *(record for index in closing for record in removals[index][1])]
        ends = _grouped(_ending(said, stated), lambda record: record.end) or cut
        last = undated if n + 1 == len(starts) else []
        yield start, ends, sorted([*said, *last], key=lambda r: (not r.start) + (not r.end))
    for n, removal in enumerate(removals):
        if n not in used:
            yield None, [removal], removal[1]
    if undated and not starts:
        yield None, [], undated


def _first(said: _Dated) -> int:
    """The first second of an entry's date."""
    return said[0].first


def _ending(records: list[Occupancy], stated: list[_Dated]) -> list[Occupancy]:
    """The records whose ends count. A lone removal must agree with a `stated` end, if any."""
    return [
        r
        for r in records
        if r.start or not stated or any(r.end and r.end.agrees(end) for end, _ in stated)
    ]


def _closing(
    opening: _Dated,
    stated: list[_Dated],
    removals: list[_Dated],
    used: set[int],
    following: int,
    is_replaced: bool,
) -> range:
    """The indexes of the removals with no start that fall in a stay.

    `stated` are the ends that come with its start. `following` is the item's next start there.
    """
    start, said = opening
    index = bisect_right(removals, start.last, key=_first)
    is_late = index == len(removals) or following < _first(removals[index])
    # One on the very day of the start counts only if no other stay and no later end needs it.
    # In a row of a change log, the removal comes before the installation.
    if index and index - 1 not in used and removals[index - 1][0].agrees(start):
        rows = {record.place[1:4] for record in said if record.place.line}
        is_refit = any(r.place[1:4] in rows and not r.place.origin for r in removals[index - 1][1])
        if not is_refit and (stated[0][0].agrees(start) if stated else is_late):
            return range(index - 1, index)
    if stated:
        return range(index, bisect_right(removals, stated[0][0].last, key=_first))
    return range(0) if is_late and is_replaced else range(index, min(index + 1, len(removals)))


def _stay_order(stay: FleetStay) -> tuple[int, int, str]:
    """The key that orders stays. Of those that start on one day, the one that lasts is last."""
    outlasts = stay.start and stay.start.last < stay.till
    return (
        stay.start.last if stay.start and outlasts else stay.since,
        stay.till,
        stay.place.iri,
    )


def _time_bare_dates(stays: list[FleetStay]) -> None:
    """Move bare dates from midnight to a timed change of the slot or item later that day."""
    if not any(at.is_day for stay in stays for at in (stay.start, stay.end) if at):
        return
    in_slot: dict[object, list[FleetStay]] = defaultdict(list)
    of_item: dict[object, list[FleetStay]] = defaultdict(list)
    for stay in stays:
        in_slot[stay.slot, stay.kind].append(stay)
        if stay.item.individual:
            of_item[stay.item, stay.kind].append(stay)
    groups = [group for group in (*in_slot.values(), *of_item.values()) if len(group) > 1]
    for group in groups:
        group.sort(key=_stay_order)
    _delay_ends(in_slot.values(), {a: b for own in of_item.values() for a, b in pairwise(own)})
    for stay in stays:
        if stay.till < stay.since and not stay.is_reversed:
            stay.till = stay.since
    for group in groups:
        _delay_starts(group)


def _delay_ends(slots: Iterable[list[FleetStay]], later: dict[FleetStay, FleetStay]) -> None:
    """Move a bare end to the slot's next start that day. `later` has each item's next stay."""
    for group in slots:
        for stay, next_ in pairwise(group):
            end = stay.end
            if end and end.is_day and next_.start and end.first < next_.since <= end.last:
                elsewhere = later.get(stay)
                timed = elsewhere and elsewhere.start and not elsewhere.start.is_day
                till = min(next_.since, elsewhere.since if elsewhere and timed else NEVER)
                stay.till = max(till, end.first)


def _delay_starts(stays: list[FleetStay]) -> None:
    """Move a bare start to the end of the stay before it, if that is later on the same day."""
    for last, stay in pairwise(stays):
        start = stay.start
        if start and start.is_day and stay.since < last.till <= start.last:
            stay.since = last.till
            if not stay.is_reversed:
                stay.till = max(stay.till, stay.since)


def unmatched_removals(stays: list[FleetStay]) -> dict[FleetStay, list[FleetStay]]:
    """The removals with no installation, where the slot or the item has an earlier stay.

    Each comes with the stays that it may be meant to end: the slot's last, and the item's.
    """
    found: dict[FleetStay, list[FleetStay]] = {}
    if all(stay.start for stay in stays):
        return found
    real = [stay for stay in stays if stay.kind == "realized" and (stay.start or stay.end)]
    latest: dict[Slot | Item, FleetStay] = {}
    for stay in sorted(real, key=lambda s: (s.start.last, 1) if s.start else (s.till, 0)):
        keys: list[Slot | Item] = [stay.slot, *[stay.item] * stay.item.individual]
        if not stay.start and (others := [latest[key] for key in keys if key in latest]):
            found[stay] = list(dict.fromkeys(others))
        latest |= dict.fromkeys(keys, stay)
    return found
