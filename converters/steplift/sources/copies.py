"""Telling copies apart: two files are the same source if their bytes and settings are the same."""

import hashlib
import os
import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from steplift.base.text import file_digest
from steplift.sources.files import FileRecord
from steplift.sources.finding import FrameSource, SourceArgument, SourceKind
from steplift.tables.files.names import SETTINGS


class Identity(NamedTuple):
    """Files with equal identities are copies of one source, which counts once."""

    digest: str
    description: str = ""
    """A digest of the table's settings in steplift.toml, which may name a different asset."""

    @classmethod
    def of(cls, record: FileRecord) -> "Identity":
        """The identity of a file that has already been read."""
        own = re.search(rf" {re.escape(SETTINGS)} ([0-9a-f]{{12}})$", record.settings)
        return cls(record.digest, own[1] if own and record.kind == "table" else "")

    @property
    def own_key(self) -> str:
        """The digest to make IRIs from when another source has the same bytes."""
        return hashlib.sha256(f"{self.digest} {self.description}".encode()).hexdigest()


def identify(source: SourceArgument) -> Identity | None:
    """The identity of a file. A DataFrame or a pipe has none until it is read."""
    if not has_path(source.name):
        return None
    own = description(source.name)  # It also refuses a broken steplift.toml.
    return Identity(file_digest(source.name), own if source.kind is SourceKind.TABLE else "")


def of_equal_size(files: list[SourceArgument]) -> list[SourceArgument]:
    """The files that have the size of another one. The rest need no digest to rule out copies."""
    sizes = {file.name: os.path.getsize(file.name) for file in files if has_path(file.name)}
    counts = Counter(sizes.values())
    return [file for file in files if file.name in sizes and counts[sizes[file.name]] > 1]


def has_path(name: str) -> bool:
    """Whether a SOURCE is a regular file, which can be read again from its path."""
    return not isinstance(name, FrameSource) and os.path.isfile(name)


def description(path: str) -> str:
    """A digest of a file's settings in the steplift.toml beside it; empty if it has none."""
    folder, name = os.path.split(path)
    if isinstance(path, FrameSource) or not os.path.isfile(os.path.join(folder, SETTINGS)):
        return ""
    from steplift.tables.layouts.settings import settings_in

    return settings_in(folder or ".").digest_for(name)[:12]


def twins(new: Iterable[Identity], held: Iterable[FileRecord]) -> frozenset[Identity]:
    """The new sources that have the bytes of a stored or earlier source, but other settings."""
    first = {r.digest: Identity.of(r) for r in held if r.graph.endswith(r.digest[:24])}
    return frozenset(one for one in new if first.setdefault(one.digest, one) != one)
