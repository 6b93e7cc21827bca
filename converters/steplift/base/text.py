"""Reading text files as people save them: schemas, mappings, queries and shapes."""

import codecs
import hashlib
import os
from collections.abc import Iterator

from steplift.base.errors import StepliftError, warn

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """The file's content, or an error that names the file and the cause."""
    try:
        with open(path, "rb") as stream:
            return stream.read()
    except OSError as error:
        raise StepliftError(f"cannot read: {error.strerror or error}", os.fspath(path)) from error


def file_digest(path: str) -> str:
    """The SHA-256 of the file's content, in hexadecimal."""
    try:
        with open(path, "rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise StepliftError(f"cannot read: {error.strerror or error}", path) from error


def visible_folders(top: str) -> Iterator[tuple[str, list[str], list[str]]]:
    """As `os.walk`, without hidden names. A folder that cannot be read is an error."""

    def refuse(error: OSError) -> None:
        raise StepliftError(f"cannot read: {error.strerror}", error.filename) from error

    for folder, folders, names in os.walk(top, onerror=refuse):
        folders[:] = [name for name in folders if not name.startswith(".")]
        yield folder, folders, [name for name in names if not name.startswith(".")]


def files_under(top: str, suffixes: tuple[str, ...]) -> list[str]:
    """The files with these endings at any depth in a folder, sorted. An absent one has none."""
    walk = visible_folders(top) if os.path.lexists(top) else ()
    paths = (os.path.join(folder, name) for folder, _, names in walk for name in names)
    return sorted(path for path in paths if path.lower().endswith(suffixes))


def marked_encoding(data: bytes) -> str | None:
    """The encoding shown by a byte-order mark or by UTF-16's zero bytes; None if neither."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if len(data) >= 4:
        if data[0] and data[2] and not data[1] and not data[3]:
            return "utf-16-le"
        if data[1] and data[3] and not data[0] and not data[2]:
            return "utf-16-be"
    return None


def decode(data: bytes, file: str, *, guess: bool = True) -> str:
    """Decode to text with LF line ends. With `guess`, invalid UTF-8 is read as cp1252."""
    encoding = marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if encoding or not guess:
            cause = f"not valid {(encoding or 'utf-8').upper()}; save the file as UTF-8"
            raise StepliftError(cause, file, line) from error
        warn("not UTF-8, read as cp1252; save the file as UTF-8 if that is wrong", file, line)
        text = data.decode("cp1252", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: str | os.PathLike[str], *, guess: bool = True) -> str:
    """The text of a file; see `decode`."""
    return decode(read_bytes(path), os.fspath(path), guess=guess)
