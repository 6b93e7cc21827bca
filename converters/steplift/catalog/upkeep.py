"""Checking, adding, listing and removing the user's schemas."""

import os
from collections.abc import Iterator
from typing import NamedTuple

from steplift.base.errors import StepliftError
from steplift.base.output import writing
from steplift.base.text import files_under, read_bytes
from steplift.catalog.added import added_folder, added_schema_files
from steplift.catalog.shipped import SHIPPED, builtin, compiled
from steplift.express.doubts import doubts
from steplift.express.families import canonical
from steplift.express.library import Library, Source, schema_files
from steplift.express.schema import Schema


class SchemaInfo(NamedTuple):
    """A schema or a mapping, and what became of compiling it."""

    name: str
    path: str | None
    """None for a built-in schema."""
    entities: int = 0
    types: int = 0
    rules: int = 0
    warnings: tuple[str, ...] = ()
    error: str | None = None


def check_schemas(paths: tuple[str, ...]) -> Iterator[SchemaInfo]:
    """Compile each schema in these files and folders. An error in one does not stop the rest."""
    library = Library(schema_files(paths), Library(added_schema_files(), SHIPPED))
    for path in library.files:
        try:
            sources = library.sources_in(path)
        except StepliftError as error:
            yield SchemaInfo(os.path.basename(path), path, error=str(error))
        else:
            yield from (_checked(source, library) for source in sources)


def _checked(source: Source, library: Library) -> SchemaInfo:
    name, path = source.syntax.name.name, source.file.path
    try:
        schema = compiled(source, library.find)
    except StepliftError as error:
        return SchemaInfo(name, path, error=str(error))
    own = [warning for warning in schema.warnings if warning.startswith(f"{path}:")]
    return SchemaInfo(name, path, *_counts(schema), (*own, *doubts(schema, schema.top)))


def _counts(schema: Schema) -> tuple[int, int, int]:
    return len(schema.entities), len(schema.types), sum(1 for _ in schema.all_rules())


def keep(checked: list[SchemaInfo]) -> None:
    """Copy checked files among the added ones, each in place of any other of its schema."""
    names: dict[str, str] = {}
    for info in checked:
        assert info.path
        is_mapping = info.path.lower().endswith(".map")
        names.setdefault(info.path, info.name if is_mapping else f"{info.name.lower()}.exp")
    if len(set(names.values())) < len(names):
        first = {name: path for path, name in reversed(names.items())}
        path = next(path for path, name in names.items() if first[name] != path)
        raise StepliftError(f"{first[names[path]]} has the same name; add only one of them", path)
    for name, content in {name: read_bytes(path) for path, name in names.items()}.items():
        with writing(os.path.join(added_folder(), name)) as stream:
            stream.write(content)


def known() -> list[SchemaInfo]:
    """The built-in schemas, then the added schemas and mappings."""
    infos = [SchemaInfo(s.name, None, *_counts(s)) for s in (builtin("arm"), builtin("mim"))]
    infos += check_schemas(tuple(added_schema_files()))
    mappings = files_under(added_folder(), (".map",))
    return infos + [SchemaInfo(os.path.basename(path), path) for path in mappings]


def forget(name: str) -> None:
    """Remove an added schema or mapping."""
    added = [info for info in known() if info.path]
    found = [info for info in added if info.name.lower() == name.lower()]
    found = found or [info for info in added if canonical(info.name) == canonical(name)]
    if not found or not found[0].path:
        raise StepliftError(f"no added schema is named {name}; `steplift schemas list` names them")
    os.remove(found[0].path)
