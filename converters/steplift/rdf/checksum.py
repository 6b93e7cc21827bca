"""A checksum of the triples that lifting computes, by which lowering notices edits to them.

It holds under what stores and other formats do to a graph: a new order, new labels for blank
nodes, and new spellings of numbers and times.
"""

import re
from zlib import crc32

from steplift.rdf.terms import DOUBLE

_LABEL = re.compile(r"_:b\w+")
_DOUBLE = re.compile(rf'"([-+.0-9eE]+)"\^\^{re.escape(DOUBLE)}')


def _number(match: re.Match[str]) -> str:
    """A matched double rounded to 15 digits, so that its spelling does not affect the sum."""
    try:
        return f"{float(match[1]):.15g}"
    except ValueError:
        return match[0]


def _line_sums(text: str) -> "map[int]":
    """The CRC of each N-Triples line, with times, doubles and blank node labels normalized."""
    text = text.replace("#dateTimeStamp>", "#dateTime>").replace('+00:00"^^', 'Z"^^')
    if DOUBLE in text:
        text = _DOUBLE.sub(_number, text)
    return map(crc32, _LABEL.sub("_:", text).encode().split(b"\n"))


class Checksum:
    def __init__(self) -> None:
        self.own = 0
        """Over the triples about the file's own nodes."""
        self.shared = 0
        """Over those about nodes that other files may speak of too, such as a serial number."""

    def add(self, text: str) -> str:
        """Add N-Triples lines about the file's own nodes to the checksum, and return them."""
        self.own += sum(_line_sums(text))
        return text

    def add_shared(self, text: str) -> str:
        """Add N-Triples lines about shared nodes to the checksum, and return them."""
        self.shared += sum(_line_sums(text))
        return text

    def __str__(self) -> str:
        return f"{self.own:x} {self.shared:x}"
