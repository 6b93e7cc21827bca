"""The ontologies and shapes of the schemas that a graph's files use."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator
from functools import cache, cached_property, partial
from typing import NamedTuple

from pyoxigraph import Literal, NamedNode, RdfFormat, Triple, parse

from steplift import vocabulary
from steplift.collection.schemas import schemas_in
from steplift.ontology import owl, shacl
from steplift.step import schema_iris
from steplift.step.catalog import builtin
from steplift.step.exchange import Options
from steplift.step.express.schema import Schema
from steplift.views.web.reference.model import BaseReference, TermDoc
from steplift.views.web.reference.own import OwnReference
from steplift.views.web.reference.page import page
from steplift.views.web.reference.schemas import SchemaReference
from steplift.views.web.triples import TYPE, About, Data, ParsedTriples, relabelled, texts
from steplift.vocabulary import DCTERMS, OWL, RDFS, ROOT, SH

_FORMATS = {
    "html": ("Documentation", "text/html"),
    "ttl": ("Turtle", "text/turtle"),
    "rdf": ("RDF/XML", "application/rdf+xml"),
    "jsonld": ("JSON-LD", "application/ld+json"),
    "nt": ("N-Triples", "application/n-triples"),
}
MEDIA_TYPES = {ending: media_type for ending, (_, media_type) in _FORMATS.items()}


class Download(NamedTuple):
    """A whole ontology or shapes graph, in one format."""

    path: str
    title: str
    iris: tuple[str, ...]
    """The IRIs, without fragments, that should redirect to this download."""
    text: Callable[[], str]

    @property
    def format(self) -> str:
        """The name of the format as a page shows it, such as ``Turtle``."""
        return _FORMATS[self.path.rpartition(".")[2]][0]

    @property
    def media_type(self) -> str:
        return MEDIA_TYPES[self.path.rpartition(".")[2]]


def schemas_of(data: Data, options: Options) -> list[Schema]:
    """The schemas of a graph's files. They are looked up again, as a store keeps none."""
    found = schemas_in(data.graph, options)
    for family, product in (("arm", "Product"), ("mim", "product")):
        used = data.has(None, TYPE, NamedNode(vocabulary.PREFIXES[family] + product))
        if used and all(schema.family != family for schema in found):
            found.append(builtin(family))
    distinct = {schema.top.key: schema for schema in found if schema.entities}
    return [distinct[key] for key in sorted(distinct)]


