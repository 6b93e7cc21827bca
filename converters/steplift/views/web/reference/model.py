"""What the documentation says of an ontology and of each of its classes."""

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


class TermRef(NamedTuple):
    """Some text, which links to a term if it has an IRI."""

    text: str
    iri: str | None = None


class Property(NamedTuple):
    """A property as it is listed under one class."""

    term: TermRef
    name: str
    """The prefixed name, as a query would write it."""
    owner: TermRef
    """The class that declares it."""
    type: list[TermRef]
    """The pieces of one phrase, such as ``SET [1:?] OF`` and ``Product``."""
    multiplicity: str
    """How many values it has, as in UML: ``1``, ``0..1`` or ``1..*``."""
    definition: str
    note: str = ""
    is_stated: bool = True
    """False for a derived or an inverse attribute."""
    is_home: bool = False
    """True if the property has no entry of its own, so that links to it lead to this row."""


class RuleDoc(NamedTuple):
    name: str
    words: str
    express: str = ""


class TermDoc(NamedTuple):
    """The documentation of one class, type or stand-alone property."""

    term: TermRef
    name: str
    """The prefixed name."""
    label: str
    kind: str
    definition: str
    example: str
    module: str
    parents: list[TermRef]
    relations: dict[str, list[TermRef]]
    """Links to related terms, by heading."""
    properties: Sequence[Property] = ()
    """Its own properties, and then the inherited ones."""
    items: Sequence[tuple[TermRef, str]] = ()
    """The items of an enumeration, with their definitions."""
    rules: Sequence[RuleDoc] = ()
    outline: str = ""
    """An instance with the mandatory properties, in Turtle."""
    shapes: str = ""

    @property
    def is_class(self) -> bool:
        return self.kind.endswith("class")


class BaseReference(ABC):
    """The documentation of one ontology. An entry is made only when it is asked for."""

    header: Header
    questions_key: str | None
    """The name under which questions.toml may have its competency questions."""
    uses: Sequence[str] = ()
    """The names of the modules that it uses directly."""

    @abstractmethod
    def iris(self) -> list[str]:
        """The IRIs of the terms on the ontology's page."""

    @abstractmethod
    def entry(self, iri: str) -> TermDoc | None:
        """The documentation of a term, or None if this ontology has no entry for it."""


def outline(label: str, classes: Iterable[str], pairs: Iterable[tuple[str, str]]) -> str:
    """An example instance in Turtle, with these classes and property values."""
    return statement(placeholder(label), [("a", ", ".join(classes)), *pairs])


def placeholder(label: str) -> str:
    """A relative IRI for an example, such as ``<#some-product>``."""
    return f"<#{label.replace(' ', '-')}>"


def multiplicity(least: int, most: int | None) -> str:
    """A number of values in UML's notation, such as ``1``, ``0..1`` or ``1..*``."""
    return str(least) if least == most else f"{least}..{'*' if most is None else most}"
