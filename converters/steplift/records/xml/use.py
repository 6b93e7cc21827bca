"""The records of use that steplift's own XML export writes.

The domain model has no entity for an amount, a limit or a reason for removal. The export writes
each such record as one PropertyValueAssignment, with a value or a date for each of its fields.
"""

from __future__ import annotations

from steplift.base.moments import Moment
from steplift.records.arm.assignments import Assignments
from steplift.records.arm.identity import Identities
from steplift.records.arm.reader import StepReader
from steplift.records.arm.times import TimeReader
from steplift.records.kinds import USE, RecordField, fields
from steplift.records.model import Place, Remark, Thing
from steplift.records.xml.reading import holder, moment, text
from steplift.step.xml.nodes import Node
from steplift.step.xml.values import real

KIND = "steplift record"
"""The property whose value names the kind of record."""

_KINDS = {kind.__name__: kind for kind in USE}


def _values(assignment: Node) -> dict[str, str]:
    """The text of each value in a PropertyValueAssignment, by the name of its property."""
    values = assignment.nodes("AssignedPropertyValues")
    return {text(value, "Definition"): text(value, "ValueComponent") for value in values}


def stated_kind(assignment: Node) -> type | None:
    """The kind of record that a PropertyValueAssignment of our own export states."""
    return _KINDS.get(_values(assignment).get(KIND, ""))


class UseReader:
    def __init__(self, reader: StepReader) -> None:
        assignments = Assignments(reader)
        self._reader = reader
        self._identities = Identities(reader, assignments, TimeReader(reader, assignments))

    def _thing(self, assignment: Node) -> Thing | None:
        """The `Thing` that an assignment is assigned to; None if that is not a product."""
        subject = holder(assignment, "AssignedTo")
        instance = self._reader.population.instances.get(subject.number) if subject else None
        product = self._identities.product(instance)
        return self._identities.of(product) if product else None

    def record(self, node: Node, kind: type, place: Place) -> object:
        """The record that an assignment states, or a remark if it cannot be read."""
        texts, dates = _values(node), _dates(node)

        def value(field: RecordField) -> object:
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
            cause = f"this {kind.__name__} has no {lacking[0]} that can be read, so it is skipped"
            return Remark(place, "Use.unread", f"{cause}. Correct the file")
        return kind(place, *values.values())


def _dates(node: Node) -> dict[str, Moment | None]:
    """The dates that are assigned to a node, by their roles."""
    assigned = node.nodes("DateTimeAssignment")
    return {text(one, "Role"): moment(one, "AssignedDate") for one in assigned}
