"""The triple patterns of a valid query, each with what is known of its subject."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from steplift.queries.reading import Lexeme, pattern_items
from steplift.vocabulary import RDF

TYPE = RDF + "type"
_GROUPS = ("OPTIONAL", "MINUS", "UNION", "NOT", "EXISTS", ".")
_Found = list[tuple[str, str, str | None]]
"""The subject, the property and any class of each step in a group."""
_Path = list[tuple[list[str], bool | None]]


class PathStep(NamedTuple):
    """One property that a pattern or a path follows."""

    property: str
    class_: str | None
    """For rdf:type, the class, unless that is a variable."""
    terms: frozenset[str]
    """The classes and properties that the query requires the step's subject to have."""
    reached_by: frozenset[str]
    """The properties of which the query requires the step's subject to be a value."""


class _Open(Exception):
    """The query may match triples whose properties or classes it does not name."""


def steps_of(text: str) -> list[PathStep] | None:
    """The steps of a query's patterns. None if it may match any term, or is too complex."""
    parser = _PatternParser(pattern_items(text))
    try:
        parser.clauses()
    except (_Open, IndexError):
        return None
    return parser.steps


class _Known:
    """What the patterns that must match say of each variable."""

    def __init__(self) -> None:
        self.terms: dict[str, set[str]] = defaultdict(set)
        self.reached_by: dict[str, set[str]] = defaultdict(set)


class _PatternParser:
    def __init__(self, items: list[Lexeme]) -> None:
        self._items, self._at = items, 0
        self.steps: list[PathStep] = []

    def _mark(self) -> str:
        """The next item's text if it is a keyword or punctuation, or else its kind."""
        item = self._items[self._at]
        return item.value if item.kind == "other" else item.kind

    def _take(self, *marks: str) -> bool:
        """Move past the next item if it is one of these marks, and return whether it was."""
        found = self._mark() in marks
        self._at += found
        return found

    def clauses(self) -> None:
        """Read a query or a subquery, whose variables are independent of what is outside it."""
        while self._at < len(self._items) and self._mark() != "}":
            if self._mark() in ("DESCRIBE", "FROM"):
                raise _Open
            if self._take("VALUES"):
                self._values()
            elif self._take("{"):
                self._group(_Known())
            else:
                self._at += 1

    def _values(self) -> None:
        """Skip to the end of a VALUES block."""
        while not self._take("}"):
            self._at += 1

    def _group(self, outer: _Known) -> None:
        """Read a ``{ }`` group. `outer` is what the earlier patterns around it require."""
        if self._mark() == "SELECT":
            self.clauses()
        known, found = _Known(), _Found()
        while not self._take("}"):
            if self._take("{"):
                self._group(known)
            elif self._take("FILTER", "BIND"):
                self._expression(known)
            elif self._take("VALUES"):
                self._values()
            elif not self._take(*_GROUPS):
                subject = self._node(known, found)
                if self._mark() not in (".", "}"):
                    self._properties(subject, known, found)
        for subject, property_, class_ in found:
            terms = known.terms[subject] | outer.terms[subject]
            reached_by = known.reached_by[subject] | outer.reached_by[subject]
            self.steps.append(PathStep(property_, class_, frozenset(terms), frozenset(reached_by)))

    def _expression(self, known: _Known) -> None:
        """Move past an expression, and parse any groups in it, such as that of an EXISTS."""
        depth = 0
        while True:
            mark = self._mark()
            self._at += 1
            if mark == "{":
                self._group(known)
            depth += (mark == "(") - (mark == ")")
            if not depth and mark in ("{", ")"):
                return

    def _node(self, known: _Known, found: _Found) -> str:
        """Read a subject or an object. Return its variable, its IRI or a made-up name."""
        item, name = self._items[self._at], f"_{self._at}"
        if self._take("["):
            if self._mark() != "]":
                self._properties(name, known, found)
            if self._take("]"):
                return name
        elif self._take("variable", "iri", "literal", "TRUE", "FALSE"):
            if (
                item.kind == "literal"
                and self._mark() == "."
                and self._items[self._at + 1].kind == "literal"
            ):
                self._at += 2  # The places of a decimal.
            return item.value if item.kind in ("variable", "iri") else name
        raise _Open

    def _properties(self, subject: str, known: _Known, found: _Found) -> None:
        """Read the predicates and objects that follow a subject."""
        while True:
            path = self._path()
            while True:
                self._object(subject, path, known, found)
                if not self._take(","):
                    break
            if not self._take(";"):
                return
            while self._take(";"):
                pass
            if self._mark() not in ("iri", "A", "(", "^", "variable", "!"):
                return

    def _object(self, start: str, path: _Path, known: _Known, found: _Found) -> None:
        """Read one object, and note each step of the path that leads to it from `start`."""
        is_class = self._mark() == "iri"
        value = self._node(known, found)
        for number, (names, is_plain) in enumerate(path, 1):
            end = value if number == len(path) else f"_{self._at}.{number}"
            for name in names:
                if name == TYPE and not (is_plain and end == value):
                    raise _Open
                class_ = value if name == TYPE and is_class else None
                # An inverse or a repeat may start anywhere.
                found.append((start if is_plain else "", name, class_))
            if is_plain and len(names) == 1:
                known.terms[start].add(class_ or names[0])
                known.reached_by[end].add(names[0])
            elif names == [RDF + "rest"] and is_plain is None:
                found[-1] = (start, names[0], None)
                known.reached_by[end] |= known.reached_by[start]
            start = end

    def _path(self) -> _Path:
        """Read a path: each step's properties, with False if inverse and None if repeated."""
        path, is_anchored = [], False
        while True:
            is_inverse, names = self._take("^"), list[str]()
            if is_bracketed := self._take("("):
                names.append(self._property())
                while self._take("|"):
                    names.append(self._property())
                if not self._take(")"):
                    raise _Open
            else:
                names.append(self._property())
            may_be_empty = self._take("*", "?")
            is_repeated = may_be_empty or self._take("+")
            is_anchored |= not may_be_empty
            path.append((names, False if is_inverse else None if is_repeated else True))
            if self._mark() == "|" and len(path) == 1 and path[0][1] and not is_bracketed:
                while self._take("|"):
                    names.append(self._property())
                break
            if not self._take("/"):
                break
        # A path of no length matches every node; a longer choice is not followed here.
        if not is_anchored or self._mark() in ("|", "/", "*", "?", "+"):
            raise _Open
        return path

    def _property(self) -> str:
        """Take the next item as a property's IRI. Raises `_Open` unless it is an IRI or `a`."""
        item = self._items[self._at]
        if self._take("A"):
            return TYPE
        if self._take("iri"):
            return item.value
        raise _Open
