"""Telling whether some facts are those of some files."""

import hashlib
from collections.abc import Iterable

VERSION = 3
"""Raise it when the same records would give other facts. Stores then resolve them anew."""


def signature(files: Iterable[tuple[str, str]]) -> str:
    """Of some files, each an IRI and a digest, and of this way of resolving them."""
    text = "\n".join([str(VERSION), *sorted({f"{iri} {digest}" for iri, digest in files})])
    return hashlib.sha256(text.encode()).hexdigest()
