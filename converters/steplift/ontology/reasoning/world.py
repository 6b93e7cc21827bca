"""The ontology and the data as an owlready2 world."""

from __future__ import annotations

import io
import keyword
import re
from collections.abc import Iterable, Sequence

import owlready2
from pyoxigraph import Literal, NamedNode, Quad, RdfFormat, Triple, serialize

from steplift.base.errors import StepliftError, warn
from steplift.ontology.reasoning.profile import INDIVIDUAL, OBJECT, TYPE, knowledge
from steplift.rdf.literals import INTEGERS, python_value
from steplift.step.express.schema import Schema
from steplift.vocabulary import FACT, OWL, RDFS, ROOT, WORLD_ONTOLOGY, XSD, local, short

_TAKEN = {"name", "iri", "namespace", "storid", "is_a", "equivalent_to", "label", "comment"}
_CONVERTED = {*INTEGERS, "decimal", "double", "float", "dateTime"}


def world(quads: Iterable[Quad], schemas: Sequence[Schema], resolved: bool) -> owlready2.World:
    """Load the schemas' ontologies and the data into a new owlready2 world."""
    terms, axioms, facts, left_out, _ = knowledge(quads, schemas, lists=True, resolved=resolved)
    if unfit := {triple for triple in facts if not _fits(triple.object)}:
        left_out["integers beyond 64 bits, and malformed numbers and times"] = len(unfit)
        facts = [triple for triple in facts if triple not in unfit]
    for reason, count in left_out.items():
        warn(f"left out of the owlready2 world: {reason} ({count:,})")
    header = NamedNode(OWL + "Ontology")
    headers = {t.subject for t in (*terms, *axioms) if t.object == header}
    triples = _without_cycles([t for t in (*terms, *axioms) if t.subject not in headers]) + facts
    triples += _individuals(triples, facts)

    found = owlready2.World()
    # RDF/XML would refuse control characters and some property names.
    text = serialize(triples, format=RdfFormat.N_TRIPLES) or b""
    ontology = found.get_ontology(WORLD_ONTOLOGY)
    try:
        ontology.load(fileobj=io.BytesIO(text), format="ntriples")
    except owlready2.OwlReadyOntologyParsingError as error:
        raise StepliftError(f"owlready2 cannot load the axioms: {error.__cause__}") from error
    _name_properties(found)
    return found


def _individuals(triples: list[Triple], facts: list[Triple]) -> list[Triple]:
    """Declare as an individual each node that a fact is about or links to."""
    links = {t.subject for t in triples if t.object == OBJECT}
    individuals = [t.subject for t in facts] + [t.object for t in facts if t.predicate in links]
    named = (node for node in dict.fromkeys(individuals) if isinstance(node, NamedNode))
    return [Triple(node, TYPE, INDIVIDUAL) for node in named]


def _fits(term: object) -> bool:
    """Whether owlready2 can load the term: no malformed number or time, no integer over 64 bits."""
    if not isinstance(term, Literal) or term.datatype.value.removeprefix(XSD) not in _CONVERTED:
        return True
    value = python_value(term)
    return -(2**63) <= value < 2**63 if isinstance(value, int) else not isinstance(value, str)


def _without_cycles(axioms: list[Triple]) -> list[Triple]:
    """The axioms, with two classes that are each other's subclass made equivalent instead.

    A SELECT and its only member are such a pair. owlready2 would drop one of their two links.
    """
    below, same = NamedNode(RDFS + "subClassOf"), NamedNode(OWL + "equivalentClass")
    pairs: set[tuple[object, object]] = {
        (t.subject, t.object) for t in axioms if t.predicate == below
    }
    return [
        Triple(t.subject, same, t.object)
        if t.predicate == below and (t.object, t.subject) in pairs
        else t
        for t in axioms
    ]


def _name_properties(found: owlready2.World) -> None:
    """Give each property a Python name that is unique in the world, such as ``Product_id``."""
    taken = set(_TAKEN)
    properties = sorted(found.properties(), key=lambda p: (not p.iri.startswith(ROOT), p.iri))
    names = {}
    for property_ in properties:
        iri = property_.iri
        offers = [local(iri), local(iri).replace(".", "__"), short(iri), iri]
        if iri.startswith(FACT):
            offers = offers[2:]
        usable = (re.sub(r"\W|^(?=\d)", "_", offer) for offer in offers)
        free = (name for name in usable if name not in taken and not keyword.iskeyword(name))
        names[property_] = name = next(free, property_.name)
        taken.add(name)
    # Renaming frees the old name, also if another property has it: so first part them all.
    for number, property_ in enumerate(properties):
        property_.python_name = f"_{number}"
    for property_, name in names.items():
        property_.python_name = name
