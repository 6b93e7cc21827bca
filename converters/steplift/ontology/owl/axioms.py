"""The OWL axioms of EXPRESS declarations: only what holds in an open world, and in OWL 2 DL."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, product

from steplift.base.literals import quoted
from steplift.base.turtle import Blank, Node, Prefixes, statement
from steplift.ontology.owl.metadata import Text, english, words
from steplift.ontology.owl.remarks import Remarks, remarks_by_term
from steplift.step import schema_iris
from steplift.step.catalog.shipped import is_shipped, table
from steplift.step.express.model import (
    Attribute,
    Combination,
    Declaration,
    DefinedType,
    Entity,
    Enumeration,
    Select,
    mentioned,
    underlying,
)
from steplift.step.express.schema import Schema
from steplift.step.express.scope import Scope
from steplift.step.express.types import Aggregate, Simple, Type

_Pair = tuple[str, Node]

# NUMBER, LOGICAL and BINARY have no one datatype that reasoners know.
_DATATYPES = {
    "STRING": "xsd:string",
    "INTEGER": "xsd:integer",
    "REAL": "xsd:double",
    "BOOLEAN": "xsd:boolean",
}


class Axioms:
    """Turtle statements for the parts of one schema."""

    def __init__(self, schema: Schema, prefixes: Prefixes, closed: bool) -> None:
        self.schema = schema
        self.iri = prefixes.iri
        self._remarks = remarks_by_term(schema)
        self.closed = closed
        """No other schema adds subtypes or members, so the known ones cover their supertype."""

    def of(self, scope: Scope) -> Iterator[str]:
        """The statements for the types, entities and constraints that one SCHEMA declares."""
        for type_ in self.schema.types.values():
            if type_.scope is scope:
                yield from self._type(type_)
        for entity in self.schema.entities.values():
            if entity.scope is scope:
                yield self._class(entity, self._entity(entity))
                yield from (self._property(a) for a in entity.attributes if a.namer is a)
            for constraint in entity.constraints:
                if self.schema.constrainers[constraint] is scope:
                    yield from self._disjointness(constraint)
            for subtypes in entity.total_over:
                if self.schema.constrainers[subtypes] is scope:
                    yield statement(self._term(entity), [self._covered_by(subtypes)])

    def _term(self, declaration: Declaration) -> str:
        """The declaration's IRI, as Turtle."""
        return self.iri(schema_iris.term(declaration))

    def _described(self, iri: str, name: str, scope: Scope) -> Iterator[_Pair]:
        """A term's annotations: its labels, definition, example and defining ontology."""
        definition, example, language = self._remarks.get(iri, Remarks())
        yield "rdfs:label", quoted(name)
        yield "skos:prefLabel", english(words(name))
        if definition:
            yield "skos:definition", Text(definition, language)
        if example:
            yield "skos:example", Text(example, language)
        yield "rdfs:isDefinedBy", f"<{schema_iris.ontology(scope)}>"

    def _class(self, declared: Declaration, pairs: Iterable[_Pair]) -> str:
        """The statement that declares an OWL class, with its annotations and `pairs`."""
        iri = schema_iris.term(declared)
        described = self._described(iri, schema_iris.local_name(declared), declared.scope)
        return statement(self.iri(iri), [("a", "owl:Class"), *described, *pairs])

    def _covered_by(self, members: Sequence[Declaration]) -> _Pair:
        """The axiom that a class is a subclass of the union of `members`."""
        terms = tuple(map(self._term, members))
        if len(terms) == 1:
            return "rdfs:subClassOf", terms[0]
        return "rdfs:subClassOf", Blank(("a", "owl:Class"), ("owl:unionOf", terms))

    def _type(self, type_: DefinedType | Select | Enumeration) -> Iterator[str]:
        """The statements for a TYPE: its class, and its enumeration items or SELECT members."""
        base = type_.underlying if isinstance(type_, DefinedType) else type_.base
        pairs: list[_Pair] = []
        if isinstance(base, Declaration):
            pairs.append(("rdfs:subClassOf", self._term(base)))
        if isinstance(type_, Enumeration):
            yield from self._enumeration(type_, pairs)
            return
        closed = self.closed and type_ not in self.schema.open_selects
        if isinstance(type_, Select) and closed and type_.members:
            pairs.append(self._covered_by(type_.members))
        published = dict(table("equivalents.tsv")).get(type_.key)
        if published and is_shipped(type_.scope):
            pairs.append(("owl:equivalentClass", self._term(type_.scope.declared[published])))
        yield self._class(type_, pairs)
        # An extension is a subclass of its base, which thereby gains its members.
        select: Select | None = type_ if isinstance(type_, Select) else None
        while select:
            for member in select.listed:
                yield statement(self._term(member), [("rdfs:subClassOf", self._term(type_))])
            select = select.base

    def _enumeration(self, type_: Enumeration, pairs: list[_Pair]) -> Iterator[str]:
        """The statements for an ENUMERATION: a class, and a distinct individual per item."""
        items = {item: self.iri(schema_iris.item_term(type_, item)) for item in type_.listed}
        terms = tuple(dict.fromkeys(items.values()))
        if terms and not (type_.extensible or type_.base):
            pairs.append(("owl:equivalentClass", Blank(("a", "owl:Class"), ("owl:oneOf", terms))))
        yield self._class(type_, pairs)
        for item, term in items.items():
            described = self._described(schema_iris.item_term(type_, item), item, type_.scope)
            kinds = ("a", f"owl:NamedIndividual, {self._term(type_)}")
            yield statement(term, [kinds, *described])
        if len(terms) > 1:
            yield statement("[]", [("a", "owl:AllDifferent"), ("owl:distinctMembers", terms)])

    def _entity(self, entity: Entity) -> Iterator[_Pair]:
        """An entity's subclass axioms: supertypes, covering subtypes and restrictions."""
        for supertype in entity.supertypes:
            yield "rdfs:subClassOf", self._term(supertype)
        if entity.abstract and entity.subtypes and self.closed:
            yield self._covered_by(entity.subtypes)
        for attribute in entity.attributes:
            if attribute.kind == "explicit":
                yield from self._explicit(attribute)
            elif attribute.inverts:
                yield from self._inverse(attribute, attribute.inverts)

    def _explicit(self, attribute: Attribute) -> Iterator[_Pair]:
        """The restrictions for an explicit attribute: cardinality, and any narrowed range."""
        on = self.iri(schema_iris.property_term(attribute))
        if original := attribute.redeclares:
            narrowed = self._range(attribute)
            if narrowed and narrowed != self._range(original) and not _holds_literals(attribute):
                inherited = self.iri(schema_iris.property_term(original))
                yield _restriction(inherited, ("owl:allValuesFrom", narrowed))
        least, most = _sizes(attribute.type) if _repeats(attribute) else (1, 1)
        least = 0 if attribute.optional else least
        if least and least == most:
            yield _restriction(on, ("owl:cardinality", _count(least)))
            return
        if least:
            yield _restriction(on, ("owl:minCardinality", _count(least)))
        if most is not None and _repeats(attribute):
            yield _restriction(on, ("owl:maxCardinality", _count(most)))

    def _inverse(self, attribute: Attribute, explicit: Attribute) -> Iterator[_Pair]:
        """The cardinality restrictions for an INVERSE attribute that inverts `explicit`."""
        type_, user = attribute.type, self._range(attribute)
        if not user or not _points_directly(explicit):
            return
        on = Blank(("owl:inverseOf", self.iri(schema_iris.property_term(explicit))))
        least, most = _sizes(type_) if isinstance(type_, Aggregate) else (1, 1)
        for predicate, count in (("min", least or None), ("max", most)):
            if count is not None:
                bound = (f"owl:{predicate}QualifiedCardinality", _count(count))
                yield _restriction(on, bound, ("owl:onClass", user))

    def _range(self, attribute: Attribute) -> str | None:
        """The class or datatype of the attribute's values, or None if OWL can state none."""
        type_ = attribute.type
        if _repeats(attribute):
            aggregate = underlying(type_)
            type_ = aggregate.element if isinstance(aggregate, Aggregate) else type_
        plain = underlying(type_)
        if _holds_literals(attribute):
            return _DATATYPES.get(plain.kind) if isinstance(plain, Simple) else None
        # The value is a node even where a redeclaration narrows a SELECT to one defined type.
        if isinstance(plain, Simple | Aggregate):
            in_select = isinstance(_element(_original(attribute)), Select)
            return self._term(type_) if in_select and isinstance(type_, DefinedType) else None
        return self._term(plain) if isinstance(plain, Declaration) else None

    def _property(self, attribute: Attribute) -> str:
        """The statement that declares an attribute as an OWL property."""
        kinds = "owl:DatatypeProperty" if _holds_literals(attribute) else "owl:ObjectProperty"
        if not _repeats(attribute):
            kinds += ", owl:FunctionalProperty"
        iri = schema_iris.property_term(attribute)
        pairs = [
            ("a", kinds),
            *self._described(iri, attribute.name, attribute.entity.scope),
            ("rdfs:domain", self._term(attribute.entity)),
        ]
        if range_ := self._range(attribute):
            pairs.append(("rdfs:range", range_))
        if wider := attribute.redeclares or attribute.mirrors:
            pairs.append(("rdfs:subPropertyOf", self.iri(schema_iris.property_term(wider))))
        return statement(self.iri(iri), pairs)

    def _disjointness(self, constraint: Combination) -> Iterator[str]:
        """The disjointness axioms for each ONEOF in a supertype expression."""
        if constraint.operator == "ONEOF":
            groups = [mentioned(operand) for operand in constraint.operands]
            if len(groups) > 2 and all(len(group) == 1 for group in groups):
                members = tuple(self._term(group[0]) for group in groups)
                yield statement("[]", [("a", "owl:AllDisjointClasses"), ("owl:members", members)])
            else:
                pairs = (pair for two in combinations(groups, 2) for pair in product(*two))
                for one, other in dict.fromkeys(pairs):
                    if not any(one in group and other in group for group in groups):
                        yield statement(self._term(one), [("owl:disjointWith", self._term(other))])
        for operand in constraint.operands:
            if isinstance(operand, Combination):
                yield from self._disjointness(operand)


