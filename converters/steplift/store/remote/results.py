"""Reading a server's results, also where they depart from the W3C format as Virtuoso's do."""

import json
import re
from collections.abc import Iterable
from typing import Any

from pyoxigraph import BaseDirection, BlankNode, Literal, NamedNode, Quad, Store, Triple

from steplift.rdf.results import Table, Term
from steplift.vocabulary import RDF, XSD

VIRTUOSO_BLANK = "nodeID://"
"""The start of Virtuoso's blank node labels, which stay the same from answer to answer."""


def parse_results(body: bytes) -> tuple[Table | bool, bool]:
    """The answer, and whether Virtuoso wrote it. Raises ValueError for anything else."""
    try:
        content = json.loads(body, strict=False)
        if "boolean" in content:
            return content["boolean"] is True, False
        variables, results = tuple(content["head"]["vars"]), content["results"]
        rows = [
            tuple(_term(binding[name]) if name in binding else None for name in variables)
            for binding in results["bindings"]
        ]
    except (KeyError, TypeError, RecursionError) as error:
        raise ValueError(f"no {error}") from None
    if variables == ("__ASK_RETVAL",):
        return bool(rows), True
    return Table(variables, rows), "ordered" in results and "distinct" in results


def _term(entry: dict[str, Any]) -> Term:
    """One binding in SPARQL JSON results as an RDF term."""
    kind, value = entry["type"], entry["value"]
    if kind == "triple":
        return Triple(*(_term(value[part]) for part in ("subject", "predicate", "object")))  # type: ignore[arg-type]
    if kind == "bnode" or (kind == "uri" and value.startswith(VIRTUOSO_BLANK)):
        label = value.removeprefix(VIRTUOSO_BLANK)
        return BlankNode(label if re.fullmatch(r"\w+", label, re.ASCII) else label.encode().hex())
    if kind == "uri":
        try:
            return NamedNode(value)
        except ValueError:
            # Servers hold relative IRIs, too, which no RDF term can.
            return Literal(value, datatype=NamedNode(XSD + "anyURI"))
    if entry.get("xml:lang"):
        direction = BaseDirection(entry["its:dir"]) if entry.get("its:dir") else None
        return Literal(value, language=entry["xml:lang"], direction=direction)
    return Literal(value, datatype=NamedNode(entry.get("datatype") or XSD + "string"))


def canonical(table: Table) -> Table:
    """The table with each value spelt as a local store spells it: true for 1, and 2 for 2.0."""
    spelling = _spellings(term for row in table.rows for term in row)
    rows = [tuple(spelling.get(term, term) for term in row) for row in table.rows]
    return Table(table.variables, rows)


def _spellings(terms: Iterable[Term | None]) -> dict[Term | None, Term]:
    """For each typed literal among the terms, the form in which Oxigraph stores it."""
    plain = (XSD + "string", RDF + "langString", RDF + "dirLangString")
    typed = list({t for t in terms if isinstance(t, Literal) and t.datatype.value not in plain})
    store, value = Store(), NamedNode(RDF + "value")
    store.extend(Quad(BlankNode(f"n{n}"), value, term) for n, term in enumerate(typed))
    return {typed[int(str(quad.subject)[3:])]: quad.object for quad in store}
