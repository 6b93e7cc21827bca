"""``validate --engine pyshacl``.

pySHACL decides every check that a shape states. The native evaluator decides the rest, says
what the schema in use cannot know, and lends its wording to a fault that both have found.
"""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy
from typing import NamedTuple

import pyoxigraph

from steplift import vocabulary
from steplift.ontology.shacl.generator import Generator
from steplift.ontology.shacl.own_shapes import check_user_shapes
from steplift.ontology.shacl.places import Places
from steplift.ontology.shacl.running import Result, run, shapes_graph
from steplift.ontology.shacl.terms import checked_shape
from steplift.rdf.lifting.lifter import model_ntriples
from steplift.step import schema_iris
from steplift.step.exchange import Exchange, Model
from steplift.step.exchange.sections import part_of
from steplift.step.express.layout import Layout
from steplift.step.express.model import Attribute, Entity, GlobalRule, Rule, UniqueRule
from steplift.step.p21.population import NO_VALUE, Named, Typed, Value
from steplift.step.validation import check as native
from steplift.step.validation.report import CheckReport, Finding, Kind

__all__ = ["check_exchange", "check_user_shapes"]

Checked = Entity | Attribute | Rule | UniqueRule


class FailedCheck(NamedTuple):
    """A check that fails at a focus node. An attribute is given by its first declaration."""

    checked: Checked
    focus: str | None


def check_exchange(exchange: Exchange, base: str | None = None) -> CheckReport:
    """Validate an exchange file with pySHACL, and natively for what the shapes cannot check."""
    checked = native.check_each(exchange, base)
    return native.joined([c._replace(report=Run(c.model, base).report(c.report)) for c in checked])


