"""Variables, constants and property paths."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from steplift.step.express.model import Entity
from steplift.vocabulary import RDF, SL


class Var:
    """A variable. It gets its name when a query is written."""

    __slots__ = ("entity", "hint", "successors")

    def __init__(self, hint: str, entity: Entity | None = None) -> None:
        self.hint = hint
        self.entity = entity
        """What it is an instance of wherever it is bound, even in faulty data."""
        self.successors: dict[Path, Var] = {}
        """The variables of the single steps from it."""


@dataclass(frozen=True, slots=True)
class Iri:
    text: str


@dataclass(frozen=True, slots=True)
class Literal:
    value: str | int | float | bool


class Compound(NamedTuple):
    operator: str
    """``^ * / |``"""
    operands: tuple[Path, ...]


Path: TypeAlias = Iri | Compound


def inverse(path: Path) -> Path:
    if isinstance(path, Iri):
        return Compound("^", (path,))
    if path.operator == "^":
        return path.operands[0]
    operands = tuple(inverse(operand) for operand in path.operands)
    return Compound(path.operator, operands[::-1] if path.operator == "/" else operands)


def repeated(path: Path) -> Path:
    """``path*``: the path, zero or more times."""
    return Compound("*", (path,))


def sequence(*paths: Path) -> Path:
    return _joined("/", paths)


def either(paths: Iterable[Path]) -> Path:
    """``a|b``: any one of the paths."""
    return _joined("|", dict.fromkeys(paths))


def _joined(operator: str, paths: Iterable[Path]) -> Path:
    """The paths joined by ``/`` or ``|``, with nested uses of that operator flattened."""
    flat: list[Path] = []
    for path in paths:
        same = isinstance(path, Compound) and path.operator == operator
        flat += path.operands if same and isinstance(path, Compound) else [path]
    return flat[0] if len(flat) == 1 else Compound(operator, tuple(flat))


TYPE = Iri(RDF + "type")
FIRST = Iri(RDF + "first")
REST = Iri(RDF + "rest")
NIL = Iri(RDF + "nil")
VALUE = Iri(SL + "value")
CONTENT = Iri(SL + "content")
UNSET = Iri(SL + "unset")
EMPTY = Iri(SL + "empty")
MISFIT = Iri(SL + "misfit")
ATTRIBUTE = Iri(SL + "attribute")
NEVER = Iri(SL + "never")
"""A property that no graph has."""
MEMBERS = sequence(repeated(REST), FIRST)
"""From an rdf:List to what is in it."""
