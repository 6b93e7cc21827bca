"""Reading an instance's explicit, derived and inverse attributes."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from steplift.base.memo import Memo
from steplift.step.evaluator.budget import MAX_DEPTH, TooDeep
from steplift.step.evaluator.identity import make_lasting
from steplift.step.evaluator.values import (
    SELF,
    AggregateValue,
    Built,
    Closure,
    Datum,
    EntityValue,
    Unevaluable,
    failing,
    kept,
)
from steplift.step.evaluator.world import Kind
from steplift.step.express.model import Attribute, Entity, Select, underlying
from steplift.step.express.types import Aggregate
from steplift.step.p21.population import Ref

if TYPE_CHECKING:
    from steplift.step.evaluator.evaluator import Evaluator

Reader = Callable[[EntityValue], Datum]

_ABSENT = object()


Readers = Memo[Kind, Reader]
"""One attribute's reader for each kind of instance, made when first needed."""


class Attributes:
    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self._world = evaluator.world
        self._declared = Memo(self._readers)
        self.named = Memo(self._by_name)
        """By a name, the readers of whichever attribute has it."""
        self._derived = Memo(self._deriving)

    def declared(self, attribute: Attribute) -> Readers:
        """The attribute's reader for each kind of instance, following any redeclaration."""
        return self._declared[attribute.root]

    def _readers(self, root: Attribute) -> Readers:
        """Make the readers of the attribute whose first declaration is `root`."""
        return Readers(lambda kind: self._reader(kind, kind.layout.effective.get(root)))

    def _by_name(self, name: str) -> Readers:
        """Make the readers of whichever attribute has this name in each kind of instance."""

        def make(kind: Kind) -> Reader:
            attribute = kind.layout.attribute(name)
            return self.declared(attribute)[kind] if attribute else self._reader(kind, None)

        return Readers(make)

    def sizes(self, attribute: Attribute) -> Readers:
        """Readers of an aggregate attribute's size, which avoid decoding it where they can."""
        readers = self.declared(attribute)

        def make(kind: Kind) -> Reader:
            def counted(thing: EntityValue) -> Datum:
                value = readers[kind](thing)
                return len(value.items) if type(value) is AggregateValue else None

            effective = kind.layout.effective.get(attribute.root)
            position = kind.layout.positions.get(effective) if effective else None
            if position is None or kind.built or kind.miscounted:
                return counted
            return lambda thing: (
                len(value) if type(value := thing.values[position]) is tuple else counted(thing)
            )

        return Readers(make)

    def read(self, thing: EntityValue, attribute: Attribute) -> Datum:
        return self.declared(attribute)[thing.kind](thing)

    def explicit(self, thing: EntityValue) -> dict[Attribute, Datum]:
        """An instance's explicit attribute values, keyed by each attribute's first declaration."""
        if type(thing) is Built:
            return thing.fields
        if thing.kind.doubt:
            raise Unevaluable(thing.kind.doubt)
        return {
            slot.attribute.root: self.read(thing, slot.attribute)
            for slot in thing.kind.layout.slots
            if slot and not slot.derived
        }

    def _reader(self, kind: Kind, attribute: Attribute | None) -> Reader:
        """Make the function that reads an attribute from instances of one kind."""
        if attribute is None:
            return failing(kind.doubt) if kind.doubt else lambda _: None
        if attribute.kind == "derived":
            return self._derived[attribute]
        if attribute.kind == "inverse":
            return self._inverse(attribute)
        if kind.built:
            root = attribute.root
            return lambda thing: thing.fields.get(root)  # type: ignore[attr-defined]
        if kind.miscounted and self._world.stand_in:
            return failing("it depends on an instance with another edition's attributes")
        position = kind.layout.positions.get(attribute)
        return (lambda _: None) if position is None else self._explicit(attribute, position)

    def _explicit(self, attribute: Attribute, position: int) -> Reader:
        """Make a reader that decodes the value at `position` in an instance's values."""
        decode = self._evaluator.decoding.decoder(attribute.type, attribute.entity)
        base = underlying(attribute.type)
        things = self._world.things
        memo: dict[EntityValue, Datum] = {}

        def remembered(thing: EntityValue) -> Datum:
            """Decode the instance's value, and cache it."""
            value = memo.get(thing)
            if value is None:
                value = memo[thing] = decode(thing.values[position], thing)
            return value

        def reference(thing: EntityValue) -> Datum:
            """Read an attribute whose type is an entity or a SELECT."""
            value = thing.values[position]
            if type(value) is Ref:
                return things[value]
            return None if value is None else remembered(thing)

        def simple(thing: EntityValue) -> Datum:
            """Read a simple value. A long string is cached, and raises the step budget."""
            value = thing.values[position]
            if value is None:
                return None
            if type(value) is str and len(value) > 1000:
                if thing not in memo:
                    self._evaluator.budget.grant(len(value) >> 3)
                return remembered(thing)
            return decode(value, thing)

        if isinstance(base, Aggregate):
            return remembered
        return reference if isinstance(base, Entity | Select) else simple

    def _deriving(self, attribute: Attribute) -> Reader:
        """Make a reader that evaluates a DERIVE attribute, and caches it for file instances."""
        budget, construction = self._evaluator.budget, self._evaluator.construction
        memo: dict[EntityValue, Datum] = {}
        compiled: Closure | None = None

        def derive(thing: EntityValue) -> Datum:
            nonlocal compiled
            value = memo.get(thing, _ABSENT)
            if value is not _ABSENT:
                return value
            if compiled is None:
                compiled = self._evaluator.derivation(attribute)
            budget.spend(1)
            if budget.depth >= MAX_DEPTH:
                if not thing.kind.built:
                    raise TooDeep((attribute, thing), lambda: derive(thing))
                raise Unevaluable("its recursion is too deep")
            budget.depth += 1
            count = construction.count
            try:
                value = compiled({SELF: thing})
            finally:
                budget.depth -= 1
            if not thing.kind.built and budget.holds(value):
                if construction.count != count:
                    make_lasting(value)
                memo[thing] = kept(value)
            return value

        return derive

    def _inverse(self, attribute: Attribute) -> Reader:
        """Make a reader that gives the instances that refer to one, for an INVERSE attribute."""
        usage, type_ = self._evaluator.usage, attribute.type
        memo: dict[EntityValue, AggregateValue] = {}

        def single(thing: EntityValue) -> Datum:
            """The one instance that refers to `thing`; ``?`` if there are none or several."""
            users = usage.inverse(thing, attribute)
            return users[0] if len(users) == 1 else None

        def several(thing: EntityValue) -> Datum:
            """The aggregate of instances that refer to `thing`, with its declared bounds."""
            assert isinstance(type_, Aggregate)
            found = memo.get(thing)
            if found is None:
                found = kept(AggregateValue(type_.kind, usage.inverse(thing, attribute)))
                found.bounds = (
                    self._evaluator.bound(type_.lower or 0, attribute.entity, thing),
                    self._evaluator.bound(type_.upper, attribute.entity, thing),
                )
                memo[thing] = found
            return found

        return several if isinstance(type_, Aggregate) else single