class Run:
    """pySHACL's verdict on one population."""

    def __init__(self, model: Model, base: str | None = None) -> None:
        self._population, self._schema = population, schema = model.population, model.schema
        self._places = Places([population], base)
        self._iris = vocabulary.FileIris(population.digest, base)
        self._view = population.origins is not None
        forms = {instance.form for instance in population.instances.values()}
        present = {entity for form in forms for entity in schema.layout(*form).entities}
        self._generator = Generator(schema, present)
        text = self._generator.applicable()
        members = [attribute for entity in present for attribute in entity.attributes]
        checks: list[Checked] = [*present, *members, *self._generator.rules]
        self._checks = {schema_iris.shape(checked): checked for checked in checks}
        self._properties = {schema_iris.property_term(member): member.root for member in members}
        self._store = pyoxigraph.Store()
        guests = {number: guest for number, guest in population.guests.items() if guest}
        lifted = copy(population)
        lifted.instances = population.instances | guests
        self._guests = Places([part_of(lifted, guests)], base)
        for chunk in model_ntriples(Model(lifted, schema, model.stand_in), base):
            self._store.load(chunk, pyoxigraph.RdfFormat.N_TRIPLES, lenient=True)
        shapes = shapes_graph(pyoxigraph.parse(text, pyoxigraph.RdfFormat.TURTLE))
        self.faults: dict[FailedCheck, Result] = {}
        for result in run(self._store, shapes, population.file):
            for fault in self._faults(result):
                self.faults.setdefault(fault, result)

    def _faults(self, result: Result) -> list[FailedCheck]:
        """The failed checks that a pySHACL result stands for. A guest instance has none."""
        if self._guests.find(str(result.focus)):
            return []
        checked = _root(self._checks[checked_shape(str(result.shape))])
        focus = str(result.focus) if self._places.find(str(result.focus)) else None
        if result.path != vocabulary.SL + "misfit":
            return [FailedCheck(checked, focus)]
        rows = self._store.query(
            f"SELECT ?p {{ <{focus}> <{vocabulary.SL}misfit>/<{vocabulary.SL}attribute> ?p }}"
        )
        assert isinstance(rows, pyoxigraph.QuerySolutions)
        names = sorted(row[0].value for row in rows)
        return [FailedCheck(self._properties.get(name, checked), focus) for name in names or [""]]

    def report(self, theirs: CheckReport) -> CheckReport:
        """Merge pySHACL's faults with `theirs`, the native report on the same population."""
        doubted = {unchecked.rule for unchecked in theirs.unchecked}
        left = {_root(c) for c in self._checks.values() if _name(c) in doubted}
        left.update(rule for rule, shape in self._generator.rules.items() if shape.reason)
        left.update(attribute.root for attribute in self._generator.entities.partial)
        left.update(self._not_in_triples())
        faults = {f: result for f, result in self.faults.items() if f.checked not in left}
        results, told = [], set()
        for finding in theirs.results:
            checked = self._checks.get(finding.shape or "")
            if (
                checked is None
                or _root(checked) in left
                or self._is_beyond_shapes(checked, finding)
            ):
                results.append(finding)
            else:
                same = self._same(faults, _root(checked), finding)
                told.update(same)
                results += [finding] if same else []
        results += (
            self._finding(fault, result)
            for fault, result in faults.items()
            if fault not in told and not self._is_excused(fault, result)
        )
        results.sort(key=lambda finding: finding.instance or 0)
        return CheckReport(results, theirs.unchecked, theirs.files)

    def _not_in_triples(self) -> Iterator[Checked]:
        """The checks that triples cannot decide, since they involve guests or constants."""
        rules = self._generator.rules
        if self._population.guests:
            yield from (rule for rule in rules if _kind(rule) != "where")
        named = {
            slot.attribute.root
            for instance in self._population.instances.values()
            if _has_name(instance.values)
            for slot, value in zip(
                self._schema.layout(*instance.form).slots, instance.values, strict=True
            )
            if slot and _has_name(value)
        }
        if named:
            yield from (*named, *rules)

    def _same(
        self, faults: dict[FailedCheck, Result], checked: Checked, finding: Finding
    ) -> list[FailedCheck]:
        """The pySHACL faults that match a finding of the native engine."""
        # One engine may be able to name the instances where the other cannot.
        if finding.kind == "global" and (finding.instance is None or (checked, None) in faults):
            return [fault for fault in faults if fault.checked is checked]
        return [fault for fault in (FailedCheck(checked, finding.focus),) if fault in faults]

    def _layout(self, focus: str | None) -> Layout | None:
        """The layout of the instance with this IRI, or None if there is no such instance."""
        place = self._places.find(focus or "")
        return self._schema.layout(*place.instance.form) if place else None

    def _is_beyond_shapes(self, checked: Checked, finding: Finding) -> bool:
        """Whether the fault is in how a record is written, which the triples do not show."""
        layout = self._layout(finding.focus)
        if not isinstance(checked, Entity) or layout is None:
            return False
        return bool(layout.faults) or sum(not e.supertypes for e in layout.entities) > 1

    def _is_excused(self, fault: FailedCheck, result: Result) -> bool:
        """Whether to drop a pySHACL fault, as the shape is too strict for this instance."""
        layout, checked = self._layout(fault.focus), fault.checked
        if layout is None or isinstance(checked, Rule | UniqueRule):
            return False
        if layout.faults:
            # Its values may stand in the wrong places. The count is the one fault to tell.
            return True
        if self._view and isinstance(checked, Entity):
            # The MIM need not say which subtype an object is of.
            return result.component != "QualifiedMaxCountConstraintComponent"
        return (
            self._view
            and isinstance(checked, Attribute)
            and layout.effective[checked].kind == "derived"
        )

    def _finding(self, fault: FailedCheck, result: Result) -> Finding:
        """A finding for a fault that only pySHACL reported."""
        place, checked = self._places.find(fault.focus or ""), fault.checked
        lack = self._view and "MinCount" in result.component and isinstance(checked, Attribute)
        message = result.message.removeprefix(f"{_name(checked)}: ")
        return Finding(
            "warning" if lack else "violation",
            _kind(checked),
            _name(checked),
            self._population.file,
            place.number if place else None,
            place.instance.line if place else None,
            f"in the ARM view, {message}" if self._view else message,
            fault.focus or self._iris.file,
            checked_shape(str(result.shape)),
            result.path,
            result.component,
        )


def _has_name(value: Value) -> bool:
    """Whether the value is or contains a reference by name, such as to a constant."""
    if type(value) is tuple:
        return any(map(_has_name, value))
    if type(value) is Typed:
        return _has_name(value.value)
    return type(value) is Named and value != NO_VALUE


def _root(checked: Checked) -> Checked:
    """An attribute's first declaration. An entity or a rule is returned as it is."""
    return checked.root if isinstance(checked, Attribute) else checked


def _name(checked: Checked) -> str:
    return checked.name if isinstance(checked, Entity) else checked.qualified


def _kind(checked: Checked) -> Kind:
    if isinstance(checked, Rule):
        return "global" if isinstance(checked.owner, GlobalRule) else "where"
    return "unique" if isinstance(checked, UniqueRule) else "structure"
