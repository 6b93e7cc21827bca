"""The Python function for ``steplift serve``."""

from __future__ import annotations

from contextlib import ExitStack
from typing import TYPE_CHECKING

from steplift.api.arguments import Paths, as_names, reading_options
from steplift.base.extras import require
from steplift.views.web.settings import Limits

if TYPE_CHECKING:
    from steplift.views.web.server import Server

_DEFAULT = Limits()


def serve(
    sources: Paths,
    *,
    port: int = 8000,
    host: str = "127.0.0.1",
    base: str | None = None,
    title: str | None = None,
    license: str | None = None,
    timeout: float = _DEFAULT.timeout,
    max_rows: int = _DEFAULT.max_rows,
    max_query_size: int = _DEFAULT.max_query_size,
    max_memory: int = _DEFAULT.max_memory,
    workers: int = _DEFAULT.workers,
    schema: Paths | None = None,
    encoding: str | None = None,
    map: bool = True,
    geometry: bool = True,
    keep_going: bool = False,
    watch: bool = False,
) -> Server:
    """Serve pages and a read-only SPARQL endpoint in the background.

    The result has `url`, `wait()` and `close()`, and is a context manager. Port 0 is any free one.
    `base` is the server's public address, if that is not `url`. With `watch`, sources that have
    changed are read again before a request is answered.
    """
    require("serve", "serve", "jinja2", "starlette", "uvicorn")
    from steplift.collection.collection import Collection
    from steplift.views.web.addresses import Live, host_of, site_base
    from steplift.views.web.app import is_loopback
    from steplift.views.web.pool import Pool
    from steplift.views.web.server import Server, listen, url_of
    from steplift.views.web.site import Site, checked_license
    from steplift.views.web.watching import Editions

    limits = Limits(timeout, max_rows, max_query_size, max_memory, workers).checked()
    options, license = (
        reading_options(schema, encoding, map, keep_going, geometry),
        checked_license(license),
    )
    with ExitStack() as resources:
        listener = resources.enter_context(listen(host, port))
        url = url_of(host, listener)
        root, names = site_base(base or url), as_names(sources)

        def opened(held: ExitStack) -> tuple[Site, Pool]:
            graph = held.enter_context(Collection(names, options, root).on_disk())
            return Site(graph, options, Live(root), title, license), Pool(graph.folder, limits)

        hosts = {host_of(url), host_of(root)} if is_loopback(listener.getsockname()[0]) else None
        editions = Editions(opened, list(names) if watch else [], hosts)
        resources.callback(editions.close)
        return Server(url, listener, editions, resources)
