"""Which schema a file is read with."""

import os
import re
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import NamedTuple

from steplift.base.errors import StepliftError, warn
from steplift.base.text import read_bytes
from steplift.step.catalog.added import Added, added_schema_files, mapping_files, matching
from steplift.step.catalog.domain_models import is_domain_model
from steplift.step.catalog.editions import Evidence, builtin_edition
from steplift.step.catalog.extension import adds_to, extended
from steplift.step.catalog.shipped import (
    SHIPPED,
    builtin,
    builtin_for,
    compiled,
    is_shipped,
    varied,
)
from steplift.step.express.cache import state
from steplift.step.express.families import bare, canonical, family
from steplift.step.express.interfaces import Finder
from steplift.step.express.library import (
    Library,
    Neighbours,
    SchemaSource,
    schema_files,
    several_here,
)
from steplift.step.express.schema import Schema
from steplift.step.express.scope import Scope
from steplift.step.p21.population import Instance

_ISO = re.compile(rb"TC ?184")
"""ISO's files name the committee that wrote them."""


class ChosenSchema(NamedTuple):
    schema: Schema
    stand_in: bool
    """The schema covers only a part of what the file declares."""


class _Shelves:
    """The schemas given, then those near them, then those added, then the built-in ones."""

    def __init__(self, given: tuple[str, ...], added: tuple[str, ...]) -> None:
        self.added = Added(added)
        self.given = Library(given, self.added)
        self.extended: dict[object, Schema] = {}
        self._schemas: dict[tuple[str, str], Schema] = {}

    def _finder(self, top: SchemaSource) -> Finder:
        """A function that finds by name the schemas which `top` uses."""
        nearby = cache(lambda: Neighbours(top.file.path))
        uses = {interface.schema.name.lower() for interface in top.syntax.interfaces}
        # What is built on all our modules needs them, not their namesakes.
        ours = SHIPPED if uses & {"steplift_arm", "steplift_mim"} else Library([])

        @cache
        def find(key: str) -> SchemaSource | None:
            found = self.given.own(key) or ours.own(key)
            if not found and top.file.path in self.given.files:
                found = nearby().own(key)
            return found or self.added.find(key)

        return find

    def compile(self, top: SchemaSource) -> Schema:
        key = (top.file.path, top.key)
        if key not in self._schemas:
            self._schemas[key] = schema = compiled(top, self._finder(top))
            _warn_of_stand_ins(top, schema)
            if schema.warnings:
                more = len(schema.warnings) - 1
                rest = f" (`steplift schemas check` lists {more} more warnings)" if more else ""
                warn(schema.warnings[0] + rest)
        return self._schemas[key]


def _warn_of_stand_ins(top: SchemaSource, schema: Schema) -> None:
    """Warn if one of ISO's own modules was compiled with built-in modules in place of ISO's."""
    ours = [scope.name for scope in schema.scopes if is_shipped(scope)]
    if ours and not is_shipped(schema.top) and _ISO.search(read_bytes(top.file.path)[:2000]):
        warn(
            f"{schema.name} uses {ours[0]}, which was not found, so the built-in module and those"
            " that it uses stand in. They may lack rules, or be of another edition. To use ISO's,"
            " give this file in its place in ISO's library, or add the whole library",
            top.file.path,
        )


def _shelves(paths: tuple[str, ...]) -> _Shelves:
    for path in paths:
        if not os.path.exists(path):
            raise StepliftError("no such schema file or folder", path)
        if os.path.isdir(path) and not schema_files([path]) and not mapping_files((path,)):
            raise StepliftError("this folder holds no .exp file", path)
    given, added = tuple(schema_files(paths)), tuple(added_schema_files())
    return _remembered(given, added, state((*given, *added)))


@lru_cache(maxsize=16)
def _remembered(given: tuple[str, ...], added: tuple[str, ...], _state: object) -> _Shelves:
    return _Shelves(given, added)


def choose(
    declared: list[str],
    paths: tuple[str, ...],
    file: str,
    instances: Mapping[int, Instance] | None = None,
) -> ChosenSchema:
    """The schema for a file whose FILE_SCHEMA has these names; `paths` are from ``--schema``.

    Its `instances` decide among editions of one name; without them, ours is the first edition.
    """
    shelves, evidence = _shelves(paths), Evidence(instances or {})
    kinds = [kind for kind in map(family, declared) if kind != "other"]
    given = matching(shelves.given, declared) or _only_root(shelves.given, declared, paths, file)
    if top := given or matching(shelves.added, declared):
        schema = shelves.compile(top)
        if kinds and given and {kinds[0], schema.family} == {"arm", "mim"}:
            cause = f"this file is in {kinds[0].upper()} form, but {schema.name} is not"
            warn(f"{cause}. It is used all the same; check --schema", file)
        if kinds and not given and (ours := _instead_of(schema, declared, kinds[0], evidence)):
            cause = f"the {schema.name} that you added seems to be for another edition"
            warn(f"{cause}, so {ours.schema.name} stands in. To use yours, give --schema", file)
            return ours
        return ChosenSchema(schema, len(declared) > 1 and not _covers(schema, declared))
    if kinds:
        return _built_in(declared, kinds[0], evidence)
    name = next(filter(None, map(bare, declared)), "unknown")
    return ChosenSchema(Schema(Scope(name, file, {})), True)


