"""The documentation of our own vocabularies, `fact:` and `sl:`."""

from steplift.ontology.owl.core import HEADERS, declarations
from steplift.ontology.shacl.fact_shapes import class_shapes, value_rules
from steplift.views.web.reference import model
from steplift.views.web.reference.model import BaseReference, Property, RuleDoc, TermDoc, TermRef
from steplift.vocabulary import expanded, short

_KINDS = {
    "owl:ObjectProperty": "object property",
    "owl:DatatypeProperty": "datatype property",
    "owl:AnnotationProperty": "annotation property",
    "owl:NamedIndividual": "individual",
    "rdfs:Datatype": "datatype",
}


class OwnReference(BaseReference):
    def __init__(self, prefix: str) -> None:
        self.header, self.questions_key = HEADERS[prefix], prefix
        self._terms = declarations(prefix)

    def iris(self) -> list[str]:
        """The IRIs of all the terms of this vocabulary."""
        return [expanded(term) for term in self._terms.terms]

    def entry(self, iri: str) -> TermDoc | None:
        """The documentation of a term, or None if it is not in this vocabulary."""
        terms, term = self._terms, short(iri)
        if term not in terms.terms:
            return None
        entry = TermDoc(
            self._ref(term),
            term,
            terms.label(term),
            next((_KINDS[type_] for type_ in terms.names(term, "a") if type_ in _KINDS), "class"),
            terms.text(term, "skos:definition"),
            terms.text(term, "skos:example"),
            self.header.title,
            self._refs(terms.names(term, "rdfs:subClassOf")),
            {},
        )
        return self._class_entry(entry) if entry.is_class else self._property_entry(entry)

    def _ref(self, term: str) -> TermRef:
        """A link to a prefixed name. Its text omits this vocabulary's own prefix."""
        return TermRef(term.removeprefix(f"{self._terms.prefix}:"), expanded(term))

    def _refs(self, terms: list[str]) -> list[TermRef]:
        """A link to each of these prefixed names."""
        return [self._ref(term) for term in terms]

    def _property_entry(self, entry: TermDoc) -> TermDoc:
        """Add the domain, range, superproperties and inverses to the entry of a property."""
        terms, term = self._terms, entry.name
        relations = {
            "Domain": self._refs([c for c in terms.classes if term in terms.properties(c)]),
            "Range": self._refs(terms.ranges(term)),
            "Subproperty of": self._refs(terms.names(term, "rdfs:subPropertyOf")),
        }
        about = "The link in the other direction. A reasoner infers it; the facts do not state it."
        return entry._replace(
            kind="functional " * terms.is_functional(term) + entry.kind,
            relations=relations,
            items=[(self._ref(inverse), about) for inverse in terms.names(term, "has:inverse")],
        )

    def _class_entry(self, entry: TermDoc) -> TermDoc:
        """Add a class's relations and properties, and in `fact:` its rules, example and shapes."""
        terms, class_ = self._terms, entry.name
        declared = [(c, p) for c in reversed(terms.lineage(class_)) for p in terms.properties(c)]
        below = [c for c in terms.classes if class_ in terms.names(c, "rdfs:subClassOf")]
        relations = {
            "Subclasses": self._refs(below),
            "Disjoint with": self._refs(terms.disjoint(class_)),
            "Value of": self._refs([p for p in terms.terms if class_ in terms.ranges(p)]),
            "Comes from": self._refs(terms.names(class_, "fact:comesFrom")),
        }
        entry = entry._replace(
            relations=relations, properties=[self._property(*p) for p in declared]
        )
        if terms.prefix != "fact":
            return entry
        required = [
            (p, self._sample_value(p)) for c, p in reversed(declared) if terms.is_required(c, p)
        ]
        return entry._replace(
            rules=[RuleDoc(p, rule.requirement) for c, p in declared for rule in value_rules(c, p)],
            outline=model.outline(entry.label, [class_], required),
            shapes="\n".join(class_shapes(class_)),
        )

    def _property(self, class_: str, property_: str) -> Property:
        """The documentation of a property as it is listed under a class."""
        terms = self._terms
        ranges = [
            piece for one in terms.ranges(property_) for piece in (TermRef("or"), self._ref(one))
        ]
        is_link = "owl:ObjectProperty" in terms.names(property_, "a")
        most = 1 if terms.is_functional(property_) else None
        return Property(
            self._ref(property_),
            property_,
            self._ref(class_),
            ranges[1:] or [TermRef("IRI" if is_link else "literal")],
            # Only the facts have their counts declared.
            model.multiplicity(int(terms.is_required(class_, property_)), most)
            * (terms.prefix == "fact"),
            terms.text(property_, "skos:definition"),
        )

    def _sample_value(self, property_: str) -> str:
        """An example value of a property, in Turtle."""
        terms = self._terms
        if allowed := dict(terms.terms[property_]).get("sh:in"):
            assert isinstance(allowed, tuple)
            return str(allowed[0])
        range_ = next(iter(terms.ranges(property_)), "")
        return model.SAMPLES.get(range_) or model.placeholder(f"the {terms.label(property_)}")
