"""Reading the text of a STEP XML file into nodes."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NoReturn
from xml.parsers import expat

from steplift.base.errors import StepliftError, warn
from steplift.base.limits import MAX_NESTING, MAX_STRING, MAX_TOKEN, MAX_UNPACKED
from steplift.base.text import marked_encoding
from steplift.step.catalog.domain_models import schema_name
from steplift.step.p21.encoding import codec, decoded
from steplift.step.p21.population import Population, Value
from steplift.step.p21.step_xml import REFUSAL
from steplift.step.xml.nodes import (
    HEADER_KEYWORD,
    PLAIN_ID,
    Dangling,
    Document,
    Member,
    Node,
    TypedText,
)

_XSI = "http://www.w3.org/2001/XMLSchema-instance "
_TYPE, _NIL = _XSI + "type", _XSI + "nil"
_DECLARED = re.compile(rb"""<\?xml[^>]{0,200}?encoding\s*=\s*["']([\w.:-]+)""")
_FIELDS = {"id": "Id", "idRoleRef": "Role", "idContextRef": "IdentificationContext"}
_FIELDS |= {"lang": "Language"}
"""The XML attributes that stand for attributes of an entity."""
_BLOCK = 1 << 20


def read_document(
    data: bytes, population: Population, encoding: str | None, keep_going: bool
) -> None:
    """Give a population the header and the nodes of an XML file."""
    file = population.file
    if len(data) > MAX_UNPACKED:
        raise StepliftError(f"the XML is larger than the limit of {MAX_UNPACKED:,} bytes", file)
    reader, data = _Reader(population, keep_going), _as_utf8(data, file, encoding)
    try:
        for start in range(0, len(data), _BLOCK):
            reader.parser.Parse(data[start : start + _BLOCK], False)
    except expat.ExpatError as error:
        cause = f"not well-formed XML: {expat.ErrorString(error.code)}"
        raise StepliftError(cause, file, error.lineno, error.offset + 1) from None
    try:
        reader.parser.Parse(b"", True)
    except expat.ExpatError as error:
        cause = "the XML ends before its elements are closed; the file may have been cut short"
        raise StepliftError(cause, file, error.lineno) from None
    reader.finish()


def _as_utf8(data: bytes, file: str, given: str | None) -> bytes:
    """The XML in UTF-8. Its encoding is that of a byte-order mark, `given` or its declaration."""
    declared = _DECLARED.match(data)
    name = marked_encoding(data) or given
    # A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    if not name and declared and not declared[1].lower().startswith(b"utf"):
        name = declared[1].decode()
    try:
        name = codec(name or "utf-8")
    except StepliftError as error:
        raise StepliftError(error.cause, file, 1) from None
    text = decoded(data, name, file)
    return data if name == "utf-8" and len(text) == len(data) else text.encode()


class _Names(dict[str, str]):
    """The name of an element or a type, without its namespace and fit for an IRI."""

    def __missing__(self, written: str) -> str:
        local = re.split(r"[ :]", written.strip())[-1][:MAX_TOKEN]
        safe = re.sub(r"^[0-9]|\W", lambda found: f"_x{ord(found[0]):04X}_", local, flags=re.ASCII)
        self[written] = safe
        return safe


