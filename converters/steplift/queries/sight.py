"""What a query can see, so that nothing else need be built. In doubt, it sees everything."""

from __future__ import annotations

from typing import NamedTuple

from steplift.queries.rewriting import iris_of
from steplift.queries.tokens import Token, tokens
from steplift.vocabulary import ARM, FACT, FACT_NODE, FACTS_GRAPH, RDF, RDFS, SL, XSD

_BOTH = (RDF + "type", RDFS + "label")
_TOPICS = {
    "hours": ("hours", "flights", "Flight", "Run", "hoursSinceNew", "cyclesSinceNew"),
    "totals": ("hoursSinceNew", "cyclesSinceNew"),
    "engines": ("EngineSlot",),
    "stays": (
        *("Stay", "PlannedStay", "DesignedStay", "Presence", "Individual", "Slot", "Flight"),
        *("Occupancy", "item", "asset", "slot", "itemId", "hours", "flights", "hoursSinceNew"),
    ),
    "references": ("Usage", "Total", "TopTotal", "Occurrence", "assembly", "component", "product"),
    "structure": ("Usage", "Total", "TopTotal", "Occurrence", "assembly", "component"),
    "variants": ("Total", "TopTotal", "Occurrence", "quantity"),
    "bill": ("Total", "TopTotal"),
    "uses": ("Total",),
    "tree": ("Occurrence", "top"),
    "properties": ("Property", "describes", "product"),
}


class Sight(NamedTuple):
    files: bool = True
    """The triples of the files themselves."""
    parts: tuple[str, ...] | None = None
    """The parts of the facts; None for all."""
    topics: tuple[str, ...] = ()
    """The topics of the doubts that bear on its answer."""
    names_facts: bool = True
    """It asks for facts, and does not merely meet them among all triples."""
    unknown: bool = True
    """It may meet instances of entities that the schema lacks."""


def sight_of(text: str) -> Sight:
    """Of a valid query."""
    found = list(tokens(text))
    iris = iris_of(found)
    named = {iri for iri in iris.values() if not iri.startswith(XSD)} - set(_BOTH)
    facts = {iri for iri in named if iri.startswith((FACT, FACT_NODE, FACTS_GRAPH))}
    names = {iri.removeprefix(FACT).removeprefix(SL) for iri in named}
    topics = tuple(topic for topic, terms in _TOPICS.items() if names.intersection(terms))
    if _is_open(found, iris):
        return Sight(True, None, topics, bool(facts))
    unknown = not all(iri.startswith((ARM, FACT)) for iri in named)
    return Sight(named != facts, None if facts else (), topics, bool(facts), unknown)


def names_files(text: str) -> bool:
    """Whether a query names any term but those of the facts."""
    iris = iris_of(list(tokens(text))).values()
    return any(not iri.startswith((FACT, XSD)) and iri not in _BOTH for iri in iris)


def _is_open(found: list[Token], iris: dict[Token, str]) -> bool:
    """Whether it may match triples whose properties or classes it does not name."""
    brackets: list[str] = []
    in_clause = [True]
    """For each bracket: we are among SELECT's variables or modifiers, where no pattern stands."""
    for before, token, after in zip([found[0], *found], found, found[1:], strict=False):
        if token.text in "{[(":
            brackets.append(token.text)
            in_clause.append(False)
        elif token.text in "}])" and brackets:
            del brackets[-1], in_clause[-1]
        elif token.word in ("SELECT", "GROUP", "ORDER"):
            in_clause[-1] = True
        if token.word in ("DESCRIBE", "GRAPH", "FROM") or iris.get(token) == RDFS + "label":
            return True
        if (token.text == "a" or iris.get(token) == RDF + "type") and after not in iris:
            return True
        if token.text == "(" and before.kind == "variable" and after.text == "!":
            return True
        if _is_path_mark(before, token, iris, bool(brackets) and brackets[-1] != "("):
            return True
        if token.kind == "variable" and brackets[-1:] in (["{"], ["["]) and not in_clause[-1]:
            is_subject = before.text in ("{", "}", ".") or before.word == "VALUES"
            if not is_subject and _starts_term(after):
                return True
    return False


def _is_path_mark(before: Token, token: Token, iris: dict[Token, str], in_pattern: bool) -> bool:
    """A negated property matches any other, and a path of no length matches every node."""
    if token.text == "!":
        return in_pattern or before.text in ("|", "/", "^")
    return token.text in ("*", "?") and (
        before in iris or before.text == "a" or (before.text == ")" and in_pattern)
    )


def _starts_term(token: Token) -> bool:
    if token.kind == "word":
        return token.text[0].isdigit() or token.text in ("true", "false", "_")
    return token.kind != "mark" or token.text in "[(<+-"