class Ontologies:
    """The ontologies and shapes of some schemas, each generated on first use."""

    def __init__(self, schemas: list[Schema]) -> None:
        self.schemas = schemas
        self.prefixes = {iri: prefix for prefix, iri in vocabulary.PREFIXES.items()}
        self.prefixes[vocabulary.fleet_shape("")] = "sl-shape"
        self.prefixes[shacl.FACT_SHAPES + "#"] = "fact-shape"
        for scope in (scope for schema in schemas for scope in schema.scopes):
            prefix = self.prefixes.setdefault(
                schema_iris.namespace(scope), schema_iris.prefix(scope)
            )
            self.prefixes[schema_iris.shape_namespace(scope)] = f"{prefix}-shape"

    @cached_property
    def _references(self) -> list[BaseReference]:
        """The documentation of `sl:`, of `fact:` and of each schema, in that order."""
        return [OwnReference("sl"), OwnReference("fact"), *map(SchemaReference, self.schemas)]

    def entry(self, iri: str) -> TermDoc | None:
        """The documentation of a class, or of a property of our own."""
        references = self._references if iri.startswith(ROOT) else ()
        return next(filter(None, (reference.entry(iri) for reference in references)), None)

    @property
    def downloads(self) -> list[Download]:
        """All the ontology and shapes files that the site offers."""
        return [*self._ontologies, *self._shapes]

    @cached_property
    def _ontologies(self) -> list[Download]:
        """A download of each ontology in each format."""
        core, facts, *others = self._references
        found = [*_in_all_formats("core", core, owl.core_ontology)]
        found += _in_all_formats("fact", facts, owl.fact_ontology)
        for schema, reference in zip(self.schemas, others, strict=True):
            modules = map(schema_iris.ontology, schema.scopes)
            iris = (*(schema_iris.namespace(scope)[:-1] for scope in schema.scopes), *modules)
            found += _in_all_formats(_name(schema), reference, partial(owl.ontology, schema), iris)
        return found

    @cached_property
    def _shapes(self) -> list[Download]:
        """The Turtle downloads of the shapes of the facts and of each schema."""
        facts = Download(
            "shapes/fact.ttl", "steplift facts, SHACL", (shacl.FACT_SHAPES,), shacl.fact_shapes
        )
        return [
            facts,
            *(
                Download(
                    f"shapes/{_name(schema)}.ttl",
                    f"{schema.name}, SHACL",
                    (
                        *(schema_iris.shape_namespace(scope)[:-1] for scope in schema.scopes),
                        *map(schema_iris.shapes_graph, schema.scopes),
                    ),
                    cache(partial(shacl.shapes_text, schema)),
                )
                for schema in self.schemas
            ),
        ]

    @cached_property
    def ontology(self) -> ParsedTriples:
        """The triples of all the ontologies, with a header for each module."""
        document = _parsed(self._ontologies, "o")
        for schema in self.schemas:
            document.add(_modules(schema))
        return document

    @cached_property
    def shapes(self) -> ParsedTriples:
        """The triples of all the SHACL shapes."""
        return _parsed(self._shapes, "s")

    def about(self, iri: str) -> About:
        """The properties of an ontology term or a shape; empty for any other IRI."""
        if not iri.startswith(ROOT):
            return {}
        document = self.shapes if iri.startswith(ROOT + "shapes/") else self.ontology
        return document.about(NamedNode(iri))

    def iris(self) -> list[str]:
        """The IRIs of all the terms, modules and shapes that are described."""
        nodes = (*self.ontology.subjects, *self.shapes.subjects)
        return [n.value for n in nodes if isinstance(n, NamedNode) and self.about(n.value)]

    def documenting(self, used: Collection[str]) -> set[str]:
        """The superclasses of these terms, the modules that define them, and their shapes."""
        terms = [iri for iri in used if self.about(iri)]
        found = {module for iri in terms for module in texts(self.about(iri), RDFS + "isDefinedBy")}
        found.update(ancestor for iri in terms for ancestor in self.ancestors(iri))
        found.update(shape for iri in terms for shape in self.pointing(SH + "targetClass", iri))
        return {iri for iri in found if self.about(iri)}

    def ancestors(self, class_: str) -> list[str]:
        """All superclasses of a class, nearest first."""
        found = [class_]
        for each in found:
            parents = texts(self.about(each), RDFS + "subClassOf")
            found += (parent for parent in parents if parent not in found)
        return found[1:]

    def pointing(self, property_: str, iri: str) -> list[str]:
        """The terms with this value for a property, in the order of their declaration."""
        node = NamedNode(iri)
        links = (*self.ontology.pointing_at(node), *self.shapes.pointing_at(node))
        return [s.value for p, s in links if p == property_ and isinstance(s, NamedNode)]


def _name(schema: Schema) -> str:
    """The file name of a schema's downloads, without an ending."""
    # The prefix keeps a schema's name from being ours, or that of a device on Windows.
    return "schema-" + re.sub(r"[^a-z0-9_]", "-", schema.top.key)[:200]


def _in_all_formats(
    name: str, reference: BaseReference, turtle: Callable[[], str], iris: tuple[str, ...] = ()
) -> Iterator[Download]:
    """The downloads of one ontology, as HTML and in each RDF format. Each is made on first use."""
    header, turtle = reference.header, cache(turtle)

    def text(ending: str) -> str:
        if ending == "html":
            return page(reference, in_site=True)
        return owl.converted(turtle(), "xml" if ending == "rdf" else ending)

    iris = (header.iri, f"{header.iri}/{header.version}", *iris)
    for ending in _FORMATS:
        made = cache(partial(text, ending))
        yield Download(f"ontology/{name}.{ending}", f"{header.title}, OWL", iris, made)


def _parsed(downloads: list[Download], prefix: str) -> ParsedTriples:
    """The triples of the Turtle files among these downloads. `prefix` starts blank node labels."""
    document = ParsedTriples()
    for number, download in enumerate(d for d in downloads if d.path.endswith(".ttl")):
        document.add(relabelled(parse(download.text(), RdfFormat.TURTLE), f"{prefix}{number}b"))
    return document


def _modules(schema: Schema) -> Iterator[Triple]:
    """An ontology header for each module. A merged ontology names its modules without one."""
    for scope in schema.scopes:
        node = NamedNode(schema_iris.ontology(scope))
        yield Triple(node, NamedNode(TYPE), NamedNode(OWL + "Ontology"))
        yield Triple(node, NamedNode(DCTERMS + "title"), Literal(scope.name))
        if description := scope.docs.get(""):
            yield Triple(node, NamedNode(DCTERMS + "description"), Literal(description))
        for imported in dict.fromkeys(map(schema_iris.ontology, scope.imports)):
            yield Triple(node, NamedNode(OWL + "imports"), NamedNode(imported))
