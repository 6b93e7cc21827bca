"""Which of the given files a reference means. Nothing is fetched, and no disk is looked at."""

from __future__ import annotations

import posixpath
import re
from collections import defaultdict
from collections.abc import Iterable
from urllib.parse import unquote

from steplift.records.model import Source

_PACKED = re.compile(r"\.(?:gz|zip)$|(?<=\.stp)z$|(?<=\.stpx)z$")


def _path(name: str) -> str:
    """A file name as a normalised path with forward slashes."""
    return posixpath.normpath(name.replace("\\", "/"))


def _key(name: str) -> str:
    """A file's name without folder, case or compression suffix, which references may get wrong."""
    return _PACKED.sub("", posixpath.basename(_path(name)).casefold())


class Files:
    def __init__(self, sources: Iterable[Source]) -> None:
        self._named: dict[str, list[Source]] = defaultdict(list)
        for source in sorted(set(sources)):
            self._named[_key(source.name)].append(source)

    def meant(self, written: str, referrer: Source) -> list[str]:
        """The IRIs of the files that best match a reference: one, unless several match equally."""
        name = written if _key(written) in self._named else unquote(written)
        found = self._named.get(_key(name), [])
        if len(found) > 1:
            folder = posixpath.dirname(_path(referrer.name))
            ranks = {one: _rank(_path(one.name), _path(name), folder) for one in found}
            best = max(ranks.values())
            found = [one for one in found if ranks[one] == best]
        return sorted({source.iri for source in found})


def _rank(path: str, written: str, folder: str) -> tuple[bool, bool, int, bool, bool]:
    """How well a path matches: exactly, else by its ending, else by the referrer's folder."""
    whole = posixpath.normpath(posixpath.join(folder, written))
    steps = (text.casefold().split("/")[::-1] for text in (path, written))
    alike = len(posixpath.commonprefix([next(steps)[1:], next(steps)[1:]]))
    same_name = posixpath.basename(path) == posixpath.basename(written)
    beside = posixpath.dirname(path) == folder
    return path == whole, path.casefold() == whole.casefold(), alike, beside, same_name
