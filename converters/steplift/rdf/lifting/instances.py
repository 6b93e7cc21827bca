"""Instances as N-Triples. Each form of record gets a plan, made once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from itertools import islice
from operator import attrgetter
from typing import Any

from steplift import vocabulary
from steplift.rdf import terms
from steplift.rdf.layouts import Field, instance_layout, value_type
from steplift.rdf.lifting.faults import MisfitWarnings
from steplift.rdf.lifting.values import Convert, ValueWriter
from steplift.rdf.lowering import renames
from steplift.step import schema_iris
from steplift.step.exchange import Model, Sectioned
from steplift.step.express.layout import ValueSlot
from steplift.step.express.model import Attribute, underlying
from steplift.step.express.types import Aggregate, Generic
from steplift.step.p21.population import DERIVED, Form, Instance, Ref, Value
from steplift.step.p21.writer import spelled

_BATCH = 500


class _Column:
    """How to write one value of each record of a form."""

    __slots__ = ("convert", "field", "is_list", "only", "position", "silent", "slot")

    def __init__(self, position: int, slot: ValueSlot, field: Field, values: ValueWriter) -> None:
        self.position, self.slot, self.field = position, slot, field
        type_ = underlying(value_type(slot))
        self.is_list: bool | None = isinstance(type_, Aggregate)
        if isinstance(type_, Aggregate) and field.shape.startswith("set"):
            type_ = type_.element
        self.convert: Convert = values.converter(type_)
        if not self.is_list and isinstance(type_, Generic):
            self.is_list = None
        self.silent: object = DERIVED if slot.derived else None if slot.optional else self
        """The value that takes no triple; the column itself where there is none."""
        self.only = f" {field.properties[0]} " if len(field.properties) == 1 else None
        """Its property between spaces, unless it has several."""


class LiftPlan:
    """How to write the triples of all the records of one form, worked out once."""

    def __init__(self, form: Form, values: ValueWriter) -> None:
        self.form = form
        self.meaning = values.model.schema.layout(*form)
        self.layout = instance_layout(values.model.schema, form)
        self.typing = ["", *(f" {terms.TYPE} {class_} .\n" for class_ in self.layout.classes)]
        """Joined by a subject, these are its types."""
        self.unknown: list[tuple[str, slice]] = []
        self.surplus: list[int] = []
        self.computed: dict[str, None] = {}
        self.count = 0
        self.default = False
        """Lowering takes this form for any instance with its classes."""
        self.described: list[int] | None = None
        """Its instances, if another form has the same classes and is taken by default."""
        columns: list[_Column] = []
        start = 0
        for part, count in zip(self.layout.parts, form.counts, strict=True):
            if part.unknown:
                self.unknown.append((part.unknown, slice(start, start + count)))
            for position, field in enumerate(part.fields, start):
                if slot := self.meaning.slots[position]:
                    columns.append(_Column(position, slot, field, values))
                else:
                    self.surplus.append(position)
            start += count
        self.steps = [
            (
                column.position,
                column.only if column.field.shape == "one" else None,
                column.only if column.field.shape.startswith("set") else None,
                column.convert,
                column.is_list,
                column.silent,
                column,
            )
            for column in columns
        ]
        """What the inner loop needs of each column, laid out for speed."""
        self.irregular = bool(self.unknown or self.surplus or self.meaning.faults)


class InstanceWriter:
    def __init__(
        self,
        model: Model,
        iris: vocabulary.FileIris,
        *,
        quiet: bool = False,
        whole: ValueWriter | None = None,
    ) -> None:
        self.model = model
        self.values = ValueWriter(model, iris, whole)
        self.values.by_type[Instance] = self._constructed
        self.faults = MisfitWarnings(model, quiet=quiet or self.values.mapped)
        self.plans: dict[Form, LiftPlan] = {}
        self.renamed: Counter[str] = Counter()
        """For each attribute with several names, a sum over its values."""
        # Editions of a MIM differ in types and in what they derive, so a stand-in cannot judge.
        self._strict = not (model.stand_in and model.schema.family == "mim")
        self.parts = [
            InstanceWriter(part, iris, quiet=quiet, whole=self.values)
            for part in (model.parts if isinstance(model, Sectioned) else ())
        ]
        """Where sections have several schemas, these write the instances of each."""

    def plan(self, form: Form) -> LiftPlan:
        """The `LiftPlan` for a form, made on first use."""
        if form not in self.plans:
            self.plans[form] = LiftPlan(form, self.values)
        return self.plans[form]

    def flush(self) -> str:
        """Return the N-Triples written so far, and empty the buffer."""
        text = "".join(self.values.out)
        self.values.out.clear()
        return text

    def chunks(self, instances: Collection[Instance]) -> Iterator[str]:
        """The instances as chunks of N-Triples. An instance and its blank nodes share a chunk."""
        shares: list[tuple[InstanceWriter, Collection[Instance]]] = [
            (part, [item for item in instances if item.number in part.model.population.instances])
            for part in self.parts
        ]
        work = [(w, own, w._plans_of(own)) for w, own in shares or [(self, instances)]]
        self._choose_defaults()
        for writer, own, plans in work:
            yield from writer._chunks(own, plans)
        for part in self.parts:
            part.faults.sum_up()

    def _plans_of(self, instances: Collection[Instance]) -> dict[int, LiftPlan]:
        """The plan for each form among the instances, keyed by the `id` of the form."""
        forms = list(map(attrgetter("form"), instances))
        distinct = dict(zip(map(id, forms), forms, strict=True))
        return {key: self.plan(form) for key, form in distinct.items()}

    def all_plans(self) -> list[LiftPlan]:
        return [plan for writer in (self, *self.parts) for plan in writer.plans.values()]

    def _chunks(self, instances: Collection[Instance], plans: dict[int, LiftPlan]) -> Iterator[str]:
        """Write the instances, yielding N-Triples for each batch, and count the unknown ones."""
        values, pending = self.values, iter(instances)
        prefix, mapped, append = values.iris.prefix, values.mapped, values.out.append
        while batch := list(islice(pending, _BATCH)):
            for instance in batch:
                plan, number = plans[id(instance.form)], instance.number
                subject = values.subject(number) if mapped else f"<{prefix}{number}>"
                self._write(subject, instance, plan)
                if mapped:
                    source = self.model.population.source_number(number)
                    append(f"{subject} {terms.DERIVED_FROM} <{prefix}{int(source)}> .\n")
                elif plan.described is not None:
                    plan.described.append(number)
            yield self.flush()
        for plan in self.plans.values():
            if plan.count:
                self.faults.unknown_instances += plan.count
                self.faults.unknown.update(dict.fromkeys(plan.meaning.unknown, plan.count))

    def _choose_defaults(self) -> None:
        """For each set of classes, mark one plan as lowering's default, preferring no faults."""
        taken: set[frozenset[str]] = set()
        for plan in sorted(self.all_plans(), key=lambda plan: bool(plan.meaning.faults)):
            classes = frozenset(plan.layout.classes)
            plan.default = classes not in taken
            if not plan.default:
                plan.described = []
            taken.add(classes)

    def _write(self, subject: str, instance: Instance, plan: LiftPlan) -> None:
        """Write one instance's types and values to the buffer, and report its faults."""
        out, slips, record = self.values.out, self.values.slips, instance.values
        out.append(subject.join(plan.typing))
        for position, property_, of_members, convert, is_list, silent, column in plan.steps:
            value = record[position]
            if value is silent:
                continue
            if value is None or value is DERIVED:
                self._write_unusual(subject, value, column)
            elif property_ and (type(value) is tuple) is is_list:
                out.append(f"{subject}{property_}{convert(value)} .\n")
            elif of_members and type(value) is tuple and _is_plain_set(value, column):
                for member in value:
                    out.append(f"{subject}{of_members}{convert(member)} .\n")
            else:
                self._write_unusual(subject, value, column)
            if slips:
                self._report(instance, column.slot.attribute.qualified)
        if plan.irregular:
            self._write_by_position(subject, instance, plan)

    def _write_unusual(self, subject: str, value: Any, column: _Column) -> None:
        """Write what the fast path cannot: a missing, misfit or renamed value, or an odd SET."""
        values, (shape, _, properties) = self.values, column.field
        fits = value is not DERIVED and column.is_list in (None, type(value) is tuple)
        objects: Iterable[str] = ()
        if shape == "*":
            fits = False
        elif value is None:
            values.slips.append(("missing", None))
            if shape == "one":
                return
            return self._misfit(subject, properties[0], value)
        elif fits and shape == "one":
            objects = (column.convert(value),)
        elif fits:
            if len(value) > 1 and len(set(value)) < len(value):
                self._misfit(subject, properties[0], value)
                values.slips.append(("repeat", None))
                value = tuple(dict.fromkeys(value))
            objects = map(column.convert, value)
            if not value and shape == "set?":
                values.state(subject, ((terms.EMPTY, property_) for property_ in properties))
        if not fits:
            values.slips.append(("star" if shape == "*" else "type", value))
            return self._misfit(subject, properties[0], value)
        append = values.out.append
        for object_ in objects:
            if len(properties) > 1 and subject[0] == "<":
                self.renamed[properties[0]] += renames.weight(subject, object_)
            for property_ in properties:
                append(f"{subject} {property_} {object_} .\n")

    def _misfit(self, subject: str, property_: str, value: Value) -> None:
        """Write a value that does not fit its attribute as an ``sl:misfit`` node."""
        values = self.values
        parameters = values.positional((value,))
        node = values.node((terms.ATTRIBUTE, property_), (terms.PARAMETERS, parameters))
        values.out.append(f"{subject} {terms.MISFIT} {node} .\n")

    def _write_by_position(self, subject: str, instance: Instance, plan: LiftPlan) -> None:
        """Write unknown entities' values and surplus values as lists, and report faults."""
        values, record = self.values, instance.values
        plan.count += bool(plan.unknown)
        for class_, span in plan.unknown:
            parameters = values.positional(record[span])
            if plan.form.complex:
                part = values.node((terms.ENTITY, class_), (terms.PARAMETERS, parameters))
                values.out.append(f"{subject} {terms.PART} {part} .\n")
            else:
                values.out.append(f"{subject} {terms.PARAMETERS} {parameters} .\n")
        faults = [fault for fault in plan.meaning.faults if self._strict or " takes " in fault]
        if plan.surplus or faults:
            surplus = values.positional(tuple(record[position] for position in plan.surplus))
            values.state(subject, [(terms.MISFIT, values.node((terms.PARAMETERS, surplus)))])
        for fault in faults:
            self.faults.add("instances with the wrong values or parts", instance, fault)
        if values.slips:
            self._report(instance, "+".join(plan.form.keywords))

    def _report(self, instance: Instance, place: str) -> None:
        """Turn the value faults collected for an instance into warnings, and clear them."""
        slips: list[tuple[str, Any]] = self.values.slips
        for slip, value in slips:
            if slip == "dangling":
                cause = f"refers to {self.model.population.label(value)}, which is not in the file"
                self.faults.add("dangling references", instance, f"{place}: {cause}")
            elif self._strict:
                cause = _CAUSES[slip].format(self._shown(value))
                self.faults.add("values that do not fit", instance, f"{place}: {cause}")
        slips.clear()

    def _shown(self, value: Value) -> str:
        """A value as short text for a warning. A reference also shows its target's entity."""
        target = self.model.population.instances.get(value) if type(value) is Ref else None
        text = spelled(value)
        if target:
            text = (
                f"{self.model.population.label(target.number)} ({'+'.join(target.form.keywords)})"
            )
        return text if len(text) <= 60 else text[:60] + "..."

    def derived(self, instance: Instance, found: Iterable[tuple[Attribute, Any]]) -> None:
        """Write an instance's DERIVE values."""
        for part in self.parts:
            if instance.number in part.model.population.instances:
                return part.derived(instance, found)
        values, plan = self.values, self.plan(instance.form)
        subject = values.subject(instance.number)
        for attribute, value in found:
            property_ = f"<{schema_iris.property_term(attribute)}>"
            plan.computed[property_] = None
            type_ = underlying(attribute.type)
            if isinstance(type_, Aggregate) and type_.kind == "SET" and type(value) is tuple:
                objects = dict.fromkeys(map(values.converter(type_.element), value))
            else:
                objects = {values.converter(type_)(value): None}
            values.state(subject, ((property_, object_) for object_ in objects))
        values.slips.clear()

    def _constructed(self, instance: Instance) -> str:
        """Write an instance that a DERIVE expression built as a blank node, and return it."""
        node = self.values.node((terms.TYPE, terms.CONSTRUCTED))
        self.values.slips.clear()
        strict, self._strict = self._strict, False
        self._write(node, instance, self.plan(instance.form))
        self._strict = strict
        return node


def _is_plain_set(members: tuple[Value, ...], column: _Column) -> bool:
    """Whether one triple per member loses nothing: no repeats, and no empty optional SET."""
    return len(set(members)) == len(members) if members else not column.slot.optional


_CAUSES = {
    "type": "{} is not of the attribute's type",
    "name": "{} is neither a constant of the schema nor in the REFERENCE section",
    "missing": "a mandatory value is missing",
    "repeat": "the SET repeats a member",
    "star": "the value is derived, so it must be written as *, not {}",
}
