"""Numbers and strings: arithmetic, joining, indexing and LIKE (ISO 10303-11, 12.1 and 12.5)."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from steplift.ontology.shacl.logic.formulas import (
    FALSE,
    TRUE,
    Formula,
    Text,
    TooLarge,
    compare,
    constant,
    test,
)
from steplift.ontology.shacl.logic.paths import Iri, Literal
from steplift.ontology.shacl.translation import counting
from steplift.ontology.shacl.translation.encoding import LITERAL, unwrapped
from steplift.ontology.shacl.translation.values import (
    Atom,
    Case,
    Computed,
    Known,
    LoopPosition,
    Size,
    Term,
    Truth,
    Value,
    doubt,
    each,
    judged,
    just,
    known_integer,
    under,
    unknowable,
)
from steplift.step.evaluator.arithmetic import NUMERIC
from steplift.step.express.model import underlying
from steplift.step.express.types import Simple
from steplift.vocabulary import XSD

POSITION = "it depends on the position of an element"
_MAX_POWER = 4
_MAX_PAIRS = 36
_FOLDED: dict[str, Callable[[Any, Any], Any]] = NUMERIC | {
    "**": lambda a, b: a**b if abs(b) < 64 else math.pow(a, b),
}
_CLASSES = {"@": "A-Za-z", "^": "A-Z", "#": "0-9", "?": r"\s\S"}
_RUNS = {"*": r"[\s\S]*", "&": r"[\s\S]*$", "$": "[^ ]*"}


def number(value: int | float) -> Value:
    """A number as a constant value. It is opaque if it is too large for SPARQL engines."""
    if abs(value) >= (2**63 if isinstance(value, int) else math.inf):
        return unknowable("it has a number that is too large for SPARQL engines")
    return just(Known(value))


def text(atom: Atom) -> Text:
    """A constant, a term or a computed atom as a SPARQL expression."""
    if isinstance(atom, Known):
        return (Literal(atom.value),)
    if isinstance(atom, Term):
        return (atom.variable,)
    assert isinstance(atom, Computed), atom
    return atom.text


def kind_of(atom: Atom) -> str | None:
    """The name of the atom's simple type, with REAL as NUMBER, or None if it has none."""
    if isinstance(atom, Known):
        return {int: "INTEGER", float: "NUMBER", str: "STRING"}[type(atom.value)]
    if isinstance(atom, Computed):
        return atom.kind
    base = underlying(atom.type) if isinstance(atom, Term) else None
    return base.kind.replace("REAL", "NUMBER") if isinstance(base, Simple) else None


def may_be(atom: Atom, kind: str) -> bool:
    """Whether the atom may be of this kind, which is NUMBER or STRING."""
    return (kind_of(atom) or "").replace("INTEGER", "NUMBER") in (kind, LITERAL.kind)


def is_number(atom: Atom) -> Formula:
    if isinstance(atom, Term) and may_be(atom, "NUMBER"):
        return test("isNumeric(", atom.variable, ")")
    return constant(may_be(atom, "NUMBER"))


def is_whole(term: Term) -> Formula:
    node = term.variable
    return test("isNumeric(", node, ") && ", node, " = FLOOR(", node, ")")


def is_string(atom: Atom) -> Formula:
    if isinstance(atom, Term) and may_be(atom, "STRING"):
        return has_datatype(atom, "string")
    return constant(may_be(atom, "STRING"))


def has_datatype(term: Term, name: str) -> Formula:
    node = term.variable
    return test("isLiteral(", node, ") && DATATYPE(", node, ") = ", Iri(XSD + name))


def counted(value: Value) -> Value:
    """The value unwrapped, with each SIZEOF turned into a number that a query can compute with."""

    def as_number(atom: Atom) -> Value:
        if isinstance(atom, LoopPosition):
            return unknowable(POSITION)
        if not isinstance(atom, Size):
            return just(atom)
        size = counting.size(atom.collection)
        return arithmetic("+", size, just(Known(atom.offset))) if atom.offset else size

    return each(unwrapped(value), as_number)


