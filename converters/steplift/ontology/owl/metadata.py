"""What an ontology says of itself, and the labels of its terms."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from steplift import vocabulary
from steplift.base.literals import quoted
from steplift.base.turtle import statement
from steplift.base.version import __version__

CREATOR = "The steplift project"
MODIFIED = "2026-12-24"
"""The day on which our terms last changed. It is set by hand, so that the output repeats."""

_ANNOTATIONS = (
    *("dcterms:title", "dcterms:description", "dcterms:creator", "dcterms:modified"),
    *("dcterms:license", "dcterms:source", "dcterms:bibliographicCitation"),
    *("skos:prefLabel", "skos:definition", "skos:example"),
    *("vann:preferredNamespacePrefix", "vann:preferredNamespaceUri"),
)
_PART = re.compile(r"ISO(?:/TS)? (?:10303|13584)-\d+")
_WORD_BREAK = re.compile(r"[_.]+|(?<=[a-z])(?=[A-Z])|(?<=[A-Z0-9])(?=[A-Z][a-z])")


class Text(str):
    """A literal as Turtle, which remembers its text."""

    plain: str
    language: str | None

    def __new__(cls, plain: str, language: str | None = None) -> Text:
        self = super().__new__(cls, quoted(plain) + (f"@{language}" if language else ""))
        self.plain, self.language = plain, language
        return self


def english(text: str) -> Text:
    return Text(text, "en")


def words(name: str) -> str:
    """A name as lower-case words: ``PlannedStay`` gives ``planned stay``."""
    return " ".join(_WORD_BREAK.sub(" ", name).lower().split())


class Header(NamedTuple):
    """The metadata of one ontology."""

    iri: str
    title: str
    description: str
    prefix: str
    namespace: str
    digest: str | None = None
    """Only a user's schema has it, as its version. We state no creator or licence for that."""
    imports: tuple[str, ...] = ()

    @property
    def version(self) -> str:
        return self.digest or __version__

    @property
    def sources(self) -> list[str]:
        """The parts of the standard that the description names."""
        return list(dict.fromkeys(_PART.findall(self.description)))

    @property
    def citation(self) -> str:
        cited = f"{CREATOR} ({MODIFIED[:4]}). {self.title}, version {self.version}. {self.iri}."
        return f"{cited} Based on {', '.join(self.sources)}."

    def statement(self) -> str:
        """The owl:Ontology statement, as Turtle."""
        text = Text if self.digest else english
        pairs = [
            ("a", "owl:Ontology"),
            ("dcterms:title", text(self.title)),
            ("dcterms:description", text(self.description)),
            ("vann:preferredNamespacePrefix", quoted(self.prefix)),
            ("vann:preferredNamespaceUri", quoted(self.namespace)),
            *self.provenance(),
            *(("owl:imports", f"<{imported}>") for imported in self.imports),
        ]
        return statement(f"<{self.iri}>", pairs)

    def provenance(self) -> Iterator[tuple[str, str]]:
        """The version and sources. Our own ontologies add creator, date, licence, citation."""
        yield "owl:versionIRI", f"<{self.iri}/{self.version}>"
        yield "owl:versionInfo", quoted(self.version)
        yield from (("dcterms:source", quoted(part)) for part in self.sources)
        if not self.digest:
            yield "dcterms:creator", quoted(CREATOR)
            # OWL 2 has no xsd:date.
            yield "dcterms:modified", f'"{MODIFIED}T00:00:00Z"^^xsd:dateTime'
            yield "dcterms:license", f"<{vocabulary.LICENCE}>"
            yield "dcterms:bibliographicCitation", english(self.citation)


def annotation_properties() -> str:
    """Turtle that declares the annotation properties we use, as OWL 2 DL requires."""
    return "".join(statement(name, [("a", "owl:AnnotationProperty")]) for name in _ANNOTATIONS)
