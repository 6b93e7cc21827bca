"""What to call each node, and whether it has a page."""

from __future__ import annotations

import re
from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

from pyoxigraph import Literal, NamedNode

from steplift.views.web.facts import Fact, page_of, place
from steplift.views.web.terms import Ontologies
from steplift.views.web.triples import TYPE, About, Data, texts
from steplift.vocabulary import DCTERMS, FACT, RDFS, ROOT, SL, TIME

_INSTANCE = re.compile(r"[0-9a-f]{24}[:/](?:arm(?:-[^:/]+)?[:/])?([0-9]+)\Z")
_MINTED = re.compile(r"[0-9a-f]{24}[:/]([a-z]+)[:/]([^:/]+)\Z")
_CALLED = re.compile(r"\.(?:id|identifier|name)\Z", re.IGNORECASE)
_LABELS = (SL + "fileName", SL + "tableName", TIME + "inXSDDateTimeStamp", RDFS + "label")
_NO_NAME = ("", "/IGNORE", "/NULL")
DESCRIBING = (TYPE, SL + "ownerless")
"""The object of one of these properties has a page, even if it has no triples of its own."""
_NAMING = (*DESCRIBING, FACT + "node", FACT + "otherNode")


class Caption(NamedTuple):
    label: str
    note: str = ""
    """Details that distinguish the node from others with the same label."""


class Names:
    def __init__(self, data: Data, terms: Ontologies, pages: Collection[str] | None) -> None:
        """If `pages` is given, only those IRIs have a page."""
        self._data, self._terms, self._pages = data, terms, pages
        self.page = lru_cache(2**16)(lambda iri: page_of(Fact(data, iri)))
        self.of = lru_cache(2**16)(self._name)
        self.has_page = lru_cache(2**16)(self._has_page)
        self._leaves = lru_cache(4096)(self._most_specific)

    def _has_page(self, iri: str) -> bool:
        """Whether the site has a page for this IRI."""
        if self._pages is not None:
            return iri in self._pages
        node, data = NamedNode(iri), self._data
        if iri.startswith(ROOT) and (self._terms.about(iri) or data.has(None, iri, None)):
            return True
        return data.has(node, None, None) or any(data.has(None, p, node) for p in _NAMING)

    def short(self, iri: str) -> str:
        """``arm:Product``, or the whole IRI if it has no prefix."""
        cut = max(iri.rfind("#"), iri.rfind("/")) + 1
        prefix = self._terms.prefixes.get(iri[:cut])
        return f"{prefix}:{iri[cut:]}" if prefix else iri

    def leaves(self, about: About) -> list[str]:
        """A node's most specific classes."""
        types = (term.value for term in about.get(TYPE, ()) if isinstance(term, NamedNode))
        return self._leaves(tuple(types))

    def _most_specific(self, types: tuple[str, ...]) -> list[str]:
        """Those of the classes that are not a superclass of another one of them."""
        implied = {ancestor for type_ in types for ancestor in self._terms.ancestors(type_)}
        return [type_ for type_ in types if type_ not in implied] or list(types)

    def _name(self, iri: str) -> Caption:
        """The label and note to show for any IRI."""
        if iri.startswith(ROOT):
            title = texts(self._terms.about(iri), DCTERMS + "title")
            short = self.short(iri)
            return Caption(title[0] if title else local(iri) if short == iri else short)
        about, fact = self._data.about(NamedNode(iri)), Fact(self._data, iri)
        if not about:
            things = fact.having("node") or fact.having("otherNode")
            return Caption(things[0].id if things else place(fact) or self.short(iri))
        return _fact_name(fact) or self._record_name(fact, about) or self._other_name(fact, about)

    def _record_name(self, fact: Fact, about: About) -> Caption | None:
        """The caption of an `sl:` node with an identifier, an occupancy or a flight; else None."""

        def text(name: str) -> str:
            return ", ".join(texts(about, SL + name))

        if SL + "identifier" in about:
            on = fact.all(SL + "onAsset")
            assets = [f"on {name}" for asset in on for name in asset.texts(SL + "identifier")]
            return Caption(
                text("identifier") or "(no identifier)", " ".join(assets) or text("owner")
            )
        if SL + "itemId" in about:
            slot = f"{text('assetId')} {text('slotId')}".strip()
            return Caption(f"{text('itemId')} in {slot}", f"{text('kind')} {text('start')[:10]}")
        if fact.is_a(SL + "Flight"):
            asset = fact.one(SL + "asset")
            when = f"{asset.text(SL + 'identifier') if asset else ''} {text('start')[:10]}"
            return Caption(f"Flight {text('Flight.id') or when}", when if text("Flight.id") else "")
        return None

    def _other_name(self, fact: Fact, about: About) -> Caption:
        """The caption of any other node, from its label, or its class and place, or its IRI."""
        iri = fact.iri
        for property_ in _LABELS:
            if labels := texts(about, property_):
                return Caption(labels[0] or iri)
        classes = " + ".join(map(local, self.leaves(about)))
        if fact.text(SL + "inFile"):
            return Caption(f"{classes} record", place(fact))
        if number := _INSTANCE.search(iri):
            return Caption(f"{classes} #{number[1]}".strip(), " · ".join(ids_and_names(about)))
        if own := _MINTED.search(iri):
            return Caption(f"{classes or own[1]} {own[2]}", fact.text(SL + "start")[:10])
        return Caption(self.short(iri))


