"""The ARM population that an XML file is restated as. It is read for records, and never lifted."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date
from functools import cache

from steplift.base.moments import DAY, EPOCH
from steplift.records.xml.reading import holder, moment, text, unit_name
from steplift.step.catalog.shipped import builtin
from steplift.step.p21.population import Enum, Form, Instance, Population, Ref, Value
from steplift.step.xml.nodes import Node
from steplift.step.xml.values import real


@cache
def attributes(entity: str) -> tuple[Form, tuple[str, ...]]:
    """The form of an ARM entity's instances, and the names of their values."""
    keywords = (entity.upper(),)
    names = tuple(slot.attribute.key for slot in builtin("arm").layout(keywords).slots if slot)
    return Form(keywords, (len(names),)), names


def ref(node: Node | None) -> Ref | None:
    """A reference to a node's ARM counterpart, which has the same number as the node."""
    return Ref(node.number) if node else None


class Restatement(Population):
    """The ARM instances for an XML file. An instance's number modulo `_stride` is its node's."""

    def __init__(self, source: Population) -> None:
        super().__init__(source.file, source.digest)
        assert source.xml
        self.xml, self.skipped = source.xml, source.skipped
        self.stand_ins: dict[Node, list[Ref]] = {}
        """The instances that replace a node with no counterpart, as usages do an occurrence."""
        self._stride = max(source.xml.nodes, default=0) + 1
        self._last: dict[int, int] = {}
        self._shared: dict[object, Ref] = {}

    def source_number(self, number: int) -> int:
        """The number of the XML node that an ARM instance was made from."""
        return number % self._stride

    def put(self, node: Node, entity: str, /, **values: Value) -> Ref:
        """Make the ARM counterpart of a node, with the node's own number."""
        return self._store(node.number, node, entity, values)

    def add(self, node: Node, entity: str, /, **values: Value) -> Ref:
        """Make an extra ARM instance for something that a node says."""
        number = self._last[node.number] = self._last.get(node.number, node.number) + self._stride
        return self._store(number, node, entity, values)

    def once(self, node: Node, entity: str, /, **values: Value) -> Ref:
        """Like `add`, but equal instances are made only once."""
        key = (entity, *values.values())
        if key not in self._shared:
            self._shared[key] = self.add(node, entity, **values)
        return self._shared[key]

    def _store(self, number: int, node: Node, entity: str, values: dict[str, Value]) -> Ref:
        """Make the ARM instance with this number and these values, and return a reference."""
        form, names = attributes(entity)
        self.instances[number] = Instance(number, form, tuple(map(values.get, names)), node.line)
        return Ref(number)

    def holders(self, node: Node, *names: str) -> tuple[Ref, ...]:
        """The ARM instances that an assignment node applies to."""
        if not (found := holder(node, *names)):
            return ()
        return tuple(self.stand_ins.get(found) or [Ref(found.number)])

    def classify(self, node: Node, items: tuple[Ref, ...], names: Iterable[str]) -> None:
        """Put the items in a class for each name that is not empty."""
        for name in filter(None, names):
            class_ = self.once(node, "class", name=name)
            self.add(node, "classification_assignment", assigned_class=class_, items=items)

    def date(self, node: Node, name: str) -> Ref | None:
        """The event, date or time in a node's element. An unreadable one gives an empty date."""
        if name not in node.fields:
            return None
        if event := node.node(name):
            return ref(event)
        if not (when := moment(node, name)):
            return self.add(node, "calendar_date")
        days, seconds = divmod(when.at, DAY)
        day = self._shared.get(("day", days)) or self._day(node, days)
        if when.is_day:
            return day
        time = self._shared.get(("time", seconds)) or self._time(node, seconds)
        return self.add(node, "date_time", date_component=day, time_component=time)

    def _day(self, node: Node, days: int) -> Ref:
        """Make and cache the Calendar_date that is `days` days after 1 January 1970."""
        day = date.fromordinal(EPOCH.toordinal() + days)
        self._shared["day", days] = found = self.add(
            node,
            "calendar_date",
            year_component=day.year,
            month_component=day.month,
            day_component=day.day,
        )
        return found

    def _time(self, node: Node, seconds: int) -> Ref:
        """Make and cache the Local_time that is `seconds` after midnight UTC."""
        self._shared["time", seconds] = found = self.add(
            node,
            "local_time",
            hour_component=seconds // 3600,
            minute_component=seconds // 60 % 60,
            second_component=float(seconds % 60),
            zone=self.once(node, "time_offset", hour_offset=0, sense=Enum("EXACT")),
        )
        return found

    def unit(self, unit: Node | None) -> Ref | None:
        """The ARM unit for a unit node, made once for each name. None if there is no unit."""
        return self.once(unit, "unit", name=unit_name(unit)) if unit and unit.entity else None

    def amount(self, value: Node | None, element: str = "ValueComponent") -> Ref | None:
        """Add the number in an element of a property value, with that value's unit."""
        if value is None:
            return None
        number, unit = real(text(value, element)), self.unit(value.node("Unit"))
        return self.add(
            value, "numerical_item_with_unit", name="", unit=unit, value_component=number
        )
