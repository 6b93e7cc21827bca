"""The prefixes of one schema's shapes, and the way that each piece of a shape is written."""

from __future__ import annotations

import re

from steplift import vocabulary
from steplift.base.literals import quoted
from steplift.base.turtle import Blank, Prefixes, long_string
from steplift.ontology.shacl.logic import sparql
from steplift.ontology.shacl.logic.core import Constraints
from steplift.ontology.shacl.logic.paths import Iri
from steplift.ontology.shacl.translation.rules import Breach
from steplift.step import schema_iris
from steplift.step.express.model import Declaration, Member
from steplift.step.express.schema import Schema
from steplift.step.express.scope import Scope

_IN_QUERIES = ("rdf", "xsd", "sl")
_IN_SHAPES = ("dcterms", "owl", "rdfs", "sh")
TOO_FEW, TOO_MANY = "-min", "-max"
"""Added to the name of an attribute's shape, they name the shapes that count its values."""


class Terms:
    """Writes the IRIs and SPARQL constraints of one schema's shapes as Turtle."""

    def __init__(self, schema: Schema) -> None:
        self.declared = {prefix: vocabulary.PREFIXES[prefix] for prefix in _IN_QUERIES}
        """The prefixes that queries may use."""
        others = {prefix: vocabulary.PREFIXES[prefix] for prefix in _IN_SHAPES}
        for scope in schema.scopes:
            prefix = schema_iris.prefix(scope)
            if re.fullmatch(r"[a-z][a-z0-9_]*", prefix):
                self.declared[prefix] = schema_iris.namespace(scope)
                others[f"{prefix}-shape"] = schema_iris.shape_namespace(scope)
        self.in_queries = Prefixes(self.declared)
        self.prefixes = Prefixes({**self.declared, **others})
        self.iri = self.prefixes.iri
        self.declarer = self.iri(schema_iris.shape_prefixes(schema.top))

    def class_(self, declaration: Declaration) -> str:
        return self.iri(schema_iris.term(declaration))

    def shape(self, checked: Declaration | Member, suffix: str = "") -> str:
        return self.iri(schema_iris.shape(checked) + suffix)

    def graph(self, scope: Scope) -> str:
        """The IRI of one SCHEMA's shapes graph, as Turtle."""
        return self.iri(schema_iris.shapes_graph(scope))

    def query(self, breach: Breach, *more: tuple[str, str]) -> Constraints:
        """A SPARQL constraint. Raises `Inexpressible` if the query is beyond the limits."""
        entity = breach.focus.entity
        target = Iri(schema_iris.term(entity)) if entity else None
        return self.selecting(
            sparql.select(breach.formula, breach.focus, target, self.in_queries), *more
        )

    def selecting(self, query: str, *more: tuple[str, str]) -> Constraints:
        """An sh:sparql constraint with this SELECT query and any further pairs."""
        text = long_string("\n" + query)
        return [("sh:sparql", Blank(*more, ("sh:prefixes", self.declarer), ("sh:select", text)))]


def checked_shape(iri: str) -> str:
    """A shape's IRI without the ``-min`` or ``-max`` suffix of a counting shape."""
    return iri.removesuffix(TOO_FEW).removesuffix(TOO_MANY)


def too_few(name: str, least: int) -> tuple[str, str]:
    """The sh:message for a property with fewer than `least` values."""
    if least == 1:
        return message(f"{name} is missing.")
    return message(f"{name} is missing, or has fewer than {least} values.")


def too_many(name: str, most: int) -> tuple[str, str]:
    """The sh:message for a property with more than `most` values."""
    return message(f"{name} has more than {'one value' if most == 1 else f'{most} values'}.")


def message(text: str) -> tuple[str, str]:
    """An sh:message pair with the text on one line, and with no SHACL placeholder in it."""
    # ``{?name}`` and ``{$name}`` would be filled in.
    return "sh:message", quoted(re.sub(r"\{(?=[?$])", "{ ", " ".join(text.split())))
