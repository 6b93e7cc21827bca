"""What one file states of products, their structure and their properties."""

import json
from typing import NamedTuple

from steplift.records.model import Link, Place


class Product(NamedTuple):
    """A product of any kind."""

    place: Place
    id: str
    name: str
    description: str
    category: str
    aliases: tuple[str, ...]
    versions: tuple[Link, ...]
    """The instances of its versions."""
    views: tuple[Link, ...]
    """Those of its views that have no record of their own."""


class View(NamedTuple):
    """A view of a product. Those of individuals and slots have records only in assemblies."""

    place: Place
    id: str
    product: Link
    """The record of the product."""
    version: Link | None
    """The instance of the version."""
    version_id: str


class Usage(NamedTuple):
    """A component in an assembly. Its ends are the records of views."""

    place: Place
    assembly: Link
    component: Link
    kind: str
    """``next``, ``promissory``, or ``higher`` for one that only picks out an occurrence."""
    id: str
    name: str
    location: str
    quantity: float | None
    words: str
    """The quantity, where it is no number."""
    unit: str
    qudt: Link | None
    effectivity: str
    spans: tuple[str, ...]
    """It holds within these alone, each the text of a `Span`. There is none if that is unsure."""
    measured: bool
    """The quantity is a length, a mass or the like, and no count."""


class Span(NamedTuple):
    """Serial numbers, or seconds since 1970, with both ends."""

    kind: str
    item: str
    """The end item, if the file names one."""
    first: str | int | None
    last: str | int | None

    @property
    def text(self) -> str:
        return json.dumps(self)

    @staticmethod
    def read(text: str) -> "Span | None":
        try:
            return Span(*json.loads(text))
        except (ValueError, TypeError):
            return None


class Reference(NamedTuple):
    """A link by which a view stands for one in another file."""

    place: Place
    view: Link
    file: str
    """As it is written."""
    anchor: str
    exact: bool
    """The view there must have the same ids."""


class Anchor(NamedTuple):
    """A name by which other files refer to any of some views."""

    place: Place
    name: str
    views: tuple[Link, ...]


class Value(NamedTuple):
    """One value of a property, or one range."""

    place: Place
    element: Link
    """The instance that has the property."""
    name: str
    label: str
    """The name, with whatever tells this value from the property's others."""
    group: str
    entry: str
    position: int | None
    text: str | None
    integer: int | None
    real: float | None
    lower: float | None
    upper: float | None
    unit: str
    qudt: Link | None


class Caveat(NamedTuple):
    """What was unreadable in a structure or a property. It becomes a doubt."""

    place: Place
    rule: str
    message: str
