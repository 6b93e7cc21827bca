"""The shapes of a schema, as Turtle."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator

from steplift.base.literals import quoted
from steplift.base.turtle import Blank, statement
from steplift.ontology.shacl.entity_shapes import EntityShapes
from steplift.ontology.shacl.logic.core import Constraints
from steplift.ontology.shacl.rule_shapes import RuleShape, rule_shape
from steplift.ontology.shacl.terms import Terms
from steplift.ontology.shacl.translation.kinship import Kinship
from steplift.ontology.shacl.translation.limits import is_recursive
from steplift.ontology.shacl.unknown import unknown_shape
from steplift.ontology.shacl.value_shapes import ValueShapes
from steplift.step import schema_iris
from steplift.step.express import tree
from steplift.step.express.model import (
    Declaration,
    DefinedType,
    Entity,
    Enumeration,
    GlobalRule,
    Rule,
    Select,
    UniqueRule,
    underlying,
)
from steplift.step.express.schema import Schema
from steplift.step.express.scope import Scope
from steplift.step.express.types import Aggregate


def _nests(type_: DefinedType) -> bool:
    """Whether the type is an aggregate whose values can nest to any depth."""
    return isinstance(underlying(type_), Aggregate) and is_recursive(type_)


def _may_fail(rule: Rule, present: Collection[Entity]) -> bool:
    """Whether a global rule could fail, given the entities that have instances."""
    match rule.code.tree:
        case tree.BinaryOperation(
            "=", tree.Call("sizeof", (tree.Query(_, source),)), tree.Number(0)
        ):
            while isinstance(source, tree.Query):
                source = source.source
            assert isinstance(rule.owner, GlobalRule)
            absent = (entity for entity in rule.owner.entities if entity not in present)
            return all(source != tree.Name(entity.key) for entity in absent)
    return True


class Generator:
    """Writes the SHACL shapes of one schema as Turtle."""

    def __init__(self, schema: Schema, present: Collection[Entity] | None = None) -> None:
        """With `present`, the shapes are only for instances of those entities."""
        self.schema, self.present = schema, present
        self.terms = Terms(schema)
        self._kinship = Kinship(schema)
        self._values = ValueShapes(self._kinship, self.terms)
        self.entities = EntityShapes(self._kinship, self.terms, self._values)
        self.rules: dict[Rule | UniqueRule, RuleShape] = {}
        """The rules translated so far."""

    def rule(self, rule: Rule | UniqueRule) -> RuleShape:
        """The rule's shape, translated on first use."""
        if rule not in self.rules:
            self.rules[rule] = rule_shape(rule, self._kinship, self.terms, self.present)
        return self.rules[rule]

    def merged(self, appendix: Iterable[str] = ()) -> str:
        """All the schema's shapes and `appendix`, as one document that imports nothing."""
        top = self.schema.top
        shapes = self.shapes(self._declarations())
        unknown = unknown_shape(self.schema, self.terms)
        statements = [self._header(top, ()), self._declarer(), unknown, *shapes, *appendix]
        return self.terms.prefixes.document(statements)

    def module(self, scope: Scope) -> str:
        """The shapes of one SCHEMA. Its SELECTs allow all that the whole schema adds to them."""
        shapes = list(self.shapes(d for d in self._declarations() if d.scope is scope))
        if any("sh:prefixes" in shape for shape in shapes):
            shapes.insert(0, self._declarer())
        return self.terms.prefixes.document([self._header(scope, scope.imports), *shapes])

    def applicable(self) -> str:
        """Only the shapes that can apply to the entities present."""
        present = self.present or ()
        statements = [self._declarer()]
        statements += self.shapes(e for e in self.schema.entities.values() if e in present)
        for type_ in self.schema.types.values():
            holders = self._kinship.holders(self._kinship.containing(type_)) if type_.rules else ()
            if any(attribute.entity in present for attribute in holders):
                statements += (self.rule(rule).text for rule in type_.rules)
        clauses = (rule for declared in self.schema.global_rules for rule in declared.rules)
        statements += (self.rule(rule).text for rule in clauses if _may_fail(rule, present))
        done: set[Select | Enumeration] = set()
        while pending := [type_ for type_ in self._values.used if type_ not in done]:
            done.update(pending)
            statements += map(self._values.named, pending)
        return self.terms.prefixes.document(statements)

    def _declarations(self) -> tuple[Declaration, ...]:
        schema = self.schema
        return (*schema.types.values(), *schema.entities.values(), *schema.global_rules)

    def shapes(self, declarations: Iterable[Declaration]) -> Iterator[str]:
        """The Turtle statements of the shapes for these declarations and their rules."""
        for declaration in declarations:
            if isinstance(declaration, Entity):
                yield from self.entities.statements(declaration)
                yield from (self.rule(rule).text for rule in declaration.unique)
            elif isinstance(declaration, Select | Enumeration):
                yield self._values.named(declaration)
            elif isinstance(declaration, DefinedType) and _nests(declaration):
                yield self._values.nested(declaration)
            yield from (self.rule(rule).text for rule in declaration.rules)

    def _header(self, scope: Scope, imports: Iterable[Scope]) -> str:
        """The owl:Ontology statement of one SCHEMA's shapes graph."""
        pairs: Constraints = [
            ("a", "owl:Ontology"),
            ("dcterms:title", quoted(f"Shapes of {scope.name}")),
            ("rdfs:seeAlso", self.terms.iri(schema_iris.ontology(scope))),
        ]
        pairs += (("owl:imports", self.terms.graph(other)) for other in dict.fromkeys(imports))
        return statement(self.terms.graph(scope), pairs)

    def _declarer(self) -> str:
        """The sh:declare statement for the prefixes that the SPARQL constraints use."""
        declarations = (
            Blank(("sh:prefix", quoted(prefix)), ("sh:namespace", f"{quoted(space)}^^xsd:anyURI"))
            for prefix, space in self.terms.declared.items()
        )
        return statement(self.terms.declarer, (("sh:declare", node) for node in declarations))
