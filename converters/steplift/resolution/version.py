"""The signature that shows whether stored facts are up to date."""

import hashlib
from collections.abc import Iterable

VERSION = 4
"""Raise it when the same records would give other facts. Stores then resolve them anew."""


def signature(files: Iterable[tuple[str, str]]) -> str:
    """A hash of `VERSION` and of some files, each given as its IRI and its digest."""
    text = "\n".join([str(VERSION), *sorted({f"{iri} {digest}" for iri, digest in files})])
    return hashlib.sha256(text.encode()).hexdigest()
