"""Finding exchange files in folders."""

import os
from collections.abc import Iterable

from steplift.base.errors import StepliftError
from steplift.base.text import visible_folders

_EXTENSIONS = (".stp", ".step", ".p21", ".ifc", ".spf", ".stpz", ".stepz", ".ifczip")


def is_exchange_name(path: str) -> bool:
    """Whether a file is named as exchange files are, packed or not."""
    return path.lower().removesuffix(".gz").removesuffix(".zip").endswith(_EXTENSIONS)


def exchange_files(paths: Iterable[str]) -> list[str]:
    """`paths`, with each folder replaced by the exchange files at any depth in it, sorted."""
    found: list[str] = []
    for path in paths:
        found += _files_in(path) if os.path.isdir(path) else [path]
    return list(dict.fromkeys(found))


def _files_in(top: str) -> list[str]:
    found: list[str] = []
    for folder, _, names in visible_folders(top):
        found += (os.path.join(folder, name) for name in names if is_exchange_name(name))
    if not found:
        raise StepliftError(f"the folder has no exchange file ({', '.join(_EXTENSIONS)})", top)
    return sorted(found)
