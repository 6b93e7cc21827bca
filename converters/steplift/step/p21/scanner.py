"""The exact parser of values and records: a token at a time, so that each fault has its place."""

import re
from typing import NoReturn

from steplift.base.errors import StepliftError, warn
from steplift.base.limits import MAX_NESTING, MAX_TOKEN
from steplift.step.p21 import tokens
from steplift.step.p21.population import Resource, Typed, Value
from steplift.step.p21.tokens import BadToken, shown

_WORD = r"""[^\s(),;='/<>{}:\\]++"""
_BINARY = r'"[0-9A-Fa-fN\\\r\n]*+"'
# Line breaks mean nothing, even inside a token: some writers wrap at a fixed column.
_TOKEN = re.compile(
    rf"(?>\s++|{tokens.COMMENT}|{tokens.PRINT_DIRECTIVE})*+"
    rf"({_BINARY}|{_WORD}(?>[\r\n]++(?![#]){_WORD})*+|{tokens.STRING}|<[^<>]*+>|/[\r\n]*+\*|.|)",
    re.DOTALL | re.ASCII,
)


class Truncated(StepliftError):
    """The text ends too soon."""


class Scanner:
    """A cursor that always holds the next token."""

    def __init__(self, text: str, file: str) -> None:
        self.text = text
        self.file = file
        self.doubted: set[str] = set()
        self.context = ""
        """What is being read, for messages."""
        self._counted = (0, 1)
        self._run_on: int | None = None
        self.seek(0)

    def seek(self, position: int) -> None:
        """Move to an offset in the text, and read the token there."""
        self.end = position
        self.token = ""
        self._run_on = None
        self.take()

    def take(self) -> str:
        """The current token, after moving on to the next."""
        taken = self.token
        match = _TOKEN.match(self.text, self.end)
        assert match
        self.start, self.end = match.span(1)
        token = match[1]
        self.token = token if token[:1] == "'" else token.replace("\n", "").replace("\r", "")
        return taken

    def line(self, position: int | None = None) -> int:
        """The line number of an offset, by default that of the current token."""
        position = self.start if position is None else position
        known, line = self._counted
        line += self.text.count("\n", known, position) - self.text.count("\n", position, known)
        self._counted = (position, line)
        return line

    def begin(self, context: str) -> None:
        """Set what is now being read, for error messages."""
        self.context, self._run_on = context, None

    def doubt(self, cause: str) -> None:
        """Warn of a tolerated fault, only the first time that this cause occurs."""
        if cause not in self.doubted:
            self.doubted.add(cause)
            warn(f"{cause}, here and wherever else it occurs", self.file, self.line())

    def fail(self, cause: str) -> NoReturn:
        """Raise an error at the current token; `Truncated` if the text ends too soon."""
        kind = StepliftError
        if not self.token or self.token in ("'", "/*"):
            kind = Truncated
            cause = {
                "": f"the file is truncated: {cause}",
                "'": "a string is never closed: a quote is missing, or the file is truncated",
                "/*": "a comment is never closed: '*/' is missing, or the file is truncated",
            }[self.token]
        elif self.end == len(self.text) and self.token != ";":
            kind, cause = Truncated, f"the file is truncated: {cause}"
        position = self.start if self.token else len(self.text.rstrip())
        if self._run_on is not None:
            cause += f"; the string that starts on line {self.line(self._run_on)} may lack a quote"
        if self.context:
            cause = f"in {self.context}: {cause}"
        column = position - self.text.rfind("\n", max(0, position - 100_000), position)
        raise kind(cause, self.file, self.line(position), column if column <= 100_000 else None)

    def expected(self, what: str) -> NoReturn:
        """Raise the error that `what` was expected in place of the current token."""
        self.fail(f"expected {what}" + (f", found {shown(self.token)}" if self.token else ""))

    def accept(self, word: str) -> bool:
        """Consume the current token if it is `word` in any case, and return whether it was."""
        if self.token.upper() != word:
            return False
        self.take()
        return True

    def expect(self, *words: str) -> None:
        for word in words:
            if not self.accept(word):
                self.expected(repr(word))

    def keyword(self, what: str) -> str:
        """Consume a keyword and return it in upper case. `what` describes it in an error."""
        if self.token.upper().startswith("&SCOPE"):
            self.fail(
                "&SCOPE cannot be read."
                " Export the file as edition 2 or 3 of Part 21, which dropped it"
            )
        if not tokens.KEYWORD.fullmatch(self.token):
            self.expected(what)
        if len(self.token) > MAX_TOKEN:
            self.fail(f"a token is longer than the limit of {MAX_TOKEN:,} characters")
        return self.take().upper()

    def values(self, depth: int = 1, resources: bool = False) -> tuple[Value, ...]:
        """Values in brackets."""
        if depth > MAX_NESTING:
            self.fail(f"brackets are nested deeper than the limit of {MAX_NESTING}")
        self.expect("(")
        if self.accept(")"):
            return ()
        found = [self.value(depth, resources)]
        while self.token == ",":
            self.take()
            found.append(self.value(depth, resources))
        if not self.accept(")"):
            self.expected("',' or ')'")
        return tuple(found)

    def value(self, depth: int = 0, resources: bool = False) -> Value:
        """Parse one value. With `resources`, a ``<...>`` reference is allowed too."""
        token = self.token
        if token == "(":
            return self.values(depth + 1, resources)
        if token in ("", "'", "/*"):
            self.expected("a value")
        if tokens.KEYWORD.fullmatch(token):
            start = self.start
            keyword = self.keyword("a type")
            inner = self.values(depth + 1) if self.token == "(" else None
            if inner is None or len(inner) != 1:
                if self.token:
                    self.seek(start)
                self.expected("a value" if inner is None else "one value after the type")
            return Typed(keyword, inner[0])
        value: Value
        try:
            if token[0] == "'":
                if "\n" in token and self._run_on is None and ";" in token:
                    self._run_on = self.start
                value = tokens.string(token, self.doubt)
            elif resources and token[0] == "<" and token[-1] == ">":
                value = Resource(token[1:-1])
            else:
                value = tokens.atom(token, self.doubt)
        except BadToken as bad:
            self.fail(str(bad))
        self.take()
        return value