class _Reader:
    def __init__(self, population: Population, keep_going: bool) -> None:
        self._population, self._keep_going = population, keep_going
        self._names = _Names()
        self._nodes: dict[int, Node] = {}
        self._by_uid: dict[str, Node] = {}
        self._references: list[tuple[list[Member], int, Node, str, int]] = []
        """For each uidRef: the list and the index that await it, its holder, uid and line."""
        self._root = self._node = Node(0, "Uos", "Uos", "", None, None)
        self._container = Node(0, "DataContainer", "DataContainer", "", None, None)
        self._members: list[Member] | None = None
        """Where the open element's children go; None if that element is the instance itself."""
        self._open: list[tuple[Node, list[Member] | None, str]] = []
        """For each open element: the state outside it, and its name if it may hold a value."""
        self._is_leaf = False
        self._text: list[str] = []
        self._namespace = ""
        self.parser = parser = expat.ParserCreate("utf-8", " ")
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = self._doctype
        parser.StartElementHandler = self._start_root
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text.append

    def _fail(self, cause: str) -> NoReturn:
        raise StepliftError(cause, self._population.file, self.parser.CurrentLineNumber)

    def _doctype(self, name: str, *_: object) -> None:
        """Refuse any DOCTYPE, since it can name other files."""
        if self._names[name] != "Uos":
            self._fail(f"it has a DOCTYPE, and is {REFUSAL}")
        self._fail(
            "a DOCTYPE is refused, since it can name other files. Delete it: STEP XML needs none"
        )

    def _start_root(self, tag: str, attributes: dict[str, str]) -> None:
        """Handle the root's start tag, which must be Uos in an ISO 10303 namespace."""
        self._namespace, _, name = tag.rpartition(" ")
        if name != "Uos" or "10303" not in self._namespace:
            self._fail(REFUSAL)
        self._add_attributes(self._root, attributes)
        self._open.append((self._root, None, ""))
        self.parser.StartElementHandler = self._start

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        """Handle a start tag below the root: a field, a value, a reference or an instance."""
        name, node, outer, opened = self._names[tag], self._node, self._members, self._open
        if self._text:
            self._keep_loose_text()
        if len(opened) >= MAX_NESTING:
            self._fail(f"elements are nested deeper than the limit of {MAX_NESTING}")
        self._is_leaf = True
        if outer is not None:
            members = outer
        elif node.number:
            members = node.fields.get(name) or node.fields.setdefault(name, [])
        else:
            return self._start_at_top(name, attributes)
        if not attributes:
            opened.append((node, outer, name))
            self._members = members if outer is None else []
            return None
        opened.append((node, outer, ""))
        self._members = members
        if "uidRef" in attributes:
            line = self.parser.CurrentLineNumber
            self._references.append((members, len(members), node, attributes["uidRef"], line))
            members.append("")
        elif len(attributes) == 1 and "id" in attributes and name != "Identifier":
            members.append(TypedText(PLAIN_ID, attributes["id"]))
        elif attributes.get(_NIL) not in ("true", "1"):
            members.append(self._start_instance(name, attributes, node if node.number else None))
        return None

    def _start_at_top(self, name: str, attributes: dict[str, str]) -> None:
        """Handle a start tag outside any instance: a header, a DataContainer or an instance."""
        is_header = self._node is self._root and name != "DataContainer"
        self._open.append((self._node, None, name if is_header else ""))
        if is_header:
            self._members = self._root.fields.setdefault(name, [])
        elif self._node is self._root:
            self._node = self._container
            self._container.line = self.parser.CurrentLineNumber
        else:
            self._start_instance(name, attributes, None)

    def _start_instance(self, tag: str, attributes: dict[str, str], parent: Node | None) -> Node:
        """Create an element's node and make it the current one, checking that its uid is new."""
        uid, written = attributes.pop("uid", "").strip(), attributes.pop(_TYPE, None)
        entity, number = (written and self._names[written]) or tag, len(self._nodes) + 1
        if entity == "Occurrence" and parent and parent.tag == entity:
            entity = "SpecifiedOccurrence"  # The XSD implies this type there.
        node = Node(number, entity, tag, uid, self.parser.CurrentLineNumber, parent)
        self._nodes[number] = self._node = node
        self._members = None
        if uid and (first := self._by_uid.setdefault(uid, node)) is not node:
            cause = f"the uid {uid!r} is used twice, first on line {first.line}"
            if not self._keep_going:
                self._fail(cause)
            self._population.skipped.append(f"{self._population.file}:{node.line}: {cause}")
            warn(f"{cause}; references go to the first", self._population.file, node.line)
        if attributes:
            self._add_attributes(node, attributes)
        return node

    def _add_attributes(self, node: Node, attributes: dict[str, str]) -> None:
        """Add an element's XML attributes to a node's fields."""
        for written, text in attributes.items():
            name = self._names[written]
            node.fields.setdefault(_FIELDS.get(name, name), []).append(text)

    def _take_text(self) -> str:
        """Return and clear the character data collected so far. Too long a text is an error."""
        text = "".join(self._text)
        self._text.clear()
        if len(text) > MAX_STRING:
            self._fail(f"a text is longer than the limit of {MAX_STRING:,} characters")
        return text

    def _keep_loose_text(self) -> None:
        """Add pending text that is not blank to the ``Text`` field, as in a LocalizedString."""
        if not (text := self._take_text()).isspace():
            node = self._node if self._node.number else self._root
            node.fields.setdefault("Text", []).append(text)

    def _end(self, _: str) -> None:
        """Handle an end tag: store the element's content, and return to the enclosing element."""
        node, outer, name = self._open.pop()
        inner = self._members
        if name and inner is not None and self._is_leaf:
            if outer is None:
                inner.append(self._take_text())
            else:
                outer.append(TypedText(name, self._take_text()))
        else:
            if self._text:
                self._keep_loose_text()
            if name and outer is not None and inner is not None:
                outer.append(TypedText(name, inner))
        self._node, self._members, self._is_leaf = node, outer, False

    def finish(self) -> None:
        """Resolve the references, and give the population its header and XML document."""
        population = self._population
        if self._container.line is None:
            raise StepliftError("this STEP XML file has no DataContainer", population.file)
        self._resolve_identifiers()
        dangling = list(self._resolve_references())
        population.header = [
            (HEADER_KEYWORD, (self._namespace,)),
            ("FILE_SCHEMA", ((schema_name(self._namespace),),)),
            *((name.upper(), _header_values(said)) for name, said in self._root.fields.items()),
        ]
        population.xml = Document(self._nodes, dangling)

    def _resolve_references(self) -> Iterator[Dangling]:
        """Replace each uidRef with its node, and yield those whose uid is not defined."""
        for members, index, holder, uid, line in self._references:
            target = self._by_uid.get(uid) or self._by_uid.get(uid := uid.strip())
            if target is None:
                target = Node(len(self._nodes) + 1, "", "", uid, None, None)
                self._nodes[target.number] = self._by_uid[uid] = target
            if not target.entity:
                yield Dangling(holder, uid, line)
            members[index] = target

    def _resolve_identifiers(self) -> None:
        """Replace each identifier's role and context with the node of that uid, if any."""
        told: set[str] = set()
        for node in (node for node in self._nodes.values() if node.entity == "Identifier"):
            for name in ("Role", "IdentificationContext"):
                text = node.fields.get(name, [None])[0]
                if type(text) is not str:
                    continue
                if target := self._by_uid.get(text.strip()):
                    node.fields[name][0] = target
                elif name != "Role" and text not in told:
                    told.add(text)
                    cause = (
                        f"idContextRef {text!r} is not a uid in the file, so it is read as a name"
                    )
                    warn(cause, self._population.file, node.line)


def _header_values(members: list[Member]) -> tuple[Value, ...]:
    """Header content as Part 21 values. An element is a list of its name and content."""
    values: list[Value] = []
    for member in members:
        if isinstance(member, TypedText):
            content = member.content
            values.append(
                (member.tag, *_header_values([content] if isinstance(content, str) else content))
            )
        else:
            values.append(member.uid if isinstance(member, Node) else member)
    return tuple(values)
