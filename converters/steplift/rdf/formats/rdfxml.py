"""RDF/XML, a description for each subject."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache

from steplift.base.errors import StepliftError
from steplift.rdf.formats.chunks import literal, subjects
from steplift.vocabulary import LIFTED_PREFIXES

_NAMESPACES = "".join(f'\n  xmlns:{name}="{iri}"' for name, iri in LIFTED_PREFIXES.items())
HEAD = f'<?xml version="1.0" encoding="utf-8"?>\n<rdf:RDF{_NAMESPACES}>\n'
TAIL = "</rdf:RDF>\n"

_PREFIX_OF = {iri: name for name, iri in LIFTED_PREFIXES.items()}
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
# Parsers turn a raw carriage return, and under XML 1.1 these others, into a line feed.
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", **{c: f"&#{ord(c)};" for c in "\r\x85\u2028"}}
)


@lru_cache(4096)
def _tags(property_: str) -> tuple[str, str]:
    """The contents of the start tag and the end tag of a property's element."""
    namespace, _, name = property_[1:-1].rpartition("#")
    prefix = _PREFIX_OF.get(f"{namespace}#")
    if prefix:
        return f"{prefix}:{name}", f"{prefix}:{name}"
    return f'{name} xmlns="{namespace}#"', name


def _pointer(attribute: str, term: str) -> str:
    """The XML attribute that names a node: ``rdf:nodeID`` if blank, else ``rdf:<attribute>``."""
    if term[0] == "_":
        return f'rdf:nodeID="{term[2:]}"'
    return f'rdf:{attribute}="{term[1:-1].replace("&", "&amp;")}"'


def descriptions(chunks: Iterable[str], file: str) -> Iterator[str]:
    """The ``rdf:Description`` elements for each chunk of N-Triples."""
    for chunk in chunks:
        out = []
        for subject, node in subjects(chunk).items():
            out.append(f"<rdf:Description {_pointer('about', subject)}>\n")
            for property_, terms in node.items():
                start, end = _tags(property_)
                for term in terms:
                    if term[0] != '"':
                        out.append(f"  <{start} {_pointer('resource', term)}/>\n")
                        continue
                    text, datatype = literal(term)
                    if bad := _FORBIDDEN.search(text):
                        cause = f"RDF/XML cannot hold the character U+{ord(bad[0]):04X}, in the"
                        cause += f" string {text[max(0, bad.start() - 20) : bad.end() + 20]!r}"
                        raise StepliftError(f"{cause}; choose another format", file)
                    typed = f' rdf:datatype="{datatype}"' if datatype else ""
                    out.append(f"  <{start}{typed}>{text.translate(_ESCAPES)}</{end}>\n")
            out.append("</rdf:Description>\n")
        yield "".join(out)
