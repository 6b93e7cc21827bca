"""The one file that says what a store on disk holds. docs/store.md gives its format."""

import json
import os
import re
import sys
from typing import NamedTuple

from steplift.base.errors import StepliftError
from steplift.base.text import read_bytes
from steplift.base.version import __version__
from steplift.sources.files import FileRecord
from steplift.sources.finding import CATALOGUE

FORMAT = 3
DRAFT = "steplift-store.new"
GENERATION = re.compile(r"data-[0-9]{6,18}")


class Catalogue(NamedTuple):
    generation: str | None = None
    """The folder with the Oxigraph database. A store that never held a file has none."""
    files: tuple[FileRecord, ...] = ()
    churn: int = 0
    """Triples removed since the database was last compacted."""
    facts: int = 0
    """The version of the rules that made the store's facts and records; 0 if it has none."""
    fact_triples: int = 0
    copies: tuple[FileRecord, ...] = ()
    """The other paths of files that were loaded from several."""


def check_format(number: int, store: str) -> None:
    """Refuse a store whose format is newer than this release can read."""
    if number > FORMAT:
        cause = f"the store has format {number}, newer than the format {FORMAT} that steplift"
        raise StepliftError(f"{cause} {__version__} knows: upgrade steplift", store)


def read_catalogue(folder: str) -> Catalogue:
    """A store's catalogue; an empty one for a new store. A damaged store raises an error."""
    path = os.path.join(folder, CATALOGUE)
    # A catalogue is written before any data, and never taken away.
    has_data = any(map(GENERATION.fullmatch, os.listdir(folder)))
    if not os.path.exists(path):
        if has_data:
            raise StepliftError(f"the store is damaged: its {CATALOGUE} is missing", folder)
        return Catalogue()
    try:
        content = json.loads(read_bytes(path))
        check_format(content["format"], folder)
        generation = content["generation"]
        if (generation or content["files"]) and not GENERATION.fullmatch(generation):
            raise ValueError(generation)
        files = tuple(map(_record, content["files"]))
        facts, size = (int(content.get(key, 0)) for key in ("facts", "fact_triples"))
        copies = tuple(map(_record, content.get("copies", ())))
        return Catalogue(generation, files, int(content["churn"]), facts, size, copies)
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise StepliftError(f"the store is damaged: {CATALOGUE} is not valid", folder) from error


def _record(entry: dict[str, str]) -> FileRecord:
    """A catalogue entry as a `FileRecord`. It raises if a field is missing or mistyped."""
    record = FileRecord._make(entry[field] for field in FileRecord._fields)
    if [type(value) for value in record] != [
        type(value) for value in FileRecord("", "", loaded="")
    ]:
        raise ValueError(record)
    return record


def write_catalogue(folder: str, catalogue: Catalogue) -> None:
    """Replace the catalogue atomically, and wait until it is on the disk."""
    content = {"format": FORMAT, **catalogue._asdict()}
    content["files"] = [record._asdict() for record in catalogue.files]
    content["copies"] = [record._asdict() for record in catalogue.copies]
    draft = os.path.join(folder, DRAFT)
    with open(draft, "w", encoding="ascii") as stream:
        stream.write(json.dumps(content, indent=1) + "\n")
        stream.flush()
        os.fsync(stream.fileno())
    sync(folder)
    os.replace(draft, os.path.join(folder, CATALOGUE))
    sync(folder)


def sync(path: str) -> None:
    """Wait until a file, or a folder's list of names, is on the disk."""
    # Windows cannot open a folder, and flushes only a file that is open for writing.
    is_windows = sys.platform == "win32"
    if is_windows and os.path.isdir(path):
        return
    descriptor = os.open(path, os.O_RDWR if is_windows else os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
