"""The steps from a fleet's records to its facts."""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property
from typing import Any

from steplift.records import use
from steplift.records.model import Activity, Record, Records, Remark, Totals
from steplift.resolution.doubts import Doubt, PlaceNames
from steplift.resolution.fleet.airframes import with_their_aircraft
from steplift.resolution.fleet.checks import Checks
from steplift.resolution.fleet.engines import Engines, find_engines
from steplift.resolution.fleet.flights import Logbook
from steplift.resolution.fleet.identity import similar_slots
from steplift.resolution.fleet.logs import Log
from steplift.resolution.fleet.model import Item
from steplift.resolution.fleet.register import Register
from steplift.resolution.fleet.stays import merge_stays
from steplift.resolution.fleet.use.changes import ChangeDoubts
from steplift.resolution.fleet.use.doubts import UseDoubts
from steplift.resolution.fleet.use.limits import FleetLimits
from steplift.resolution.fleet.use.removals import Removals
from steplift.resolution.fleet.use.solution import Solution

_DATES: dict[type, str] = {
    Activity: "start",
    Totals: "date",
    use.Reading: "date",
    use.Amount: "start",
    use.Overhaul: "date",
    use.Removal: "date",
    use.Limit: "",
    use.CompleteLog: "",
}
"""The kinds of record that are about one thing, each with the date by which an alias is read."""


class Fleet:
    def __init__(self, records: Records, places: PlaceNames) -> None:
        self.records, self.places = records, places
        apart: set[str] = set()
        while True:
            register = Register(records, apart, places)
            self.stays = merge_stays(records, register)
            checks = Checks(self.stays, places)
            if (shared := checks.shared_numbers()) <= apart:
                break
            apart |= shared
        self._flights = register.flights()
        self._about: dict[type, list[tuple[Item, Any]]] = {}
        for kind, dates in _DATES.items():
            own = sorted((one for one in records.lists.get(kind, ()) if one[1]), key=_iri)
            when = (getattr(one, dates) if dates else None for one in own)
            pairs = zip(own, when, strict=True)
            self._about[kind] = [(register.item(r[1], r.place, at, at), r) for r, at in pairs]
        self.activities = self.of(Activity)
        self.items, self.slots = register.close()
        logged = [*self._flights, *(item for item, _ in self.of(use.Amount))]
        self._about[use.Reading], self._unplaced = with_their_aircraft(self.of(use.Reading), logged)
        self.stay_doubts = [
            *(Doubt(remark.rule, remark.message, remark.place) for remark in records.of(Remark)),
            *register.doubts(self.items),
            *checks.doubts(),
            *similar_slots(self.slots),
        ]
        """The doubts that are known before any flight is counted."""

    def of(self, kind: type[Record]) -> list[tuple[Item, Record]]:
        """The records of one kind that are about one thing, each with that thing."""
        return self._about.get(kind, [])

    @cached_property
    def engines(self) -> Engines:
        """Which of the fleet's slots are for engines."""
        return find_engines(self.slots)

    @cached_property
    def _logbooks(self) -> tuple[dict[Item, Log], list[Doubt]]:
        """Each asset's flight log, and the doubts found in building the logs."""
        doubts: list[Doubt] = []
        assets = sorted(self._flights, key=lambda item: item.iri)
        logs = (Logbook(a, self.places, doubts).log(self._flights[a]) for a in assets)
        return {log.asset: log for log in logs if log.flights}, doubts

    @property
    def logs(self) -> dict[Item, Log]:
        """The flight log of each asset that has flights."""
        return self._logbooks[0]

    @cached_property
    def use(self) -> Solution:
        """The hours, cycles and other use of everything in the fleet."""
        return Solution(self)

    @cached_property
    def limits(self) -> FleetLimits:
        """How much of each life limit and overhaul interval is used."""
        return FleetLimits(self)

    @cached_property
    def removals(self) -> Removals:
        """Why each stay ended, and whether its removal was unscheduled."""
        return Removals(self)

    def doubts(self, topics: Collection[str] | None = None) -> list[Doubt]:
        """At least the doubts of these topics, or else all."""
        found = list(self.stay_doubts)
        found += self.engines.doubts if topics is None or "engines" in topics else []
        if topics is None or {"hours", "totals", "movements", "limits"}.intersection(topics):
            found += self._use_doubts
        found += self.limits.doubts if topics is None or "limits" in topics else []
        return found + (self.removals.doubts if topics is None or "removals" in topics else [])

    @cached_property
    def _use_doubts(self) -> list[Doubt]:
        """The doubts about flight logs, use, and the timing of changes and readings."""
        return [*self._logbooks[1], *self._unplaced, *UseDoubts(self), *ChangeDoubts(self)]


def _iri(record: Any) -> str:
    return str(record.place.iri)
