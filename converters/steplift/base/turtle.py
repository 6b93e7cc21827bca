"""A small writer of Turtle that people can read, for generated ontologies and shapes.

A node is Turtle text (from `Prefixes.iri`, `literals.quoted` or `str` of a number), a tuple for an
``rdf:List``, or a `Blank`. What goes in comes out in the same order, so the bytes are stable.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import TypeAlias

from steplift.base.literals import quoted

_LOCAL_NAME = re.compile(r"(?:[A-Za-z_](?:[A-Za-z0-9_.-]*[A-Za-z0-9_])?)?")
_WIDTH = 100


class Blank:
    """``[ predicate object ; ... ]``"""

    def __init__(self, *pairs: tuple[str, Node]) -> None:
        self.pairs = pairs


Node: TypeAlias = "str | Blank | tuple[Node, ...]"
Pairs: TypeAlias = "Iterable[tuple[str, Node]]"


class Prefixes:
    """Shortens IRIs."""

    def __init__(self, prefixes: Mapping[str, str]) -> None:
        self._by_namespace = {namespace: prefix for prefix, namespace in prefixes.items()}

    def iri(self, iri: str) -> str:
        cut = max(iri.rfind("#"), iri.rfind("/")) + 1
        prefix = self._by_namespace.get(iri[:cut])
        if prefix is not None and _LOCAL_NAME.fullmatch(iri, cut):
            return f"{prefix}:{iri[cut:]}"
        return f"<{iri}>"

    def document(self, statements: Iterable[str]) -> str:
        """The statements, under the prefixes that they use."""
        body = "\n".join(statements)
        used = ((p, n) for n, p in self._by_namespace.items() if f"{p}:" in body)
        return "".join(f"@prefix {p}: <{n}> .\n" for p, n in sorted(used)) + "\n" + body


def long_string(text: str) -> str:
    """A literal that keeps its line breaks as they are, for SPARQL."""
    lines = (quoted(line)[1:-1] for line in text.split("\n"))
    return '"""' + re.sub(r'(\\\\)|\\"(?!\\"|\Z)', lambda m: m[1] or '"', "\n".join(lines)) + '"""'


def statement(subject: str, pairs: Pairs) -> str:
    """``subject predicate object ; ... .``"""
    return f"{subject} {_predicates(pairs, '    ')} .\n"


def _predicates(pairs: Pairs, indent: str) -> str:
    return f" ;\n{indent}".join(f"{predicate} {_node(node, indent)}" for predicate, node in pairs)


def _node(node: Node, indent: str) -> str:
    if isinstance(node, str):
        return node
    inner = indent + "    "
    if isinstance(node, Blank):
        parts = [f"{predicate} {_node(value, inner)}" for predicate, value in node.pairs]
        opening, separator, closing = "[", " ;", "]"
    else:
        parts = [_node(item, inner) for item in node]
        opening, separator, closing = "(", "", ")"
    line = f"{separator} ".join(parts)
    if len(indent) + len(line) < _WIDTH - 20 and "\n" not in line:
        return f"{opening} {line} {closing}"
    body = f"{separator}\n{inner}".join(parts)
    return f"{opening}\n{inner}{body}\n{indent}{closing}"
