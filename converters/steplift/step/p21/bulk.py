"""The fast parser of instances: whole stretches of text at once, by string methods.

A stretch is taken apart into its atoms and the skeleton of each record: ``#1=A('x',(2,3))`` has
the skeleton ``a=k(a,(a,a))``. Files have few distinct skeletons, so each is parsed once, into a
function that picks the record's values out of the atoms. This parser reports nothing: it
declines any stretch with a fault or a rarity in it, and the scanner reads that.
"""

import re
import sys
from collections.abc import Callable
from functools import lru_cache
from itertools import accumulate, repeat
from operator import attrgetter, itemgetter
from typing import Any

from steplift.base.limits import MAX_NESTING, MAX_TOKEN
from steplift.step.p21 import tokens
from steplift.step.p21.memory import SharedRows
from steplift.step.p21.population import Form, Instance, Ref, Typed, Value

_OPAQUE = re.compile(rf"({tokens.STRING}|{tokens.COMMENT}|'.*|/\*.*)", re.DOTALL)
_QUOTED = re.compile(rf"('(?:{tokens.STRING[1:]}|.*))", re.DOTALL)
"""The same for a text with no comment. With one first character, it is found much sooner."""
_WHOLE_STRING = re.compile(tokens.STRING, re.DOTALL)
_NAMES = re.compile("#[0-9]{1,99}(?> #[0-9]{1,99})*+")
_MARK = "\x01"
"""With a number, it stands in for a string."""
_TO_SPACES = str.maketrans("(),=;", "     ")
_IN_ATOM, _LETTER = 0x80, 0x01
"""The bits that `_outline` gives a character. An atom that starts with a letter is a keyword."""
_MARK_ATOMS = bytes(
    c if chr(c) in "(),=; \t\r\n" else _IN_ATOM | _LETTER * (chr(c) > "@" or chr(c) == "!")
    for c in range(256)
)
_TO_SKELETON = bytes.maketrans(bytes([_IN_ATOM, _IN_ATOM | _LETTER]), b"ak")
_UNWANTED = bytes([0, _LETTER]) + b" \t\r"
_ODD_SPACES = "\x0b\x0c\x1c\x1d\x1e\x1f"
_MAX_REMEMBERED = 12_000

_Atoms = tuple[Any, ...]
_Picker = Callable[[_Atoms], Any]


class _Declined(Exception):
    pass


class _Plan:
    """How to pick the keywords and values out of the atoms of records with one skeleton."""

    __slots__ = ("complex", "counts", "forms", "pick_keywords", "pick_values", "size")

    def __init__(
        self, size: int, keywords: _Picker, values: _Picker, counts: tuple[int, ...], complex_: bool
    ) -> None:
        self.size = size
        """How many atoms the record has."""
        self.pick_keywords, self.pick_values = keywords, values
        self.counts, self.complex = counts, complex_
        self.forms: dict[object, Form] = {}
        """By what `pick_keywords` gives."""


