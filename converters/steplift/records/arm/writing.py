"""Writing things, slots and stays as the instances of an AP239 ARM file."""

from __future__ import annotations

from functools import cache

from steplift.base.moments import Moment, datetime_of
from steplift.records.model import (
    Alias,
    Description,
    Occupancy,
    Position,
    Records,
    Thing,
)
from steplift.step.p21.population import Enum, Ref, Value
from steplift.step.p21.writer import spelled

SCHEMA = "AP239_PRODUCT_LIFE_CYCLE_SUPPORT_ARM_LF"
NONE = "/NULL"
_SLOT_VERSIONS = {"realized": "AS_REALIZED", "planned": "AS_PLANNED", "design": "DESIGN"}


class ArmWriter:
    """Each method named after a kind of record adds its instances. `flush` returns their text."""

    def __init__(self, records: Records) -> None:
        self._lines: list[str] = []
        self._count = 0
        self._names = {one.thing: one.name for one in records.of(Description)}
        self._slot_names = {one.slot: one.name for one in records.of(Position)}
        self._once = cache(self._add)
        """Like `_add`, but equal instances are written only once."""
        self._product, self._part = cache(self._new_product), cache(self._new_part)
        self._slot, self._slot_view = cache(self._new_slot), cache(self._new_slot_view)

    def _add(self, keyword: str, *values: Value) -> Ref:
        """Write one instance with the next free number, and return a reference to it."""
        self._count += 1
        self._lines.append(f"#{self._count}={keyword}{spelled(values)};\n")
        return Ref(self._count)

    def flush(self) -> str:
        """Return the text written since the last call, and clear it."""
        text, self._lines = "".join(self._lines), []
        return text

    def _view(self, keyword: str, version: Ref) -> Ref:
        """Write an "in use" view of a version, as an instance of the entity `keyword`."""
        domain = "product life cycle support"
        context = self._once("VIEW_DEFINITION_CONTEXT", domain, "utilization", None)
        return self._add(keyword, "in use", None, None, context, (), version)

    def _new_part(self, number: str, name: str, owner: str) -> Ref:
        """Write a part with its category and any owner, and return a reference to it."""
        part = self._add("PART", number or NONE, name or None, None)
        category = self._once("PRODUCT_CATEGORY", None, "part", None)
        self._add("PRODUCT_CATEGORY_ASSIGNMENT", category, (part,))
        if owner:
            self._assign_owner(part, owner)
        return part

    def _assign_owner(self, item: Ref, owner: str) -> None:
        party = self._once("ORGANIZATION", owner, owner)
        self._add("ORGANIZATION_OR_PERSON_IN_ORGANIZATION_ASSIGNMENT", party, "owner", (item,))

    def _new_product(self, thing: Thing) -> tuple[Ref, Ref]:
        """Write a thing, and return references to its product and its view."""
        name = self._names.get(thing, "")
        if not thing.individual:
            part = self._new_part(thing.id, name, thing.owner)
            version = self._add("PART_VERSION", NONE, None, part)
            return part, self._view("PART_VIEW_DEFINITION", version)
        product = self._add("PRODUCT_AS_INDIVIDUAL", thing.id or NONE, name or None, None)
        if thing.number:
            serial = self._add(
                "IDENTIFICATION_ASSIGNMENT", thing.number, "serial number", None, (product,)
            )
            if thing.owner:
                self._assign_owner(serial if thing.issued else product, thing.owner)
        if thing.part:
            self._add("PRODUCT_DESIGN_TO_INDIVIDUAL", self._part(thing.part, "", ""), product)
        version = self._add("PRODUCT_AS_REALIZED", "as built", None, product)
        return product, self._view("PRODUCT_AS_INDIVIDUAL_VIEW", version)

    def description(self, record: Description) -> None:
        """Write the thing that a `Description` names, unless it is already written."""
        self._product(record.thing)

    def alias(self, record: Alias) -> None:
        """Write an alias as an identification of its thing, with any dates."""
        product = self._product(record.thing)[0]
        alias = self._add("IDENTIFICATION_ASSIGNMENT", record.alias, "alias", None, (product,))
        self._period(alias, record.start, record.end, "actual")

    def _new_slot(self, slot: Thing) -> Ref:
        """Write an Attachment_slot with the slot's id and name."""
        name = self._slot_names.get(slot) or None
        return self._add("ATTACHMENT_SLOT", slot.id or NONE, name, None)

    def _new_slot_view(self, asset: Thing | None, slot: Thing, kind: str) -> Ref:
        """Write a slot's version and view, put it on any asset, and return the view."""
        product = self._slot(slot)
        # Slots with the same id and no asset are distinguished only by their versions' ids.
        name = (asset.id or NONE) if asset else str(int(product))
        version = self._add(f"ATTACHMENT_SLOT_{_SLOT_VERSIONS[kind]}", name, None, product)
        view = self._view("ATTACHMENT_SLOT_DEFINITION", version)
        if asset:
            name, holder = f"{asset.id} {slot.id}", self._product(asset)[1]
            self._add("ATTACHMENT_SLOT_ON_PRODUCT", name, "carries", None, holder, view)
        return view

    def position(self, record: Position) -> None:
        """Write a slot on its asset, unless it is already written."""
        self._slot_view(record.asset, record.slot, record.kind)

    def occupancy(self, record: Occupancy) -> None:
        """Write an item's stay in a slot, with any dates."""
        item = self._product(record.item)[1]
        slot = self._slot_view(record.asset, record.slot, record.kind)
        fitting = self._add("PRODUCT_IN_ATTACHMENT_SLOT", None, None, None, item, slot, "fitted")
        role = "planned" if record.kind == "planned" else "actual"
        self._period(fitting, record.start, record.end, role)

    def _period(self, item: Ref, start: Moment | None, end: Moment | None, role: str) -> None:
        """Write an effectivity from `start` to `end` for `item`, unless both are missing."""
        names, last = (f"E{int(item)}", "period", None), self._moment(end) if end else None
        if start:
            effectivity = self._add("DATED_EFFECTIVITY", *names, self._moment(start), last)
        elif end:
            interval = self._add("TIME_INTERVAL_WITH_BOUNDS", *names, None, last, None)
            effectivity = self._add("TIME_INTERVAL_EFFECTIVITY", *names, interval)
        else:
            return
        self._add("EFFECTIVITY_ASSIGNMENT", effectivity, role, (item,))

    def _moment(self, moment: Moment) -> Ref:
        """Write a moment as a Calendar_date if it is a bare date, else as a UTC Date_time."""
        day = datetime_of(moment.at)
        date = self._once("CALENDAR_DATE", day.year, day.month, day.day)
        if moment.is_day:
            return date
        zone = self._once("TIME_OFFSET", 0, None, Enum("EXACT"))
        time = self._once("LOCAL_TIME", day.hour, day.minute, float(day.second), zone)
        return self._add("DATE_TIME", date, time)
