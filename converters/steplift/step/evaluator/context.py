"""What the names in a piece of code mean."""

from __future__ import annotations

from collections.abc import Callable
from copy import copy
from typing import TYPE_CHECKING, NamedTuple

from steplift.step.evaluator.values import SELF, Closure, failing
from steplift.step.express import tree
from steplift.step.express.model import Attribute, Entity, Function
from steplift.step.express.scope import Scope
from steplift.step.express.tree import Expression
from steplift.step.express.types import Generic, Type
from steplift.step.express.walk import children

if TYPE_CHECKING:
    from steplift.step.evaluator.evaluator import Evaluator
    from steplift.step.evaluator.routines import Routine

CALLS = "()"
"""Among the `Context.mentions` of an expression that calls a declared function."""


class Local(NamedTuple):
    key: str
    """Its key in the frame, which no variable that it hides has."""
    type: Type


class Referent(NamedTuple):
    """A VAR parameter. The frame holds a `Reference` under its key."""

    key: str
    type: Type


class AliasedPlace(NamedTuple):
    target: Expression
    context: Context


Special = Callable[["Context"], Closure]
"""Compiles one node in its own way."""


class Unit:
    """What is recorded while one rule, constant or function is compiled."""

    def __init__(self) -> None:
        self.flaws: list[str] = []
        self.needs: dict[Routine, None] = {}
        self.drafts: set[str] = set()
        """The names of the variables that are changed in place."""
        self.special: dict[int, Special] = {}
        """By the id of the node."""


class Context:
    def __init__(self, evaluator: Evaluator, scope: Scope, entity: Entity | None = None) -> None:
        self.evaluator = evaluator
        self.scope = scope
        self.entity = entity
        """The entity whose attributes are visible."""
        self.extents: tuple[Entity, ...] = ()
        """Those that a global rule is FOR."""
        self.names: dict[str, Local | Referent | AliasedPlace] = {}
        self.routines: dict[str, Routine] = {}
        """Functions and procedures that are declared inside another."""
        self.unit = Unit()
        self._level = 0

    def inner(self) -> Context:
        """A copy of this context for a nested scope, in which `declare` can add variables."""
        other = copy(self)
        other.names, other.routines = dict(self.names), dict(self.routines)
        other._level += 1
        return other

    def declare(self, name: str, type_: Type | None = None, by_reference: bool = False) -> str:
        """Add a variable, and give its key in the frame."""
        key = f"{name}:{self._level}"
        resolved = Generic() if type_ is None else self.scope.resolve(type_)
        self.names[name] = Referent(key, resolved) if by_reference else Local(key, resolved)
        return key

    def local(self, node: Expression) -> Local | None:
        """The variable that the expression names; None for an alias, a VAR or anything else."""
        found = self.names.get(node.name) if isinstance(node, tree.Name) else None
        return found if isinstance(found, Local) else None

    def attribute(self, name: str) -> Attribute | None:
        return self.entity.visible.get(name) if self.entity else None

    def hides(self, name: str) -> bool:
        """Whether a variable, nested routine or attribute hides the schema's use of this name."""
        return name in self.names or name in self.routines or self.attribute(name) is not None

    def flaw(self, reason: str) -> Closure:
        """Record an error in the schema, and give code that raises `Unevaluable` if it is run."""
        self.unit.flaws.append(reason)
        return failing(reason)

    def mentions(self, expression: Expression) -> frozenset[str]:
        """An expression's free names, with SELF if it uses it and CALLS if it calls a function."""
        memo = self.evaluator.mentions
        if id(expression) not in memo:
            parts = [self.mentions(child) for child in children(expression)]
            match expression:
                case tree.Query(variable):
                    parts[1] -= {variable}
                case tree.Self():
                    parts.append(frozenset({SELF}))
                case tree.Name(name):
                    parts.append(frozenset({name}))
                case tree.Call(name) if name in self.routines:
                    parts.append(frozenset({name, CALLS}))
                case tree.Call(name) if isinstance(self.scope.lookup(name), Function):
                    parts.append(frozenset({CALLS}))
            # The tree is held so that its id is not used again.
            memo[id(expression)] = (expression, frozenset().union(*parts))
        return memo[id(expression)][1]

    def inputs(self, expression: Expression) -> set[str]:
        """The names through which an expression's value can differ from one run to the next."""
        return {name for name in self.mentions(expression) if name == SELF or self.hides(name)}
