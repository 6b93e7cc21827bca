"""Data types that have no name of their own (ISO 10303-11, clause 8), and unparsed code."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple, TypeAlias

if TYPE_CHECKING:
    from steplift.step.express.model import NamedType
    from steplift.step.express.tree import Expression


class Code:
    """An expression as written. It is parsed on first use, so cached schemas load quickly."""

    __slots__ = ("_tree", "text")

    def __init__(self, text: str, tree: Expression | None = None) -> None:
        self.text = text
        self._tree = tree

    @property
    def tree(self) -> Expression:
        if self._tree is None:
            from steplift.step.express.parser import parse_expression

            self._tree = parse_expression(self.text)
        return self._tree

    def __reduce__(self) -> tuple[type[Code], tuple[str]]:
        return Code, (self.text,)

    def __repr__(self) -> str:
        return f"Code({self.text!r})"


Bound: TypeAlias = "int | Code | None"
"""A literal, an expression to evaluate, or None for ``?`` and for no bound."""


class Simple(NamedTuple):
    """STRING, BINARY, INTEGER, REAL, NUMBER, BOOLEAN or LOGICAL."""

    kind: str
    width: Bound = None
    """The greatest length of a STRING or a BINARY."""
    fixed: bool = False


class Aggregate(NamedTuple):
    """SET, LIST, BAG, ARRAY, or a parameter's AGGREGATE.

    An ARRAY's bounds are its first and last index; the others' are sizes.
    """

    kind: str
    lower: Bound
    upper: Bound
    element: Type
    unique: bool = False
    optional: bool = False


class Generic(NamedTuple):
    """GENERIC or GENERIC_ENTITY. It also stands for a type whose declaration is missing."""

    entity: bool = False


class TypeName(NamedTuple):
    """A name not yet looked up. In a Schema, only function bodies still hold these."""

    name: str
    line: int = 0
    column: int = 0


Type: TypeAlias = "Simple | Aggregate | Generic | TypeName | NamedType"


def innermost(type_: Type) -> Type:
    """The type of the elements, inside any aggregates that have no name."""
    while isinstance(type_, Aggregate):
        type_ = type_.element
    return type_
