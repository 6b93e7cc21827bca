"""The values in a representation: texts, numbers, ranges and the members of lists."""

from __future__ import annotations

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from steplift.records.arm.origins import Origins
from steplift.records.arm.reader import StepReader
from steplift.records.arm.units import Units
from steplift.records.model import Link
from steplift.step.p21.population import Enum, Instance, Typed, Value, references

_BOUNDS = ("lower_limit", "upper_limit", "limit", "item_value")
_TRUTHS = {"T": "true", "F": "false", "U": "unknown"}
_LARGEST = 1e300
_KIND = re.compile(r"(?:positive_|non_negative_)?(\w+)_measure")
_OF_NO_KIND = ("numeric", "context_dependent", "descriptive")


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
        """The integer or real value as a float; None if there is neither."""
        return self.real if self.integer is None else float(self.integer)

    @property
    def is_known(self) -> bool:
        """Whether the measure has a text, a number or a bound."""
        return any(field is not None for field in self[:5])


class NamedValue(NamedTuple):
    number: int
    """The number of the instance that holds the value."""
    name: str
    position: int | None
    """The value's position in its list or set, from 1."""
    measure: Measure


def simple_measure(value: Value) -> Measure:
    """A raw STEP value as a `Measure` with no unit; empty if it is no text or number."""
    while isinstance(value, Typed):
        value = value.value
    if type(value) is Enum:
        return Measure(_TRUTHS.get(value, value.lower()))
    if type(value) is int:
        return Measure(integer=value) if abs(value) < _LARGEST else Measure()
    if isinstance(value, float):
        return Measure(real=float(value))
    return Measure(value) if type(value) is str else Measure()


class MeasureReader:
    def __init__(self, reader: StepReader, origins: Origins, units: Units) -> None:
        self._reader, self._origins, self._units = reader, origins, units

    def entries(self, representation: Instance) -> Iterator[NamedValue]:
        """The values in a representation: one for each range, and one for each member of a list."""
        reader, instances = self._reader, self._reader.population.instances
        items = reader.members(representation, "items")
        bounds = {b.number for item in items for n in _BOUNDS if (b := reader.follow(item, n))}
        units = reader.follow(representation, "context_of_items")
        context = reader.members(units, "units") if units else []
        numbers = [*(item.number for item in items), *self._unmapped(representation)]
        lists = {number: self._members(number) for number in numbers}
        inner = {member for members in lists.values() for member in members}
        for number, members in lists.items():
            if number in bounds or number in inner:
                continue
            if not members:
                measure = self._measure(instances.get(number), context)
                yield NamedValue(number, self._name(number), None, measure)
            for position, member in enumerate(members, 1):
                measure = self._measure(instances.get(member), context)
                yield NamedValue(
                    member, self._name(member) or self._name(number), position, measure
                )

    def _item(self, number: int) -> tuple[StepReader, Instance | None]:
        """The instance with this number, and its reader: from the ARM if there, else the MIM."""
        is_mapped = number in self._reader.population.instances
        reader = self._reader if is_mapped else self._origins.reader
        return reader, reader.population.instances.get(number)

    def _name(self, number: int) -> str:
        """The name of the representation item with this instance number."""
        reader, item = self._item(number)
        return reader.text(item, "name")

    def _members(self, number: int) -> list[int]:
        """The instance numbers of a list's or set's members, in order, with nesting flattened."""
        found, seen, pending = [], {number}, self._inner(number)[::-1]
        while pending:
            member = pending.pop()
            if not (inner := self._inner(member)):
                found.append(member)
            elif member not in seen:
                seen.add(member)
                pending += inner[::-1]
        return found

    def _inner(self, number: int) -> list[int]:
        """The instance numbers of a list's or set's direct members; empty for other items."""
        reader, item = self._item(number)
        return references(reader.value(item, "values") or reader.value(item, "item_element"))

    def _unmapped(self, representation: Instance) -> list[int]:
        """Items for which the ARM has no entity, such as lists of texts or of plain numbers."""
        if not self._origins.is_mapped:
            return []
        items = references(self._origins.reader.value(self._origins.of(representation), "items"))
        return [n for n in items if n not in self._reader.population.instances]

    def _measure(self, item: Instance | None, context: list[Instance]) -> Measure:
        """An item's text, number or range, with its unit. `context` has the default units."""
        reader = self._reader
        if item is None:
            return Measure()
        if "string_representation_item" in reader.entities(item):
            text = simple_measure(reader.value(item, "string_value"))
            if not self._origins.is_a(item, "cartesian_point"):
                return self._with_unit(text, context) if reader.population.xml else text
            # Without brackets, a spreadsheet would read a leading minus sign as a formula.
            point = Measure(f"({text.text})")
            return self._with_unit(
                point, [u for u in context if "length_unit" in reader.entities(u)]
            )
        if (value := reader.value(item, "the_value")) is not None:
            return simple_measure(value)
        if nominal := reader.follow(item, "item_value"):
            measure = self._number(nominal, context)
            lower, upper = (simple_measure(reader.value(item, name)).number for name in _BOUNDS[:2])
            middle = measure.number
            return measure._replace(lower=_sum(middle, lower), upper=_sum(middle, upper))
        if "value_range" in reader.entities(item) or reader.follow(item, "lower_limit"):
            low, high = (self._number(reader.follow(item, name), context) for name in _BOUNDS[:2])
            if low.unit != high.unit:
                low = low._replace(unit=f"{low.unit} to {high.unit}", qudt=None)
            return Measure(lower=low.number, upper=high.number, unit=low.unit, qudt=low.qudt)
        measure = self._number(reader.follow(item, "limit") or item, context)
        sides = {reader.text(one, "name") for one in reader.members(item, "qualifiers")}
        sides.add(simple_measure(reader.value(item, "limit_qualifier")).text or "")
        if "minimum" in sides:
            return Measure(lower=measure.number, unit=measure.unit, qudt=measure.qudt)
        if "maximum" in sides:
            return Measure(upper=measure.number, unit=measure.unit, qudt=measure.qudt)
        return measure

    def _number(self, item: Instance | None, context: list[Instance]) -> Measure:
        """An item's value in its own unit or, if it has none, in a unit of the context."""
        unit = self._reader.follow(item, "unit")
        units = [unit] if unit else self._context_units(item, context)
        return self._with_unit(simple_measure(self._reader.value(item, "value_component")), units)

    def _context_units(self, item: Instance | None, context: list[Instance]) -> list[Instance]:
        """The units of a context that suit an item's kind of value, such as length for a length."""
        written = self._origins.of(item) if item and context else None
        value = self._origins.reader.value(written, "value_component") if written else None
        match = _KIND.fullmatch(value.keyword.lower()) if isinstance(value, Typed) else None
        if not match or match[1] in _OF_NO_KIND:
            return context
        own = [unit for unit in context if self._origins.is_a(unit, f"{match[1]}_unit")]
        return own or ([] if any(map(self._units.kinds, context)) else context)

    def _with_unit(self, measure: Measure, units: list[Instance]) -> Measure:
        """The measure in the unit given. If several are given, its unit is unknown."""
        named = {self._units.of(unit) for unit in units}
        unit, qudt = named.pop() if len(named) == 1 else ("", None)
        return measure._replace(unit=unit, qudt=qudt)


def _sum(one: float | None, other: float | None) -> float | None:
    """Add two numbers as decimals, so that 0.1 and 0.2 make 0.3. None if either is unknown."""
    if one is None or other is None or max(abs(one), abs(other)) > _LARGEST:
        return None
    return float(Decimal(repr(one)) + Decimal(repr(other)))