def _original(attribute: Attribute) -> Attribute:
    """The declaration that fixes how the values are written."""
    return (attribute.root.mirrors or attribute).root


def _repeats(attribute: Attribute) -> bool:
    """Whether the attribute has one triple per element: a SET, or an INVERSE aggregate."""
    type_ = underlying(_original(attribute).type)
    return isinstance(type_, Aggregate) and (type_.kind == "SET" or attribute.kind == "inverse")


def _element(attribute: Attribute) -> Type:
    """The type of the property's objects."""
    type_ = underlying(attribute.type)
    return (
        underlying(type_.element) if _repeats(attribute) and isinstance(type_, Aggregate) else type_
    )


def _holds_literals(attribute: Attribute) -> bool:
    return isinstance(_element(_original(attribute)), Simple)


def _points_directly(attribute: Attribute) -> bool:
    """Whether no list and no typed value stands between the property and an instance."""
    type_ = _element(_original(attribute))
    if isinstance(type_, Select):
        return all(isinstance(leaf, Entity) for leaf in type_.leaves)
    return isinstance(type_, Entity)


def _sizes(type_: Type) -> tuple[int, int | None]:
    """An aggregate's lower and upper bound. A bound that is no literal gives 0 or None."""
    aggregate = underlying(type_)
    if not isinstance(aggregate, Aggregate):
        return 0, None
    lower, upper = aggregate.lower, aggregate.upper
    least = max(lower, 0) if isinstance(lower, int) else 0
    return least, upper if isinstance(upper, int) and upper >= 0 else None


def _count(number: int) -> str:
    """A cardinality as a Turtle literal."""
    return f'"{number}"^^xsd:nonNegativeInteger'


def _restriction(on: Node, *pairs: _Pair) -> _Pair:
    return "rdfs:subClassOf", Blank(("a", "owl:Restriction"), ("owl:onProperty", on), *pairs)
