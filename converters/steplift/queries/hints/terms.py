"""Hints about a term that is not declared, or that is declared but never occurs in triples."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache, cached_property
from itertools import islice

from pyoxigraph import RdfFormat, parse

from steplift.queries.hints.nearest import MOST, did_you_mean, either, nearest, plain
from steplift.step import schema_iris
from steplift.step.catalog import builtin
from steplift.step.express.model import Attribute, Entity, Enumeration, Select
from steplift.step.express.schema import Schema
from steplift.store.graph import Graph
from steplift.vocabulary import ARM, COLUMN, FACT, MIM, OWL, RDF, RDFS, ROOT, SL

Spelling = Callable[[str], str]
"""A function that writes an IRI as the user's query would."""
SCHEMA = ROOT + "schema/"
_LIKENESS = 0.75


@cache
def own_terms() -> dict[str, dict[str, set[str]]]:
    """What the ontologies say of each term of `sl:` and `fact:`."""
    from steplift.ontology.owl import core_ontology, fact_ontology

    said: dict[str, dict[str, set[str]]] = {}
    for text in (fact_ontology(), core_ontology()):
        for subject, predicate, value, _ in parse(text, RdfFormat.TURTLE):
            if (iri := getattr(subject, "value", "")).startswith((SL, FACT)):
                about = said.setdefault(iri, defaultdict(set))
                about[predicate.value].add(getattr(value, "value", ""))
    return said


def split(iri: str) -> tuple[str, str]:
    """An IRI's namespace and its local name."""
    at = iri.rfind("#") + 1 or iri.rfind("/") + 1
    return iri[:at], iri[at:]


def _role(iri: str) -> str:
    """Whether a term of `sl:` or `fact:` is a ``class`` or a ``property``; empty if neither."""
    types = own_terms()[iri].get(RDF + "type", set())
    if OWL + "Class" in types:
        return "class"
    return "property" if any(type_.endswith("Property") for type_ in types) else ""


def _own_in(role: str) -> list[str]:
    """The terms of `sl:` and `fact:` that have this role. With no role, all of them."""
    return [term for term in own_terms() if role in ("", _role(term))]


