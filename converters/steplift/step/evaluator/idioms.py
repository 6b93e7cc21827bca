"""Finding uses of a parameter that let one call's result be reused for other calls.

They are found in the function's code, whatever its name. `searches` makes use of them.
"""

from __future__ import annotations

from typing import NamedTuple

from steplift.step.evaluator.logic import operands
from steplift.step.express import tree
from steplift.step.express.tree import Algorithm, Expression
from steplift.step.express.walk import inside, walk


class Trail(NamedTuple):
    """A parameter that holds what a search has visited: it only grows, and is tested with IN."""

    position: int
    tests: list[tree.BinaryOperation]


class Goal(NamedTuple):
    """A parameter that a search looks for: it only occurs in ``SIZEOF(x * goal.attribute)``."""

    position: int
    attribute: str
    tests: list[tuple[tree.Call, Expression]]
    """Each such call, with its ``x``."""


class _Text:
    """A function's assignments, expressions, recursive calls and inner variable names."""

    def __init__(self, algorithm: Algorithm) -> None:
        initials = [
            tree.Assign(tree.Name(v.name), v.initial) for v in algorithm.variables if v.initial
        ]
        block = (*algorithm.body, *initials)
        body = list(inside(block))
        self.assignments = [s for s in body if isinstance(s, tree.Assign)]
        self.nodes = list(walk(block))
        self.recursions = [
            node.arguments
            for node in self.nodes
            if isinstance(node, tree.Call)
            and node.name == algorithm.name.lower()
            and len(node.arguments) == len(algorithm.parameters)
        ]
        self.hidden = {
            *(node.variable for node in self.nodes if isinstance(node, tree.Query)),
            *(s.variable for s in body if isinstance(s, tree.RepeatStatement)),
            *(s.name for s in body if isinstance(s, tree.AliasStatement)),
        }

    def only(self, names: set[str], allowed: list[Expression]) -> bool:
        """Whether the names occur only as the `allowed` nodes, and no inner variable hides them."""
        return names.isdisjoint(self.hidden) and _count(names, self.nodes) == _count(names, allowed)


def _count(names: set[str], nodes: list[Expression]) -> int:
    """How many of the nodes are one of these names."""
    return sum(isinstance(node, tree.Name) and node.name in names for node in nodes)


def _trail(text: _Text, position: int, name: str) -> Trail | None:
    """The parameter as a `Trail`, if it is only added to, passed down and tested with IN."""
    names, size = {name}, 0
    while size < len(names):
        size = len(names)
        for step in text.assignments:
            if isinstance(step.target, tree.Name) and _count(names, operands(step.value, "+")):
                names.add(step.target.name)
    tests = [
        node
        for node in text.nodes
        if isinstance(node, tree.BinaryOperation)
        and node.operator == "IN"
        and _count(names, operands(node.right, "+"))
    ]
    sums = [test.right for test in tests] + [arguments[position] for arguments in text.recursions]
    for step in text.assignments:
        if _count(names, [step.target]):
            sums += (step.target, step.value)
    allowed = [operand for sum_ in sums for operand in operands(sum_, "+")]
    return Trail(position, tests) if tests and text.only(names, allowed) else None


def _goal(text: _Text, position: int, name: str) -> Goal | None:
    """The parameter as a `Goal`, if it is only passed down and used in ``SIZEOF(x * goal.a)``."""
    tests: list[tuple[tree.Call, Expression]] = []
    attributes: set[str] = set()
    allowed = [arguments[position] for arguments in text.recursions]
    for node in text.nodes:
        match node:
            case tree.Call(
                "sizeof",
                (
                    tree.BinaryOperation("*", other, tree.Dot(tree.Name() as base, attribute))
                    | tree.BinaryOperation("*", tree.Dot(tree.Name() as base, attribute), other),
                ),
            ) if base.name == name:
                tests.append((node, other))
                attributes.add(attribute)
                allowed.append(base)
    if len(attributes) == 1 and text.only({name}, allowed):
        return Goal(position, attributes.pop(), tests)
    return None


def only_typed(algorithm: Algorithm) -> list[int]:
    """The positions of the parameters that occur in TYPEOF or EXISTS and nowhere else."""
    if algorithm.nested:
        return []
    text = _Text(algorithm)
    calls = (node for node in text.nodes if isinstance(node, tree.Call))
    typed = [a for call in calls if call.name in ("typeof", "exists") for a in call.arguments]
    return [
        position
        for position, parameter in enumerate(algorithm.parameters)
        if _count({parameter.name}, typed) and text.only({parameter.name}, typed)
    ]


def idiom(algorithm: Algorithm) -> Trail | Goal | None:
    """The first parameter of a recursive function that is a `Trail` or a `Goal`, if any."""
    if algorithm.nested or len(algorithm.parameters) < 2:
        return None
    text = _Text(algorithm)
    for position, parameter in enumerate(algorithm.parameters if text.recursions else ()):
        if found := _trail(text, position, parameter.name) or _goal(text, position, parameter.name):
            return found
    return None
