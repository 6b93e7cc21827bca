"""Taking a query apart, to ask a server for a count, a page or exact numbers in its place."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from pyoxigraph import RdfFormat, parse

from steplift.rdf.sparql.checking import FORMS, undeclared_prefixes
from steplift.rdf.sparql.tokens import Token, tokens
from steplift.vocabulary import PREFIXES

_AFTER_DATASET = ("WHERE", "GROUP", "HAVING", "ORDER", "LIMIT", "OFFSET", "VALUES")


class Parts(NamedTuple):
    prologue: str
    """With the predeclared prefixes that the query uses."""
    dataset: str
    """The FROM clauses, which a subquery may not have."""
    body: str
    """All the rest, which starts with the query's form."""

    def around(self, projection: str, body: str | None = None, tail: str = "") -> str:
        """A SELECT with this one as its subquery."""
        inner = f"WHERE {{ {{ {body or self.body}\n}} }}"
        return f"{self.prologue}SELECT {projection} {self.dataset}{inner} {tail}"

    @property
    def is_ordered(self) -> bool:
        return any(token.word == "ORDER" and not token.depth for token in tokens(self.body))

    def totally_ordered(self, variables: Sequence[str]) -> str:
        """The body, also ordered by `variables`, so that pages neither repeat nor miss rows."""
        top = [token for token in tokens(self.body) if not token.depth]
        ends = (token.start for token in top if token.word in ("LIMIT", "OFFSET", "VALUES"))
        at = next(ends, len(self.body))
        keys = ("" if self.is_ordered else "ORDER BY ") + " ".join(f"?{v}" for v in variables)
        return f"{self.body[:at]}\n{keys} {self.body[at:]}"


def with_prefixes(text: str) -> str:
    """Declare the built-in prefixes that a query uses, on line 1 to keep its line numbers."""
    used = [prefix for prefix in undeclared_prefixes(list(tokens(text))) if prefix in PREFIXES]
    return "".join(f"PREFIX {prefix}: <{PREFIXES[prefix]}> " for prefix in used) + text


def parts(text: str) -> Parts:
    """Split a valid query into its prologue, its FROM clauses and the rest."""
    found = list(tokens(text))
    start = done = next(token.start for token in found if token.word in FORMS)
    dataset = body = ""
    for index, token in enumerate(found):
        if token.word == "FROM":
            end = found[index + (2 if found[index + 1].word == "NAMED" else 1)].end
            dataset += text[token.start : end] + " "
            body, done = body + text[done : token.start], end
    return Parts(text[:start], dataset, body + text[done:])


def with_dataset(text: str, graphs: Sequence[str]) -> str:
    """A valid query that has no FROM, with these as its default graph and its named graphs."""
    if not graphs:
        return text
    found = list(tokens(text))
    top = [token for token in found if not token.depth]
    form = next(n for n, token in enumerate(top) if token.word in FORMS)
    has_template = top[form].word == "CONSTRUCT" and top[form + 1].text == "{"
    rest = top[form + 2 * has_template :]
    at = next((t.start for t in rest if t.text == "{" or t.word in _AFTER_DATASET), top[-1].end)
    keywords = ["FROM", "FROM NAMED"][: 1 + any(token.word == "GRAPH" for token in found)]
    clauses = "".join(f" {keyword} <{graph}>" for keyword in keywords for graph in graphs)
    return f"{text[:at]}{clauses} {text[at:]}"


def each_graph_once(text: str) -> str:
    """A valid query without its repeated FROM clauses, for each of which Oxigraph repeats rows."""
    found = list(tokens(text))
    iris, seen = iris_of(found), set()
    for index, token in enumerate(found):
        if token.word == "FROM":
            named = found[index + 1].word == "NAMED"
            last = found[index + 1 + named]
            key = named, iris.get(last, last.text)
            if key in seen:
                blank = re.sub(r"[^\n]", " ", text[token.start : last.end])
                text = text[: token.start] + blank + text[last.end :]
            seen.add(key)
    return text


def iris_of(found: list[Token]) -> dict[Token, str]:
    """The tokens of a valid query that stand for IRIs, each with its IRI in full."""
    prefixes, iris, base = dict(PREFIXES), {}, None
    for index, token in enumerate(found):
        if found[index - 1].word == "PREFIX":
            prefixes[token.text[:-1]] = _resolved(found[index + 1].text, base)
        elif found[index - 1].word == "BASE":
            base = _resolved(token.text, base)
        elif token.kind == "iri" and found[index - 2].word != "PREFIX":
            iris[token] = _resolved(token.text, base)
        elif token.kind == "name":
            prefix, _, name = token.text.replace("\\", "").partition(":")
            if prefix in prefixes:
                iris[token] = prefixes[prefix] + name
    return iris


def _resolved(written: str, base: str | None) -> str:
    """An IRI in angle brackets as the engine reads it: unescaped, and resolved against the base."""
    if base or "\\" in written:
        with suppress(SyntaxError, ValueError):
            for quad in parse(f"<a:s> {written} 0 .", RdfFormat.TURTLE, base_iri=base):
                return str(quad.predicate.value)
    return written[1:-1]
