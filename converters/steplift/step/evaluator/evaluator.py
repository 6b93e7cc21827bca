"""The EXPRESS evaluator for one population. It compiles code when that is first needed."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from steplift.base.memory import collector_paused
from steplift.step.evaluator import builtins
from steplift.step.evaluator.arithmetic import Arithmetic
from steplift.step.evaluator.attributes import Attributes
from steplift.step.evaluator.budget import Budget, deep_stack
from steplift.step.evaluator.comparison import Comparison
from steplift.step.evaluator.conforming import Conforming
from steplift.step.evaluator.construction import Construction
from steplift.step.evaluator.context import Context
from steplift.step.evaluator.decoding import Decoding
from steplift.step.evaluator.expressions import compile_truth, compile_value
from steplift.step.evaluator.routines import ConstantRoutine, Routine
from steplift.step.evaluator.searches import routine_for
from steplift.step.evaluator.typeof import TypeNames
from steplift.step.evaluator.usage import UsageIndex
from steplift.step.evaluator.values import SELF, Closure, EntityValue, integer
from steplift.step.evaluator.world import World
from steplift.step.exchange import Model
from steplift.step.express import tree
from steplift.step.express.model import (
    Attribute,
    Constant,
    Declaration,
    Entity,
    Function,
    GlobalRule,
    Rule,
)
from steplift.step.express.types import Bound, Code


@contextmanager
def evaluating() -> Iterator[None]:
    """Raise Python's recursion limit and pause its garbage collector, for an `Evaluator`."""
    with deep_stack(), collector_paused():
        yield


class Evaluator:
    def __init__(self, model: Model) -> None:
        self.schema = model.schema
        self.world = World(model)
        self.budget = Budget(len(model.population.instances))
        self.types = TypeNames(model.schema)
        self.decoding = Decoding(self)
        self.usage = UsageIndex(self)
        self.attributes = Attributes(self)
        self.comparison = Comparison(self)
        self.arithmetic = Arithmetic(self.budget)
        self.conforming = Conforming(self)
        self.construction = Construction(self)
        self.builtins = builtins.table(self)
        self.mentions: dict[int, tuple[tree.Expression, frozenset[str]]] = {}
        self._routines: dict[Declaration, Routine] = {}
        self._rules: dict[Rule, Closure] = {}
        self._bounds: dict[Code, Closure] = {}

    def context(self, owner: Declaration) -> Context:
        """The context in which the code of an entity, a type or a global rule is compiled."""
        if isinstance(owner, GlobalRule):
            return self.routine(owner).body.context
        return Context(self, owner.scope, owner if isinstance(owner, Entity) else None)

    def routine(self, declared: Function | Constant) -> Routine:
        """The cached `Routine` that runs a function, procedure, global rule or constant."""
        if declared not in self._routines:
            if isinstance(declared, Constant):
                body = (tree.Return(declared.code.tree),)
                algorithm = tree.Algorithm(declared.name, (), declared.type, (), (), body)
            else:
                algorithm = declared.algorithm
            context = Context(self, declared.scope)
            context.extents = declared.entities if isinstance(declared, GlobalRule) else ()
            make = ConstantRoutine if isinstance(declared, Constant) else routine_for
            self._routines[declared] = make(algorithm, context)
        return self._routines[declared]

    def rule(self, rule: Rule) -> Closure:
        """Compiled code for a WHERE rule, which gives TRUE, FALSE or UNKNOWN."""
        if rule not in self._rules:
            context = self.context(rule.owner)
            try:
                self._rules[rule] = compile_truth(rule.code.tree, context)
            except RecursionError:
                self._rules[rule] = context.flaw("it nests too deeply")
        return self._rules[rule]

    def derivation(self, attribute: Attribute) -> Closure:
        """Compile a DERIVE attribute's expression, converting its result to the declared type."""
        assert attribute.code is not None
        context = self.context(attribute.entity)
        value = compile_value(attribute.code.tree, context)
        return self.conforming.typed(value, attribute.type, context)

    def bound(
        self, bound: Bound, owner: Declaration | None, thing: EntityValue | None
    ) -> int | None:
        """Evaluate a bound or width that `owner` declares, with `thing` as SELF."""
        if not isinstance(bound, Code):
            return bound
        if bound not in self._bounds:
            context = self.context(owner) if owner else Context(self, self.schema.top)
            self._bounds[bound] = compile_value(bound.tree, context)
        return integer(self._bounds[bound]({SELF: thing}))
