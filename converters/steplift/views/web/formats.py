"""Content negotiation, and writing answers in each media type."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress

from pyoxigraph import QueryResultsFormat, RdfFormat, Triple, parse_query_results, serialize

from steplift.base.errors import StepliftError
from steplift.queries.formats import render
from steplift.rdf.results import Answer
from steplift.vocabulary import PREFIXES

Offers = dict[str, tuple[str, ...]]
"""Formats, best first. Each has its media type, followed by others that also select it."""

GRAPHS: Offers = {
    "ttl": ("text/turtle", "application/x-turtle"),
    "nt": ("application/n-triples", "text/plain"),
    "jsonld": ("application/ld+json", "application/json"),
    "xml": ("application/rdf+xml", "application/xml"),
}
RESULTS: Offers = {
    "json": ("application/sparql-results+json", "application/json"),
    "xml": ("application/sparql-results+xml", "application/xml", "text/xml"),
    "csv": ("text/csv",),
    "tsv": ("text/tab-separated-values",),
}
PAGES: Offers = {"html": ("text/html",), **GRAPHS}
LINKED = {"ttl": "Turtle", "jsonld": "JSON-LD", "nt": "N-Triples"}
"""The formats that a page links to."""

_SYNTAXES = {
    "ttl": RdfFormat.TURTLE,
    "nt": RdfFormat.N_TRIPLES,
    "jsonld": RdfFormat.JSON_LD,
    "xml": RdfFormat.RDF_XML,
}
_NOT_XML = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]|\xef\xbf[\xbe\xbf]")


class Unacceptable(StepliftError):
    """The answer cannot be written in any format that the client accepts."""


def negotiate(offers: Offers, accept: str | None, format: str | None = None) -> str:
    """The format that is named, else the one that the Accept header ranks first (RFC 9110)."""
    if format is not None and format in offers:
        return format
    ranges: dict[str, float] = {}
    for part in ((accept or "").strip() or "*/*").lower().split(","):
        media, *parameters = (piece.strip() for piece in part.split(";"))
        weights = (re.fullmatch(r"q *= *(1(?:\.0*)?|0?\.[0-9]+|0\.?)", p) for p in parameters)
        weight = next((float(match[1]) for match in weights if match), 1.0)
        ranges[media] = max(weight, ranges.get(media, 0))

    def rank(name: str) -> tuple[float, int]:
        own, *others = offers[name]
        if own in ranges:
            return ranges[own], 3
        ranks = [(ranges[other], 2) for other in others if other in ranges]
        wide = (own.partition("/")[0] + "/*", "*/*")
        ranks += [(ranges[media], 1 - wide.index(media)) for media in wide if media in ranges][:1]
        return max(ranks, default=(0, 0))

    best = max(offers, key=rank)
    if not rank(best)[0]:
        offered = ", ".join(types[0] for types in offers.values())
        raise Unacceptable(f"no type in the Accept header is offered; ask for one of {offered}")
    return best


def named_format(names: Iterable[str]) -> str | None:
    """The first known format among these names or media types. Some clients send several."""
    offered = [*RESULTS.items(), *GRAPHS.items()]
    found = (key for name in names for key, types in offered if name.lower() in (key, types[0]))
    return next(found, None)


def answer_format(offers: Offers, accept: str | None, format: str | None) -> str:
    """Negotiate an answer's format. For a graph, SPARQL JSON or XML means JSON-LD or RDF/XML."""
    try:
        return negotiate(offers, accept, format)
    except Unacceptable:
        if offers is GRAPHS:
            with suppress(Unacceptable):
                return negotiate({"jsonld": RESULTS["json"], "xml": RESULTS["xml"]}, accept)
        raise


def graph_bytes(triples: Iterable[Triple], format: str) -> bytes:
    """Serialise triples. Raise `Unacceptable` if the format cannot hold them."""
    triples = list(triples)
    lines = serialize(triples, format=RdfFormat.N_TRIPLES) or b""
    if format == "nt":
        return lines
    # JSON-LD has no context, so that no IRI can be mistaken for a prefixed name.
    used = {p: iri for p, iri in PREFIXES.items() if format != "jsonld" and iri.encode() in lines}
    try:
        text = serialize(triples, format=_SYNTAXES[format], prefixes=used) or b""
    except OSError as error:
        raise Unacceptable(f"{GRAPHS[format][0]} cannot hold this graph: {error}") from None
    if format == "xml" and b"<oxprefix: " in text:  # Oxigraph writes an element with no name.
        raise Unacceptable("RDF/XML cannot hold a property whose IRI does not end in a name")
    return _as_xml(text) if format == "xml" else text


def answer_bytes(answer: Answer, format: str, notice: str | None = None) -> bytes:
    """Serialise an answer. `notice` is included in JSON, XML, Turtle and N-Triples."""
    if isinstance(answer, list):
        text = graph_bytes(answer, format)
    elif format in ("json", "csv"):
        text = render(answer, format).encode()
    else:
        results = parse_query_results(render(answer, "json"), QueryResultsFormat.JSON)
        syntax = QueryResultsFormat.XML if format == "xml" else QueryResultsFormat.TSV
        text = results.serialize(format=syntax) or b""
        text = _as_xml(text) if format == "xml" else text
    if notice and format == "json":
        return f'{{"warning": "{notice}", '.encode() + text[1:]
    comments = {"xml": "\n<!-- {} -->\n", "ttl": "# {}\n", "nt": "# {}\n"}
    return text + comments.get(format, "").format(notice).encode() if notice else text


def _as_xml(text: bytes) -> bytes:
    """The XML with carriage returns escaped. A character that XML cannot hold is an error."""
    if bad := _NOT_XML.search(text):
        code = ord(bad[0].decode())
        raise Unacceptable(f"XML cannot hold the character U+{code:04X}; ask for another format")
    # A parser would turn a raw carriage return into a line feed.
    return text.replace(b"\r", b"&#13;")


def offers_for(form: str) -> Offers:
    """The formats offered for a form of query: results for SELECT and ASK, otherwise RDF."""
    return RESULTS if form in ("SELECT", "ASK") else GRAPHS
