"""What the documentation says of an ontology and of each of its classes."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from steplift.base.turtle import statement
from steplift.ontology.owl.metadata import Header

SAMPLES = {
    "xsd:string": '"text"',
    "xsd:integer": "1",
    "xsd:decimal": "1.5",
    "xsd:double": "1.5E0",
    "xsd:boolean": "true",
    "xsd:dateTime": '"2024-03-01T08:00:00Z"^^xsd:dateTime',
}


class Ref(NamedTuple):
    """Some text, which links to a term if it has an IRI."""

    text: str
    iri: str | None = None


class Property(NamedTuple):
    """A property as one class has it."""

    term: Ref
    name: str
    """With its prefix, as a query would write it."""
    owner: Ref
    """The class that declares it."""
    type: list[Ref]
    """The pieces of one phrase, such as ``SET [1:?] OF`` and ``Product``."""
    multiplicity: str
    """How many values it has, as in UML: ``1``, ``0..1`` or ``1..*``."""
    definition: str
    note: str = ""
    is_stated: bool = True
    """False for a derived or an inverse attribute."""
    is_home: bool = False
    """It has no entry of its own, and links to it lead to this row."""


class Rule(NamedTuple):
    name: str
    words: str
    express: str = ""


class Entry(NamedTuple):
    """One class, or one property that stands apart from any class."""

    term: Ref
    name: str
    """With its prefix."""
    label: str
    kind: str
    definition: str
    example: str
    module: str
    parents: list[Ref]
    relations: dict[str, list[Ref]]
    """Its further links, by their headings."""
    properties: Sequence[Property] = ()
    """Its own, and then the inherited ones."""
    items: Sequence[tuple[Ref, str]] = ()
    """Those of an enumeration, with their definitions."""
    rules: Sequence[Rule] = ()
    outline: str = ""
    """An instance with the mandatory properties, in Turtle."""
    shapes: str = ""

    @property
    def is_class(self) -> bool:
        return self.kind.endswith("class")


class Reference(ABC):
    """The documentation of one ontology. An entry is made only when it is asked for."""

    header: Header
    questions_key: str | None
    """The name under which questions.toml may have its competency questions."""
    uses: Sequence[str] = ()
    """The names of the modules that it uses directly."""

    @abstractmethod
    def iris(self) -> list[str]:
        """Those of the entries that its page has."""

    @abstractmethod
    def entry(self, iri: str) -> Entry | None: ...


def outline(label: str, classes: Iterable[str], pairs: Iterable[tuple[str, str]]) -> str:
    return statement(placeholder(label), [("a", ", ".join(classes)), *pairs])


def placeholder(label: str) -> str:
    return f"<#{label.replace(' ', '-')}>"


def count(least: int, most: int | None) -> str:
    return str(least) if least == most else f"{least}..{'*' if most is None else most}"
