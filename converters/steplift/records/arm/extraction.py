"""The slots, fittings and flights of one file, straight from its population."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from typing import TYPE_CHECKING, NamedTuple

from steplift.p21.memory import collector_paused
from steplift.p21.population import Instance
from steplift.records.arm.assignments import Assignments, words
from steplift.records.arm.identity import Identities
from steplift.records.arm.reader import Records
from steplift.records.arm.times import END, START, Period, Times
from steplift.records.model import Node, Statement
from steplift.vocabulary import FileIris

if TYPE_CHECKING:
    from steplift.exchange import Exchange, Model

# Roles of what a flight carried, as against what flew.
_CARRIED = frozenset({"cargo", "payload", "passenger", "crew"})


class Place(NamedTuple):
    """A slot's view, on one asset or on none."""

    asset: str
    asset_node: Node | None
    slot: str
    slot_node: Node
    kind: str
    link: Instance | None
    """The Attachment_slot_on_product."""
    product: Instance


class Flight(NamedTuple):
    iri: str
    activity: str
    asset: Node
    start: datetime
    end: datetime


@collector_paused()
def statements_of(exchange: Exchange, base: str | None = None) -> list[Statement]:
    """What a Part 21 file, in either form, says of slots."""
    if exchange.arm is None:
        return []
    fleet = Extraction(exchange.arm, FileIris(exchange.source.population.digest, base))
    statements = list(fleet.statements())
    fleet.records.tell_doubts()
    return statements


class Extraction:
    def __init__(self, model: Model, iris: FileIris) -> None:
        self.records = records = Records(model, iris)
        self.assignments = Assignments(records)
        self.identities = Identities(records, self.assignments)
        self._times = Times(records, self.assignments)
        self.known_places: dict[Instance, list[Place]] = {}
        self._links: dict[Instance | None, list[Instance]] = defaultdict(list)
        """Each Attachment_slot_on_product, under the slot's view and under its version."""
        for link in records.every("attachment_slot_on_product"):
            view = records.follow(link, "attachment_slot")
            for key in filter(None, (view, records.follow(view, "defined_version"))):
                self._links[key].append(link)

    def statements(self) -> Iterator[Statement]:
        records = self.records
        for fitting in records.every("product_in_attachment_slot"):
            version = records.follow(records.follow(fitting, "relating_view"), "defined_version")
            product = records.follow(version, "of_product")
            view = records.follow(fitting, "related_view")
            places = self.places(view) if view else []
            if product is None or not places:
                end = "slot" if product else "item"
                records.doubt(fitting, f"leads to no {end}, so it is left out of the history")
                continue
            item, item_node = self.identities.of(product)
            planned = "product_as_planned" in records.entities(version)
            periods = self._times.periods(fitting) or {fitting: (None, None)}
            for effectivity, period in periods.items():
                key = f"{records.key(fitting)}-{records.key(effectivity)}"
                for place in self._during(places, period):
                    suffix = f"-{records.key(place.link)}" if place.link and places[1:] else ""
                    yield Statement(
                        place.asset,
                        place.slot,
                        item,
                        *period,
                        "planned" if planned and place.kind != "design" else place.kind,
                        place.asset_node,
                        place.slot_node,
                        item_node,
                        records.iris.minted("occupancy", key + suffix),
                        records.iri(fitting),
                        records.iris.file,
                        records.population.file,
                        int(records.population.source_number(fitting.number)),
                        fitting.line,
                    )

    def places(self, view: Instance) -> list[Place]:
        """Where a slot's view is: by its own links, else by those of its version's other views."""
        if view not in self.known_places:
            self.known_places[view] = self._find_places(view)
        return self.known_places[view]

    def _find_places(self, view: Instance) -> list[Place]:
        records, identities = self.records, self.identities
        version = records.follow(view, "defined_version")
        slot = records.follow(version, "of_product")
        if slot is None:
            return []
        entities = records.entities(version)
        kind = "planned" if "attachment_slot_as_planned" in entities else "realized"
        kind = "design" if "attachment_slot_design" in entities else kind
        name = identities.name(slot)
        places = []
        for link in self._links.get(view) or self._links.get(version) or ():
            if product := self._product(records.follow(link, "product")):
                asset, node = identities.of(product)
                slot_node = identities.slot(slot, version, node)
                places.append(Place(asset, node, name, slot_node, kind, link, slot))
        if kind != "design":
            # A slot of one aircraft may also be tied to that aircraft's type.
            places = [p for p in places if p.asset_node and p.asset_node.individual] or places
        return places or [
            Place("", None, name, identities.slot(slot, version, None), kind, None, slot)
        ]

    def _during(self, places: list[Place], period: Period) -> list[Place]:
        """A slot that moves between assets, as a pylon does, has periods on its links."""
        if len(places) == 1:
            return places
        current = []
        for place in places:
            held = self._times.periods(place.link).values() if place.link else ()
            if not held or any(_overlap(period, other) for other in held):
                current.append(place)
        return list({place.slot_node: place for place in current or places}.values())

    def _product(self, instance: Instance | None) -> Instance | None:
        """The product behind a view or a version."""
        records = self.records
        instance = records.follow(instance, "defined_version") or instance
        instance = records.follow(instance, "of_product") or instance
        return instance if "product" in records.entities(instance) else None

    def flights(self) -> Iterator[Flight]:
        """One for each flight that took place and each individual that it is assigned to."""
        records = self.records
        flown: dict[Instance | None, dict[Instance, None]] = defaultdict(dict)
        for assignment in records.every("applied_activity_assignment"):
            if not self.assignments.role(assignment) & _CARRIED:
                products = map(self._product, records.members(assignment, "items"))
                activity = records.follow(assignment, "assigned_activity")
                flown[activity].update(dict.fromkeys(filter(None, products)))
        for activity in filter(self._is_flight, records.every("activity_actual")):
            start, end = self._times.assigned(activity, START), self._times.assigned(activity, END)
            assets = [p for p in flown.get(activity, ()) if self.identities.of(p)[1].individual]
            if not assets or not start or not end or end < start:
                lack = "an end after a start" if assets else "an aircraft"
                records.doubt(activity, f"is a flight without {lack}, so its hours do not count")
                continue
            for asset in assets:
                iri = records.iris.minted("flight", f"{records.key(activity)}-{records.key(asset)}")
                yield Flight(iri, records.iri(activity), self.identities.of(asset)[1], start, end)

    def _is_flight(self, activity: Instance) -> bool:
        method = self.records.follow(activity, "chosen_method")
        names = [self.records.text(method, "name")]
        names += self.assignments.class_names(activity) + self.assignments.class_names(method)
        # A "ferry flight" is a flight; a "flight control check" is not.
        return any(words(name)[-1:] == ("flight",) for name in names)


def _overlap(one: Period, other: Period) -> bool:
    return all(not (a[0] and b[1]) or a[0] < b[1] for a, b in ((one, other), (other, one)))
