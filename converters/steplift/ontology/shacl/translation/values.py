"""Symbolic EXPRESS values.

A `Value` is a tuple of exclusive cases, each an atom under a guard. Where no guard holds, the
value is ``?``. A logical value is two formulas, for TRUE and for FALSE; UNKNOWN is neither.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple, TypeAlias, TypeVar

from steplift.ontology.shacl.logic.formulas import (
    FALSE,
    TRUE,
    Formula,
    Guard,
    Text,
    TooLarge,
    any_of,
    constant,
    opaque,
    some,
)
from steplift.ontology.shacl.logic.paths import Var
from steplift.ontology.shacl.translation.kinship import Kinship
from steplift.step.express.model import Attribute, Entity, Enumeration
from steplift.step.express.types import Type

_MAX_CASES = 1500
_MAX_PIECES = 2000


@dataclass(frozen=True)
class Known:
    """A number or a string that the schema gives."""

    value: int | float | str


@dataclass(frozen=True)
class EnumConstant:
    name: str
    enumeration: Enumeration


@dataclass(frozen=True)
class Term:
    """A node of the graph that is no rdf:List, with the type that the schema declares for it."""

    variable: Var
    type: Type


@dataclass(frozen=True)
class Computed:
    """A number or a string that a SPARQL expression computes."""

    text: Text
    kind: str
    """``INTEGER``, ``NUMBER`` or ``STRING``."""

    def __post_init__(self) -> None:
        # Each inlined ``x + x`` doubles the text.
        if len(self.text) > _MAX_PIECES:
            raise TooLarge


@dataclass(frozen=True)
class Truth:
    """A logical value, as the formulas for when it is TRUE and when it is FALSE."""

    true: Formula
    false: Formula
    defined: Formula = TRUE

    def __invert__(self) -> Truth:
        return Truth(self.false, self.true)

    def __and__(self, other: Truth) -> Truth:
        return Truth(self.true & other.true, self.false | other.false)

    def __or__(self, other: Truth) -> Truth:
        return Truth(self.true | other.true, self.false & other.false)


class Repeats(Enum):
    """How the solutions of a collection's `members` correspond to its elements."""

    NONE = auto()
    """One for each, and no two elements are the same."""
    KEPT = auto()
    """One for each."""
    MERGED = auto()
    """Those with the same value are one element."""
    UNTOLD = auto()
    """Only which values occur is known."""


@dataclass(eq=False)
class SymbolicAggregate:
    """An aggregate. Each call of `members` binds new variables, so that calls can be nested."""

    kind: str
    members: Callable[[], Value]
    """Cases that are not exclusive, and that have no solution unless it is `defined`."""
    repeats: Repeats
    defined: Formula = TRUE
    items: tuple[Value, ...] | None = None
    """The elements, if the schema lists them."""
    head: tuple[Var, Callable[[Var], Value]] | None = None
    """Its rdf:List, and how to read a node that is in it."""
    options: tuple[tuple[Guard, SymbolicAggregate], ...] = ()
    """The collections of which it is one."""
    types_of: tuple[Value, Kinship] | None = None
    """If this is the result of TYPEOF: its argument, and the schema that names the types."""
    selection: tuple[SymbolicAggregate, SymbolicAggregate] | None = None
    """For a QUERY, its source and the elements that it leaves out."""
    addends: tuple[SymbolicAggregate, ...] = ()
    """The two collections whose sizes it is the sum of, if it stands for no more than that."""
    sources: tuple[SymbolicAggregate, ...] = ()
    """Collections that are not empty if this one is not."""
    type: Type | None = None
    gaps: bool = False
    """An element may be ``?``."""
    most: int | None = None
    """A size that it cannot exceed."""
    first: int | None = 1
    """The lowest index, if it is known."""
    memo: dict[int, Formula] = field(default_factory=dict, init=False)
    only: Value | None = field(default=None, init=False)
    size: Value | None = field(default=None, init=False)


@dataclass(frozen=True)
class Size:
    """SIZEOF, plus an offset. It is counted only if no comparison makes that needless."""

    collection: SymbolicAggregate
    offset: int = 0


@dataclass(frozen=True)
class LoopPosition:
    """The variable of a loop over all of a collection, at one member of it."""

    source: SymbolicAggregate
    member: Case
    offset: int = 0


@dataclass(frozen=True)
class Record:
    """What an entity constructor gives."""

    entity: Entity
    fields: tuple[tuple[Attribute, Value], ...]


