"""For each finding, the constraint component with which its published shape reports it."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable
from functools import cached_property, partial

import pyoxigraph

from steplift.base.errors import StepliftWarning
from steplift.ontology.shacl.generator import Generator
from steplift.ontology.shacl.terms import TOO_FEW, TOO_MANY
from steplift.step import catalog, schema_iris
from steplift.step.express.model import Attribute, Entity, Rule, UniqueRule
from steplift.step.express.schema import Schema
from steplift.step.validation.report import CheckReport, Finding, SchemaOrigin
from steplift.vocabulary import SH, SL

EVALUATOR = SL + "EvaluatorConstraintComponent"
_SUFFIX = "ConstraintComponent"

_OF_VALUES = ("Node", "Class", "Datatype", "In", "Or", "And")
_STATED_AS = {
    "MinCount": ("MinCount", "QualifiedMinCount", "Or", "SPARQL"),
    "MaxCount": ("MaxCount", "QualifiedMaxCount", "SPARQL"),
    "MinLength": ("Node", "MinLength", "SPARQL"),
    "MaxLength": ("Node", "MaxLength", "SPARQL"),
    "QualifiedMaxCount": ("QualifiedMaxCount", "And", "Or"),
    "QualifiedMinCount": ("And", "Or", "Class", "QualifiedMinCount", "In"),
    "SPARQL": ("SPARQL",),
    **dict.fromkeys(_OF_VALUES, _OF_VALUES),
}
"""For each sort of fault in structure, what a shape may state against it, the likeliest first."""
_COUNTING = {"MinCount": TOO_FEW, "MaxCount": TOO_MANY}
_OF_RULES = (
    *(name for names in _STATED_AS.values() for name in names),
    *("Not", "MinInclusive", "MaxInclusive", "MinExclusive", "MaxExclusive"),
)


def as_shapes_report(report: CheckReport) -> list[Finding]:
    """The report's findings, each with the constraint component that its shape would report."""
    shapes = {r[1:]: _Shapes(r) for r in report.readings}
    of_file: dict[str | None, list[_Shapes]] = {}
    for reading in report.readings:
        of_file.setdefault(reading.file, []).append(shapes[reading[1:]])

    def restated(finding: Finding) -> Finding:
        if finding.kind == "fleet" or finding.shacl_severity:
            return finding
        if finding.shape is None:
            return finding._replace(component=EVALUATOR)
        own = next((s for s in of_file.get(finding.file, ()) if finding.shape in s.checks), None)
        return own.restated(finding) if own else finding

    return list(map(restated, report.results))


class _Shapes:
    """The shapes of one schema, generated only when a finding needs them."""

    def __init__(self, reading: SchemaOrigin) -> None:
        self._reading = reading
        self._stated: dict[str, set[str]] = {}

    @cached_property
    def _schema(self) -> Schema:
        file, names, paths = self._reading
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", StepliftWarning)  # Validation has given them.
            if names is None:
                return catalog.arm_schema(paths)
            return catalog.choose(list(names), paths, file).schema

    @cached_property
    def _generator(self) -> Generator:
        return Generator(self._schema)

    @cached_property
    def checks(self) -> dict[str, Entity | Attribute | Rule | UniqueRule]:
        """The entity, attribute or rule that each shape checks, by the shape's IRI."""
        entities = self._schema.entities.values()
        attributes = (attribute for entity in entities for attribute in entity.attributes)
        checks: list[Entity | Attribute | Rule | UniqueRule] = [*entities, *attributes]
        return {schema_iris.shape(c): c for c in (*checks, *self._schema.all_rules())}

    def restated(self, finding: Finding) -> Finding:
        """The finding, with the shape and component that a SHACL engine would report for it."""
        assert finding.shape
        checked, sort = self.checks[finding.shape], (finding.component or "").removesuffix(_SUFFIX)
        if isinstance(checked, Rule | UniqueRule):
            own = self._parameters(finding.shape, lambda: [self._generator.rule(checked).text])
            options: Iterable[str] = (sort, *_OF_RULES)
        else:
            entity = checked if isinstance(checked, Entity) else checked.entity
            if not sort and (isinstance(checked, Entity) or checked.root.kind == "explicit"):
                # No triple of an attribute holds such a value.
                root, misfit = schema_iris.shape(entity.ancestors[0]), SL + "misfit"
                return finding._replace(shape=root, path=misfit, component="MaxCount" + _SUFFIX)
            statements = partial(self._generator.entities.statements, entity)
            counting = finding.shape + _COUNTING.get(sort, "")
            shape = counting if self._parameters(counting, statements) else finding.shape
            finding, own = finding._replace(shape=shape), self._parameters(shape, statements)
            options = _STATED_AS.get(sort, ())
        found = (name + _SUFFIX for name in options if name.lower() in own)
        return finding._replace(component=next(found, EVALUATOR))

    def _parameters(self, shape: str, statements: Callable[[], Iterable[str]]) -> set[str]:
        """The lower-case SHACL parameters of a shape and of its blank property shapes."""
        if shape not in self._stated:
            text = self._generator.terms.prefixes.document(statements())
            triples = list(pyoxigraph.parse(text, pyoxigraph.RdfFormat.TURTLE))
            nodes: set[object] = {pyoxigraph.NamedNode(shape)}
            nodes |= {
                t.object
                for t in triples
                if t.subject in nodes
                and t.predicate.value == SH + "property"
                and isinstance(t.object, pyoxigraph.BlankNode)
            }
            names = (t.predicate.value for t in triples if t.subject in nodes)
            self._stated[shape] = {name.removeprefix(SH).lower() for name in names}
        return self._stated[shape]
