"""Whole ontologies: their headers, their imports and their formats."""

import io
from collections.abc import Iterable
from pathlib import Path

from pyoxigraph import BlankNode, Literal, NamedNode, RdfFormat, Triple, parse, serialize

from steplift import vocabulary
from steplift.base.errors import StepliftError
from steplift.base.text import read_text
from steplift.base.turtle import Prefixes, statement
from steplift.ontology.owl.axioms import Axioms
from steplift.ontology.owl.contents import readme, table
from steplift.ontology.owl.core import core_ontology, declarations, fact_ontology
from steplift.ontology.owl.declarations import PREFIXES
from steplift.ontology.owl.metadata import Header, annotation_properties
from steplift.step import schema_iris
from steplift.step.catalog.shipped import builtin, is_shipped
from steplift.step.express.schema import Schema
from steplift.step.express.scope import Scope

FORMATS = {"ttl": RdfFormat.TURTLE, "xml": RdfFormat.RDF_XML, "nt": RdfFormat.N_TRIPLES}
FORMATS["jsonld"] = RdfFormat.JSON_LD
_ALIGNMENTS = Path(__file__).with_name("alignments")
_ALIGNED = {
    "sosa": "SOSA and SSN: stays as deployments, observed conditions as results",
    "iof": "IOF Core and BFO: material things, processes and information",
    "ido": "the Industrial Data Ontology: artefacts, activities and information",
    "iso-10303": "ISO 10303's core model: the modules' entities under its classes",
}


def _namespaces(schema: Schema) -> dict[str, str]:
    """Prefix and namespace of all that an ontology of this schema may name."""
    namespaces = dict(vocabulary.PREFIXES)
    for scope in schema.scopes:
        namespaces.setdefault(schema_iris.prefix(scope), schema_iris.namespace(scope))
    return namespaces


def schema_header(schema: Schema, scope: Scope, imports: Iterable[str] = ()) -> Header:
    return Header(
        schema_iris.ontology(scope),
        scope.name,
        scope.docs.get("") or f"The terms of the EXPRESS schema {scope.name}.",
        schema_iris.prefix(scope),
        schema_iris.namespace(scope),
        None if is_shipped(scope) else schema.digest[:12],
        tuple(imports),
    )


def ontology(schema: Schema) -> str:
    """One Turtle document with the whole schema and our core terms; it imports nothing."""
    prefixes = Prefixes(_namespaces(schema))
    long_form = len(schema.scopes) == 1 and not is_shipped(schema.top)
    extensible = any(getattr(type_, "extensible", False) for type_ in schema.types.values())
    axioms = Axioms(schema, prefixes, closed=long_form and not extensible)
    parts = (part for scope in schema.scopes for part in axioms.of(scope))
    header = schema_header(schema, schema.top).statement()
    core = declarations("sl").statements()
    return prefixes.document([header, annotation_properties(), *parts, *core])


def converted(turtle: str, format_: str) -> str:
    """The same triples in another of `FORMATS`, with blank nodes numbered so the bytes repeat."""
    if format_ not in FORMATS:
        raise StepliftError(f"the format {format_!r} is none of {', '.join(FORMATS)}")
    if format_ == "ttl":
        return turtle
    labels: dict[object, BlankNode] = {}
    about: dict[object, list[Triple]] = {}
    parser = parse(turtle, RdfFormat.TURTLE)
    for quad in parser:
        subject, object_ = quad.subject, quad.object
        if isinstance(subject, BlankNode):
            subject = labels.setdefault(subject, BlankNode(f"b{len(labels)}"))
        if isinstance(object_, BlankNode):
            object_ = labels.setdefault(object_, BlankNode(f"b{len(labels)}"))
        about.setdefault(subject, []).append(Triple(subject, quad.predicate, object_))
    output = io.BytesIO()
    triples = (triple for described in about.values() for triple in described)
    serialize(triples, output, FORMATS[format_], prefixes=parser.prefixes)
    return output.getvalue().decode().rstrip("\n") + "\n"


def published() -> dict[str, str]:
    """The content of onto/, by file name."""
    files = {"core.ttl": core_ontology(), "fact.ttl": fact_ontology()}
    files["fact.owl"] = converted(files["fact.ttl"], "xml")
    homes = {vocabulary.CORE_ONTOLOGY: "core.ttl"}
    for schema in (builtin("arm"), builtin("mim")):
        prefixes = Prefixes(_namespaces(schema))
        axioms = Axioms(schema, prefixes, closed=False)
        for scope in schema.scopes[1:]:
            imports = [vocabulary.CORE_ONTOLOGY, *map(schema_iris.ontology, scope.imports)]
            header = schema_header(schema, scope, imports).statement()
            files[f"{scope.key}.ttl"] = prefixes.document([header, *axioms.of(scope)])
        homes |= {schema_iris.ontology(scope): f"{scope.key}.ttl" for scope in schema.scopes}
        files[f"{schema.top.key}.ttl"] = merged = ontology(schema)
        files[f"{schema.top.key}.owl"] = converted(merged, "xml")
    homes[vocabulary.FACT.removesuffix("#")] = "fact.ttl"
    for name in _ALIGNED:
        files[f"align-{name}.ttl"] = text = _alignment(name)
        files[f"align-{name}.owl"] = converted(text, "xml")
    return files | {"catalog-v001.xml": _catalog(homes), "README.md": _readme()}


def _alignment(name: str) -> str:
    """An alignment's Turtle file, comments included, with its provenance appended."""
    text, iri = read_text(str(_ALIGNMENTS / f"{name}.ttl")), f"{vocabulary.ROOT}alignment/{name}"
    said = {
        quad.predicate.value.removeprefix(vocabulary.DCTERMS): quad.object.value
        for quad in parse(text, RdfFormat.TURTLE)
        if quad.subject == NamedNode(iri) and isinstance(quad.object, Literal)
    }
    header = Header(iri, said["title"], said["description"], "", "")
    provenance = statement(f"<{iri}>", header.provenance())
    return f"{text}\n{PREFIXES.document([provenance, annotation_properties()])}"


def _readme() -> str:
    """The README of onto/."""

    def both(stem: str) -> tuple[str, str]:
        return f"{stem}.ttl", f"{stem}.owl"

    first = [
        (both("fact"), "`fact:`, what follows from all the sources: stays, hours, parts, doubts"),
        (both("steplift_arm"), "`arm:`, all the modules merged, with the `sl:` terms"),
        (both("steplift_mim"), "`mim:`, the same"),
        (["core.ttl"], "`sl:` alone: files, values and records"),
    ]
    rest = (
        "Each of these imports the modules that it rests on, which are the other files here."
        " Protégé finds them\nby [catalog-v001.xml](catalog-v001.xml).",
        "## Alignments",
        "These are optional. Load one beside our ontology and the outside one."
        " The Turtle gives each link's reason.",
        table((both(f"align-{name}"), f"links to {to}") for name, to in _ALIGNED.items()),
    )
    purpose = "steplift's terms in OWL 2 DL, as Turtle (`.ttl`) and as RDF/XML (`.owl`)."
    return readme("Ontologies", purpose, first, "\n\n".join(rest))


def _catalog(homes: dict[str, str]) -> str:
    """The XML catalog that maps ontology IRIs to files, so that Protégé finds imports."""
    entries = "".join(
        f'  <uri name="{iri}" uri="{name}"/>\n' for iri, name in sorted(homes.items())
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog" prefer="public">\n'
        f"{entries}</catalog>\n"
    )
