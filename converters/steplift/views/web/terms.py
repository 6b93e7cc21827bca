"""The ontologies and shapes of the schemas that a graph's files use."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from functools import cached_property
from typing import NamedTuple

from pyoxigraph import Literal, NamedNode, RdfFormat, Triple, parse

from steplift import vocabulary
from steplift.collection.schemas import schemas_in
from steplift.ontology import owl, shacl
from steplift.step import schema_iris
from steplift.step.catalog import builtin
from steplift.step.exchange import Options
from steplift.step.express.schema import Schema
from steplift.views.web.triples import TYPE, About, Data, Document, relabelled, texts
from steplift.vocabulary import DCTERMS, OWL, RDFS, ROOT, SH


class Download(NamedTuple):
    """A whole ontology or shapes graph."""

    path: str
    title: str
    turtle: str


def schemas_of(data: Data, options: Options) -> list[Schema]:
    """Those that reading the files would choose. A store does not keep its schemas."""
    found = schemas_in(data.graph, options)
    for family, product in (("arm", "Product"), ("mim", "product")):
        used = data.has(None, TYPE, NamedNode(vocabulary.PREFIXES[family] + product))
        if used and all(schema.family != family for schema in found):
            found.append(builtin(family))
    distinct = {schema.top.key: schema for schema in found if schema.entities}
    return [distinct[key] for key in sorted(distinct)]


class Terms:
    """Nothing is generated until it is asked for."""

    def __init__(self, schemas: list[Schema]) -> None:
        self.schemas = schemas
        self.prefixes = {iri: prefix for prefix, iri in vocabulary.PREFIXES.items()}
        self.prefixes[vocabulary.fleet_shape("")] = "sl-shape"
        for scope in (scope for schema in schemas for scope in schema.scopes):
            prefix = self.prefixes.setdefault(
                schema_iris.namespace(scope), schema_iris.prefix(scope)
            )
            self.prefixes[schema_iris.shape_namespace(scope)] = f"{prefix}-shape"

    @property
    def downloads(self) -> list[Download]:
        return [*self._ontologies, *self._shapes]

    @cached_property
    def _ontologies(self) -> list[Download]:
        core = Download("ontology/core.ttl", "steplift core, OWL", owl.core_ontology())
        facts = Download("ontology/fact.ttl", "steplift facts, OWL", owl.fact_ontology())
        return [
            core,
            facts,
            *(_download(s, "ontology", "OWL", owl.ontology(s)) for s in self.schemas),
        ]

    @cached_property
    def _shapes(self) -> list[Download]:
        return [_download(s, "shapes", "SHACL", shacl.shapes_text(s)) for s in self.schemas]

    @cached_property
    def ontology(self) -> Document:
        document = _parsed(self._ontologies, "o")
        for schema in self.schemas:
            document.add(_modules(schema))
        return document

    @cached_property
    def shapes(self) -> Document:
        return _parsed(self._shapes, "s")

    def about(self, iri: str) -> About:
        """What is declared of a term. Of any other IRI, nothing."""
        if not iri.startswith(ROOT):
            return {}
        document = self.shapes if iri.startswith(ROOT + "shapes/") else self.ontology
        return document.about(NamedNode(iri))

    def iris(self) -> list[str]:
        nodes = (*self.ontology.subjects, *self.shapes.subjects)
        return [n.value for n in nodes if isinstance(n, NamedNode) and self.about(n.value)]

    def documenting(self, used: Collection[str]) -> set[str]:
        """The modules that define these terms, and the shapes that check them."""
        terms = [iri for iri in used if self.about(iri)]
        found = {module for iri in terms for module in texts(self.about(iri), RDFS + "isDefinedBy")}
        found.update(shape for iri in terms for shape in self.pointing(SH + "targetClass", iri))
        return {iri for iri in found if self.about(iri)}

    def ancestors(self, class_: str) -> list[str]:
        """Nearest first."""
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


def _download(schema: Schema, folder: str, language: str, turtle: str) -> Download:
    # The prefix keeps a schema's name from being ours, or that of a device on Windows.
    name = "schema-" + re.sub(r"[^a-z0-9_]", "-", schema.top.key)[:200]
    return Download(f"{folder}/{name}.ttl", f"{schema.name}, {language}", turtle)


def _parsed(downloads: list[Download], prefix: str) -> Document:
    document = Document()
    for number, download in enumerate(downloads):
        document.add(relabelled(parse(download.turtle, RdfFormat.TURTLE), f"{prefix}{number}b"))
    return document


def _modules(schema: Schema) -> Iterator[Triple]:
    """A merged ontology names the module that defines each term, and says nothing of it."""
    for scope in schema.scopes:
        node = NamedNode(schema_iris.ontology(scope))
        yield Triple(node, NamedNode(TYPE), NamedNode(OWL + "Ontology"))
        yield Triple(node, NamedNode(DCTERMS + "title"), Literal(scope.name))
        if description := scope.docs.get(""):
            yield Triple(node, NamedNode(DCTERMS + "description"), Literal(description))
        for imported in dict.fromkeys(map(schema_iris.ontology, scope.imports)):
            yield Triple(node, NamedNode(OWL + "imports"), NamedNode(imported))
