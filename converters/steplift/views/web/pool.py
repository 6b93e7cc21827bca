"""Worker processes for queries. Oxigraph cannot be interrupted in a thread, so we kill it."""

import asyncio
import json
import os
import signal
import sys
from asyncio.subprocess import DEVNULL, PIPE, Process
from contextlib import suppress

from steplift.views.web import worker
from steplift.views.web.settings import Limits
from steplift.views.web.worker import Job, JobReply, failure

_STARTING = 60
"""Seconds that a worker may take to open the store. They do not count against a query."""


class Pool:
    """Query workers, started on demand. A pool must be used from one event loop."""

    def __init__(self, folder: str, limits: Limits) -> None:
        self.folder, self.limits = folder, limits
        self._turns = asyncio.Semaphore(limits.workers)
        self._idle: list[Process] = []
        self._all: set[Process] = set()
        self._closed = False

    async def run(self, job: Job) -> JobReply:
        """Run a query when a worker is free. Cancelling the call stops the query."""
        try:
            # Long enough for the queries that run now to be stopped.
            async with asyncio.timeout(self.limits.timeout * 2 + 5):
                await self._turns.acquire()
        except TimeoutError:
            return failure(503, "all workers are busy (--workers); try again later")
        try:
            process = None if self._closed else await self._take_worker()
            if process is None:
                return self._worker_failure("no worker process could be started")
            return await self._ask(process, job)
        finally:
            self._turns.release()

    async def close(self) -> None:
        """Kill all workers, and refuse further queries."""
        self._closed = True
        await asyncio.gather(*map(self._stop, list(self._all)))

    async def _take_worker(self) -> Process | None:
        """An idle worker, or else a newly started one. None if it fails to start."""
        while self._idle:
            if (process := self._idle.pop()).returncode is None:
                return process
            self._all.discard(process)
        limits = (str(self.limits.timeout), str(self.limits.max_memory))
        try:
            process = await asyncio.create_subprocess_exec(
                *(sys.executable, "-P", "-m", worker.__name__, self.folder, *limits),
                stdin=PIPE,
                stdout=PIPE,
                stderr=DEVNULL,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
                # Ctrl-C is for the server, which then ends its workers.
                start_new_session=True,
            )
        except OSError:
            return None
        self._all.add(process)
        ready = False
        try:
            with suppress(TimeoutError):
                async with asyncio.timeout(_STARTING):
                    assert process.stdout
                    ready = await process.stdout.readline() == b"ready\n" and not self._closed
        finally:
            if not ready:
                await self._stop(process)
        return process if ready else None

    async def _ask(self, process: Process, job: Job) -> JobReply:
        """Send a job to a worker and read the reply. Without one in time, kill the worker."""
        assert process.stdin and process.stdout
        try:
            async with asyncio.timeout(self.limits.timeout):
                try:
                    process.stdin.write(json.dumps(job).encode() + b"\n")
                    await process.stdin.drain()
                    size, status, media_type, cut = json.loads(
                        await process.stdout.readuntil(b"\n")
                    )
                    body = await process.stdout.readexactly(size)
                except (EOFError, ConnectionError):
                    return self._worker_failure(self._cause_of(await process.wait()))
            self._idle.append(process)
            return JobReply(status, body, media_type, cut)
        except TimeoutError:
            cause = f"the query was stopped at its time limit of {self.limits.timeout:g} s"
            return failure(504, f"{cause} (--timeout)")
        finally:
            if process not in self._idle:
                await self._stop(process)

    def _cause_of(self, status: int) -> str:
        """The error message for a worker that exited with this status during a query."""
        if status in (worker.OUT_OF_MEMORY, -signal.SIGABRT):
            most = self.limits.max_memory
            return f"the query was stopped at its memory limit of {most} MiB (--max-memory)"
        return f"the query crashed its worker (status {status}); it may be too long or too deep"

    def _worker_failure(self, cause: str) -> JobReply:
        """The reply when a worker fails: status 500, or 503 if the server is closing."""
        return failure(503, "the server is closing") if self._closed else failure(500, cause)

    async def _stop(self, process: Process) -> None:
        """Kill a worker and wait for it to exit."""
        if process.returncode is None:
            with suppress(ProcessLookupError):
                process.kill()
        await process.wait()
        self._all.discard(process)
