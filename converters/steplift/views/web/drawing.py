"""A timeline as SVG. The page defines the pattern ``#hatch``."""

from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from unicodedata import east_asian_width

from markupsafe import Markup

from steplift.base.moments import stamp
from steplift.views.timeline import Bar, Lane, TimelineLayout, ticks

_WIDE, _NARROW, _INDENT = 1000, 370, 10
_TRACK, _GAP, _AXIS = 22, 10, 24
_BETWEEN_AXES = 480
_CHARACTER = 7.2


def timeline_svg(
    timeline: TimelineLayout, href: Callable[[str], str | None], narrow: bool = False
) -> Markup:
    """Draw a timeline. `href` gives the address of a node's page, if it has one.

    A `narrow` drawing is for a phone, and has each asset's name above its slots.
    """
    return _Drawing(timeline, href, narrow).svg()


def _width(text: str) -> float:
    """The estimated width of a text in pixels. A wide East Asian character counts as two."""
    return _CHARACTER * sum(1 + (east_asian_width(c) in "WF") for c in text)


def _column_width(labels: Iterable[tuple[str, int]], most: float) -> float:
    """The width that fits these labels with their indents, up to `most`."""
    widths = (_width(label[:40]) * 1.1 + indent for label, indent in labels)
    return min(max(widths, default=0) + 12, most)


def _indent(lane: Lane) -> int:
    """How far a lane's label is indented for its depth, in pixels."""
    return _INDENT * min(lane.depth, 6)


def _centred(x: float, text: str, edge: float) -> float:
    """Where to centre a text that belongs at `x`, so that the edge does not cut it."""
    return round(min(x, edge - _width(text) / 2), 1)


def _truncated(text: str, room: float) -> str:
    """The text, or as much of its end as fits. Serial numbers differ at the end."""
    if _width(text[:200]) <= room:
        return text
    text = text[-int(room / _CHARACTER) - 1 :]
    while text and _width(text) + _CHARACTER > room:
        text = text[1:]
    return "…" + text if len(text) > 1 else ""


