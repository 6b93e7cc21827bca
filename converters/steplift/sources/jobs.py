"""Running the same work on many files: in this process, in several, or on a Dask cluster."""

import os
import signal
import sys
import threading
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

from steplift.base.errors import StepliftError, StepliftWarning
from steplift.base.progress import progress
from steplift.base.unknown import Unknown, gathering, note

if TYPE_CHECKING:
    from concurrent.futures import Future, ProcessPoolExecutor

Result = TypeVar("Result")


class JobOutcome(NamedTuple, Generic[Result]):
    """What a worker sends back for one file: its result or error, and its warnings."""

    result: Result | StepliftError
    warnings: list[str]
    unknown: Sequence[Unknown] = ()


def run_each(
    function: Callable[[str], Result],
    paths: Sequence[str],
    jobs: int = 1,
    scheduler: str | None = None,
) -> Generator[tuple[str, Result | StepliftError], None, None]:
    """Run `function` on each path, and yield the path with its result or error, in order.

    `function` must be picklable, such as a `functools.partial` of a module's function. If the
    partial has the keyword `options`, the schema files named there are also sent to a cluster.
    `jobs` of 0 means one process for each processor.
    """
    if jobs < 0:
        raise StepliftError("--jobs takes a number of processes, or 0 for one per processor")
    jobs = min(jobs or os.cpu_count() or 1, len(paths))
    if scheduler is not None:
        from steplift.sources.cluster import on_cluster

        outcomes = on_cluster(function, paths, scheduler)
    elif jobs > 1:
        outcomes = _in_processes(function, paths, jobs)
    else:
        outcomes = (JobOutcome(_result_or_error(function, path), []) for path in paths)
    with closing(outcomes), progress(len(paths)) as show:
        for done, path in enumerate(paths):
            show(done, path)
            outcome = next(outcomes)
            for message in outcome.warnings:
                warnings.warn(message, StepliftWarning, stacklevel=2)
            for unknown in outcome.unknown:
                note(unknown)
            yield path, outcome.result


def _result_or_error(function: Callable[[str], Result], path: str) -> Result | StepliftError:
    """Run `function` on a path. A StepliftError or lack of memory is returned as an error."""
    try:
        return function(path)
    except StepliftError as error:
        # Return a copy, since the traceback would keep the file's parsed data in memory.
        return StepliftError(error.cause, error.file, error.line, error.column)
    except MemoryError:
        return StepliftError("out of memory", path)


def in_worker(function: Callable[[str], Result], path: str) -> JobOutcome[Result]:
    """Run `function` on a path, and collect its warnings: the user cannot see a worker's output."""
    with warnings.catch_warnings(record=True) as caught, gathering() as unknown:
        warnings.simplefilter("always", StepliftWarning)
        result = _result_or_error(function, path)
    told = [str(w.message) for w in caught if w.category is StepliftWarning]
    return JobOutcome(result, told, unknown)


def _start_worker() -> None:
    """Make this worker ignore Ctrl-C, which its parent handles, and exit when the parent does."""
    import multiprocessing

    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def follow() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow, daemon=True).start()


@contextmanager
def _pool(jobs: int) -> Iterator["ProcessPoolExecutor"]:
    """Yield a pool of `jobs` worker processes, which are killed if the block raises."""
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    # A fork would inherit the store's locks, and threads in the middle of their work.
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _start_worker)
    try:
        yield pool
    except BaseException:
        for process in list((pool._processes or {}).values()):
            process.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _submit(
    pool: "ProcessPoolExecutor", function: Callable[[str], Result], path: str
) -> "Future[JobOutcome[Result]]":
    """Submit the work on one path to the pool, delaying any Ctrl-C until that is done."""
    if sys.platform == "win32" or threading.current_thread() is not threading.main_thread():
        return pool.submit(in_worker, function, path)
    # Delay Ctrl-C until the pool has registered its new worker, so that the worker is stopped too.
    # The worker inherits the signal mask, so Ctrl-C cannot make it print a traceback as it starts.
    heard: list[int] = []
    handler = signal.signal(signal.SIGINT, lambda number, _: heard.append(number))
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        return pool.submit(in_worker, function, path)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        signal.signal(signal.SIGINT, handler or signal.SIG_DFL)
        if heard and callable(handler):
            handler(signal.SIGINT, None)  # Raising it again would count as a second Ctrl-C.
        elif heard:
            signal.raise_signal(signal.SIGINT)


def _awaited(future: "Future[Result]") -> Result:
    """Wait for a future's result. It polls, because a blocking wait can miss a Ctrl-C."""
    from concurrent.futures import wait

    while not wait([future], timeout=0.1).done:
        pass
    return future.result()


def _in_processes(
    function: Callable[[str], Result], paths: Sequence[str], jobs: int
) -> Generator[JobOutcome[Result], None, None]:
    """Yield each path's outcome in order, from `jobs` processes. A dead worker is replaced."""
    from concurrent.futures import BrokenExecutor

    done = 0
    while done < len(paths):
        try:
            with _pool(jobs) as pool:
                running: deque[Future[JobOutcome[Result]]] = deque()
                while done < len(paths):
                    # Submit only a few paths ahead, so that few results wait in memory.
                    for path in paths[done + len(running) : done + 2 * jobs]:
                        running.append(_submit(pool, function, path))
                    yield _awaited(running.popleft())
                    done += 1
        except BrokenExecutor:
            # A worker was killed. Retry this file alone, to see whether it was the cause.
            try:
                with _pool(1) as pool:
                    yield _awaited(_submit(pool, function, paths[done]))
            except BrokenExecutor:
                cause = "the process that read it died, perhaps because it ran out of memory"
                yield JobOutcome(StepliftError(cause, paths[done]), [])
            done += 1
