"""The layout of a slot timeline, shared by plots and web pages. It never reads the clock."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from steplift.base.display import natural
from steplift.views.reader import EVER, NEVER, Period

PALETTE = (
    *("#7fb2e5", "#f5b060", "#7cc796", "#ee8f8b", "#b9a0e0", "#e6d260"),
    *("#6fcbd0", "#f0a6cd", "#c4a484", "#b3d36b", "#9aa9bd", "#ffcfb0"),
)
"""Colours for bars, all light enough for dark text."""

_KINDS = {"realized": 0, "planned": 1, "design": 2}


class Bar(NamedTuple):
    """A stay as drawn. With no start or no end, the bar runs to that edge of the timeline."""

    stay: Period
    start: datetime
    end: datetime
    track: int
    """Its row in the lane. Real stays come first; plans, designs and overlaps go below."""
    colour: str

    @property
    def hatched(self) -> bool:
        """Whether the bar is drawn hatched, as a planned or design stay is."""
        return self.stay.kind != "realized"


class Lane(NamedTuple):
    """One line of a timeline: a slot, or a position within the items installed in a slot."""

    asset: str
    slot: str
    asset_iri: str
    slot_iri: str
    tracks: int
    bars: tuple[Bar, ...]
    steps: tuple[str, ...] = ()
    """Its path in pieces: one for each lane that it is nested under, and then its own."""

    @property
    def depth(self) -> int:
        """How many lanes this one is nested under."""
        return max(len(self.steps) - 1, 0)

    @property
    def label(self) -> str:
        """The text beside the lane: the last piece of its path."""
        return self.steps[-1] if self.steps else self.slot


class TimelineLayout(NamedTuple):
    lanes: tuple[Lane, ...]
    start: datetime
    end: datetime
    dated: bool
    """False if no stay has a date. The range is then arbitrary, and no axis is drawn."""
    record_ends: datetime | None = None
    """The end of the records, if it is in the range."""

    def position(self, moment: datetime) -> float:
        """Where a moment falls, from 0 at the left edge to 1 at the right."""
        return (moment - self.start) / (self.end - self.start)


def colours(stays: Iterable[Period]) -> dict[str, str]:
    """A colour for each item's IRI. Items on one asset differ until the colours run out."""
    places: dict[tuple[str, str], set[str]] = defaultdict(set)
    for stay in stays:
        places[stay.item.id, stay.item.iri].add(stay.asset.iri or stay.slot.iri)
    used: dict[str, Counter[str]] = defaultdict(Counter)
    chosen: dict[str, str] = {}
    for (_, item), assets in sorted(places.items()):
        if item not in chosen:
            turn = len(chosen) % len(PALETTE)
            near = [used[asset] for asset in assets]
            offered = PALETTE[turn:] + PALETTE[:turn]
            chosen[item] = min(offered, key=lambda colour: sum(seen[colour] for seen in near))
        for asset in assets:
            used[asset][chosen[item]] += 1
    return chosen


def span(stays: Iterable[Period], ends: datetime | None = None) -> tuple[datetime, datetime] | None:
    """The time range that shows all these stays, with margins. None if none has a date."""
    stays = list(stays)
    bounds = [bound for stay in stays for bound in (stay.start, stay.end) if bound]
    if not bounds:
        return None
    if ends and any(not stay.end for stay in stays):
        bounds.append(ends)
    first, last = min(bounds), max(bounds)
    length = last - first or timedelta(days=365)
    before = length * (0.1 if any(not s.start and s.end for s in stays) else 0.015)
    after = length * (0.1 if any(not s.end for s in stays) else 0.015)
    return first - min(before, first - EVER), last + min(after, NEVER - last)


