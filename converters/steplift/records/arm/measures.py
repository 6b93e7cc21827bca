"""The values in a representation: texts, numbers, ranges and the members of lists."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from steplift.p21.population import Enum, Instance, Typed, Value
from steplift.records.arm.origins import Origins
from steplift.records.arm.reader import Reader
from steplift.records.arm.units import Units
from steplift.records.model import Link

_BOUNDS = ("lower_limit", "upper_limit", "limit", "item_value")
_TRUTHS = {"T": "true", "F": "false", "U": "unknown"}
_LARGEST = 1e300


class Measure(NamedTuple):
    text: str | None = None
    integer: int | None = None
    real: float | None = None
    lower: float | None = None
    upper: float | None = None
    unit: str = ""
    qudt: Link | None = None

    @property
    def number(self) -> float | None:
        return self.real if self.integer is None else float(self.integer)

    @property
    def is_known(self) -> bool:
        return any(field is not None for field in self[:5])


class Entry(NamedTuple):
    item: Instance
    name: str
    position: int | None
    """Its place in a list or a set, from 1."""
    measure: Measure


def plain(value: Value) -> Measure:
    while isinstance(value, Typed):
        value = value.value
    if type(value) is Enum:
        return Measure(_TRUTHS.get(value, value.lower()))
    if type(value) is int:
        return Measure(integer=value) if abs(value) < _LARGEST else Measure()
    if isinstance(value, float):
        return Measure(real=float(value))
    return Measure(value) if type(value) is str else Measure()


class Measures:
    def __init__(self, reader: Reader, origins: Origins, units: Units) -> None:
        self._reader, self._origins, self._units = reader, origins, units

    def entries(self, representation: Instance) -> Iterator[Entry]:
        """The bounds of a range are no entries, and a list gives one for each member."""
        reader = self._reader
        items = reader.members(representation, "items")
        bounds = {reader.follow(item, name) for item in items for name in _BOUNDS}
        units = reader.follow(representation, "context_of_items")
        context = reader.members(units, "units") if units else []
        lists = {item: self._members(item) for item in (*items, *self._lists(representation))}
        inner = {member.number for members in lists.values() for member in members}
        for item, members in lists.items():
            if item in bounds or item.number in inner:
                continue
            name = (
                reader.text(item, "name")
                if item in items
                else self._origins.reader.text(item, "name")
            )
            if not members:
                yield Entry(item, name, None, self._measure(item, context))
            for position, member in enumerate(members, 1):
                own = reader.text(member, "name") or name
                yield Entry(member, own, position, self._measure(member, context))

    def _members(self, item: Instance) -> list[Instance]:
        """Those of a list or a set, however deep, in order."""
        found, seen, pending = [], {item}, self._inner(item)[::-1]
        while pending:
            member = pending.pop()
            if not (inner := self._inner(member)):
                found.append(member)
            elif member not in seen:
                seen.add(member)
                pending += inner[::-1]
        return found

    def _inner(self, item: Instance) -> list[Instance]:
        instances = self._reader.population.instances
        if instances.get(item.number) is item:
            return self._reader.members(item, "values")
        listed = self._origins.reader.value(item, "item_element")
        listed = listed.value if isinstance(listed, Typed) else listed
        numbers = [n for n in listed if isinstance(n, int)] if isinstance(listed, tuple) else []
        found = (instances.get(n) or self._origins.population.instances.get(n) for n in numbers)
        return list(filter(None, found))

    def _lists(self, representation: Instance) -> list[Instance]:
        """The MIM's lists of texts or of plain numbers, for which the ARM has no entity."""
        origin = self._origins.of(representation) if self._origins.is_mapped else None
        items = self._origins.reader.members(origin, "items") if origin else []
        mapped = self._reader.population.instances
        return [item for item in items if item.number not in mapped and self._inner(item)]

    def _measure(self, item: Instance, context: list[Instance]) -> Measure:
        reader = self._reader
        if reader.population.instances.get(item.number) is not item:
            return Measure()
        if "string_representation_item" in reader.entities(item):
            text = plain(reader.value(item, "string_value"))
            if not self._origins.is_a(item, "cartesian_point"):
                return text
            return self._in(text, [u for u in context if "length_unit" in reader.entities(u)])
        if (value := reader.value(item, "the_value")) is not None:
            return plain(value)
        if nominal := reader.follow(item, "item_value"):
            measure = self._number(nominal, context)
            lower, upper = (plain(reader.value(item, name)).number for name in _BOUNDS[:2])
            return measure._replace(
                lower=_sum(measure.number, lower), upper=_sum(measure.number, upper)
            )
        if "value_range" in reader.entities(item) or reader.follow(item, "lower_limit"):
            low, high = (self._number(reader.follow(item, name), context) for name in _BOUNDS[:2])
            unit = low[5:] if low.unit == high.unit else (f"{low.unit} to {high.unit}", None)
            return Measure(None, None, None, low.number, high.number, *unit)
        measure = self._number(reader.follow(item, "limit") or item, context)
        sides = {reader.text(one, "name") for one in reader.members(item, "qualifiers")}
        sides.add(plain(reader.value(item, "limit_qualifier")).text or "")
        if "minimum" in sides:
            return Measure(lower=measure.number, unit=measure.unit, qudt=measure.qudt)
        if "maximum" in sides:
            return Measure(upper=measure.number, unit=measure.unit, qudt=measure.qudt)
        return measure

    def _number(self, item: Instance | None, context: list[Instance]) -> Measure:
        unit = self._reader.follow(item, "unit")
        return self._in(
            plain(self._reader.value(item, "value_component")), [unit] if unit else context
        )

    def _in(self, measure: Measure, units: list[Instance]) -> Measure:
        """A context with several units does not say which one a plain number has."""
        named = {self._units.of(unit) for unit in units}
        unit, qudt = named.pop() if len(named) == 1 else ("", None)
        return measure._replace(unit=unit, qudt=qudt)


def _sum(one: float | None, other: float | None) -> float | None:
    """As the two are written, so that 0.1 and 0.2 make 0.3."""
    if one is None or other is None or max(abs(one), abs(other)) > _LARGEST:
        return None
    return float(Decimal(repr(one)) + Decimal(repr(other)))
