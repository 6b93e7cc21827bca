"""The steps from a fleet's records to its facts."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property

from steplift.records.model import Activity, Occupancy, Records, Remark, Totals
from steplift.resolution.doubts import Doubt, Places
from steplift.resolution.fleet.checks import Checks
from steplift.resolution.fleet.engines import mark_engines
from steplift.resolution.fleet.flying import Flying
from steplift.resolution.fleet.model import Item, Stay
from steplift.resolution.fleet.register import Register
from steplift.resolution.fleet.stays import merged
from steplift.resolution.fleet.totals import Lives


class Fleet:
    def __init__(self, records: Records, places: Places) -> None:
        self.records, self.places = records, places
        apart: set[str] = set()
        while True:
            register = Register(records, apart, places)
            self.stays = merged(records.of(Occupancy), register)
            checks = Checks(self.stays, places)
            if (rivals := checks.rivals()) <= apart:
                break
            apart |= rivals
        self._flights = register.flights()
        self._totals: dict[Item, list[Totals]] = defaultdict(list)
        for totals in records.of(Totals):
            item = register.item(totals.item, totals.place, totals.date, totals.date)
            self._totals[item].append(totals)
        self.activities = [
            (register.item(one.asset, one.place, one.start, one.start), one)
            for one in records.of(Activity)
        ]
        self.items, self.slots = register.close()
        self.register = register
        self.stay_doubts = [
            *(Doubt(remark.rule, remark.message, remark.place) for remark in records.of(Remark)),
            *register.doubts(self.items),
            *checks.doubts(),
            *mark_engines(self.slots),
        ]
        """Those that are known before any flight is counted."""

    @cached_property
    def flying(self) -> Flying:
        """To ask for it gives the stays their runs."""
        return Flying(self._flights, self.places)

    def flown_stays(self) -> list[Stay]:
        """The stays, each with the runs that it took part in."""
        self.flying  # noqa: B018
        return self.stays

    @cached_property
    def lives(self) -> Lives:
        return Lives(self._totals, self.flying, self.places)

    @cached_property
    def doubts(self) -> list[Doubt]:
        flying = self.flying
        found = [*flying.doubts, *flying.unmatched(self.slots), *flying.swaps(self.stays)]
        found += flying.unlogged(self.stays)
        return [*self.stay_doubts, *found, *self.lives.doubts()]
