"""The schemas and mappings that the user has added: plain copies, in one folder."""

import os
from collections.abc import Iterable

from steplift.base.text import files_under
from steplift.step.catalog.shipped import SHIPPED
from steplift.step.express import cache
from steplift.step.express.families import bare, canonical
from steplift.step.express.library import Library, SchemaSource, schema_files

WHERE_TO_GET = "ISO's schemas are in the GitHub repository expresslang/smrlv11"


class Added(Library):
    """The added schemas, then the built-in ones. A whole library is not read for each command."""

    def __init__(self, files: Iterable[str]) -> None:
        super().__init__(files, SHIPPED)

    def scan(self) -> dict[str, list[str]]:
        """The files that declare each schema name, cached on disk until the files change."""
        return cache.remembered("index", self.files, super().scan) if self.files else {}


def added_folder() -> str:
    home = os.environ.get("XDG_DATA_HOME") or os.path.expanduser("~/.local/share")
    return os.path.join(home, "steplift", "schemas")


def added_schema_files() -> list[str]:
    return schema_files([added_folder()]) if os.path.isdir(added_folder()) else []


def given_mappings(paths: tuple[str, ...]) -> list[str]:
    """The ``.map`` files among these paths and in the folders among them."""
    given = []
    for path in paths:
        if os.path.isdir(path):
            given += files_under(path, (".map",))
        elif path.lower().endswith(".map"):
            given.append(path)
    return list(dict.fromkeys(given))


def mapping_files(paths: tuple[str, ...]) -> list[str]:
    """The user's mapping files: those among `paths`, then those added under other names."""
    given = given_mappings(paths)
    names = {os.path.basename(path) for path in given}
    added = files_under(added_folder(), (".map",))
    return [*given, *(p for p in added if os.path.basename(p) not in names)]


def matching(library: Library, declared: list[str]) -> SchemaSource | None:
    """The library's schema for the first name in FILE_SCHEMA that it has, under any alias."""
    keys = [s.key for s in library.sources()] if len(library.files) == 1 else list(library.index())
    for name in declared:
        wanted = canonical(name)
        # A long form comes before its module, which takes hundreds of others to compile.
        for key in sorted(keys, key=lambda key: (key != bare(name), not key.endswith("_lf"))):
            if canonical(key) == wanted and (source := library.own(key)):
                return source
    return None