class TermHints:
    def __init__(self, graph: Graph, schemas: Callable[[], list[Schema]], spelt: Spelling) -> None:
        self._graph, self._schemas, self._spelt = graph, schemas, spelt

    @cached_property
    def schemas(self) -> list[Schema]:
        """The sources' schemas. For RDF that names no file, the built-in ones."""
        return self._schemas() or [builtin("arm"), builtin("mim")]

    @cached_property
    def namespaces(self) -> set[str]:
        """The namespaces of the schemas in use, including any schema that is not loaded."""
        return {schema_iris.namespace(scope) for schema in self.schemas for scope in schema.scopes}

    @cached_property
    def _declared(self) -> dict[str, object]:
        """What each term of the schemas stands for, by its IRI. Enumeration items have None."""
        found: dict[str, object] = {}
        for schema in self.schemas:
            for entity in schema.entities.values():
                found[schema_iris.term(entity)] = entity
                found |= {schema_iris.property_term(a): a.namer for a in entity.attributes}
            for type_ in schema.types.values():
                found[schema_iris.term(type_)] = type_
                if isinstance(type_, Enumeration):
                    found |= dict.fromkeys(schema_iris.item_term(type_, i) for i in type_.items)
        return found

    def is_used(self, iri: str) -> bool:
        """Whether the graph uses this IRI as a property or as a class."""
        return self._graph.ask(f"ASK {{ {{ ?s <{iri}> ?o }} UNION {{ ?s a <{iri}> }} }}")

    def _used_in(self, namespace: str) -> list[str]:
        """The properties and classes of this namespace that the graph uses."""
        where = (
            f'{{ ?s ?term ?o }} UNION {{ ?s a ?term }} FILTER(STRSTARTS(STR(?term), "{namespace}"))'
        )
        return [iri for (iri,) in self._graph.texts(f"SELECT DISTINCT ?term {{ {where} }}") if iri]

    def hint(self, iri: str, role: str) -> str | None:
        """Why a term matches nothing, if known. `role` is ``class``, ``property`` or empty."""
        namespace, name = split(iri)
        shown = self._spelt(iri)
        if role and iri in own_terms() and _role(iri) not in ("", role):
            return f"{shown} is a {_role(iri)}, not a {role}{self._nearest(iri, _own_in(role))}"
        is_ours = namespace in (ARM, MIM, SL, FACT, COLUMN) or namespace.startswith(SCHEMA)
        if not is_ours or not name or self.is_used(iri):
            return None
        if namespace == COLUMN:
            return f"no table has {shown}{self._nearest(iri, self._used_in(COLUMN))}"
        if namespace in (SL, FACT):
            if iri in own_terms():
                return self._unstated_fact(iri)
            near = self._nearest(iri, _own_in(role)) or self._nearest(iri, self._declared)
            return f"there is no term {shown}{near}"
        if iri in self._declared:
            return self._unstated(shown, self._declared[iri])
        if namespace in self.namespaces and not any(
            t.startswith(namespace) for t in self._declared
        ):
            # Its schema is not at hand, so only the data can tell.
            near = self._nearest(iri, self._used_in(namespace))
            return f"nothing in the sources uses {shown}{near}" if near else None
        return self._undeclared(iri)

    def _unstated_fact(self, iri: str) -> str | None:
        """A hint for an inverse or a superclass, which only a reasoner would add."""
        shown = self._spelt(iri)
        for forward in own_terms()[iri].get(OWL + "inverseOf", ()):
            return f"facts do not state the inverse {shown}: write ^{self._spelt(forward)}"
        if stated := [self._spelt(lower) for lower in self._stated_under(iri)]:
            return f"facts do not state the superclass {shown}: ask for {either(stated)}"
        return None

    def _stated_under(self, iri: str) -> Iterator[str]:
        """The nearest subclasses of a class that have instances."""
        for lower, said in own_terms().items():
            if iri in said.get(RDFS + "subClassOf", ()):
                yield from [lower] if self.is_used(lower) else self._stated_under(lower)

    def _unstated(self, shown: str, declared: object) -> str | None:
        """A hint for a SELECT, an inverse or a derived attribute, which lifting omits."""
        match declared:
            case Select():
                members = (schema_iris.term(m) for m in declared.leaves if isinstance(m, Entity))
                used = [self._spelt(iri) for iri in islice(filter(self.is_used, members), MOST)]
                advice = f"ask for its members, such as {either(used)}"
                return f"{shown} is a SELECT, which is not stated: {advice}" if used else None
            case Attribute(inverts=Attribute() as inverted):
                forward = self._spelt(schema_iris.property_term(inverted))
                return f"{shown} is an INVERSE attribute, which is not stated: write ^{forward}"
            case Attribute(kind="derived", mirrors=None, entity=entity):
                if self.is_used(schema_iris.term(entity)):
                    return f"{shown} is a derived attribute, which only `lift --derive` states"
        return None

    def _undeclared(self, iri: str) -> str:
        """The hint for a term that no schema declares, with the terms that may be meant."""
        namespace, name = split(iri)
        cause = f"no schema in use declares {self._spelt(iri)}"
        if advice := self._attribute_advice(iri) if "." in name else self._entity_advice(iri):
            return cause + advice
        if namespace not in self.namespaces:
            others = sorted(self._spelt(one) for one in self.namespaces)
            cause += f", since the sources' terms are in {either(others[:MOST])}"
        namesakes = [term for term in own_terms() if plain(split(term)[1]) == plain(name)]
        declared = self._closest(iri, self._declared)
        if namesakes and not any(plain(split(term)[1]) == plain(name) for term in declared):
            return cause + self._nearest(iri, namesakes)
        return cause + self._nearest(iri, declared)

    def _attribute_advice(self, iri: str) -> str:
        """Advice for an undeclared ``Entity.attribute``, from the entity with the closest name."""
        namespace, name = split(iri)
        owner, _, attribute = name.partition(".")
        entities = {t: one for t, one in self._declared.items() if isinstance(one, Entity)}
        if not (closest := self._closest(namespace + owner, entities)):
            return ""
        entity, key = entities[closest[0]], attribute.lower()
        is_exact = closest[0] == namespace + owner
        found = entity.visible.get(key)
        if found and is_exact and found.namer.entity is not entity:
            right = self._spelt(schema_iris.property_term(found))
            return f"; an inherited attribute keeps its supertype's name: write {right}"
        lower = [one.visible[key] for one in entity.descendants if key in one.visible]
        near = [entity.visible[k] for k in nearest(key, entity.visible, _LIKENESS)]
        if meant := [found] if found else near or lower:
            terms = dict.fromkeys(map(schema_iris.property_term, meant))
            return did_you_mean([self._spelt(term) for term in terms][:MOST])
        own = sorted(set(map(schema_iris.property_term, entity.visible.values())))
        listed = ", ".join(map(self._spelt, own)) or "no attribute"
        return f"; that entity has {listed}" if is_exact else ""

    def _entity_advice(self, iri: str) -> str:
        """Advice for an attribute that is written without its entity; empty for another name."""
        namespace, name = split(iri)
        if any(plain(split(term)[1]) == plain(name) for term in self._declared):
            return ""
        named = sorted(
            (t for t in self._declared if t.lower().endswith("." + name.lower())), key=len
        )
        used = [term for term in named[:200] if term.startswith(namespace) and self.is_used(term)]
        return did_you_mean([self._spelt(term) for term in used[:MOST]])

    def _closest(self, iri: str, known: Iterable[str]) -> list[str]:
        """The known terms with the nearest local names, preferring the same namespace."""
        namespace, name = split(iri)
        homes = defaultdict(list)
        for term in known:
            homes[split(term)[1]].append(term)
        found = [term for one in nearest(name, homes, _LIKENESS) for term in homes[one]]
        return [term for term in found if term.startswith(namespace)] or found

    def _nearest(self, iri: str, known: Iterable[str]) -> str:
        """The end of a message that suggests the known terms closest to this IRI, or ''."""
        return did_you_mean([self._spelt(term) for term in self._closest(iri, known)[:MOST]])
