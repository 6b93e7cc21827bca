"""SPARQL text as tokens: enough to tell its strings and comments from the rest."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_TOKEN = re.compile(
    r"""
      (?P<comment>\#[^\r\n]*)
    | (?P<string>'''(?>\\.|'(?!'')|[^'\\])*+'''|\"\"\"(?>\\.|"(?!"")|[^"\\])*+\"\"\"
        |'(?>\\.|[^'\\\r\n])*+'|"(?>\\.|[^"\\\r\n])*+")
    | (?P<iri><[^<>"{}|^`\x00-\x20]*+>)
    | (?P<variable>[?$]\w+)
    | (?P<name>(?:[^\W\d](?>[\w-]|\.(?=[\w-])){0,255}+)?:(?>[\w:%-]|\\.|\.(?=[\w:%-]))*+)
    | (?P<word>\w+)
    | (?P<mark>[^ \t\r\n])
    """,
    re.VERBOSE | re.DOTALL,
)


class Token(NamedTuple):
    kind: str
    """string, iri, variable, name (with a prefix), word or mark."""
    text: str
    start: int
    end: int
    depth: int
    """How many brackets are around it. A bracket is outside itself."""

    @property
    def word(self) -> str:
        """The text in upper case if the token is a bare word, such as a keyword; else empty."""
        return self.text.upper() if self.kind == "word" else ""


def tokens(text: str) -> Iterator[Token]:
    """The tokens of a query, without its comments, each with its bracket depth."""
    depth = 0
    for match in _TOKEN.finditer(text):
        kind, token = match.lastgroup or "", match[0]
        if kind != "comment":
            depth -= token in ("}", ")", "]")
            yield Token(kind, token, match.start(), match.end(), depth)
            depth += token in ("{", "(", "[")
