"""The HTML summary that an object shows in a notebook."""

import re
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

VERBATIM = "tex2jax_ignore mathjax_ignore"
"""The CSS classes that keep Jupyter from typesetting text between dollar signs."""

_LEFT = "text-align:left;vertical-align:top"
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]+")


class CardSection(NamedTuple):
    """One table of a card, of which at most `most` rows are shown."""

    heads: Sequence[str]
    rows: Sequence[Sequence[str]]
    most: int = 40


def one_line(text: str, most: int = 300) -> str:
    """`text` without control characters or line breaks, cut to `most` characters."""
    text = _UNPRINTABLE.sub(" ", text)
    return text if len(text) <= most else text[: most - 1] + "…"


def card(title: str, notes: Sequence[str], sections: Sequence[CardSection]) -> str:
    """A title, some lines under it, and the tables that have rows. All text is escaped here."""
    parts = [f"<p><strong>{escape(one_line(title))}</strong>"]
    parts += [f'<br><span style="opacity:.7">{escape(note)}</span>' for note in notes if note]
    parts.append("</p>")
    for heads, rows, most in sections:
        if rows:
            body = "".join(_row("td", row) for row in rows[:most])
            if len(rows) > most:
                body += _row("td", [f"and {len(rows) - most:,} more"])
            head = f"<thead>{_row('th', heads)}</thead>"
            parts.append(f'<table style="margin-left:0">{head}<tbody>{body}</tbody></table>')
    return f'<div class="{VERBATIM}">{"".join(parts)}</div>'


def _row(tag: str, cells: Sequence[str]) -> str:
    inner = "".join(f'<{tag} style="{_LEFT}">{escape(one_line(cell))}</{tag}>' for cell in cells)
    return f"<tr>{inner}</tr>"