class _Drawing:
    def __init__(
        self, timeline: TimelineLayout, href: Callable[[str], str | None], narrow: bool
    ) -> None:
        self.timeline, self.href, self.narrow = timeline, href, narrow
        self.width = _NARROW if narrow else _WIDE
        self.right = self.width - (2 if narrow else 16)
        lanes = timeline.lanes
        self.slots_at = 0 if narrow else _column_width(((lane.asset, 6) for lane in lanes), 240)
        labels = ((lane.label, _indent(lane)) for lane in lanes)
        self.left = self.slots_at + _column_width(labels, 130 if narrow else 240)
        marks = ticks(timeline, int((self.right - self.left) / (62 if narrow else 72)))
        self.ticks = [(self.x(timeline.position(at)), label) for at, label in marks]

    def x(self, position: float) -> float:
        """The x coordinate of a position on the time axis, which runs from 0 to 1."""
        return round(self.left + position * (self.right - self.left), 1)

    def svg(self) -> Markup:
        """The whole timeline as an ``<svg>`` element."""
        parts: list[Markup] = []
        y, axis = 0, -_BETWEEN_AXES
        for _, group in groupby(self.timeline.lanes, lambda lane: lane.asset_iri):
            if self.ticks and y - axis >= _BETWEEN_AXES:
                label = Markup('<text class="tick" x="{}" y="{}">{}</text>')
                parts += (
                    label.format(_centred(x, t, self.width), y + 15, t) for x, t in self.ticks
                )
                axis, y = y, y + _AXIS
            lanes = list(group)
            if asset := lanes[0].asset_iri:
                end = self.slots_at or self.width
                parts.append(self.label(lanes[0].asset, asset, "asset", 0, end, y))
                y += _TRACK * self.narrow
            for lane in lanes:
                parts += self.lane(lane, y)
                y += lane.tracks * _TRACK + 2
            y += _GAP
        head = '<svg class="timeline{}" viewBox="0 0 {} {}" role="group" aria-label="Timeline">'
        opening = Markup(head).format(" narrow" * self.narrow, self.width, y)
        return Markup("\n").join([opening, *parts, Markup("</svg>")])

    def lane(self, lane: Lane, y: int) -> Iterator[Markup]:
        """The SVG elements of one lane whose top is at `y`: its label, grid and bars."""
        height = lane.tracks * _TRACK
        at = self.slots_at + _indent(lane)
        yield self.label(lane.label, lane.slot_iri, "slot", at, self.left, y)
        if lane.depth:
            yield Markup('<path class="elbow" d="M{:.1f} {}v9h5"/>').format(at - 8, y + 2)
        ground = Markup('<rect class="lane" x="{:.1f}" y="{}" width="{:.1f}" height="{}"/>')
        yield ground.format(self.left, y, self.right - self.left, height)
        if self.ticks:
            lines = "".join(f"M{x} {y}v{height}" for x, _ in self.ticks)
            yield Markup('<path class="grid" d="{}"/>').format(lines)
        if not lane.bars:
            note = Markup('<text class="none" x="{:.1f}" y="{}">nothing recorded</text>')
            yield note.format(self.left + 8, y + 15)
        yield from (self.bar(bar, y + bar.track * _TRACK + 2) for bar in lane.bars)
        if ends := self.timeline.record_ends:
            x = self.x(self.timeline.position(ends))
            yield Markup('<path class="ends" d="M{} {}v{}"/>').format(x, y, height + 2)

    def label(self, text: str, iri: str, role: str, x: float, end: float, y: int) -> Markup:
        """The SVG of a linked label, shortened to fit between `x` and `end`."""
        shown = _truncated(text or "(no id)", (end - x - 8) / 1.1) or "…"
        label = Markup('<text class="{}" x="{:.1f}" y="{}">{}</text>').format(
            role, x, y + 15, shown
        )
        return self.linked(iri, text, label)

    def bar(self, bar: Bar, y: int) -> Markup:
        """The SVG of one stay. An end with no date is pointed."""
        stay, height = bar.stay, _TRACK - 4
        left, right = (self.x(self.timeline.position(moment)) for moment in (bar.start, bar.end))
        right = max(right, left + 2)
        point = min(7, (right - left) / 2)
        inner = left + point * (stay.start is None), right - point * (stay.end is None)
        outline = [(inner[0], 0), (inner[1], 0), (right, 0.5), (inner[1], 1), (inner[0], 1)]
        points = " ".join(f"{x:.1f},{y + down * height:g}" for x, down in [*outline, (left, 0.5)])
        shape = Markup('<polygon points="{}" fill="{}"/>')
        body = shape.format(points, bar.colour)
        if bar.hatched:
            body += shape.format(points, "url(#hatch)")
        if (ends := self.timeline.record_ends) and not (stay.end or bar.hatched):
            x = self.x(self.timeline.position(ends))
            veil = Markup('<rect class="veil" x="{}" y="{}" width="{:.1f}" height="{}"/>')
            body += veil.format(x, y - 1, right - x + 1, height + 2)
        room = inner[1] - inner[0] - 4
        if text := next(
            (t for t in (stay.item.id, "…" + stay.item.id[-3:]) if _width(t[:200]) <= room), ""
        ):
            label = Markup('<text class="item" x="{:.1f}" y="{}">{}</text>')
            body += label.format((left + right) / 2, y + 13, text)
        period = f"from {stamp(stay.start) or 'an unknown time'}"
        period += f" to {stamp(stay.end)}" if stay.end else ", no end recorded"
        return self.linked(stay.item.iri, f"{stay.item.id}: {stay.kind}, {period}", body)

    def linked(self, iri: str, title: str, body: Markup) -> Markup:
        """Wrap SVG in a tooltip, and in a link if the IRI has a page."""
        if not iri or (address := self.href(iri)) is None:
            return Markup("<g><title>{}</title>{}</g>").format(title, body)
        return Markup('<a href="{}"><title>{}</title>{}</a>').format(address, title, body)
