"""The layout of a class diagram. Each arrow leads left, to a superclass or to a link's range."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from itertools import chain, pairwise
from statistics import fmean
from textwrap import wrap
from typing import NamedTuple

from steplift.views.web.reference.model import TermDoc

MOST_BOXES = 32
LINE = _HEAD = 15
_LETTER, _PADDING, _COLUMN_GAP, _ROW_GAP, _SWEEPS = 7.5, 8, 54, 18, 12


@dataclass(eq=False)
class Box:
    """The box of a class. A box with no entry is a gap where an arrow crosses a column."""

    entry: TermDoc | None
    is_own: bool = False
    title: list[str] = field(default_factory=list)
    links: list[str] = field(default_factory=list)
    column: int = 0
    x: float = 0
    y: float = 0

    @property
    def width(self) -> float:
        widths = [*map(len, self.title), *(len(link) * 0.88 for link in self.links)]
        return max(widths) * _LETTER + 2 * _PADDING if self.entry else 0

    @property
    def head(self) -> float:
        """The height of the box's title area."""
        return len(self.title) * LINE + _PADDING if self.entry else 0

    @property
    def height(self) -> float:
        return self.head + (len(self.links) * LINE + _PADDING / 2 if self.links else 0)


class Stop(NamedTuple):
    """Where an arrow meets a box."""

    box: Box
    depth: float
    """The distance below the top of the box."""


class Arrow(NamedTuple):
    is_subclass: bool
    stops: list[Stop]

    @property
    def path(self) -> str:
        """The arrow as SVG path data."""
        parts: list[str] = []
        for (one, one_depth), (other, other_depth) in pairwise(self.stops):
            y1, y2 = one.y + one_depth, other.y + other_depth
            # The curve is between the columns, and leaves a straight piece for the arrow's head.
            if one is other:
                x1 = x2 = one.x
                start, bend, end = x1, x1 - 28, x1 - 10
            elif one.column > other.column:
                x1, x2 = one.x, other.x + other.width
                start, end = x1, x1 - _COLUMN_GAP + _HEAD
                bend = (start + end) / 2
            else:
                x1, x2 = one.x + one.width, other.x
                start, end = x2 - _COLUMN_GAP, x2 - _HEAD
                bend = (start + end) / 2
            parts.append(
                f"{'L' if parts else 'M'}{x1:.0f} {y1:.0f}H{start:.0f}"
                f"C{bend:.0f} {y1:.0f} {bend:.0f} {y2:.0f} {end:.0f} {y2:.0f}H{x2:.0f}"
            )
        return "".join(parts)


