"""Two-valued formulas, kept in negation normal form.

What cannot be expressed becomes an `opaque` leaf instead of an error, because it often stands
in a branch that `simplify` shows to be dead.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeAlias

from steplift.ontology.shacl.logic.paths import Iri, Literal, Path, Var, sequence
from steplift.step.express.model import Declaration

MAX_SIZE = 6_000
"""Nodes in a formula before it is simplified."""


MAX_WORK = 15_000
"""Formulas made for one rule."""
_NONE: frozenset[Var] = frozenset()


class Inexpressible(Exception):
    """Raised, with the reason, when plain SHACL cannot express a rule."""


class TooLarge(Inexpressible):
    def __init__(self) -> None:
        super().__init__("its query would be too large")


class RuleTooLarge(Inexpressible):
    """Unlike `TooLarge`, it ends the translation of the whole rule."""

    def __init__(self) -> None:
        super().__init__(*TooLarge().args)


class _Work(threading.local):
    left: float = math.inf


_work = _Work()


@contextmanager
def bounded_work() -> Iterator[None]:
    """Limit a translation to `MAX_WORK` steps, and raise `Inexpressible` if it nests too deeply.

    Steps are counted instead of time, so that the same rules fail on any machine.
    """
    _work.left = MAX_WORK
    try:
        yield
    except RecursionError:
        raise Inexpressible("it nests too deeply") from None
    finally:
        _work.left = math.inf


def spend() -> None:
    """Count one step of work. Raises `RuleTooLarge` when the rule's budget is used up."""
    _work.left -= 1
    if _work.left < 0:
        raise RuleTooLarge


class Step(NamedTuple):
    """``subject path object``, which binds the object.

    A `single` step has at most one solution, so equal steps share their variable.
    """

    subject: Var | Iri
    path: Path
    object: Var
    single: bool


class Use(NamedTuple):
    """``object property subject``, which binds both the property and the object."""

    subject: Var
    property: Var
    object: Var


class Count(NamedTuple):
    """Binds the number of solutions of all the branches; with keys, of their distinct values."""

    branches: tuple[tuple[Guard, Var | None], ...]
    object: Var


Binder: TypeAlias = Step | Use | Count
Guard: TypeAlias = "tuple[Binder | Formula, ...]"
"""Binders and conditions, each in the scope of those before it."""
Text: TypeAlias = "tuple[str | Var | Iri | Literal | Formula, ...]"
"""A SPARQL expression: pieces of syntax, with what must be named or quoted between them."""


class Formula:
    """One of these, by `kind`, with its `parts`:

    - ``and``, ``or``: formulas. With none, they are TRUE and FALSE.
    - ``not``: one formula that is none of these three.
    - ``exists``: a binder, and a formula.
    - ``isa``: a variable, and declarations. It is typed with one of them.
    - ``in``: a variable, and IRIs, strings or booleans. It is one of them.
    - ``compare``: an operator and two texts. An order holds only between numbers.
    - ``same``: two variables, for nodes that are equal only if they are one term.
    - ``test``: one text.
    - ``opaque``: a reason, and an identity.
    """

    __slots__ = ("_hash", "_negation", "binders", "free", "kind", "parts", "size")

    def __init__(self, kind: str, *parts: Any) -> None:
        spend()
        self.kind = kind
        self.parts = parts
        self._hash = hash((kind, parts))
        self._negation: Formula | None = None
        self.size: int
        self.free: frozenset[Var]
        self.binders: frozenset[Var] = _NONE
        """The variables that its ``exists`` bind, at any depth."""
        if kind in ("and", "or", "not"):
            self.size = 1 + sum([part.size for part in parts])
            self.free = _NONE.union(*[part.free for part in parts])
            self.binders = _NONE.union(*[part.binders for part in parts])
        elif kind in ("isa", "in"):
            self.size, self.free = 1, frozenset(parts[:1])
        elif kind == "exists":
            self.size = 1 + parts[1].size + (_size(parts[0]) if type(parts[0]) is Count else 0)
            self.free, self.binders = free_in(parts), parts[1].binders | {parts[0].object}
        else:
            self.size, self.free = 1 + _size(parts), frozenset(_variables(parts))
        if self.size > MAX_SIZE:
            raise TooLarge

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Formula)
            and self._hash == other._hash
            and (self.kind, self.parts) == (other.kind, other.parts)
        )

    def __invert__(self) -> Formula:
        if self._negation is None:
            if self.kind == "not":
                self._negation = self.parts[0]
            elif self.kind in ("and", "or"):
                negated = (~part for part in self.parts)
                self._negation = any_of(negated) if self.kind == "and" else all_of(negated)
            else:
                self._negation = Formula("not", self)
            assert self._negation is not None
            self._negation._negation = self
        return self._negation

    def __and__(self, other: Formula) -> Formula:
        return all_of((self, other))

    def __or__(self, other: Formula) -> Formula:
        return any_of((self, other))


