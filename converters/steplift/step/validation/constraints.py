"""The WHERE and UNIQUE rules of entities, and the global rules."""

from __future__ import annotations

from steplift.step.evaluator.context import Context
from steplift.step.evaluator.evaluator import Evaluator
from steplift.step.evaluator.expressions import compile_truth, compile_value
from steplift.step.evaluator.values import (
    SELF,
    AggregateValue,
    Datum,
    EntityValue,
    Frame,
    Unevaluable,
)
from steplift.step.express import tree
from steplift.step.express.model import Entity, GlobalRule, Rule, UniqueRule
from steplift.step.express.tree import Expression
from steplift.step.validation.display import Display, clipped, listed
from steplift.step.validation.explanation import Explainer, requirement
from steplift.step.validation.findings import Findings


def _forbidding(node: Expression) -> tree.Query | None:
    """The QUERY in a rule of the form ``SIZEOF(QUERY(...)) = 0`` or ``QUERY(...) = []``."""
    match node:
        case (
            tree.BinaryOperation("=", tree.Call("sizeof", (tree.Query() as query,)), tree.Number(0))
            | tree.BinaryOperation(
                "=", tree.Number(0), tree.Call("sizeof", (tree.Query() as query,))
            )
            | tree.BinaryOperation("=", tree.Query() as query, tree.Initializer(()))
        ):
            return query
    return None


class Constraints:
    def __init__(self, evaluator: Evaluator, findings: Findings, display: Display) -> None:
        self._evaluator, self._world, self._budget = evaluator, evaluator.world, evaluator.budget
        self._findings, self._display = findings, display

    def check(self) -> None:
        """Check every UNIQUE, entity WHERE and global rule, and record the findings."""
        for entity in dict.fromkeys(e for kind in self._world.kinds for e in kind.layout.entities):
            for unique in entity.unique:
                self._unique(unique)
            for rule in entity.rules:
                self._where(entity, rule)
        for global_rule in self._world.schema.global_rules:
            if global_rule.rules:
                self._global(global_rule)

    def _where(self, entity: Entity, rule: Rule) -> None:
        """Check a WHERE rule on every instance of the entity, and explain each violation."""
        self._budget.renew()
        test, run = self._evaluator.rule(rule), self._budget.run
        broken = []
        frame: Frame = {}
        for kind in self._world.kinds_of(entity):
            for thing in kind.things:
                frame[SELF] = thing
                try:
                    if run(test, frame) is False:
                        broken.append(thing)
                except Unevaluable as reason:
                    self._findings.doubt("where", rule, thing, str(reason))
        if broken:
            self._budget.renew()
            context, required = self._evaluator.context(entity), requirement(rule)
            explainer = Explainer(rule, self._evaluator, self._display)
            for thing in broken:
                facts = explainer.why_false(context, {SELF: thing})
                self._findings.add("where", rule, thing, facts, requirement=required)

    def _unique(self, rule: UniqueRule) -> None:
        """Report the instances that share their values of a UNIQUE rule's attributes."""
        self._budget.renew()
        readers = [self._evaluator.attributes.declared(a) for a in rule.attributes]
        groups: dict[tuple[Datum, ...], list[EntityValue]] = {}

        def join(frame: Frame) -> None:
            """Add SELF to the group with the same attribute values, unless one is unset."""
            thing = frame[SELF]
            key = tuple([reader[thing.kind](thing) for reader in readers])
            if None not in key:
                groups.setdefault(key, []).append(thing)

        for thing in self._world.instances_of(rule.entity).items:
            try:
                self._budget.run(join, {SELF: thing})
            except Unevaluable as reason:
                self._findings.doubt("unique", rule, thing, str(reason))
        names = [attribute.name for attribute in rule.attributes]
        required = rule.doc or f"no two {rule.entity.name} have the same {' and '.join(names)}"
        for key, things in groups.items():
            if len(things) == 1:
                continue
            values = zip(names, map(self._display.value, key), strict=True)
            shared = clipped(" and ".join(f"{name} is {value}" for name, value in values), 400)
            for thing in things:
                others = [self._display.number(o) for o in things[:6] if o is not thing]
                facts = f"{shared}, as in {listed(others, len(things) - 1)}"
                self._findings.add("unique", rule, thing, facts, requirement=required)

    def _global(self, declared: GlobalRule) -> None:
        """Run a global rule's body, and then check each of its WHERE rules."""
        self._budget.renew()
        routine = self._evaluator.routine(declared)
        try:
            frame = self._budget.run(lambda _: routine.enter([], {}), {})
        except Unevaluable as reason:
            for rule in declared.rules:
                self._findings.doubt("global", rule, None, str(reason))
            return
        context = routine.body.context
        for rule in declared.rules:
            self._budget.renew()
            try:
                if query := _forbidding(rule.code.tree):
                    self._each(rule, query, context, frame)
                elif self._budget.run(self._evaluator.rule(rule), frame) is False:
                    explainer = Explainer(rule, self._evaluator, self._display)
                    facts = explainer.why_false(context, frame)
                    self._findings.add("global", rule, None, facts, requirement=requirement(rule))
            except Unevaluable as reason:
                self._findings.doubt("global", rule, None, str(reason))

    def _candidates(self, source: Expression, context: Context, frame: Frame) -> list[Datum]:
        """The elements of a query's source. An entity's name gives its known instances."""
        if isinstance(source, tree.Name) and not context.hides(source.name):
            entity = context.scope.lookup(source.name)
            if isinstance(entity, Entity):
                # A fault in an instance that we know is certain, whatever the others are.
                return self._world.instances_of(entity).items
        value = self._budget.run(lambda _: compile_value(source, context)(frame), frame)
        return value.items if type(value) is AggregateValue else []

    def _each(self, rule: Rule, query: tree.Query, outer: Context, frame: Frame) -> None:
        """Report one violation for each element selected by a query that must select nothing."""
        candidates = self._candidates(query.source, outer, frame)
        if not candidates:
            return
        explainer = Explainer(rule, self._evaluator, self._display)
        context, key = explainer.inside(query, outer)
        test = self._budget.run(lambda _: compile_truth(query.condition, context), frame)
        selected = []
        for item in candidates:
            frame[key] = item
            try:
                if item is not None and self._budget.run(test, frame) is True:
                    selected.append(item)
            except Unevaluable as reason:
                self._findings.doubt("global", rule, self._in_file(item), str(reason))
        self._budget.renew()
        required = requirement(rule) if selected else ""
        for item in selected:
            facts = explainer.why_selected(query, item, outer, frame)
            self._findings.add("global", rule, self._in_file(item), facts, requirement=required)

    def _in_file(self, item: Datum) -> EntityValue | None:
        """The item, if it is an instance of this population; otherwise None."""
        known = type(item) is EntityValue and item.number in self._world.population.instances
        return item if known else None
