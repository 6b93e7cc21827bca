"""Quotes in a text file that open no quoted cell: ditto marks, and stray ones."""

import re
from collections import Counter
from functools import lru_cache

from steplift.base.errors import warn

_QUOTED = r' *"(?>[^"]++|"")*+'


def with_dittos_quoted(text: str, separator: str) -> str:
    """The text with each ditto mark written as a proper cell, so that it joins no rows or cells.

    A quote that stands alone may also open a cell that starts with a separator or a line break.
    The number of cells that each reading gives its lines tells the two apart.
    """
    sep = re.escape(separator)
    start, end = rf"(?<![^{sep}\n])", rf"(?![^{sep}\n])"
    lone = re.compile(rf' *" *{end}')
    # The first search is much the quicker, and settles most files.
    quick = rf'"(?<![^{sep}\n ]") *{end}'
    if not re.search(quick, text) or not re.search(start + lone.pattern, text):
        return text
    cell = re.compile(rf'{start}(?:{lone.pattern}|{_QUOTED}" *{end}|[^"{sep}\n]*{end})')
    opened = re.compile(rf'{start}{_QUOTED}(" *{end})?')
    widths = Counter(line.count(separator) + 1 for line in text[: 1 << 16].split("\n") if line)
    usual = max(widths, key=lambda width: (width > 1, widths[width], width))

    def line_at(at: int) -> int:
        return text.rfind("\n", 0, at) + 1

    @lru_cache(2)
    def width(at: int) -> int:
        """The cells of the line that starts here if lone quotes are text; 0 if it is no row."""
        count = 1
        while found := cell.match(text, at):
            if not text.startswith(separator, found.end()):
                return count
            at, count = found.end() + 1, count + 1
        return 0

    pieces, copied, at, line_of_dittos = [], 0, 0, None
    while quoted := opened.search(text, at):
        at = quoted.end()
        if mark := lone.match(text, quoted.start()):
            first, last = line_at(quoted.start()), line_at(at - 1)
            if first == last:
                is_ditto = 0 < width(first) <= usual
            else:
                # Rows may lack their last cells. Then a row's worth must lie between the quotes.
                cells = min(width(first), width(last))
                between = quoted[0].count(separator) + 1
                is_ditto = cells >= usual or (usual + 1) / 2 < cells <= between
            if is_ditto or first == line_of_dittos or not quoted[1]:
                pieces += [text[copied : mark.start()], '""""']
                copied, at, line_of_dittos = mark.end(), mark.end(), first
        elif not quoted[1]:
            at += 1
    return "".join([*pieces, text[copied:]])


def check_quotes(cells: tuple[str, ...], separator: str, file: str, line: int) -> None:
    """Warn of a cell that seems to hold other rows, as happens between two stray quotes."""
    for cell in cells:
        if "\n" in cell and cell.count(separator) >= max(2, len(cells) - 1):
            cause = "a quoted cell contains what looks like other rows"
            warn(f"{cause}; if they are rows, remove the stray quotes", file, line)
