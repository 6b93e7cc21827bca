"""Tokens and remarks (ISO 10303-11, clause 7), and the cursor that the parser moves over them."""

import re
from bisect import bisect_right
from functools import cached_property
from typing import NamedTuple, NoReturn

from steplift.base.errors import StepliftError
from steplift.base.limits import MAX_NESTING, MAX_TOKEN

_TOKEN = re.compile(
    r"""[\s\x1a]*+(?:
      (?P<word>[A-Za-z][A-Za-z0-9_]*+)
    | (?P<tail>--[^\n]*+)
    | (?P<remark>\(\*)
    | (?P<symbol>:<>:|:=:|:=|<=|>=|<>|<\*|\*\*|\|\||[-+*/=<>;:,.()\[\]{}|\\?])
    | (?P<string>'(?>[^']++|'')*+')
    | (?P<number>[0-9]++(?>\.[0-9]*+)?+(?>[Ee][-+]?[0-9]++)?+)
    | (?P<encoded>"[^"\n]*+")
    | (?P<bits>%[01]++)
    | (?P<end>\Z)
    | (?P<stray>.))""",
    re.VERBOSE | re.DOTALL,
)
_REMARK_BRACKET = re.compile(r"\(\*|\*\)")
_TAG = re.compile(r'"([A-Za-z][\w.]*+)"(.*)', re.DOTALL)

# Names of built-in functions, and words new in 2004, are left free: older schemas use them.
_RESERVED = frozenset(
    re.findall(
        r"\w+",
        """ABSTRACT AGGREGATE ALIAS AND ANDOR ARRAY AS BAG BEGIN BINARY BOOLEAN BY CASE CONSTANT
        CONST_E DERIVE DIV ELSE END END_ALIAS END_CASE END_CONSTANT END_ENTITY END_FUNCTION END_IF
        END_LOCAL END_PROCEDURE END_REPEAT END_RULE END_SCHEMA END_SUBTYPE_CONSTRAINT END_TYPE
        ENTITY ENUMERATION ESCAPE FALSE FIXED FOR FROM FUNCTION GENERIC IF IN INTEGER INVERSE LIKE
        LIST LOCAL LOGICAL MOD NOT NUMBER OF ONEOF OPTIONAL OR OTHERWISE PI PROCEDURE QUERY REAL
        REFERENCE REPEAT RETURN RULE SCHEMA SELECT SELF SET SKIP STRING SUBTYPE SUBTYPE_CONSTRAINT
        SUPERTYPE THEN TO TRUE TYPE UNIQUE UNKNOWN UNTIL USE VAR WHERE WHILE XOR""",
    )
)


class TaggedRemark(NamedTuple):
    """A tagged remark."""

    offset: int
    tag: str
    text: str


class Cursor:
    """A position in the tokens of one text."""

    def __init__(self, text: str, file: str | None) -> None:
        self.text, self.file = text, file
        self.kinds: list[str] = []
        """``name``, a literal's kind, ``end``, or the symbol or upper-case reserved word itself."""
        self.words: list[str] = []
        self.offsets: list[int] = []
        self.remarks: list[TaggedRemark] = []
        self.at = 0
        self._depth = 0
        resume: int | None = 0
        while resume is not None:
            resume = self._scan(resume)

    def _scan(self, start: int) -> int | None:
        """Tokenize from `start` past the next ``(* *)`` remark; return its end, or None at EOF."""
        for match in _TOKEN.finditer(self.text, start):
            kind = match.lastgroup or ""
            word, offset = match[kind], match.start(kind)
            if kind == "symbol":
                kind = word
            elif kind == "tail":
                self._note(offset, word[2:])
                continue
            elif kind == "remark":
                return self._skip_remark(offset)
            elif kind == "stray":
                unclosed = word in "'\""
                cause = (
                    "this string has no closing quote"
                    if unclosed
                    else f"unexpected character {word!r}"
                )
                self._fail_at(offset, cause)
            elif len(word) > MAX_TOKEN and kind in ("word", "number"):
                self._fail_at(offset, f"a token is longer than {MAX_TOKEN} characters")
            elif kind == "word":
                upper = word.upper()
                kind = upper if upper in _RESERVED else "name"
            self.kinds.append(kind)
            self.words.append(word)
            self.offsets.append(offset)
        # Looking a few tokens ahead needs no check of the bounds.
        self.kinds += ["end"] * 4
        self.words += [""] * 4
        self.offsets += [len(self.text)] * 4
        return None

    def _skip_remark(self, start: int) -> int:
        """Return the end of the possibly nested remark at `start`, saving it if it is tagged."""
        depth = 0
        for bracket in _REMARK_BRACKET.finditer(self.text, start):
            depth += 1 if bracket[0] == "(*" else -1
            if depth == 0:
                self._note(start, self.text[start + 2 : bracket.start()])
                return bracket.end()
        self._fail_at(start, "this remark has no closing '*)'")

    def _note(self, offset: int, remark: str) -> None:
        """Save a remark in `remarks` if it starts with a tag."""
        if tagged := _TAG.match(remark):
            self.remarks.append(
                TaggedRemark(offset, tagged[1].lower(), " ".join(tagged[2].split()))
            )

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer("\n", self.text))]

    def _place_of(self, offset: int) -> tuple[int, int]:
        line = bisect_right(self._line_starts, offset)
        return line, offset - self._line_starts[line - 1] + 1

    def place(self, token: int | None = None) -> tuple[int, int]:
        """The line and column of a token, by default the next."""
        return self._place_of(self.offsets[self.at if token is None else token])

    def _fail_at(self, offset: int, cause: str) -> NoReturn:
        raise StepliftError(cause, self.file, *self._place_of(offset))

    def fail(self, cause: str) -> NoReturn:
        self._fail_at(self.offsets[self.at], cause)

    def unexpected(self, wanted: str) -> NoReturn:
        word = self.words[self.at]
        self.fail(f"expected {wanted}, found {repr(word[:40]) if word else 'the end of the text'}")

    @property
    def kind(self) -> str:
        """The kind of the next token."""
        return self.kinds[self.at]

    def take(self) -> str:
        """Consume the next token, and return its text."""
        self.at += 1
        return self.words[self.at - 1]

    def accept(self, kind: str) -> bool:
        """Consume the next token if it is of this kind, and return whether it was."""
        if self.kinds[self.at] != kind:
            return False
        self.at += 1
        return True

    def accept_word(self, word: str) -> bool:
        """Consume an unreserved keyword if it comes next, and return whether it did."""
        return self.words[self.at].upper() == word and self.accept("name")

    def expect(self, *kinds: str) -> None:
        for kind in kinds:
            if not self.accept(kind):
                self.unexpected(kind if kind[0].isalpha() else f"'{kind}'")

    def name(self) -> str:
        """Consume a name and return it. Any other token is an error."""
        if self.kinds[self.at] != "name":
            self.unexpected("a name")
        return self.take()

    def since(self, token: int) -> str:
        """The text from a token to the last one passed."""
        last = self.at - 1
        return self.text[self.offsets[token] : self.offsets[last] + len(self.words[last])]

    def descend(self) -> None:
        """Enter one level of nesting, and fail if that exceeds the limit."""
        self._depth += 1
        if self._depth > MAX_NESTING:
            self.fail(f"nested more than {MAX_NESTING} deep")

    def ascend(self) -> None:
        """Leave one level of nesting."""
        self._depth -= 1
