"""Telling STEP XML, which we do not read, from other XML."""

import re

from steplift.base.text import marked_encoding

SNIFFED = 1 << 14
"""How many of a file's first bytes `is_step_xml` needs."""
REFUSAL = (
    "STEP XML (ISO 10303-28, or AP242 Domain Model XML), which is not read:"
    " export the data in Part 21 form (.stp or .ifc)"
)

_ROOT = re.compile(
    r"(?:\s++|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*+(?:\[.*?\]\s*)?>)*+"
    r"<(?:[\w.-]+:)?([\w.-]+)([^>]*)",
    re.DOTALL,
)
_STEP_ROOTS = re.compile(r"uos|iso[_-]?10303[_-]28\w*|ifcxml", re.IGNORECASE)
_STEP_NAMESPACE = re.compile(r"""xmlns[^=]{0,99}=\s*["'][^"']{0,199}10303""")


def is_step_xml(start: bytes) -> bool:
    """Whether a file that starts so is ISO 10303-28 (ifcXML too) or AP242 Domain Model XML."""
    text = start[:SNIFFED].decode(marked_encoding(start) or "utf-8", "replace")
    root = _ROOT.match(text.removeprefix("\ufeff"))
    if not root or root[1] in ("RDF", "Ontology", "html", "schema"):
        return False  # These may well speak of STEP.
    return bool(_STEP_ROOTS.fullmatch(root[1]) or _STEP_NAMESPACE.search(root[2]))