@dataclass(frozen=True)
class Carried:
    """A variable as earlier turns of a loop left it, with what this turn has joined to it."""

    variable: object
    joined: tuple[tuple[str, Value], ...] = ()


@dataclass(frozen=True)
class Unset:
    """``?`` as an element of an aggregate."""


@dataclass(frozen=True, eq=False)
class Opaque:
    """A value, or ``?``, that no query can find."""

    reason: str


Atom: TypeAlias = (
    Known
    | EnumConstant
    | Term
    | Computed
    | Truth
    | SymbolicAggregate
    | Size
    | LoopPosition
    | Record
    | Carried
    | Unset
    | Opaque
)


class Case(NamedTuple):
    guard: Guard
    atom: Atom


Value: TypeAlias = tuple[Case, ...]

A = TypeVar("A", bound=Atom)
Cases: TypeAlias = Iterable[tuple[Guard, A | Opaque | Carried]]
"""A value of which it is known what sort of atom it has, wherever that is not opaque."""

UNKNOWN = Truth(FALSE, FALSE)


def just(atom: Atom) -> Value:
    """The value that is always this atom."""
    return (Case((), atom),)


def sole(value: Value) -> Atom | None:
    """The atom of a value that has no other, and is never ``?``."""
    return value[0].atom if len(value) == 1 and not value[0].guard else None


def known_integer(value: Value) -> int | None:
    atom = sole(value)
    return atom.value if isinstance(atom, Known) and isinstance(atom.value, int) else None


def whether(formula: Formula | bool) -> Truth:
    """The logical value that is TRUE where the formula holds, and FALSE elsewhere."""
    formula = constant(formula) if isinstance(formula, bool) else formula
    return Truth(formula, ~formula)


def unknowable(reason: str) -> Value:
    """An opaque value: one that cannot be translated, for this reason."""
    return just(Opaque(reason))


def doubt(atom: Opaque | Carried | str) -> Truth:
    """An opaque logical value, with the reason why it cannot be translated."""
    reason = atom if isinstance(atom, str) else obstacle(atom)
    return Truth(opaque(reason), opaque(reason))


def obstacle(atom: Opaque | Carried) -> str:
    """The reason why the atom cannot be translated."""
    if isinstance(atom, Opaque):
        return atom.reason
    return "an iteration of a loop depends on earlier ones"


def under(guard: Guard, value: Value) -> Value:
    """The value with `guard` put before the guard of each case."""
    if FALSE in guard:
        return ()
    guard = tuple(part for part in guard if part is not TRUE)
    return tuple(Case(guard + case.guard, case.atom) for case in value) if guard else value


def each(value: Cases[A], function: Callable[[A], Value]) -> Value:
    """Apply `function` to the atom of each case, under its guard. Opaque atoms stay opaque."""
    cases: list[Case] = []
    for guard, atom in value:
        result = (
            unknowable(obstacle(atom)) if isinstance(atom, Opaque | Carried) else function(atom)
        )
        cases += under(guard, result)
    if len(cases) > _MAX_CASES:
        raise TooLarge
    return tuple(cases)


def holds(value: Cases[A], condition: Callable[[A], Formula]) -> Formula:
    """The formula that some case of the value applies and its atom meets the condition."""
    return any_of(
        some(
            guard, opaque(obstacle(atom)) if isinstance(atom, Opaque | Carried) else condition(atom)
        )
        for guard, atom in value
    )


def judged(value: Cases[A], judge: Callable[[A], Truth]) -> Truth:
    """Apply a logical test to the atom of each case, and combine the results. ``?`` is UNKNOWN."""
    return united(
        (guard, doubt(atom) if isinstance(atom, Opaque | Carried) else judge(atom))
        for guard, atom in value
    )


def united(cases: Iterable[tuple[Guard, Truth]]) -> Truth:
    """Combine guarded logical values into one. It is UNKNOWN where no guard holds."""
    listed = list(cases)
    return Truth(
        any_of(some(guard, truth.true) for guard, truth in listed),
        any_of(some(guard, truth.false) for guard, truth in listed),
    )


def defined(value: Value) -> Formula:
    """The formula that the value is not ``?``, which is what EXISTS tests."""
    return holds(value, _defined)


def _defined(atom: Atom) -> Formula:
    """The formula that the atom is not ``?``."""
    atom = atom.collection if isinstance(atom, Size) else atom
    return atom.defined if isinstance(atom, Truth | SymbolicAggregate) else TRUE


def element(atom: Atom) -> Value:
    """A member of a collection as a value. An unset member is ``?``."""
    return () if isinstance(atom, Unset) else just(atom)
