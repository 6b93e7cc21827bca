"""A parsed mapping file. Names are in lower case; `at` is an offset into the file's text."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

from steplift.base.errors import StepliftError

Constant: TypeAlias = str | int | float
"""Enumeration items and logical values are `Enum`, as in Part 21."""

EVERY = 0
"""The index ``[i]``."""


class Is(NamedTuple):
    """A type's name, with the operator before it, if any."""

    name: str
    operator: str
    at: int


class Read(NamedTuple):
    """``name.attribute[member]``. With no attribute, `name` is an aggregate type."""

    name: str
    attribute: str
    member: int | None
    at: int


class Back(NamedTuple):
    """``<- name.attribute[member]``"""

    name: str
    attribute: str
    member: int | None
    at: int


class Equals(NamedTuple):
    """``= value``, or ``~ value`` if `loose`."""

    value: Constant
    loose: bool
    at: int


class PathLiteral(NamedTuple):
    value: Constant
    at: int


class Mapped(NamedTuple):
    """``/MAPPING_OF(name)/``"""

    name: str
    at: int


class Constraint(NamedTuple):
    """``{path}`` or ``!{path}``"""

    path: Path
    negated: bool
    at: int


class Branches(NamedTuple):
    """Several paths from one place. `kind` is ``(``, ``[``, ``else`` or ``+``."""

    paths: tuple[Path, ...]
    kind: str
    at: int


class RepeatedPath(NamedTuple):
    """``(path)*``"""

    path: Path
    at: int


Step: TypeAlias = (
    Is | Read | Back | Equals | PathLiteral | Mapped | Constraint | Branches | RepeatedPath
)
Path: TypeAlias = tuple[Step, ...]


class MappingText(NamedTuple):
    file: str
    text: str

    def error(self, cause: str, at: int) -> StepliftError:
        line = self.text.count("\n", 0, at) + 1
        return StepliftError(cause, self.file, line, at - self.text.rfind("\n", 0, at))


class AttributeClause(NamedTuple):
    """``name: path;`` or a DERIVE. The path of IDENTICAL MAPPING is empty."""

    name: str
    path: Path
    each: bool
    at: int


class EntityClause:
    """``ENTITY name: path; ... END_ENTITY;``. Clauses compare by identity."""

    def __init__(self, name: str, at: int) -> None:
        self.name = name
        self.at = at
        self.path: Path = ()
        """Empty if the clause only gives attributes."""
        self.facet = ""
        self.when_used = False
        self.attributes: list[AttributeClause] = []


class Mapping(NamedTuple):
    source: MappingText
    entities: list[EntityClause]
    derived: list[AttributeClause]


def heads(path: Path) -> tuple[str, ...]:
    """The types that a path can start from; none if it can start from anything."""
    first = path[0] if path else None
    if isinstance(first, Is | Read):
        return (first.name,)
    if isinstance(first, Constraint) and not first.negated:
        return heads(first.path)
    if isinstance(first, Branches):
        each = [heads(branch) for branch in first.paths]
        if first.kind in ("[", "+"):
            return next(filter(None, each), ())
        return tuple(name for names in each for name in names) if all(each) else ()
    return ()
