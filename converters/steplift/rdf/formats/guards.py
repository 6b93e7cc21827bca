"""Refusing RDF that would make Oxigraph's parsers swell, crawl or overflow their stack."""

import json
import math
import re
from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter
from xml.parsers import expat

from steplift.base.errors import StepliftError
from steplift.base.limits import MAX_NESTING

MAX_DEPTH = 3 * MAX_NESTING
"""A level of a Part 21 value takes up to three levels of JSON or XML."""

_ENTITY = re.compile(rb"<!ENTITY\s++([^\s%\"']++)\s++(?:\"([^\"<&]*+)\"|'([^'<&]*+)')\s*+>")
_STRING = rb'"[^"\\]*+(?>\\.[^"\\]*+)*+"?'
_JSON_STRING = re.compile(_STRING, re.DOTALL)
_CONTEXT_KEY = re.compile(
    r'(?<!\\)"' + "".join(rf"(?:{c}|\\u00(?i:{ord(c):x}))" for c in "@context") + r'"\s*+:\s*+'
)
"""JSON may spell any character of a key as an escape."""
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_TRIPLE_TERM = re.compile(
    rb"(<<\(|\)>>)|<[^<>]*+>|#[^\r\n]*+|" + _STRING + b"|" + _STRING.replace(b'"', b"'"), re.DOTALL
)


def check(data: bytes, format: str, file: str) -> None:
    """Refuse RDF that nests too deeply, or has unsafe XML entities or JSON-LD contexts."""
    if format == "xml":
        _check_entities(data, file)
        _check_elements(data, file)
    elif format == "jsonld":
        brackets = _JSON_STRING.sub(b"", data).translate(None, _NOT_BRACKETS)
        _check_depth((bracket in b"[{" for bracket in brackets), file)
        _check_contexts(data.decode("utf-8", "replace"), file)
    elif b"<<(" in data:
        marks = (match[1] for match in _TRIPLE_TERM.finditer(data))
        _check_depth((mark == b"<<(" for mark in marks if mark), file)


def _too_deep(file: str, line: int | None = None) -> StepliftError:
    return StepliftError(f"it is nested deeper than the limit of {MAX_DEPTH}", file, line)


def _check_depth(openings: Iterable[bool], file: str) -> None:
    """Refuse nesting over the limit. `openings` is True for an opening bracket, else False."""
    depth = 0
    for opens in openings:
        depth += 1 if opens else -1
        if depth > MAX_DEPTH:
            raise _too_deep(file)


def _check_entities(data: bytes, file: str) -> None:
    """Refuse XML entities that are not plain text, or that could expand the file too much."""
    longest = 0
    for declaration in re.finditer(rb"<!ENTITY", data):
        plain = _ENTITY.match(data, declaration.start())
        if not plain:
            cause = "an XML entity that is external or made of other entities is never expanded"
            raise StepliftError(cause, file, data.count(b"\n", 0, declaration.start()) + 1)
        longest = max(longest, len(plain[2] or plain[3] or b""))
    if longest * data.count(b"&") > 2**20 + 20 * len(data):
        raise StepliftError("its XML entities could expand to over 20 times its size", file)


def _check_elements(data: bytes, file: str) -> None:
    """Refuse XML that is not well formed or is nested too deeply."""
    parser, open_ = expat.ParserCreate(), []

    def start(name: str, _: object) -> None:
        open_.append(name)
        if len(open_) > MAX_DEPTH:
            raise _too_deep(file, parser.CurrentLineNumber)

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: open_.pop()
    try:
        parser.Parse(data, True)
    except expat.ExpatError as error:
        cause = f"not valid xml: {expat.ErrorString(error.code)}"
        raise StepliftError(cause, file, error.lineno) from None


def _check_contexts(text: str, file: str) -> None:
    """Refuse a JSON-LD context whose terms define each other in a cycle or too long a chain."""
    decoder = json.JSONDecoder()
    for key in _CONTEXT_KEY.finditer(text):
        try:
            found, _ = decoder.raw_decode(text, key.end())
        except ValueError:
            return
        for context in found if isinstance(found, list) else [found]:
            if isinstance(context, dict):
                uses = {term: _terms_in(term, meaning) for term, meaning in context.items()}
                if _longest_chain(uses) > MAX_NESTING:
                    raise StepliftError(f"its context chains over {MAX_NESTING} terms", file)


def _longest_chain(uses: dict[str, set[str]]) -> float:
    """The length of the longest chain of terms that use each other; infinite for a cycle."""
    lengths: dict[str, int] = {}
    try:
        for term in TopologicalSorter(uses).static_order():
            lengths[term] = (
                1 + max(map(lengths.__getitem__, uses[term]), default=0) if term in uses else 0
            )
    except CycleError:
        return math.inf
    return max(lengths.values(), default=0)


def _terms_in(term: str, meaning: object) -> set[str]:
    """The other terms and prefixes that a JSON-LD term's definition may depend on."""
    parts = meaning.values() if isinstance(meaning, dict) else [meaning]
    texts = [text for text in (term, *parts) if isinstance(text, str) and text[:1] != "@"]
    return {*texts, *(text.partition(":")[0] for text in texts if "://" not in text)} - {term}
