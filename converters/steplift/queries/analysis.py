"""Which triples a query can see, and which doubts could affect its answer.

Only those triples are built for it. Whenever the analysis is unsure, everything is built.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from steplift.collection.collection import Needs
from steplift.queries.patterns import TYPE, PathStep, steps_of
from steplift.rdf.sparql.rewriting import iris_of
from steplift.rdf.sparql.tokens import tokens
from steplift.rdf.wanted import ALL, Wanted
from steplift.records.triples import is_record_term
from steplift.resolution.parts import PARTS, RECORDS
from steplift.vocabulary import ARM, FACT, FACT_NODE, FACTS_GRAPH, MIM, RDF, RDFS, ROOT, SL

_LABEL = RDFS + "label"
_OF_VALUES = {RDF + "first", RDF + "rest", SL + "value", SL + "content"}
_SOURCES = {"Flight": "flights"} | dict.fromkeys(("Occupancy", "item", "slot", "itemId"), "stays")
"""Terms of the records in `sl:`, each with the part of the facts that follows from them."""
_NAMES = {name: part.names for name, part in PARTS.items()}
_LINKS = {name: part.links for name, part in PARTS.items()}


class Analysis(NamedTuple):
    """Which triples must be built for a query, and which doubts could affect its answer."""

    needs: Needs = Needs()
    topics: tuple[str, ...] = ()
    """The topics of the doubts that could affect the answer."""


def analyse(text: str) -> Analysis:
    """Work out which triples a valid query can match, and which doubts could affect it."""
    iris = set(iris_of(list(tokens(text))).values())
    names_facts = any(iri.startswith((FACT, FACT_NODE, FACTS_GRAPH)) for iri in iris)
    steps = steps_of(text)
    is_open = steps is None or any(s.property == TYPE and _is_any_class(s) for s in steps)
    if steps is None or is_open:
        steps = [PathStep(iri, None, frozenset(), frozenset()) for iri in iris]
    properties = frozenset((part, _name(s.property)) for s in steps for part in _matched(s))
    topics = _topics(steps, iris)
    if is_open:
        return Analysis(Needs(names_facts=names_facts), topics)
    of_files = list(filter(_may_match_files, steps))
    files = _wanted(of_files) if of_files else None
    parts = {part for part, _ in properties}
    needed = (*filter(parts.__contains__, PARTS), *[RECORDS] * bool(files and files.records))
    is_declared = all(map(_is_declared, steps))
    return Analysis(Needs(files, needed if is_declared else None, names_facts, properties), topics)


def _term(step: PathStep) -> str:
    """The class that a step names, or else its property."""
    return step.class_ or step.property


def _matched(step: PathStep) -> list[str]:
    """The parts whose triples a step can match."""
    term, homes = _term(step), _homes(step)
    if not term.startswith(FACT) and term not in (_LABEL, TYPE):
        return []
    return [p for p in (PARTS if homes is None else homes) if _name(term) in {"a", *_NAMES[p]}]


def _may_match_files(step: PathStep) -> bool:
    """Whether a step could match triples lifted from the files, and not only facts."""
    term = _term(step)
    return not term.startswith(FACT) and (term not in (_LABEL, TYPE) or _homes(step) is None)


def _is_declared(step: PathStep) -> bool:
    """False for a term in `fact:` that no part declares."""
    term = _term(step)
    return not term.startswith(FACT) or any(_name(term) in names for names in _NAMES.values())


def _topics(steps: list[PathStep], iris: set[str]) -> tuple[str, ...]:
    """The topics of the doubts about the facts that a query matches, and the records it names."""
    topics = set[str]()
    for step in (step for step in steps if _term(step).startswith(FACT)):
        topics.update(*(PARTS[part].topics_of(_name(_term(step))) for part in _matched(step)))
    for term in (iri.removeprefix(SL) for iri in iris):
        topics.update(PARTS[_SOURCES[term]].topics.split() if term in _SOURCES else ())
    return tuple(sorted(topics))


def _name(term: str) -> str:
    """A term's name as `PARTS` lists it: without the `fact:` namespace."""
    return {_LABEL: "label", TYPE: "a"}.get(term) or term.removeprefix(FACT)


def _homes(step: PathStep) -> list[str] | None:
    """The parts that can describe a step's subject; None if the subject need not be a fact."""
    asked = {_name(term) for term in step.terms if term.startswith(FACT)}
    targets = [found for link in step.reached_by if (found := _targets(link))]
    if not asked and not targets:
        return None
    return [part for part in PARTS if asked <= _NAMES[part] and all(part in t for t in targets)]


def _targets(link: str) -> set[str]:
    """The parts that a property leads to; none if it may lead anywhere."""
    name = link.removeprefix(FACT)
    found = {_LINKS[part].get(name, "") for part in PARTS if name in _NAMES[part]}
    return set() if "" in found or name == link else found


def _is_any_class(step: PathStep) -> bool:
    """Whether a step is ``?x a ?class`` and may match a file's triples, as for a flight."""
    homes = _homes(step)
    return step.class_ is None and (homes is None or "flights" in homes)


def _is_of_schema(iri: str) -> bool:
    """Whether an IRI is in the namespace of an EXPRESS schema."""
    return iri.startswith((ARM, MIM, ROOT + "schema/"))


def _wanted(steps: Iterable[PathStep]) -> Wanted:
    """The files' triples that these steps can match."""
    entities, records = set(), False
    for step in steps:
        term = step.class_ or step.property
        if _is_of_schema(term):
            entities.add(term if step.class_ else term.rpartition(".")[0])
        elif is_record_term(term):
            records = True
        # A value's nodes come with the instance that has it.
        elif term not in _OF_VALUES or not any(
            _is_of_schema(by) or by in _OF_VALUES for by in step.reached_by
        ):
            return ALL
    return Wanted(frozenset(entities), records)
