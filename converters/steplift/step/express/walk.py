"""Visiting the parts of expressions and statements."""

from collections.abc import Iterator
from dataclasses import fields, is_dataclass

from steplift.step.express import tree
from steplift.step.express.tree import Algorithm, Block, Expression, Statement


def children(expression: Expression) -> tuple[Expression, ...]:
    """The expressions directly inside this one, from left to right."""
    match expression:
        case tree.BinaryOperation(_, left, right) | tree.Query(_, left, right):
            return left, right
        case tree.Dot(base) | tree.Group(base) | tree.Unary(_, base):
            return (base,)
        case tree.Call(_, arguments):
            return arguments
        case tree.Subscript(base, index, upper):
            return (base, index) if upper is None else (base, index, upper)
        case tree.Interval(low, _, item, _, high):
            return low, item, high
        case tree.Initializer(elements):
            return tuple(part for element in elements for part in element if part is not None)
    return ()


def walk(root: Expression | Block | Algorithm) -> Iterator[Expression]:
    """Every expression in a piece of code, each before its parts."""
    pending: list[object] = [root]
    while pending:
        node = pending.pop()
        if isinstance(node, Expression):
            yield node
            pending += reversed(children(node))
        elif type(node) is tuple:
            pending += reversed(node)
        elif is_dataclass(node):
            pending += (getattr(node, field.name) for field in reversed(fields(node)))


def inside(block: Block) -> Iterator[Statement]:
    """The statements of a block, at any depth."""
    for statement in block:
        yield statement
        match statement:
            case tree.If(_, then, otherwise):
                yield from inside(then + otherwise)
            case tree.CaseStatement(_, branches, otherwise):
                yield from inside(sum((body for _, body in branches), otherwise))
            case tree.RepeatStatement(body=body) | tree.AliasStatement(body=body):
                yield from inside(body)
