"""The documentation of an EXPRESS schema's ontology."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property

from steplift.ontology.owl.documents import schema_header
from steplift.ontology.owl.metadata import words
from steplift.ontology.owl.remarks import Remarks, remarks_by_term
from steplift.ontology.shacl.generator import Generator
from steplift.ontology.shacl.value_shapes import size_limits
from steplift.step import schema_iris
from steplift.step.catalog.shipped import is_shipped
from steplift.step.express import model as express
from steplift.step.express.model import Attribute, Entity, NamedType, Select, underlying
from steplift.step.express.schema import Schema
from steplift.step.express.types import Aggregate, Simple, Type, innermost
from steplift.step.express.unparse import type_text
from steplift.views.web.reference import model
from steplift.views.web.reference.model import BaseReference, Property, TermDoc, TermRef
from steplift.views.web.reference.rules import described_rule

_DATATYPES = {"STRING": "string", "INTEGER": "integer", "BOOLEAN": "boolean", "LOGICAL": "boolean"}


class SchemaReference(BaseReference):
    def __init__(self, schema: Schema) -> None:
        self._schema, self.header = schema, schema_header(schema, schema.top)
        self.uses = [scope.name for scope in schema.top.imports]
        # The questions are asked in the ARM's terms, which a MIM file is mapped to.
        self.questions_key = schema.top.key[:-4] if is_shipped(schema.top) else None
        declared: list[NamedType] = [*schema.entities.values(), *schema.types.values()]
        self._declared = {schema_iris.term(one): one for one in declared}

    @cached_property
    def _remarks(self) -> dict[str, Remarks]:
        """The definition and example of each of the schema's terms, by IRI."""
        return remarks_by_term(self._schema)

    @cached_property
    def _generator(self) -> Generator:
        """The generator of the schema's SHACL shapes."""
        return Generator(self._schema)

    @cached_property
    def _users(self) -> dict[Type, list[TermRef]]:
        """The attributes whose values are of each type."""
        found = defaultdict(list)
        for entity in self._schema.entities.values():
            for one in (a for a in entity.attributes if a.kind == "explicit" and a.namer is a):
                found[innermost(one.type)].append(
                    TermRef(one.qualified, schema_iris.property_term(one))
                )
        return found

    def iris(self) -> list[str]:
        """The module's terms and their dependencies; all terms if it declares no entity."""
        found = [one for one in self._declared.values() if one.scope is self._schema.top]
        if not any(isinstance(one, Entity) for one in found):
            return list(self._declared)
        reached = set(found)
        for one in found:
            further = [other for other in dict.fromkeys(_dependencies(one)) if other not in reached]
            found += further
            reached.update(further)
        return [schema_iris.term(one) for one in found]

    def entry(self, iri: str) -> TermDoc | None:
        """The documentation of an entity or a type, or None if the schema has no such term."""
        if (declared := self._declared.get(iri)) is None:
            return None
        remarks = self._remarks.get(iri, Remarks())
        selects = (s for s in self._schema.selects_over(declared) if isinstance(s, Select))
        entry = TermDoc(
            _ref(declared),
            self._generator.terms.iri(iri),
            words(declared.name),
            "defined type",
            remarks.definition,
            remarks.example,
            declared.scope.name,
            [],
            {
                "Member of": _refs(select for select in selects if declared in select.listed),
                "Value of": self._users.get(declared, []),
            },
            rules=[described_rule(rule) for rule in declared.rules],
            shapes="\n".join(self._generator.shapes([declared])),
        )
        if isinstance(declared, Entity):
            return self._entity_entry(entry, declared)
        if isinstance(declared, express.DefinedType):
            return entry._replace(
                relations={"Stands for": _type_refs(declared.underlying)} | entry.relations
            )
        relations = {"Extends": _refs(filter(None, [declared.base]))}
        if isinstance(declared, Select):
            relations["Admits"] = _refs(declared.members)
            return entry._replace(kind="select", relations=relations | entry.relations)
        terms = (TermRef(item, schema_iris.item_term(declared, item)) for item in declared.listed)
        items = [(term, self._definition(term)) for term in terms]
        return entry._replace(
            kind="enumeration", relations=relations | entry.relations, items=items
        )

    def _definition(self, term: TermRef) -> str:
        """A term's definition from the schema's remarks, or "" if it has none."""
        return self._remarks.get(term.iri or "", Remarks()).definition

    def _entity_entry(self, entry: TermDoc, entity: Entity) -> TermDoc:
        """Add an entity's related classes, attributes, rules and example instance to its entry."""
        lineage = entity.ancestors[::-1]
        replaced = {a.redeclares for ancestor in lineage for a in ancestor.attributes}
        attributes = [a for ancestor in lineage for a in ancestor.attributes if a not in replaced]
        rules: list[express.Rule | express.UniqueRule] = []
        for ancestor in lineage:
            rules += (*ancestor.unique, *ancestor.rules)
        over = [rule for rule in self._schema.global_rules if entity in rule.entities]
        rules += (clause for rule in over for clause in rule.rules)
        iri = self._generator.terms.iri
        mandatory = [
            (iri(term), self._sample_value(a.type))
            for a in attributes
            if a.kind == "explicit" and _cardinality(a)[0]
            for term in dict.fromkeys(map(schema_iris.property_term, (a, a.root)))
        ]
        classes = (iri(schema_iris.term(ancestor)) for ancestor in lineage)
        relations = {
            "Subclasses": _refs(entity.subtypes),
            "Disjoint with": _refs(_disjoint_entities(entity)),
        }
        return entry._replace(
            kind="abstract class" if entity.abstract else "class",
            parents=_refs(entity.supertypes),
            relations=relations | entry.relations,
            properties=[self._property(attribute) for attribute in attributes],
            rules=[described_rule(rule) for rule in rules],
            outline="" if entity.abstract else model.outline(entry.label, classes, mandatory),
        )

    def _property(self, attribute: Attribute) -> Property:
        """The documentation of an attribute as it is listed under a class."""
        term = TermRef(attribute.name, schema_iris.property_term(attribute))
        notes = []
        if original := attribute.redeclares:
            verb = "Narrows" if original.key == attribute.key else "Renames"
            notes.append(f"{verb} {original.qualified}.")
        if attribute.code:
            notes.append(f"Derived as {' '.join(attribute.code.text.split())}.")
        if attribute.inverts:
            notes.append(f"The inverse of {attribute.inverts.qualified}; it has no triples.")
        return Property(
            term,
            self._generator.terms.iri(schema_iris.property_term(attribute)),
            _ref(attribute.entity),
            _type_refs(attribute.type),
            "" if attribute.code else model.multiplicity(*_cardinality(attribute)),
            attribute.doc or self._definition(term),
            " ".join(notes),
            attribute.kind == "explicit",
            attribute.namer is attribute,
        )

    def _sample_value(self, type_: Type, depth: int = 0) -> str:
        """An example value of an EXPRESS type, in Turtle."""
        base = underlying(type_)
        if isinstance(base, Aggregate):
            # A type may hold aggregates of itself.
            member = self._sample_value(base.element, depth + 1) if depth < 4 else ""
            return member if base.kind == "SET" and not depth else f"( {member} )"
        if isinstance(base, Simple):
            sample = model.SAMPLES["xsd:" + _DATATYPES.get(base.kind, "double")]
            return '"0FF"^^sl:binary' if base.kind == "BINARY" else sample
        if isinstance(base, express.Enumeration) and base.items:
            return self._generator.terms.iri(schema_iris.item_term(base, next(iter(base.items))))
        return model.placeholder(f"some {words(type_text(base))}")


