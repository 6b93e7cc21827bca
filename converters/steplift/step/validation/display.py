"""Values, instances and types as a message shows them."""

from __future__ import annotations

from collections.abc import Sequence

from steplift.step.evaluator.values import (
    UNKNOWN,
    AggregateValue,
    Bits,
    Built,
    Datum,
    EntityValue,
    EnumValue,
    Wrapped,
)
from steplift.step.evaluator.world import World
from steplift.step.express.model import Declaration
from steplift.step.express.types import Aggregate, Simple, Type
from steplift.step.p21.population import Binary, Enum, Named, Ref, Typed, Value
from steplift.step.p21.writer import spelled

_NAMING = ("id", "name", "identifier")
_PLACEHOLDERS = ("", "/IGNORE", "/NULL", "NONE")
_LISTED = 5


def clipped(text: str, limit: int = 80) -> str:
    return text if len(text) <= limit else text[: limit - 3] + "..."


def listed(texts: Sequence[str], total: int) -> str:
    """The first five texts joined by commas, with "and N more" if `total` is greater."""
    shown = ", ".join(texts[:_LISTED])
    return shown if total <= _LISTED else f"{shown} and {total - _LISTED:,} more"


def type_name(type_: Type) -> str:
    if isinstance(type_, Aggregate):
        return f"{type_.kind} OF {type_name(type_.element)}"
    if isinstance(type_, Simple):
        return type_.kind
    return type_.name if isinstance(type_, Declaration) else "GENERIC"


class Display:
    def __init__(self, world: World) -> None:
        self._world = world

    def number(self, thing: EntityValue) -> str:
        """The label by which messages refer to an instance, such as ``#12``."""
        return self._world.population.label(thing.number)

    def _identifier(self, thing: EntityValue) -> str | None:
        """The instance's quoted id, name or identifier, skipping placeholders; or None."""
        layout = thing.kind.layout
        for attribute in filter(None, map(layout.attribute, _NAMING)):
            position = layout.positions.get(attribute)
            value = None if position is None else thing.values[position]
            if type(value) is str and value.strip() not in _PLACEHOLDERS:
                return self.value(value)
        return None

    def thing(self, thing: EntityValue, typed: bool = False) -> str:
        """An instance as ``'ENG-R' (#2)``, with its entity if `typed` or it has no identifier."""
        if type(thing) is Built:
            return f"{thing.kind.name}({self.several(list(thing.fields.values()), 1)})"
        number, identifier = self.number(thing), self._identifier(thing)
        if not thing.kind.name:
            return number
        if identifier is None:
            last = thing.values[-1] if thing.values else None
            numeric = (
                type(last) is tuple
                and 0 < len(last) < 5
                and all(isinstance(n, float) for n in last)
            )
            return f"{thing.kind.name}{self.written(last) if numeric else ''} ({number})"
        return f"{thing.kind.name + ' ' if typed else ''}{identifier} ({number})"

    def several(self, values: Sequence[Datum], depth: int = 2) -> str:
        """The first five EXPRESS values as text, with a count of the rest."""
        return listed([self.value(value, depth) for value in values[:_LISTED]], len(values))

    def value(self, value: Datum, depth: int = 3) -> str:
        """An EXPRESS value as short text for a message, nested at most `depth` deep."""
        if value is None:
            return "unset"
        if type(value) in (AggregateValue, Built) and not depth:
            return "..."
        if isinstance(value, EntityValue):
            return self.thing(value) if depth > 1 or type(value) is EntityValue else "..."
        if type(value) is AggregateValue:
            return f"[{self.several(value.items, depth - 1)}]"
        if isinstance(value, EnumValue):
            return value.name.upper()
        if isinstance(value, Wrapped):
            value = value.bare
        if isinstance(value, bool) or value is UNKNOWN:
            return repr(value).upper()
        if isinstance(value, str):
            return f"%{clipped(value)}" if isinstance(value, Bits) else f"'{clipped(value)}'"
        return clipped(repr(float(value) if isinstance(value, float) else int(value)))

    def written(self, value: Value, depth: int = 3) -> str:
        """A Part 21 value as short text for a message, nested at most `depth` deep."""
        if type(value) is Ref:
            return self.thing(self._world.things[value], typed=True)
        if type(value) is tuple:
            parts = [self.written(part, depth - 1) if depth else "..." for part in value[:_LISTED]]
            return f"({listed(parts, len(value))})"
        if type(value) is Typed:
            return f"{value.keyword}({self.written(value.value, depth)})"
        if isinstance(value, str | int | float) and not isinstance(value, Enum | Binary | Named):
            return self.value(value)
        return clipped(spelled(value))
