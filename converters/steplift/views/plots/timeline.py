"""The slot timeline: a lane for each slot and nested position, a colour for each item."""

import math
from collections.abc import Sequence
from datetime import datetime
from itertools import groupby, zip_longest

from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure

from steplift.base.cards import one_line
from steplift.base.display import counted
from steplift.base.errors import warn
from steplift.views.plots.sheet import INK, LINE, MUTED, RULE, Canvas, Line, Point, width_of
from steplift.views.reader import Period
from steplift.views.timeline import Bar, Lane, TimelineLayout, layout, ticks

_MOST_LANES = 1200
_LANES_IN_COLUMN = 60
_BAR, _TRACK, _AXIS, _TIP = 15.0, 18.0, 20.0, 6.0
_INDENT = 9.0
_GAP = 2.0
"""The least width of a gap, so that two days without an engine show among ten years."""
_EMPTY = "#eef0f3"
_HATCHES = {"planned": "////", "design": "xxxx"}


def draw(
    stays: Sequence[Period], *, filtered: bool = False, ends: datetime | None = None
) -> Figure:
    """Draw stays as a timeline. A large fleet gets up to four columns with one time range.

    `filtered` means that some stays were left out, so a gap may not be an empty slot.
    `ends` is the end of the records, which is marked with a line.
    """
    sheet, timeline = Canvas(), layout(stays, ends=ends)
    if not stays:
        sheet.text(0, 8, Line("No item is in any slot.", 10, colour=MUTED))
        return sheet.finish(200, 16)
    lanes = timeline.lanes[:_MOST_LANES]
    count = min(4, math.ceil(math.sqrt(len(lanes) / _LANES_IN_COLUMN)))
    columns: list[list[Lane]] = [[] for _ in range(count)]
    done = 0
    for asset in _lanes_by_asset(lanes):
        columns[done * count // len(lanes)] += asset
        done += len(asset)
    x = bottom = 0.0
    for column in filter(None, columns):
        x, y = _draw_column(sheet, timeline, column, x, 640 if count == 1 else 480)
        x, bottom = x + 28, max(bottom, y)
    _draw_legend(sheet, stays, "empty, or filtered out" if filtered else "empty", bottom + 12)
    if hidden := len(timeline.lanes) - len(lanes):
        note = (
            f"the timeline leaves out the last {counted(hidden, 'slot')}: choose an asset or item"
        )
        warn(note)
        sheet.text(x - 28, bottom + 12, Line(note, colour=MUTED), "right")
    return sheet.finish(x - 28, bottom + 18)


def _lanes_by_asset(lanes: Sequence[Lane]) -> list[list[Lane]]:
    return [list(group) for _, group in groupby(lanes, lambda lane: lane.asset_iri)]


def _draw_column(
    sheet: Canvas, timeline: TimelineLayout, lanes: list[Lane], x: float, span: float
) -> Point:
    """Draw a column of lanes with its left edge at `x`. Return its bottom right corner."""
    names = {lane.asset: one_line(lane.asset, 40) or "no asset" for lane in lanes}
    slots_at = x + max(width_of(name, 9, True) for name in names.values()) + 12
    left = slots_at + max(_indent(a) + width_of(one_line(a.label, 40), 8.5) for a in lanes) + 10
    y = _AXIS
    grounds, rules, bars = [], [[(x, y), (left + span, y)]], []
    elbows: list[list[Point]] = []
    for asset in _lanes_by_asset(lanes):
        y += 6
        sheet.text(x, y + _BAR / 2, Line(names[asset[0].asset], 9, True))
        for lane in asset:
            at, middle = slots_at + _indent(lane), y + _BAR / 2
            sheet.text(at, middle, Line(one_line(lane.label, 40), colour=MUTED))
            if lane.depth:
                elbows.append([(at - 7, middle - 7), (at - 7, middle), (at - 2, middle)])
            grounds.append(_outline(left, left + span - _TIP, y))
            for bar, following in zip_longest(lane.bars, lane.bars[1:]):
                start, end = (left + span * timeline.position(t) for t in (bar.start, bar.end))
                if following and following.start > bar.end:
                    end = min(end, left + span * timeline.position(following.start) - _GAP)
                bars.append((bar, start, max(end, start + 1.5), y + bar.track * _TRACK))
            y += lane.tracks * _TRACK + 2
        y += 1
        rules.append([(x, y), (left + span, y)])
    sheet.shapes(grounds, facecolors=_EMPTY, linewidths=0, zorder=0)
    marks = [
        (left + span * timeline.position(t), label) for t, label in ticks(timeline, int(span / 60))
    ]
    sheet.lines([*rules, *([(at, _AXIS - 3), (at, y + 3)] for at, _ in marks)], RULE, 0.6)
    for at, label in marks:
        for level in (_AXIS - 11, y + 11):
            sheet.text(at, level, Line(label, colour=MUTED), "center")
    sheet.lines(elbows, LINE, 0.6)
    _draw_bars(sheet, bars)
    if ends := timeline.record_ends:
        _mark_end(sheet, left + span * timeline.position(ends), left + span, y, ends)
    return left + span, y + _AXIS


def _indent(lane: Lane) -> float:
    """How far a lane's label is indented for its depth, in points."""
    return _INDENT * min(lane.depth, 12)


def _mark_end(sheet: Canvas, at: float, right: float, bottom: float, ends: datetime) -> None:
    """Draw a line at the end of the records, and fade what comes after it."""
    veil = [(at, _AXIS + 1), (right, _AXIS + 1), (right, bottom - 1), (at, bottom - 1)]
    sheet.shapes([veil], facecolors="white", alpha=0.5, linewidths=0, zorder=3)
    line = [(at, _AXIS - 3), (at, bottom + 3)]
    sheet.shapes([line], closed=False, edgecolors=INK, linewidths=0.8, linestyles="--", zorder=4)
    sheet.text(at, -2, Line(f"the record ends {ends.date()}", 8), "right")


def _outline(
    left: float, right: float, top: float, opened: tuple[bool, bool] = (False, False)
) -> list[Point]:
    """The corners of a bar. An end with no date is pointed."""
    before, after = (min(_TIP, (right - left) / 2) * end for end in opened)
    middle, bottom = top + _BAR / 2, top + _BAR
    return [
        *((left + before, top), (right - after, top), (right, middle)),
        *((right - after, bottom), (left + before, bottom), (left, middle)),
    ]


def _pale(colour: str) -> str:
    """A colour mixed with 80% white."""
    red, green, blue = (0.8 + 0.2 * part for part in to_rgb(colour))
    return to_hex((red, green, blue))


def _paint_bars(sheet: Canvas, outlines: list[list[Point]], colour: str, kind: str) -> None:
    """Fill the outlines of bars: solid for realized stays, and hatched for other kinds."""
    if kind == "realized":
        sheet.shapes(outlines, facecolors=colour, linewidths=0, zorder=2)
    else:
        hatch = _HATCHES.get(kind, "....")
        sheet.shapes(outlines, facecolors=_pale(colour), edgecolors=colour, hatch=hatch, zorder=2)


def _draw_bars(sheet: Canvas, bars: list[tuple[Bar, float, float, float]]) -> None:
    """Draw bars with their items' ids. Each bar comes with its left, right and top edges."""
    styles: dict[tuple[str, str], list[list[Point]]] = {}
    for bar, left, right, top in bars:
        stay = bar.stay
        outline = _outline(left, right, top, (stay.start is None, stay.end is None))
        styles.setdefault((bar.colour, stay.kind), []).append(outline)
    # An item that comes back to its slot, with no other in between, is named once.
    for _, run in groupby(bars, lambda placed: (placed[0].stay.item.iri, placed[3])):
        bar, left, right, top = max(run, key=lambda placed: placed[2] - placed[1])
        if label := _label_within(bar.stay.item.id, right - left - 4):
            ground = _pale(bar.colour) if bar.hatched else None
            sheet.text((left + right) / 2, top + _BAR / 2, label, "center", ground)
    for (colour, kind), outlines in styles.items():
        _paint_bars(sheet, outlines, colour, kind)


def _label_within(item: str, room: float) -> Line | None:
    """An item's id at a size that fits the room, or else its last characters."""
    text = one_line(item, 120)
    for size in (8.5, 7.5, 6.5):
        if width_of(text, size) <= room:
            return Line(text, size)
    ends = (f"…{text[start:]}" for start in range(1, len(text) - 2))
    return next((Line(end, 6.5) for end in ends if width_of(end, 6.5) <= room), None)


def _draw_legend(sheet: Canvas, stays: Sequence[Period], gap: str, y: float) -> None:
    kinds = sorted({stay.kind for stay in stays}, reverse=True)
    entries = [(kind, kind, False) for kind in kinds] + [(gap, "", False)]
    if any(not (stay.start and stay.end) for stay in stays):
        entries.append(("no start or end recorded", "realized", True))
    x = 0.0
    for label, kind, pointed in entries:
        outline = [
            (px, y + py * 0.7) for px, py in _outline(x, x + 22, -_BAR / 2, (False, pointed))
        ]
        if kind:
            _paint_bars(sheet, [outline], LINE if kind != "realized" else "#b4bec9", kind)
        else:
            sheet.shapes([outline], facecolors=_EMPTY, linewidths=0)
        sheet.text(x + 27, y, Line(label, 8, colour=MUTED))
        x += 45 + width_of(label, 8)
