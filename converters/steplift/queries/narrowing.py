"""Which triples to build for a query, so that its answer is still that of the whole graph."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from steplift.queries.patterns import Step, steps_of
from steplift.queries.sight import Sight
from steplift.rdf.wanted import ALL, Wanted
from steplift.records.kinds import KINDS
from steplift.resolution.facts import PARTS
from steplift.vocabulary import ARM, COLUMN, FACT, MIM, RDF, RDFS, ROOT, SL, TIME


def _in(namespace: str, names: str) -> frozenset[str]:
    return frozenset(namespace + name for name in names.split())


LARGE_PARTS = {
    "flights": _in(FACT, "Flight asset start hours flights number record instance"),
    "presences": _in(FACT, "Presence asset item path depth start end flights hours stay"),
    "runs": _in(FACT, "Run flownBy during carrier")
    | _in(FACT, "flightsBefore flightsAfter hoursBefore hoursAfter"),
    "occurrences": _in(FACT, "Occurrence top view usage depth position quantity"),
    "inner-totals": _in(FACT, "Total assembly assemblyVersion view component version componentView")
    | _in(FACT, "componentKind quantity unit effectivity"),
}
"""The parts of the facts that may be large, each with all the terms that it uses."""

TO_SMALL_PARTS = _in(
    FACT, "asset slot item slotOf stay outcome carrier flownBy during about affects"
) | _in(FACT, "assembly component top usage")
"""Properties whose values are facts, and never those of a large part."""
_OF_RESOLUTION = _in(FACT, "Resolution resolvedFrom rules signature")
_OF_VALUES = _in(RDF, "first rest") | _in(SL, "value content")
_OF_RECORDS = _in(SL, "Flight Individual ProductType Slot " + " ".join(KINDS)) | _in(
    SL,
    "asset slot item assetId slotId itemId assetPart itemPart kind start end startDay endDay"
    " statedIn inFile line sheet origin identity identifier owner issuer ownerless onAsset"
    " slotKind slotName qudtUnit",
)


class Needs(NamedTuple):
    files: Wanted | None
    """Of the files' own triples; None for none."""
    parts: tuple[str, ...] | None
    """Of the facts; None for all."""


def needs(sight: Sight, text: str | None) -> Needs:
    """`text` is the one query that the graph is for, if there is one."""
    is_settled = not sight.files and sight.parts is not None
    if text is None or is_settled or (steps := steps_of(text)) is None:
        return Needs(ALL if sight.files else None, sight.parts)
    labels = [step for step in steps if step.property == RDFS + "label"]
    facts = [step for step in steps if _term(step).startswith(FACT)]
    others = [s for s in steps if s not in facts and not (s in labels and _is_fact(s))]
    parts = sight.parts
    if parts is None and not _OF_RESOLUTION.intersection(map(_term, facts)):
        parts = tuple(name for name in PARTS if _sees(facts, name)) if facts or labels else ()
    return Needs(_wanted(others) if others else None, parts)


def _term(step: Step) -> str:
    return step.class_ or step.property


def _is_fact(step: Step, beside: Iterable[str] = ()) -> bool:
    """Whether its subject is surely a fact, and not one that has only the terms `beside`."""
    said = {*step.terms.difference(beside), *(step.reached_by & TO_SMALL_PARTS)}
    return any(term.startswith(FACT) for term in said)


def _sees(steps: list[Step], part: str) -> bool:
    terms = LARGE_PARTS.get(part)
    return terms is None or any(_term(s) in terms and not _is_fact(s, terms) for s in steps)


def _is_of_schema(iri: str) -> bool:
    return iri.startswith((ARM, MIM, ROOT + "schema/"))


def _is_field(iri: str) -> bool:
    return iri.startswith(SL) and "." in iri.removeprefix(SL)


def _wanted(steps: list[Step]) -> Wanted:
    entities, records = set(), False
    for step in steps:
        term = _term(step)
        if _is_of_schema(term):
            entities.add(term if step.class_ else term.rpartition(".")[0])
        elif term in _OF_RECORDS or term.startswith((TIME, COLUMN)) or _is_field(term):
            records = True
        # A value's nodes come with the instance that has it.
        elif term not in _OF_VALUES or not any(
            _is_of_schema(by) or by in _OF_VALUES for by in step.reached_by
        ):
            return ALL
    return Wanted(frozenset(entities), records)
