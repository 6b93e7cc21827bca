"""Visiting the parts of an expression."""

from collections.abc import Iterator

from steplift.step.express import tree
from steplift.step.express.tree import Expression


def children(expression: Expression) -> tuple[Expression, ...]:
    """The expressions directly inside this one, from left to right."""
    match expression:
        case tree.Binary(_, left, right) | tree.Query(_, left, right):
            return left, right
        case tree.Dot(base) | tree.Group(base) | tree.Unary(_, base):
            return (base,)
        case tree.Call(_, arguments):
            return arguments
        case tree.Index(base, index, upper):
            return (base, index) if upper is None else (base, index, upper)
        case tree.Interval(low, _, item, _, high):
            return low, item, high
        case tree.Initializer(elements):
            return tuple(part for element in elements for part in element if part is not None)
    return ()


def walk(expression: Expression) -> Iterator[Expression]:
    """The expression and all that are inside it, each before its parts."""
    pending = [expression]
    while pending:
        yield (current := pending.pop())
        pending += reversed(children(current))