class _Planner:
    """Parses one skeleton. A value becomes an index or a slice of the atoms, or a function."""

    def __init__(self, skeleton: str) -> None:
        self.skeleton = skeleton
        self.position = self.atoms = 0

    def accept(self, text: str) -> bool:
        """Consume `text` if it comes next, counting its atom, and return whether it did."""
        found = self.skeleton.startswith(text, self.position)
        if found:
            self.position += len(text)
            self.atoms += text[0] in "ak"
        return found

    def plan(self) -> _Plan:
        """Parse the whole skeleton into a `_Plan`. Raises `_Declined` if it is malformed."""
        if not self.accept("a="):
            raise _Declined
        complex_ = self.accept("(")
        places: list[int] = []
        parts: list[list[int | slice | _Picker]] = []
        while self.accept("k("):
            places.append(self.atoms - 1)
            parts.append(self.values(1))
        whole = self.accept(")") if complex_ else len(parts) == 1
        if not parts or not whole or self.position != len(self.skeleton):
            raise _Declined
        values = _as_picker(_gathered([value for part in parts for value in part]))
        counts = tuple(map(len, parts))
        return _Plan(self.atoms, itemgetter(*places), values, counts, complex_)

    def values(self, depth: int) -> list[int | slice | _Picker]:
        """Parse values up to the closing bracket, and return how to pick each from the atoms."""
        if depth > MAX_NESTING:
            raise _Declined
        found: list[int | slice | _Picker] = []
        while not self.accept(")"):
            if found and not self.accept(","):
                raise _Declined
            found.append(self.value(depth))
        return found

    def value(self, depth: int) -> int | slice | _Picker:
        """Parse one value, and return the index, slice or function that picks it from the atoms."""
        place = self.atoms
        if self.accept("k("):
            inner = self.values(depth + 1)
            if len(inner) != 1:
                raise _Declined
            pick = _as_picker(inner[0])
            return lambda atoms: Typed(atoms[place], pick(atoms))
        if self.accept("a"):
            return place
        if self.accept("("):
            return _gathered(self.values(depth + 1))
        raise _Declined


def _as_picker(value: int | slice | _Picker) -> _Picker:
    """An index, slice or function as a function that picks a value from the atoms."""
    return value if callable(value) else itemgetter(value)


def _gathered(values: list[int | slice | _Picker]) -> slice | _Picker:
    """A slice or a function that picks these values from the atoms as one tuple."""
    if not values:
        return slice(0, 0)
    first = values[0]
    if type(first) is int and values == list(range(first, first + len(values))):
        return slice(first, first + len(values))
    if len(values) == 1:
        only = _as_picker(first)
        return lambda atoms: (only(atoms),)
    if not any(map(callable, values)):
        return itemgetter(*values)
    pickers = [_as_picker(value) for value in values]
    return lambda atoms: tuple([pick(atoms) for pick in pickers])


class _Plans(dict[bytes, _Plan]):
    def __missing__(self, skeleton: bytes) -> _Plan:
        plan = self[skeleton] = _Planner(skeleton.decode()).plan()
        return plan


class _Values(dict[str, object]):
    """The value of each atom."""

    def __init__(self, doubt: tokens.Doubt) -> None:
        self.doubt = doubt

    def __missing__(self, text: str) -> object:
        value: object
        if text[0] == "#" and (digits := text[1:]).isdigit() and len(digits) < 100:
            value = Ref(digits)
        elif tokens.REAL.fullmatch(text) and len(text) <= MAX_TOKEN:
            value = tokens.real(text)
        elif text[0] > "@" or text[0] == "!":
            if len(text) > MAX_TOKEN or not tokens.KEYWORD.fullmatch(text):
                raise _Declined
            value = sys.intern(text.upper())
        else:
            value = tokens.atom(text, self.doubt)
        self[text] = value
        return value


class _StandIns(dict[str, str]):
    """What replaces each string and comment, on as many lines."""

    def __init__(self, values: _Values) -> None:
        self.values_ = values

    def __missing__(self, text: str) -> str:
        if text[0] == "/":
            if len(text) < 4 or not text.endswith("*/"):
                raise _Declined
            return " " + "\n" * text.count("\n")
        if not _WHOLE_STRING.fullmatch(text):
            raise _Declined
        name = f"{_MARK}{len(self)}"
        self.values_[name] = tokens.string(text, self.values_.doubt)
        stand_in = self[text] = f" {name} " + "\n" * text.count("\n")
        return stand_in


def _outline(code: str) -> bytes:
    """ASCII text without its blanks, with ``k`` for each keyword and ``a`` for each other atom."""
    # In one long integer, every byte meets its neighbour at once: those that go on with an atom
    # lose that bit, and are then deleted.
    marked = int.from_bytes(code.encode().translate(_MARK_ATOMS))
    going_on = marked & (marked >> 8) & _atom_bits(len(code).bit_length())
    return (marked ^ going_on).to_bytes(len(code)).translate(_TO_SKELETON, _UNWANTED)


