"""The tables of a thing's documents, properties and observed conditions."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property

from steplift.base.display import natural
from steplift.queries.named import named_query
from steplift.views.web.blocks import Block, Cell, Listing, NodeLink, Row, link, sources_of
from steplift.views.web.dossiers.parts import version
from steplift.views.web.facts import Fact, pointing_at
from steplift.views.web.triples import Data
from steplift.vocabulary import ARM, RDFS

_ASSIGNMENT, _MEETING = ARM + "Document_assignment.", ARM + "Observed_environment_assignment."


def documents(instances: list[Fact]) -> Block:
    """A table of the documents that are assigned to these instances."""

    def row(assignment: Fact) -> Row:
        document = assignment.one(_ASSIGNMENT + "assigned_document")
        product = next(iter(document.having("standsFor")), None) if document else None
        cells: dict[str, Cell] = {
            "document": link(product, product.text("name")) if product else None,
            "role": assignment.text(_ASSIGNMENT + "role"),
            "stated in": NodeLink(assignment.iri),
        }
        if document and not product:
            cells["document"] = NodeLink(document.iri, document.text(ARM + "File.id"))
        return Row(cells)

    return Listing("Documents", pointing_at(instances, _ASSIGNMENT + "is_assigned_to"), row)


def _label(property_: Fact) -> str:
    """A property's label, or else its name."""
    return property_.text(RDFS + "label") or property_.text("name") or "(no name)"


def _value(property_: Fact) -> str:
    """A property's range or value, followed by its unit."""
    return f"{property_.text('range') or property_.text('value')} {property_.text('unit')}".strip()


def properties(products: list[Fact], instances: list[Fact]) -> Block:
    """A table of the properties of these products and instances."""

    def key(fact: Fact) -> list[object]:
        texts = fact.text("version"), fact.text("usageName"), _label(fact), fact.text("position")
        return [*map(natural, texts), fact.iri]

    def row(fact: Fact) -> Row:
        position = fact.text("position")
        cells: dict[str, Cell] = {
            "property": _label(fact) + (position and f" [{position}]"),
            "value": _value(fact),
            "version": version(fact, "product"),
            "when used as": fact.text("usageName"),
            "stated in": sources_of(fact),
        }
        return Row(cells)

    found = {*pointing_at(products, "product"), *pointing_at(instances, "describes")}
    return Listing("Properties", sorted(found, key=key), row)


class Conditions:
    """Observed environments (ISO/TS 10303-1401), matched to things by the ``exposure`` query."""

    def __init__(self, data: Data) -> None:
        self._data = data

    @cached_property
    def _exposures(self) -> dict[str | None, set[tuple[str, str]]]:
        """The IRIs of each (event, condition) pair, by the IRI of the thing or asset exposed."""
        found = defaultdict(set)
        if self._data.has(None, _MEETING + "item", None):
            pattern = named_query("exposure").bound().text.partition(" WHERE ")[2]
            query = "SELECT DISTINCT ?thing ?asset ?event ?fact " + pattern.rpartition("ORDER")[0]
            for thing, asset, event, fact in self._data.rows(query, None):
                for one in (thing, asset):
                    found[one].add((event or "", fact or ""))
        return dict(found)

    def of(self, thing: Fact, instances: list[Fact]) -> Block:
        """A table of the conditions that a thing was exposed to or that are assigned to it."""
        met = self._exposures.get(thing.iri, set())
        meetings = pointing_at(instances, _MEETING + "item")
        views = [view for meeting in meetings for view in meeting.all(_MEETING + "environment")]
        own = {fact.iri for fact in pointing_at(views, "describes")} - {fact for _, fact in met}
        pairs = [(Fact(self._data, e) if e else None, Fact(self._data, f)) for e, f in met]
        pairs += [(None, Fact(self._data, iri)) for iri in own]
        pairs.sort(
            key=lambda p: (p[0].text("start") + p[0].iri if p[0] else "", _label(p[1]), p[1].iri)
        )
        return Listing("Observed conditions", pairs, lambda pair: _condition_row(*pair))


def _condition_row(event: Fact | None, property_: Fact) -> Row:
    """The row of one observed condition, with the flight or activity that met it, if any."""
    cells: dict[str, Cell] = {
        "condition": _label(property_),
        "value": _value(property_),
        "during": NodeLink(event.iri, event.text("number")) if event else None,
        "on": event.moment("start") if event else None,
        "observed in": link(property_.one("product")),
        "stated in": sources_of(property_),
    }
    return Row(cells)
