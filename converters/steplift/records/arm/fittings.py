"""The slots of one file, and what it says was in them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from steplift import vocabulary
from steplift.base.moments import Moment
from steplift.records.arm.assignments import Assignments
from steplift.records.arm.identity import Identities
from steplift.records.arm.periods import Period, Periods
from steplift.records.arm.reader import Reader
from steplift.records.arm.times import Times
from steplift.records.model import Occupancy, Position, Thing
from steplift.step.p21.population import Instance


class _Mount(NamedTuple):
    """A slot's view, on one asset or on none."""

    asset: Thing | None
    slot: Thing
    kind: str
    link: Instance | None
    """The Attachment_slot_on_product."""
    name: str = ""


class Fittings:
    def __init__(
        self, reader: Reader, assignments: Assignments, identities: Identities, times: Times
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
        reader = self._reader
        for fitting in reader.every("product_in_attachment_slot"):
            view = reader.follow(fitting, "related_view")
            mounts = self._mounts_of(view) if view else []
            periods = self._periods.of(fitting)
            if periods is None:
                periods = [Period(fitting, None, None)]
            yield from self._occupancies(fitting, "relating_view", mounts, periods)
        for usage in reader.every("next_assembly_usage"):
            yield from self._nested(usage)
        for view in reader.every("attachment_slot_definition"):
            self._mounts_of(view)
        for view, mounts in self._mounts.items():
            for mount in mounts:
                place = reader.place_of("position", view, *filter(None, [mount.link]))
                yield Position(place, mount.asset, mount.slot, mount.kind, mount.name)

    def _nested(self, usage: Instance) -> Iterator[Occupancy]:
        """A dated usage between individuals is a stay, whose slot is its location."""
        reader, identities = self._reader, self._identities
        view = reader.follow(usage, "relating_view")
        holder = identities.individual(view)
        if not holder or not identities.individual(reader.follow(usage, "related_view")):
            return
        if (periods := self._periods.of(usage)) is None:
            cause = (
                "puts one individual in another with no dates, so it is no stay and earns no hours"
            )
            reader.doubt(usage, cause, "Occupancy.undated")
            return
        asset, name = identities.of(holder), reader.text(usage, "location_indicator").strip()
        # With no location, each item has a place of its own, which all files agree on.
        item = identities.of(identities.individual(reader.follow(usage, "related_view")) or holder)
        slot = Thing(vocabulary.slot_identity(name or item.iri, asset.iri), name, name)
        planned = "product_as_planned" in reader.entities(reader.follow(view, "defined_version"))
        mount = _Mount(asset, slot, "planned" if planned else "realized", None)
        yield from self._occupancies(usage, "related_view", [mount], periods)

    def _occupancies(
        self, fitting: Instance, item: str, mounts: list[_Mount], periods: list[Period]
    ) -> Iterator[Occupancy]:
        reader = self._reader
        version = reader.follow(reader.follow(fitting, item), "defined_version")
        product = reader.follow(version, "of_product")
        if product is None or not mounts:
            end = "slot" if product else "item"
            reader.doubt(fitting, f"leads to no {end}, so it is left out of the history")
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
                for twin, said in _readings(period, kind):
                    iri = reader.iris.minted("occupancy", key + suffix + twin)
                    yield Occupancy(
                        reader.place(fitting, iri), mount.asset, mount.slot, thing, *said
                    )

    def _mounts_of(self, view: Instance) -> list[_Mount]:
        """Where a slot's view is: by its own links, else by those of its version's other views."""
        if view not in self._mounts:
            self._mounts[view] = self._find_mounts(view)
        return self._mounts[view]

    def _find_mounts(self, view: Instance) -> list[_Mount]:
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
                mounts.append(
                    _Mount(asset, identities.slot(slot, version, asset), kind, link, name)
                )
        if kind != "design":
            # A slot of one aircraft may also be tied to that aircraft's type.
            mounts = [m for m in mounts if m.asset and m.asset.individual] or mounts
        return mounts or [_Mount(None, identities.slot(slot, version, None), kind, None, name)]

    def _during(self, mounts: list[_Mount], period: Period) -> list[_Mount]:
        """A slot that moves between assets, as a pylon does, has periods on its links."""
        if len(mounts) == 1:
            return mounts
        current = []
        for mount in mounts:
            held = self._periods.of(mount.link) if mount.link else None
            if not held or any(period.overlaps(other) for other in held):
                current.append(mount)
        return list({(m.slot, m.asset): m for m in current or mounts}.values())


def _readings(
    period: Period, kind: str
) -> Iterator[tuple[str, tuple[Moment | None, Moment | None, str]]]:
    """An event that is only planned neither opens nor closes a real stay, but bounds a plan."""
    if period.foreseen is None:
        yield "", (period.start, period.end, kind)
    elif kind != "realized" or not (period.start or period.end):
        yield "", (*period.foreseen, "planned" if kind == "realized" else kind)
    else:
        yield "", (period.start, period.end, kind)
        yield "-plan", (*period.foreseen, "planned")
