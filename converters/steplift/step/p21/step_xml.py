"""Telling the XML forms of STEP from other XML."""

import re

from steplift.base.text import marked_encoding

SNIFFED = 1 << 14
"""How many of a file's first bytes `is_step_xml` needs."""
REFUSAL = (
    "not the STEP XML that steplift reads, whose root is Uos in an ISO 10303 namespace."
    " ifcXML and other ISO 10303-28 files are not read: export the data as .stp or .ifc"
)

_ROOT = re.compile(
    r"(?>\s++|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*+(?:\[.*?\]\s*)?>)*+"
    r"<(?:[\w.-]+:)?([\w.-]+)([^>]*)",
    re.DOTALL,
)
_STEP_ROOTS = re.compile(r"uos|iso[_-]?10303[_-]28\w*|ifcxml", re.IGNORECASE)
_STEP_NAMESPACE = re.compile(r"""xmlns[^=]{0,99}=\s*["'][^"']{0,199}10303""")


def is_step_xml(start: bytes) -> bool:
    """Whether a file that starts so is ISO 10303-28 (ifcXML too) or the XML of a domain model."""
    text = start[:SNIFFED].decode(marked_encoding(start) or "utf-8", "replace")
    root = _ROOT.match(text.removeprefix("\ufeff"))
    if not root or root[1] in ("RDF", "Ontology", "html", "schema"):
        return False  # These may well speak of STEP.
    return bool(_STEP_ROOTS.fullmatch(root[1]) or _STEP_NAMESPACE.search(root[2]))
