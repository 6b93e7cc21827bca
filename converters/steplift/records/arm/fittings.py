"""Reading the slots of one file, and the items that were installed in them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from steplift import vocabulary
from steplift.base.moments import Moment
from steplift.records.arm.assignments import Assignments
from steplift.records.arm.identity import Identities
from steplift.records.arm.periods import Periods, Validity
from steplift.records.arm.reader import StepReader
from steplift.records.arm.times import TimeReader
from steplift.records.model import Occupancy, Position, Thing
from steplift.step.p21.population import Instance


class _Mount(NamedTuple):
    """Where a slot is: on one asset, or on none."""

    asset: Thing | None
    slot: Thing
    kind: str
    link: Instance | None
    """The Attachment_slot_on_product."""
    name: str = ""


class Fittings:
    def __init__(
        self,
        reader: StepReader,
        assignments: Assignments,
        identities: Identities,
        times: TimeReader,
    ) -> None:
        self._reader, self._identities = reader, identities
        self._periods = Periods(reader, assignments, times)
        self._mounts: dict[Instance, list[_Mount]] = {}
        self._links: dict[Instance | None, list[Instance]] = defaultdict(list)
        """Each Attachment_slot_on_product, under the slot's view and under its version."""
        for link in reader.every("attachment_slot_on_product"):
            view = reader.follow(link, "attachment_slot")
            for key in filter(None, (view, reader.follow(view, "defined_version"))):
                self._links[key].append(link)

    def records(self) -> Iterator[Occupancy | Position]:
        """An `Occupancy` for each stay in the file, and a `Position` for each slot."""
        reader = self._reader
        for fitting in reader.every("product_in_attachment_slot"):
            view = reader.follow(fitting, "related_view")
            mounts = self._mounts_of(view) if view else []
            periods = self._periods.of(fitting)
            if periods is None:
                periods = [Validity(fitting, None, None)]
            yield from self._occupancies(fitting, "relating_view", mounts, periods)
        for usage in reader.every("next_assembly_usage"):
            yield from self._usage_occupancies(usage)
        for view in reader.every("attachment_slot_definition"):
            self._mounts_of(view)
        for view, mounts in self._mounts.items():
            for mount in mounts:
                place = reader.place_of("position", view, *filter(None, [mount.link]))
                yield Position(place, mount.asset, mount.slot, mount.kind, mount.name)

    def _usage_occupancies(self, usage: Instance) -> Iterator[Occupancy]:
        """The stays in a dated usage of one individual in another. Its location is the slot."""
        reader, identities = self._reader, self._identities
        view = reader.follow(usage, "relating_view")
        holder = identities.individual(view)
        if not holder or not identities.individual(reader.follow(usage, "related_view")):
            return
        if (periods := self._periods.of(usage)) is None:
            cause = "installs one individual in another with no dates, so the item gains no hours"
            cause += " from it. Assign a dated effectivity to the usage"
            reader.doubt(usage, cause, "Occupancy.undated")
            return
        asset, name = identities.of(holder), reader.text(usage, "location_indicator").strip()
        # With no location, the slot is identified by its item, so all files agree on it.
        item = identities.of(identities.individual(reader.follow(usage, "related_view")) or holder)
        slot = Thing(vocabulary.slot_identity(name or item.iri, asset.iri), name, name)
        planned = "product_as_planned" in reader.entities(reader.follow(view, "defined_version"))
        mount = _Mount(asset, slot, "planned" if planned else "realized", None)
        yield from self._occupancies(usage, "related_view", [mount], periods)

    def _occupancies(
        self, fitting: Instance, item: str, mounts: list[_Mount], periods: list[Validity]
    ) -> Iterator[Occupancy]:
        """The stays that one installation states. `item` names the attribute with the item."""
        reader = self._reader
        version = reader.follow(reader.follow(fitting, item), "defined_version")
        product = reader.follow(version, "of_product")
        if product is None or not mounts:
            end = "slot" if product else "item"
            cause = f"is an installation with no {end}, so it is left out of the history"
            reader.doubt(fitting, f"{cause}. Check its references")
            return
        thing = self._identities.of(product)
        planned = "product_as_planned" in reader.entities(version)
        for period in periods:
            key = f"{reader.key(fitting)}-{reader.key(period.effectivity)}"
            for mount in self._during(mounts, period):
                kind = mount.kind
                if kind == "realized" and (planned or period.planned):
                    kind = "planned"
                suffix = f"-{reader.key(mount.link)}" if mount.link and mounts[1:] else ""
                for ending, said in _actual_and_planned(period, kind):
                    iri = reader.iris.minted("occupancy", key + suffix + ending)
                    place = reader.place(fitting, iri)
                    yield Occupancy(place, mount.asset, mount.slot, thing, *said)

    def _mounts_of(self, view: Instance) -> list[_Mount]:
        """The assets that a slot's view is on: by its own links, else by those of its version."""
        if view not in self._mounts:
            self._mounts[view] = self._find_mounts(view)
        return self._mounts[view]

    def _find_mounts(self, view: Instance) -> list[_Mount]:
        """Work out which assets a slot's view is on. `_mounts_of` caches the result."""
        reader, identities = self._reader, self._identities
        version = reader.follow(view, "defined_version")
        slot = reader.follow(version, "of_product")
        if slot is None:
            return []
        entities = reader.entities(version)
        kind = "planned" if "attachment_slot_as_planned" in entities else "realized"
        kind = "design" if "attachment_slot_design" in entities else kind
        name, mounts = reader.text(slot, "name"), []
        for link in self._links.get(view) or self._links.get(version) or ():
            if product := identities.product(reader.follow(link, "product")):
                asset = identities.of(product)
                thing = identities.slot(slot, version, asset)
                mounts.append(_Mount(asset, thing, kind, link, name))
        if kind != "design":
            # A slot of one aircraft may also be linked to the aircraft's type. Prefer the aircraft.
            mounts = [m for m in mounts if m.asset and m.asset.individual] or mounts
        return mounts or [_Mount(None, identities.slot(slot, version, None), kind, None, name)]

    def _during(self, mounts: list[_Mount], period: Validity) -> list[_Mount]:
        """The mounts that apply in a period. A slot, such as a pylon, can move between assets."""
        if len(mounts) == 1:
            return mounts
        current = []
        for mount in mounts:
            held = self._periods.of(mount.link) if mount.link else None
            if not held or any(period.overlaps(other) for other in held):
                current.append(mount)
        return list({(m.slot, m.asset): m for m in current or mounts}.values())


def _actual_and_planned(
    period: Validity, kind: str
) -> Iterator[tuple[str, tuple[Moment | None, Moment | None, str]]]:
    """A period's stays, each as an IRI suffix and (start, end, kind).

    An event that has only a planned date starts or ends a planned stay, never a real one.
    """
    if period.foreseen is None:
        yield "", (period.start, period.end, kind)
    elif kind != "realized" or not (period.start or period.end):
        yield "", (*period.foreseen, "planned" if kind == "realized" else kind)
    else:
        yield "", (period.start, period.end, kind)
        yield "-plan", (*period.foreseen, "planned")
