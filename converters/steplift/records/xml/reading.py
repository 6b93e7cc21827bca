"""Reading texts, dates and links from the nodes of an XML file, in any of their spellings."""

from __future__ import annotations

import re
from datetime import datetime

from steplift.base.moments import DAY, Moment, seconds_of
from steplift.step.xml.nodes import Member, Node, TypedText

DATE_ONLY = "date only: "
"""This prefix and an element's name form a class that marks the element as a bare date."""

_NAMING = ("Text", "Id", "Class", "Individual", "Definition", "Name")
"""The elements in which an identifier, class, descriptor or external object has its text."""
_DEPTH = 6
_DATE = re.compile(r"(\d{4}-\d\d-\d\d)(?:Z|[+-]\d\d:\d\d)?")
_TIME = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d")
_RANGE = range(seconds_of(datetime(1, 1, 2)), seconds_of(datetime(9999, 12, 31, 23, 59, 59)) + 1)


def text(node: Node | None, *names: str, depth: int = 0) -> str:
    """The first text found in a node's child elements with these names, tried in order."""
    for name in names if node else ():
        for member in node.fields.get(name, ()) if node else ():
            if found := text_of(member, depth):
                return found
    return ""


def text_of(member: Member, depth: int = 0) -> str:
    """The text of an element's member: a string, a typed value, or the name of a node."""
    if isinstance(member, str):
        return member
    if isinstance(member, TypedText):
        content = member.content
        return content if isinstance(content, str) else text_of(content[0]) if content else ""
    return text(member, *_NAMING, depth=depth + 1) if depth < _DEPTH else ""


def holder(node: Node, *names: str) -> Node | None:
    """The node referred to by the first of these elements that is present, else the parent node."""
    for name in names:
        if name in node.fields:
            return node.node(name)
    return node.parent


def classes(node: Node) -> list[str]:
    """The names of the classes in a node's ClassifiedAs element."""
    return [text_of(member) for member in node.fields.get("ClassifiedAs", ())]


def moment(node: Node, name: str) -> Moment | None:
    """The date or time in an element, if it can be read. A time with no offset is in UTC."""
    written = text(node, name).strip()
    if "ClassifiedAs" in node.fields and DATE_ONLY + name in classes(node):
        written = written[:10]
    try:
        if not _TIME.match(written):
            day = _DATE.fullmatch(written)
            return Moment(seconds_of(datetime.fromisoformat(day[1])), 0) if day else None
        if written[10:19] == "T24:00:00":
            at = seconds_of(datetime.fromisoformat(written.replace("T24", "T00"))) + DAY
        else:
            at = seconds_of(datetime.fromisoformat(written))
    except ValueError:
        return None
    return Moment(at) if at in _RANGE else None


def unit_name(unit: Node | None) -> str:
    """A unit's prefix and name, joined as in ``millimetre``. Of an IRI, only the end is used."""
    parts = text(unit, "Prefix"), text(unit, "Name", "Definition")
    return "".join(re.sub(r"^(?:https?|urn):.*[/#:]", "", part.strip()) for part in parts)
