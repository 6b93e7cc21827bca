"""Reading RDF files. Nothing is ever fetched, and no XML entity grows beyond a bound."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path

from pyoxigraph import Quad, RdfFormat, parse

from steplift.errors import StepliftError
from steplift.limits import MAX_NESTING
from steplift.p21.packing import unpacked
from steplift.rdf.formats import format_of
from steplift.text import marked_encoding, read_bytes

_FORMATS = {
    "ttl": RdfFormat.TURTLE,
    "nt": RdfFormat.N_TRIPLES,
    "nq": RdfFormat.N_QUADS,
    "trig": RdfFormat.TRIG,
    "jsonld": RdfFormat.JSON_LD,
    "xml": RdfFormat.RDF_XML,
}
_ENTITY = re.compile(rb"<!ENTITY\s++([^\s%\"']++)\s++(?:\"([^\"<&]*+)\"|'([^'<&]*+)')\s*+>")
_JSON_STRING = re.compile(rb'"[^"\\]*+(?:\\.[^"\\]*+)*+(?:"|.?\Z)', re.DOTALL)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_MAX_JSON_DEPTH = 3 * MAX_NESTING


def read_quads(path: str | os.PathLike[str], format: str | None = None) -> Iterator[Quad]:
    """The statements of a file, with each literal as written and blank nodes made unique.

    The format is `format`, else that of the extension, else what the content looks like.
    """
    file = os.fspath(path)
    packed = file.lower().endswith(".gz")
    format = format or format_of(file[:-3] if packed else file)
    base = Path(file).absolute().as_uri()
    try:
        if format in ("ttl", "nt", "nq", "trig") and not packed and _is_plain(file):
            yield from parse(
                path=file, format=_FORMATS[format], base_iri=base, rename_blank_nodes=True
            )
            return
        data = _as_utf8(unpacked(read_bytes(file), file), file)
        format = format or _recognized(data, file)
        if format == "xml":
            _check_entities(data, file)
        elif format == "jsonld":
            _check_depth(data, file)
        yield from parse(data, _FORMATS[format], base_iri=base, rename_blank_nodes=True)
    except SyntaxError as error:
        cause = re.sub(r"^Parser error (at|between) [^:]*: ", "", error.msg)
        if format == "jsonld" and ("LoadDocumentCallback" in cause or "remote context" in cause):
            cause = "it names a remote context, which is never fetched; put the context in the file"
        raise StepliftError(f"not valid {format}: {cause}", file, error.lineno) from None
    except MemoryError as error:
        # The parser's own limit on a token.
        raise StepliftError(f"cannot read: {error or 'out of memory'}", file) from None
    except (OSError, ValueError) as error:
        raise StepliftError(f"cannot read: {error}", file) from error


def _is_plain(file: str) -> bool:
    """Whether the parser can stream the file as it is."""
    if not os.path.isfile(file) or not os.access(file, os.R_OK) or not file.isprintable():
        return False
    with open(file, "rb") as stream:
        start = stream.read(16)
    return not marked_encoding(start) and not start.startswith((b"\x1f\x8b", b"PK\x03", b"ISO-"))


def _as_utf8(data: bytes, file: str) -> bytes:
    if encoding := marked_encoding(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            raise StepliftError(f"not valid {encoding.upper()}", file) from error
        data = re.sub(r"\A<\?xml[^>]*\?>", "", text).encode()
    if data[:1000].lstrip().upper().startswith(b"ISO-10303-21"):
        raise StepliftError("this is a Part 21 file, not RDF", file)
    return data


def _recognized(data: bytes, file: str) -> str:
    start = data[:10_000].lstrip()
    if re.match(rb"<(\?xml|!DOCTYPE|!--|[\w:]+\s+xmlns)", start):
        return "xml"
    if re.match(rb'\{\s*["}]|\[\s*\{', start):
        return "jsonld"
    return "nq" if re.match(rb'\S+ <\S+> (<\S+>|_:\S+|".*"\S*) <\S+> \.', start) else "trig"


def _check_entities(data: bytes, file: str) -> None:
    """Entities that only abbreviate text are usual in RDF/XML; no other kind is read."""
    longest = 0
    for declaration in re.finditer(rb"<!ENTITY", data):
        plain = _ENTITY.match(data, declaration.start())
        if not plain:
            cause = "an XML entity that is external or made of other entities is never expanded"
            raise StepliftError(cause, file, data.count(b"\n", 0, declaration.start()) + 1)
        longest = max(longest, len(plain[2] or plain[3] or b""))
    if longest * data.count(b"&") > 2**20 + 20 * len(data):
        raise StepliftError("its XML entities could expand to over 20 times its size", file)


def _check_depth(data: bytes, file: str) -> None:
    """The JSON-LD parser recurses, and would overflow its stack."""
    depth = 0
    for bracket in _JSON_STRING.sub(b"", data).translate(None, _NOT_BRACKETS):
        depth += 1 if bracket in b"[{" else -1
        if depth > _MAX_JSON_DEPTH:
            raise StepliftError(f"JSON is nested deeper than the limit of {_MAX_JSON_DEPTH}", file)
