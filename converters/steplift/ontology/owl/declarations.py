"""Terms that we declare by hand, in a folder of Turtle files: `sl:` in terms/, `fact:` in fact/.

A term is declared once, with its type and its ``skos:definition``. Its label follows from its
name, unless it has an ``rdfs:label``. These further properties are not published as they stand:

``has:required``, ``has:optional``
    The properties of a class, which its subclasses inherit. They give each property its domain.
``has:inverse``
    The name of a link in the other direction, which is then declared too.
``sh:``
    Any constraint of SHACL Core on a property's values. It goes into the shapes alone.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator

from pyoxigraph import BlankNode, Literal, NamedNode, RdfFormat, parse

from steplift import vocabulary
from steplift.base.literals import quoted
from steplift.base.text import files_under
from steplift.base.turtle import Blank, Node, Prefixes, statement
from steplift.ontology.owl.metadata import Text, english, words

Pair = tuple[str, Node]
PREFIXES = Prefixes({**vocabulary.PREFIXES, "has": "urn:steplift:has#"})
_TYPE, _FIRST, _REST = (vocabulary.RDF + name for name in ("type", "first", "rest"))
_ONE = '"1"^^xsd:nonNegativeInteger'


def read_folder(name: str) -> Iterator[tuple[str, list[Pair]]]:
    """Each subject with all that the folder's files say of it, as Turtle. An axiom is ``[]``."""
    about: dict[object, dict[tuple[str, object], None]] = {}
    for path in files_under(os.path.join(os.path.dirname(__file__), name), (".ttl",)):
        for quad in parse(path=path, format=RdfFormat.TURTLE, rename_blank_nodes=True):
            about.setdefault(quad.subject, {})[quad.predicate.value, quad.object] = None

    def pairs(subject: object) -> list[Pair]:
        return [("a" if p == _TYPE else PREFIXES.iri(p), node(o)) for p, o in about[subject]]

    def node(term: object) -> Node:
        """An RDF term as a Turtle node, with lists and blank nodes written inline."""
        if isinstance(term, NamedNode):
            return PREFIXES.iri(term.value)
        if isinstance(term, Literal):
            if term.language or term.datatype.value == vocabulary.XSD + "string":
                return Text(term.value, term.language)
            if term.datatype.value == vocabulary.XSD + "integer":
                return term.value
            return f"{quoted(term.value)}^^{PREFIXES.iri(term.datatype.value)}"
        items = []
        while isinstance(term, BlankNode) and _FIRST in (cell := dict(iter(about[term]))):
            items.append(node(cell[_FIRST]))
            term = cell[_REST]
        return tuple(items) or Blank(*pairs(term))

    nested = {o for described in about.values() for _, o in described if isinstance(o, BlankNode)}
    for subject in about:
        if subject not in nested:
            named = isinstance(subject, NamedNode)
            yield (str(node(subject)) if named else "[]"), pairs(subject)