def arithmetic(symbol: str, left: Value, right: Value) -> Value:
    """An operator on numbers, or ``+`` on strings."""
    if symbol == "+" and known_integer(left) is not None:
        left, right = right, left
    shift = known_integer(right)
    if symbol in "+-" and shift is not None:
        moved = [(guard, atom) for guard, atom in left if isinstance(atom, Size | LoopPosition)]
        if len(moved) == len(left):
            shift = shift if symbol == "+" else -shift
            return tuple(Case(g, replace(atom, offset=atom.offset + shift)) for g, atom in moved)
    ours, theirs = ([(g, a) for g, a in side if isinstance(a, Size)] for side in (left, right))
    if symbol == "+" and (len(ours), len(theirs)) == (len(left), len(right)):
        return tuple(Case(g + h, counting.total(a, b)) for g, a in ours for h, b in theirs)
    lefts, rights = counted(left), counted(right)
    if len(lefts) * len(rights) > _MAX_PAIRS:
        return unknowable(str(TooLarge()))
    return each(lefts, lambda a: each(rights, lambda b: _applied(symbol, a, b)))


def _applied(symbol: str, a: Atom, b: Atom) -> Value:
    """Apply an operator to two atoms: arithmetic on numbers, or ``+`` on strings."""
    strings = is_string(a) & is_string(b) if symbol == "+" else FALSE
    numbers = is_number(a) & is_number(b)
    if strings is FALSE and numbers is FALSE:
        return ()
    if isinstance(a, Known) and isinstance(b, Known):
        return _folded(symbol, a.value, b.value)
    joined = Computed(("CONCAT(", *text(a), ", ", *text(b), ")"), "STRING")
    calculated = () if numbers is FALSE else _calculated(symbol, a, b)
    return under((strings,), just(joined)) + under((numbers,), calculated)


def _folded(symbol: str, a: Any, b: Any) -> Value:
    """Compute an operation on two constants. An error or an infinite result gives ``?``."""
    try:
        result = _FOLDED[symbol](a, b)
        finite = isinstance(result, str) or math.isfinite(result)
    except (ArithmeticError, TypeError, ValueError):
        return ()
    if isinstance(result, str):
        return just(Known(result)) if len(result) <= 10_000 else unknowable(str(TooLarge()))
    return number(result) if finite else ()


def _operand(atom: Atom) -> Text:
    """The atom as a SPARQL expression, with a negative constant in parentheses."""
    negative = isinstance(atom, Known) and not isinstance(atom.value, str) and atom.value < 0
    return ("(", *text(atom), ")") if negative else text(atom)


def _calculated(symbol: str, a: Atom, b: Atom) -> Value:
    """An arithmetic operation on two numbers, computed in SPARQL. Division by 0 gives ``?``."""
    x, y = _operand(a), _operand(b)
    whole = kind_of(a) == kind_of(b) == "INTEGER"
    kind = "INTEGER" if whole else "NUMBER"
    if symbol in "+-" or (symbol == "*" and whole):
        return just(Computed(("(", *x, f" {symbol} ", *y, ")"), kind))
    if symbol == "**":
        if not (isinstance(b, Known) and isinstance(b.value, int) and 0 < b.value <= _MAX_POWER):
            return unknowable("SPARQL has no powers")
        return (
            just(a)
            if b.value == 1
            else each(_applied("**", a, Known(b.value - 1)), lambda c: _calculated("*", c, a))
        )
    # rdflib works in decimals until it meets a double on the right.
    real = ("(", *x, " * 1e0)")
    if symbol == "*":
        return just(Computed(("(", *real, " * ", *y, ")"), kind))
    nonzero = constant(b.value != 0) if isinstance(b, Known) else ~compare("=", y, (Literal(0),))
    if symbol == "/":
        return under((nonzero,), just(Computed(("(", *real, " / ", *y, ")"), "NUMBER")))
    if not whole:
        return unknowable("it takes DIV or MOD of a real")
    positive = isinstance(b, Known) and not isinstance(b.value, str) and b.value > 0
    size = y if positive else ("ABS(", *y, ")")
    result: Text = ("FLOOR(", *x, " / ", *size, ")")
    if symbol == "MOD":
        result = ("(", *x, " - ", *size, " * ", *result, ")")
    if not positive:
        result = ("(", *result, " * IF(", *y, " < 0, -1, 1))")
    return under((nonzero,), just(Computed(result, kind)))


