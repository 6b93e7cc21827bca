"""LIKE, FORMAT and VALUE (ISO 10303-11, 12.2.5, 15.9 and 15.27)."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

from steplift.step.evaluator.budget import Budget
from steplift.step.evaluator.values import UNKNOWN, Datum, family

_CLASSES: dict[str, Callable[[str], bool]] = {
    "@": lambda c: c.isascii() and c.isalpha(),
    "^": lambda c: "A" <= c <= "Z",
    "#": lambda c: "0" <= c <= "9",
    "?": lambda _: True,
}
_SYMBOLIC = re.compile(r"([+-]?)(\d{1,3})(?:\.(\d{1,3}))?([IFE])", re.ASCII | re.IGNORECASE)
_NUMBER = re.compile(r"[+-]?\d+(\.\d*(?:[eE][+-]?\d+)?)?", re.ASCII)


def _tokens(pattern: str) -> Iterator[tuple[str, bool, bool]]:
    """Each character of a LIKE pattern, whether it is escaped, and whether it is negated."""
    characters = iter(pattern)
    for character in characters:
        negated = character == "!"
        if negated:
            character = next(characters, "")
            if not character:
                yield "!", True, False
                return
        escaped = character == "\\"
        yield (next(characters, "\\") if escaped else character), escaped, negated


def like(text: Datum, pattern: Datum, budget: Budget) -> Datum:
    """``text LIKE pattern``; UNKNOWN unless both are strings.

    Bit *i* of `reached` says that the pattern so far can match *i* characters. All ways to match
    advance together, so no pattern makes this backtrack.
    """
    if family(text) != "string" or family(pattern) != "string":
        return UNKNOWN
    alphabet, backwards, end = set(text), text[::-1], 1 << len(text)
    masks: dict[tuple[str, bool], int] = {}

    def mask(character: str, escaped: bool) -> int:
        """A bit mask of the positions in the text that one pattern character matches."""
        if (character, escaped) not in masks:
            budget.copy(len(text))
            test = (None if escaped else _CLASSES.get(character)) or character.__eq__
            digits = backwards.translate({ord(c): "01"[test(c)] for c in alphabet})
            masks[character, escaped] = int(digits or "0", 2)
        return masks[character, escaped]

    reached = 1
    tokens = list(_tokens(pattern))
    for following, (character, escaped, negated) in enumerate(tokens, 1):
        budget.spend(1 + (len(text) >> 10))
        if escaped or negated or character not in "*&$":
            fitting = mask(character, escaped)
            reached = (reached & (fitting ^ (end - 1) if negated else fitting)) << 1
        elif character == "*":
            reached = 2 * end - (reached & -reached)
        elif character == "&":
            reached = end
        else:
            word = mask(" ", True) ^ (end - 1)
            reached = (((reached & word) + word) | reached) & ~word
            # A word takes the space that ends it, unless the pattern spells that space.
            if following < len(tokens) and tokens[following][::2] != (" ", False):
                reached = (reached & (end - 1)) << 1 | reached & end
        if not reached:
            return False
    return bool(reached & end)


def value(text: Datum) -> Datum:
    """VALUE: the number that a string spells, or ``?`` if it spells none."""
    match = _NUMBER.fullmatch(text.strip()) if family(text) == "string" else None
    if match is None or abs(number := float(match[0])) == float("inf"):
        return None
    return number if match[1] or len(match[0]) > 400 else int(match[0])


def formatted(number: Datum, form: Datum) -> Datum:
    """FORMAT: a number as text, by a format (``+7.2F``), a picture (``#,###.##``) or default."""
    if family(number) != "number" or family(form) != "string":
        return None
    form = form or ("7I" if isinstance(number, int) else "10E")
    match = _SYMBOLIC.fullmatch(form)
    if match is None:
        return _pictured(number, form)
    sign, width, decimals, letter = match.groups()
    letter = letter.upper()
    if letter == "I":
        places = 0
    elif decimals is None:
        places = max(int(width) - 7, 1) if letter == "E" else 2
    else:
        places = int(decimals)
    digits = f"{abs(number):.{places}{'E' if letter == 'E' else 'f'}}"
    if letter == "E" and width.startswith("0") and number:
        mantissa, exponent = f"{abs(number):.{max(places - 1, 0)}E}".split("E")
        digits = f"0.{mantissa.replace('.', '')}E{int(exponent) + 1:+03d}"
    lead = "-" if number < 0 else "+" if sign == "+" else ""
    if width.startswith("0"):
        return lead + digits.zfill(int(width) - len(lead))
    return (lead + digits).rjust(int(width))


def _pictured(number: float, picture: str) -> str | None:
    """Format a number by a picture such as ``#,###.##``; None if the picture has no ``#``."""
    if "#" not in picture:
        return None
    marks = [c for c in picture if c in ".,"]
    if len(set(marks)) == 2:
        point = picture.rindex(marks[-1])
    else:
        point = picture.index(".") if marks == ["."] else picture.rindex("#") + 1
    whole, _, fraction = f"{abs(number):.{picture[point:].count('#')}f}".partition(".")
    if number < 0 and not any(c in picture for c in "+-("):
        whole = "-" + whole
    signs = {"+": "+-", "-": " -", "(": " (", ")": " )"}
    left, first = list(whole), picture.index("#")
    cells = [signs[c][number < 0] if c in signs else c for c in picture]
    for position in reversed(range(point)):
        if picture[position] == "#" or (picture[position] in ".," and left in ([], ["-"])):
            cells[position] = left.pop() if left else " "
    cells[first] = "".join(left) + cells[first]
    right = iter(fraction)
    for position in range(point, len(picture)):
        if picture[position] == "#":
            cells[position] = next(right)
    return "".join(cells)
