"""The RDF formats. A document is a head, a body for each exchange file, and a tail."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator

from steplift import vocabulary
from steplift.base.errors import StepliftError

FORMATS = ("ttl", "nt", "nq", "trig", "jsonld", "xml")
_EXTENSIONS = {
    **{name: name for name in FORMATS},
    "turtle": "ttl",
    "json": "jsonld",
    "rdf": "xml",
    "owl": "xml",
}


def format_of(path: str | os.PathLike[str]) -> str | None:
    """The format that a file's extension stands for."""
    return _EXTENSIONS.get(os.path.splitext(path)[1][1:].lower())


def chosen_format(
    format: str | None, output: str | os.PathLike[str] | None, formats: tuple[str, ...] = FORMATS
) -> str:
    """The one of `formats` that is asked for, else that of the output's extension, else Turtle."""
    known = ", ".join(formats)
    if format:
        if _EXTENSIONS.get(format.lower()) not in formats:
            raise StepliftError(f"unknown format {format!r}; the formats are {known}")
        return _EXTENSIONS[format.lower()]
    if output is None or not os.path.splitext(output)[1]:
        return "ttl"
    if (found := format_of(output)) and found in formats:
        return found
    cause = f"the extension names no RDF format ({known}). Change it, or give --format"
    raise StepliftError(cause, os.fspath(output))


def body(
    chunks: Iterable[str], format: str, graph: str, own: dict[str, str], name: str
) -> Iterator[str]:
    """One graph's part of a document, from its N-Triples. It does not depend on the other parts.

    `own` are its prefixes, and `name` is for messages.
    """
    if format == "nt":
        yield from chunks
    elif format == "nq":
        yield from (chunk.replace(" .\n", f" <{graph}> .\n") for chunk in chunks)
    elif format == "jsonld":
        from steplift.rdf.formats import jsonld

        yield from jsonld.objects(chunks)
    elif format == "xml":
        from steplift.rdf.formats import rdfxml

        yield from rdfxml.descriptions(chunks, name)
    else:
        from steplift.rdf.formats import turtle

        yield "\n" + turtle.prefix_lines(own)
        yield f"\n<{graph}> {{\n" if format == "trig" else ""
        yield from turtle.blocks(chunks, vocabulary.LIFTED_PREFIXES | own)
        yield "}\n" if format == "trig" else ""


def document(format: str, bodies: Iterable[Iterable[str]]) -> Iterator[str]:
    """A whole document, in pieces. Nothing is given out until the first body has begun."""
    head, tail = _frame(format)
    for pieces in bodies:
        for piece in pieces:
            yield head + piece
            head = ""
    yield head + tail


def _frame(format: str) -> tuple[str, str]:
    """The text that opens a document of this format, and the text that closes it."""
    if format == "jsonld":
        from steplift.rdf.formats import jsonld

        return jsonld.HEAD, jsonld.TAIL
    if format == "xml":
        from steplift.rdf.formats import rdfxml

        return rdfxml.HEAD, rdfxml.TAIL
    if format in ("ttl", "trig"):
        from steplift.rdf.formats import turtle

        return turtle.prefix_lines(vocabulary.LIFTED_PREFIXES), ""
    return "", ""
