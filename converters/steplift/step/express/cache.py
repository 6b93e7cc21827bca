"""Parsed schemas on disk, by the hash of their text. Any trouble with it just means parsing."""

import hashlib
import io
import json
import os
import pickle
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

from steplift.base.errors import StepliftError
from steplift.base.output import writing
from steplift.base.text import decode, read_bytes
from steplift.base.version import __version__
from steplift.step.express import syntax, types
from steplift.step.express.syntax import SchemaSyntax


class SchemaFile(NamedTuple):
    path: str
    digest: str
    schemas: list[SchemaSyntax]


def cache_folder() -> str:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return os.path.join(home, "steplift")


def load(path: str) -> SchemaFile:
    """The schemas in a file, from the cache if it has them."""
    data = read_bytes(path)
    digest = hashlib.sha256(data).hexdigest()
    entry = os.path.join(cache_folder(), f"{digest[:40]}.schema")
    seal = (_compiler() + digest).encode()
    if payload := _fetch(entry, seal):
        with suppress(pickle.UnpicklingError):
            return SchemaFile(path, digest, _SyntaxOnly(io.BytesIO(payload)).load())
    from steplift.step.express.parser import parse_schemas

    schemas = parse_schemas(decode(data, path), path)
    _keep(entry, seal, pickle.dumps(schemas, pickle.HIGHEST_PROTOCOL))
    return SchemaFile(path, digest, schemas)


def state(paths: Sequence[str]) -> tuple[tuple[str, int, int, int], ...]:
    """Each file's path, inode, change time and size, by which a change to it is detected."""
    return tuple((p, (s := os.stat(p)).st_ino, s.st_ctime_ns, s.st_size) for p in paths)


def remembered(topic: str, paths: Sequence[str], work_out: Callable[[], Any]) -> Any:
    """What `work_out` makes of these files, as JSON. It runs again only if they have changed."""
    place = os.path.commonpath([os.path.abspath(path) for path in paths])
    name = hashlib.sha256(os.fsencode(place)).hexdigest()[:40]
    entry = os.path.join(cache_folder(), f"{name}.{topic}")
    seal = (_compiler() + __version__ + ascii(state(paths))).encode()
    payload = _fetch(entry, seal)
    if payload is None:
        payload = json.dumps(work_out()).encode()
        _keep(entry, seal, payload)
    return json.loads(payload)


def _fetch(entry: str, seal: bytes) -> bytes | None:
    """The payload of a cache file; None if it is missing, damaged or has another seal."""
    with suppress(StepliftError):
        stored = read_bytes(entry)
        found = hashlib.sha256(seal)
        found.update(payload := stored[32:])
        if stored[:32] == found.digest():
            return payload
    return None


def _keep(entry: str, seal: bytes, payload: bytes) -> None:
    """Write a cache file: a hash of the seal and payload, then the payload. Failure is ignored."""
    with suppress(StepliftError), writing(entry) as stream:
        stream.write(hashlib.sha256(seal + payload).digest() + payload)


@cache
def _compiler() -> str:
    """A hash of this package's code: an entry that other code wrote is stale."""
    folder = os.path.dirname(__file__)
    names = sorted(name for name in os.listdir(folder) if name.endswith((".py", ".pyc")))
    return hashlib.sha256(b"".join(read_bytes(os.path.join(folder, n)) for n in names)).hexdigest()


class _SyntaxOnly(pickle.Unpickler):
    """Builds syntax and nothing else, so that a cache entry can never run code."""

    def find_class(self, module: str, name: str) -> type:
        found = vars({syntax.__name__: syntax}.get(module, types)).get(name)
        if isinstance(found, type) and found.__module__ in (syntax.__name__, types.__name__):
            return found
        raise pickle.UnpicklingError(f"{module}.{name} is not syntax")
