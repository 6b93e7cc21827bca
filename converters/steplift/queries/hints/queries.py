"""Finding the mistakes in a query's text that may explain an empty answer."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from difflib import get_close_matches
from itertools import islice
from typing import NamedTuple

from pyoxigraph import NamedNode

from steplift.queries.hints.ids import unknown_in_query
from steplift.queries.hints.terms import SCHEMA, Spelling, TermHints, own_terms, split
from steplift.queries.reading import ValueTest, comparisons, pattern_items, role
from steplift.rdf.sparql.tokens import tokens
from steplift.step.express.schema import Schema
from steplift.store.graph import Graph
from steplift.vocabulary import PREFIXES, PROV, RDFS, ROOT, SL, TIME, XSD

_MOST_CHECKED = 100
"""How many terms, and how many constants, are checked in one query."""
_TIMES = (PROV + "endedAtTime", TIME + "inXSDDateTimeStamp")
_DAY = re.compile(r"(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d(?:\.\d+)?)?)?(Z|[+-]\d\d:\d\d)?")


class Hint(NamedTuple):
    start: int
    """The offset of the mistake in the query's text."""
    cause: str


class _Prefixes:
    def __init__(self, text: str) -> None:
        found = list(tokens(text))
        self.declared = {
            name.text[:-1]: iri
            for word, name, iri in zip(found, found[1:], found[2:], strict=False)
            if word.word == "PREFIX"
        }
        self.bound = PREFIXES | {name: iri.text[1:-1] for name, iri in self.declared.items()}

    def spelt(self, iri: str) -> str:
        """An IRI as this query would write it: with a prefix if one fits."""
        namespace, name = split(iri)
        prefix = next((p for p, bound in self.bound.items() if bound == namespace), None)
        return f"<{iri}>" if prefix is None else f"{prefix}:{name}"


def text_hints(graph: Graph, text: str, schemas: Callable[[], list[Schema]]) -> Iterator[Hint]:
    """Hints on the wrong namespaces, terms, ids and dates in a query."""
    prefixes, items = _Prefixes(text), pattern_items(text)
    terms = TermHints(graph, schemas, prefixes.spelt)
    places: dict[str, int] = {}
    roles: dict[str, set[str]] = defaultdict(set)
    for at, item in enumerate(items):
        iri = item.value if item.kind == "iri" else item.datatype
        if len(places) < _MOST_CHECKED and _is_iri(iri):
            places.setdefault(iri, item.start)
            roles[iri].add(role(items, at) if item.kind == "iri" else "")
    sound = set(places)
    for start, cause, iris in _namespace_hints(terms, prefixes, places):
        sound.difference_update(iris)
        yield Hint(start, cause)
    for iri, start in places.items():
        if iri in sound and (
            why := terms.hint(iri, "" if len(roles[iri]) > 1 else min(roles[iri]))
        ):
            sound.remove(iri)
            yield Hint(start, why)
    for compared in islice(comparisons(items), _MOST_CHECKED):
        if {*compared.properties, compared.constant.datatype} <= sound:
            check = _time_hint if all(map(_is_time, compared.properties)) else unknown_in_query
            if why := check(graph, compared, prefixes.spelt):
                yield Hint(compared.constant.start, why)


def _is_iri(text: str) -> bool:
    try:
        return bool(NamedNode(text))
    except ValueError:
        return False


def _namespace_hints(
    terms: TermHints, prefixes: _Prefixes, places: dict[str, int]
) -> Iterator[tuple[int, str, list[str]]]:
    """The offset and the hint for each mistyped namespace, with the query's IRIs in it."""
    rest = [iri for iri in places if split(iri)[0] not in PREFIXES.values()]
    written = [(p, token.text[1:-1], token.start) for p, token in prefixes.declared.items()]
    written.sort(key=lambda one: -len(one[1]))
    for prefix, namespace, start in [*written, *((None, split(i)[0], places[i]) for i in rest)]:
        iris = [iri for iri in rest if namespace and iri.startswith(namespace)]
        iris = [iri for iri in iris if not re.search("[#/]", iri[len(namespace) :])]
        rest = [iri for iri in rest if iri not in iris]
        if (
            iris
            and (meant := _meant(terms, prefix, namespace))
            and not any(map(terms.is_used, iris))
        ):
            what = "the namespace is" if prefix is None else f"the prefix {prefix}: is bound to"
            cause = f"{what} <{namespace}>, which the sources do not use; did you mean <{meant}>?"
            yield start, cause, iris


def _meant(terms: TermHints, prefix: str | None, namespace: str) -> str | None:
    """The steplift namespace that was probably meant by this one, if any."""
    if namespace.startswith(SCHEMA) and namespace in terms.namespaces:
        return None
    ours = {*PREFIXES.values(), *(terms.namespaces if "/schema/" in namespace else ())}
    if near := _near_namespace(namespace, ours):
        return near
    usual = PREFIXES.get(prefix or "", "")
    return usual if usual.startswith(ROOT) else None


def _near_namespace(namespace: str, known: Iterable[str]) -> str | None:
    """The known namespace that is spelled almost like this one, or None."""

    def bare(iri: str) -> str:
        return re.sub(r"^https?://(www\.)?|[#/]+$", "", iri.lower())

    spellings = {bare(one): one for one in sorted(known)}
    near = get_close_matches(bare(namespace)[:200], spellings, 1, 0.93)
    return spellings[near[0]] if near else None


def _time_hint(graph: Graph, compared: ValueTest, spelt: Spelling) -> str | None:
    """A hint if a query compares a time with a constant that is no full xsd:dateTime."""
    properties, operator, constant, as_text = compared
    if as_text or operator == "!=" or constant.datatype == XSD + "dateTimeStamp":
        return None
    day = _DAY.fullmatch(constant.value)
    if constant.datatype != XSD + "dateTime":
        # RDF that a person wrote may well have dates there.
        same = f"?time FILTER(DATATYPE(?time) = <{constant.datatype}>)"
        if any(graph.ask(f"ASK {{ ?s <{p}> {same} }}") for p in properties if p.startswith(SL)):
            return None
        kinds = {XSD + "string": "text", XSD + "integer": "a number"}
        kind = kinds.get(constant.datatype) or f"an {spelt(constant.datatype)}"
    elif day and not (day[3] and "T" in constant.value):
        kind = "one that lacks its T, hours, minutes or seconds"
    elif day and not day[4] and operator == "=":
        kind = "one with no zone"
    else:
        return None
    date, minute, second, zone = day.groups() if day else ("2020-03-01", None, None, None)
    right = f'"{date}T{minute or "00:00"}{second or ":00"}{zone or "Z"}"^^xsd:dateTime'
    what = " or ".join(sorted(map(spelt, properties)))
    advice = f"write {right}" if day else f"write one such as {right}"
    return f"{what} is an xsd:dateTime, which does not compare with {kind}: {advice}"


def _is_time(property_: str) -> bool:
    """Whether a property is known to have xsd:dateTime values."""
    if not property_.startswith(ROOT):
        return property_ in _TIMES
    return XSD + "dateTime" in own_terms().get(property_, {}).get(RDFS + "range", ())
