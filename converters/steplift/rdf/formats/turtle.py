"""Turtle that people can read: prefixes, a block for each subject, lists and nodes in place."""

import re
from collections.abc import Iterable, Iterator
from functools import partial

from steplift.base.memo import Memo
from steplift.rdf.formats.chunks import Node, members, shared_blanks, subjects
from steplift.rdf.terms import BOOLEAN, DOUBLE, FIRST, INTEGER, NIL, TYPE

_LOCAL = re.compile(r"(?:\w|\w[\w.:-]*[\w:-])?", re.ASCII)
_BARE = {
    INTEGER: re.compile(r'"[+-]?[0-9]+"').fullmatch,
    DOUBLE: re.compile(r'"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)[eE][+-]?[0-9]+"').fullmatch,
    BOOLEAN: re.compile('"(?:true|false)"').fullmatch,
}
"""The forms that Turtle reads as of a datatype without being told."""
_WIDTH = 100


def prefix_lines(prefixes: dict[str, str]) -> str:
    return "".join(f"@prefix {name}: <{iri}> .\n" for name, iri in prefixes.items())


def blocks(chunks: Iterable[str], prefixes: dict[str, str]) -> Iterator[str]:
    """Convert each chunk of N-Triples to Turtle, with one block for each subject."""
    writer = _Writer(prefixes)
    return map(writer.chunk, chunks)


def _shortest(prefixes: list[tuple[str, str]], iri: str) -> str:
    """An ``<iri>`` as a prefixed name by the first matching prefix, if valid; else unchanged."""
    for prefix, namespace in prefixes:
        if iri.startswith(namespace, 1):
            local = iri[len(namespace) + 1 : -1]
            return f"{prefix}:{local}" if _LOCAL.fullmatch(local) else iri
    return iri


class _Writer:
    def __init__(self, prefixes: dict[str, str]) -> None:
        longest_first = sorted(prefixes.items(), key=lambda item: -len(item[1]))
        self.names = Memo(partial(_shortest, longest_first))
        self.typings: dict[tuple[str, ...], str] = {}
        """The line that gives each list of classes."""
        self.nodes: dict[str, Node] = {}
        self.shared: set[str] = set()

    def chunk(self, text: str) -> str:
        """Convert one chunk of N-Triples to Turtle."""
        if len(self.names) > 50_000:
            self.names.clear()
        self.nodes = subjects(text)
        self.shared = shared_blanks(self.nodes) if " _:" in text else set()
        return "".join(
            f"\n{subject if subject[0] == '_' else self.names[subject]} {self.block(node)} .\n"
            for subject, node in self.nodes.items()
            if subject[0] != "_" or subject in self.shared
        )

    def block(self, node: Node) -> str:
        """A node's properties and objects in Turtle, without the subject or the final dot."""
        lines = []
        for property_, objects in node.items():
            if property_ == TYPE:
                lines.append(self.typing(tuple(objects)))
            elif len(objects) == 1:
                lines.append(f"{self.names[property_]} {self.term(objects[0])}")
            else:
                lines.append(f"{self.names[property_]} {_joined([*map(self.term, objects)], ',')}")
        return " ;\n    ".join(lines)

    def typing(self, classes: tuple[str, ...]) -> str:
        """The ``a Class, ...`` line for these classes."""
        line = self.typings.get(classes)
        if line is None:
            line = self.typings[classes] = f"a {_joined([*map(self.term, classes)], ',')}"
        return line

    def term(self, term: str) -> str:
        """An N-Triples term in Turtle, with lists and unshared blank nodes written in place."""
        if term[0] == "<":
            return "()" if term == NIL else self.names[term]
        if term[0] == '"':
            return self.literal(term)
        if term in self.shared:
            return term
        if FIRST in self.nodes[term]:
            return f"( {_joined([*map(self.term, members(self.nodes, term))], '')} )"
        block = self.block(self.nodes[term])
        flat = block.replace(" ;\n    ", " ; ")
        return f"[ {flat} ]" if len(flat) < _WIDTH else "[ " + block.replace("\n", "\n    ") + " ]"

    def literal(self, term: str) -> str:
        """An N-Triples literal in short Turtle form, such as a bare number."""
        if term[-1] == '"':
            if '\\"' in term and "'" not in term and "\\\\" not in term:
                return "'" + term[1:-1].replace('\\"', '"') + "'"
            return term
        text, _, datatype = term.rpartition("^^")
        bare = _BARE.get(datatype)
        return text[1:-1] if bare and bare(text) else f"{text}^^{self.names[datatype]}"


def _joined(terms: list[str], mark: str) -> str:
    """Join terms with `mark` and a space, wrapping the lines that would be too long."""
    if len(terms) == 1:
        return terms[0]
    lines: list[list[str]] = [[]]
    room = _WIDTH - 30
    for term in terms:
        if lines[-1] and len(term) > room:
            lines.append([])
            room = _WIDTH - 10
        lines[-1].append(term)
        room -= len(term) + 2
    return f"{mark}\n        ".join(f"{mark} ".join(line) for line in lines)
