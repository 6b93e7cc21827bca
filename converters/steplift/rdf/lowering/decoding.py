"""From RDF terms back to Part 21 values."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import lru_cache
from urllib.parse import unquote

from steplift import vocabulary
from steplift.base.limits import MAX_NESTING, MAX_TOKEN
from steplift.rdf import terms
from steplift.rdf.formats.chunks import Node, literal
from steplift.rdf.layouts import TypeLayout
from steplift.rdf.lowering.index import TripleIndex, Unwritable, brief, only
from steplift.step.p21 import tokens
from steplift.step.p21.population import DERIVED, Binary, Enum, Named, Ref, Resource, Typed, Value
from steplift.vocabulary import ROOT, SL, XSD

_NUMBER = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)\.?([0-9]*)([Ee][+-]?[0-9]+)?")
# Seven digits, as "%e" gives them, with an exponent that lifting would not write.
_ROUNDED = re.compile(r"-?[1-9]\.[0-9]{6}e(?:\+0[0-9]|-0[1-4])")
_INTEGERS = re.compile(r"(non)?(positive|negative)?integer|(unsigned)?(long|int|short|byte)", re.I)
_ITEM = re.compile(rf"<{re.escape(ROOT)}(?!core)[^#]+#\w+\.(\w+)>", re.ASCII)
_CLASS = re.compile(rf"<{re.escape(ROOT)}(?!core#)[^#]+#((?:%21)?[A-Za-z_]\w*)>", re.ASCII)
_TRUTHS = {"true": "T", "1": "T", "false": "F", "0": "F"}
_CONSTANTS: dict[str, Value] = {terms.NIL: (), terms.UNSET: None, terms.DERIVED: DERIVED}


@lru_cache(4096)
def keyword_of(class_: str) -> str | None:
    """The Part 21 keyword of the class of an entity or type; None for any other term."""
    match = _CLASS.fullmatch(class_)
    return unquote(match[1]).upper() if match else None


def text_of(term: str | None, what: str) -> str:
    """The text of a literal. Any other term raises `Unwritable`, naming the property `what`."""
    if term is None or term[0] != '"':
        raise Unwritable(f"{brief(what)} should be a string")
    return literal(term)[0]


class ValueReader:
    def __init__(self, index: TripleIndex, iris: vocabulary.FileIris) -> None:
        self.index, self.iris = index, iris
        self.prefix = f"<{iris.prefix}"
        self.types: list[TypeLayout] = []
        self.find_type: Callable[[list[str]], TypeLayout | None] = lambda _: None
        """Asked about classes that `types` do not explain."""
        self.numbers: dict[str, int] = {}
        """Those given to new nodes."""
        self.classes: dict[int, str] = {}
        """A class of each instance read."""
        self.referred: set[int] = set()
        self.simplified: list[str] = []
        """Literals that were written without their language or datatype."""
        self.rounded: list[str] = []
        """Reals that look as if a writer had cut them short."""
        self._types: dict[frozenset[str], TypeLayout] = {}

    def number(self, term: str) -> int | None:
        """The instance number that a node has in its IRI, or was given."""
        if term.startswith(self.prefix):
            digits = term[len(self.prefix) : -1]
            if digits.isdigit() and digits.isascii() and (digits[0] != "0" or digits == "0"):
                return int(digits) if len(digits) <= 4000 else None
        return self.numbers.get(term)

    def values(self, head: str | None, depth: int = 0, kind: str = "any") -> tuple[Value, ...]:
        """The members of the RDF list at `head`, as Part 21 values."""
        if head is None:
            raise Unwritable("its sl:parameters are missing")
        if depth >= MAX_NESTING:
            raise Unwritable(f"values are nested deeper than the limit of {MAX_NESTING}")
        return tuple([self.value(term, kind, depth + 1) for term in self.index.members(head)])

    def value(self, term: str, kind: str = "any", depth: int = 1) -> Value:
        """The Part 21 value that a term stands for. Raises `Unwritable` if there is none."""
        if term[0] == '"':
            return self._literal(term, kind)
        number = self.number(term)
        if number is not None:
            self.referred.add(number)
            return Ref(number)
        if term in _CONSTANTS:
            return _CONSTANTS[term]
        node = self.index.nodes.get(term, {})
        if terms.FIRST in node or terms.REST in node:
            return self.values(term, depth, kind)
        if terms.VALUE in node or terms.CONTENT in node:
            return self._typed(self.index.visit(term), depth)
        if terms.AS_WRITTEN in node and kind == "anchor":
            return Resource(self.resource(self.index.visit(term)))
        if item := _ITEM.fullmatch(term):
            return Enum(item[1].upper())
        raise Unwritable(f"{brief(term)} is neither a value nor an instance of this file", "Class")

    def resource(self, node: Node) -> str:
        """A reference as it was written, unless its IRI has been changed."""
        iri = only(node.get(terms.RESOURCE, []), terms.RESOURCE)
        if iri is None or iri[0] != "<":
            raise Unwritable("sl:resource should be an IRI")
        for term in node.get(terms.AS_WRITTEN, ()):
            written = text_of(term, terms.AS_WRITTEN)
            if vocabulary.resource(written, self.iris) == iri[1:-1] and ">" not in written:
                return written
        return iri[1:-1]

    def _typed(self, node: Node, depth: int) -> Typed:
        """The typed value, such as ``LENGTH_MEASURE(2.5)``, that a wrapper node stands for."""
        if depth >= MAX_NESTING:
            raise Unwritable(f"values are nested deeper than the limit of {MAX_NESTING}")
        classes = frozenset(node.get(terms.TYPE, ()))
        layout = self._types.get(classes) or self._types.setdefault(classes, self._type(classes))
        content = only(node.get(terms.VALUE, []) + node.get(terms.CONTENT, []), terms.VALUE)
        assert content
        return Typed(layout.keyword, self.value(content, layout.kind, depth + 1))

    def _type(self, stated: frozenset[str]) -> TypeLayout:
        """The layout of a typed value with these classes, from the graph or else the schema."""
        classes = sorted(filter(keyword_of, stated))
        for layout in self.types:
            if layout.classes and {layout.classes[0]} <= set(classes) <= set(layout.classes):
                return layout
        if found := self.find_type(classes):
            return found
        if len(classes) != 1:
            named = ", ".join(map(brief, classes)) or "none"
            raise Unwritable(f"a node with an sl:value should have one type, and has: {named}")
        return TypeLayout(keyword_of(classes[0]) or "", (), "any")

    def _literal(self, term: str, kind: str) -> Value:
        """A literal as a Part 21 value. Other datatypes become strings, noted in `simplified`."""
        if term[-1] == '"':
            return Enum("U") if kind == "logical" and term == terms.UNKNOWN else literal(term)[0]
        text, datatype = literal(term)
        name = datatype[len(XSD) :] if datatype.startswith(XSD) else ""
        if len(text) >= 12 and text[-4] == "e" and _ROUNDED.fullmatch(text):
            self.rounded.append(text)
        try:
            if name in ("double", "decimal", "float") or _INTEGERS.fullmatch(name):
                return _number(text, name in ("double", "decimal", "float"), kind)
            if name == "boolean":
                return Enum(_TRUTHS[text])
            if datatype.startswith(SL):
                return _token(text, f"<{datatype}>")
        except (LookupError, tokens.BadToken):
            raise Unwritable(f"{brief(term)} has no Part 21 form", "Datatype") from None
        self.simplified.append(term)
        return text


def _number(text: str, is_real: bool, kind: str) -> Value:
    """Parse an XSD number as a Part 21 integer or real. Raises LookupError if it is neither."""
    match = _NUMBER.fullmatch(text.strip())
    if (
        not match
        or len(text) > MAX_TOKEN + 2
        or (not is_real and not text.strip().lstrip("+-").isdigit())
    ):
        raise LookupError
    sign, whole, fraction, exponent = match.groups("")
    if not is_real and kind != "real":
        return tokens.integer(sign + whole)
    return tokens.real(f"{sign}{whole or 0}.{fraction}{'' if exponent == 'e0' else exponent}")


def _token(text: str, datatype: str) -> Value:
    """The Part 21 value of a literal with an ``sl:`` datatype. Raises LookupError if invalid."""
    if datatype == terms.STRING:
        return text
    if datatype == terms.ENUMERATION and tokens.ENUMERATION.fullmatch(f".{text}."):
        return Enum(text.upper())
    if datatype == terms.BINARY and tokens.BINARY.fullmatch(f'"{text}"'):
        return Binary(text.upper())
    if datatype == terms.NAMED and tokens.NAMED.fullmatch(text):
        return Named(text.upper())
    raise LookupError
