"""The triple patterns of a valid query, each with what is known of its subject."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from steplift.queries.reading import Item, pattern_items
from steplift.vocabulary import RDF

TYPE = RDF + "type"
_GROUPS = ("OPTIONAL", "MINUS", "UNION", "NOT", "EXISTS", ".")


class Step(NamedTuple):
    """One property that a pattern or a path follows."""

    property: str
    class_: str | None
    """For rdf:type, the class, unless that is a variable."""
    terms: frozenset[str]
    """The classes and properties that the query surely asks of its subject."""
    reached_by: frozenset[str]
    """The properties of which its subject is surely a value."""


class _Open(Exception):
    """The query may match triples whose properties or classes it does not name."""


def steps_of(text: str) -> list[Step] | None:
    """None for a query that is open, or that is written in a way that is not followed here."""
    parser = _Parser(pattern_items(text))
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


class _Parser:
    def __init__(self, items: list[Item]) -> None:
        self._items, self._at = items, 0
        self.steps: list[Step] = []

    def _mark(self) -> str:
        item = self._items[self._at]
        return item.value if item.kind == "other" else item.kind

    def _take(self, *marks: str) -> bool:
        found = self._mark() in marks
        self._at += found
        return found

    def clauses(self) -> None:
        """A query or a subquery. Nothing outside it bears on its variables."""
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
        while not self._take("}"):
            self._at += 1

    def _group(self, outer: _Known) -> None:
        """Of the group around it only what comes before counts, and only for its own patterns."""
        if self._mark() == "SELECT":
            self.clauses()
        known, found = _Known(), list[tuple[str, str, str | None]]()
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
            self.steps.append(Step(property_, class_, frozenset(terms), frozenset(reached_by)))

    def _expression(self, known: _Known) -> None:
        depth = 0
        while True:
            mark = self._mark()
            self._at += 1
            if mark == "{":
                self._group(known)
            depth += (mark == "(") - (mark == ")")
            if not depth and mark in ("{", ")"):
                return

    def _node(self, known: _Known, found: list[tuple[str, str, str | None]]) -> str:
        """A variable's name, a class's IRI, or a name that nothing else has."""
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

    def _properties(
        self, subject: str, known: _Known, found: list[tuple[str, str, str | None]]
    ) -> None:
        while True:
            path = self._path()
            while True:
                is_class = self._mark() == "iri"
                value = self._node(known, found)
                start = subject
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
                if not self._take(","):
                    break
            if not self._take(";"):
                return
            while self._take(";"):
                pass
            if self._mark() not in ("iri", "A", "(", "^", "variable", "!"):
                return

    def _path(self) -> list[tuple[list[str], bool | None]]:
        """Each step's properties, with True if it is taken forwards once, and None if repeated."""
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
        item = self._items[self._at]
        if self._take("A"):
            return TYPE
        if self._take("iri"):
            return item.value
        raise _Open
