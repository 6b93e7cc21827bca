"""A formula as a SELECT query that gives the focus node where the formula holds.

The queries keep to forms that rdflib and Oxigraph both get right and run from the focus node out:

- Oxigraph does not plan the joins inside an EXISTS, so each EXISTS has one pattern. A sequence of
  properties is such a join too, unless it is one side of an alternative: ``(a/b|sl:never)``.
- rdflib hides outer variables from the filters of a subquery, so a subquery copies them.
- pySHACL refuses a query in which certain words stand before a space, even in a name or a string.
- It looks for them from the start of each line up to the next ``#``, for every focus node, so a
  long query has an empty comment now and then.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from textwrap import indent

from steplift.base.literals import sparql_string
from steplift.base.turtle import Prefixes
from steplift.ontology.shacl.logic.formulas import (
    TRUE,
    Binder,
    Count,
    Formula,
    Guard,
    Inexpressible,
    Step,
    Text,
    TooLarge,
    Use,
    all_of,
    bound_by,
    chained,
    free_in,
    is_single,
    one_of,
    some,
)
from steplift.ontology.shacl.logic.paths import (
    NEVER,
    TYPE,
    Compound,
    Iri,
    Literal,
    Path,
    Var,
    either,
    sequence,
)
from steplift.step import schema_iris

MAX_LENGTH = 32_000
"""Characters in a query, less its indentation."""

# rdflib's parser takes about this many of Python's 1,000 stack frames for each open bracket.
_FRAMES = {"{": 37, "(": 47, "}": -37, ")": -47}
_MAX_FRAMES = 850

_REFUSED_NAME = re.compile(r"(?i)(inus|ervice|\Wvalues|select|\Was)$")
_REFUSED_TEXT = re.compile(
    r"(?i)(?<=inu)(?=s[\s{])|(?<=ervic)(?=e[\s<])|(?<=value)(?=s)|(?<=[?$])(?=\w)"
)
_RESERVED = ("this", "value", "path", "failure", "message", "values", "service", "minus", "select")
_WIDTH = 70
_STRETCH = 25


def select(formula: Formula, focus: Var, target: Iri | None, prefixes: Prefixes) -> str:
    """A SELECT query that returns the focus node if the formula holds for it.

    `target` is the class of all focus nodes, if they have one. Raises `Inexpressible` if the query
    is too long or too deeply nested.
    """
    query = _Writer(focus, prefixes).query(formula, target)
    bare = re.sub(r'"(?:[^"\\]|\\.)*"|(?<=\n) +', "", query)
    if len(bare) > MAX_LENGTH:
        raise TooLarge
    frames = 0
    for bracket in re.findall(r"[{}()]", bare):
        frames += _FRAMES[bracket]
        if frames > _MAX_FRAMES:
            raise Inexpressible("its query would nest deeper than rdflib can parse")
    lines = query.split("\n")
    return "\n".join(f"{line} #" if n % _STRETCH == 0 else line for n, line in enumerate(lines, 1))


def number_text(value: int | float) -> str:
    """An xsd:integer or an xsd:double, in Turtle or SPARQL."""
    text = repr(value)
    return text if isinstance(value, int) or "e" in text else text + "e0"


def _braced(lines: list[str]) -> str:
    """The lines in braces: on one line if they fit, and otherwise indented."""
    line = " ".join(lines)
    if len(line) <= _WIDTH and "\n" not in line:
        return f"{{ {line} }}"
    return "{\n" + indent("\n".join(lines), "  ") + "\n}"


def _conjuncts(formula: Formula) -> tuple[Formula, ...]:
    return formula.parts if formula.kind == "and" else (formula,)


class _Writer:
    def __init__(self, focus: Var, prefixes: Prefixes) -> None:
        self.focus = focus
        self.prefixes = prefixes
        self.names = {focus: "$this"}
        self.taken = dict.fromkeys(_RESERVED, 1)
        self.order = {focus: 0}

    def query(self, formula: Formula, target: Iri | None) -> str:
        if target:
            lines = [f"$this a {self._term(target)} .", *self._joined(formula)]
        elif self.focus not in formula.free:
            lines = self._filters(formula)
        else:
            # Oxigraph takes $this for unbound unless a pattern of the query itself names it.
            options = formula.parts if formula.kind == "or" else (formula,)
            lines = [" UNION ".join(_braced(self._anchored(option)) for option in options)]
        return f"SELECT DISTINCT $this WHERE {_braced(lines)}"

    def _anchored(self, formula: Formula) -> list[str]:
        """The formula as query lines that start with a triple pattern on $this."""
        parts = _conjuncts(formula)
        for part in parts:
            step = part.parts[0] if part.kind == "exists" else None
            if isinstance(step, Step) and step.subject is self.focus:
                rest = (part.parts[1], *(other for other in parts if other is not part))
                return [self._pattern(step), *(line for f in rest for line in self._filters(f))]
        return [f"$this a {self._term(Var('type'))} .", *self._filters(formula)]

    def _joined(self, formula: Formula) -> list[str]:
        """The formula as query lines: its leading steps as plain patterns, the rest as FILTERs.

        Engines plan joins well at the top of a query.
        """
        patterns, filters = [], []
        seen: set[Var] = set()
        pending = list(_conjuncts(formula))
        while pending:
            part = pending.pop(0)
            step = part.parts[0] if part.kind == "exists" else None
            # Two steps to many would multiply the solutions, unless the second needs the first.
            if (
                isinstance(step, Step)
                and isinstance(step.subject, Var)
                and step.object not in seen
                and (step.single or not pending)
            ):
                seen.add(step.object)
                patterns.append(self._pattern(step))
                pending[:0] = _conjuncts(part.parts[1])
            else:
                filters.append(part)
        return patterns + [line for part in filters for line in self._filters(part)]

    def _filters(self, formula: Formula) -> list[str]:
        """One FILTER line for each conjunct of the formula."""
        texts = (self._expression(part) for part in _conjuncts(formula))
        return [
            f"FILTER {text}" if self._is_exists(part) else f"FILTER ({text})"
            for part, text in zip(_conjuncts(formula), texts, strict=True)
        ]

    @staticmethod
    def _is_exists(formula: Formula) -> bool:
        """Whether the formula is written as EXISTS or NOT EXISTS."""
        return (~formula if formula.kind == "not" else formula).kind in ("exists", "isa")

    def _expression(self, formula: Formula) -> str:
        """The formula as a boolean SPARQL expression."""
        parts = formula.parts
        match formula.kind:
            case "and" | "or" if not parts:
                return "true" if formula is TRUE else "false"
            case "and":
                texts = [self._expression(part) for part in parts]
                texts = [
                    f"({t})" if p.kind == "or" else t for p, t in zip(parts, texts, strict=True)
                ]
                return self._listed("&&", texts)
            case "or":
                return self._listed("||", [self._expression(part) for part in parts])
            case "not":
                return self._atom(parts[0], negated=True)
        return self._atom(formula, negated=False)

    @staticmethod
    def _listed(operator: str, texts: list[str]) -> str:
        """The texts joined by the operator: on one line if they fit, else one per line."""
        line = f" {operator} ".join(texts)
        return line if len(line) <= _WIDTH and "\n" not in line else f"\n{operator} ".join(texts)

    def _atom(self, formula: Formula, negated: bool) -> str:
        """An ``exists`` or a leaf formula as a SPARQL expression, negated if asked."""
        parts = formula.parts
        not_, equals = ("NOT ", "!=") if negated else ("", "=")
        match formula.kind:
            case "exists":
                with self._scope():
                    return f"{not_}EXISTS {_braced(self._group(*parts))}"
            case "isa":
                variable = Var("type")
                classes = one_of(variable, (Iri(schema_iris.term(c)) for c in parts[1]))
                step = Step(parts[0], TYPE, variable, False)
                return self._atom(some((step,), classes), negated)
            case "in" if len(parts[1]) == 1:
                return f"{self._term(parts[0])} {equals} {self._term(parts[1][0])}"
            case "in":
                return f"{self._term(parts[0])} {not_}IN ({', '.join(map(self._term, parts[1]))})"
            case "same":
                return f"{self._term(parts[0])} {equals} {self._term(parts[1])}"
            case "compare" if parts[0] == "=":
                return f"{self._text(parts[1])} {equals} {self._text(parts[2])}"
            case "compare":
                bare = [
                    side[0] for side in parts[1:] if len(side) == 1 and isinstance(side[0], Var)
                ]
                text = "".join(f"isNumeric({self._term(variable)}) && " for variable in bare)
                text += f"{self._text(parts[1])} {parts[0]} {self._text(parts[2])}"
            case _:
                text = self._text(parts[0])
        return f"!({text})" if negated else text

    @contextmanager
    def _scope(self) -> Iterator[None]:
        """A scope for variable names: those given inside it can be reused after it."""
        names, taken = self.names.copy(), self.taken.copy()
        yield
        self.names, self.taken = names, taken

    def _group(self, binder: Binder, body: Formula) -> list[str]:
        """The lines inside an EXISTS: one pattern for the binder, and FILTERs for the body."""
        if not isinstance(binder, Step):
            return [self._pattern(binder), *self._filters(body)]
        step, body = chained(binder, body)
        for part in _conjuncts(body):
            if part.kind == "same" and step.object in part.parts:
                (other,) = part.free - {step.object}
                rest = all_of(p for p in _conjuncts(body) if p is not part)
                if step.object not in rest.free:
                    return [self._triple(step.subject, step.path, other), *self._filters(rest)]
        if body.kind in ("isa", "in") and body.parts[0] is step.object and len(body.parts[1]) == 1:
            (only,) = body.parts[1]
            if body.kind == "isa":
                class_ = Iri(schema_iris.term(only))
                return [self._triple(step.subject, sequence(step.path, TYPE), class_)]
            if isinstance(only, Iri):
                return [self._triple(step.subject, step.path, only)]
        return [self._pattern(step), *self._filters(body)]

    def _pattern(self, binder: Binder) -> str:
        """The triple pattern or subquery that binds the binder's variables, under new names."""
        if isinstance(binder, Count):
            return self._count(binder)
        for variable in bound_by(binder):
            self.names.pop(variable, None)
        if isinstance(binder, Use):
            return (
                " ".join(map(self._term, (binder.object, binder.property, binder.subject))) + " ."
            )
        return self._triple(binder.subject, binder.path, binder.object)

    def _triple(self, subject: Var | Iri, path: Path, object_: Var | Iri) -> str:
        if isinstance(path, Compound) and path.operator == "^":
            subject, path, object_ = object_, path.operands[0], subject
        if isinstance(path, Compound) and path.operator == "/":
            path = either((path, NEVER))
        return f"{self._term(subject)} {self._path(path)} {self._term(object_)} ."

    def _path(self, path: Path) -> str:
        if isinstance(path, Iri):
            return "a" if path == TYPE else self._term(path)
        operands = [self._path(operand) for operand in path.operands]
        if path.operator == "^":
            return f"^{operands[0]}"
        if path.operator == "*":
            return f"{operands[0]}*" if operands[0][0] != "^" else f"({operands[0]})*"
        return "/".join(operands) if path.operator == "/" else f"({'|'.join(operands)})"

    def _count(self, count: Count) -> str:
        """A subquery that counts the solutions of all the branches."""
        outer = {self.focus}.union(*(free_in(*branch) for branch in count.branches))
        keys = " ".join(self._term(v) for v in sorted(outer, key=self.order.__getitem__))
        counted = self._term(Var("counted"))
        self.names.pop(count.object, None)
        total, groups = self._term(count.object), []
        for branch in count.branches:
            with self._scope():
                groups.append(_braced(list(self._branch(*branch, counted))))
        distinct = "DISTINCT " if any(key for _, key in count.branches) else ""
        # The empty group gives the row that a count of 0 needs.
        return _braced(
            [
                f"SELECT {keys} (COUNT({distinct}{counted}) AS {total})",
                f"WHERE {_braced([' UNION '.join([*groups, '{}'])])}",
                f"GROUP BY {keys}",
            ]
        )

    def _branch(self, guard: Guard, key: Var | None, counted: str) -> Iterator[str]:
        """The lines of one branch of a counting subquery. Each solution binds `counted`."""
        binders, conditions = _split(guard, key)
        outer = free_in(guard, key) - {self.focus}
        needed = set().union(*(condition.free for condition in conditions), [key])
        yield from map(self._pattern, binders)
        for variable in sorted(outer & needed, key=self.order.__getitem__):
            copy = self._term(Var(variable.hint))
            yield f"{self.names[variable]} {self._term(NEVER)}? {copy} ."
            self.names[variable] = copy
        if key is self.focus:
            copy = self._term(key := Var("focus"))
            yield f"$this {self._term(NEVER)}? {copy} ."
        yield f"BIND ({self._term(key) if key else 1} AS {counted})"
        for condition in conditions:
            yield from self._filters(condition)

    def _text(self, text: Text) -> str:
        """The pieces of an expression, joined into SPARQL."""
        return "".join(
            part
            if isinstance(part, str)
            else self._expression(part)
            if isinstance(part, Formula)
            else self._term(part)
            for part in text
        )

    def _term(self, term: Var | Iri | Literal) -> str:
        """A variable, IRI or literal as SPARQL. A new variable gets an unused name."""
        if isinstance(term, Var):
            if term not in self.names:
                stem = term.hint.lower().rstrip("0123456789") or "node"
                self.taken[stem] = number = self.taken.get(stem, 0) + 1
                plain = number == 1 and not _REFUSED_NAME.search(stem)
                self.names[term] = f"?{stem}" if plain else f"?{stem}{number}"
                self.order.setdefault(term, len(self.order))
            return self.names[term]
        if isinstance(term, Iri):
            return (
                f"<{term.text}>"
                if _REFUSED_NAME.search(term.text)
                else self.prefixes.iri(term.text)
            )
        if isinstance(term.value, bool):
            return str(term.value).lower()
        if isinstance(term.value, str):
            pieces = [sparql_string(piece) for piece in _REFUSED_TEXT.split(term.value)]
            return pieces[0] if len(pieces) == 1 else f"CONCAT({', '.join(pieces)})"
        return number_text(term.value)


def _split(guard: Guard, key: Var | None) -> tuple[list[Binder], list[Formula]]:
    """Split a guard into the fewest binders whose solutions must be counted, and conditions."""
    last = max(
        (
            index + 1
            for index, part in enumerate(guard)
            if not isinstance(part, Formula) and (part.object is key or not is_single(part))
        ),
        default=0,
    )
    conditions = [part for part in guard[:last] if isinstance(part, Formula)]
    conditions.append(some(guard[last:]))
    every = [part for part in guard[:last] if not isinstance(part, Formula)]
    binders: list[Binder] = []
    for index, binder in enumerate(every):
        before = binders[-1] if binders else None
        if (
            isinstance(before, Step)
            and isinstance(binder, Step)
            and (before.single or key)
            and binder.subject is before.object
            and before.object not in free_in((*every[index + 1 :], *conditions), key)
        ):
            path = sequence(before.path, binder.path)
            binders[-1] = Step(before.subject, path, binder.object, False)
        else:
            binders.append(binder)
    return binders, conditions
