"""The user's modules that add to a built-in schema, for the mappings to use."""

import re

from steplift.base.text import read_text
from steplift.step.catalog.shipped import SHIPPED, builtin, compiled
from steplift.step.express import cache
from steplift.step.express.cache import SchemaFile
from steplift.step.express.families import family
from steplift.step.express.library import Library, SchemaSource
from steplift.step.express.schema import Schema
from steplift.step.express.syntax import EntitySyntax, Interface, SchemaSyntax
from steplift.step.express.types import TypeName


def adds_to(ours: Schema, source: SchemaSource) -> bool:
    """Whether this is a module, rather than a long form that declares our entities again."""
    return ours.entities.keys().isdisjoint(_entities(source))


def _entities(source: SchemaSource) -> list[str]:
    """The lower-case names of the entities that a schema itself declares."""
    return [d.name.name.lower() for d in source.syntax.declarations if isinstance(d, EntitySyntax)]


def _modules(kind: str, library: Library) -> list[SchemaSource]:
    """The library's schemas of this family that extend the built-in one and are not shipped."""
    sources = (library.own(k) for k in library.index() if family(k) == kind and not SHIPPED.own(k))
    return [source for source in sources if source and adds_to(builtin(kind), source)]


def _in_use(kind: str, added: Library, mappings: list[str]) -> list[str]:
    """The added modules that a mapping needs, and those that only widen the selects of the rest.

    ISO's whole library may have been added, and is of another edition than ours.
    """

    def outlines() -> dict[str, tuple[list[str], list[str]]]:
        """For each added module, the names of its entities and of the schemas it interfaces."""
        return {
            source.key: (_entities(source), [i.schema.name for i in source.syntax.interfaces])
            for source in _modules(kind, added)
        }

    modules = cache.remembered(f"{kind}-modules", added.files, outlines) if added.files else {}
    texts = (re.sub(r"--.*|'[^'\n]*'", " ", read_text(path)).lower() for path in mappings)
    words = {word for text in texts for word in re.findall(r"(?<![\w.])\w+", text)}
    mapped = [key for key, (entities, _) in modules.items() if not words.isdisjoint(entities)]
    return mapped + [
        key
        for key, (entities, uses) in modules.items()
        if not entities and all(use.lower() in mapped or SHIPPED.own(use.lower()) for use in uses)
    ]


def extended(kind: str, given: Library, added: Library, mappings: list[str]) -> Schema:
    """``steplift_arm`` or ``steplift_mim``, with the modules given and the added ones in use."""
    modules = [source.key for source in _modules(kind, given)]
    modules += [key for key in _in_use(kind, added, mappings) if key not in given.index()]
    if not modules:
        return builtin(kind)

    def find(key: str) -> SchemaSource | None:
        return SHIPPED.own(key) or given.find(key)

    uses = [Interface(True, TypeName(name), ()) for name in (f"steplift_{kind}", *modules)]
    top = SchemaSyntax(TypeName(f"steplift_extended_{kind}"), uses, [], set(), [], {}, {})
    return compiled(SchemaSource(top, SchemaFile(top.name.name, "", [top])), find)
