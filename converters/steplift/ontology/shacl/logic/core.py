"""A formula as SHACL Core constraints, where they say exactly the same."""

from __future__ import annotations

from typing import TypeAlias

from steplift.base.literals import quoted
from steplift.base.turtle import Blank, Node, Prefixes
from steplift.ontology.shacl.logic.formulas import TRUE, Formula, Step, chained
from steplift.ontology.shacl.logic.paths import Iri, Literal, Path, Var
from steplift.ontology.shacl.logic.sparql import number_text
from steplift.step import schema_iris

Constraints: TypeAlias = list[tuple[str, Node]]

# pySHACL gives up on shapes that are nested 15 deep.
_MAX_DEPTH = 8
# It also gives up on paths that are 10 deep, each part of a sequence being one deeper.
_MAX_PATH_DEPTH = 10
_BOUNDS = {
    "<": ["sh:maxExclusive"],
    "<=": ["sh:maxInclusive"],
    ">": ["sh:minExclusive"],
    ">=": ["sh:minInclusive"],
    "=": ["sh:minInclusive", "sh:maxInclusive"],
}
_PATHS = {"^": "sh:inversePath", "*": "sh:zeroOrMorePath"}


class _NotCore(Exception):
    pass


def core_constraints(formula: Formula, focus: Var, prefixes: Prefixes) -> Constraints | None:
    """SHACL Core constraints equivalent to the formula, or None if Core cannot express it.

    They hold no sh:property, so every result names the shape that they are put on.
    """
    try:
        return _Writer(prefixes).constraints(formula, focus, 0)
    except _NotCore:
        return None


def path_node(path: Path, prefixes: Prefixes) -> Node:
    """A property path as the value of an sh:path."""
    if isinstance(path, Iri):
        return prefixes.iri(path.text)
    operands = tuple(path_node(operand, prefixes) for operand in path.operands)
    if path.operator in _PATHS:
        return Blank((_PATHS[path.operator], operands[0]))
    return operands if path.operator == "/" else Blank(("sh:alternativePath", operands))


def typed_as(classes: list[str]) -> Constraints:
    """Constraints that a node has one of these classes, which are given as Turtle."""
    if len(classes) == 1:
        return [("sh:class", classes[0])]
    if len(classes) <= 3:
        return [("sh:or", tuple(Blank(("sh:class", class_)) for class_ in classes))]
    # pySHACL would try every member of an sh:or.
    return [
        ("sh:path", "rdf:type"),
        ("sh:qualifiedValueShape", Blank(("sh:in", tuple(classes)))),
        ("sh:qualifiedMinCount", "1"),
    ]


def on_node(constraints: Constraints) -> Constraints:
    """The constraints, wrapped in sh:and if they have an sh:path, so as to fit in any shape."""
    if any(name == "sh:path" for name, _ in constraints):
        return [("sh:and", (Blank(*constraints),))]
    return constraints


class _Writer:
    def __init__(self, prefixes: Prefixes) -> None:
        self.prefixes = prefixes

    def constraints(self, formula: Formula, node: Var, depth: int) -> Constraints:
        """The formula as constraints on `node`. Raises `_NotCore` if Core cannot express it."""
        if depth > _MAX_DEPTH or not formula.free <= {node}:
            raise _NotCore
        parts = formula.parts
        match formula.kind:
            case "and" | "or" if not parts:
                return [] if formula is TRUE else [("sh:in", ())]
            case "and" | "or":
                members = tuple(Blank(*self.constraints(part, node, depth + 1)) for part in parts)
                return [(f"sh:{formula.kind}", members)]
            case "not" if parts[0].kind == "exists":
                return self._for_none(parts[0].parts[0], parts[0].parts[1], depth)
            case "not":
                return [("sh:not", Blank(*self.constraints(parts[0], node, depth + 1)))]
            case "exists":
                return self._for_some(parts[0], parts[1], depth)
            case "isa":
                return typed_as([self.prefixes.iri(schema_iris.term(c)) for c in parts[1]])
            case "in":
                return [("sh:in", tuple(map(self._term, parts[1])))]
            case "compare" if parts[1] == (node,) and _is_number(parts[2]):
                return [(name, self._term(parts[2][0])) for name in _BOUNDS[parts[0]]]
        raise _NotCore

    def _followed(self, binder: object, body: Formula) -> tuple[Step, Formula, Constraints]:
        """Join an ``exists``'s steps into one path. Return the step, body and sh:path."""
        if not isinstance(binder, Step) or not isinstance(binder.subject, Var):
            raise _NotCore
        step, body = chained(binder, body)
        if _path_depth(step.path) >= _MAX_PATH_DEPTH:
            raise _NotCore
        return step, body, [("sh:path", path_node(step.path, self.prefixes))]

    def _for_some(self, binder: object, body: Formula, depth: int) -> Constraints:
        """Constraints that some node reached by the binder satisfies `body`."""
        step, body, path = self._followed(binder, body)
        if body is TRUE:
            return [*path, ("sh:minCount", "1")]
        shape = Blank(*self.constraints(body, step.object, depth + 1))
        return [*path, ("sh:qualifiedValueShape", shape), ("sh:qualifiedMinCount", "1")]

    def _for_none(self, binder: object, body: Formula, depth: int) -> Constraints:
        """Constraints that no node reached by the binder satisfies `body`."""
        step, body, path = self._followed(binder, body)
        if body is TRUE:
            return [*path, ("sh:maxCount", "0")]
        return [*path, *on_node(self.constraints(~body, step.object, depth + 2))]

    def _term(self, term: Iri | Literal) -> str:
        """An IRI or a literal as Turtle."""
        if isinstance(term, Iri):
            return self.prefixes.iri(term.text)
        if isinstance(term.value, bool):
            return str(term.value).lower()
        return quoted(term.value) if isinstance(term.value, str) else number_text(term.value)


def _is_number(text: tuple[object, ...]) -> bool:
    """Whether the SPARQL expression is a single numeric literal."""
    only = text[0]
    return len(text) == 1 and isinstance(only, Literal) and type(only.value) in (int, float)


def _path_depth(path: Path) -> int:
    """How deeply pySHACL nests when it follows the path."""
    if isinstance(path, Iri):
        return 0
    stride = path.operator == "/"
    return max(1 + stride * i + _path_depth(operand) for i, operand in enumerate(path.operands))
