"""AND, OR and XOR in three-valued logic (ISO 10303-11, 12.4)."""

from __future__ import annotations

from steplift.step.evaluator import builtins, expressions
from steplift.step.evaluator.context import CALLS, Context
from steplift.step.evaluator.values import UNKNOWN, Closure, Datum, Frame, Unevaluable
from steplift.step.express import tree
from steplift.step.express.tree import Expression

_NOT_LOGICAL = frozenset({"+", "-", "*", "/", "**", "DIV", "MOD", "||"})


def is_logical(node: Expression) -> bool:
    """Whether the expression's syntax shows that it gives only TRUE, FALSE or UNKNOWN."""
    match node:
        case tree.BinaryOperation(symbol) | tree.Unary(symbol):
            return symbol not in _NOT_LOGICAL
        case tree.Call(name):
            return name in builtins.LOGICAL
    return isinstance(node, tree.Interval | tree.Logical)


def operands(node: Expression, symbol: str) -> list[Expression]:
    """The operands of a chain of one operator, from left to right."""
    found, pending = [], [node]
    while pending:
        part = pending.pop()
        if isinstance(part, tree.BinaryOperation) and part.operator == symbol:
            pending += (part.right, part.left)
        else:
            found.append(part)
    return found


def connective(node: tree.BinaryOperation, context: Context) -> Closure:
    """Compile AND, OR or XOR in three-valued logic."""
    if node.operator == "XOR":
        left = expressions.compile_truth(node.left, context)
        right = expressions.compile_truth(node.right, context)

        def exclusive(frame: Frame) -> Datum:
            a, b = left(frame), right(frame)
            return UNKNOWN if a is UNKNOWN or b is UNKNOWN else a is not b

        return exclusive

    # The order cannot change the result, so operands that call functions wait until last.
    ordered = sorted(operands(node, node.operator), key=lambda o: CALLS in context.mentions(o))
    parts = [expressions.compile_truth(operand, context) for operand in ordered]
    decisive = node.operator == "OR"
    neutral = not decisive

    def combine(frame: Frame) -> Datum:
        """Evaluate AND or OR. An unevaluable operand raises only if no other one decides."""
        result: Datum = neutral
        doubt = None
        for part in parts:
            try:
                value = part(frame)
            except Unevaluable as error:
                doubt = str(error)
                continue
            if value is decisive:
                return value
            if value is UNKNOWN:
                result = UNKNOWN
        if doubt is not None:
            raise Unevaluable(doubt)
        return result

    return combine
