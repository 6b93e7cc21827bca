"""The elements that the XML export is built of: instances, periods, dates and values."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import count

from steplift.base.errors import StepliftError
from steplift.base.moments import Moment, stamp
from steplift.records.xml.reading import DATE_ONLY

_NONE = "/NULL"
_ESCAPES = {ord(c): f"&#{ord(c)};" for c in "\t\n\r"}
_ESCAPES |= {ord("&"): "&amp;", ord("<"): "&lt;", ord(">"): "&gt;", ord('"'): "&quot;"}
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def escaped(text: str) -> str:
    """Text escaped for XML. A character that XML cannot hold raises an error."""
    if _FORBIDDEN.search(text):
        cause = f"XML cannot hold the control character in {text!r}"
        raise StepliftError(f"{cause}; correct the source, or export to a .stp file")
    return text.translate(_ESCAPES)


def element(name: str, *content: str) -> str:
    """An XML element around this content; the empty string if there is no content."""
    return f"<{name}>{''.join(content)}</{name}>" if any(content) else ""


def reference(name: str, uid: str) -> str:
    """An empty XML element that refers to the instance with this uid."""
    return f'<{name} uidRef="{uid}"/>'


def class_string(name: str, text: str) -> str:
    """An XML element that holds this text as a ClassString; empty if there is no text."""
    return element(name, element("ClassString", escaped(text)))


def id_element(text: str, *identifiers: str) -> str:
    """An Id element for this id, or for /NULL if it is empty, around any Identifier elements."""
    start = f'<Id id="{escaped(text or _NONE)}"'
    return f"{start}>{''.join(identifiers)}</Id>" if any(identifiers) else f"{start}/>"


class Elements:
    """Builds XML elements. Top-level instances that they refer to are held until `_flush`."""

    def __init__(self) -> None:
        self._numbers: dict[str, Iterator[int]] = defaultdict(lambda: count(1))
        self._roots: list[str] = []
        self._shared: dict[tuple[str, str], str] = {}

    def _uid(self, stem: str) -> str:
        """A new uid: the stem and its next number."""
        return f"{stem}-{next(self._numbers[stem])}"

    def _instance(self, tag: str, *content: str, entity: str = "", uid: str = "") -> str:
        """The XML of one instance, with a uid, and with an xsi:type if `entity` is given."""
        typed = f' xsi:type="n0:{entity}"' if entity else ""
        return f'<{tag} uid="{uid or self._uid(tag)}"{typed}>{"".join(content)}</{tag}>\n'

    def _root(self, tag: str, *content: str, entity: str = "") -> str:
        """Write an instance at the top level, and return its uid."""
        uid = self._uid(tag)
        self._roots.append(self._instance(tag, *content, entity=entity, uid=uid))
        return uid

    def _once(self, tag: str, content: str) -> str:
        """The uid of a top-level instance with this content, which is written on first use."""
        if (tag, content) not in self._shared:
            self._shared[tag, content] = self._root(tag, content)
        return self._shared[tag, content]

    def _flush(self, last: str = "") -> str:
        """Return the pending top-level instances followed by `last`, and clear them."""
        text, self._roots = "".join(self._roots) + last, []
        return text

    def _name(self, name: str) -> str:
        """A Name element with this text; empty if there is no text."""
        text = element("Text", escaped(name))
        return element("Name", self._instance("LocalizedString", text)) if name else ""

    def _bare_dates(self, **moments: Moment | None) -> str:
        """Classifications that mark which of these elements are bare dates, which the XSD lacks."""
        names = [name for name, moment in moments.items() if moment and moment.is_day]
        marks = (
            self._instance("Classification", class_string("Class", DATE_ONLY + n)) for n in names
        )
        return element("ClassifiedAs", *marks)

    def _period(self, start: Moment | None, end: Moment | None, role: str) -> str:
        """Write a dated effectivity, and return the XML that assigns it. Empty if undated."""
        if not (start or end):
            return ""
        bounds = {"EndDefinition": end, "StartDefinition": start}
        dates = (element(n, element("DateTimeString", stamp(m.at))) for n, m in bounds.items() if m)
        marks = self._bare_dates(**bounds)
        uid = self._root("Effectivity", marks, *dates, entity="DatedEffectivity")
        return self._instance(
            "EffectivityAssignment",
            class_string("Role", role),
            reference("AssignedEffectivity", uid),
            element("EffectivityIndication", "true"),
        )

    def _date_assignment(self, role: str, moment: Moment) -> str:
        """The XML that assigns a date or time in this role."""
        content = class_string("Role", role), element("AssignedDate", stamp(moment.at))
        return self._instance("DateTimeAssignment", self._bare_dates(AssignedDate=moment), *content)

    def _value(self, name: str, value: str | float, unit: str = "") -> str:
        """The XML of a property value: a text, or a number with its unit."""
        content = [reference("Definition", self._once("PropertyDefinition", id_element(name)))]
        if isinstance(value, str):
            content.append(f"<ValueComponent>{escaped(value)}</ValueComponent>")
            return self._instance("PropertyValue", *content, entity="StringValue")
        unit = self._once("Unit", element("Name", element("ProxyString", escaped(unit))))
        content += [reference("Unit", unit), element("ValueComponent", repr(value))]
        return self._instance("PropertyValue", *content, entity="NumericalValue")

    def _counts(self, names: tuple[str, str], seconds: int | None, cycles: int | None) -> list[str]:
        """Property values with these names for the hours and the cycles, where known."""
        hours = [] if seconds is None else [self._value(names[0], seconds / 3600, "hour")]
        return hours + ([] if cycles is None else [self._value(names[1], cycles, "cycle")])

    def _value_assignment(self, values: list[str], *dates: str) -> str:
        """The XML that assigns these property values and dates; empty if there is no value."""
        content = element("AssignedPropertyValues", *values)
        return self._instance("PropertyValueAssignment", *dates, content) if values else ""
