"""Answers as text: a table for people, the W3C result formats for programs, or Turtle."""

import csv
import io
import json
import re
from datetime import date

from pyoxigraph import BlankNode, Literal, NamedNode, RdfFormat, Triple, serialize

from steplift.base.display import aligned
from steplift.base.errors import StepliftError, warn
from steplift.rdf.literals import python_value
from steplift.rdf.results import Answer, Table, Term
from steplift.vocabulary import PREFIXES, XSD

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]\s*\S")
_NUMBER = re.compile(r"\s*[+-](?:(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|INF)\s*$")


def render(answer: Answer, format: str = "table") -> str:
    """`answer` as ``table``, ``csv`` or ``json``. Triples are Turtle in any case."""
    if format not in ("table", "csv", "json"):
        raise StepliftError(f"unknown format {format!r}; use table, csv or json")
    if isinstance(answer, bool):
        return json.dumps({"head": {}, "boolean": answer} if format == "json" else answer) + "\n"
    if isinstance(answer, list):
        return _turtle(answer)
    if format == "table":
        rows = ([t.value if type(t) is Literal else _short(t) for t in row] for row in answer.rows)
        return aligned(answer.variables, rows)
    return _csv(answer) if format == "csv" else _json(answer)


def as_workbook(answer: Answer) -> bytes:
    """Numbers, dates and booleans are typed cells, and all else is text."""
    from steplift.base.spreadsheet import workbook

    if isinstance(answer, bool):
        return workbook({"Answer": (["answer"], [[answer]])})
    if isinstance(answer, list):
        answer = Table(("subject", "predicate", "object"), [tuple(triple) for triple in answer])
    return workbook(
        {"Answer": (answer.variables, [[_cell(term) for term in row] for row in answer.rows])}
    )


def warn_of_formulas(answer: Answer) -> None:
    """The W3C's CSV has each value exactly, so it cannot guard a text as `history`'s does."""
    cells = (term for row in answer.rows for term in row) if isinstance(answer, Table) else ()
    texts = [
        term.value
        for term in cells
        if isinstance(term, Literal)
        and _FORMULA.match(term.value)
        and not _NUMBER.match(term.value)
    ]
    if texts:
        more = f" and {len(texts) - 1:,} more" if texts[1:] else ""
        cause = f"a spreadsheet would run the cell {texts[0][:60]!r}{more} as a formula"
        warn(f"{cause}, since CSV keeps each value as it is; --format xlsx keeps text as text")


def _cell(term: Term | None) -> object:
    """A term as a table's cell: a number, a date or None if it is one, or else its text."""
    value = python_value(term)
    return value if value is None or isinstance(value, int | float | date) else _plain(term)


def _plain(term: Term | None) -> str:
    """A term as text, without quotes, datatype or angle brackets. Unbound is ''."""
    if isinstance(term, (NamedNode, Literal)):
        return term.value
    return "" if term is None else str(term)


def _short(term: Term | None) -> str:
    """A term as text, with a known namespace shortened to its prefix."""
    if isinstance(term, NamedNode):
        for prefix, namespace in PREFIXES.items():
            if term.value.startswith(namespace):
                return f"{prefix}:{term.value.removeprefix(namespace)}"
    return _plain(term)


def _csv(table: Table) -> str:
    """A table in the SPARQL CSV results format."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(table.variables)
    writer.writerows([_plain(term) for term in row] for row in table.rows)
    return text.getvalue()


def _json_term(term: Term) -> dict[str, object]:
    """A term as an object of the SPARQL JSON results format."""
    if isinstance(term, Triple):
        parts = zip(("subject", "predicate", "object"), term, strict=True)
        return {"type": "triple", "value": {name: _json_term(part) for name, part in parts}}
    if not isinstance(term, Literal):
        return {"type": "bnode" if isinstance(term, BlankNode) else "uri", "value": term.value}
    if term.language:
        direction = {"its:dir": term.direction.value} if term.direction else {}
        return {"type": "literal", "value": term.value, "xml:lang": term.language, **direction}
    if term.datatype.value == XSD + "string":
        return {"type": "literal", "value": term.value}
    return {"type": "literal", "value": term.value, "datatype": term.datatype.value}


def _json(table: Table) -> str:
    """A table in the SPARQL JSON results format."""
    bindings = [
        {name: _json_term(term) for name, term in zip(table.variables, row, strict=True) if term}
        for row in table.rows
    ]
    results = {"head": {"vars": table.variables}, "results": {"bindings": bindings}}
    return json.dumps(results, ensure_ascii=False) + "\n"


def _turtle(triples: list[Triple]) -> str:
    """Triples as Turtle, sorted and without repeats, with only the prefixes that they use."""
    lines = {str(triple): triple for triple in triples}
    everything = "".join(lines)
    used = {prefix: iri for prefix, iri in PREFIXES.items() if iri in everything}
    ordered = [lines[line] for line in sorted(lines)]
    return (serialize(ordered, format=RdfFormat.TURTLE, prefixes=used) or b"").decode()
