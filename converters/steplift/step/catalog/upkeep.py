"""Checking, adding, listing and removing the user's schemas."""

import os
from collections.abc import Iterator
from typing import NamedTuple

from steplift.base.errors import StepliftError, located, warn
from steplift.base.output import writing
from steplift.base.text import files_under, read_bytes
from steplift.step.catalog.added import Added, added_folder, added_schema_files
from steplift.step.catalog.shipped import builtin, compiled
from steplift.step.express import cache
from steplift.step.express.doubts import doubts
from steplift.step.express.families import canonical
from steplift.step.express.library import Library, SchemaSource, schema_files
from steplift.step.express.schema import Schema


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
    library = Library(schema_files(paths), Added(added_schema_files()))
    for path in library.files:
        try:
            sources = library.sources_in(path)
        except StepliftError as error:
            yield SchemaInfo(os.path.basename(path), path, error=str(error))
        else:
            yield from (_checked(source, library) for source in sources)


def _checked(source: SchemaSource, library: Library) -> SchemaInfo:
    """Compile one schema, and return its counts and warnings, or its error."""
    name, path = source.syntax.name.name, source.file.path
    try:
        schema = compiled(source, library.find)
    except StepliftError as error:
        return SchemaInfo(name, path, error=str(error))
    own = [warning for warning in schema.warnings if warning.startswith(f"{path}:")]
    return SchemaInfo(name, path, *_counts(schema), (*own, *doubts(schema, schema.top)))


def _counts(schema: Schema) -> tuple[int, int, int]:
    """The numbers of entities, types and rules in a schema."""
    return len(schema.entities), len(schema.types), sum(1 for _ in schema.all_rules())


def _kept_names(checked: list[SchemaInfo]) -> dict[str, str]:
    """The name of each file's copy, by its path."""
    names: dict[str, str] = {}
    for info in checked:
        assert info.path
        is_mapping = info.path.lower().endswith(".map")
        names.setdefault(info.path, info.name if is_mapping else f"{info.name.lower()}.exp")
    return names


def addable(checked: list[SchemaInfo]) -> list[SchemaInfo]:
    """The checked schemas, with an error also set on each that cannot be added.

    That is a second file of one name, a schema in a file with an error, and one that interfaces it.
    """
    errors = {info.path: info.error for info in checked if info.error}
    firsts: dict[str, str] = {}
    for path, name in _kept_names(checked).items():
        if path not in errors and firsts.setdefault(name, path) != path:
            errors[path] = f"{path}: {firsts[name]} has the same name; add only one of them"
    library = Library(schema_files(i.path for i in checked if i.path and i.path not in errors))
    before = Added(added_schema_files()).index()
    count = 0
    while len(errors) > count:
        count = len(errors)
        lost = {info.name.lower() for info in checked if info.path in errors} - before.keys()
        lost -= {info.name.lower() for info in checked if info.path not in errors}
        for source in library.sources():
            for name, line, column in (i.schema for i in source.syntax.interfaces):
                if name.lower() in lost:
                    cause = f"it needs {name}, which has an error"
                    path = source.file.path
                    errors.setdefault(path, located(cause, path, line, column))
    return [info._replace(error=info.error or errors.get(info.path)) for info in checked]


def keep(checked: list[SchemaInfo]) -> None:
    """Copy checked files to the added schemas' folder, replacing any copy of the same name."""
    names = _kept_names(checked)
    for name, content in {name: read_bytes(path) for path, name in names.items()}.items():
        with writing(os.path.join(added_folder(), name)) as stream:
            stream.write(content)


def known() -> list[SchemaInfo]:
    """The built-in schemas, then the added schemas and mappings."""
    infos = [SchemaInfo(s.name, None, *_counts(s)) for s in (builtin("arm"), builtin("mim"))]
    if files := tuple(added_schema_files()):
        rows = cache.remembered("list", files, lambda: list(check_schemas(files)))
        added = map(SchemaInfo._make, rows)
        infos += (info._replace(warnings=tuple(info.warnings)) for info in added)
    mappings = files_under(added_folder(), (".map",))
    return infos + [SchemaInfo(os.path.basename(path), path) for path in mappings]


def forget(name: str) -> None:
    """Remove an added schema or mapping, by deleting the file that holds it."""
    schemas = Added(added_schema_files())
    files = [*schemas.files, *files_under(added_folder(), (".map",))]
    paths = {key: found[0] for key, found in schemas.index().items()}
    paths |= {os.path.basename(path).lower(): path for path in files}
    alike = (path for key, path in paths.items() if canonical(key) == canonical(name))
    path = paths.get(name.lower()) or next(alike, None)
    if not path:
        raise StepliftError(f"no added schema is named {name}; `steplift schemas list` names them")
    held = [key for key, found in schemas.index().items() if path in found]
    if held[1:]:
        warn(f"this file is removed with all its schemas: {', '.join(held)}", path)
    os.remove(path)