class Declarations:
    """The terms of one prefix. Each is known by its prefixed name, such as ``fact:Stay``."""

    def __init__(self, prefix: str, described: Iterable[tuple[str, list[Pair]]]) -> None:
        self.prefix = prefix
        self.iri = vocabulary.PREFIXES[prefix].removesuffix("#")
        self.terms: dict[str, list[Pair]] = {}
        self._others: list[tuple[str, list[Pair]]] = []
        """Axioms, and the outside terms that ours build on."""
        for subject, pairs in described:
            if subject.startswith(f"{prefix}:"):
                self.terms[subject] = pairs
            else:
                self._others.append((subject, pairs))
        self.classes = [term for term in self.terms if "owl:Class" in self.names(term, "a")]
        self._listed: dict[str, list[str]] = {}
        """The properties of each class, without those that it inherits."""
        for class_ in self.classes:
            self._listed[class_] = self.names(class_, "has:required", "has:optional")
        for term in self.terms:
            for class_ in self.names(term, "rdfs:domain"):
                self._listed.setdefault(class_, []).append(term)

    def names(self, term: str, *predicates: str) -> list[str]:
        """The term's values for these predicates, except lists and blank nodes."""
        return [v for p, v in self.terms.get(term, ()) if p in predicates and isinstance(v, str)]

    def text(self, term: str, predicate: str) -> str:
        """The term's first string value for the predicate, unquoted, or ``""``."""
        return next((v.plain for v in self.names(term, predicate) if isinstance(v, Text)), "")

    def label(self, term: str) -> str:
        return self.text(term, "rdfs:label") or words(term.partition(":")[2])

    def lineage(self, class_: str) -> list[str]:
        """The class's superclasses from the top down, and last the class itself."""
        parents = self.names(class_, "rdfs:subClassOf")
        return [*dict.fromkeys(c for parent in parents for c in self.lineage(parent)), class_]

    def family(self, class_: str) -> list[str]:
        """The class and all its subclasses."""
        return [other for other in self.classes if class_ in self.lineage(other)]

    def disjoint(self, class_: str) -> list[str]:
        """The classes that are declared disjoint with this one."""
        groups = (v for _, pairs in self._others for p, v in pairs if p == "owl:members")
        found = (one for g in groups if isinstance(g, tuple) and class_ in g for one in g)
        return [str(other) for other in dict.fromkeys(found) if other != class_]

    def properties(self, class_: str) -> list[str]:
        """The class's own properties, without those that it inherits."""
        return list(dict.fromkeys(self._listed.get(class_, ())))

    def is_required(self, class_: str, property_: str) -> bool:
        return property_ in self.names(class_, "has:required")

    def is_functional(self, property_: str) -> bool:
        return "owl:FunctionalProperty" in self.names(property_, "a")

    def ranges(self, property_: str) -> list[str]:
        """The classes or datatypes, of which a value must have one."""
        range_ = dict(self.terms[property_]).get("rdfs:range", ())
        if isinstance(range_, Blank):
            range_ = dict(range_.pairs)["owl:unionOf"]
        return [str(one) for one in range_] if isinstance(range_, tuple) else [str(range_)]

    def statements(self) -> Iterator[str]:
        """The terms as OWL."""
        for term, pairs in self.terms.items():
            stated = [(p, v) for p, v in pairs if not p.startswith(("has:", "sh:", "rdfs:domain"))]
            domain = self._domain(term)
            stated += [("rdfs:domain", node) for node in domain]
            for required in self.names(term, "has:required"):
                on = ("a", "owl:Restriction"), ("owl:onProperty", required)
                stated.append(("rdfs:subClassOf", Blank(*on, ("owl:minCardinality", _ONE))))
            yield self._statement(term, stated)
            for inverse in self.names(term, "has:inverse"):
                yield self._statement(inverse, self._inverse(inverse, term, domain))
        yield from (statement(subject, pairs) for subject, pairs in self._others)

    def _domain(self, term: str) -> list[Node]:
        """A property's domain: the widest class that has it, a union of such, or nothing."""
        having = [class_ for class_, listed in self._listed.items() if term in listed]
        widest = tuple(c for c in having if not set(self.lineage(c)[:-1]) & set(having))
        return [Blank(("a", "owl:Class"), ("owl:unionOf", widest))] if widest[1:] else [*widest]

    def _inverse(self, inverse: str, term: str, domain: list[Node]) -> list[Pair]:
        """The pairs that declare `inverse` as the inverse property of `term`."""
        label = self.label(term)
        definition = (
            f"The link that leads from a value of {term} back to whatever has that value."
            " A reasoner infers it, and the facts do not state it."
        )
        # An abbreviation in the label, such as QUDT, keeps its capitals.
        own = words(inverse.partition(":")[2]).replace(label.lower(), label)
        return [
            ("a", "owl:ObjectProperty"),
            ("rdfs:label", english(own)),
            ("owl:inverseOf", term),
            *(("rdfs:domain", range_) for p, range_ in self.terms[term] if p == "rdfs:range"),
            *(("rdfs:range", node) for node in domain),
            ("skos:definition", english(definition)),
        ]

    def _statement(self, term: str, pairs: list[Pair]) -> str:
        """A term's Turtle statement, with an English label and rdfs:isDefinedBy added."""
        said = [
            (p, english(v.plain) if p.startswith("skos:") and isinstance(v, Text) else v)
            for p, v in pairs
        ]
        label = dict(pairs).get("rdfs:label")
        if label is None:
            said.append(("rdfs:label", english(self.label(term))))
        elif isinstance(label, Text) and not label.language:
            # It was released with no language, and queries may match it as it is.
            said.append(("skos:prefLabel", english(label.plain)))
        return statement(term, [*said, ("rdfs:isDefinedBy", f"<{self.iri}>")])
