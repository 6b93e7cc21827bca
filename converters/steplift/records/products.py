"""What one file states about products, their structure and their properties."""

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
    """The instances of the product's views that have no record of their own."""


class View(NamedTuple):
    """A view of a product. An individual's or slot's view has a record only in an assembly."""

    place: Place
    id: str
    product: Link
    """The record of the product."""
    version: Link | None
    """The instance of the version."""
    version_id: str


class Usage(NamedTuple):
    """A component in an assembly. Both are given as links to the records of their views."""

    place: Place
    assembly: Link
    component: Link
    kind: str
    """``next``, ``promissory``, or ``higher`` for a usage that only identifies an occurrence."""
    id: str
    name: str
    location: str
    quantity: float | None
    words: str
    """The quantity as text, if it is not a number."""
    unit: str
    qudt: Link | None
    effectivity: str
    spans: tuple[str, ...]
    """The ranges to which the usage is limited, each a `Span` as text. Empty if not known."""
    measured: bool
    """True if the quantity is a physical measure, such as a length or a mass, and not a count."""


class Span(NamedTuple):
    """An inclusive range of serial numbers, or of seconds since 1970, in which a usage applies."""

    kind: str
    item: str
    """The end item, if the file names one."""
    first: str | int | None
    last: str | int | None

    @property
    def text(self) -> str:
        """The span as JSON, which `read` parses."""
        return json.dumps(self)

    @staticmethod
    def read(text: str) -> "Span | None":
        """Parse the JSON that `text` gives; None if it is not a span."""
        try:
            return Span(*json.loads(text))
        except (ValueError, TypeError):
            return None


class Reference(NamedTuple):
    """A link from a placeholder view to the view in another file that it represents."""

    place: Place
    view: Link
    file: str
    """The other file's name, as the referring file writes it."""
    anchor: str
    exact: bool
    """True if the view in the other file must have the same ids as the placeholder."""


class Anchor(NamedTuple):
    """A name that other files can use to refer to one or more views in this file."""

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
    """The name, extended if needed to distinguish this value from the property's other values."""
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
    """A part of a product structure or a property that could not be read. It becomes a doubt."""

    place: Place
    rule: str
    message: str