def _instead_of(
    added: Schema, declared: list[str], kind: str, evidence: Evidence
) -> ChosenSchema | None:
    """The built-in schema, if it reads a file better than the added one that the file names."""
    if not evidence.unread(added) and (kind == "mim" or evidence.suits(added)):
        return None
    ours = _built_in(declared, kind, evidence)
    # A few misfits do not outweigh a MIM's geometry, which only the added schema can name.
    misread = kind == "arm" and evidence.prefers(ours.schema, added)
    return ours if misread or evidence.unread(ours.schema) < evidence.unread(added) else None


def _built_in(declared: list[str], kind: str, evidence: Evidence) -> ChosenSchema:
    protocol = next(canonical(name) for name in declared if family(name) == kind)
    schema = builtin_edition(kind, protocol, evidence)
    other_edition = schema is not builtin_for(kind, protocol)
    return ChosenSchema(schema, other_edition or not _covers(schema, declared))


def _covers(schema: Schema, declared: list[str]) -> bool:
    return set(map(canonical, declared)) <= {canonical(scope.name) for scope in schema.scopes}


def _only_root(
    given: Library, declared: list[str], paths: tuple[str, ...], file: str
) -> SchemaSource | None:
    roots, kinds = given.roots(), [kind for kind in map(family, declared) if kind != "other"]
    # One command may read both XML and Part 21, and a schema for one is of no use to the other.
    if any(map(is_domain_model, declared)):
        roots = [root for root in roots if family(root.key) == "other"]
    elif kinds:
        roots = [root for root in roots if not is_domain_model(root.key)]
    if kinds and (len(roots) > 1 or mapping_files(paths)):
        # A module's ARM that comes with a mapping is the target of a MIM file, not its schema.
        opposite = "arm" if kinds[0] == "mim" else "mim"
        roots = [root for root in roots if family(root.key) != opposite]
    if len(roots) > 1:
        warn(
            f"none of the {len(roots)} schemas given is the"
            " one that this file declares, so none is used."
            " Give --schema the one that FILE_SCHEMA names",
            file,
        )
        return None
    return roots[0] if roots else None


def named(names: tuple[str, ...]) -> Schema:
    """The schema that ``onto`` and ``shapes`` are asked for: paths, a schema's name, or both."""
    paths = tuple(name for name in names if os.path.exists(name))
    wanted = [name for name in names if name not in paths] or ([] if paths else ["arm"])
    shelves = _shelves(paths)
    if len(wanted) > 1:
        raise StepliftError("no such schema file or folder", wanted[0])
    if not wanted:
        roots = shelves.given.roots()
        if len(roots) != 1:
            fix = "After the path, give the name of the one that you mean"
            raise StepliftError(f"{several_here(roots)}. {fix}", ", ".join(paths))
        return shelves.compile(roots[0])
    key = wanted[0].lower()
    if key in ("arm", "mim", "steplift_arm", "steplift_mim"):
        return builtin(key[-3:])
    if key in ("current_arm", "current_mim") and not (paths or shelves.added.own(key)):
        return varied(key[-3:], frozenset([key]))
    top = matching(shelves.given, wanted) or matching(shelves.added, wanted)
    top = top or (SHIPPED.own(key) if key.isidentifier() else None)
    if top is None:
        raise StepliftError(
            "no such file, and no schema of that name. `steplift schemas list` shows the names",
            wanted[0],
        )
    return shelves.compile(top)


def arm_schema(paths: tuple[str, ...]) -> Schema:
    """What MIM files are mapped to: ``steplift_arm``, and the user's modules that add to it."""
    return _extended("arm", paths) if mapping_files(paths) else builtin("arm")


def mim_schema(paths: tuple[str, ...]) -> Schema:
    """What a mapping is checked against: the MIM given, else ours with the user's modules."""
    shelves = _shelves(paths)
    for root in shelves.given.roots():
        if family(root.key) == "mim" and not adds_to(builtin("mim"), root):
            return shelves.compile(root)
    return _extended("mim", paths)


def _extended(kind: str, paths: tuple[str, ...]) -> Schema:
    shelves, mappings = _shelves(paths), mapping_files(paths)
    key = (kind, state(mappings))
    if key not in shelves.extended:
        shelves.extended[key] = extended(kind, shelves.given, shelves.added, mappings)
    return shelves.extended[key]
