"""The Python functions for ``steplift schemas``."""

import os

from steplift.api.arguments import Paths, local_paths
from steplift.base.errors import StepliftError, warn
from steplift.step.catalog import upkeep
from steplift.step.catalog.added import given_mappings, mapping_files
from steplift.step.catalog.upkeep import SchemaInfo

_WARNINGS_SHOWN = 10


def schemas_check(paths: Paths) -> list[SchemaInfo]:
    """Compile each schema and mapping in these files and folders, and report on each."""
    names = local_paths(paths)
    infos = list(upkeep.check_schemas(names))
    infos += (_checked_mapping(path, names) for path in given_mappings(names))
    if not infos:
        raise StepliftError("no .exp or .map file was found here", ", ".join(names) or None)
    return infos


def _checked_mapping(path: str, paths: tuple[str, ...]) -> SchemaInfo:
    from steplift.step.catalog.choice import arm_schema, mim_schema
    from steplift.step.mapping import check_mapping

    try:
        others = [other for other in mapping_files(paths) if other != path]
        errors = check_mapping(path, mim_schema(paths), arm_schema(paths), others)
    except StepliftError as error:
        errors = [error]
    return SchemaInfo(os.path.basename(path), path, error="\n".join(map(str, errors)) or None)


def schemas_add(paths: Paths, *, keep_going: bool = False) -> list[SchemaInfo]:
    """Keep copies of schemas and mappings, for the STEP files whose FILE_SCHEMA names them.

    If any has an error, none is added. With `keep_going` the rest are, and each file that is left
    out has a warning, and its `error` in the result.
    """
    infos = upkeep.addable(schemas_check(paths))
    sound = [info for info in infos if not info.error]
    errors = {info.path: info.error for info in reversed(infos) if info.error}
    if errors and not (keep_going and sound):
        error = next(info.error for info in infos if info.error)
        hint = " (--keep-going adds the rest)" if sound else ""
        raise StepliftError(f"{error}; nothing was added{hint}")
    upkeep.keep(sound)
    doubts = [warning for info in sound for warning in info.warnings]
    shown = doubts[:_WARNINGS_SHOWN] if keep_going else doubts
    for warning in shown:
        warn(warning)
    if len(doubts) > len(shown):
        warn(f"`steplift schemas check` lists {len(doubts) - len(shown):,} more warnings")
    for path in reversed(errors):
        warn(f"left out: {errors[path].removeprefix(f'{path}: ')}", path)
    return infos


def schemas_list() -> list[SchemaInfo]:
    """The built-in schemas and those that were added."""
    return upkeep.known()


def schemas_remove(name: str) -> None:
    """Remove an added schema or mapping."""
    upkeep.forget(name)
