"""Each kind of rule as the formula that holds for the instance that breaks it."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from steplift.ontology.shacl.logic.formulas import (
    Formula,
    Inexpressible,
    Step,
    all_of,
    bounded_work,
    obstacles,
    same,
    some,
)
from steplift.ontology.shacl.logic.paths import Iri, Var, inverse
from steplift.ontology.shacl.logic.simplify import simplify
from steplift.ontology.shacl.translation import comparisons, statements, type_rules
from steplift.ontology.shacl.translation.encoding import is_a, is_instance, property_of
from steplift.ontology.shacl.translation.expressions import Frame, Translator
from steplift.ontology.shacl.translation.kinship import Kinship
from steplift.ontology.shacl.translation.navigation import extent
from steplift.ontology.shacl.translation.values import (
    Known,
    Size,
    SymbolicAggregate,
    Term,
    just,
    sole,
)
from steplift.step.express import tree
from steplift.step.express.model import (
    Entity,
    Enumeration,
    GlobalRule,
    NamedType,
    Rule,
    UniqueRule,
    underlying,
)
from steplift.step.express.types import Simple


class Breach(NamedTuple):
    """A formula that holds where a rule is broken, and the nodes to test it on."""

    formula: Formula
    focus: Var
    """It stands for the instances of its entity, if it has one."""
    subjects_of: tuple[Iri, ...] | None = None
    """Otherwise, the instances with these properties; with None, the population as a whole."""


@bounded_work()
def breach(rule: Rule | UniqueRule, kinship: Kinship, present: Collection[Entity] | None) -> Breach:
    """Translate a rule into the formula that holds where it is broken, or raise `Inexpressible`.

    With `present`, it need only cover instances of those entities.
    """
    translator, owner = Translator(kinship), rule.owner
    if isinstance(rule, UniqueRule):
        found = _clash(translator, rule)
    elif isinstance(owner, Entity):
        focus = Var("this", owner)
        frame = Frame(owner.scope, {}, just(Term(focus, owner)), owner)
        found = Breach(translator.truth(rule.code.tree, frame).false, focus)
    elif isinstance(owner, GlobalRule):
        found = _global(translator, owner, rule)
    else:
        assert isinstance(owner, NamedType)
        focus = Var("this")
        formula, properties = type_rules.breach(translator, rule, focus, present)
        found = Breach(formula, focus, properties)
    return found._replace(formula=settled(found.formula))


def settled(formula: Formula) -> Formula:
    """The formula, simplified. Raises `Inexpressible` if something opaque is left in it."""
    # What one pass merges, the next can shorten.
    formula = simplify(simplify(formula))
    for reason in obstacles((formula,)):
        raise Inexpressible(reason)
    return formula


def _clash(translator: Translator, rule: UniqueRule) -> Breach:
    """The breach of a UNIQUE rule: another instance has the same values of its attributes."""
    focus, read = Var("this", rule.entity), translator.navigation.declared
    ours = [read(Term(focus, rule.entity), attribute) for attribute in rule.attributes]
    ((search, other),) = extent(rule.entity).members()
    assert isinstance(other, Term)
    shared = None
    # A value that the two must share leads to the other without a look at every instance.
    keys = [value[0] for value in ours if len(value) == 1 and _is_key(value[0].atom)]
    for guard, atom in sorted(keys, key=lambda case: not is_instance(case.atom)):
        if len(guard) == 1 and isinstance(step := guard[0], Step):
            assert isinstance(atom, Term)
            peer = Var("other")
            search = (
                step,
                Step(atom.variable, inverse(step.path), peer, False),
                is_a(peer, rule.entity),
            )
            peer.entity = rule.entity
            other = Term(peer, rule.entity)
            shared = step.path
            break
    equal = (
        comparisons.same_member(value, read(other, attribute))
        for value, attribute in zip(ours, rule.attributes, strict=True)
        if property_of(attribute.root) != shared
    )
    return Breach(some(search, ~same(other.variable, focus) & all_of(equal)), focus)


def _is_key(atom: object) -> bool:
    """Whether equal values of the atom are one RDF term: an instance, an item or a string."""
    base = underlying(atom.type) if isinstance(atom, Term) else None
    return isinstance(base, Entity | Enumeration) or (
        isinstance(base, Simple) and base.kind == "STRING"
    )


def _global(translator: Translator, declared: GlobalRule, rule: Rule) -> Breach:
    """The breach of one clause of a global rule: per instance if possible, else for all at once."""
    if declared.algorithm.nested:
        raise Inexpressible(f"the rule {declared.name} declares functions")
    outcome, node = statements.run(translator, declared, []), rule.code.tree
    if outcome.exits:
        raise Inexpressible(f"the rule {declared.name} has a RETURN")
    frame = outcome.frame
    if isinstance(node, tree.BinaryOperation) and node.operator == "=":
        left, right = (sole(translator.value(side, frame)) for side in (node.left, node.right))
        for a, b in ((left, right), (right, left)):
            if isinstance(a, Size) and b == Known(a.offset) and (found := _each(a.collection)):
                return found
            empty = isinstance(b, SymbolicAggregate) and b.items == ()
            if isinstance(a, SymbolicAggregate) and empty and (found := _each(a)):
                return found
    return Breach(translator.truth(node, frame).false, Var("this"))


def _each(forbidden: SymbolicAggregate) -> Breach | None:
    """The breach for each instance in a QUERY over an entity that must be empty.

    None if the aggregate is no such QUERY.
    """
    members = forbidden.members()
    if len(members) != 1:
        return None
    ((guard, atom),) = members
    step = guard[0] if guard else None
    if not isinstance(step, Step) or not isinstance(step.subject, Iri):
        return None
    selected = isinstance(atom, Term) and atom.variable is step.object and step.object.entity
    return Breach(some(guard[1:]), step.object) if selected else None
