"""Text files: their encoding, their separator and their quotes."""

import csv
import io
import re
from collections import Counter
from collections.abc import Container, Iterable, Iterator
from itertools import islice
from operator import itemgetter
from typing import cast

from steplift.base.errors import StepliftError, warn
from steplift.base.text import marked_encoding
from steplift.tables.files import limits
from steplift.tables.files.grid import Grid, columns_of
from steplift.tables.files.packed import PackedColumn
from steplift.tables.files.quotes import check_quotes, with_dittos_quoted
from steplift.tables.layouts.headers import all_known, key
from steplift.tables.layouts.layout import headers_for
from steplift.tables.layouts.settings import Entry

_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_START = 1 << 16
_SHARED = 8_000
"""How many different cells of a column are remembered, so that equal cells share one string."""
_LARGE = 1 << 20
_PIECE = 1 << 14
_STRAY = re.compile("[\udc80-\udcff]")
_BINARY = "not a table: it contains zero bytes, so it is neither text nor a workbook"
_SAVE = "open it in a spreadsheet program and save it as .xlsx or CSV"


def text_grid(data: bytes, file: str, encoding: str | None, entry: Entry) -> Grid:
    """Decode a text file and split it into cells."""
    text = _decoded(data, file, entry.options.get("encoding", encoding))
    if "\r" in text:
        # Two returns come of a CRLF that was written through Windows' text mode.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise StepliftError(_BINARY, file, text.count("\n", 0, text.index("\0")) + 1)
    if re.match(r"\s*(<(\?xml|!doctype|html|table|meta|head|body)|mime-version:)", text, re.I):
        raise StepliftError(f"this is HTML or XML, whatever its name; {_SAVE}", file, 1)
    first = 1
    separator = entry.options.get("separator")
    if declared := _DECLARED.match(text):
        text, first, separator = text[declared.end() :], 2, separator or declared[1]
    if separator in (None, '"'):
        separator = _separator(text[:_START], entry)
    assert separator
    rows = text.count("\n") + (not text.endswith("\n"))
    limits.check_extent(rows, 1, file)
    grid = _regular(text, rows, separator, file, first, headers_for(entry))
    return grid or _irregular(text, separator, file, first)


def _decoded(data: bytes, file: str, encoding: str | None) -> str:
    """A file's text, by its byte order mark or the given encoding, or else as UTF-8 or a guess."""
    marked = marked_encoding(data)
    if marked or not encoding:
        try:
            return data.decode(marked or "utf-8")
        except UnicodeDecodeError:
            pass
    if not marked and not encoding:
        if b"\0" in data.rstrip(b"\0"):
            raise StepliftError(_BINARY, file)
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n")
        if mixture := _decoded_mixture(data, file):
            return mixture
    from steplift.step.p21.encoding import decode_exchange

    text, doubts = decode_exchange(data, file, encoding)
    for line, cause in doubts:
        warn(cause, file, line)
    return text


def _decoded_mixture(data: bytes, file: str) -> str | None:
    """Decode UTF-8 that has a few bytes of cp1252 in it. None if it is not mostly UTF-8."""
    text = data.decode("utf-8", "surrogateescape")
    strays = len(_STRAY.findall(text))
    if len(text) - len(text.encode("ascii", "ignore")) - strays <= 2 * strays:
        return None
    line = _STRAY.split(text, 1)[0].count("\n") + 1
    warn("some bytes of this UTF-8 file are not UTF-8, and are read as cp1252", file, line)
    return _STRAY.sub(lambda c: bytes([ord(c[0]) & 0xFF]).decode("cp1252", "replace"), text)


def _separator(sample: str, entry: Entry) -> str:
    """The separator that gives the most known headers, or else the most rows of equal width."""
    headers = all_known() | {key(header) for _, header in entry.headers()}
    lines = list(islice(filter(None, sample.split("\n")), limits.MAX_TITLE + 1))

    def score(separator: str) -> tuple[int, int]:
        rows = [line.split(separator) for line in lines]
        split = (row[:200] for row in rows if len(row) > 1)
        found = max((len(headers.intersection(map(key, row))) for row in split), default=0)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return found if found > 1 else 0, max(widths.values(), default=0)

    return max("\t;,|", key=score)