class Diagram:
    """A diagram of a module's classes and their neighbours, or of the most connected ones."""

    def __init__(self, entries: list[TermDoc], module: str) -> None:
        chosen, self.is_partial = _chosen(entries, module)
        self._boxes = {
            entry.term.iri: Box(entry, entry.module == module, wrap(entry.label, 18))
            for entry in chosen
        }
        self.boxes = list(self._boxes.values())
        self.arrows = [arrow for box in self.boxes for arrow in self._arrows(box)]
        self._columns = self._assign_columns()
        self._add_gaps()
        self._place()
        self.width = max((box.x + box.width for box in self.boxes), default=0) + 2
        self.height = max((b.y + b.height for c in self._columns for b in c), default=0) + 2

    def _arrows(self, box: Box) -> list[Arrow]:
        """The arrows from a box to its superclasses and ranges. Link names are added to the box."""
        assert box.entry
        found = []
        for parent in filter(None, (self._boxes.get(ref.iri) for ref in box.entry.parents)):
            found.append(Arrow(True, [Stop(box, box.head / 2), Stop(parent, parent.head * 0.3)]))
        for name, iri in _links(box.entry):
            if target := self._boxes.get(iri):
                depth = box.head + (len(box.links) + 0.6) * LINE
                box.links.append(name if len(name) < 28 else name[:26] + "…")
                found.append(Arrow(False, [Stop(box, depth), Stop(target, target.head * 0.8)]))
        return found

    def _assign_columns(self) -> list[list[Box]]:
        """Put each box to the right of its arrows' targets, except where arrows form a cycle."""
        targets: dict[Box, set[Box]] = {box: set() for box in self.boxes}
        for arrow in sorted(self.arrows, key=lambda arrow: not arrow.is_subclass):
            source, target = (stop.box for stop in arrow.stops)
            if source is not target and source not in targets[target]:
                for box, reached in targets.items():
                    if box is source or source in reached:
                        reached |= {target, *targets[target]}
        for box in sorted(self.boxes, key=lambda box: len(targets[box])):
            box.column = max((target.column + 1 for target in targets[box]), default=0)
        for box in (box for box in self.boxes if not targets[box]):
            sources = (other.column for other in self.boxes if box in targets[other])
            box.column = min(sources, default=1) - 1
        columns: list[list[Box]] = [[] for _ in {box.column for box in self.boxes}]
        for box in self.boxes:
            columns[box.column].append(box)
        return columns

    def _add_gaps(self) -> None:
        """Leave a gap wherever an arrow crosses a column. Arrows to one point share gaps."""
        gaps: dict[tuple[Stop, int], Box] = {}
        for _, stops in self.arrows:
            first, last = stops[0].box.column, stops[-1].box.column
            step = 1 if last > first else -1
            for column in range(first + step, last, step):
                if (stops[-1], column) not in gaps:
                    gaps[stops[-1], column] = Box(None, column=column)
                    self._columns[column].append(gaps[stops[-1], column])
                stops.insert(-1, Stop(gaps[stops[-1], column], 0))

    def _place(self) -> None:
        """Position the boxes, each as near as possible to the mean height of its neighbours."""
        steps = [pair for arrow in self.arrows for pair in pairwise(arrow.stops)]
        steps += [(other, one) for one, other in steps]
        x = 30.0
        for column in self._columns:
            _stack(column, dict.fromkeys(column, 0))
            for box in column:
                box.x = x
            x += max(box.width for box in column) + _COLUMN_GAP
        for sweep in range(_SWEEPS):
            for column in self._columns[:: -1 if sweep % 2 else 1]:
                wanted = {}
                for box in column:
                    tops = [
                        b.box.y + b.depth - a.depth for a, b in steps if a.box is box is not b.box
                    ]
                    wanted[box] = fmean(tops or [box.y])
                _stack(column, wanted)
        top = min((box.y for column in self._columns for box in column), default=0)
        for box in (box for column in self._columns for box in column):
            box.y += 2 - top


def _stack(column: list[Box], wanted: dict[Box, float]) -> None:
    """Sort a column's boxes and set each `y` near its wanted one, so that none overlap."""
    column.sort(key=lambda box: wanted[box] + box.height / 2)
    floor = float("-inf")
    for box in column:
        box.y = max(wanted[box], floor)
        floor = box.y + box.height + _ROW_GAP
    shift = fmean(box.y - wanted[box] for box in column)
    for box in column:
        box.y -= shift


def _links(entry: TermDoc) -> list[tuple[str, str | None]]:
    """The name and the range of each of its own properties."""
    own = (one for one in entry.properties if one.owner == entry.term and one.is_stated)
    return [(one.term.text, one.type[-1].iri) for one in own]


def _chosen(entries: list[TermDoc], module: str) -> tuple[list[TermDoc], bool]:
    """The entries to draw, and whether some were left out for lack of room."""
    drawable = {e.term.iri: e for e in entries if e.is_class or e.kind == "select"}

    def neighbours(entry: TermDoc) -> list[str | None]:
        iris = [*(ref.iri for ref in entry.parents), *(iri for _, iri in _links(entry))]
        return [iri for iri in iris if iri in drawable]

    classes = [entry for entry in entries if entry.is_class]
    own = _own_classes(entries, classes, module)
    near = dict.fromkeys(iri for entry in own for iri in (entry.term.iri, *neighbours(entry)))
    if is_partial := len(near) > MOST_BOXES:
        uses = Counter(iri for entry in classes for iri in neighbours(entry))
        ranked = sorted(own, key=lambda entry: -uses[entry.term.iri])
        groups = ((e.term.iri, *neighbours(e)) for e in ranked if neighbours(e))
        near = dict.fromkeys(list(dict.fromkeys(chain(*groups, near)))[:MOST_BOXES])
    return [entry for iri, entry in drawable.items() if iri in near], is_partial


def _own_classes(entries: list[TermDoc], classes: list[TermDoc], module: str) -> list[TermDoc]:
    """A module's classes; if it has none, those that its selects admit, or else all."""
    selects = (entry for entry in entries if entry.module == module)
    admitted = {ref.iri for entry in selects for ref in entry.relations.get("Admits", ())}
    own = [entry for entry in classes if entry.module == module]
    return own or [entry for entry in classes if entry.term.iri in admitted] or classes
