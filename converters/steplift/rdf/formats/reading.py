"""Reading RDF files. Nothing is ever fetched, and no XML entity grows beyond a bound."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path

from pyoxigraph import Quad, RdfFormat, parse

from steplift.base.errors import StepliftError
from steplift.base.limits import LONG_LINE
from steplift.base.text import marked_encoding, read_bytes
from steplift.rdf.formats import guards, long_literals
from steplift.rdf.formats.documents import FORMATS, format_of
from steplift.step.p21.packing import unpacked

_FORMATS = {name: syntax for name in FORMATS if (syntax := RdfFormat.from_extension(name))}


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
        format = format or _recognized(data)
        guards.check(data, format, file)
        yield from long_literals.parse(
            data, _FORMATS[format], base_iri=base, rename_blank_nodes=True
        )
    except SyntaxError as error:
        cause = re.sub(r"^Parser error (at|between) [^:]*: ", "", error.msg)
        if format == "jsonld" and ("LoadDocumentCallback" in cause or "remote context" in cause):
            cause = "it names a remote context, which is never fetched; put the context in the file"
        raise StepliftError(f"not valid {format}: {cause}", file, error.lineno) from None
    except MemoryError as error:
        # The parser's own limit on a token.
        cause = "a string or a name in it is never closed, or is over 16 MiB"
        raise StepliftError(
            f"cannot read: {cause if str(error) else 'out of memory'}", file
        ) from None
    except (OSError, ValueError) as error:
        raise StepliftError(f"cannot read: {error}", file) from error


def _is_plain(file: str) -> bool:
    """Whether the parser can stream the file as it is."""
    if not os.path.isfile(file) or not os.access(file, os.R_OK) or not file.isprintable():
        return False
    with open(file, "rb") as stream:
        start = block = stream.read(LONG_LINE)
        while block:
            if b"<<(" in block or long_literals.has_long_line([block]):
                return False
            block = stream.read(LONG_LINE)
    return not marked_encoding(start) and not start.startswith((b"\x1f\x8b", b"PK\x03", b"ISO-"))


def _as_utf8(data: bytes, file: str) -> bytes:
    """Convert data with a byte-order mark or wide characters to UTF-8. Refuse a Part 21 file."""
    if encoding := marked_encoding(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            raise StepliftError(f"not valid {encoding.upper()}", file) from error
        data = re.sub(r"\A<\?xml[^>]*\?>", "", text).encode()
    if data[:1000].lstrip().upper().startswith(b"ISO-10303-21"):
        raise StepliftError("this is a Part 21 file, not RDF", file)
    return data


def _recognized(data: bytes) -> str:
    """Guess the RDF format from the start of the content. The default is TriG."""
    start = data[:10_000].lstrip()
    if re.match(rb"<(\?xml|!DOCTYPE|!--|[\w:]+\s+xmlns)", start):
        return "xml"
    if re.match(rb'\{\s*["}]|\[\s*\{', start):
        return "jsonld"
    return "nq" if re.match(rb'\S+ <\S+> (<\S+>|_:\S+|".*"\S*) <\S+> \.', start) else "trig"