def _regular(
    text: str, rows: int, separator: str, file: str, first: int, headers: Container[str]
) -> Grid | None:
    """Split a text quickly. None if it has quotes, or if its rows differ in width.

    In a large text, the columns whose first cell is not one of the `headers` are left packed.
    """
    if '"' in text or separator == " ":
        return None
    end = len(text)
    while text.endswith("\n", 0, end):
        end -= 1
    rows -= max(0, len(text) - end - 1)
    names = text[:_START].partition("\n")[0].split(separator)
    if rows * (width := len(names)) > end + 1:
        return None
    limits.check_extent(rows, width, file)
    packed = {n for n, name in enumerate(names) if end > _LARGE and key(name) not in headers}
    columns: list[list[str]] = [[] for _ in names]
    step, seen, firsts = width + 1, [dict[str, str]() for _ in names], [0]
    for piece in _pieces(text, end):
        count = piece.count("\n") + 1
        cells = piece.replace("\n", f"{separator}\n{separator}").split(separator, count * step)
        if len(cells) != count * step - 1 or cells[width::step].count("\n") != count - 1:
            return None
        firsts.append(firsts[-1] + count)
        for n, column in enumerate(columns):
            own = cells[n::step]
            column += ["\n".join(own)] if n in packed else _shared(own, seen[n])
    found = [
        PackedColumn(c, firsts, range(rows)) if n in packed else c for n, c in enumerate(columns)
    ]
    return Grid(file, None, found, range(first, first + rows), separator)


def _pieces(text: str, end: int) -> Iterator[str]:
    """The text in pieces of whole rows, so that a large text is never copied at once."""
    start = 0
    while (stop := text.find("\n", start + _PIECE, end)) >= 0:
        yield text[start:stop]
        start = stop + 1
    yield text[start:end]


def _shared(cells: list[str], seen: dict[str, str]) -> Iterable[str]:
    """The cells with equal ones made one object, unless the column has too many different ones."""
    if len(seen) > _SHARED:
        return cells
    if cells[0] == cells[-1] and cells.count(cells[0]) == len(cells):
        return [seen.setdefault(cells[0], cells[0])] * len(cells)
    try:
        return cast("tuple[str, ...]", itemgetter(*cells)(seen))
    except KeyError:
        return map(seen.setdefault, cells, cells)


def _irregular(text: str, separator: str, file: str, first: int) -> Grid:
    """Split a text that has quotes or rows of different widths."""
    text = with_dittos_quoted(text, separator)
    # The last line tells an open quote, which swallows it, from a closed one.
    reader = csv.reader(io.StringIO(text + "\n\0"), delimiter=separator, skipinitialspace=True)
    rows: list[tuple[str, ...]] = []
    lines = [first]
    try:
        for row in reader:
            rows.append(tuple(row))
            lines.append(reader.line_num + first)
    except csv.Error:
        cause = f"a quote is never closed, or a cell has over {limits.MAX_CELL:,} characters"
        raise StepliftError(cause, file, lines[-1]) from None
    if rows.pop() != ("\0",):
        raise StepliftError("a quote is never closed", file, lines[-2])
    for n, cells in enumerate(rows):
        if lines[n + 1] - lines[n] > 1:
            check_quotes(cells, separator, file, lines[n])
    widths = list(map(len, rows))
    limits.check_extent(len(rows), max(widths, default=0), file)
    if len(rows) > 1 and 1 < widths[-1] < min(widths[-3:-1]) and not text.endswith("\n"):
        warn("the last row has too few cells; check whether the file is cut off", file, lines[-3])
    return Grid(file, None, columns_of(rows), lines[:-2], separator, widths)
