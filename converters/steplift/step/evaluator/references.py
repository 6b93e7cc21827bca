"""VAR parameters and ALIAS (ISO 10303-11, 9.5.3 and 13.2): other names for one place."""

from __future__ import annotations

from collections.abc import Container
from typing import NamedTuple

from steplift.step.evaluator.assignment import Setter, setter
from steplift.step.evaluator.context import AliasedPlace, Context
from steplift.step.evaluator.expressions import compile_value
from steplift.step.evaluator.values import Closure, Datum, Frame
from steplift.step.express import tree
from steplift.step.express.tree import Expression


class Assignable:
    """A variable or a part of one. Its indexes are evaluated once, when it is named."""

    def __init__(self, target: Expression, outer: Context) -> None:
        self._outer, self._context = outer, outer.inner()
        self._indexes: dict[str, Closure] = {}
        self.alias = AliasedPlace(self._fixed(target), self._context)

    def _fixed(self, node: Expression) -> Expression:
        """The target expression, with each index replaced by a hidden variable."""
        match node:
            case tree.Dot(base, name):
                return tree.Dot(self._fixed(base), name)
            case tree.Group(base, entity):
                return tree.Group(self._fixed(base), entity)
            case tree.Subscript():
                upper = None if node.upper is None else self._held(node.upper)
                return tree.Subscript(self._fixed(node.base), self._held(node.index), upper)
        return node

    def _held(self, index: Expression) -> tree.Name:
        """Declare a hidden variable for the value of an index expression, and give its name."""
        name = f"[{id(index)}]"
        self._indexes[self._context.declare(name)] = compile_value(index, self._outer)
        return tree.Name(name)

    def indexes(self, frame: Frame) -> Frame:
        """Evaluate the target's indexes now, and give the frame entries that `alias` needs."""
        return {key: index(frame) for key, index in self._indexes.items()}


class VarArgument(NamedTuple):
    """The value of a VAR parameter: a way to read and write the caller's variable."""

    frame: Frame
    variable: str | None
    """The key of the variable that the place is in."""
    indexes: Frame
    value: Closure
    store: Setter

    def read(self) -> Datum:
        self.frame.update(self.indexes)
        return self.value(self.frame)

    def write(self, value: Datum) -> None:
        self.frame.update(self.indexes)
        self.store(self.frame, value)

    def moved(self, frame: Frame, shared: Container[str | None]) -> VarArgument:
        """This argument pointed at a nested procedure's frame, if its variable is in `shared`."""
        return self._replace(frame=frame) if self.variable in shared else self


def compile_reference(target: Expression, context: Context) -> Closure:
    """Code for the argument of a VAR parameter."""
    place = Assignable(target, context)
    value, store, key = compile_value(*place.alias), setter(*place.alias), _key(target, context)
    return lambda frame: VarArgument(frame, key, place.indexes(frame), value, store)


def _key(target: Expression, context: Context) -> str | None:
    """The frame key of the variable that `target` is part of, following aliases; or None."""
    while isinstance(target, tree.Dot | tree.Group | tree.Subscript):
        target = target.base
    found = context.names.get(target.name) if isinstance(target, tree.Name) else None
    return _key(*found) if isinstance(found, AliasedPlace) else found.key if found else None