def _ref(declared: NamedType) -> TermRef:
    """A link to the term of an entity or a named type."""
    return TermRef(schema_iris.local_name(declared), schema_iris.term(declared))


def _refs(declared: Iterable[NamedType]) -> list[TermRef]:
    """A link to each of these entities or named types, without repeats."""
    return [_ref(one) for one in dict.fromkeys(declared)]


def _type_refs(type_: Type) -> list[TermRef]:
    """A type as pieces of text, such as ``SET OF`` and ``Product``. A named type is a link."""
    text, inner = type_text(type_), innermost(type_)
    if not isinstance(inner, NamedType):
        return [TermRef(text)]
    return [*map(TermRef, filter(None, [text.removesuffix(inner.name).strip()])), _ref(inner)]


def _cardinality(attribute: Attribute) -> tuple[int, int | None]:
    """The least and most values of a property. Only a SET repeats; a list is one value."""
    base = underlying(attribute.type)
    if isinstance(base, Aggregate) and (base.kind == "SET" or attribute.kind == "inverse"):
        least, most = size_limits(base)
        return 0 if attribute.optional else least, most
    return int(not attribute.optional), 1


def _dependencies(declared: NamedType) -> Iterator[NamedType]:
    """The entities and named types that a declaration refers to directly."""
    types: list[Type | None]
    if isinstance(declared, Entity):
        types = [*declared.supertypes, *(innermost(a.type) for a in declared.attributes)]
    elif isinstance(declared, express.DefinedType):
        types = [innermost(declared.underlying)]
    else:
        types = [declared.base, *(declared.listed if isinstance(declared, Select) else ())]
    return (type_ for type_ in types if isinstance(type_, NamedType))


def _disjoint_entities(entity: Entity) -> Iterator[Entity]:
    """The entities that a ONEOF constraint makes disjoint with this one."""
    pending = [constraint for above in entity.supertypes for constraint in above.constraints]
    for constraint in pending:
        pending += (one for one in constraint.operands if isinstance(one, express.Combination))
        groups = [express.mentioned(operand) for operand in constraint.operands]
        own = [one for group in groups if entity in group for one in group]
        if own and constraint.operator == "ONEOF":
            yield from (one for group in groups for one in group if one not in own)