def absolute(value: Value) -> Value:
    def of(atom: Atom) -> Value:
        if is_number(atom) is FALSE:
            return ()
        if isinstance(atom, Known) and not isinstance(atom.value, str):
            return just(Known(abs(atom.value)))
        kind = "INTEGER" if kind_of(atom) == "INTEGER" else "NUMBER"
        return under((is_number(atom),), just(Computed(("ABS(", *text(atom), ")"), kind)))

    return each(counted(value), of)


def length(value: Value) -> Value:
    """Translate LENGTH of a string. Any other value gives ``?``."""

    def of(atom: Atom) -> Value:
        if is_string(atom) is FALSE:
            return ()
        if isinstance(atom, Known):
            return just(Known(len(str(atom.value))))
        return under((is_string(atom),), just(Computed(("STRLEN(", *text(atom), ")"), "INTEGER")))

    return each(unwrapped(value), of)


def substring(string: Atom, low: Value, high: Value) -> Value:
    """``string[low : high]``"""
    if kind_of(string) == "BINARY":
        return unknowable("it takes a binary apart")

    def part(start: Atom, stop: Atom) -> Value:
        if not kind_of(start) == kind_of(stop) == "INTEGER":
            return unknowable("it indexes a string by a number that may be no integer")
        if isinstance(string, Known) and isinstance(start, Known) and isinstance(stop, Known):
            whole, a, b = str(string.value), int(start.value), int(stop.value)
            return just(Known(whole[a - 1 : b])) if 1 <= a <= b <= len(whole) else ()
        s, i, j = text(string), _operand(start), _operand(stop)
        inside = compare(">=", i, (Literal(1),)) & compare("<=", i, j)
        inside &= compare("<=", j, ("STRLEN(", *s, ")"))
        cut = Computed(("SUBSTR(", *s, ", ", *i, ", (", *j, " + 1) - ", *i, ")"), "STRING")
        return under((is_string(string), inside), just(cut))

    if is_string(string) is FALSE:
        return ()
    highs = counted(high)
    return each(counted(low), lambda start: each(highs, lambda stop: part(start, stop)))


def like(value: Value, pattern: Value) -> Truth:
    """Translate ``value LIKE pattern``. Only a constant pattern can be translated."""

    def matches(string: Atom, form: Atom) -> Truth:
        both = is_string(string) & is_string(form)
        if both is FALSE:
            return Truth(FALSE, FALSE)
        if not isinstance(form, Known):
            return doubt("the pattern of a LIKE is in the data")
        expression = _regular(str(form.value))
        if expression is None:
            return doubt("the pattern of a LIKE has no regular expression in SPARQL")
        if isinstance(string, Known):
            match = TRUE if re.search(expression, str(string.value)) else FALSE
        else:
            match = test("REGEX(", *text(string), ", ", Literal(expression), ")")
        return Truth(both & match, both & ~match)

    patterns = unwrapped(pattern)
    return judged(unwrapped(value), lambda a: judged(patterns, lambda b: matches(a, b)))


def _regular(pattern: str) -> str | None:
    """A LIKE pattern as a regular expression that all engines accept, or None if it has none."""
    tokens = re.findall(r"(!(?=.)|)(\\(?=.)|)(.)", pattern, re.DOTALL)
    if sum(character in _RUNS for _, _, character in tokens) > 6:
        return None
    parts = []
    for index, (negated, escaped, character) in enumerate(tokens):
        literal = f"\\{character}" if character in "\\.?*+{}()[]^$|-" else character
        members = None if escaped else _CLASSES.get(character)
        if negated:
            parts.append(f"[^{members or literal}]")
        elif escaped or character not in _RUNS:
            parts.append(f"[{members}]" if members else literal)
        elif character == "$" and tokens[index + 1 : index + 2] not in ([], [("", "", " ")]):
            # It takes the whole word, which only a look-ahead could say.
            return None
        else:
            parts.append(_RUNS[character])
    return f"^{''.join(parts)}$"
