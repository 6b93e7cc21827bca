"""The whole documentation of one ontology, as one page."""

import os
import re
import tomllib
from collections import Counter, defaultdict
from functools import cache
from typing import NamedTuple

from markupsafe import Markup

from steplift import vocabulary
from steplift.base.text import read_text
from steplift.ontology.owl import metadata
from steplift.views.web.reference.diagram import LINE, Diagram
from steplift.views.web.reference.model import BaseReference, TermDoc, TermRef
from steplift.views.web.rendering import STATIC, rendered


class CompetencyQuestion(NamedTuple):
    """A competency question, with the query that answers it and the answer on fleet.stp."""

    text: str
    sparql: str
    answer: list[list[str]]

    @property
    def query(self) -> str:
        """The SPARQL, with declarations of the prefixes that it uses."""
        used = sorted(set(re.findall(r"\b(\w+):", self.sparql)) & set(vocabulary.PREFIXES))
        declared = (f"PREFIX {prefix}: <{vocabulary.PREFIXES[prefix]}>\n" for prefix in used)
        return "".join(declared) + self.sparql.strip()

    @property
    def columns(self) -> list[str]:
        """The names of the variables that the query selects."""
        return re.findall(r"\?(\w+)", self.sparql.partition("{")[0])


@cache
def questions() -> dict[str, list[CompetencyQuestion]]:
    """The competency questions of each module."""
    listed = tomllib.loads(read_text(os.path.join(os.path.dirname(__file__), "questions.toml")))
    return {module: [CompetencyQuestion(**one) for one in some] for module, some in listed.items()}


class ClassTree(NamedTuple):
    entry: TermDoc
    below: list["ClassTree"]


def page(reference: BaseReference, in_site: bool = False) -> str:
    """An ontology's HTML page. Styles are inline unless `in_site`: a site's policy forbids that."""
    module = reference.header.title
    entries = [entry for iri in reference.iris() if (entry := reference.entry(iri))]
    entries.sort(key=lambda entry: (entry.module != module, entry.term.text.lower()))
    here = {entry.term.iri for entry in entries}
    here |= {one.term.iri for entry in entries for one in entry.properties}
    here |= {term.iri for entry in entries for term, _ in entry.items}

    def link(ref: TermRef) -> Markup:
        text = Markup("_<wbr>").join(ref.text.split("_"))
        if ref.iri is None or ref.iri not in here:
            return text
        return Markup('<a href="#{}">{}</a>').format(vocabulary.local(ref.iri), text)

    sections: dict[str, list[TermDoc]] = defaultdict(list)
    has_own_classes = any(entry.is_class and entry.module == module for entry in entries)

    def is_borrowed(entry: TermDoc) -> bool:
        return has_own_classes and entry.module != module

    for entry in sorted(entries, key=lambda entry: (is_borrowed(entry), not entry.is_class)):
        sections[_heading(entry) + " of other modules" * is_borrowed(entry)].append(entry)
    styles = [read_text(os.path.join(STATIC, name)) for name in ("style.css", "ontology.css")]
    return rendered(
        "ontology",
        header=reference.header,
        uses=reference.uses,
        metadata=metadata,
        licence=vocabulary.LICENCE,
        counts=Counter(sorted(_heading(entry).lower() for entry in entries)),
        diagram=Diagram(entries, module),
        line=LINE,
        hierarchy=_hierarchy([entry for entry in entries if entry.is_class]),
        questions=questions().get(reference.questions_key or "", []),
        sections=sections,
        link=link,
        styles=None if in_site else Markup("".join(styles)),
    )


def _heading(entry: TermDoc) -> str:
    """The heading of the section that lists this term, such as ``Classes``."""
    if entry.is_class:
        return "Classes"
    if entry.kind.endswith("property"):
        return "Properties"
    return "Individuals" if entry.kind == "individual" else "Types"


def _hierarchy(classes: list[TermDoc]) -> list[ClassTree]:
    """The class tree. A class is under each superclass, but is expanded only under the first."""
    branches = {entry.term.iri: ClassTree(entry, []) for entry in classes}
    roots: list[ClassTree] = []
    for entry in sorted(classes, key=lambda entry: entry.term.text.lower()):
        above = [branches[ref.iri].below for ref in entry.parents if ref.iri in branches]
        (above[0] if above else roots).append(branches[entry.term.iri])
        for siblings in above[1:]:
            siblings.append(ClassTree(entry, []))
    return roots
