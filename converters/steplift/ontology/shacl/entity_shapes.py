"""The shapes of entities and of their attributes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from steplift.base.literals import quoted
from steplift.base.turtle import Blank, statement
from steplift.ontology.shacl.logic.core import Constraints, path_node, typed_as
from steplift.ontology.shacl.logic.formulas import FALSE, Inexpressible
from steplift.ontology.shacl.terms import TOO_FEW, TOO_MANY, Terms, message, too_few, too_many
from steplift.ontology.shacl.translation import limits
from steplift.ontology.shacl.translation.encoding import (
    element_type,
    is_set,
    is_whole_real,
    property_of,
    stored_type,
)
from steplift.ontology.shacl.translation.kinship import Kinship
from steplift.ontology.shacl.translation.navigation import users_path
from steplift.ontology.shacl.value_shapes import ValueShapes, counts, size_limits
from steplift.step.express.model import Attribute, Combination, Entity, mentioned, underlying
from steplift.step.express.types import Aggregate, Code, Type
from steplift.step.express.unparse import type_text
from steplift.step.validation.display import type_name
from steplift.step.validation.domains import span


class EntityShapes:
    def __init__(self, kinship: Kinship, terms: Terms, values: ValueShapes) -> None:
        self._kinship, self._terms, self._values = kinship, terms, values
        self.partial: set[Attribute] = set()
        """The attributes so far whose shapes do not say all that their types ask."""

    def statements(self, entity: Entity) -> Iterator[str]:
        """The entity's node shape and the shapes of its attributes, as Turtle."""
        terms = self._terms
        target = ("sh:targetClass", terms.class_(entity))
        pairs: Constraints = [("a", "sh:NodeShape"), ("rdfs:label", quoted(entity.name)), target]
        pairs += self._combinations(entity)
        if not entity.supertypes:
            why = "A value does not fit its attribute, or the count of values is wrong."
            pairs.append(
                ("sh:property", Blank(("sh:path", "sl:misfit"), *counts(0, 0), message(why)))
            )
        shapes = []
        for attribute in entity.attributes:
            for suffix, constraints in self._checks(attribute).items():
                shape = terms.shape(attribute, suffix)
                if constraints[0][0] == "sh:path":
                    pairs.append(("sh:property", shape))
                    head: Constraints = [("a", "sh:PropertyShape")]
                else:
                    head = [("a", "sh:NodeShape"), target]
                head.append(("rdfs:label", quoted(attribute.qualified)))
                shapes.append(statement(shape, [*head, *constraints]))
        yield statement(terms.shape(entity), pairs)
        yield from shapes

    def _checks(self, attribute: Attribute) -> dict[str, Constraints]:
        """An attribute's shapes, by the suffixes of their names."""
        if attribute.kind == attribute.root.kind == "explicit":
            return self._explicit(attribute)
        constraints = self._inverse(attribute) if attribute.kind == "inverse" else []
        return {"": constraints} if constraints else {}

    def _typed_as(self, entities: Iterable[Entity]) -> Constraints:
        """Constraints that a node is an instance of at least one of these entities."""
        classes = [self._terms.class_(entity) for entity in entities]
        return typed_as(classes) if classes else [("sh:in", ())]

    def _combinations(self, entity: Entity) -> Constraints:
        """Constraints for ABSTRACT, TOTAL_OVER and the entity's supertype expressions."""
        covers = [*([tuple(entity.subtypes)] if entity.abstract else []), *entity.total_over]
        found = [
            [
                *self._typed_as(cover),
                message(f"Each {entity.name} must be of one of its subtypes{_among(cover)}."),
            ]
            for cover in covers
        ]
        why = message(
            f"The instance combines subtypes of {entity.name} as its schema does not allow."
        )
        found += [[*c, why] for expression in entity.constraints for c in self._allowed(expression)]
        # A property shape can have a message of its own; the others share that of the entity.
        own = [constraints for constraints in found if constraints[0][0] == "sh:path"]
        shared = [constraints for constraints in found if constraints not in own]
        pairs: Constraints = [("sh:property", Blank(*constraints)) for constraints in own]
        if len(shared) > 1:
            return [*pairs, ("sh:and", tuple(Blank(*c[:-1]) for c in shared)), why]
        return pairs + (shared[0] if shared else [])

    def _allowed(self, expression: Combination | Entity) -> list[Constraints]:
        """The constraints that a supertype expression imposes (ISO 10303-11, 9.2.5)."""
        if isinstance(expression, Entity):
            return []
        every, operands = mentioned(expression), expression.operands
        if expression.operator != "ONEOF":
            found = [constraints for operand in operands for constraints in self._allowed(operand)]
            if expression.operator == "AND":
                each = tuple(Blank(*self._typed_as(mentioned(operand))) for operand in operands)
                none = Blank(("sh:not", Blank(*self._typed_as(every))))
                found.append([("sh:or", (none, Blank(("sh:and", each))))])
            return found
        if all(isinstance(operand, Entity) for operand in operands):
            listed = Blank(("sh:in", tuple(map(self._terms.class_, every))))
            at_most: Constraints = [
                ("sh:qualifiedValueShape", listed),
                ("sh:qualifiedMaxCount", "1"),
            ]
            return [[("sh:path", "rdf:type"), *at_most]]
        options = []
        for operand in operands:
            others = [entity for entity in every if entity not in mentioned(operand)]
            alone = Blank(("sh:not", Blank(*self._typed_as(others))))
            inner = [Blank(*constraints) for constraints in self._allowed(operand)]
            options.append(Blank(("sh:and", (alone, *inner))) if inner else alone)
        return [[("sh:or", tuple(options))]]

    def _explicit(self, attribute: Attribute) -> dict[str, Constraints]:
        """An explicit attribute's shapes, by suffix: wrong value, too few and too many.

        They are separate because a shape has only one message.
        """
        type_, stored = attribute.type, attribute.root.type
        base, property_ = (
            underlying(stored_type(attribute)),
            self._terms.iri(property_of(attribute).text),
        )
        path = ("sh:path", property_)
        least = 0 if attribute.optional else 1
        most: int | None = 1
        excuses: list[Constraints] = []
        if isinstance(base, Aggregate) and is_set(base):
            type_, stored = element_type(type_), element_type(stored)
            least, most = size_limits(base)
            if attribute.optional and least:
                empty = Blank(("sh:path", "sl:empty"), ("sh:hasValue", property_))
                unset = (Blank(path, *counts(0, 0)), Blank(("sh:not", empty)))
                excuses.append([("sh:and", unset)])
        derivations = self._kinship.derivations(attribute.entity, attribute)
        if derivations and least:
            excuses.append(self._typed_as(derivation.entity for derivation in derivations))
        name = attribute.qualified
        wrong = message(
            f"{name} has a value that does not fit its type, {_spelled(attribute.type)}."
        )
        values = self._values.constraints(type_, (), stored)
        found = {"": [path, *values, wrong, *self._limits(attribute)]}
        if least:
            enough = [path, *counts(least, None)]
            options = (Blank(*enough), *(Blank(*excuse) for excuse in excuses))
            found[TOO_FEW] = [("sh:or", options)] if excuses else enough
            found[TOO_FEW].append(too_few(name, least))
        if most is not None:
            found[TOO_MANY] = [path, *counts(0, most), too_many(name, most)]
        return found

    def _limits(self, attribute: Attribute) -> Constraints:
        """A SPARQL constraint for what SHACL Core cannot say of the attribute's type, if any.

        An attribute that the shapes cannot check in full is added to `partial`.
        """
        if limits.is_recursive(attribute.type):
            self.partial.add(attribute)
        plain = limits.are_plain(attribute.type, is_set(stored_type(attribute)))
        whole = is_whole_real(attribute.root.type, attribute.type)
        if attribute.kind == "explicit" and plain and not whole:
            return []
        try:
            found = limits.breach(attribute, self._kinship)
            return [] if found.formula is FALSE else self._terms.query(found)
        except Inexpressible as error:
            self.partial.add(attribute)
            return [("sl:evaluatorOnly", quoted(str(error)))]

    def _inverse(self, attribute: Attribute) -> Constraints:
        """Constraints on how many instances refer to this one, for an INVERSE attribute."""
        type_, forward = attribute.type, attribute.inverts
        user = type_.element if isinstance(type_, Aggregate) else type_
        bounds = (type_.lower or 0, type_.upper) if isinstance(type_, Aggregate) else (1, 1)
        if bounds == (0, None) or forward is None or not isinstance(user, Entity):
            return []
        root = (forward.root.mirrors or forward).root
        is_bag = isinstance(type_, Aggregate) and type_.kind == "BAG"
        mentions = is_bag and bounds != (1, None) and _may_repeat(root)
        computed = any(isinstance(bound, Code) for bound in bounds)
        least, most = size_limits(type_) if isinstance(type_, Aggregate) else (1, 1)
        allowed = f"as many as {type_name(type_)} allows" if computed else span(least, most)
        why = message(
            f"{attribute.qualified}: the wrong number of {user.name} refer to this instance by"
            f" {forward.name}. There must be {allowed}."
        )
        if computed or mentions or root.kind != "explicit" or self._kinship.derivations(user, root):
            return [why, *self._limits(attribute)]
        constraints: Constraints = [
            ("sh:path", path_node(users_path(root)[0], self._terms.prefixes))
        ]
        if user in root.entity.ancestors:
            return [*constraints, *counts(least, most), why]
        constraints.append(("sh:qualifiedValueShape", Blank(*self._typed_as([user]))))
        qualified = [(name.replace(":m", ":qualifiedM"), n) for name, n in counts(least, most)]
        return [*constraints, *qualified, why]


def _spelled(type_: Type) -> str:
    """A type as text, with what a defined type stands for: ``label = STRING(255)``."""
    return " = ".join(dict.fromkeys([type_text(type_), type_text(underlying(type_))]))


def _among(entities: tuple[Entity, ...]) -> str:
    """The entities' names for a message, as ``: a, b``. Empty for none or more than eight."""
    return f": {', '.join(entity.name for entity in entities)}" if 0 < len(entities) <= 8 else ""


def _may_repeat(attribute: Attribute) -> bool:
    """Whether the attribute's value may refer to the same instance more than once."""
    return isinstance(underlying(attribute.type), Aggregate) and not is_set(attribute.type)
