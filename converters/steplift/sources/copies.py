"""The one rule for copies: a source is its bytes together with its settings."""

import hashlib
import os
import re
from collections.abc import Iterable
from typing import NamedTuple

from steplift.base.text import file_digest
from steplift.sources.files import FileRecord
from steplift.sources.finding import Frame, Kind, Source
from steplift.tables.files.names import SETTINGS


class Identity(NamedTuple):
    """Files with equal identities are copies of one source, which counts once."""

    digest: str
    description: str = ""
    """A digest of what steplift.toml says of a table. It may name the table's asset."""

    @classmethod
    def of(cls, record: FileRecord) -> "Identity":
        """That of a file which has been read."""
        own = re.search(rf" {re.escape(SETTINGS)} ([0-9a-f]{{12}})$", record.settings)
        return cls(record.digest, own[1] if own and record.kind == "table" else "")

    @property
    def own_key(self) -> str:
        """What its IRIs are made from, if another source has the same bytes."""
        return hashlib.sha256(f"{self.digest} {self.description}".encode()).hexdigest()


def identify(source: Source) -> Identity | None:
    """The identity of a file. A DataFrame or a pipe has none until it is read."""
    if not has_path(source.name):
        return None
    own = description(source.name)  # It also refuses a broken steplift.toml.
    return Identity(file_digest(source.name), own if source.kind is Kind.TABLE else "")


def has_path(name: str) -> bool:
    """Whether a SOURCE is a regular file, which can be read again from its path."""
    return not isinstance(name, Frame) and os.path.isfile(name)


def description(path: str) -> str:
    """A digest of what the steplift.toml beside a file says about it; empty if nothing does."""
    folder, name = os.path.split(path)
    if isinstance(path, Frame) or not os.path.isfile(os.path.join(folder, SETTINGS)):
        return ""
    from steplift.tables.layouts.settings import settings_in

    return settings_in(folder or ".").digest_for(name)[:12]


def twins(new: Iterable[Identity], held: Iterable[FileRecord]) -> frozenset[Identity]:
    """The new sources that need `own_key`, since a held or an earlier one has the same bytes."""
    first = {r.digest: Identity.of(r) for r in held if r.graph.endswith(r.digest[:24])}
    return frozenset(one for one in new if first.setdefault(one.digest, one) != one)
