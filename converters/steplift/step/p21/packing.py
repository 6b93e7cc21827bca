"""Exchange files packed with zip or gzip, whatever their name."""

import io
import zlib
from collections.abc import Callable
from typing import TYPE_CHECKING

from steplift.base.errors import StepliftError, warn
from steplift.base.limits import MAX_PACKING_RATIO, MAX_UNPACKED
from steplift.step.p21.files import is_exchange_name
from steplift.step.p21.step_xml import SNIFFED, is_step_xml

if TYPE_CHECKING:
    from zipfile import ZipInfo

_FREE = 16 * 2**20
_SEARCHED = 1000
"""How many members of an archive are looked into for STEP XML."""
_ROOT = "iso-10303.p21"
"""The member at which an archive starts (ISO 10303-21:2016, A.4)."""


def unpacked(data: bytes, file: str) -> bytes:
    """The content of a packed file; any other is returned as it is."""
    if data.startswith(b"\x1f\x8b"):
        import gzip

        try:
            return _bounded(gzip.GzipFile(fileobj=io.BytesIO(data)).read, len(data), file)
        except (OSError, EOFError, zlib.error) as error:
            raise StepliftError(f"a damaged or truncated gzip file: {error}", file) from error
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        try:
            return _unzipped(data, file)
        except (StepliftError, MemoryError):
            raise
        except Exception as error:  # zipfile and its codecs have no common class of error.
            cause = f"a damaged, truncated or encrypted zip file: {error}"
            raise StepliftError(cause, file) from error
    return data


def _unzipped(data: bytes, file: str) -> bytes:
    """The content of the one exchange file in a zip archive. None or several is an error."""
    import zipfile

    archive = zipfile.ZipFile(io.BytesIO(data))
    members = [
        member
        for member in archive.infolist()
        if not member.is_dir() and not member.filename.startswith("__MACOSX/")
    ]

    def is_xml(member: "ZipInfo") -> bool:
        with archive.open(member) as stream:
            return is_step_xml(stream.read(SNIFFED))

    named = [member for member in members if is_exchange_name(member.filename)]
    named = named or list(filter(is_xml, filter(_is_bounded, members[:_SEARCHED]))) or members
    chosen = [member for member in named if member.filename.lower() == _ROOT] or named
    if len(chosen) != 1:
        names = ", ".join(repr(member.filename) for member in chosen[:5])
        cause = f"the zip file holds {len(chosen)} files, not one exchange file"
        raise StepliftError(f"{cause}: unpack it ({names})" if names else cause, file)
    member = chosen[0]
    if not _is_bounded(member):
        raise StepliftError(
            "the zip file uses a compression method other than deflate: unpack it", file
        )
    if len(members) > 1:
        warn(f"of the {len(members)} files in the zip file, only {member.filename!r} is read", file)
    with archive.open(member) as stream:
        return _bounded(stream.read, len(data), file)


def _is_bounded(member: "ZipInfo") -> bool:
    """Whether a member is stored or deflated: only then can zipfile limit a read's size."""
    from zipfile import ZIP_DEFLATED, ZIP_STORED

    return member.compress_type in (ZIP_STORED, ZIP_DEFLATED)


def _bounded(read: Callable[[int], bytes], packed: int, file: str) -> bytes:
    """Read all the unpacked content, or fail if it is too large for its `packed` size."""
    limit = min(MAX_UNPACKED, _FREE + MAX_PACKING_RATIO * packed)
    content = io.BytesIO()
    while block := read(2**20):
        content.write(block)
        if content.tell() > limit:
            cause = f"it unpacks to more than the limit of {limit:,} bytes for its size"
            raise StepliftError(f"{cause}; if you trust it, unpack it yourself", file)
    return content.getvalue()
