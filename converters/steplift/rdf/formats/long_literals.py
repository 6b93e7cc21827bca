"""Parsing RDF with strings too long for Oxigraph's 16 MiB buffer, by using placeholders."""

import json
import os
import re
from collections.abc import Iterable, Iterator
from typing import Any

import pyoxigraph
from pyoxigraph import Literal, Quad, RdfFormat

from steplift.base.limits import LONG_LINE

_TOKEN = re.compile(
    rb"""<[^>]*+>?|"[^"\\]*+(?>\\.[^"\\]*+)*+"?|'[^'\\]*+(?>\\.[^'\\]*+)*+'?""", re.DOTALL
)


def has_long_line(blocks: Iterable[bytes]) -> bool:
    """Whether a block of `LONG_LINE` bytes has no newline, as in any line twice that long."""
    return any(len(block) == LONG_LINE and b"\n" not in block for block in blocks)


def parse(data: bytes, format: RdfFormat, **options: Any) -> Iterator[Quad]:
    """Parse like `pyoxigraph.parse`, but also accept strings too long for its buffer."""
    blocks = (data[start : start + LONG_LINE] for start in range(0, len(data), LONG_LINE))
    if format == RdfFormat.RDF_XML or not has_long_line(blocks):
        return pyoxigraph.parse(data, format, **options)
    texts: dict[str, str] = {}

    def stand_in(match: re.Match[bytes]) -> bytes:
        """Replace a very long string with a random key, and save its text under that key."""
        token = match[0]
        if len(token) < LONG_LINE or token[0] != token[-1] or (text := _text(token)) is None:
            return token
        key = os.urandom(16).hex()
        texts[key] = text
        return f'"{key}"'.encode()

    lines = (
        _TOKEN.sub(stand_in, line) if len(line) > LONG_LINE else line for line in data.split(b"\n")
    )
    return _restored(pyoxigraph.parse(b"\n".join(lines), format, **options), texts)


def _text(token: bytes) -> str | None:
    """Decode a quoted string by JSON's escapes; None if that fails, to leave it to the parser."""
    inner = token[1:-1].replace(b'"', b'\\"') if token.startswith(b"'") else token[1:-1]
    try:
        return str(json.loads(b'"' + inner + b'"', strict=False))
    except ValueError:
        return None


def _restored(quads: Iterator[Quad], texts: dict[str, str]) -> Iterator[Quad]:
    """The quads with each placeholder literal replaced by its original long text."""
    pending = set(texts)
    for quad in quads:
        term = quad.object
        if type(term) is Literal and term.value in texts:
            pending.discard(term.value)
            datatype = None if term.language else term.datatype
            term = Literal(texts[term.value], datatype=datatype, language=term.language)
            quad = Quad(quad.subject, quad.predicate, term, quad.graph_name)
        yield quad
    if pending:
        raise ValueError("a very long string is where no literal is allowed")