def _fact_name(fact: Fact) -> Caption | None:
    """The caption of a node that has a `fact:` class; None for any other node."""

    def id_of(name: str) -> str:
        return other.id if (other := fact.one(name)) else ""

    def noted(label: str, *notes: str) -> Caption:
        return Caption(label, " · ".join(n for n in dict.fromkeys(notes) if n and n != label))

    kinds = [local(class_) for class_ in fact.texts(TYPE) if class_.startswith(FACT)]
    if not kinds:
        return None
    kind, day, number = kinds[0], fact.text("start")[:10], fact.text("number")
    if fact.text("node") or fact.is_a("Product"):
        on = id_of("slotOf") and f"on {id_of('slotOf')}"
        names = (name for name in fact.texts("name")[:3] if name not in _NO_NAME)
        return noted(fact.id, *names, fact.text("partNumber"), on, fact.text("owner"))
    if fact.is_a("Flight", "Activity"):
        on = f"{id_of('asset')} {day}"
        return Caption(f"{kind} {number or on}", on if number else "")
    if fact.text("item"):
        where = f"{id_of('asset')} {id_of('slot') or fact.text('path')}".strip()
        return noted(f"{id_of('item')} in {where}", kind, day)
    if fact.text("component"):
        return noted(f"{id_of('component')} in {id_of('assembly')}", kind, fact.text("name"))
    if fact.is_a("Run"):
        return Caption(f"{id_of('flownBy')} flown on {id_of('carrier')}", kind)
    if fact.is_a("Occurrence"):
        return Caption(f"Occurrence {fact.text('position')} in {id_of('top')}")
    about = fact.text("subject") or id_of("product")
    return noted(fact.text("rule") or fact.text(RDFS + "label") or kind, about)


def local(iri: str) -> str:
    """The part of an IRI after its last ``#`` or ``/``, or the whole IRI if that is empty."""
    return re.split("[#/]", iri)[-1] or iri


def ids_and_names(about: About) -> list[str]:
    """The values of a node's id, identifier and name attributes, without placeholders."""
    values = (term for name, terms in about.items() if _CALLED.search(name) for term in terms)
    found = dict.fromkeys(term.value for term in values if isinstance(term, Literal))
    return [text[:200] + "…" * (len(text) > 200) for text in found if text.strip() not in _NO_NAME]
