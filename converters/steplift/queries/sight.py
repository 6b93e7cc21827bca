"""What a query can see, so that nothing else need be built. In doubt, it sees everything."""

from __future__ import annotations

from typing import NamedTuple

from steplift.queries.patterns import steps_of
from steplift.rdf.sparql.rewriting import iris_of
from steplift.rdf.sparql.tokens import tokens
from steplift.vocabulary import FACT, FACT_NODE, FACTS_GRAPH, RDF, RDFS, SL, XSD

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


def sight_of(text: str) -> Sight:
    """Of a valid query."""
    iris = iris_of(list(tokens(text)))
    named = {iri for iri in iris.values() if not iri.startswith(XSD)} - set(_BOTH)
    facts = {iri for iri in named if iri.startswith((FACT, FACT_NODE, FACTS_GRAPH))}
    names = {iri.removeprefix(FACT).removeprefix(SL) for iri in named}
    topics = tuple(topic for topic, terms in _TOPICS.items() if names.intersection(terms))
    if RDFS + "label" in iris.values() or steps_of(text) is None:
        return Sight(True, None, topics, bool(facts))
    return Sight(named != facts, None if facts else (), topics, bool(facts))


def names_files(text: str) -> bool:
    """Whether a query names any term but those of the facts."""
    iris = iris_of(list(tokens(text))).values()
    return any(not iri.startswith((FACT, XSD)) and iri not in _BOTH for iri in iris)
