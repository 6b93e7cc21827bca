"""The values that EXPRESS code works with.

``?`` is None, TRUE and FALSE are Python's, and numbers and strings are Python's too. Python's
``==`` and ``hash`` are *instance equality* (ISO 10303-11, 12.2.2), so its sets and dicts can be
used as indexes. No value changes once a second variable can see it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from steplift.step.express.model import Select, underlying
from steplift.step.express.types import Aggregate, Generic, Type

if TYPE_CHECKING:
    from steplift.step.evaluator.world import Kind
    from steplift.step.express.model import Attribute, DefinedType, Enumeration

Datum: TypeAlias = Any
"""Any value. EXPRESS's GENERIC and SELECT leave most types open until the code runs."""
Frame: TypeAlias = dict[str, Datum]
"""The variables of one rule or call."""
Closure: TypeAlias = Callable[[Frame], Datum]
"""A compiled expression."""

SELF = "SELF"
"""SELF's key in a `Frame`."""


class Unevaluable(Exception):
    """The value cannot be known. The message says why; the rule is then unchecked."""


def failing(reason: str) -> Callable[[object], Datum]:
    """Code, or a reader of an attribute, that raises `Unevaluable` when it is run."""

    def fail(_: object) -> Datum:
        raise Unevaluable(reason)

    return fail


class _Unknown:
    def __repr__(self) -> str:
        return "UNKNOWN"


UNKNOWN = _Unknown()


class Bits(str):
    """A BINARY, as zeros and ones."""

    __slots__ = ()


class Tagged:
    """A simple value that remembers its defined type, for TYPEOF."""

    __slots__ = ()
    defined: DefinedType


class Chosen(Tagged):
    """A typed value of a SELECT. As members of an aggregate, two of different types differ."""

    __slots__ = ()

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Chosen) and self.defined is not other.defined:
            return False
        return super().__eq__(other)

    def __hash__(self) -> int:
        return super().__hash__()


def unchosen(value: Datum) -> Datum:
    """A typed SELECT value as a plain string or number; any other value unchanged."""
    if isinstance(value, Chosen):
        return value[:] if isinstance(value, str) else +value  # type: ignore[operator]
    return value


class Wrapped:
    """A value that Python cannot subclass, and that compares as its `bare` content."""

    __slots__ = ("bare", "type")

    def __eq__(self, other: object) -> bool:
        return bool(self.bare == (other.bare if isinstance(other, Wrapped) else other))

    def __hash__(self) -> int:
        return hash(self.bare)

    def __init__(self, bare: Datum, type_: DefinedType | Enumeration | None) -> None:
        self.bare = bare
        self.type = type_


class TaggedLogical(Wrapped):
    """TRUE, FALSE or UNKNOWN as a value of a defined type."""

    __slots__ = ()

    def __eq__(self, other: object) -> bool:
        # To Python, TRUE would equal 1.
        return self.bare is (other.bare if isinstance(other, Wrapped) else other)

    def __hash__(self) -> int:
        return hash(self.bare)


class EnumValue(Wrapped):
    """An enumeration item. `bare` is its lower-case name, in a tuple to set it off from text."""

    __slots__ = ()

    def __init__(self, name: str, type_: DefinedType | Enumeration | None) -> None:
        super().__init__((name,), type_)

    @property
    def name(self) -> str:
        return str(self.bare[0])


class EntityValue:
    """An entity instance."""

    __slots__ = ("kind", "number", "values")

    def __init__(self, number: int, kind: Kind, values: tuple[Any, ...]) -> None:
        self.number = number
        self.kind = kind
        self.values = values
        """As the file has them."""


class Built(EntityValue):
    """An entity instance that an expression constructed."""

    __slots__ = ("fields", "lasting")

    def __init__(self, kind: Kind, fields: dict[Attribute, Datum]) -> None:
        self.number = 0
        self.lasting = False
        """A constant or a derived attribute holds it, so it is the same wherever it is read."""
        self.kind = kind
        self.fields = fields
        """By each explicit attribute's first declaration."""


