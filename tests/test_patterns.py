"""Regular expressions mean the same in every Python that steplift supports."""

import re

from tests.support import ROOT

POSSESSIVE = re.compile(r"\)(?:[*+?]|\{[\d,]+\})\+")
OPAQUE = re.compile(r"\\.|\[\^?\]?(?:\\.|[^\]\\\n])*\]")
"""An escape or a character class. A bracket in one opens no group."""


def plain_possessive_groups(source):
    """The lines on which a possessive quantifier follows a group that is not atomic."""
    source = OPAQUE.sub(lambda found: "_" * len(found[0]), source)
    for repeat in POSSESSIVE.finditer(source):
        start, depth = repeat.start(), 1
        while depth:
            start -= 1
            depth += {")": 1, "(": -1}.get(source[start], 0)
        if not source.startswith(("(?>", "()"), start):
            yield source.count("\n", 0, repeat.start()) + 1


def test_only_atomic_groups_are_repeated_possessively():
    """Before Python 3.11.5, ``(?:ab?c)*+`` matches "a" (CPython issue 106052)."""
    assert list(plain_possessive_groups("(?>a(b)\\))*+\n(?:[(]b)?+ (?:c)*")) == [2]
    found = [
        f"{path.name}:{line}"
        for path in (ROOT / "converters").rglob("*.py")
        for line in plain_possessive_groups(path.read_text("utf-8"))
    ]
    assert found == []
