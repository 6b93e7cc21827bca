"""What single tokens mean (ISO 10303-21, 6.3 and 6.4)."""

import re
import sys
from collections.abc import Callable

from steplift.base.limits import MAX_STRING, MAX_TOKEN
from steplift.step.p21.population import DERIVED, Binary, Enum, Named, Real, Ref, Value


def wrappable(pattern: str) -> str:
    """A regular expression in which each ``~`` stands for any line breaks: they mean nothing."""
    return pattern.replace("~", r"[\r\n]*+")


# The apostrophe of \S\' ends nothing, so directives are followed here too. Some writers double
# that apostrophe.
STRING = wrappable(
    r"'[^'\\]*+(?>(?:'~'|\\~(?>\\|(?:X~[024]?|P~[A-I]|[NF])~\\"
    r"|S~\\~(?:'~'(?!~'|\s*+[,)])|.))?+)[^'\\]*+)*+'"
)
COMMENT = wrappable(r"/~\*.*?\*~/")
PRINT_DIRECTIVE = wrappable(r"\\~[NF]~\\")
"""It may stand between tokens, in a string and in a binary (ISO 10303-21, clause 13)."""

KEYWORD = re.compile(r"!?[A-Za-z_][A-Za-z0-9_]*")
_INTEGER = re.compile(r"[+-]?[0-9]+")
REAL = re.compile(r"[+-]?+[0-9]++\.[0-9]*+(?:[Ee][+-]?[0-9]++)?")
_LOOSE_REAL = re.compile(r"([+-]?)([0-9]+|\.[0-9]+)([Ee][+-]?[0-9]+)?")
ENUMERATION = re.compile(r"\.[A-Za-z0-9_]+\.")
BINARY = re.compile(r'"[0-3][0-9A-Fa-f]*"')
NAMED = re.compile(r"@[0-9]+|[#@][A-Za-z_][A-Za-z0-9_]*")
_ESCAPE = re.compile(
    r"''|\\(?:(?P<slash>\\)|S\\(?P<high>''|[ -~])|P(?P<page>[A-I])\\|X\\(?P<byte>[0-9A-Fa-f]{2})"
    r"|X2\\(?P<two>(?>[0-9A-Fa-f]{4}|\\X0\\\\X2\\)*+)\\X0\\|X4\\(?P<four>(?>[0-9A-Fa-f]{8})*+)\\X0\\"
    r"|(?P<print>[NF])\\)?"
)

Doubt = Callable[[str], None]
"""Told of a slip that can be read all the same."""


class BadToken(Exception):
    """The cause alone: the parser knows the place."""


def shown(text: str) -> str:
    """The start of a token, fit for a message."""
    return repr(text if len(text) <= 40 else text[:40] + "...")


def real(text: str) -> float:
    """The value of a well-formed real. It is a `Real` if a double would lose any of it."""
    value = float(text)
    if len(text) < 16 and (1e-300 < abs(value) < 1e300 or not text.strip("+-0.")):
        return value
    digits = _digits(text)
    if len(digits) <= 15 and 1e-300 < abs(value) < 1e300:
        return value
    if len(digits) <= 17 and digits == _digits(repr(value)):
        return value
    exact = Real(value)
    exact.text = text
    return exact


def _digits(number: str) -> str:
    """The significant digits of a real, without sign, point, exponent or outer zeros."""
    return number.upper().partition("E")[0].replace(".", "").strip("+-0")


def integer(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        limit = sys.get_int_max_str_digits()
        raise BadToken(f"an integer is longer than the limit of {limit:,} digits") from None


def atom(text: str, doubt: Doubt) -> Value:
    """The value of any token but a string or a keyword."""
    first = text[0]
    if first == '"':
        if len(text) > MAX_STRING:
            raise BadToken(f"a binary is longer than the limit of {MAX_STRING:,} characters")
        digits = re.sub(PRINT_DIRECTIVE, "", text) if "\\" in text else text
        if BINARY.fullmatch(digits):
            return Binary(digits[1:-1].upper())
        raise BadToken(f"{shown(text)} is not a binary value; a string takes single quotes")
    if len(text) > MAX_TOKEN:
        raise BadToken(f"a token is longer than the limit of {MAX_TOKEN:,} characters")
    if first == "#" and text[1:].isdigit() and text.isascii():
        return Ref(integer(text[1:]))
    if REAL.fullmatch(text):
        return real(text)
    if _INTEGER.fullmatch(text):
        return integer(text)
    if text in ("$", "*"):
        return None if text == "$" else DERIVED
    if ENUMERATION.fullmatch(text):
        return Enum(text[1:-1].upper())
    if NAMED.fullmatch(text):
        return Named(text.upper())
    if loose := _LOOSE_REAL.fullmatch(text):
        doubt(
            "a real number lacks its decimal point or its first digit, but is still read as a real"
        )
        sign, digits, exponent = loose.groups("")
        return real(sign + (f"0{digits}" if "." in digits else f"{digits}.") + exponent)
    raise BadToken(f"expected a value, found {shown(text)}")


def string(token: str, doubt: Doubt) -> str:
    """The text of a string token: without its quotes and line breaks, its directives decoded."""
    if len(token) - 2 > MAX_STRING:
        raise BadToken(f"a string is longer than the limit of {MAX_STRING:,} characters")
    text = token[1:-1].replace("\n", "").replace("\r", "")
    if "\\" not in text:
        return text.replace("''", "'")
    page = "iso8859-1"

    def decoded(match: re.Match[str]) -> str:
        """The text for one escape sequence. An invalid one is kept, with a warning."""
        nonlocal page
        kind = match.lastgroup
        if kind is None:
            if match[0] == "''":
                return "'"
            doubt("a backslash in a string starts no escape sequence, and is kept as written")
            return "\\"
        found = match[kind]
        try:
            match kind:
                case "slash":
                    return "\\"
                case "high":
                    return bytes([ord(found[0]) + 128]).decode(page)
                case "page":
                    page = f"iso8859-{ord(found) - ord('A') + 1}"
                case "byte":
                    return chr(int(found, 16))
                case "two":
                    return bytes.fromhex(found.replace("\\X0\\\\X2\\", "")).decode("utf-16-be")
                case "four":
                    return bytes.fromhex(found).decode("utf-32-be")
        except UnicodeDecodeError:
            doubt("an escape sequence in a string names no character, and is kept as written")
            return match[0]
        return ""

    return _ESCAPE.sub(decoded, text)
