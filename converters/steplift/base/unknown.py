"""One warning per run about instances, such as geometry, that no loaded schema declares."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from steplift.base.errors import warn


class Unknown(NamedTuple):
    """The instances in one file whose entities are not declared."""

    file: str
    lack: str
    """The words that name the schema in the warning, such as ``steplift_mim lacks``."""
    keywords: Counter[str]
    instances: int
    among: int
    advice: str


_gathered: ContextVar[list[Unknown] | None] = ContextVar("gathered", default=None)


def note(unknown: Unknown) -> None:
    """Warn of undeclared instances now or, inside `gathering`, add them to its list."""
    if (found := _gathered.get()) is None:
        tell([unknown])
    else:
        found.append(unknown)


@contextmanager
def gathering() -> Iterator[list[Unknown]]:
    """Collect what `note` is given in the block, so that `tell` can sum it up."""
    outer, found = _gathered.get(), list[Unknown]()
    _gathered.set(found)
    try:
        yield found
    finally:
        _gathered.set(outer)


def tell(found: list[Unknown]) -> None:
    """Give one warning for each schema that lacks entities, summed over all files."""
    for lack in dict.fromkeys(one.lack for one in found):
        alike = [one for one in found if one.lack == lack]
        keywords = sum((one.keywords for one in alike), Counter[str]())
        names = ", ".join(name for name, _ in keywords.most_common(3))
        more = f" and {len(keywords) - 3} more" if len(keywords) > 3 else ""
        files = {one.file for one in alike}
        share = f"{sum(o.instances for o in alike):,} of {sum(o.among for o in alike):,} instances"
        where = f" in {len(files):,} files" if len(files) > 1 else ""
        cause = f"{share}{where} are of entities that {lack} ({names}{more}) and are lifted with"
        cause += f" their values by position; {alike[0].advice}"
        warn(cause, None if where else alike[0].file)
