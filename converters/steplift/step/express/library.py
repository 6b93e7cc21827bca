"""Finding schemas by name among files and folders."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from glob import escape, glob
from typing import NamedTuple

from steplift.base.errors import StepliftError, warn
from steplift.base.text import files_under, marked_encoding, read_bytes
from steplift.step.express import cache
from steplift.step.express.cache import SchemaFile
from steplift.step.express.syntax import SchemaSyntax

_SHELVES = ("modules", "resources")
_HEAD = re.compile(r"schema(?<!\wschema)\s++(\w++)\s*+(?:[;'\"]|\(\*|--)")


class SchemaSource(NamedTuple):
    """One SCHEMA, and where it was read."""

    syntax: SchemaSyntax
    file: SchemaFile

    @property
    def key(self) -> str:
        return self.syntax.name.name.lower()


def schema_files(paths: Iterable[str]) -> list[str]:
    """Each file given and each schema file in each folder given. Mappings are not among them."""
    found = []
    for path in paths:
        if os.path.isdir(path):
            found += files_under(path, (".exp", ".express"))
        elif not path.lower().endswith(".map"):
            found.append(path)
    return list(dict.fromkeys(found))


class Library:
    """Schema files, each parsed only when needed, so that a flaw in one spares the others."""

    def __init__(self, files: Iterable[str], fallback: Library | None = None) -> None:
        self.files = list(files)
        self.fallback = fallback
        """Asked for the names that these files do not declare."""
        self._parsed: dict[str, SchemaFile | StepliftError] = {}
        self._index: dict[str, list[str]] | None = None

    def sources_in(self, path: str) -> list[SchemaSource]:
        """The schemas in one file, which is parsed only once. A parse error is raised each time."""
        if path not in self._parsed:
            try:
                self._parsed[path] = cache.load(path)
            except StepliftError as error:
                self._parsed[path] = error
        file = self._parsed[path]
        if isinstance(file, StepliftError):
            raise file
        return [SchemaSource(syntax, file) for syntax in file.schemas]

    def sources(self) -> Iterator[SchemaSource]:
        for path in self.files:
            yield from self.sources_in(path)

    def candidates(self, key: str) -> list[str]:
        """The files that seem to declare a schema, at a glance."""
        if len(self.files) == 1:
            return self.files
        return self.index().get(key, [])

    def index(self) -> dict[str, list[str]]:
        """The files that declare each lower-case schema name, scanned on first use."""
        if self._index is None:
            self._index = self.scan()
        return self._index

    def scan(self) -> dict[str, list[str]]:
        """Search the files' text for SCHEMA heads, and return the files for each name."""
        index: dict[str, list[str]] = {}
        for path in self.files:
            data = read_bytes(path)
            text = data.decode(marked_encoding(data) or "latin-1", "replace")
            for name in dict.fromkeys(_HEAD.findall(text.lower())):
                index.setdefault(name, []).append(path)
        return index

    def own(self, key: str) -> SchemaSource | None:
        """The schema of this lower-case name in these files."""
        found = (s for path in self.candidates(key) for s in self.sources_in(path) if s.key == key)
        return next(found, None)

    def find(self, key: str) -> SchemaSource | None:
        """The schema of this lower-case name in these files, or else in the fallback library."""
        return self.own(key) or (self.fallback.find(key) if self.fallback else None)

    def roots(self) -> list[SchemaSource]:
        """The schemas that no other here interfaces."""
        sources = list({source.key: source for source in reversed(list(self.sources()))}.values())
        interfaced = {
            interface.schema.name.lower()
            for source in sources
            for interface in source.syntax.interfaces
            if interface.schema.name.lower() != source.key
        }
        sources.reverse()
        # Schemas that all interface each other have no root; the first stands for them.
        return [source for source in sources if source.key not in interfaced] or sources[:1]


def several_here(roots: Sequence[SchemaSource]) -> str:
    """The start of the error that some paths hold several schemas where one is needed."""
    names = ", ".join(root.syntax.name.name for root in roots[:5])
    return f"{len(roots)} separate schemas are here ({names}{', ...' * (len(roots) > 5)})"


class Neighbours(Library):
    """The schema files near one file, in which the schemas that it uses may be."""

    def __init__(self, path: str) -> None:
        super().__init__(_files_near(path))

    def candidates(self, key: str) -> list[str]:
        """The first nearby file that declares a schema, with a warning if another does too."""
        first, *others = self.index().get(key) or [""]
        if others:
            warn(f"{key} is also declared in {others[0]}; this file is used", first)
        return [first] if first else []


def _files_near(path: str) -> list[str]:
    """The schema files beside a file and, in ISO's library, under modules/ and resources/."""
    folder = os.path.dirname(path) or os.curdir
    found = sorted(glob(os.path.join(escape(folder), "*.exp")))
    for shelf in (folder, os.path.join(folder, os.pardir)):
        if os.path.basename(os.path.abspath(shelf)) in _SHELVES:
            shelves = (os.path.normpath(os.path.join(shelf, os.pardir, one)) for one in _SHELVES)
            found += schema_files(filter(os.path.isdir, shelves))
    distinct = {os.path.realpath(file): file for file in found}
    return [file for file in distinct.values() if os.path.isfile(file) and os.access(file, os.R_OK)]
