"""What validation found, whichever engine found it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal, NamedTuple

from steplift.base.errors import StepliftError

if TYPE_CHECKING:
    from steplift.step.p21.population import Population

Severity = Literal["violation", "warning"]
Kind = Literal["structure", "where", "unique", "global", "fleet"]

AGAINST = ", against the rule: "


class Finding(NamedTuple):
    """One violation or warning."""

    severity: Severity
    kind: Kind
    rule: str
    """``Declarer.label`` as the schema spells it; an attribute or an entity for structure."""
    file: str | None
    instance: int | None
    """The number that stands in the file."""
    line: int | None
    message: str
    """What is wrong, in words and with the values. It repeats neither the place nor the rule."""
    focus: str | None = None
    """The IRI of the node at fault."""
    shape: str | None = None
    """The IRI of the SHACL shape that states the rule."""
    path: str | None = None
    """The IRI of the property at fault."""
    component: str | None = None
    """The local name of the SHACL constraint component, such as ``MinCountConstraintComponent``."""
    requirement: str | None = None
    """The rule's definition, or else its expression. `message` then ends with it."""
    shacl_severity: str | None = None
    """The IRI of the severity that a shape of the user's own gave, such as ``sh:Info``'s."""

    @property
    def facts(self) -> str:
        """The message without the requirement, for a list that states that once."""
        return self.message.removesuffix(f"{AGAINST}{self.requirement}")


class Unchecked(NamedTuple):
    """A check that could not be made. It is neither passed nor failed."""

    kind: Kind
    rule: str
    file: str | None
    instance: int | None
    """The first instance concerned."""
    line: int | None
    message: str
    """Why."""
    instances: int = 1
    """How many instances are concerned."""


class SchemaOrigin(NamedTuple):
    """The names and paths needed to reload the schema that a population was checked against."""

    file: str
    names: tuple[str, ...] | None
    """None for an ARM view."""
    paths: tuple[str, ...]

    @classmethod
    def of(cls, population: Population) -> SchemaOrigin:
        names = tuple(population.governors or population.schema_names)
        mapped = population.origins is not None
        return cls(population.file, None if mapped else names, population.schema_paths)


class CheckReport:
    """What was found in some files, and what could not be checked."""

    def __init__(
        self,
        results: Iterable[Finding] = (),
        unchecked: Iterable[Unchecked] = (),
        files: Iterable[str] = (),
    ) -> None:
        self.results = list(results)
        self.unchecked = list(unchecked)
        self.files = list(files)
        """What was checked."""
        self.readings: list[SchemaOrigin] = []

    @property
    def conforms(self) -> bool:
        """Whether there is no violation. Warnings and unchecked rules do not count."""
        return not self.violations

    @property
    def violations(self) -> list[Finding]:
        return [finding for finding in self.results if finding.severity == "violation"]

    @property
    def warnings(self) -> list[Finding]:
        return [finding for finding in self.results if finding.severity == "warning"]

    def extend(self, other: CheckReport) -> None:
        """Add all that another report holds."""
        self.results += other.results
        self.unchecked += other.unchecked
        self.files += other.files
        self.readings += other.readings

    def render(self, format: str = "text") -> str:
        """The report as ``text``, ``json`` or ``html``."""
        from steplift.step.validation.formats import html, json, text

        writers = {"text": text.render, "json": json.render, "html": html.render}
        if format not in writers:
            cause = f"a report's format is one of text, json, ttl, html, not {format!r}"
            raise StepliftError(cause)
        return writers[format](self)

    def __str__(self) -> str:
        return self.render()

    def __repr__(self) -> str:
        from steplift.step.validation.formats.text import summary

        return f"<Report: {summary(self)}>"

    def _repr_html_(self) -> str:
        from steplift.step.validation.formats.html import fragment

        return fragment(self)
