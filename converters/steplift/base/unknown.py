"""One note for a whole run on the instances that no schema at hand declares, such as geometry."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from steplift.base.errors import warn


class Unknown(NamedTuple):
    """Those of one file."""

    file: str
    lack: str
    """Who lacks their entities, as in ``steplift_mim lacks``."""
    keywords: Counter[str]
    instances: int
    among: int
    advice: str


_gathered: ContextVar[list[Unknown] | None] = ContextVar("gathered", default=None)


def note(unknown: Unknown) -> None:
    """Warn of them, unless they are being gathered."""
    if (found := _gathered.get()) is None:
        tell([unknown])
    else:
        found.append(unknown)


@contextmanager
def gathering() -> Iterator[list[Unknown]]:
    outer, found = _gathered.get(), list[Unknown]()
    _gathered.set(found)
    try:
        yield found
    finally:
        _gathered.set(outer)


def tell(found: list[Unknown]) -> None:
    """One warning for each schema that falls short."""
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
