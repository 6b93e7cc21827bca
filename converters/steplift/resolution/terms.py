"""Facts as N-Triples. ontology/owl/fact/ declares their terms."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from functools import lru_cache
from typing import TypeVar

from steplift import vocabulary
from steplift.base.literals import quoted
from steplift.base.moments import stamp
from steplift.records.model import Place
from steplift.resolution.doubts import Doubt, PlaceNames, rule, worded
from steplift.vocabulary import FACT, RDF, RDFS, XSD

Pairs = Iterable[tuple[str, str | None]]
"""Names in `fact:`, or ``a`` or ``label``, each with its term. None is left out."""

Wanted = Container[str] | None
"""The names of the properties to write. None is all of them."""

T = TypeVar("T")
Fields = Mapping[str, Callable[[T], str | Iterable[str | None] | None]]
"""For each property's name, a function that gives its term or its terms for one fact."""

_OTHERS = {"a": RDF + "type", "label": RDFS + "label"}


def described(iri: str, class_: str, pairs: Pairs) -> str:
    """The N-Triples of one fact: its class, and each pair that has a value."""
    said = dict.fromkeys([("a", f"<{FACT}{class_}>"), *pairs])
    return "".join(
        [f"<{iri}> <{_OTHERS.get(name) or FACT + name}> {term} .\n" for name, term in said if term]
    )


def each_described(
    facts: Iterable[T], iri: Callable[[T], str], fields: Fields[T], wanted: Wanted
) -> Iterator[str]:
    """The N-Triples of each fact. A property that is not wanted is not computed."""
    chosen = [
        (f"> <{_OTHERS.get(name) or FACT + name}> ", field)
        for name, field in fields.items()
        if wanted is None or name in wanted
    ]
    for fact in facts:
        subject, lines = iri(fact), []
        for link, field in chosen:
            if isinstance(found := field(fact), str):
                lines.append(f"<{subject}{link}{found} .\n")
            elif found:
                lines += [f"<{subject}{link}{term} .\n" for term in dict.fromkeys(found) if term]
        yield "".join(lines)


def node(iri: str | None) -> str | None:
    """An IRI in N-Triples, or None if it is empty."""
    return f"<{iri}>" if iri else None


def text(value: str | None) -> str | None:
    """A string literal in N-Triples, or None if it is empty."""
    return quoted(value) if value else None


def integer(value: int | None) -> str | None:
    """An xsd:integer literal in N-Triples, or None."""
    return None if value is None else f'"{value}"^^<{XSD}integer>'


@lru_cache(maxsize=2**14)
def moment(at: int | None) -> str | None:
    """Seconds since 1970 as an xsd:dateTime literal in N-Triples, or None."""
    return None if at is None else f'"{stamp(at)}"^^<{XSD}dateTime>'


@lru_cache(maxsize=2**14)
def hours(seconds: int | None) -> str | None:
    """Seconds as a literal of hours. Nine places keep a sum of a million right to the second."""
    if seconds is None:
        return None
    whole, billionths = divmod((abs(seconds) * 10**9 + 1800) // 3600, 10**9)
    return f'"{"-" * (seconds < 0)}{whole}.{f"{billionths:09}".rstrip("0") or 0}"^^<{XSD}decimal>'


def sources(places: Iterable[Place]) -> Pairs:
    """The links to the records, and the instances, behind a fact."""
    for place in places:
        yield "record", f"<{place.iri}>"
        yield "instance", node(place.origin)


def source_fields(places: Callable[[T], Iterable[Place]]) -> Fields[T]:
    """Fields that link a fact to the records and the instances behind it."""
    return {
        "record": lambda fact: [node(place.iri) for place in places(fact)],
        "instance": lambda fact: [node(place.origin) for place in places(fact)],
    }


def doubt_lines(doubts: Iterable[Doubt], places: PlaceNames) -> Iterator[str]:
    """The triples of some doubts, without repeats and in the order of their IRIs."""
    found = {}
    for doubt in doubts:
        place, (severity, topic) = doubt.place, rule(doubt.rule)
        iri = vocabulary.digested_fact("doubt", doubt.rule, place.iri, doubt.message)
        found[iri] = [
            ("rule", text(doubt.rule)),
            ("severity", text(severity)),
            ("topic", text(topic)),
            ("message", text(worded(doubt))),
            ("subject", text(", ".join(dict.fromkeys(one.id for one in doubt.about[:20])))),
            ("file", text(places.file(place.source))),
            ("line", integer(place.line)),
            ("source", node(place.source.iri)),
            ("doubted", node(place.iri)),
            *sources([place]),
            *(("about", node(one.iri)) for one in doubt.about),
            *(("affects", node(iri)) for iri in sorted({one.iri for one in doubt.affects})),
        ]
    return (described(iri, "Doubt", found[iri]) for iri in sorted(found))
