"""Which functions call themselves."""

from __future__ import annotations

from functools import lru_cache

from steplift.step.express import tree
from steplift.step.express.model import Function
from steplift.step.express.walk import walk


@lru_cache(maxsize=1024)
def is_recursive(function: Function) -> bool:
    reached = list(_callees(function))
    for callee in reached:
        reached += [other for other in _callees(callee) if other not in reached]
    return function in reached


@lru_cache(maxsize=1024)
def _callees(function: Function) -> tuple[Function, ...]:
    names = (node.name for node in walk(function.algorithm) if isinstance(node, tree.Call))
    found = map(function.scope.lookup, dict.fromkeys(names))
    return tuple(callee for callee in found if isinstance(callee, Function))
