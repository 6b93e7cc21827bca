"""What the lifter adds to an ARM population: occupancies, identities, flights and QUDT units."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime
from typing import TYPE_CHECKING

from steplift.base.literals import quoted
from steplift.base.moments import stamp
from steplift.records.arm.extraction import Extraction, Place
from steplift.records.arm.units import qudt_units
from steplift.records.model import Node
from steplift.vocabulary import PROV, RDF, SL, TIME, XSD, FileIris, instant

if TYPE_CHECKING:
    from steplift.exchange import Model

_TYPE = f"<{RDF}type>"


def lifted_triples(model: Model, iris: FileIris) -> Iterator[str]:
    """N-Triples lines, each triple once."""
    fleet = Extraction(model, iris)
    instants: set[str] = set()
    for statement in fleet.statements():
        subject = f"<{statement.iri}>"
        yield f"{subject} {_TYPE} <{SL}Occupancy> .\n"
        yield f"{subject} <{SL}assetId> {quoted(statement.asset)} .\n"
        yield f"{subject} <{SL}slotId> {quoted(statement.slot)} .\n"
        yield f"{subject} <{SL}itemId> {quoted(statement.item)} .\n"
        yield f'{subject} <{SL}kind> "{statement.kind}" .\n'
        if statement.asset_node:
            yield f"{subject} <{SL}asset> <{statement.asset_node.iri}> .\n"
        yield f"{subject} <{SL}slot> <{statement.slot_node.iri}> .\n"
        yield f"{subject} <{SL}item> <{statement.item_node.iri}> .\n"
        yield f"{subject} <{SL}statedIn> <{iris.file}> .\n"
        yield f"{subject} <{PROV}wasDerivedFrom> <{statement.fitting}> .\n"
        yield from _bounds(subject, statement.start, statement.end, instants)
    for flight in fleet.flights():
        subject = f"<{flight.iri}>"
        yield f"{subject} {_TYPE} <{SL}Flight> .\n"
        yield f"{subject} <{SL}asset> <{flight.asset.iri}> .\n"
        yield f"{subject} <{PROV}wasDerivedFrom> <{flight.activity}> .\n"
        yield from _bounds(subject, flight.start, flight.end, instants)
    yield from _slots(fleet)
    yield from _products(fleet)
    for unit, named in qudt_units(fleet.records):
        yield f"<{fleet.records.iri(unit)}> <{SL}qudtUnit> <{named}> .\n"
    fleet.records.tell_doubts()


def _bounds(
    subject: str, start: datetime | None, end: datetime | None, instants: set[str]
) -> Iterator[str]:
    for moment, ours, theirs in ((start, "start", "hasBeginning"), (end, "end", "hasEnd")):
        if moment:
            text = stamp(moment)
            iri = instant(text)
            yield f'{subject} <{SL}{ours}> "{text}"^^<{XSD}dateTime> .\n'
            yield f"{subject} <{TIME}{theirs}> <{iri}> .\n"
            if text not in instants:
                instants.add(text)
                yield f'<{iri}> <{TIME}inXSDDateTimeStamp> "{text}"^^<{XSD}dateTimeStamp> .\n'


def _slots(fleet: Extraction) -> Iterator[str]:
    records = fleet.records
    slots: dict[Node, list[Place]] = {}
    for view in records.every("attachment_slot_definition"):
        fleet.places(view)
    for view, places in fleet.known_places.items():
        for node, place in {place.slot_node: place for place in places}.items():
            yield f"<{records.iri(view)}> <{SL}identity> <{node.iri}> .\n"
            slots.setdefault(node, []).append(place)
    for node, places in slots.items():
        yield from _node(node, "Slot")
        if asset := places[0].asset_node:
            yield f"<{node.iri}> <{SL}onAsset> <{asset.iri}> .\n"
        for kind in sorted({place.kind for place in places}):
            yield f'<{node.iri}> <{SL}slotKind> "{kind}" .\n'
        for name in sorted({records.text(place.product, "name") for place in places} - {""}):
            yield f"<{node.iri}> <{SL}slotName> {quoted(name)} .\n"


def _products(fleet: Extraction) -> Iterator[str]:
    for product in fleet.records.every("product_as_individual"):
        fleet.identities.of(product)
    nodes: dict[Node, None] = {}
    for product, (_, node) in fleet.identities.products.items():
        yield f"<{fleet.records.iri(product)}> <{SL}identity> <{node.iri}> .\n"
        nodes[node] = None
    for node in nodes:
        yield from _node(node, "Individual" if node.individual else "ProductType")


def _node(node: Node, class_: str) -> Iterator[str]:
    yield f"<{node.iri}> {_TYPE} <{SL}{class_}> .\n"
    yield f"<{node.iri}> <{SL}identifier> {quoted(node.identifier)} .\n"
    if node.owner:
        yield f"<{node.iri}> <{SL}owner> {quoted(node.owner)} .\n"
    if node.ownerless:
        yield f"<{node.iri}> <{SL}ownerless> <{node.ownerless}> .\n"
