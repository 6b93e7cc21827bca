"""Arithmetic, string and aggregate operators (ISO 10303-11, 12.1, 12.3, 12.5 and 12.6)."""

from __future__ import annotations

import math
import operator
from collections import Counter
from collections.abc import Callable

from steplift.step.evaluator.budget import Budget
from steplift.step.evaluator.comparison import aligned
from steplift.step.evaluator.values import AggregateValue, Bits, Datum, family, integer, kept

_MAX_BITS = 1024
"""A larger integer overflows, as a real does."""


def _power(a: Datum, b: Datum) -> Datum:
    if isinstance(a, int) and isinstance(b, int) and 0 <= b * a.bit_length() <= 2 * _MAX_BITS:
        return a**b
    return math.pow(a, b)


def divided(a: Datum, b: Datum) -> tuple[int, int]:
    """``a DIV b`` and ``a MOD b``: a negative divisor only changes the sign of both (12.1)."""
    quotient, remainder = divmod(int(a), abs(int(b)))
    return (-quotient, -remainder) if b < 0 else (quotient, remainder)


NUMERIC: dict[str, Callable[[Datum, Datum], Datum]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "DIV": lambda a, b: divided(a, b)[0],
    "MOD": lambda a, b: divided(a, b)[1],
    "**": _power,
}


def finite(function: Callable[..., Datum], *numbers: Datum) -> Datum:
    """`function(*numbers)`, or ``?`` for a non-number, an undefined result or an overflow."""
    if any(family(number) != "number" for number in numbers):
        return None
    try:
        result = function(*numbers)
    except (ArithmeticError, ValueError):
        return None
    if isinstance(result, int):
        return result if result.bit_length() <= _MAX_BITS else None
    return result if math.isfinite(result) else None


def element(base: Datum, index: Datum) -> Datum:
    """``base[index]``"""
    if type(index) is not int and (index := integer(index)) is None:
        return None
    if type(base) is AggregateValue:
        index -= base.first
        return base.items[index] if 0 <= index < len(base.items) else None
    return substring(base, index, index)


def substring(base: Datum, low: Datum, high: Datum) -> Datum:
    """``base[low : high]``"""
    first, last = integer(low), integer(high)
    if not isinstance(base, str) or first is None or last is None:
        return None
    if not 1 <= first <= last <= len(base):
        return None
    part = base[first - 1 : last]
    return Bits(part) if isinstance(base, Bits) else part


class Arithmetic:
    def __init__(self, budget: Budget) -> None:
        self._budget = budget

    def apply(self, symbol: str, a: Datum, b: Datum) -> Datum:
        """``a symbol b`` for numbers, strings or aggregates; ``?`` if the operands do not fit."""
        if a is None or b is None:
            return None
        if type(a) is AggregateValue or type(b) is AggregateValue:
            if symbol == "+":
                return self._union(a, b)
            if symbol == "-" and type(a) is AggregateValue:
                return self._difference(a, b)
            if symbol != "*" or type(a) is not type(b):
                return None
            if a.stable and b.stable and (a.namer or b.namer):
                # Results of TYPEOF are few, and meet the same lists of names again and again.
                return a.noted(id(b), lambda: (b, kept(self._intersection(a, b))))[1]
            return self._intersection(a, b)
        if symbol == "+" and isinstance(a, str) and family(a) == family(b):
            self._budget.copy(len(a) + len(b))
            return Bits(a + b) if isinstance(a, Bits) else a + b
        return finite(NUMERIC[symbol], a, b)

    def addition(self, target: AggregateValue, other: Datum) -> list[Datum]:
        """The elements that ``target + other`` adds."""
        if type(other) is not AggregateValue:
            return [target.namer(other) if target.namer and isinstance(other, str) else other]
        if target.declared != 1 and 0 < other.depth() < target.depth():
            return [other]
        self._budget.copy(len(other.items))
        return aligned(target, other)[1].items

    def _union(self, a: Datum, b: Datum) -> AggregateValue:
        """``a + b``, where one operand is an aggregate and the other may be a single element."""
        if type(a) is not AggregateValue or (
            type(b) is AggregateValue and b.declared > 1 and 0 < a.depth() < b.declared
        ):
            items = [a, *b.items] if b.ordered else [*b.items, a]
            self._budget.copy(len(items))
            return _result(b.kind, items, b)
        if type(b) is AggregateValue:
            a, b = aligned(a, b)
        self._budget.copy(len(a.items))
        kind = b.kind if a.kind == "AGGREGATE" and type(b) is AggregateValue else a.kind
        return _result(kind, a.items + self.addition(a, b), a)

    def _difference(self, a: AggregateValue, b: Datum) -> AggregateValue:
        if type(b) is AggregateValue:
            a, b = aligned(a, b)
        self._budget.copy(len(a.items))
        if a.kind == "SET" and type(b) is AggregateValue and a.depth() == 1:
            members = b.members()
            return _result("SET", [item for item in a.items if item not in members], a)
        removed = Counter(self.addition(a, b))
        items = []
        for item in a.items:
            if removed.get(item):
                removed[item] -= 1
            else:
                items.append(item)
        return _result(a.kind, items, a)

    def _intersection(self, a: AggregateValue, b: AggregateValue) -> AggregateValue:
        a, b = aligned(a, b)
        kind = "SET" if "SET" in (a.kind, b.kind) else "BAG"
        small, large = (b, a) if len(a.items) > 8 + len(b.items) else (a, b)
        self._budget.copy(len(small.items))
        members = large.members()
        items = [item for item in small.items if item in members]
        if kind == "BAG" and len(set(items)) < len(items):
            self._budget.copy(len(large.items))
            items = list((Counter(items) & Counter(large.items)).elements())
        return _result(kind, items, a)


def _result(kind: str, items: list[Datum], source: AggregateValue) -> AggregateValue:
    """An aggregate with the nesting and name spelling of `source`. A SET drops duplicates."""
    result = AggregateValue(kind, list(dict.fromkeys(items)) if kind == "SET" else items)
    result.declared = source.declared
    if source.namer is not None:
        result.namer = source.namer
    return result
