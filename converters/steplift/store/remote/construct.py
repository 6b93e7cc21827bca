"""Running a CONSTRUCT query on a server as a SELECT."""

from pyoxigraph import BlankNode, Store, Triple

from steplift.rdf.results import Table, Term
from steplift.rdf.sparql.rewriting import parts
from steplift.rdf.sparql.tokens import tokens


class Construct:
    """A CONSTRUCT as a SELECT for the server, and a template that is filled in here.

    Servers cut triples short with no sign of it, where rows can be counted and paged.
    """

    def __init__(self, text: str) -> None:
        self._prologue, dataset, body = parts(text)
        top = [token for token in tokens(body) if not token.depth]
        opening, closing = [token for token in top if token.text in ("{", "}")][:2]
        self._template = body[opening.start : closing.end]
        rest = body[opening.start if top[1].word == "WHERE" else closing.end :]
        self.select = f"{self._prologue}SELECT * {dataset}{rest}"

    def triples(self, table: Table) -> list[Triple]:
        """The distinct triples made by filling in the template with the SELECT's rows."""
        found: dict[Triple, None] = {}
        names = " ".join(f"?{name}" for name in table.variables)
        for start in range(0, len(table.rows), 1000):
            rows = (f"({' '.join(map(_value, row))})" for row in table.rows[start : start + 1000])
            values = f"{{ VALUES ({names}) {{ {' '.join(rows)} }} }}"
            made = Store().query(f"{self._prologue}CONSTRUCT {self._template} WHERE {values}")
            found |= dict.fromkeys(Triple(*map(_restored, triple)) for triple in made)  # type: ignore[arg-type,union-attr]
        return list(found)


_BLANK = "<urn:steplift:blank:"
"""VALUES takes no blank node, so each goes through it as an IRI."""


def _value(term: Term | None) -> str:
    """A term as text for a VALUES block: UNDEF for None, and an IRI for a blank node."""
    if isinstance(term, BlankNode):
        return f"{_BLANK}{term.value}>"
    return "UNDEF" if term is None else str(term)


def _restored(term: Term) -> Term:
    """A term, changed back to a blank node if `_value` wrote it as an IRI."""
    text = str(term)
    return BlankNode(text[len(_BLANK) : -1]) if text.startswith(_BLANK) else term
