"""Writing results so that a failure never leaves a partial file in place of a whole one."""

import io
import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from steplift.base.errors import StepliftError

Destination = str | os.PathLike[str] | None


def refuse_overwriting(destination: Destination, inputs: Iterable[str]) -> None:
    """Refuse an output that is one of the inputs."""
    if destination is not None and os.path.isfile(destination):
        for name in inputs:
            if os.path.isfile(name) and os.path.samefile(name, destination):
                raise StepliftError("the output would replace this input; choose another", name)


@contextmanager
def writing(destination: Destination) -> Iterator[BinaryIO]:
    """A stream that replaces `destination` only once the block has succeeded.

    None and ``-`` mean standard output.
    """
    if destination is None or os.fspath(destination) == "-":
        sys.stdout.flush()
        if isinstance(sys.stdout.buffer, io.FileIO):
            # Unbuffered, a write may pass on only a part of its bytes, with no error.
            with open(sys.stdout.fileno(), "wb", closefd=False) as buffered:
                yield buffered
        else:
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        return
    name = os.fspath(destination)
    if name.endswith(("/", os.sep)):
        raise StepliftError("cannot write: this names a folder, and the output is one file", name)
    try:
        if os.path.exists(name) and not os.path.isfile(name):
            # A device or a pipe cannot be replaced, and holds nothing to protect.
            with open(name, "wb") as stream:
                yield stream
        else:
            with _replacing(os.path.realpath(name)) as stream:
                yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        raise StepliftError(f"cannot write: {error.strerror or error}", name) from error


@contextmanager
def _replacing(path: str) -> Iterator[BinaryIO]:
    folder = os.path.dirname(path)
    if not os.path.exists(folder):
        os.makedirs(folder, exist_ok=True)
    draft = os.path.join(folder, f".steplift-{os.urandom(6).hex()}.part")
    try:
        with open(draft, "xb") as stream:
            yield stream
        with suppress(FileNotFoundError):
            os.chmod(draft, stat.S_IMODE(os.stat(path).st_mode))
        os.replace(draft, path)
    finally:
        with suppress(OSError):
            os.unlink(draft)


def write_text(destination: Destination, text: str) -> None:
    """Write `text` as UTF-8, whole or not at all."""
    with writing(destination) as stream:
        stream.write(text.encode("utf-8", "backslashreplace"))


def delivered(pieces: Iterable[str], destination: Destination) -> str | None:
    """Write the text to a file, or to standard output for ``-``. For None, return it instead."""
    if destination is None:
        return "".join(pieces)
    with writing(destination) as stream:
        stream.writelines(piece.encode() for piece in pieces)
    return None
