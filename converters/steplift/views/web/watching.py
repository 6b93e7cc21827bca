"""Watching a server's sources, and reading them again when they change."""

import asyncio
import os
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass

from starlette.types import ASGIApp, Receive, Scope, Send

from steplift.base.errors import StepliftError, warn
from steplift.sources.finding import CATALOGUE, files_in, is_store, is_url
from steplift.store.held import open_held
from steplift.tables.files.names import SETTINGS
from steplift.views.web.app import application
from steplift.views.web.pool import Pool
from steplift.views.web.site import Site

Opener = Callable[[ExitStack], tuple[Site, Pool]]
"""A function that reads the sources, and puts whatever it opens on the stack."""


def signature(names: Iterable[str]) -> list[object]:
    """A value that changes whenever one of the sources changes."""
    found: list[object] = []
    for name in names:
        try:
            if is_url(name):
                with open_held(name) as graph:
                    found.append(graph.files())
            else:
                found += ((path, _file_state(path)) for path in sorted(set(_watched_files(name))))
        except (StepliftError, OSError) as error:
            found.append(str(error))
    return found


def _watched_files(name: str) -> Iterator[str]:
    """The files to watch for a source: a store's catalogue, or files and their steplift.toml."""
    if is_store(name):
        yield os.path.join(name, CATALOGUE)
        return
    for path in files_in(name) if os.path.isdir(name) else [name]:
        yield from (path, os.path.join(os.path.dirname(path), SETTINGS))


def _file_state(path: str) -> tuple[int, ...]:
    """A file's times, size and inode, which show a change. Empty if the file is missing."""
    if not os.path.exists(path):
        return ()
    stat = os.stat(path)
    return stat.st_mtime_ns, stat.st_ctime_ns, stat.st_size, stat.st_ino


@dataclass(eq=False)
class _Edition:
    site: Site
    pool: Pool
    app: ASGIApp
    resources: ExitStack
    requests: int = 0
    """How many requests this edition is answering now."""


class Editions:
    """An ASGI application that answers each request from the latest reading of the sources."""

    def __init__(
        self, opener: Opener, watched: list[str], hosts: Collection[str | None] | None
    ) -> None:
        """The `watched` sources are checked before each request."""
        self._opener, self._watched, self._hosts = opener, watched, hosts
        self._seen, self._reading = signature(watched), asyncio.Lock()
        self._open: list[_Edition] = []
        self.current = self._read()

    def _read(self) -> _Edition:
        """Read the sources into a new edition, and add it to the open ones."""
        with ExitStack() as resources:
            site, pool = self._opener(resources)
            edition = _Edition(
                site, pool, application(site, pool, self._hosts), resources.pop_all()
            )
        self._open.append(edition)
        return edition

    def _reread(self) -> _Edition:
        """A new edition if the sources have changed and can be read; else the current one."""
        # The signature is taken first, so that a change during the reading is seen next time.
        if (now := signature(self._watched)) != self._seen:
            self._seen = now
            try:
                return self._read()
            except Exception as error:  # Whatever went wrong, the last good state stays up.
                cause = f"The sources have changed and cannot be read: {error}"
                self.current.site.problem = (
                    f"{cause}\nThese pages show the earlier data until you fix that."
                )
                warn(f"{error}; the earlier data is served until you fix this")
        return self.current

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if self._watched and not scope["path"].startswith("/static/"):
            async with self._reading:
                self.current = await asyncio.to_thread(self._reread)
        edition = self.current
        edition.requests += 1
        try:
            await edition.app(scope, receive, send)
        finally:
            edition.requests -= 1
            await self._retire()

    async def _retire(self) -> None:
        """Close the editions before the current one, once their last request is answered."""
        for old in self._open[: self._open.index(self.current)]:
            if not old.requests and old in self._open:
                self._open.remove(old)
                with old.resources:
                    await old.pool.close()

    async def stop_queries(self) -> None:
        """Stop watching the sources, and kill the query workers of every edition."""
        self._watched = []
        await asyncio.gather(*(edition.pool.close() for edition in self._open))

    def close(self) -> None:
        """Release the stores and temporary files of every open edition."""
        for edition in self._open:
            edition.resources.close()
