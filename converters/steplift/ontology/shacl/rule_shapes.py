"""The shape of each WHERE, UNIQUE and global rule."""

from __future__ import annotations

from collections.abc import Collection
from typing import Literal, NamedTuple

from steplift.base.literals import quoted
from steplift.base.memory import collector_paused
from steplift.base.turtle import statement
from steplift.ontology.shacl.logic.core import Constraints, core_constraints
from steplift.ontology.shacl.logic.formulas import Inexpressible
from steplift.ontology.shacl.terms import Terms, message
from steplift.ontology.shacl.translation.kinship import Kinship
from steplift.ontology.shacl.translation.rules import Breach, breach
from steplift.step.express.model import Entity, Rule, UniqueRule
from steplift.step.validation.explanation import requirement


class RuleShape(NamedTuple):
    carrier: Literal["core", "sparql", "evaluator"]
    text: str
    reason: str | None = None
    """Why plain SHACL cannot carry the rule."""


def wording(rule: Rule | UniqueRule) -> str:
    """What the rule requires, as text for its shape's message."""
    if isinstance(rule, Rule):
        return requirement(rule)
    names = " and ".join(attribute.name for attribute in rule.attributes)
    return rule.doc or f"no two {rule.entity.name} have the same {names}"


@collector_paused()
def rule_shape(
    rule: Rule | UniqueRule,
    kinship: Kinship,
    terms: Terms,
    present: Collection[Entity] | None = None,
) -> RuleShape:
    """The rule's shape: in SHACL Core if possible, else in SPARQL, else marked evaluator-only.

    With `present`, the shape need only hold for instances of those entities.
    """
    described: Constraints = [("rdfs:label", quoted(rule.qualified))]
    if isinstance(rule, Rule) and rule.doc:
        described.append(("rdfs:comment", quoted(" ".join(rule.code.text.split()))))
    described.append(message(f"{rule.qualified}: {wording(rule)}"))
    carrier: Literal["core", "sparql"] = "core"
    try:
        found = breach(rule, kinship, present)
        constraints = core_constraints(~found.formula, found.focus, terms.prefixes)
        if constraints is None:
            carrier, constraints = "sparql", terms.query(found)
    except Inexpressible as error:
        reason = str(error)
        pairs = [("a", "sh:NodeShape"), *described, ("sl:evaluatorOnly", quoted(reason))]
        return RuleShape("evaluator", statement(terms.shape(rule), pairs), reason)
    kind = "sh:PropertyShape" if constraints and constraints[0][0] == "sh:path" else "sh:NodeShape"
    pairs = [("a", kind), *described, *_targets(found, terms), *constraints]
    return RuleShape(carrier, statement(terms.shape(rule), pairs))


def _targets(found: Breach, terms: Terms) -> Constraints:
    """The SHACL targets that select a rule's focus nodes."""
    if found.focus.entity:
        return [("sh:targetClass", terms.class_(found.focus.entity))]
    if found.subjects_of is None:
        return [("sh:targetNode", "sl:population")]
    return [("sh:targetSubjectsOf", terms.iri(property_.text)) for property_ in found.subjects_of]
