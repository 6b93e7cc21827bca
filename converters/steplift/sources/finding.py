"""Telling what each SOURCE argument is, and finding the files in folders."""

import os
import re
from collections.abc import Iterable, Iterator
from enum import Enum
from typing import Any, NamedTuple

from steplift.base.errors import StepliftError, warn
from steplift.base.text import marked_encoding, visible_folders
from steplift.step.p21.files import is_exchange_name, is_xml_name
from steplift.step.p21.step_xml import SNIFFED, is_step_xml
from steplift.tables.files.names import SETTINGS, is_owner_file, is_table_name

CATALOGUE = "steplift-store.json"
LOCK = "steplift-store.lock"
"""The files that mark a folder as a store."""

_RDF = (".ttl", ".nt", ".nq", ".trig", ".jsonld", ".rdf")
"""Endings that count in a folder, where .json and .xml are more often something else."""


class Kind(Enum):
    PART21 = "part21"
    """Any STEP file. Only reading it tells whether it is XML, since it may be packed."""
    XML = "xml"
    TABLE = "table"
    RDF = "rdf"
    STORE = "store"
    ENDPOINT = "endpoint"


class Source(NamedTuple):
    kind: Kind
    name: str

    @property
    def is_file(self) -> bool:
        return self.kind in (Kind.PART21, Kind.TABLE, Kind.RDF)


class Frame(str):
    """A DataFrame as a SOURCE: its name in messages, with the frame itself."""

    frame: Any


def is_store(folder: str) -> bool:
    """The lock is the first thing made, so it marks a store whose first load was cut short."""
    return any(os.path.isfile(os.path.join(folder, name)) for name in (CATALOGUE, LOCK))


def is_url(name: str) -> bool:
    return re.match(r"(?i)https?://", name) is not None


def location(path: str) -> str:
    """One spelling for each place in a folder. A link to a file is a place of its own."""
    folder, name = os.path.split(os.path.abspath(path))
    return (
        os.path.realpath(path)
        if os.path.isdir(path)
        else os.path.join(os.path.realpath(folder), name)
    )


def expand(
    names: Iterable[str], *, target: str | None = None, lifting: bool = False
) -> list[Source]:
    """Each source once, with folders replaced by the files at any depth in them.

    `target` is the store that a load writes to. A load reports a missing file as it does any
    other bad one, so then that is no error here; so too for `lifting`, which passes over RDF in
    folders, where its own output may lie.
    """
    found: dict[str, Source] = {}
    for name in names:
        if isinstance(name, Frame):
            found[f"frame:{name}"] = Source(Kind.TABLE, name)
            continue
        if is_url(name):
            found.setdefault(name, Source(Kind.ENDPOINT, name))
            continue
        if is_store(name):
            sources = [Source(Kind.STORE, name)]
        elif os.path.isdir(name):
            sources = [classify(path) for path in sorted(_walk(name, target, lifting=lifting))]
            if not sources:
                raise StepliftError(
                    "the folder is no store, and has no STEP file, table or RDF file", name
                )
        elif "://" in name and not os.path.exists(name):
            raise StepliftError(f"only http and https URLs are read, not {name.split(':')[0]}")
        elif target is None and not lifting and not os.path.exists(name):
            raise StepliftError("cannot read: No such file or directory", name)
        else:
            sources = [classify(name)]
        for source in sources:
            found.setdefault(location(source.name), source)
    if not found:
        raise StepliftError("no SOURCE is given")
    return list(found.values())


def classify(path: str) -> Source:
    """A file is a table or RDF if it is named so, and is no STEP file all the same."""
    if isinstance(path, Frame):
        return Source(Kind.TABLE, path)
    if is_exchange_name(path) or is_xml_name(path):
        return Source(Kind.PART21, path)
    if is_table_name(path) or path.lower().endswith(".txt") or _is_described(path):
        return Source(Kind.PART21 if _starts_as_step(path) else Kind.TABLE, path)
    from steplift.rdf.formats.documents import format_of

    is_rdf = format_of(path) and not _starts_as_step(path)
    return Source(Kind.RDF if is_rdf else Kind.PART21, path)


def is_xml(path: str) -> bool:
    """Whether a file is in one of STEP's XML forms."""
    return is_xml_name(path) or is_step_xml(_head(path))


def _starts_as_step(path: str) -> bool:
    return _starts_as_part21(path) or is_xml(path)


def files_in(folder: str) -> Iterator[str]:
    """The files that are read when a folder is a SOURCE."""
    if is_store(folder):
        return (os.path.join(top, name) for top, _, names in os.walk(folder) for name in names)
    return _walk(folder, None, quiet=True)


def _walk(
    top: str, target: str | None, quiet: bool = False, lifting: bool = False
) -> Iterator[str]:
    """Tables count if a steplift.toml names them, or if there is no Part 21 or RDF file."""
    tables, has_others = [], False
    for folder, folders, names in visible_folders(top):
        if is_store(folder):
            is_target = target and os.path.realpath(folder) == os.path.realpath(target)
            if not (quiet or is_target):
                warn("a store inside a folder is not read; give it as a SOURCE of its own", folder)
            folders.clear()
            continue
        for path in (os.path.join(folder, name) for name in names):
            if (SETTINGS in names and _is_described(path)) or (
                is_xml_name(path) and not _starts_as_part21(path)
            ):
                yield path
            elif is_table_name(path):
                tables.append(path)
            elif lifting and path.lower().endswith(_RDF) and not _starts_as_part21(path):
                continue
            elif is_exchange_name(path) or path.lower().endswith(_RDF) or _starts_as_part21(path):
                has_others = True
                yield path
    if not has_others:
        yield from tables
    elif tables and not quiet:
        _warn_of_unread(sorted(tables))


def _warn_of_unread(tables: list[str]) -> None:
    more = f" and {len(tables) - 1:,} more" if tables[1:] else ""
    cause = f"this table{more} in a folder of STEP or RDF files will not be read"
    warn(f"{cause}; give a table as a SOURCE of its own, or name it in {SETTINGS}", tables[0])


def _is_described(path: str) -> bool:
    folder, name = os.path.split(path)
    if (
        name == SETTINGS
        or is_owner_file(name)
        or not os.path.isfile(os.path.join(folder, SETTINGS))
    ):
        return False
    from steplift.tables.layouts.settings import settings_in

    is_other = is_exchange_name(name) or is_xml_name(name) or name.lower().endswith(_RDF)
    return not is_other and settings_in(folder or ".").names(name)


def _head(path: str) -> bytes:
    if not os.path.isfile(path):  # To look into a pipe would take its first bytes away.
        return b""
    try:
        with open(path, "rb") as stream:
            return stream.read(SNIFFED)
    except OSError:
        return b""


def _starts_as_part21(path: str) -> bool:
    head = _head(path)
    text = head.decode(marked_encoding(head) or "latin-1", "replace")
    return re.match(r"(?is)(?:\s|/\*.*?\*/)*+ISO-10303-21\s*;", text) is not None
