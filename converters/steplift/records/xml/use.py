"""Records of use in XML: counter readings, and all the kinds that steplift's own export writes.

The domain model has no entity for an amount, a limit or a reason for removal. The export writes
each such record as one PropertyValueAssignment, with a value or a date for each of its fields.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator

from steplift.base.moments import Moment
from steplift.records.arm.assignments import Assignments, words
from steplift.records.arm.identity import Identities
from steplift.records.arm.reader import Reader
from steplift.records.arm.times import FORESEEN, Times
from steplift.records.kinds import USE, Field, fields
from steplift.records.model import Place, Remark, Thing
from steplift.records.use import Reading
from steplift.records.xml.reading import holder, moment, text
from steplift.step.xml.nodes import Node
from steplift.step.xml.values import real

KIND = "steplift record"
"""The property whose value names the kind of record."""

_KINDS = {kind.__name__: kind for kind in USE}
_SINCE_NEW = re.compile(r"(?!(?:.* )?(?:hours|cycles|time) since)(.+) since new")
"""A counter in a measure other than the two that the ARM's reader makes totals of."""


def _values(assignment: Node) -> dict[str, str]:
    values = assignment.nodes("AssignedPropertyValues")
    return {text(value, "Definition"): text(value, "ValueComponent") for value in values}


def stated_kind(assignment: Node) -> type | None:
    """The kind of record that a PropertyValueAssignment of our own export states."""
    return _KINDS.get(_values(assignment).get(KIND, ""))


def counters(assignment: Node) -> Iterator[tuple[Node, str]]:
    """Each value that is a counter since new, with its measure."""
    for value in assignment.nodes("AssignedPropertyValues"):
        definition = value.node("Definition")
        names = text(value, "Name"), text(value, "Definition"), text(definition, "PropertyType")
        matches = (_SINCE_NEW.fullmatch(" ".join(words(name))) for name in names)
        if match := next(filter(None, matches), None):
            yield value, match[1]


class Use:
    def __init__(self, reader: Reader) -> None:
        assignments = Assignments(reader)
        self._reader = reader
        self._identities = Identities(reader, assignments, Times(reader, assignments))

    def records(
        self, assignments: Iterable[Node], place_of: Callable[[Node, str], Place]
    ) -> Iterator[object]:
        for node in assignments:
            if kind := stated_kind(node):
                yield self._own(node, kind, place_of(node, "use"))
            elif (thing := self._thing(node)) and thing.individual:
                for value, measure in counters(node):
                    number, place = real(text(value, "ValueComponent")), place_of(value, "use")
                    date = _read_on(value) or _read_on(node)
                    if date and number is not None and number >= 0:
                        yield Reading(place, thing, measure, number, date)
                    else:
                        cause = f"the reading of {measure} lacks a date or a value, and is left out"
                        yield Remark(place, "Totals.unread", cause)

    def _thing(self, assignment: Node) -> Thing | None:
        subject = holder(assignment, "AssignedTo")
        instance = self._reader.population.instances.get(subject.number) if subject else None
        product = self._identities.product(instance)
        return self._identities.of(product) if product else None

    def _own(self, node: Node, kind: type, place: Place) -> object:
        texts, dates = _values(node), _dates(node)

        def value(field: Field) -> object:
            if field.type is Thing:
                return self._thing(node)
            if field.type is Moment:
                return dates.get(field.name)
            written = texts.get(field.name)
            if field.type in (str, bool):
                return written == "true" if field.type is bool else written or ""
            number = real(written or "")
            return None if number is None else field.type(number)

        values = {field: value(field) for field in fields(kind)}
        if lacking := [f.name for f, found in values.items() if found is None and not f.optional]:
            cause = f"this {kind.__name__} has no {lacking[0]} that can be read, and is left out"
            return Remark(place, "Totals.unread", cause)
        return kind(place, *values.values())


def _dates(node: Node) -> dict[str, Moment | None]:
    """The dates that are assigned to a node, by their roles."""
    assigned = node.nodes("DateTimeAssignment")
    return {text(one, "Role"): moment(one, "AssignedDate") for one in assigned}


def _read_on(node: Node) -> Moment | None:
    """The date of a reading, if there is just one that is no plan."""
    dates = [date for role, date in _dates(node).items() if FORESEEN.isdisjoint(words(role))]
    return dates[0] if len(dates) == 1 else None
