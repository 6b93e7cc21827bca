"""A graph's triples made fit for OWL 2 DL, with a count of what had to be left out."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from pyoxigraph import BlankNode, Literal, NamedNode, Quad, RdfFormat, Triple, parse

from steplift.ontology.owl import core_ontology, fact_ontology, ontology
from steplift.rdf.literals import INTEGERS
from steplift.step.express.schema import Schema
from steplift.vocabulary import (
    FACT,
    FACT_NODE,
    OWL,
    RDF,
    RDFS,
    SL,
    XSD,
    is_fact,
    list_term,
    short,
    skolem,
)

TYPE, FIRST, REST, NIL = (NamedNode(RDF + name) for name in ("type", "first", "rest", "nil"))
CLASS, INDIVIDUAL = NamedNode(OWL + "Class"), NamedNode(OWL + "NamedIndividual")
OBJECT, DATA, ANNOTATION = (
    NamedNode(f"{OWL}{kind}Property") for kind in ("Object", "Datatype", "Annotation")
)
BUILT_IN = (RDF, RDFS, OWL, XSD)
_DATATYPES = {
    *(XSD + name for name in (*INTEGERS, "decimal", "double", "float", "boolean", "string")),
    *(XSD + name for name in ("dateTime", "dateTimeStamp", "anyURI", "hexBinary", "base64Binary")),
    *(
        XSD + name
        for name in ("normalizedString", "token", "language", "Name", "NCName", "NMTOKEN")
    ),
    RDF + "langString",
}
LABELS = {NamedNode(RDFS + name) for name in ("label", "comment", "seeAlso", "isDefinedBy")}
_BOOKKEEPING = {SL + name for name in ("layout", "record", "describes", "checksum")}
# owlready2 imports whatever Python module an annotation of this vocabulary names.
_OWLREADY = "http://www.lesfleursdunormal.fr/"


class Knowledge(NamedTuple):
    ontology: list[Triple]
    """Of the schemas."""
    axioms: list[Triple]
    """Those found in the data, and declarations of the terms that nothing else declares."""
    facts: list[Triple]
    """About named individuals."""
    left_out: Counter[str]
    """How many triples, for each reason."""
    resolved: bool
    """Whether the `fact:` graph is among the facts."""


def knowledge(
    quads: Iterable[Quad], schemas: Sequence[Schema], *, lists: bool, resolved: bool | None = None
) -> Knowledge:
    """Prepare a graph and its schemas for a reasoner: ontology, axioms and OWL 2 DL facts.

    With `lists`, the cells of an rdf:List become individuals; without, they are left out.
    `resolved` includes the `fact:` graph. By default it is included if a source refers to it, or
    if there is nothing else.
    """
    triples = list(dict.fromkeys(quad.triple for quad in quads))
    own = [triple for triple in triples if not is_fact(triple)]
    if resolved is None:
        resolved = any(map(_speaks_of_facts, own)) or not own
    texts = [ontology(schema) for schema in schemas] or [core_ontology()]
    texts += [fact_ontology()] if resolved else []
    parsed = (quad for text in texts for quad in parse(text, RdfFormat.TURTLE))
    terms = list(dict.fromkeys(quad.triple for quad in parsed))
    left_out: Counter[str] = Counter()
    axioms, stated = _split(_readable(triples if resolved else own, left_out))
    facts = _facts(_list_cells(_named(stated), lists, left_out), terms, axioms, left_out)
    return Knowledge(terms, axioms, facts, left_out, resolved)


def _readable(triples: list[Triple], left_out: Counter[str]) -> list[Triple]:
    """Drop imports, steplift's bookkeeping and the triples that owlready2 must not be given."""
    data = []
    for triple in triples:
        if triple.predicate.value == OWL + "imports":
            left_out["owl:imports, which is never fetched: give the ontology as a source"] += 1
        elif triple.predicate.value.startswith(_OWLREADY) or isinstance(triple.object, Triple):
            left_out["owlready2's own annotations, and triples about triples"] += 1
        elif triple.predicate.value not in _BOOKKEEPING:
            data.append(triple)
    return data


