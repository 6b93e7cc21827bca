"""A web server that runs in its own thread."""

import asyncio
import atexit
import errno
import socket
import threading
from contextlib import ExitStack
from typing import Self

import uvicorn

from steplift.base.errors import StepliftError
from steplift.views.web.endpoint import request_size
from steplift.views.web.watching import Editions


def listen(host: str, port: int) -> socket.socket:
    """Open a listening TCP socket. It is IPv4 if the host has such an address."""
    if not 0 <= port <= 65535:
        raise StepliftError(f"--port is {port}; it must be from 0 to 65535")
    try:
        choices = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        family, _, _, _, address = min(choices, key=lambda choice: choice[0] != socket.AF_INET)
        return socket.create_server(address, family=family, backlog=1024)
    except (OSError, UnicodeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            cause = f"port {port} of {host} is in use; give another --port, or 0 for any free one"
            raise StepliftError(cause) from None
        reason = getattr(error, "strerror", None) or error
        raise StepliftError(f"cannot listen on port {port} of {host!r}: {reason}") from None


def url_of(host: str, listener: socket.socket) -> str:
    """The URL of a listening socket. One bound to all addresses uses the machine's name."""
    address, port = listener.getsockname()[:2]
    if address in ("0.0.0.0", "::"):
        host = socket.gethostname()
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


class Server:
    """What `steplift.serve` returns. As a context manager, it closes at the end of the block."""

    def __init__(
        self, url: str, listener: socket.socket, editions: Editions, resources: ExitStack
    ) -> None:
        self.url = url
        """The address of the home page. Append ``sparql`` for the endpoint."""
        config = uvicorn.Config(
            editions,
            interface="asgi3",
            http="h11",
            ws="none",
            lifespan="off",
            log_config=None,
            access_log=False,
            server_header=False,
            proxy_headers=False,
            h11_max_incomplete_event_size=request_size(editions.current.pool.limits.max_query_size),
        )
        self._uvicorn, self._editions, self._listener = uvicorn.Server(config), editions, listener
        self._resources = resources.pop_all()
        self._closing, self._ended = threading.Event(), threading.Event()
        threading.Thread(target=self._run, name="steplift-server", daemon=True).start()
        atexit.register(self.close)

    def wait(self) -> None:
        """Block until the server is closed."""
        while not self._ended.wait(0.5):
            pass

    def close(self) -> None:
        """Stop serving, end the workers and remove the temporary files."""
        self._closing.set()
        with self._resources:
            self._ended.wait(10)
        atexit.unregister(self.close)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<steplift server at {self.url}{', closed' if self._ended.is_set() else ''}>"

    def _run(self) -> None:
        """The body of the server's thread: serve until closed, then signal the end."""
        try:
            asyncio.run(self._serve())
        finally:
            self._ended.set()

    async def _serve(self) -> None:
        """Run uvicorn until the server is closed, then stop its queries and connections."""
        serving = asyncio.create_task(self._uvicorn.serve([self._listener]))
        while not serving.done() and not (self._uvicorn.started and self._closing.is_set()):
            await asyncio.wait([serving], timeout=0.1)
        self._uvicorn.should_exit = True
        await self._editions.stop_queries()
        await asyncio.wait([serving], timeout=1)
        # A client that neither sends nor reads must not keep the server up.
        for connection in list(self._uvicorn.server_state.connections):
            connection.transport.abort()
        await serving
