"""Parsing expressions (ISO 10303-11, clause 12)."""

import math
from collections.abc import Callable
from typing import TypeVar

from steplift.step.express import tree
from steplift.step.express.tokens import Cursor
from steplift.step.express.tree import Expression
from steplift.step.express.types import Code

T = TypeVar("T")

PRECEDENCE = {
    **dict.fromkeys(("=", "<>", "<", ">", "<=", ">=", ":=:", ":<>:", "IN", "LIKE"), 1),
    **dict.fromkeys(("+", "-", "OR", "XOR"), 2),
    **dict.fromkeys(("*", "/", "DIV", "MOD", "AND", "||"), 3),
    "**": 4,
}
_CONSTANTS: dict[str, Expression] = {
    "TRUE": tree.Logical(True),
    "FALSE": tree.Logical(False),
    "UNKNOWN": tree.Logical(None),
    "PI": tree.Number(math.pi),
    "CONST_E": tree.Number(math.e),
    "?": tree.Indeterminate(),
    "SELF": tree.Self(),
}


class ExpressionParser(Cursor):
    def __init__(self, text: str, file: str | None) -> None:
        super().__init__(text, file)
        self.mentions: dict[str, int] = {}
        """Each name that code has used, with its first token."""
        self.variables: set[str] = set()
        """Each name that code has declared for itself."""

    def separated(self, item: Callable[[], T], separator: str = ",") -> tuple[T, ...]:
        """``item, item, ...``"""
        items = [item()]
        while self.accept(separator):
            items.append(item())
        return tuple(items)

    def bracketed(self, item: Callable[[], T]) -> tuple[T, ...]:
        """``(item, item, ...)``"""
        self.expect("(")
        items = self.separated(item)
        self.expect(")")
        return items

    def mention(self) -> str:
        """Parse a name that the code uses, note it in `mentions`, and return it in lower case."""
        name = self.name().lower()
        self.mentions.setdefault(name, self.at - 1)
        return name

    def variable(self) -> str:
        """Parse a name that the code declares, note it in `variables`; return it in lower case."""
        name = self.name().lower()
        self.variables.add(name)
        return name

    def code(self) -> Code:
        """Parse an expression, and return it together with its source text."""
        start = self.at
        expression = self.expression()
        return Code(self.since(start), expression)

    def expression(self, weakest: int = 1) -> Expression:
        """Operands joined by operators that bind at least as tightly as `weakest`."""
        self.descend()
        left = self.simple_factor()
        while (strength := PRECEDENCE.get(operator := self.kinds[self.at], 0)) >= weakest:
            self.at += 1
            left = tree.BinaryOperation(operator, left, self.expression(strength + 1))
        self.ascend()
        return left

    def simple_factor(self) -> Expression:
        if (operator := self.kinds[self.at]) in ("NOT", "-", "+"):
            self.at += 1
            return tree.Unary(operator, self.expression(5))
        return self.qualified(self.primary())

    def qualified(self, base: Expression) -> Expression:
        """Parse any attribute, group and index qualifiers that follow `base`."""
        while (kind := self.kinds[self.at]) in (".", "\\", "["):
            self.at += 1
            if kind == ".":
                base = tree.Dot(base, self.name().lower())
            elif kind == "\\":
                base = tree.Group(base, self.mention())
            else:
                index = self.expression()
                base = tree.Subscript(base, index, self.expression() if self.accept(":") else None)
                self.expect("]")
        return base

    def primary(self) -> Expression:
        kind = self.kinds[self.at]
        if kind == "name":
            name = self.mention()
            return tree.Call(name, self.arguments()) if self.kind == "(" else tree.Name(name)
        if self.accept("("):
            inner = self.expression()
            self.expect(")")
            return inner
        if kind in _CONSTANTS:
            self.at += 1
            return _CONSTANTS[kind]
        if self.accept("QUERY"):
            return self.query_expression()
        if self.accept("["):
            elements = () if self.kind == "]" else self.separated(self.element)
            self.expect("]")
            return tree.Initializer(elements)
        if self.accept("{"):
            return self.interval()
        return self.literal()

    def literal(self) -> Expression:
        kind, word = self.kind, self.words[self.at]
        literal: Expression
        try:
            if kind == "string":
                literal = tree.String(word[1:-1].replace("''", "'"))
            elif kind == "number":
                literal = tree.Number(int(word) if word.isdigit() else float(word))
            elif kind == "encoded":
                literal = tree.String(bytes.fromhex(word[1:-1]).decode("utf-32-be"))
            elif kind == "bits":
                literal = tree.BitsLiteral(word[1:])
            else:
                self.unexpected("an expression")
        except ValueError:
            encoded = "an encoded string takes eight hexadecimal digits for each character"
            self.fail(encoded if kind == "encoded" else "this number is too long")
        self.at += 1
        return literal

    def arguments(self) -> tuple[Expression, ...]:
        if self.kinds[self.at + 1] == ")":
            self.expect("(", ")")
            return ()
        return self.bracketed(self.expression)

    def element(self) -> tuple[Expression, Expression | None]:
        """Parse an element of an aggregate initializer, with its repetition count if any."""
        return self.expression(), self.expression() if self.accept(":") else None

    def query_expression(self) -> tree.Query:
        self.expect("(")
        variable = self.variable()
        self.expect("<*")
        source = self.expression()
        self.expect("|")
        condition = self.expression()
        self.expect(")")
        return tree.Query(variable, source, condition)

    def interval(self) -> tree.Interval:
        low, low_operator = self.expression(2), self.interval_operator()
        item, high_operator = self.expression(2), self.interval_operator()
        high = self.expression(2)
        self.expect("}")
        return tree.Interval(low, low_operator, item, high_operator, high)

    def interval_operator(self) -> str:
        if self.kind not in ("<", "<="):
            self.unexpected("'<' or '<='")
        return self.take()
