"""The answer to a SPARQL query."""

from typing import NamedTuple, TypeAlias

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from steplift.rdf.sparql.tokens import tokens

Term: TypeAlias = NamedNode | BlankNode | Literal | Triple


class Table(NamedTuple):
    """The answer to a SELECT. None is an unbound variable."""

    variables: tuple[str, ...]
    rows: list[tuple[Term | None, ...]]


Answer: TypeAlias = Table | bool | list[Triple]


def as_written(table: Table, text: str) -> Table:
    """The columns of ``SELECT *`` in the order in which the query first mentions them."""
    found = list(tokens(text))
    if not any(token.text == "*" and not token.depth for token in found):
        return table
    mentions = [token.text[1:] for token in found if token.kind == "variable"]
    names = [n for n in dict.fromkeys([*mentions, *table.variables]) if n in table.variables]
    order = [table.variables.index(name) for name in names]
    return Table(tuple(names), [tuple([row[index] for index in order]) for row in table.rows])
