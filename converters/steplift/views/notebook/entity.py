"""A class, as its schema declares it."""

from steplift.base.cards import CardSection, card
from steplift.base.display import counted
from steplift.step import schema_iris
from steplift.step.express import model
from steplift.step.express.unparse import type_text
from steplift.step.validation.explanation import requirement
from steplift.views.notebook.instance import Instance
from steplift.views.notebook.nodes import Nodes
from steplift.vocabulary import short


def declared_type(attribute: model.Attribute) -> str:
    """An attribute's type as EXPRESS writes it, such as ``OPTIONAL STRING``."""
    mark = {"derived": "DERIVE ", "inverse": "INVERSE "}.get(attribute.kind, "")
    return mark + ("OPTIONAL " if attribute.optional else "") + type_text(attribute.type)


class Entity:
    """An EXPRESS entity. A notebook displays its definition, attributes and rules."""

    def __init__(self, nodes: Nodes, declared: model.Entity) -> None:
        self._nodes, self._declared = nodes, declared
        self.name = declared.name
        self.iri = schema_iris.term(declared)

    @property
    def instances(self) -> list[Instance]:
        """The instances of this entity and of its subtypes."""
        return [Instance(self._nodes, iri) for iri in self._nodes.members(self.iri)]

    def __repr__(self) -> str:
        count = counted(len(self._nodes.members(self.iri)), "instance")
        return f"<Entity {short(self.iri)} of {self._declared.scope.name}: {count}>"

    def _repr_html_(self) -> str:
        entity = self._declared
        count = counted(len(self._nodes.members(self.iri)), "instance")
        kin = (("Subtype of", entity.supertypes), ("Supertype of", entity.subtypes))
        notes = [
            entity.doc or "",
            f"{'Abstract. ' if entity.abstract else ''}Declared in {entity.scope.name}; {count}.",
            *(f"{word} {', '.join(e.name for e in group)}." for word, group in kin if group),
        ]
        replaced = {a.redeclares for ancestor in entity.ancestors for a in ancestor.attributes}
        attributes = [
            (a.name, declared_type(a), _property(a), a.doc or a.namer.doc or "")
            for a in entity.visible.values()
            if a not in replaced
        ]
        rules = [
            (rule.qualified, requirement(rule))
            for ancestor in entity.ancestors
            for rule in ancestor.rules
        ]
        rules += [
            (rule.qualified, rule.doc or f"UNIQUE {', '.join(a.name for a in rule.attributes)}")
            for ancestor in entity.ancestors
            for rule in ancestor.unique
        ]
        sections = [
            CardSection(("attribute", "type", "property", "definition"), attributes, 100),
            CardSection(("rule", "what must hold"), rules, 100),
        ]
        return card(short(self.iri), notes, sections)


def _property(attribute: model.Attribute) -> str:
    """The prefixed name of an attribute's property, or "" if the graph does not state it."""
    stated = attribute.kind == "explicit" or attribute.mirrors
    return short(schema_iris.property_term(attribute)) if stated else ""
