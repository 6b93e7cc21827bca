"""Why a rule is FALSE: the values of the parts of its expression that decided it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from steplift.base.display import counted
from steplift.step.evaluator import logic
from steplift.step.evaluator.context import Context
from steplift.step.evaluator.evaluator import Evaluator
from steplift.step.evaluator.expressions import compile_value
from steplift.step.evaluator.operations import literal_text, typeof_argument
from steplift.step.evaluator.values import (
    AggregateValue,
    Closure,
    Datum,
    EntityValue,
    Frame,
    Unevaluable,
    truth,
)
from steplift.step.express import tree
from steplift.step.express.model import Rule
from steplift.step.express.tree import Expression
from steplift.step.express.unparse import unparse
from steplift.step.express.walk import children, walk
from steplift.step.validation.display import Display, clipped

_MAX_FACTS = 6
_WORD = re.compile(r"'[^']*'|\.?\w+")


def requirement(rule: Rule) -> str:
    """The rule's documentation on one line or, if it has none, its EXPRESS expression."""
    if rule.doc:
        return " ".join(rule.doc.split())
    return clipped(_replaced(unparse(rule.code.tree), _spellings(rule)), 600)


@lru_cache(maxsize=64)
def _spellings(rule: Rule) -> dict[str, str]:
    """Map each lower-case name in the rule to its spelling in the rule's source text."""
    words = [word.lstrip(".") for word in _WORD.findall(rule.code.text) if word[0] != "'"]
    return {dot + word.lower(): dot + word for word in words for dot in ("", ".")}


def _replaced(text: str, words: dict[str, str]) -> str:
    """The text with each whole word replaced by its entry in `words`, except inside quotes."""
    return _WORD.sub(lambda word: words.get(word[0], word[0]), text)


def _plain(node: Expression) -> str:
    """An expression as short text for a message, without SELF, groups or query conditions."""
    match node:
        case tree.Dot(tree.Self() | tree.Group(tree.Self()), name):
            return name
        case tree.Dot(tree.Group(base) | base, name):
            return f"{_plain(base)}.{name}"
        case tree.Subscript(base, index, None):
            return f"{_plain(base)}[{_plain(index)}]"
        case tree.Call("usedin", (used, role)) if (text := literal_text(role)) is not None:
            return f"USEDIN({_plain(used)}, '{'.'.join(text.split('.')[-2:])}')"
        case tree.Query(_, source):
            return f"a part of {_plain(source)}"
    text = unparse(node)
    if len(text) > 60 and isinstance(node, tree.Call):
        return f"{text.partition('(')[0]}(...)"
    return clipped(text, 100)


class _At(NamedTuple):
    """Where a part of a rule is evaluated."""

    context: Context
    frame: Frame
    shown: dict[str, str]
    """The variables of queries. A reader sees their values in their place."""


