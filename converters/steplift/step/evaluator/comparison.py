"""Relational operators (ISO 10303-11, 12.2). Each gives TRUE, FALSE or UNKNOWN."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from steplift.step.evaluator.values import (
    UNKNOWN,
    AggregateValue,
    Datum,
    EntityValue,
    EnumValue,
    family,
    truth,
    unchosen,
)
from steplift.step.express.model import Enumeration, underlying

if TYPE_CHECKING:
    from steplift.step.evaluator.evaluator import Evaluator

_Pairs = list[set[tuple[EntityValue, EntityValue]]]
_RANKS = {False: 0, UNKNOWN: 1, True: 2}


def aligned(a: AggregateValue, b: AggregateValue) -> tuple[AggregateValue, AggregateValue]:
    """Both operands, with type names spelled alike if one comes from TYPEOF or ROLESOF."""
    if a.namer is None and b.namer is not None:
        return aligned(b, a)[::-1]
    namer = a.namer
    if namer is None or b.namer is not None:
        return a, b

    def respelled() -> AggregateValue:
        """A copy of `b` whose strings are spelled as `a` spells type names."""
        other = b.like([namer(item) if isinstance(item, str) else item for item in b.items])
        other.namer = namer
        return other

    return a, b.noted("respelled", respelled)


def same(a: Datum, b: Datum) -> Datum:
    """Instance equality, ``a :=: b``: TRUE, FALSE or UNKNOWN."""
    if a is None or b is None:
        return UNKNOWN
    if type(a) is AggregateValue and type(b) is AggregateValue:
        a, b = aligned(a, b)
        if len(a.items) == len(b.items) and (None in a.members() or None in b.members()):
            pairs = zip(a.items, b.items, strict=True)
            differ = a.ordered and b.ordered and any(same(x, y) is False for x, y in pairs)
            return False if differ else UNKNOWN
    if a is b or isinstance(a, EntityValue):
        return a is b
    if type(a) is type(b):
        return a == b
    return unchosen(a) == unchosen(b) and family(a) == family(b)


def contains(item: Datum, aggregate: Datum) -> Datum:
    """``item IN aggregate``: TRUE, FALSE or UNKNOWN."""
    if item is None or type(aggregate) is not AggregateValue:
        return UNKNOWN
    if aggregate.namer is not None and isinstance(item, str):
        item = aggregate.namer(item)
    members = aggregate.members() if len(aggregate.items) > 4 else aggregate.items
    return item in members or (None in members and UNKNOWN)


class Comparison:
    def __init__(self, evaluator: Evaluator) -> None:
        self._budget = evaluator.budget
        self._attributes = evaluator.attributes

    def equal(self, a: Datum, b: Datum) -> Datum:
        """``=``: instances and aggregates are compared by all that they hold."""
        if type(a) is not AggregateValue and not isinstance(a, EntityValue):
            return same(a, b)
        return True if a is b and type(a) is EntityValue else self._deeply(a, b, [])

    def _deeply(self, left: Datum, right: Datum, assumed: _Pairs) -> Datum:
        """Value equality at every depth. The pairs of instances in `assumed` count as equal."""
        # Pairs under comparison are assumed equal, so that cycles end.
        result: Datum = True
        pending = [(left, right)]
        assumed = [*assumed, set()]
        while pending:
            a, b = pending.pop()
            self._budget.spend(1)
            outcome: Datum = True
            if isinstance(a, EntityValue) and isinstance(b, EntityValue):
                if a is b or any((a, b) in pairs for pairs in assumed):
                    continue
                assumed[-1].add((a, b))
                ours, theirs = self._attributes.explicit(a), self._attributes.explicit(b)
                if not a.kind.entities or a.kind.entities != b.kind.entities:
                    return False
                for attribute in {**ours, **theirs}:
                    pair = ours.get(attribute), theirs.get(attribute)
                    if pair[0] is not None or pair[1] is not None:
                        pending.append(pair)
            elif type(a) is AggregateValue and type(b) is AggregateValue:
                a, b = aligned(a, b)
                if len(a.items) != len(b.items):
                    return False
                if a.ordered and b.ordered:
                    pending += zip(a.items, b.items, strict=True)
                else:
                    outcome = self._matched(a, b, assumed)
            else:
                outcome = same(a, b)
            if outcome is False:
                return False
            if outcome is UNKNOWN:
                result = UNKNOWN
        return result

    def _matched(self, a: AggregateValue, b: AggregateValue, assumed: _Pairs) -> Datum:
        """Whether the elements of two aggregates pair off as equal values, in any order."""
        self._budget.copy(len(a.items))
        if None in a.members() or None in b.members():
            return UNKNOWN
        ours, theirs = Counter(a.items), Counter(b.items)
        spare: dict[object, list[Datum]] = {}
        for item in (theirs - ours).elements():
            spare.setdefault(self.digest(item), []).append(item)
        result: Datum = True
        for item in (ours - theirs).elements():
            candidates = spare.get(self.digest(item), [])
            doubtful = False
            for position in reversed(range(len(candidates))):
                outcome = self._deeply(item, candidates[position], assumed)
                if outcome is True:
                    del candidates[position]
                    break
                doubtful = doubtful or outcome is UNKNOWN
            else:
                if not doubtful:
                    return False
                result = UNKNOWN
        return result

    def digest(self, value: Datum, depth: int = 2) -> object:
        """A hashable key for a value. Values with different keys are certainly unequal."""
        if type(value) is AggregateValue:
            if not depth:
                return len(value.items)
            self._budget.copy(len(value.items))
            return frozenset([self.digest(item, depth - 1) for item in value.items])
        if not isinstance(value, EntityValue):
            return unchosen(value)
        if not depth:
            return value.kind.entities
        held = self._attributes.explicit(value).items()
        return frozenset([(a, self.digest(v, depth - 1)) for a, v in held if not a.optional])

    def less(self, a: Datum, b: Datum) -> Datum:
        """``<``"""
        keys = _ordinals(a, b)
        return UNKNOWN if keys is None else keys[0] < keys[1]

    def at_most(self, a: Datum, b: Datum) -> Datum:
        """``<=``; between aggregates, the subset operator."""
        if type(a) is AggregateValue and type(b) is AggregateValue:
            a, b = aligned(a, b)
            self._budget.copy(len(a.items))
            if None in a.members() or None in b.members():
                return UNKNOWN
            if not a.members() <= b.members():
                return False
            return len(a.members()) == len(a.items) or not Counter(a.items) - Counter(b.items)
        keys = _ordinals(a, b)
        return UNKNOWN if keys is None else keys[0] <= keys[1]


def _ordinals(a: Datum, b: Datum) -> tuple[Datum, Datum] | None:
    """Keys by which Python can order two values; None if they cannot be ordered."""
    sort = family(a)
    if sort != family(b):
        return None
    if sort == "logical":
        return _RANKS[truth(a)], _RANKS[truth(b)]
    if sort == "item":
        return _positions(a, b)
    return (a, b) if sort in ("number", "string", "binary") else None


def _positions(a: EnumValue, b: EnumValue) -> tuple[int, int] | None:
    """The positions of two items in an enumeration that has both; None if neither's does."""
    for type_ in (a.type, b.type):
        enumeration = underlying(type_) if type_ else None
        if isinstance(enumeration, Enumeration):
            names = list(enumeration.items)
            if a.name in names and b.name in names:
                return names.index(a.name), names.index(b.name)
    return None
