"""Code for operators: the common cases in line, the rest by `Arithmetic` and `Comparison`."""

from __future__ import annotations

import operator
from collections.abc import Callable

from steplift.step.evaluator import expressions, logic
from steplift.step.evaluator.arithmetic import NUMERIC, finite
from steplift.step.evaluator.comparison import contains, same
from steplift.step.evaluator.context import Context
from steplift.step.evaluator.strings import like
from steplift.step.evaluator.typeof import as_exact_test
from steplift.step.evaluator.values import (
    UNKNOWN,
    AggregateValue,
    Closure,
    Datum,
    EntityValue,
    Frame,
    negation,
)
from steplift.step.express import tree
from steplift.step.express.tree import Expression

Relation = Callable[[Datum, Datum], Datum]

_REAL = (int, float)
_ON_NUMBERS: dict[str, Relation] = {
    "=": lambda a, b: a <= b <= a,
    "<>": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}


def literal_text(node: Expression) -> str | None:
    """The text of a string literal, or of literals joined by ``+``; otherwise None."""
    parts = logic.operands(node, "+")
    texts = [part.value for part in parts if isinstance(part, tree.String)]
    return "".join(texts) if len(texts) == len(parts) else None


def typeof_argument(node: Expression) -> Expression | None:
    """``x`` if the expression is ``TYPEOF(x)``; otherwise None."""
    match node:
        case tree.Call("typeof", (argument,)):
            return argument
    return None


def _relation(symbol: str, context: Context) -> Relation:
    """The function that implements a relational operator, such as ``<=``, IN or LIKE."""
    comparison, budget = context.evaluator.comparison, context.evaluator.budget
    relations: dict[str, Relation] = {
        "=": comparison.equal,
        "<>": lambda a, b: negation(comparison.equal(a, b)),
        "<": comparison.less,
        ">": lambda a, b: comparison.less(b, a),
        "<=": comparison.at_most,
        ">=": lambda a, b: comparison.at_most(b, a),
        ":=:": same,
        ":<>:": lambda a, b: negation(same(a, b)),
        "IN": contains,
        "LIKE": lambda a, b: like(a, b, budget),
    }
    return relations[symbol]


def binary(node: tree.BinaryOperation, context: Context) -> Closure:
    """Compile a binary operation other than AND, OR and XOR."""
    node = as_exact_test(node, lambda name: expressions.entity_named(name, context))
    symbol = node.operator
    if symbol == "||":
        return _joined(node, context)
    if symbol == "IN" and (tested := typeof_argument(node.right)) is not None:
        text = literal_text(node.left)
        if text is not None:
            holds = context.evaluator.types.test(text)
            if key := expressions.variable_key(tested, context):
                return lambda frame: holds(frame[key])
            value = expressions.compile_value(tested, context)
            return lambda frame: holds(value(frame))
    left = expressions.compile_value(node.left, context)
    if symbol == "IN":
        members = expressions.compile_glance(node.right, context)
        return lambda frame: contains(left(frame), members(frame))
    right = expressions.compile_value(node.right, context)
    if symbol in NUMERIC:
        return _arithmetic(symbol, left, right, context)
    general, quick = _relation(symbol, context), _ON_NUMBERS.get(symbol)
    if symbol == "=" and isinstance(node.right, tree.Number | tree.String):
        quick = operator.eq
    if symbol in ("=", "<>") and typeof_argument(node.left) and typeof_argument(node.right):
        # The types of two values are not compared where one of the values is missing.
        return lambda frame: (
            general(a, b) if (a := left(frame)).items and (b := right(frame)).items else UNKNOWN
        )
    if quick is None:
        return lambda frame: general(left(frame), right(frame))
    match node.left, node.right:
        case tree.Call("sizeof", (measured,)), tree.Number(number):
            if variable := expressions.variable_key(measured, context):
                return _size_against(variable, number, quick)
    if isinstance(node.right, tree.Number | tree.String):
        return _against(left, node.right.value, quick, general)

    def compare(frame: Frame) -> Datum:
        a, b = left(frame), right(frame)
        if isinstance(a, _REAL) and isinstance(b, _REAL) and type(a) is not bool is not type(b):
            return quick(a, b)
        return general(a, b)

    return compare


def _size_against(key: str, number: float, quick: Relation) -> Closure:
    """Code that compares the SIZEOF the variable at `key` with a number."""
    return lambda frame: (
        quick(len(held.items), number) if type(held := frame[key]) is AggregateValue else UNKNOWN
    )


def _against(left: Closure, literal: Datum, quick: Relation, general: Relation) -> Closure:
    """Code that compares `left` with a literal: by `quick` if their types match, else `general`."""

    def with_number(frame: Frame) -> Datum:
        a = left(frame)
        if type(a) is int or (isinstance(a, _REAL) and type(a) is not bool):
            return quick(a, literal)
        return general(a, literal)

    def with_text(frame: Frame) -> Datum:
        a = left(frame)
        return quick(a, literal) if type(a) is str else general(a, literal)

    return with_text if isinstance(literal, str) else with_number


def _arithmetic(symbol: str, left: Closure, right: Closure, context: Context) -> Closure:
    """Code for an arithmetic operator, with a fast path for ``+ - * /`` on numbers."""
    general, quick = context.evaluator.arithmetic.apply, NUMERIC[symbol]
    if symbol not in ("+", "-", "*", "/"):
        return lambda frame: general(symbol, left(frame), right(frame))

    def calculate(frame: Frame) -> Datum:
        a, b = left(frame), right(frame)
        if isinstance(a, _REAL) and isinstance(b, _REAL) and type(a) is not bool is not type(b):
            try:
                result = quick(a, b)
            except ArithmeticError:
                return None
            if -1e300 < result < 1e300:
                return result
        return general(symbol, a, b)

    return calculate


def unary(node: tree.Unary, context: Context) -> Closure:
    """Compile NOT, or a unary ``+`` or ``-``."""
    if node.operator == "NOT":
        test = expressions.compile_truth(node.operand, context)
        return lambda frame: value if (value := test(frame)) is UNKNOWN else not value
    operand = expressions.compile_value(node.operand, context)
    sign = operator.neg if node.operator == "-" else operator.pos
    return lambda frame: finite(sign, operand(frame))


def interval(node: tree.Interval, context: Context) -> Closure:
    """Compile an interval test, such as ``{low <= item < high}``."""
    low, item, high = (
        expressions.compile_value(part, context) for part in (node.low, node.item, node.high)
    )
    above, below = _relation(node.low_operator, context), _relation(node.high_operator, context)

    def within(frame: Frame) -> Datum:
        value = item(frame)
        first, second = above(low(frame), value), below(value, high(frame))
        return UNKNOWN if first is UNKNOWN or second is UNKNOWN else first and second

    return within


def _joined(node: tree.BinaryOperation, context: Context) -> Closure:
    """Compile a chain of ``||``, which combines instances into one complex instance."""
    construction = context.evaluator.construction
    nodes = logic.operands(node, "||")
    parts = [expressions.compile_value(part, context) for part in nodes]
    groups = [
        expressions.entity_named(part.entity, context) if isinstance(part, tree.Group) else None
        for part in nodes
    ]

    def join(frame: Frame) -> Datum:
        things = [part(frame) for part in parts]
        for position, thing in enumerate(things):
            if not isinstance(thing, EntityValue):
                return None
            if (entity := groups[position]) is not None:
                things[position] = construction.partial(thing, entity)
        return construction.joined(things)

    return join
