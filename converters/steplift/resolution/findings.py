"""Doubts as `steplift validate` reports them."""

from collections.abc import Iterable, Iterator

from steplift.resolution.doubts import Doubt, rule, worded
from steplift.step.validation.report import Finding, Severity
from steplift.vocabulary import fleet_shape


def findings(doubts: Iterable[Doubt]) -> Iterator[Finding]:
    """Each doubt as a validation finding."""
    for doubt in doubts:
        severity: Severity = "violation" if rule(doubt.rule).severity == "violation" else "warning"
        place = doubt.place
        where = place.source.name, place.instance, place.line
        names = place.iri, fleet_shape(doubt.rule), None, "SPARQLConstraintComponent"
        yield Finding(severity, "fleet", doubt.rule, *where, worded(doubt), *names)
