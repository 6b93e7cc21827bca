"""The survey of Excel's binary workbooks, .xls and .xlsb."""

import re
from collections.abc import Iterable, Iterator

from steplift.base.errors import warn
from steplift.tables.files import limits
from steplift.tables.files.grid import letters
from steplift.tables.files.survey import Survey

# The records BoolErr and Formula with an error for their value, and Date1904 when it is set.
_XLS_ERROR = re.compile(
    rb"\x05\x02\x08\x00(..)(.)\x00..[\x00\x07\x0f\x17\x1d\x24\x2a]\x01"
    rb"|\x06\x00..(..)(.)\x00..\x02\x00[\x00\x07\x0f\x17\x1d\x24\x2a]...\xff\xff",
    re.DOTALL,
)
_XLS_1904 = b"\x22\x00\x02\x00\x01\x00"
_ROW, _CELLS, _ERRORS, _PROPERTIES = 0, range(2, 12), (3, 11), 153


def survey_xls(data: bytes, file: str) -> Survey:
    if match := _XLS_ERROR.search(data):
        row, column = match[1] or match[3], match[2] or match[4]
        _warn_of_error(int.from_bytes(row, "little"), column[0], file)
    return Survey({}, _XLS_1904 in data)


def survey_xlsb(book: bytes, sheets: Iterable[bytes], file: str) -> Survey:
    errors = []
    for sheet in sheets:
        row = height = width = 0
        for kind, number in _records(sheet):
            if kind == _ROW:
                row = number
            elif kind in _CELLS:
                height, width = max(height, row + 1), max(width, number + 1)
                if kind in _ERRORS:
                    errors.append((row, number))
        limits.check_extent(height, width, file)
    if errors:
        _warn_of_error(*errors[0], file)
    return Survey({}, any(kind == _PROPERTIES and flags & 1 for kind, flags in _records(book)))


def _records(data: bytes) -> Iterator[tuple[int, int]]:
    """Each record's type, and the number in its first four bytes."""
    at = 0
    while at < len(data):
        kind, at = _number(data, at)
        size, at = _number(data, at)
        yield kind, int.from_bytes(data[at : at + min(size, 4)], "little")
        at += size


def _number(data: bytes, at: int) -> tuple[int, int]:
    number = 0
    for n, byte in enumerate(data[at : at + 4]):
        number |= (byte & 0x7F) << 7 * n
        if byte < 0x80:
            return number, at + n + 1
    raise ValueError("a record is cut off")


def _warn_of_error(row: int, column: int, file: str) -> None:
    cause = f"cell {letters(column)}{row + 1} of a sheet holds an error such as #REF!"
    warn(f"{cause}; in this format all such cells read as empty, so save it as .xlsx", file)
