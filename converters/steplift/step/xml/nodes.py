"""The instances of a STEP XML file as they are written, with no schema applied."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

HEADER_KEYWORD = "STEP_XML"
"""The header record that marks a population as XML. Its value is the root's namespace."""
PLAIN_ID = "IdentifierString"
"""The type of the text in ``<Id id="..."/>``."""


class Node:
    """One instance. With no `entity`, it stands for a uid that is referred to but not defined."""

    __slots__ = ("entity", "fields", "line", "number", "parent", "tag", "uid")

    def __init__(
        self, number: int, entity: str, tag: str, uid: str, line: int | None, parent: Node | None
    ) -> None:
        self.number = number
        """Its position among the file's instances, from 1."""
        self.entity = entity
        """Its ``xsi:type``, or else its tag."""
        self.tag, self.uid, self.line = tag, uid, line
        self.parent = parent
        """The instance that it is written inside."""
        self.fields: dict[str, list[Member]] = {}
        """The content of its child elements, by their names."""

    def nodes(self, name: str) -> list[Node]:
        """The instances in a child element, whether they are nested there or referred to."""
        return [member for member in self.fields.get(name, ()) if type(member) is Node]

    def node(self, name: str) -> Node | None:
        """The first instance in the named child element, or None."""
        for member in self.fields.get(name, ()):
            if type(member) is Node:
                return member
        return None


class TypedText(NamedTuple):
    """A value that names its type, such as ``<ClassString>flight</ClassString>``."""

    tag: str
    content: str | list[Member]


Member: TypeAlias = "Node | TypedText | str"


class Dangling(NamedTuple):
    """A reference to a uid that is not in the file."""

    holder: Node
    uid: str
    line: int | None


class Document(NamedTuple):
    nodes: dict[int, Node]
    """By their numbers, in the order written. Those with no entity come last."""
    dangling: list[Dangling]
