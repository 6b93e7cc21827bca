"""Which functions call themselves."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from functools import lru_cache

from steplift.step.express import tree
from steplift.step.express.model import Function


@lru_cache(maxsize=1024)
def is_recursive(function: Function) -> bool:
    reached = list(_callees(function))
    for callee in reached:
        reached += [other for other in _callees(callee) if other not in reached]
    return function in reached


@lru_cache(maxsize=1024)
def _callees(function: Function) -> tuple[Function, ...]:
    found = map(function.scope.lookup, dict.fromkeys(_called(function.algorithm)))
    return tuple(callee for callee in found if isinstance(callee, Function))


def _called(root: object) -> Iterator[str]:
    pending = [root]
    for node in pending:
        if isinstance(node, tree.Call):
            yield node.name
        if type(node) is tuple:
            pending += node
        elif is_dataclass(node):
            pending += (getattr(node, field.name) for field in fields(node))
