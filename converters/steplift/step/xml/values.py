"""The content of XML elements as the values that their EXPRESS types ask for.

Content that does not suit its type is kept as it is, for validation to report.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable

from steplift.step.express.model import DefinedType, Entity, Enumeration, Select, underlying
from steplift.step.express.types import Aggregate, Simple, Type
from steplift.step.p21.population import Enum, Ref, Typed, Value
from steplift.step.xml.inferred import Inferred
from steplift.step.xml.nodes import Member, Node, TypedText

_INTEGER = re.compile(r"[+-]?[0-9]{1,4000}")
_REAL = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_TRUTHS = {"true": "T", "1": "T", "false": "F", "0": "F", "unknown": "U"}
_NUMBERS = ("INTEGER", "REAL", "NUMBER")


def real(text: str) -> float | None:
    """An xsd:double, if it is finite."""
    number = float(text) if _REAL.fullmatch(text.strip()) else math.inf
    return number if math.isfinite(number) else None


def admits(type_: Type, entity: Entity | None) -> bool:
    """Whether an instance of the entity can be a value of the type, or a member of it."""
    type_ = underlying(type_)
    type_ = underlying(type_.element) if isinstance(type_, Aggregate) else type_
    wanted = type_.leaves if isinstance(type_, Select) else (type_,)
    return entity is not None and any(ancestor in wanted for ancestor in entity.ancestors)


class Values:
    def __init__(self, inferred: Inferred, entity_of: Callable[[Node], Entity | None]) -> None:
        self._inferred, self._entity_of = inferred, entity_of

    def of(self, members: list[Member], type_: Type) -> Value:
        """Convert a field's members to a value of this type; None if the field is empty."""
        type_ = underlying(type_)
        if not _is_simple(type_, "STRING"):
            members = [m for m in members if type(m) is not str or m.strip()]  # As in <Views/>.
        if not members:
            return None
        if isinstance(type_, Aggregate):
            return self._aggregate(members, type_)
        if isinstance(type_, Select):
            return self._select(members, type_)
        if len(members) > 1:
            return tuple(map(self.untyped, members))
        member = members[0]
        text = member.content if isinstance(member, TypedText) else member
        if isinstance(text, str) and isinstance(type_, Simple | Enumeration):
            return _simple(text, type_)
        return self.untyped(member)

    def untyped(self, member: Member) -> Value:
        """Convert a member with no expected type to a reference, a string or a typed value."""
        if isinstance(member, Node):
            return Ref(member.number)
        if isinstance(member, str):
            return member
        self._inferred.type(member.tag)
        named, content = self._inferred.schema.type_keywords[member.tag.lower()], member.content
        value = self.of([content] if isinstance(content, str) else content, named)
        return Typed(member.tag.upper(), "" if value is None else value)

    def _aggregate(self, members: list[Member], type_: Aggregate) -> Value:
        """Convert members to an aggregate. A text of numbers becomes a list or square matrix."""
        element = underlying(type_.element)
        inner = underlying(element.element) if isinstance(element, Aggregate) else element
        texts = [member for member in members if type(member) is str]
        if len(texts) < len(members) or not _is_simple(inner, *_NUMBERS):
            return tuple(self.of([member], element) for member in members)
        # A list of numbers is one text. So is a square matrix, row after row.
        numbers = tuple(
            self.of([word], inner) for word in " ".join(texts).replace(",", " ").split()
        )
        if inner is element:
            return numbers
        width = math.isqrt(len(numbers)) or 1
        return tuple(numbers[start : start + width] for start in range(0, len(numbers), width))

    def _select(self, members: list[Member], type_: Select) -> Value:
        """Convert members to a SELECT's value, adding the type name that the XML leaves out."""
        first = members[0]
        if len(members) == 1 and not isinstance(first, str):
            return self.untyped(first)
        for leaf in (leaf for leaf in type_.leaves if isinstance(leaf, DefinedType)):
            if isinstance(first, Node):
                suits = admits(leaf, self._entity_of(first))
            else:
                suits = len(members) == 1 and _is_simple(underlying(leaf), "STRING")
            if suits:
                return Typed(leaf.key.upper(), self.of(members, leaf))
        return tuple(map(self.untyped, members)) if members[1:] else self.untyped(first)


def _is_simple(type_: Type, *kinds: str) -> bool:
    return isinstance(type_, Simple) and type_.kind in kinds


def _simple(text: str, type_: Simple | Enumeration) -> Value:
    """Parse text as a simple or enumeration value. Text that does not fit is returned as it is."""
    word = text.strip()
    if isinstance(type_, Enumeration):
        return Enum(word.upper()) if re.fullmatch(r"[A-Za-z_]\w*", word, re.ASCII) else text
    if type_.kind in ("BOOLEAN", "LOGICAL") and word in _TRUTHS:
        return Enum(_TRUTHS[word])
    if type_.kind in ("INTEGER", "NUMBER") and _INTEGER.fullmatch(word):
        return int(word)
    number = real(word) if type_.kind in _NUMBERS else None
    return text if number is None else number
