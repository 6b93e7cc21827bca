"""Finding out what each SOURCE argument is, and finding the files in folders."""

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
"""The RDF endings that are read in a folder. There, .json and .xml are usually not RDF."""


class SourceKind(Enum):
    PART21 = "part21"
    """Any STEP file. It may be compressed, so only reading it shows whether it is XML."""
    XML = "xml"
    TABLE = "table"
    RDF = "rdf"
    STORE = "store"
    ENDPOINT = "endpoint"


class SourceArgument(NamedTuple):
    kind: SourceKind
    name: str

    @property
    def is_file(self) -> bool:
        return self.kind in (SourceKind.PART21, SourceKind.TABLE, SourceKind.RDF)


class FrameSource(str):
    """A DataFrame as a SOURCE. The string is its name in messages, and `frame` is the data."""

    frame: Any


def is_store(folder: str) -> bool:
    """Whether a folder is a store, even one whose first load stopped after making the lock file."""
    return any(os.path.isfile(os.path.join(folder, name)) for name in (CATALOGUE, LOCK))


def is_url(name: str) -> bool:
    """Whether a name is an http or https URL."""
    return re.match(r"(?i)https?://", name) is not None


def location(path: str) -> str:
    """A canonical path, for spotting repeats. Links to folders are resolved, not links to files."""
    folder, name = os.path.split(os.path.abspath(path))
    return (
        os.path.realpath(path)
        if os.path.isdir(path)
        else os.path.join(os.path.realpath(folder), name)
    )


def expand(
    names: Iterable[str], *, target: str | None = None, lifting: bool = False
) -> list[SourceArgument]:
    """The sources that `names` give, each once. A folder gives its files, at any depth.

    `target` is the store that a load writes to. With `target` or `lifting`, a missing file is not
    an error here, since the caller reports it with the other bad files. `lifting` also skips RDF
    in folders, which may be the output of an earlier lift.
    """
    found: dict[str, SourceArgument] = {}
    for name in names:
        if isinstance(name, FrameSource):
            found[f"frame:{name}"] = SourceArgument(SourceKind.TABLE, name)
            continue
        if is_url(name):
            found.setdefault(name, SourceArgument(SourceKind.ENDPOINT, name))
            continue
        if is_store(name):
            sources = [SourceArgument(SourceKind.STORE, name)]
        elif os.path.isdir(name):
            sources = [classify(path) for path in sorted(_walk(name, target, lifting=lifting))]
            if not sources:
                cause = "the folder is not a store, and has no STEP file, table or RDF file"
                raise StepliftError(cause, name)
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


def classify(path: str) -> SourceArgument:
    """Whether a file is STEP, a table or RDF. Its name decides, unless it starts as STEP does."""
    if isinstance(path, FrameSource):
        return SourceArgument(SourceKind.TABLE, path)
    if is_exchange_name(path) or is_xml_name(path):
        return SourceArgument(SourceKind.PART21, path)
    if is_table_name(path) or path.lower().endswith(".txt") or _is_named_in_settings(path):
        kind = SourceKind.PART21 if _starts_as_step(path) else SourceKind.TABLE
        return SourceArgument(kind, path)
    from steplift.rdf.formats.documents import format_of

    is_rdf = format_of(path) and not _starts_as_step(path)
    return SourceArgument(SourceKind.RDF if is_rdf else SourceKind.PART21, path)


def is_xml(path: str) -> bool:
    """Whether a file is in one of STEP's XML forms."""
    return is_xml_name(path) or is_step_xml(_head(path))


def _starts_as_step(path: str) -> bool:
    """Whether a file starts as Part 21 does, or is STEP XML by its name or its start."""
    return _starts_as_part21(path) or is_xml(path)


def files_in(folder: str) -> Iterator[str]:
    """The files that are read when a folder is a SOURCE."""
    if is_store(folder):
        return (os.path.join(top, name) for top, _, names in os.walk(folder) for name in names)
    return _walk(folder, None, quiet=True)


def _walk(
    top: str, target: str | None, quiet: bool = False, lifting: bool = False
) -> Iterator[str]:
    """The files to read in a folder, at any depth.

    A table is read if a steplift.toml names it, or if there is no Part 21 or RDF file.
    """
    tables, has_others = [], False
    for folder, folders, names in visible_folders(top):
        if is_store(folder):
            if not (quiet or (target and location(folder) == location(target))):
                warn("a store inside a folder is not read; give it as a SOURCE of its own", folder)
            folders.clear()
            continue
        for path in (os.path.join(folder, name) for name in names):
            if (SETTINGS in names and _is_named_in_settings(path)) or (
                is_xml_name(path) and not _starts_as_part21(path)
            ):
                yield path
            elif is_table_name(path):
                tables.append(path)
            elif _is_part21_or_rdf(path, skip_rdf=lifting):
                has_others = True
                yield path
    if not has_others:
        yield from tables
    elif tables and not quiet:
        _warn_of_unread(sorted(tables))


def _is_part21_or_rdf(path: str, skip_rdf: bool) -> bool:
    is_named_so = not skip_rdf if path.lower().endswith(_RDF) else is_exchange_name(path)
    return is_named_so or _starts_as_part21(path)


def _warn_of_unread(tables: list[str]) -> None:
    """Warn that these tables are skipped because their folder has STEP or RDF files."""
    more = f" and {len(tables) - 1:,} more" if tables[1:] else ""
    cause = f"this table{more} in a folder of STEP or RDF files will not be read"
    warn(f"{cause}; give a table as a SOURCE of its own, or name it in {SETTINGS}", tables[0])


def _is_named_in_settings(path: str) -> bool:
    """Whether the steplift.toml beside a file names it as a table."""
    folder, name = os.path.split(path)
    has_settings = os.path.isfile(os.path.join(folder, SETTINGS))
    if name == SETTINGS or is_owner_file(name) or not has_settings:
        return False
    from steplift.tables.layouts.settings import settings_in

    is_other = is_exchange_name(name) or is_xml_name(name) or name.lower().endswith(_RDF)
    return not is_other and settings_in(folder or ".").names(name)


def _head(path: str) -> bytes:
    """The first bytes of a file; empty if it is not a regular file or cannot be read."""
    if not os.path.isfile(path):  # Reading from a pipe would consume its first bytes.
        return b""
    try:
        with open(path, "rb") as stream:
            return stream.read(SNIFFED)
    except OSError:
        return b""


def _starts_as_part21(path: str) -> bool:
    head = _head(path)
    text = head.decode(marked_encoding(head) or "latin-1", "replace")
    return re.match(r"(?is)(?>\s|/\*.*?\*/)*+ISO-10303-21\s*;", text) is not None
