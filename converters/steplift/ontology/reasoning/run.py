"""Checking consistency, then explaining or classifying."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress

from pyoxigraph import NamedNode

from steplift.base.display import natural
from steplift.base.errors import StepliftError, warn
from steplift.ontology.reasoning.causes import AxiomIndex, clashes, conflict, described
from steplift.ontology.reasoning.hermit import Hermit, OutOfTime
from steplift.ontology.reasoning.profile import TYPE, Knowledge
from steplift.ontology.reasoning.verdict import Verdict
from steplift.vocabulary import OWL

_UNREAD = "http://org.semanticweb.owlapi/error#"
"""HermiT puts a new class of this namespace in place of an expression that it cannot read."""


def verdict(known: Knowledge, name: Callable[[object], str], java: str, seconds: float) -> Verdict:
    """Check consistency with HermiT, then classify the instances or explain the inconsistency.

    `name` gives the words for a node in the verdict's messages.
    """
    hermit, axioms = Hermit(java, known, seconds), AxiomIndex(known)
    try:
        found = Verdict(hermit.consistent(known.facts), left_out=dict(known.left_out))
    except OutOfTime:
        raise StepliftError(
            f"HermiT did not finish with {len(known.facts):,} facts in {seconds:g} s:"
            " give it less data, or a longer --timeout"
        ) from None
    if found.consistent:
        with suppress(OutOfTime):
            _classify(found, hermit.classify(known.facts), known, axioms)
            found._names = {iri: name(NamedNode(iri)) for iri, _ in found.inferred or ()}
        return found
    try:
        found.causes = sorted(clashes(known, axioms, name), key=natural) or [
            described(conflict(known.facts, hermit.consistent), name)
        ]
    except OutOfTime:
        found.causes = [
            "the cause was not found in time: give a longer --timeout, or try `steplift validate`"
        ]
    return found


def _warn_of_unread(answers: list[tuple[str, list[str]]]) -> set[str]:
    """Warn of the class expressions that HermiT could not read, and return their IRIs."""
    unread = {iri for _, iris in answers for iri in iris if iri.startswith(_UNREAD)}
    if unread:
        near = {iri for _, iris in answers if unread.intersection(iris) for iri in iris}
        near = {iri for iri in near - unread if not iri.startswith(OWL)}
        where = f", such as at <{min(near)}>" if near else ""
        warn(f"class expressions that are not valid OWL were ignored: {len(unread)}{where}")
    return unread


def _classify(
    found: Verdict, answers: list[tuple[str, list[str]]], known: Knowledge, axioms: AxiomIndex
) -> None:
    """Fill in the verdict's inferred, implied and unsatisfiable classes from HermiT's answers."""
    stated: dict[object, set[object]] = defaultdict(set)
    for triple in (*known.ontology, *known.axioms, *known.facts):
        if triple.predicate == TYPE:
            stated[triple.subject].add(triple.object)
    inferred: set[tuple[str, str]] = set()
    implied: set[tuple[str, str]] = set()
    unread = _warn_of_unread(answers)
    for kind, iris in answers:
        if kind == "EquivalentClasses" and OWL + "Nothing" in iris:
            found.unsatisfiable = sorted(set(iris) - unread - {OWL + "Nothing"})
        elif kind == "Type" and iris[1] != OWL + "Thing" and iris[1] not in unread:
            given, direct = stated[NamedNode(iris[0])], NamedNode(iris[1])
            # HermiT may call a class direct though it is above one that is stated.
            is_wide = any(
                direct in axioms.above(c) and c not in axioms.above(direct) for c in given
            )
            for class_ in axioms.above(direct):
                if isinstance(class_, NamedNode) and class_ not in given:
                    is_new = class_ == direct and not is_wide
                    (inferred if is_new else implied).add((iris[0], class_.value))
    found.inferred = sorted(inferred, key=lambda pair: (natural(pair[0]), pair[1]))
    found.implied = len(implied - inferred)
