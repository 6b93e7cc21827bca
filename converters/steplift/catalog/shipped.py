"""The built-in schemas."""

import os
from functools import cache

from steplift.base.text import read_text
from steplift.express.interfaces import Finder
from steplift.express.library import Library, Source
from steplift.express.resolve import resolve
from steplift.express.schema import Schema
from steplift.express.scope import Scope

MODULES = os.path.join(os.path.dirname(os.path.dirname(__file__)), "modules")


class _Shipped(Library):
    """Each file is named after its schema, so none is read in search of another."""

    def candidates(self, key: str) -> list[str]:
        stem, _, form = key.rpartition("_")
        places = [(form, stem)] if form in ("arm", "mim") else [("mim", key)]
        paths = (os.path.join(MODULES, folder, f"{name}.exp") for folder, name in places)
        return [path for path in paths if os.path.isfile(path)]


SHIPPED = _Shipped([])


def is_shipped(scope: Scope) -> bool:
    return scope.file.startswith(MODULES + os.sep)


@cache
def builtin(family: str) -> Schema:
    """``steplift_arm`` for ``arm``, ``steplift_mim`` for ``mim``."""
    top = SHIPPED.own(f"steplift_{family}")
    assert top, f"no built-in schema of the family {family}"
    return compiled(top, SHIPPED.find)


def builtin_for(family: str, protocol: str) -> Schema:
    """The built-in schema, with the few records that this protocol declares its own way."""
    variants = tuple(name for user, name in _table("variants.tsv") if user == protocol)
    return _varied(family, variants) if variants else builtin(family)


@cache
def _varied(family: str, variants: tuple[str, ...]) -> Schema:
    patches = Library(os.path.join(MODULES, "variants", f"{name}.exp") for name in variants)

    def find(key: str) -> Source | None:
        source, patch = SHIPPED.own(key), patches.own(key)
        return _patched(source, patch) if source and patch else source

    top = SHIPPED.own(f"steplift_{family}")
    assert top
    return compiled(top, find)


def _patched(source: Source, patch: Source) -> Source:
    instead = {declared.name.name: declared for declared in patch.syntax.declarations}
    syntax = source.syntax._replace(
        declarations=[instead.get(d.name.name, d) for d in source.syntax.declarations],
        docs=source.syntax.docs | patch.syntax.docs,
    )
    return Source(syntax, source.file._replace(digest=source.file.digest + patch.file.digest))


def compiled(top: Source, find: Finder) -> Schema:
    """Resolve a schema, and add what its standard says outside EXPRESS."""
    schema = resolve(top, find)
    if schema.family == "mim":
        for short, name in _table("short_names.tsv"):
            if name in schema.entities:
                schema.keywords.setdefault(short, schema.entities[name])
    elif schema.family == "arm":
        for name, key in _table("longer_forms.tsv"):
            attribute = schema.entities[name].visible.get(key) if name in schema.entities else None
            if attribute and attribute.redeclares:
                attribute.appended = True
    return schema


@cache
def _table(name: str) -> list[list[str]]:
    lines = read_text(os.path.join(MODULES, name)).lower().splitlines()
    return [line.split("\t")[:2] for line in lines if line.strip() and not line.startswith("#")]
