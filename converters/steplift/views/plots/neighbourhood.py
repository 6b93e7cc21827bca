"""A drawing of an instance, with what refers to it and what it refers to."""

from collections.abc import Callable, Iterator

from matplotlib.figure import Figure

from steplift.base.cards import one_line
from steplift.views.notebook.instance import Instance, value_text
from steplift.views.plots.sheet import AMBER, BLUE, GREY, MUTED, Canvas, Line, box_size
from steplift.views.plots.trees import Branch, columns, grow, remainder, stacked_height

_MOST_BOXES = 60
_MOST_LINKS = 12
_Links = list[tuple[Instance, str]]


def _instances_in(value: object) -> Iterator[Instance]:
    """The instances within an attribute's value, at any depth of lists and dicts."""
    if isinstance(value, Instance):
        yield value
    elif isinstance(value, list | dict):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _instances_in(inner)


def _targets(instance: Instance) -> _Links:
    """Each instance that this one refers to, with the attribute by which it does."""
    values = instance.attributes.items()
    return list(
        dict.fromkeys((found, name) for name, value in values for found in _instances_in(value))
    )


def _box_lines(instance: Instance) -> list[Line]:
    """The text of an instance's box: its title, and its label if it has one."""
    title, _, label = str(instance).partition(": ")
    return [Line(one_line(title, 56), 8, True), *([Line(one_line(label, 56), 8)] if label else [])]


def _linked_branches(
    centre: Instance, links: Callable[[Instance], _Links], depth: int
) -> list[Branch]:
    """Trees of boxes for the instances reached from `centre` by up to `depth` links."""
    root = Branch([], "")
    pending, seen = [(root, centre, 0)], {centre}
    for branch, instance, level in pending:
        found = links(instance)
        for other, name in found[: _MOST_LINKS if len(seen) < _MOST_BOXES else 0]:
            # What the lifter adds to the file's own instances is grey.
            child = Branch(_box_lines(other), GREY if ":" in name else BLUE, one_line(name, 40))
            branch.children.append(child)
            if level + 1 < depth and other not in seen:
                pending.append((child, other, level + 1))
            seen.add(other)
        if hidden := len(found) - len(branch.children):
            branch.children.append(remainder(f"{hidden:,} more"))
    return root.children


def draw(centre: Instance, depth: int) -> Figure:
    """Draw an instance, with what refers to it on the left and what it refers to on the right."""
    lines = _box_lines(centre)
    lines += [
        Line(one_line(f"{name}: {value_text(value)}", 60), 7.5, colour=MUTED)
        for name, value in centre.attributes.items()
        if not any(_instances_in(value))
    ]
    users = _linked_branches(centre, lambda instance: instance.used_by, depth)
    targets = _linked_branches(centre, _targets, depth)
    before, after = columns(users), columns(targets)
    width, height = box_size(lines)
    x, middle = (
        sum(map(sum, before)),
        max(height, stacked_height(users), stacked_height(targets)) / 2,
    )
    sheet = Canvas()
    sheet.box(x, middle - height / 2, width, lines, AMBER)
    grow(sheet, users, (x, middle), before, -1, arrows=True)
    grow(sheet, targets, (x + width, middle), after, arrows=True)
    return sheet.finish(x + width + sum(map(sum, after)), 2 * middle)
