"""The built-in schemas."""

import os
from functools import cache

from steplift.base.text import read_text
from steplift.step.express.cache import remembered
from steplift.step.express.interfaces import Finder
from steplift.step.express.library import Library, SchemaSource, schema_files
from steplift.step.express.model import Select, underlying
from steplift.step.express.resolve import resolve
from steplift.step.express.schema import Schema
from steplift.step.express.scope import Scope

MODULES = os.path.join(os.path.dirname(os.path.dirname(__file__)), "modules")


class _Shipped(Library):
    """The library of built-in schemas. A file is found by its name, without being read."""

    def candidates(self, key: str) -> list[str]:
        """The built-in file named after this schema, if there is one."""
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


@cache
def mim_types() -> dict[str, bool]:
    """Whether each type of the built-in MIM is a SELECT, known without compiling it each time."""

    def work_out() -> dict[str, bool]:
        types = builtin("mim").types
        return {name: isinstance(underlying(type_), Select) for name, type_ in types.items()}

    files = schema_files([os.path.join(MODULES, "mim")])
    found: dict[str, bool] = remembered("types", files, work_out)
    return found


def builtin_for(family: str, protocol: str) -> Schema:
    """The built-in schema, with the few records that this protocol declares its own way."""
    return varied(family, variants_of(protocol))


def variants_of(protocol: str) -> frozenset[str]:
    """The names of the variant files that variants.tsv lists for a protocol."""
    return frozenset(name for user, name in table("variants.tsv") if user == protocol)


@cache
def varied(family: str, variants: frozenset[str]) -> Schema:
    """The built-in schema, with these files of ``variants/`` laid over it."""
    if not variants:
        return builtin(family)
    patches = Library(os.path.join(MODULES, "variants", f"{name}.exp") for name in sorted(variants))

    def find(key: str) -> SchemaSource | None:
        source, patch = SHIPPED.own(key), patches.own(key)
        return _patched(source, patch) if source and patch else source

    top = find(f"steplift_{family}")
    assert top
    schema = compiled(top, find)
    withdrawn = {rule for variant, rule in table("withdrawn.tsv") if variant in variants}
    schema.global_rules = [rule for rule in schema.global_rules if rule.key not in withdrawn]
    return schema


def _patched(source: SchemaSource, patch: SchemaSource) -> SchemaSource:
    """A schema in which the patch's declarations and constraints replace or add to its own."""
    old, new = source.syntax, patch.syntax
    declarations = {d.name.name: d for d in (*old.declarations, *new.declarations)}
    constrained = {constraint.entity.name for constraint in new.constraints}
    kept = [c for c in old.constraints if c.entity.name not in constrained]
    syntax = old._replace(
        declarations=list(declarations.values()),
        constraints=kept + new.constraints,
        docs=old.docs | new.docs,
    )
    return SchemaSource(syntax, source.file._replace(digest=source.file.digest + patch.file.digest))


def compiled(top: SchemaSource, find: Finder) -> Schema:
    """Resolve a schema, and add what its standard says outside EXPRESS."""
    schema = resolve(top, find)
    if schema.family == "mim":
        for short, name in table("short_names.tsv"):
            if name in schema.entities:
                schema.keywords.setdefault(short, schema.entities[name])
    elif schema.family == "arm":
        for name, key in table("longer_forms.tsv"):
            attribute = schema.entities[name].visible.get(key) if name in schema.entities else None
            if attribute and attribute.redeclares:
                attribute.appended = True
    return schema


@cache
def table(name: str) -> list[list[str]]:
    """The first two columns of a file in ``modules/``, in lower case."""
    lines = read_text(os.path.join(MODULES, name)).lower().splitlines()
    return [line.split("\t")[:2] for line in lines if line.strip() and not line.startswith("#")]