class Explainer:
    def __init__(self, rule: Rule, evaluator: Evaluator, display: Display) -> None:
        self._rule = rule
        self._evaluator = evaluator
        self._display = display
        self._closures: dict[tuple[int, Context], Closure] = {}
        self._inner: dict[tuple[int, Context], tuple[Context, str]] = {}
        self._texts: dict[int, str] = {}

    def why_false(self, context: Context, frame: Frame) -> str:
        """The values that made the rule FALSE, as text for a message."""
        return _joined(self._reasons(self._rule.code.tree, False, _At(context, frame, {})))

    def why_selected(self, query: tree.Query, item: Datum, context: Context, frame: Frame) -> str:
        """The values that made the query select `item`, as text for a message."""
        at = self._on(item, query, _At(context, frame, {}))
        facts = _joined(self._reasons(query.condition, True, at))
        return facts or f"it is {self._display.value(item)}"

    def inside(self, query: tree.Query, context: Context) -> tuple[Context, str]:
        """The context of a query's condition, and the key of its variable."""
        if (id(query), context) not in self._inner:
            inner = context.inner()
            self._inner[id(query), context] = inner, inner.declare(query.variable)
        return self._inner[id(query), context]

    def _on(self, item: Datum, query: tree.Query, at: _At) -> _At:
        """The evaluation state inside a query, with its variable bound to `item`."""
        context, key = self.inside(query, at.context)
        shown = (
            self._display.number(item)
            if type(item) is EntityValue
            else self._display.value(item, 1)
        )
        return _At(context, {**at.frame, key: item}, {**at.shown, query.variable: shown})

    def _value(self, node: Expression, at: _At) -> Datum:
        """Evaluate a part of the rule, compiling it on first use."""
        key = (id(node), at.context)
        if key not in self._closures:
            self._closures[key] = compile_value(node, at.context)
        return self._evaluator.budget.run(self._closures[key], at.frame)

    def _text(self, node: Expression, at: _At) -> str:
        """A part of the rule as short text, with query variables replaced by their values."""
        if id(node) not in self._texts:
            self._texts[id(node)] = _plain(node)
        return _replaced(self._texts[id(node)], {**_spellings(self._rule), **at.shown})

    def _reasons(self, node: Expression, outcome: bool, at: _At) -> Iterator[str]:
        """Facts about the operands of NOT, AND and OR that gave the expression this outcome."""
        match node:
            case tree.Unary("NOT", operand):
                yield from self._reasons(operand, not outcome, at)
            case tree.BinaryOperation("AND" | "OR" as symbol):
                for operand in logic.operands(node, symbol):
                    with suppress(Unevaluable):
                        if truth(self._value(operand, at)) is outcome:
                            yield from self._reasons(operand, outcome, at)
            case _:
                yield from self._facts(node, at)

    def _facts(self, node: Expression, at: _At) -> Iterator[str]:
        """Phrases that give the values, sizes and types that an expression depends on."""
        sizes = (isinstance(part, tree.Call) and part.name == "sizeof" for part in walk(node))
        if not at.context.inputs(node) and not any(sizes):
            return
        with suppress(Unevaluable):
            match node:
                case tree.Call("typeof", (argument,)):
                    yield self._type_fact(argument, at)
                case tree.Call("sizeof" | "hiindex", (argument,)) if not _of_types(argument):
                    yield from self._size_facts(argument, at)
                case tree.Query():
                    yield from self._size_facts(node, at)
                case tree.Name(name) if name in at.shown:
                    pass
                case tree.Name() | tree.Dot() | tree.Subscript() | tree.Call("usedin"):
                    yield self._fact(node, at)
                case tree.Call(name, arguments) if name not in self._evaluator.builtins:
                    yield self._fact(node, at)
                    for argument in arguments:
                        yield from self._argument_facts(argument, at)
                case _:
                    for child in children(node):
                        yield from self._facts(child, at)

    def _fact(self, node: Expression, at: _At) -> str:
        """The phrase "<expression> is <value>"."""
        return f"{self._text(node, at)} is {self._display.value(self._value(node, at))}"

    def _argument_facts(self, node: Expression, at: _At) -> Iterator[str]:
        """Facts about a function's argument. For SELF or a query variable, its attributes too."""
        if isinstance(node, tree.Self) or (isinstance(node, tree.Name) and node.name in at.shown):
            thing, explicit = self._value(node, at), self._evaluator.attributes.explicit
            known = type(thing) is EntityValue
            held = self._evaluator.budget.run(lambda _: explicit(thing), {}) if known else {}
            if known:
                yield self._type_fact(node, at)
            for attribute, value in held.items():
                if value is not None and value != "":
                    yield f"{attribute.name} is {self._display.value(value)}"
        yield from self._facts(node, at)

    def _type_fact(self, node: Expression, at: _At) -> str:
        """A phrase that says which type the expression's value has."""
        value, text = self._value(node, at), self._text(node, at)
        if not isinstance(value, EntityValue):
            names = self._evaluator.types.of(value).items
            of = f" of type {names[0].rpartition('.')[2]}" if names else ""
            return f"{text} is {self._display.value(value)}{of}"
        if isinstance(node, tree.Self) or text == self._display.number(value):
            return f"{self._display.number(value)} is of type {value.kind.name or 'unknown'}"
        return f"{text} is {self._display.thing(value, typed=True)}"

    def _size_facts(self, node: Expression, at: _At) -> Iterator[str]:
        """Phrases that give an aggregate's size and elements, or what a query selected and why."""
        value = self._value(node, at)
        if type(value) is not AggregateValue:
            yield self._fact(node, at)
            return
        shown = f": {self._display.several(value.items)}" if value.items else ""
        if not isinstance(node, tree.Query):
            size = f"has {counted(len(value.items), 'element')}" if shown else "is empty"
            yield f"{self._text(node, at)} {size}{shown}"
            return
        source = self._value(node.source, at).items
        if not source:
            yield from self._size_facts(node.source, at)
            return
        inner = self._on((value.items or source)[0], node, at)
        facts = list(islice(self._reasons(node.condition, bool(value.items), inner), 3))
        if not at.shown or not facts:
            share = f"{len(value.items) or 'none'} of {len(source)}"
            yield f"the rule selects {share} in {self._text(node.source, at)}{shown}"
        yield from facts


def _of_types(node: Expression) -> bool:
    """Whether the expression is a binary operation with a TYPEOF call as an operand."""
    return isinstance(node, tree.BinaryOperation) and any(map(typeof_argument, children(node)))


def _joined(facts: Iterator[str]) -> str:
    """The first few distinct facts, joined by semicolons."""
    return "; ".join(islice(dict.fromkeys(islice(facts, 4 * _MAX_FACTS)), _MAX_FACTS))