def _size(parts: tuple[Any, ...]) -> int:
    """The total size of the formulas in `parts`, nested tuples included."""
    return sum(
        part.size if isinstance(part, Formula) else _size(part) if isinstance(part, tuple) else 0
        for part in parts
    )


def _variables(parts: tuple[Any, ...]) -> Iterator[Var]:
    """The free variables in `parts`, nested tuples included."""
    for part in parts:
        if isinstance(part, Formula):
            yield from part.free
        elif isinstance(part, Var):
            yield part
        elif isinstance(part, tuple):
            yield from _variables(part)


def free_in(guard: Guard, *used: Var | None) -> frozenset[Var]:
    """The variables in a guard or in `used` that the guard does not bind."""
    free = {variable for variable in used if variable}
    for part in reversed(guard):
        if isinstance(part, Formula):
            free |= part.free
            continue
        free -= set(bound_by(part))
        if isinstance(part, Count):
            free.update(*(free_in(branch, key) for branch, key in part.branches))
        elif isinstance(part.subject, Var):
            free.add(part.subject)
    return frozenset(free)


def bound_by(binder: Binder) -> tuple[Var, ...]:
    return (binder.property, binder.object) if isinstance(binder, Use) else (binder.object,)


def is_single(part: Binder | Formula) -> bool:
    """Whether this part of a guard has at most one solution."""
    return part.single if isinstance(part, Step) else not isinstance(part, Use)


TRUE = Formula("and")
FALSE = Formula("or")
TRUE._negation, FALSE._negation = FALSE, TRUE


def constant(value: bool) -> Formula:
    return TRUE if value else FALSE


def all_of(formulas: Iterable[Formula]) -> Formula:
    return _junction(formulas, TRUE, FALSE)


def any_of(formulas: Iterable[Formula]) -> Formula:
    return _junction(formulas, FALSE, TRUE)


def _junction(formulas: Iterable[Formula], neutral: Formula, decisive: Formula) -> Formula:
    """A flattened AND (`neutral` is TRUE) or OR, without duplicates and with constants folded."""
    parts: dict[Formula, None] = {}
    for formula in formulas:
        if formula is decisive:
            return decisive
        parts.update(dict.fromkeys(formula.parts if formula.kind == neutral.kind else (formula,)))
    if any(part._negation in parts for part in parts):
        return decisive
    if len(parts) < 2:
        return next(iter(parts), neutral)
    return Formula(neutral.kind, *parts)


def some(guard: Guard, body: Formula = TRUE) -> Formula:
    """The formula that the guard has a solution in which `body` holds."""
    for part in reversed(guard):
        if body is FALSE:
            break
        body = part & body if isinstance(part, Formula) else Formula("exists", part, body)
    return body


def isa(variable: Var, classes: Iterable[Declaration]) -> Formula:
    """The formula that the variable has one of these classes as its rdf:type."""
    listed = tuple(dict.fromkeys(classes))
    return Formula("isa", variable, listed) if listed else FALSE


def one_of(variable: Var, constants: Iterable[Iri | Literal]) -> Formula:
    """The formula that the variable equals one of these constants."""
    listed = tuple(dict.fromkeys(constants))
    return Formula("in", variable, listed) if listed else FALSE


def compare(operator: str, left: Text, right: Text) -> Formula:
    if operator == "=" and left == right:
        return TRUE
    return Formula("compare", operator, left, right)


def same(a: Var, b: Var) -> Formula:
    """The formula that two variables are the same RDF term."""
    return TRUE if a is b else Formula("same", a, b)


def test(*text: str | Var | Iri | Literal | Formula) -> Formula:
    """A formula from the pieces of a boolean SPARQL expression."""
    return Formula("test", text)


def opaque(reason: str) -> Formula:
    """A placeholder for a condition that cannot be translated, with the reason."""
    return Formula("opaque", reason, object())


def obstacles(parts: tuple[Any, ...]) -> Iterator[str]:
    """The reasons of the opaque leaves."""
    for part in parts:
        if isinstance(part, Formula):
            yield from part.parts[:1] if part.kind == "opaque" else obstacles(part.parts)
        elif isinstance(part, tuple):
            yield from obstacles(part)


def chained(step: Step, body: Formula) -> tuple[Step, Formula]:
    """The same ``exists``, with the steps that only pass through a node joined into one path."""
    while body.kind == "exists":
        following, rest = body.parts
        if not isinstance(following, Step) or following.subject is not step.object:
            break
        if step.object in rest.free:
            break
        path = sequence(step.path, following.path)
        step = Step(step.subject, path, following.object, step.single and following.single)
        body = rest
    return step, body
