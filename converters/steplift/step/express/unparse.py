"""Expressions and types as EXPRESS text on one line, for messages and documentation."""

from steplift.step.express import tree
from steplift.step.express.expressions import PRECEDENCE
from steplift.step.express.standard import BUILT_IN_FUNCTIONS
from steplift.step.express.tree import Expression
from steplift.step.express.types import Aggregate, Bound, Code, Generic, Simple, Type

_UNARY, _PRIMARY = 5, 6


def unparse(expression: Expression, weakest: int = 1) -> str:
    """Text that parses back to `expression`, in brackets if it binds less than `weakest`."""
    if isinstance(expression, tree.BinaryOperation):
        strength = PRECEDENCE[expression.operator]
        # Chains are as long as an author likes, so they are followed in a loop.
        parts: list[str] = []
        while (
            isinstance(expression, tree.BinaryOperation)
            and PRECEDENCE[expression.operator] == strength
        ):
            parts += (unparse(expression.right, strength + 1), expression.operator)
            expression = expression.left
        text = " ".join(reversed([*parts, unparse(expression, strength)]))
    elif isinstance(expression, tree.Unary):
        strength = _UNARY
        operator = "NOT " if expression.operator == "NOT" else expression.operator
        text = operator + unparse(expression.operand, _PRIMARY)
    else:
        return _primary(expression)
    return text if strength >= weakest else f"({text})"


def _primary(expression: Expression) -> str:
    """The EXPRESS text of an expression that is not a unary or binary operation."""
    match expression:
        case tree.Name(name):
            return name
        case tree.Self():
            return "SELF"
        case tree.Number(number):
            mantissa, _, exponent = repr(number).partition("e")
            if exponent:
                return f"{mantissa}{'' if '.' in mantissa else '.0'}E{exponent}"
            return mantissa
        case tree.String(text):
            if text.isprintable():
                return "'" + text.replace("'", "''") + "'"
            return '"' + text.encode("utf-32-be").hex().upper() + '"'
        case tree.BitsLiteral(bits):
            return "%" + bits
        case tree.Logical(truth):
            return {True: "TRUE", False: "FALSE", None: "UNKNOWN"}[truth]
        case tree.Call(name, arguments):
            name = name.upper() if name in BUILT_IN_FUNCTIONS else name
            return f"{name}({', '.join(map(unparse, arguments))})"
        case tree.Dot() | tree.Group() | tree.Subscript():
            return _qualified(expression)
        case tree.Query(variable, source, condition):
            return f"QUERY({variable} <* {unparse(source)} | {unparse(condition)})"
        case tree.Initializer(elements):
            return f"[{', '.join(_pair(*element) for element in elements)}]"
        case tree.Interval(low, first, item, second, high):
            return f"{{{unparse(low, 2)} {first} {unparse(item, 2)} {second} {unparse(high, 2)}}}"
    return "?"


def _qualified(base: Expression) -> str:
    """The text of an expression with its chain of attribute, group and index qualifiers."""
    parts = []
    while True:
        match base:
            case tree.Dot(base, name):
                parts.append(f".{name}")
            case tree.Group(base, entity):
                parts.append(f"\\{entity}")
            case tree.Subscript(base, index, upper):
                parts.append(f"[{_pair(index, upper)}]")
            case _:
                break
    first = f"({unparse(base)})" if isinstance(base, tree.Number) else unparse(base, _PRIMARY)
    return first + "".join(reversed(parts))


def _pair(first: Expression, second: Expression | None) -> str:
    """The text ``first : second``, or just ``first`` if there is no second."""
    return unparse(first) if second is None else f"{unparse(first)} : {unparse(second)}"


def type_text(type_: Type) -> str:
    """A type as it would be declared: ``SET [1:?] OF Product``."""
    if isinstance(type_, Simple):
        width = f"({_bound(type_.width)})" if type_.width is not None else ""
        return type_.kind + width + " FIXED" * type_.fixed
    if isinstance(type_, Aggregate):
        bounded = type_.lower is not None or type_.upper is not None
        bounds = f" [{_bound(type_.lower)}:{_bound(type_.upper)}]" if bounded else ""
        flags = "OPTIONAL " * type_.optional + "UNIQUE " * type_.unique
        return f"{type_.kind}{bounds} OF {flags}{type_text(type_.element)}"
    if isinstance(type_, Generic):
        return "GENERIC_ENTITY" if type_.entity else "GENERIC"
    return type_.name


def _bound(bound: Bound) -> str:
    """The EXPRESS text of a bound or width; ``?`` for None."""
    if isinstance(bound, Code):
        return unparse(bound.tree)
    return "?" if bound is None else str(bound)
