"""What a valid query's patterns ask for: its terms, and the constants that it compares."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from pyoxigraph import RdfFormat, parse

from steplift.rdf.sparql.checking import FORMS
from steplift.rdf.sparql.rewriting import iris_of
from steplift.rdf.sparql.tokens import Token, tokens
from steplift.vocabulary import RDF, XSD

_OPERATORS = ("=", "!=", "<", "<=", ">", ">=")
_AGGREGATES = ("COUNT", "SUM", "AVG", "MIN", "MAX", "SAMPLE", "GROUP_CONCAT")


class Lexeme(NamedTuple):
    """A token, or the few that make one literal or one operator."""

    kind: str
    """iri, variable, literal, or other."""
    value: str
    start: int
    datatype: str = ""
    bracket: str = ""
    """The innermost open bracket around it."""
    is_needed: bool = True
    """True unless it is inside an OPTIONAL, a MINUS or a NOT EXISTS."""


class ValueTest(NamedTuple):
    """A comparison between a property's value and a constant."""

    properties: frozenset[str]
    """The properties that may give the compared value."""
    operator: str
    constant: Lexeme
    as_text: bool = False
    """True if the value is compared as ``STR(?value)``."""


def pattern_items(text: str) -> list[Lexeme]:
    """A query's lexemes, without its prologue and without a CONSTRUCT's template."""
    found = list(tokens(text))
    iris = iris_of(found)
    at = next(n for n, token in enumerate(found) if token.word in FORMS)
    if found[at].word == "CONSTRUCT" and found[at + 1].text == "{":
        at = next(n for n in range(at + 2, len(found)) if not found[n].depth) + 1
    items, around = list[Lexeme](), [("", True)]
    while at < len(found):
        token, before = found[at], [item.value for item in items[-2:]]
        if token.text in ("}", ")", "]") and around[1:]:
            around.pop()
        kind, value, datatype, length = _item(found[at : at + 6], iris)
        items.append(Lexeme(kind, value, token.start, datatype, *around[-1]))
        if token.text in ("{", "(", "[") and length == 1:
            is_aside = before[-1:] in (["OPTIONAL"], ["MINUS"]) or before == ["NOT", "EXISTS"]
            around.append((token.text, around[-1][1] and not is_aside))
        at += length
    return items


def _item(ahead: list[Token], iris: dict[Token, str]) -> tuple[str, str, str, int]:
    """The kind, value, datatype and count of tokens of the lexeme that starts these tokens."""
    first, texts = ahead[0], [token.text for token in ahead]
    if first.kind == "string":
        if texts[1:3] == ["^", "^"]:
            return "literal", _unquoted(first.text), iris.get(ahead[3], ""), 4
        if texts[1:2] == ["@"]:
            return "literal", _unquoted(first.text), RDF + "langString", 3
        return "literal", _unquoted(first.text), XSD + "string", 1
    if iri := iris.get(first):
        is_cast = iri.startswith(XSD) and texts[1:4:2] == ["(", ")"] and ahead[2].kind == "string"
        return ("literal", _unquoted(texts[2]), iri, 4) if is_cast else ("iri", iri, "", 1)
    if first.kind == "variable":
        return "variable", "?" + first.text[1:], "", 1
    if first.text.isdecimal():
        return "literal", first.text, XSD + "integer", 1
    if (pair := "".join(texts[:2])) in ("!=", "<=", ">="):
        return "other", pair, "", 2
    return "other", first.word or first.text, "", 1


def _unquoted(string: str) -> str:
    """The value of a SPARQL string, without its quotes and with its escapes decoded."""
    with suppress(SyntaxError):
        for quad in parse(f"<a:s> <a:p> {string} .", RdfFormat.TURTLE):
            return str(getattr(quad.object, "value", ""))
    return string.strip("'\"")


def comparisons(items: list[Lexeme]) -> Iterator[ValueTest]:
    """Each constant that is a property's value in a pattern, or is compared with one."""
    sources: dict[str, set[str]] = defaultdict(set)
    constants: dict[str, list[Lexeme]] = defaultdict(list)
    for at, item in enumerate(items):
        if item.kind in ("variable", "literal") and (found := _properties(items, at)):
            if item.kind == "literal":
                yield ValueTest(found, "=", item)
            else:
                sources[item.value] |= found
    for variable, constant in _bindings(items):
        constants[variable].append(constant)
        if variable in sources:
            yield ValueTest(frozenset(sources[variable]), "=", constant)
    for operator, one, other in _operands(items):
        for (value, as_text), (given, _) in ((one, other), (other, one)):
            if value.kind == "variable" and (found := frozenset(sources.get(value.value, ()))):
                for constant in [given] if given.kind == "literal" else constants[given.value]:
                    constant = constant._replace(is_needed=given.is_needed)
                    yield ValueTest(found, operator, constant, as_text)