def layout(
    stays: Sequence[Period],
    *,
    palette: Mapping[str, str] | None = None,
    ends: datetime | None = None,
    empty: Iterable[Lane] = (),
    window: tuple[datetime | None, datetime | None] = (None, None),
) -> TimelineLayout:
    """Arrange stays in lanes by asset and path. Assets that are also installed come last.

    `ends` is the end of the records, and `empty` has the slots with no stay. To make timelines
    agree, give each the `colours` of all their stays. A date in `window` replaces that edge.
    """
    palette = palette or colours(stays)
    within = span(stays, ends)
    if within and any(window):
        left, right = window[0] or within[0], window[1] or within[1]
        within = (left, right) if left < right else within
    start, end = within or (EVER, NEVER)
    by_slot: dict[tuple[str, str, str], list[Period]] = defaultdict(list)
    for stay in stays:
        by_slot[stay.asset.iri, stay.slot.iri, stay.slot.id].append(stay)
    lanes = _nested([*(_lane(group, start, end, palette) for group in by_slot.values()), *empty])
    items = {stay.item.iri for stay in stays if stay.kind == "realized"}
    lanes.sort(
        key=lambda lane: (
            (not lane.asset_iri, lane.asset_iri in items, natural(lane.asset), lane.asset_iri),
            ([natural(step) for step in lane.steps], lane.slot_iri),
        )
    )
    shown = ends if within and ends and start <= ends <= end else None
    return TimelineLayout(tuple(lanes), start, end, within is not None, shown)


def _nested(lanes: list[Lane]) -> list[Lane]:
    """The lanes with `steps` set. An id may contain a slash, so cut only at other lanes' paths."""
    paths: dict[tuple[str, str], tuple[str, ...]] = {}
    found = []
    for lane in sorted(lanes, key=lambda lane: len(lane.slot)):
        steps, above = (lane.slot,), "" if lane.slot_iri else lane.slot
        while (above := above.rpartition("/")[0]) and (lane.asset_iri, above) not in paths:
            pass
        path = (*paths[lane.asset_iri, above], lane.slot[len(above) + 1 :]) if above else steps
        paths[lane.asset_iri, lane.slot] = path
        found.append(lane._replace(steps=path))
    return found


def _lane(stays: list[Period], left: datetime, right: datetime, palette: Mapping[str, str]) -> Lane:
    """The lane of one slot's stays, clipped to the time range. Overlaps get separate tracks."""
    tracks: list[tuple[str, datetime]] = []
    bars = []
    for stay in sorted(
        stays, key=lambda s: (_KINDS.get(s.kind, 3), s.start or EVER, s.item.id, s.end or EVER)
    ):
        # A stay that ends before it starts is an error in the data, but is still drawn.
        start, end = sorted(
            min(max(t, left), right) for t in (stay.start or left, stay.end or right)
        )
        free = (n for n, (kind, until) in enumerate(tracks) if kind == stay.kind and until <= start)
        track = next(free, len(tracks))
        tracks[track : track + 1] = [(stay.kind, end)]
        bars.append(Bar(stay, start, end, track, palette[stay.item.iri]))
    one = stays[0]
    return Lane(one.asset.id, one.slot.id, one.asset.iri, one.slot.iri, len(tracks), tuple(bars))


def ticks(timeline: TimelineLayout, most: int = 10) -> list[tuple[datetime, str]]:
    """Round moments for the axis, with their labels."""
    start, end = timeline.start, timeline.end
    if not timeline.dated:
        return []
    least = (end - start) / most
    for minutes in (1, 5, 15, 60, 180, 360, 720, 1440, 2880, 10080, 20160):
        step = timedelta(minutes=minutes)
        if step >= least:
            turns = range(-((EVER - start) // step), (end - EVER) // step + 1)
            moments = [EVER + turn * step for turn in turns]
            return [(m, f"{m:%H:%M}" if m.hour or m.minute else str(m.date())) for m in moments]
    steps = (1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 2400, 6000, 12000)
    months = next((n for n in steps if timedelta(days=30.5 * n) >= least), 24000)
    first = -(-start.year * 12 // months) * months
    firsts = (
        datetime(month // 12, month % 12 + 1, 1, tzinfo=UTC)
        for month in range(first, end.year * 12 + 12, months)
    )
    return [(m, m.isoformat()[: 7 if months < 12 else 4]) for m in firsts if start <= m <= end]