@lru_cache(maxsize=2)
def _atom_bits(magnitude: int) -> int:
    """`_IN_ATOM` in each of ``2 ** magnitude`` bytes."""
    return int.from_bytes(bytes([_IN_ATOM]) * 2**magnitude)


class BulkParser:
    def __init__(self, forms: dict[Form, Form], doubted: set[str]) -> None:
        """`doubted` holds the warnings already given. Text that needs another is declined."""

        def doubt(cause: str) -> None:
            """Decline the stretch unless the user has already had this warning."""
            if cause not in doubted:
                raise _Declined

        self._forms = forms
        self._plans = _Plans()
        self._rows = SharedRows()
        self._values = _Values(doubt)
        self._stand_ins = _StandIns(self._values)

    def parse(self, text: str, line: int) -> dict[int, Instance] | None:
        """The instances in `text`, or None if declined. It starts on `line` and ends in ``;``."""
        if len(self._values) > _MAX_REMEMBERED:
            for table in (self._values, self._stand_ins, self._plans):
                table.clear()
        try:
            return self._instances(self._code(text), line)
        except (_Declined, tokens.BadToken):
            return None

    def _code(self, text: str) -> str:
        """The text with placeholders for its strings and blanks for its comments."""
        if _MARK in text:
            raise _Declined
        pieces = (_OPAQUE if "/*" in text else _QUOTED).split(text)
        pieces[1::2] = map(self._stand_ins.__getitem__, pieces[1::2])
        code = "".join(pieces)
        if not code.isascii() or not code.endswith(";") or any(c in code for c in _ODD_SPACES):
            raise _Declined
        return code

    def _instances(self, code: str, line: int) -> dict[int, Instance]:
        """Parse text that `_code` prepared into instances by number, or raise `_Declined`."""
        outline = _outline(code)
        skeletons = outline.replace(b"\n", b"").split(b";")[:-1]
        plans = list(map(self._plans.__getitem__, skeletons))
        words = code.translate(_TO_SPACES).split()
        firsts = list(accumulate(map(attrgetter("size"), plans), initial=0))
        numbers = self._numbers(list(map(words.__getitem__, firsts[:-1])))
        atoms: _Atoms = itemgetter(*words)(self._values)
        # A record's line is that of its number: count the breaks from one number to the next.
        starts = outline.translate(None, b"(),")
        if b"\n=" in starts:
            raise _Declined
        breaks = map(bytes.count, starts.split(b"="), repeat(b"\n"))
        found: dict[int, Instance] = {}
        for number, plan, start, step in zip(numbers, plans, firsts, breaks, strict=False):
            record = atoms[start : start + plan.size]
            line += step
            form = plan.forms.get(plan.pick_keywords(record)) or self._form(plan, record)
            values: tuple[Value, ...] = plan.pick_values(record)
            if values and type(values[0]) is int:
                values = self._rows.share(values)
            found[number] = Instance(number, form, values, line)
        if len(found) != len(plans) or 0 in found:
            raise _Declined
        return found

    def _numbers(self, names: list[str]) -> list[int]:
        """The numbers in instances' names, such as ``#17``. References to them are noted too."""
        if not _NAMES.fullmatch(text := " ".join(names)):
            raise _Declined
        numbers = list(map(int, text[1:].split(" #")))
        self._values.update(zip(names, map(Ref, numbers), strict=True))
        return numbers

    def _form(self, plan: _Plan, record: _Atoms) -> Form:
        """The shared `Form` for a record's keywords, which is also cached in its plan."""
        picked = plan.pick_keywords(record)
        keywords = picked if len(plan.counts) > 1 else (picked,)
        form = Form(keywords, plan.counts, plan.complex)
        plan.forms[picked] = form = self._forms.setdefault(form, form)
        return form