def role(items: list[Lexeme], at: int) -> str:
    """``class`` or ``property`` if the IRI at this index is clearly used as one; else empty."""
    before, after = items[at - 1], _marks(items, at + 1)
    if items[at].bracket not in ("{", "["):
        return ""
    if before.value in ("A", RDF + "type"):
        return "class"
    follows_subject = before.kind == "variable" or before.value in (";", "[", "]", "/")
    return "property" if follows_subject and after in (["variable"], ["literal"], ["["]) else ""


def _properties(items: list[Lexeme], at: int) -> frozenset[str]:
    """The properties whose object is the lexeme at this index: the last step of its path."""
    if items[at].bracket not in ("{", "["):
        return frozenset()
    at -= 1
    while _marks(items, at) == [","]:
        at -= 2
    at -= _marks(items, at) == [")"]
    found = set()
    while at > 0 and items[at].kind == "iri" and _marks(items, at - 1) not in (["^"], ["!"]):
        found.add(items[at].value)
        at = at - 2 if _marks(items, at - 1) == ["|"] else 0
    return frozenset(found)


def _marks(items: list[Lexeme], at: int, count: int = 1) -> list[str]:
    """The text of `count` lexemes from an index. IRIs, variables and literals give their kind."""
    return [i.value if i.kind == "other" else i.kind for i in items[max(at, 0) : at + count]]


def _until(items: list[Lexeme], at: int, end: str) -> list[Lexeme]:
    """The items from `at` up to the next `end` mark, or none if there is no such mark."""
    stop = next((n for n in range(at, len(items)) if _marks(items, n) == [end]), at)
    return items[at:stop]


def _bindings(items: list[Lexeme]) -> Iterator[tuple[str, Lexeme]]:
    """The constants that BIND and VALUES give to variables."""
    for at in range(len(items)):
        if _marks(items, at, 5) == ["BIND", "(", "literal", "AS", "variable"]:
            yield items[at + 4].value, items[at + 2]
        elif _marks(items, at) == ["VALUES"]:
            head = _until(items, at, "{")
            names = [item.value for item in head if item.kind == "variable"]
            body = _until(items, at + len(head), "}")
            cells = [i for i in body if i.kind != "other" or re.fullmatch(r"\w+", i.value)]
            if names and len(cells) % len(names) == 0:
                pairs = zip(names * len(cells), cells, strict=False)
                yield from ((name, cell) for name, cell in pairs if cell.kind == "literal")


_Operand = tuple[Lexeme, bool]
_AS_TEXT = ["STR", "(", "variable", ")"]


def _operands(items: list[Lexeme]) -> Iterator[tuple[str, _Operand, _Operand]]:
    """The operator and the two operands of each comparison. An operand says if it is in STR."""
    for at, item in enumerate(items):
        if item.kind != "other" or not at:
            continue
        left = (
            (items[at - 2], True)
            if _marks(items, at - 4, 4) == _AS_TEXT
            else (items[at - 1], False)
        )
        if item.value in _OPERATORS:
            as_text = _marks(items, at + 1, 4) == _AS_TEXT
            yield item.value, left, (items[at + 1 + 2 * as_text], as_text)
        elif item.value == "IN":
            members = _until(items, at + 2, ")")
            if all(
                mark in ("literal", "variable", ",") for mark in _marks(members, 0, len(members))
            ):
                yield from (("=", left, (member, False)) for member in members[::2])
        elif item.value == "SAMETERM" and _marks(items, at + 3, 3)[::2] == [",", ")"]:
            yield "=", (items[at + 2], False), (items[at + 4], False)


def aggregated(text: str) -> set[str]:
    """The variables that hold an aggregate, in the query or in any subquery."""
    names, is_aggregate = set(), False
    for token, following in pairwise(tokens(text)):
        if is_aggregate and token.word == "AS":
            names.add(following.text[1:])
        is_aggregate &= token.word != "AS" and token.text not in ("{", "}")
        is_aggregate |= token.word in _AGGREGATES
    return names