class AggregateValue:
    """An aggregate. An initializer that has no kind yet is of the kind AGGREGATE."""

    first = 1
    """The index of the first element."""
    bounds: tuple[int | None, int | None] = (0, None)
    defined: DefinedType | None = None
    declared = 0
    """How deep its declared type nests aggregates; 0 where that does not tell."""
    namer: Callable[[str], str] | None = None
    """In a result of TYPEOF or ROLESOF: gives any spelling of a name the one used here."""
    stable = False
    """It lives as long as the population, so what is computed from it is worth keeping."""
    draft = False
    """Just one variable holds it, and may change it in place."""
    notes: dict[object, Any] | None = None
    _members: set[Datum] | None = None
    _hash: int | None = None
    _weight: int | None = None

    def __init__(self, kind: str, items: list[Datum]) -> None:
        self.kind = kind
        self.items = items

    @property
    def ordered(self) -> bool:
        return self.kind != "SET" and self.kind != "BAG"

    def members(self) -> set[Datum]:
        if self._members is None:
            self._members = set(self.items)
        return self._members

    def depth(self) -> int:
        """The nesting depth: 1 if flat, 2 for an aggregate of aggregates, 0 if unknown."""
        if not self.items:
            return self.declared
        if type(first := self.items[0]) is not AggregateValue:
            return self.declared or 1
        return max(self.declared, 1 + (first.depth() or 1))

    def weight(self) -> int:
        """The number of elements at all depths."""
        if self._weight is None:
            inner = [item.weight() for item in self.items if type(item) is AggregateValue]
            self._weight = len(self.items) + sum(inner)
        return self._weight

    def noted(self, key: object, compute: Callable[[], Datum]) -> Datum:
        """The result of `compute()`, cached under `key` if this aggregate is stable."""
        if not self.stable:
            return compute()
        if self.notes is None:
            self.notes = {}
        if key not in self.notes:
            self.notes[key] = kept(compute())
        return self.notes[key]

    def like(self, items: list[Datum]) -> AggregateValue:
        """A new aggregate of the same kind, bounds and type, holding `items`."""
        other = AggregateValue(self.kind, items)
        other.first, other.bounds, other.declared = self.first, self.bounds, self.declared
        other.defined, other.namer = self.defined, self.namer
        return other

    def extend(self, items: Sequence[Datum]) -> None:
        """Append items in place, skipping duplicates in a SET. Only a draft may be changed."""
        if self.kind == "SET":
            members = self.members()
            for item in items:
                if item not in members:
                    members.add(item)
                    self.items.append(item)
        else:
            self.items += items
            if self._members is not None:
                self._members.update(items)

    def replace(self, position: int, item: Datum) -> None:
        """Replace the element at a zero-based position in place. Only a draft may be changed."""
        self.items[position] = item
        self._members = None

    def __eq__(self, other: object) -> bool:
        if type(other) is not AggregateValue or len(self.items) != len(other.items):
            return False
        if self is other or self.items == other.items:
            return True
        return not (self.ordered and other.ordered) and Counter(self.items) == Counter(other.items)

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(frozenset(self.items))
        return self._hash


def kept(value: Datum) -> Datum:
    """Give the value back, marking an aggregate as stable because it goes into a cache."""
    if type(value) is AggregateValue:
        value.stable = True
    return value


def nesting(type_: Type) -> int:
    """A type's levels of aggregate; 0 if none, or if it has one whose elements may nest more."""
    levels: list[Type] = []
    while isinstance(type_ := underlying(type_), Aggregate) and type_ not in levels:
        levels.append(type_)
        type_ = type_.element
    open_ = isinstance(type_, Generic | Aggregate) or (
        isinstance(type_, Select)
        and any(isinstance(underlying(leaf), Aggregate) for leaf in type_.leaves)
    )
    return 0 if open_ and len(levels) == 1 else len(levels)


def named_type(value: Datum) -> DefinedType | Enumeration | None:
    """The type that a value other than an instance was declared or written with."""
    if isinstance(value, Tagged | AggregateValue):
        return value.defined
    return value.type if isinstance(value, Wrapped) else None


def family(value: Datum) -> str:
    """The value's category, such as "number". Only values in the same category can be compared."""
    if value is None:
        return "?"
    if isinstance(value, EntityValue):
        return "instance"
    if value is True or value is False or value is UNKNOWN or type(value) is TaggedLogical:
        return "logical"
    if isinstance(value, int | float):
        return "number"
    if isinstance(value, str):
        return "binary" if isinstance(value, Bits) else "string"
    return "aggregate" if type(value) is AggregateValue else "item"


def truth(value: Datum) -> Datum:
    """The value as TRUE, FALSE or UNKNOWN. ``?`` and non-logical values count as UNKNOWN."""
    if value is True or value is False:
        return value
    return value.bare if type(value) is TaggedLogical else UNKNOWN


def negation(value: Datum) -> Datum:
    """NOT in three-valued logic."""
    return False if value is True else True if value is False else UNKNOWN


def integer(value: Datum) -> int | None:
    """The value as an index or a count, if it is a whole number."""
    if type(value) is int:
        return value
    if family(value) != "number" or (isinstance(value, float) and not value.is_integer()):
        return None
    return int(value)
