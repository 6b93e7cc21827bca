"""Why a rule is FALSE: the values of the parts of its expression that decided it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import islice

from steplift.express import tree
from steplift.express.model import Rule
from steplift.express.tree import Expression
from steplift.express.unparse import unparse
from steplift.express.walk import children
from steplift.rules import logic
from steplift.rules.context import Context
from steplift.rules.display import Display, clipped, counted
from steplift.rules.evaluator import Evaluator
from steplift.rules.expressions import compile_value
from steplift.rules.operations import typeof_argument
from steplift.rules.values import Closure, Collection, Datum, Frame, Thing, Unevaluable, truth

_MAX_FACTS = 6
_WORD = re.compile(r"'[^']*'|\w+")


def requirement(rule: Rule) -> str:
    """The rule in the schema's words, or else in EXPRESS."""
    if rule.doc:
        return " ".join(rule.doc.split())
    return clipped(_respelled(unparse(rule.code.tree), rule), 400)


@lru_cache(maxsize=64)
def _spellings(rule: Rule) -> dict[str, str]:
    return {word.lower(): word for word in _WORD.findall(rule.code.text)}


def _respelled(text: str, rule: Rule) -> str:
    """A tree's names are in lower case; give them the case that the rule's text has."""
    spellings = _spellings(rule)
    return _WORD.sub(
        lambda word: word[0] if word[0][0] == "'" else spellings.get(word[0], word[0]), text
    )


class Explainer:
    def __init__(self, rule: Rule, evaluator: Evaluator, display: Display) -> None:
        self._rule = rule
        self._budget = evaluator.budget
        self._display = display
        self._closures: dict[tuple[int, Context], Closure] = {}
        self._inner: dict[tuple[int, Context], tuple[Context, str]] = {}
        self._texts: dict[int, str] = {}

    def why(self, node: Expression, outcome: bool, context: Context, frame: Frame) -> str:
        """The facts that give a logical expression this outcome."""
        facts: dict[str, None] = {}
        for fact in islice(self._reasons(node, outcome, context, frame), 4 * _MAX_FACTS):
            facts[fact] = None
        return "; ".join(islice(facts, _MAX_FACTS))

    def inside(self, query: tree.Query, context: Context) -> tuple[Context, str]:
        """The context of a query's condition, and the key of its variable."""
        if (id(query), context) not in self._inner:
            inner = context.inner()
            self._inner[id(query), context] = inner, inner.declare(query.variable)
        return self._inner[id(query), context]

    def _value(self, node: Expression, context: Context, frame: Frame) -> Datum:
        if (id(node), context) not in self._closures:
            self._closures[id(node), context] = compile_value(node, context)
        return self._budget.run(self._closures[id(node), context], frame)

    def _text(self, node: Expression) -> str:
        if id(node) not in self._texts:
            match node:
                case tree.Dot(tree.Self() | tree.Group(tree.Self()), name):
                    text = name
                case tree.Dot(tree.Group(base) | base, name):
                    text = f"{self._text(base)}.{name}"
                case tree.Call("usedin", (used, role)) if not isinstance(role, tree.Name):
                    parts = logic.operands(role, "+")
                    name = "".join(p.value for p in parts if isinstance(p, tree.String))
                    text = f"USEDIN({self._text(used)}, '{'.'.join(name.split('.')[-2:])}')"
                case tree.Query(variable, source):
                    text = f"QUERY({variable} <* {self._text(source)} | ...)"
                case _:
                    text = clipped(unparse(node), 100)
            self._texts[id(node)] = _respelled(text, self._rule)
        return self._texts[id(node)]

    def _reasons(
        self, node: Expression, outcome: bool, context: Context, frame: Frame
    ) -> Iterator[str]:
        match node:
            case tree.Unary("NOT", operand):
                yield from self._reasons(operand, not outcome, context, frame)
            case tree.Binary("AND" | "OR" as symbol):
                for operand in logic.operands(node, symbol):
                    with suppress(Unevaluable):
                        if truth(self._value(operand, context, frame)) is outcome:
                            yield from self._reasons(operand, outcome, context, frame)
            case _:
                yield from self._facts(node, context, frame)

    def _facts(self, node: Expression, context: Context, frame: Frame) -> Iterator[str]:
        if not context.inputs(node) and not self._counts(node):
            return
        with suppress(Unevaluable):
            match node:
                case tree.Call("typeof", (argument,)):
                    yield self._type_fact(argument, context, frame)
                case tree.Call("sizeof" | "hiindex", (argument,)) if not self._typed(argument):
                    yield from self._size_facts(argument, context, frame)
                case tree.Query():
                    yield from self._size_facts(node, context, frame)
                case tree.Self():
                    if not isinstance(value := self._value(node, context, frame), Thing):
                        yield f"SELF is {self._display.value(value)}"
                case tree.Name() | tree.Dot() | tree.Index() | tree.Call("usedin"):
                    yield self._fact(node, context, frame)
                case _:
                    if isinstance(node, tree.Call) and node.name not in context.evaluator.builtins:
                        yield self._fact(node, context, frame)
                    for child in children(node):
                        yield from self._facts(child, context, frame)

    @staticmethod
    def _counts(node: Expression) -> bool:
        """It takes the size of something, such as an entity's extent."""
        if isinstance(node, tree.Call) and node.name == "sizeof":
            return True
        return any(map(Explainer._counts, children(node)))

    @staticmethod
    def _typed(node: Expression) -> bool:
        return isinstance(node, tree.Binary) and any(map(typeof_argument, children(node)))

    def _fact(self, node: Expression, context: Context, frame: Frame) -> str:
        return f"{self._text(node)} is {self._display.value(self._value(node, context, frame))}"

    def _type_fact(self, node: Expression, context: Context, frame: Frame) -> str:
        value = self._value(node, context, frame)
        if isinstance(value, Thing):
            return f"{self._text(node)} is {self._display.thing(value, typed=True)}"
        names = context.evaluator.types.of(value).items
        of = f" of type {names[0].rpartition('.')[2]}" if names else ""
        return f"{self._text(node)} is {self._display.value(value)}{of}"

    def _size_facts(self, node: Expression, context: Context, frame: Frame) -> Iterator[str]:
        value = self._value(node, context, frame)
        if type(value) is not Collection:
            yield self._fact(node, context, frame)
            return
        shown = f": {self._display.several(value.items)}" if value.items else ""
        if not isinstance(node, tree.Query):
            size = f"has {counted(len(value.items), 'element')}" if shown else "is empty"
            yield f"{self._text(node)} {size}{shown}"
            return
        source = self._value(node.source, context, frame).items
        if not source:
            yield from self._size_facts(node.source, context, frame)
            return
        inner, key = self.inside(node, context)
        example, variable = (value.items or source)[0], _respelled(node.variable, self._rule)
        share = f"{len(value.items)} of {len(source)}" if value.items else f"none of {len(source)}"
        verb = "meet" if len(value.items) > 1 else "meets"
        text = f"{share} in {self._text(node.source)} {verb} the condition{shown}"
        reasons = self._reasons(node.condition, bool(value.items), inner, {**frame, key: example})
        # The variables of outer queries have been shown already.
        known = tuple(f"{_respelled(name, self._rule)} is " for name in context.names)
        facts = [fact for fact in dict.fromkeys(islice(reasons, 4)) if not fact.startswith(known)]
        if not any(fact.startswith(f"{variable} is ") for fact in facts):
            facts.insert(0, f"{variable} is {self._display.value(example)}")
        yield f"{text} [{'; '.join(facts)}]" if len(facts) > 1 or not value.items else text
