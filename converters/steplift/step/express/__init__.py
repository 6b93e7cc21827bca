"""The EXPRESS compiler (ISO 10303-11): text to syntax, syntax to a resolved Schema."""

import hashlib
import os
from collections.abc import Iterable

from steplift.base.errors import StepliftError
from steplift.step.express.cache import SchemaFile
from steplift.step.express.library import Library, SchemaSource, schema_files, several_here
from steplift.step.express.resolve import resolve
from steplift.step.express.schema import Schema

__all__ = ["Schema", "compile_schema", "compile_text"]


def compile_schema(
    paths: Iterable[str | os.PathLike[str]],
    name: str | None = None,
    fallback: Library | None = None,
) -> Schema:
    """Compile the named schema among files and folders, or else the one that uses the others."""
    given = [os.fspath(path) for path in paths]
    library = Library(schema_files(given), fallback)
    tops = [library.find(name.lower())] if name else library.roots()
    if not tops or tops[0] is None:
        raise StepliftError(f"no schema {name or 'file'} is here", ", ".join(given))
    if len(tops) > 1:
        cause = several_here([top for top in tops if top])
        raise StepliftError(f"{cause}; name the one that you mean", ", ".join(given))
    return resolve(tops[0], library.find)


def compile_text(text: str, file: str = "<text>", fallback: Library | None = None) -> Schema:
    """Compile the last schema in a text."""
    from steplift.step.express.parser import parse_schemas

    digest = hashlib.sha256(text.encode("utf-8", "replace")).hexdigest()
    parsed = SchemaFile(file, digest, parse_schemas(text, file))
    return resolve(SchemaSource(parsed.schemas[-1], parsed), Library([], fallback).find)
