"""Trees of boxes that grow sideways, a column for each level."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from steplift.views.plots.sheet import GREY, LINE, MUTED, Canvas, Line, Point, box_size, width_of

_SPACE, _STUB, _LABEL = 6.0, 14.0, 7.5


@dataclass
class Branch:
    lines: Sequence[Line]
    fill: str
    label: str = ""
    """The text on the line from its parent."""
    children: list[Branch] = field(default_factory=list)

    @property
    def height(self) -> float:
        """The height of this box together with all its descendants."""
        return max(box_size(self.lines)[1], stacked_height(self.children))


def remainder(text: str) -> Branch:
    """A box that stands for what is not drawn."""
    return Branch([Line(text, 8, colour=MUTED)], GREY)


def stacked_height(branches: Sequence[Branch]) -> float:
    """The height of these branches one above another, with the spaces between them."""
    return sum(branch.height + _SPACE for branch in branches) - _SPACE


def columns(branches: Sequence[Branch]) -> list[Point]:
    """The widths of the connecting lines and of the boxes, for each level of the trees."""
    found = []
    while branches:
        label = max(width_of(branch.label, _LABEL) for branch in branches)
        found.append((2 * _STUB + 4 + label, max(box_size(b.lines)[0] for b in branches)))
        branches = [child for branch in branches for child in branch.children]
    return found


def grow(
    sheet: Canvas,
    branches: Sequence[Branch],
    origin: Point,
    widths: Sequence[Point],
    direction: int = 1,
    arrows: bool = False,
) -> None:
    """Draw `branches` beside their parent's edge: to the right, or with -1 to the left.

    Arrows always point right.
    """
    x, middle = origin
    top = middle - stacked_height(branches) / 2
    for branch in branches:
        link, width = widths[0]
        fork, near, y = x + direction * _STUB, x + direction * link, top + branch.height / 2
        sheet.lines([[origin, (fork, middle), (fork, y), (near, y)]])
        if arrows:
            sheet.arrowhead((near, y) if direction > 0 else origin, 1, 0, LINE)
        if branch.label:
            sheet.text((fork + near) / 2, y - 6, Line(branch.label, _LABEL, colour=MUTED), "center")
        far = near + direction * width
        sheet.box(
            min(near, far), y - box_size(branch.lines)[1] / 2, width, branch.lines, branch.fill
        )
        grow(sheet, branch.children, (far, y), widths[1:], direction, arrows)
        top += branch.height + _SPACE
