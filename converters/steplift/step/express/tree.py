"""Syntax trees of expressions (ISO 10303-11, clause 12) and statements (clause 13).

Names are in lower case and unresolved: a consumer looks at its variables, then at the
attributes of SELF, then asks the declaration's `Scope`. Operators are in upper case.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

from steplift.step.express.types import Type


@dataclass(frozen=True, slots=True)
class Number:
    """An integer or real literal, PI or CONST_E."""

    value: int | float


@dataclass(frozen=True, slots=True)
class String:
    value: str


@dataclass(frozen=True, slots=True)
class BitsLiteral:
    value: str
    """Zeros and ones."""


@dataclass(frozen=True, slots=True)
class Logical:
    value: bool | None
    """None is UNKNOWN."""


@dataclass(frozen=True, slots=True)
class Indeterminate:
    """``?``"""


@dataclass(frozen=True, slots=True)
class Self:
    """``SELF``"""


@dataclass(frozen=True, slots=True)
class Name:
    """A variable, attribute, constant, enumeration item, type, extent or bare function call."""

    name: str


@dataclass(frozen=True, slots=True)
class Call:
    """A built-in function, a declared function or an entity constructor."""

    name: str
    arguments: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class Unary:
    operator: str
    """``+ - NOT``"""
    operand: Expression


@dataclass(frozen=True, slots=True)
class BinaryOperation:
    operator: str
    """``** * / DIV MOD AND || + - OR XOR = <> < > <= >= :=: :<>: IN LIKE``"""
    left: Expression
    right: Expression


@dataclass(frozen=True, slots=True)
class Interval:
    low: Expression
    low_operator: str
    item: Expression
    high_operator: str
    high: Expression


@dataclass(frozen=True, slots=True)
class Query:
    variable: str
    source: Expression
    condition: Expression


@dataclass(frozen=True, slots=True)
class Initializer:
    """``[a, b : 3]``: each element with its repetition, if it has one."""

    elements: tuple[tuple[Expression, Expression | None], ...]


@dataclass(frozen=True, slots=True)
class Dot:
    """``base.name``: an attribute, or an item of the enumeration that `base` names."""

    base: Expression
    name: str


@dataclass(frozen=True, slots=True)
class Group:
    """``base\\entity``"""

    base: Expression
    entity: str


@dataclass(frozen=True, slots=True)
class Subscript:
    """``base[index]`` or ``base[index : upper]``"""

    base: Expression
    index: Expression
    upper: Expression | None = None


Expression: TypeAlias = (
    Number
    | String
    | BitsLiteral
    | Logical
    | Indeterminate
    | Self
    | Name
    | Call
    | Unary
    | BinaryOperation
    | Interval
    | Query
    | Initializer
    | Dot
    | Group
    | Subscript
)


@dataclass(frozen=True, slots=True)
class Assign:
    target: Expression
    value: Expression


@dataclass(frozen=True, slots=True)
class If:
    condition: Expression
    then: Block
    otherwise: Block


@dataclass(frozen=True, slots=True)
class CaseStatement:
    selector: Expression
    branches: tuple[tuple[tuple[Expression, ...], Block], ...]
    otherwise: Block


@dataclass(frozen=True, slots=True)
class RepeatStatement:
    """``REPEAT variable := start TO stop BY step WHILE ... UNTIL ...``; each part may be absent."""

    variable: str | None
    start: Expression | None
    stop: Expression | None
    step: Expression | None
    while_: Expression | None
    until: Expression | None
    body: Block


@dataclass(frozen=True, slots=True)
class AliasStatement:
    name: str
    target: Expression
    body: Block


@dataclass(frozen=True, slots=True)
class ProcedureCall:
    """INSERT, REMOVE or a declared procedure."""

    name: str
    arguments: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class Return:
    value: Expression | None


@dataclass(frozen=True, slots=True)
class Escape:
    """Leave the loop."""


@dataclass(frozen=True, slots=True)
class Skip:
    """Go to the end of this turn of the loop."""


Statement: TypeAlias = (
    Assign
    | If
    | CaseStatement
    | RepeatStatement
    | AliasStatement
    | ProcedureCall
    | Return
    | Escape
    | Skip
)
Block: TypeAlias = tuple[Statement, ...]
"""BEGIN ... END is flattened, and null statements are left out."""


@dataclass(frozen=True, slots=True)
class Variable:
    """A parameter, a LOCAL or a local CONSTANT. `Scope.resolve` resolves its type."""

    name: str
    type: Type
    initial: Expression | None = None
    by_reference: bool = False


@dataclass(frozen=True, slots=True)
class Algorithm:
    """The inside of a FUNCTION, a PROCEDURE or a global RULE (without its WHERE clause)."""

    name: str
    parameters: tuple[Variable, ...]
    result: Type | None
    variables: tuple[Variable, ...]
    nested: tuple[Algorithm, ...]
    """Functions and procedures declared inside; they see this one's variables."""
    body: Block
