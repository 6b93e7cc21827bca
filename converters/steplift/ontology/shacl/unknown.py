"""The shape that reports instances of entities that a schema does not declare."""

from __future__ import annotations

import re

from steplift.base.literals import sparql_string
from steplift.base.turtle import Blank, statement
from steplift.ontology.shacl.logic.core import Constraints
from steplift.ontology.shacl.terms import Terms, message
from steplift.step import schema_iris
from steplift.step.express.families import ALIASES, canonical
from steplift.step.express.schema import Schema

_QUERY = """SELECT DISTINCT $this WHERE {{
  $this (sl:parameters|sl:part) ?unread .
  FILTER (isIRI($this))
  FILTER ({own}EXISTS {{
    ?file sl:schemaName ?any .
    FILTER (STRSTARTS(STR($this), STR(?file)))
    FILTER NOT EXISTS {{
      ?file sl:schemaName ?name .
      FILTER (!({named}))
    }}
  }})
}}"""
_IN_NAMESPACE = """EXISTS {{
    $this (rdf:type|sl:part/sl:entity) ?class .
    FILTER (STRSTARTS(STR(?class), {namespace}))
  }} || """
# What `canonical` does before it looks for an alias.
_BARE = 'REPLACE(REPLACE(REPLACE(LCASE(?name), "^ +| *[{].*| +$", ""), "[ -]+", "_"), "_lf$", "")'
_EXCEPTION = re.compile(r"(\w+)\(\?!([^()]*)\)")


def names_schema(schema: Schema) -> str:
    """A SPARQL test that ``?name`` is one of the names under which files declare the schema."""

    def matches(pattern: str) -> str:
        return f"REGEX({_BARE}, {sparql_string(f'^({pattern})$')})"

    names = dict.fromkeys(canonical(scope.name) for scope in schema.scopes)
    plain = [name for name in names if name not in ALIASES]
    tests = [matches("|".join(plain))] if plain else []
    for name in (name for name in names if name in ALIASES):
        # SPARQL's regular expressions cannot look ahead.
        excepted = [f"{start}({rest}).*" for start, rest in _EXCEPTION.findall(ALIASES[name])]
        excepted += [] if name.endswith("_arm") else [".*_arm"]
        test = matches(_EXCEPTION.sub(r"\1", ALIASES[name]))
        tests.append(f"{test} && !{matches('|'.join(excepted))}" if excepted else test)
    return " || ".join(tests)


def unknown_shape(schema: Schema, terms: Terms) -> str:
    """The shape that reports unknown entities, but only in files meant for this schema."""
    # Unless all ARMs or MIMs share it, a class's namespace shows the schema that it was read with.
    own = _IN_NAMESPACE.format(namespace=sparql_string(schema_iris.namespace(schema.top)))
    query = _QUERY.format(own=own * (schema.family == "other"), named=names_schema(schema))
    pairs: Constraints = [
        ("a", "sh:NodeShape"),
        message(f"{schema.name} has no such entity, or the file was not lifted with that schema."),
        ("sh:targetSubjectsOf", "sl:parameters"),
        ("sh:targetSubjectsOf", "sl:part"),
        # The header's records are blank nodes, on which pyrudof cannot run a query.
        ("sh:or", (Blank(("sh:nodeKind", "sh:BlankNode")), Blank(*terms.selecting(query)))),
    ]
    return statement(terms.iri(schema_iris.unknown_shape(schema.top)), pairs)
