"""Running work on a Dask cluster. Workers may not share our disk, so tasks carry their files."""

import io
import os
import pickle
import tempfile
import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from functools import partial
from typing import Any, NamedTuple

from steplift.base.errors import StepliftError
from steplift.base.extras import require
from steplift.base.text import read_bytes
from steplift.base.version import __version__
from steplift.sources.jobs import JobOutcome, Result, in_worker
from steplift.tables.files.names import SETTINGS

_TIMEOUT = 20
"""Seconds to wait for the scheduler, and then for its first worker."""

_one_at_a_time = threading.Lock()
"""A task changes the environment and the warning filters, which all threads of a worker share."""


class _Copy(NamedTuple):
    """The contents of a file, or of a folder's schemas and mappings, to send to a worker."""

    path: str
    name: str
    contents: dict[str, bytes]

    @classmethod
    def of(cls, path: str) -> "_Copy":
        """Read a file with its steplift.toml, or a folder's schemas and mappings."""
        from steplift.base.text import files_under
        from steplift.step.express.library import schema_files

        name = os.path.basename(os.path.abspath(path))
        if not os.path.isdir(path):
            contents = {**_settings_files(os.path.dirname(path) or "."), name: read_bytes(path)}
            return cls(path, name, contents)
        files = [*schema_files([path]), *files_under(path, (".map",))]
        below = {file: os.path.relpath(file, path).replace(os.sep, "/") for file in files}
        return cls(path, name, {f"{name}/{below[file]}": read_bytes(file) for file in files})

    def write_to(self, folder: str) -> str:
        """Write the contents under `folder`, and return the path of the copy."""
        for name, content in self.contents.items():
            path = os.path.join(folder, name)
            os.makedirs(os.path.dirname(path), exist_ok=True)
            with open(path, "wb") as stream:
                stream.write(content)
        return os.path.join(folder, self.name)


def _settings_files(folder: str) -> dict[str, bytes]:
    """A folder's steplift.toml, and an empty placeholder for each file that it names."""
    if not os.path.isfile(path := os.path.join(folder, SETTINGS)):
        return {}
    from steplift.tables.layouts.settings import settings_in

    named = filter(settings_in(folder).names, os.listdir(folder))
    return {**dict.fromkeys(named, b""), SETTINGS: read_bytes(path)}


class _Renamer(pickle.Pickler):
    """Pickles a result with the user's paths in place of those of the worker's copies."""

    def __init__(self, stream: io.BytesIO, root: str, paths: dict[str, str]) -> None:
        super().__init__(stream)
        self._root, self._paths = root, paths

    def persistent_id(self, value: object) -> str | None:
        """A string with the user's paths put back; None if the value needs no change."""
        if type(value) is not str or self._root not in value:
            return None
        for copy, path in self._paths.items():
            value = value.replace(copy, path)
        return value


class _Restorer(pickle.Unpickler):
    def persistent_load(self, value: object) -> object:
        """Return the string that `_Renamer` wrote, unchanged."""
        return value


def _work(
    version: str, function: Callable[..., object], file: _Copy, schemas: list[_Copy], added: _Copy
) -> bytes:
    """On a worker: run `function` on temporary copies of the files, and pickle the outcome."""
    if version != __version__:
        raise RuntimeError(f"a worker has steplift {__version__}; install {version} on it")
    with _one_at_a_time, tempfile.TemporaryDirectory(prefix="steplift-") as root:
        copies = [
            copy.write_to(os.path.join(root, str(n))) for n, copy in enumerate([file, *schemas])
        ]
        copies.append(added.write_to(os.path.join(root, "steplift")))
        paths = dict(zip(copies, [copy.path for copy in (file, *schemas, added)], strict=True))
        if schemas and isinstance(function, partial):
            options = function.keywords["options"]._replace(schema=tuple(copies[1:-1]))
            function = partial(function, options=options)
        home = os.environ.get("XDG_DATA_HOME", "")
        os.environ["XDG_DATA_HOME"] = root
        try:
            outcome = in_worker(function, copies[0])
        finally:
            os.environ["XDG_DATA_HOME"] = home
        stream = io.BytesIO()
        _Renamer(stream, root, paths).dump(outcome)
        return stream.getvalue()


def _connect(address: str) -> Any:
    """A Dask client for this scheduler, once it has a worker. Otherwise it raises an error."""
    require("cluster", "--scheduler", "distributed")
    from distributed import Client

    if not address.strip():
        raise StepliftError("--scheduler takes an address such as tcp://127.0.0.1:8786")
    try:
        client: Any = Client(address, timeout=_TIMEOUT, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise StepliftError(f"cannot reach the Dask scheduler: {error}", address) from None
    try:
        client.wait_for_workers(1, timeout=_TIMEOUT)
    except TimeoutError:
        client.close()
        raise StepliftError("the Dask scheduler has no worker; start one", address) from None
    return client


def on_cluster(
    function: Callable[[str], Result], paths: Sequence[str], address: str
) -> Generator[JobOutcome[Result], None, None]:
    """Run `function` on each path on the cluster at `address`, and yield the outcomes in order."""
    from steplift.step.catalog.added import added_folder

    options = getattr(function, "keywords", {}).get("options")
    schemas = [_Copy.of(path) for path in (options.schema if options else ())]
    added = added_folder()
    home = _Copy.of(added) if os.path.isdir(added) else _Copy(added, os.path.basename(added), {})
    client = _connect(address)

    def submit(path: str) -> Any:
        try:
            task = partial(_work, __version__, function, _Copy.of(path), schemas, home)
        except StepliftError as error:
            return error
        return client.submit(task, key=f"steplift-{os.urandom(8).hex()}")

    try:
        running: deque[Any] = deque()
        for done, path in enumerate(paths):
            ahead = 2 * max(len(client.nthreads()), 1)
            running.extend(map(submit, paths[done + len(running) : done + ahead]))
            yield _wait_for(running.popleft(), path)
    except OSError as error:
        raise StepliftError(f"lost contact with the Dask scheduler: {error}", address) from None
    finally:
        client.close()


def _wait_for(future: Any, path: str) -> JobOutcome[Any]:
    """Wait for a task's outcome. If the task failed, the outcome holds an error for `path`."""
    if isinstance(future, StepliftError):
        return JobOutcome(future, [])
    try:
        outcome: JobOutcome[Any] = _Restorer(io.BytesIO(future.result())).load()
    except Exception as error:  # Whatever stopped the task: a dead worker, a missing package.
        cause = f"the cluster could not read it: {type(error).__name__}: {error}"
        return JobOutcome(StepliftError(cause, path), [])
    return outcome
