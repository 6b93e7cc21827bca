"""A module's class diagram.

Its entities stand in one column, each subtype indented under its supertype. Supertypes from other
modules are on the left. References within the module run on the right, a line for each target.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from matplotlib.figure import Figure

from steplift.base.cards import one_line
from steplift.base.errors import StepliftError
from steplift.step.express.model import Entity
from steplift.step.express.scope import Scope
from steplift.step.express.types import innermost
from steplift.views.notebook.entity import declared_type
from steplift.views.plots.sheet import BLUE, GREY, LINE, MUTED, PADDING, Canvas, Line, box_size

_MOST_ENTITIES = 80
_INDENT, _SPACE, _GUTTER, _LANE = 26.0, 13.0, 56.0, 9.0
_COLOURS = ("#2f6fb2", "#c2700f", "#2e8b57", "#b2434a", "#7a55b5", "#1c8a92")


class _Box(NamedTuple):
    x: float
    y: float
    lines: list[Line]
    parent: Entity | None

    def level(self, line: int) -> float:
        """The y coordinate of the middle of one line of the box."""
        above = sum(other.height for other in self.lines[:line])
        return self.y + PADDING + above + self.lines[line].height / 2


def _ordered(entities: list[Entity]) -> Iterator[tuple[Entity, Entity | None, int]]:
    """Each entity in drawing order, with its first supertype in the module and its depth."""
    parents = {e: next((s for s in e.supertypes if s in entities), None) for e in entities}

    def under(parent: Entity | None, depth: int) -> Iterator[tuple[Entity, Entity | None, int]]:
        children = [entity for entity in entities if parents[entity] is parent]
        for entity in sorted(children, key=lambda e: ([s.key for s in e.supertypes[:1]], e.key)):
            yield entity, parent, depth
            yield from under(entity, depth + 1)

    return under(None, 0)


def _box_lines(entity: Entity, drawn: list[Entity]) -> list[Line]:
    """The text of an entity's box: its name, attributes, supertypes not in `drawn`, and rules."""
    lines = [Line(entity.name + (" (abstract)" if entity.abstract else ""), bold=True)]
    lines += [Line(one_line(f"{a.name} : {declared_type(a)}", 90), 7.5) for a in entity.attributes]
    if others := [s.name for s in entity.supertypes if s not in drawn]:
        lines.append(Line(f"also a subtype of {', '.join(others)}", 7.5, colour=MUTED))
    if rules := [rule.label for rule in (*entity.unique, *entity.rules)]:
        lines.append(Line(one_line(f"rules: {', '.join(rules)}", 90), 7.5, colour=MUTED))
    return lines


def draw(scope: Scope) -> Figure:
    """Draw the class diagram of a module's entities."""
    entities = [found for found in scope.declared.values() if isinstance(found, Entity)]
    if not entities:
        used = ", ".join(other.name for other in scope.imports) or "no other"
        raise StepliftError(f"{scope.name} declares no entity of its own; it uses {used}")
    if len(entities) > _MOST_ENTITIES:
        cause = (
            f"{scope.name} has {len(entities)} entities; a diagram holds {_MOST_ENTITIES} at most"
        )
        raise StepliftError(cause)
    ordered = list(_ordered(entities))
    outer = {e: e.supertypes[0] for e, parent, _ in ordered if e.supertypes and not parent}
    outer_lines = {s: [Line(s.name), Line(s.scope.name, 7, colour=MUTED)] for s in outer.values()}
    outer_width = max((box_size(lines)[0] for lines in outer_lines.values()), default=-_GUTTER)
    left, y, boxes = outer_width + _GUTTER, 30.0, {}
    for entity, parent, depth in ordered:
        lines = _box_lines(entity, [parent] if parent else entity.supertypes[:1])
        boxes[entity] = _Box(left + depth * _INDENT, y, lines, parent)
        y += box_size(lines)[1] + _SPACE
    right = max(box.x + box_size(box.lines)[0] for box in boxes.values())

    sheet, title = Canvas(), Line(scope.name, 11, True)
    sheet.text(0, 7, title)
    _draw_boxes(sheet, boxes, right)
    for supertype, lines in outer_lines.items():
        levels = [boxes[entity].level(0) for entity in outer if outer[entity] is supertype]
        tip, fork = (outer_width, (levels[0] + levels[-1]) / 2), outer_width + _GUTTER / 2
        sheet.box(0, tip[1] - box_size(lines)[1] / 2, outer_width, lines, GREY)
        sheet.lines([[tip, (fork, tip[1]), (fork, level), (left, level)] for level in levels])
        sheet.arrowhead(tip, -1, 0, LINE, hollow=True)
    width = _draw_references(sheet, boxes, right)
    return sheet.finish(max(width, box_size([title])[0]), y - _SPACE + 4)


def _draw_references(sheet: Canvas, boxes: dict[Entity, _Box], right: float) -> float:
    """Draw the attribute arrows to the right of the boxes, and return the new right edge."""
    sources: dict[Entity, list[float]] = {}
    for entity, box in boxes.items():
        for line, attribute in enumerate(entity.attributes, 1):
            type_ = innermost(attribute.type)
            if isinstance(type_, Entity) and type_ in boxes and attribute.kind != "inverse":
                sources.setdefault(type_, [boxes[type_].level(0)]).append(box.level(line))
    lane = right + _LANE
    for turn, (end, *starts) in enumerate(sorted(sources.values(), key=lambda s: max(s) - min(s))):
        lane, colour = lane + _LANE, _COLOURS[turn % len(_COLOURS)]
        sheet.lines([[(right, y), (lane, y), (lane, end), (right, end)] for y in starts], colour)
        sheet.arrowhead((right, end), -1, 0, colour)
    return lane


def _draw_boxes(sheet: Canvas, boxes: dict[Entity, _Box], right: float) -> None:
    """Draw each entity's box, with an arrow to its supertype in the module."""
    for box in boxes.values():
        sheet.box(box.x, box.y, right - box.x, box.lines, BLUE)
        if box.parent:
            above = boxes[box.parent]
            tip = above.x + _INDENT / 2, above.y + box_size(above.lines)[1]
            sheet.lines([[tip, (tip[0], box.level(0)), (box.x, box.level(0))]])
            sheet.arrowhead(tip, 0, -1, LINE, hollow=True)