def _list_cells(triples: Iterable[Triple], lists: bool, left_out: Counter[str]) -> Iterable[Triple]:
    """Restate the cells of rdf:Lists in our own terms or, without `lists`, leave them out."""
    for triple in triples:
        subject, predicate, value = triple.subject, triple.predicate, triple.object
        if predicate in (FIRST, REST):
            if not lists:
                left_out["the cells of rdf:Lists, which OWL reserves for itself"] += 1
                continue
            name = "value" if isinstance(value, Literal) else "first"
            predicate = NamedNode(list_term(f"list_{name if predicate == FIRST else 'rest'}"))
            if triple.predicate == REST and triple.object == NIL:
                continue
        if value == NIL:
            value = NamedNode(list_term("empty_list"))
        yield Triple(subject, predicate, value)


def _facts(
    stated: Iterable[Triple], terms: list[Triple], axioms: list[Triple], left_out: Counter[str]
) -> list[Triple]:
    """The facts that OWL 2 DL allows. Declarations of unknown terms are added to `axioms`."""
    kinds: dict[object, object] = dict.fromkeys(LABELS, ANNOTATION)
    for t in (*axioms, *terms):
        if t.predicate == TYPE and t.object in (OBJECT, DATA, ANNOTATION, CLASS):
            kinds[t.subject] = t.object
    facts = []
    for triple in stated:
        predicate, value = triple.predicate, triple.object
        term = value if predicate == TYPE else predicate
        kind = CLASS if predicate == TYPE else DATA if isinstance(value, Literal) else OBJECT
        if isinstance(term, NamedNode) and term not in kinds:
            kinds[term] = kind
            if not term.value.startswith(BUILT_IN):
                axioms.append(Triple(term, TYPE, kind))
        if isinstance(value, Literal) and value.datatype.value not in _DATATYPES:
            left_out[f"values of {short(value.datatype.value)}, which HermiT rejects"] += 1
        elif kinds.get(term) not in (kind, ANNOTATION):
            left_out[f"values of the wrong kind for {short(predicate.value)}"] += 1
        else:
            facts.append(triple)
    return facts


def _speaks_of_facts(triple: Triple) -> bool:
    """Whether the triple names a `fact:` term or a node of the `fact:` graph."""
    nodes = (term for term in triple if isinstance(term, NamedNode))
    return any(node.value.startswith((FACT, FACT_NODE)) for node in nodes)


def _is_axiom(triple: Triple) -> bool:
    if triple.predicate != TYPE:
        key = triple.predicate.value
        return key.startswith((OWL, RDFS)) and triple.predicate not in LABELS
    value = triple.object
    if isinstance(value, NamedNode):
        return value.value.startswith(BUILT_IN) and value.value != OWL + "Thing"
    return True


def _split(data: list[Triple]) -> tuple[list[Triple], list[Triple]]:
    """Split triples into the user's OWL axioms, with their blank nodes, and the rest."""
    about = by_subject(data)
    axioms = dict.fromkeys(filter(_is_axiom, data))
    terms = [t.subject for t in axioms if t.predicate == TYPE and _declares_term(t.object)]
    terms += [t.object for t in axioms if isinstance(t.object, BlankNode)]
    seen = set()
    for term in terms:
        if term not in seen:
            seen.add(term)
            axioms |= dict.fromkeys(about.get(term, ()))
            terms += [t.object for t in about.get(term, ()) if isinstance(t.object, BlankNode)]
    return list(axioms), [triple for triple in data if triple not in axioms]


def _declares_term(kind: object) -> bool:
    """Whether an axiom's rdf:type declares a term, rather than a named individual."""
    return isinstance(kind, NamedNode) and kind != INDIVIDUAL


def _named(triples: Iterable[Triple]) -> Iterable[Triple]:
    """The triples with IRIs for blank nodes, which owlready2 would read as class expressions."""
    names: dict[BlankNode, NamedNode] = {}
    for triple in triples:
        subject, value = triple.subject, triple.object
        if isinstance(subject, BlankNode):
            subject = names.setdefault(subject, NamedNode(skolem(len(names))))
        if isinstance(value, BlankNode):
            value = names.setdefault(value, NamedNode(skolem(len(names))))
        yield Triple(subject, triple.predicate, value)


def by_subject(triples: Iterable[Triple]) -> dict[object, list[Triple]]:
    found: dict[object, list[Triple]] = defaultdict(list)
    for triple in triples:
        found[triple.subject].append(triple)
    return dict(found)
