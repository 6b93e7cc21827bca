"""Part 21 values as EXPRESS values. A value of the wrong type is decoded as it is written."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from steplift.step.evaluator.constants import constant_named
from steplift.step.evaluator.values import (
    UNKNOWN,
    AggregateValue,
    Bits,
    Chosen,
    Datum,
    EntityValue,
    EnumValue,
    Tagged,
    TaggedLogical,
    Unevaluable,
    nesting,
)
from steplift.step.express.model import DefinedType, Entity, Enumeration, Select, underlying
from steplift.step.express.types import Aggregate, Bound, Simple, Type
from steplift.step.p21.population import NO_VALUE, Binary, Enum, Named, Ref, Typed, Value

if TYPE_CHECKING:
    from steplift.step.evaluator.evaluator import Evaluator

Decoder = Callable[[Any, EntityValue | None], Datum]
"""Takes a value and the instance that holds it, on which bounds may depend."""

_LOGICALS = {"T": True, "F": False, "U": UNKNOWN}
_LONG = 100


def bits(value: Binary) -> Bits:
    """Decode a Part 21 binary. Its first digit counts the padding bits (ISO 10303-21, 6.4.6)."""
    digits = value[1:]
    if not digits:
        return Bits("")
    return Bits(format(int(digits, 16), f"0{4 * len(digits)}b")[int(value[0]) :])


class Decoding:
    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self._things = evaluator.world.things
        self._decoders: dict[object, Decoder] = {}
        self._classes: dict[tuple[DefinedType, type, type], type] = {}

    def as_written(self, value: Value, owner: EntityValue | None = None) -> Datum:
        """Decode a Part 21 value from its syntax alone, without a declared type."""
        if type(value) is Ref:
            return self._things[value]
        if type(value) is Typed:
            named = self._evaluator.schema.type_keywords.get(value.keyword.lower())
            if named is None:
                raise Unevaluable("it depends on a type that the schema in use does not declare")
            held = self.decoder(named, None)(value.value, owner)
            if not isinstance(held, Tagged) or isinstance(held, Chosen):
                return held
            return self._class(held.defined, type(held).__bases__[1], Chosen)(held)
        if type(value) is tuple:
            return AggregateValue("LIST", [self.as_written(element, owner) for element in value])
        if type(value) is Enum:
            return _LOGICALS[value] if value in _LOGICALS else EnumValue(value.lower(), None)
        if type(value) is Binary:
            return bits(value)
        if type(value) is Named:
            if value == NO_VALUE:
                raise Unevaluable("it depends on a value that is malformed")
            if constant := constant_named(self._evaluator.schema, value):
                return self._evaluator.routine(constant).call([], {})
            if not value[1:].isdigit():
                raise Unevaluable("it depends on a constant that the schema in use lacks")
            raise Unevaluable("it depends on a value that is held in another file")
        return value if isinstance(value, int | float | str) else None

    def decoder(self, type_: Type, entity: Entity | None) -> Decoder:
        """The cached decoder for a type. Computed bounds may use the attributes of `entity`."""
        key = (type_, entity if isinstance(type_, Aggregate) else None)
        if key not in self._decoders:
            # A type may be an aggregate of itself.
            self._decoders[key] = lambda value, owner: self._decoders[key](value, owner)
            self._decoders[key] = self._decoder(type_, entity)
        return self._decoders[key]

    def _decoder(self, type_: Type, entity: Entity | None) -> Decoder:
        """Make the function that decodes Part 21 values of a type."""
        base = underlying(type_)
        defined = type_ if isinstance(type_, DefinedType) else None
        if isinstance(base, Aggregate):
            return self._aggregate(base, defined, entity)
        if isinstance(base, Enumeration):
            items = {name.upper(): EnumValue(name, defined or base) for name in base.items}
            return lambda value, owner: (
                (items.get(value) or EnumValue(value.lower(), None))
                if type(value) is Enum
                else self.as_written(value, owner)
            )
        if isinstance(base, Simple):
            return self._simple(base, defined)
        return self.as_written

    def _simple(self, base: Simple, defined: DefinedType | None) -> Decoder:
        """Make the decoder for a simple type. It tags values with `defined`, if that is given."""
        usual: type = {"STRING": str, "INTEGER": int}.get(base.kind, float)
        unusual = self._whole if usual is int else self.as_written
        if defined is None:
            return lambda value, owner: value if type(value) is usual else unusual(value, owner)
        tag = self.tagger(defined)
        if base.kind in ("BINARY", "BOOLEAN", "LOGICAL"):
            return lambda value, owner: tag(self.as_written(value, owner))
        tagged = self._class(defined, usual)
        return lambda value, owner: (
            tagged(value) if type(value) is usual else tag(unusual(value, owner))
        )

    def _whole(self, value: Value, owner: EntityValue | None) -> Datum:
        """Decode an INTEGER. A NUMBER redeclared as one is written as a real, so 2.0 gives 2."""
        if isinstance(value, float) and value.is_integer():
            return int(value)
        return self.as_written(value, owner)

    def _aggregate(
        self, type_: Aggregate, defined: DefinedType | None, entity: Entity | None
    ) -> Decoder:
        """Make the decoder for an aggregate type, which also evaluates the type's bounds."""
        element = self.decoder(type_.element, entity)
        kind, budget, things = type_.kind, self._evaluator.budget, self._things
        references = isinstance(underlying(type_.element), Entity | Select)
        fixed = all(bound is None or type(bound) is int for bound in (type_.lower, type_.upper))

        def limit(bound: Bound, owner: EntityValue | None) -> int | None:
            return self._evaluator.bound(bound, defined or entity, owner)

        def limits(owner: EntityValue | None) -> tuple[int | None, int | None]:
            return limit(type_.lower or 0, owner), limit(type_.upper, owner)

        constant = limits(None) if fixed else None
        depth = nesting(type_)
        deciding: set[EntityValue | None] = set()

        def decode(value: Any, owner: EntityValue | None) -> Datum:
            if type(value) is not tuple:
                return self.as_written(value, owner)
            if len(value) > _LONG:
                budget.grant(len(value))
            if references:
                items = [things[v] if type(v) is Ref else element(v, owner) for v in value]
            else:
                items = [element(v, owner) for v in value]
            result = AggregateValue(kind, items)
            result.stable, result.declared = True, depth
            if constant:
                result.bounds = constant
            elif owner not in deciding:
                # A bound may be derived from this very aggregate.
                deciding.add(owner)
                try:
                    result.bounds = limits(owner)
                finally:
                    deciding.remove(owner)
            if kind == "ARRAY":
                result.first = 1 if result.bounds[0] is None else result.bounds[0]
            if defined:
                result.defined = defined
            return result

        return decode

    def _class(self, defined: DefinedType, base: type, marker: type = Tagged) -> type:
        """The cached subclass of `base` whose values carry the defined type, for TYPEOF."""
        key = (defined, base, marker)
        if key not in self._classes:
            members = {"__slots__": (), "defined": defined}
            self._classes[key] = type("TaggedValue", (marker, base), members)
        return self._classes[key]

    def tagger(self, defined: DefinedType) -> Callable[[Datum], Datum]:
        """A function that tags a simple value with `defined`, unless it is already tagged."""
        classes: dict[type, type] = {}

        def tag(value: Datum) -> Datum:
            sort = type(value)
            if sort in classes:
                return classes[sort](value)
            if isinstance(value, Tagged):
                return value
            if sort is bool or value is UNKNOWN:
                return TaggedLogical(value, defined)
            for base in (Bits, str, int, float):
                if isinstance(value, base):
                    classes[sort] = self._class(defined, base)
                    return classes[sort](value)
            return value

        return tag
