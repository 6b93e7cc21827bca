"""The slot history as people read it in a terminal: in date order, with bare dates left bare."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import UTC, datetime
from typing import TYPE_CHECKING

from steplift.base.moments import DAY, datetime_of, stamp

if TYPE_CHECKING:
    from steplift.records.model import Occupancy
    from steplift.views.history import Stay

_EARLIEST, _LATEST = datetime.min.replace(tzinfo=UTC), datetime.max.replace(tzinfo=UTC)


class History(list["Stay"]):
    """A list of stays that can tell a bare date from a time, though both may be a midnight."""

    def __init__(self, stays: Iterable[Stay] = (), records: Iterable[Occupancy] = ()) -> None:
        super().__init__(stays)
        self._stated_midnights = {
            (record.place.iri, datetime_of(bound.at))
            for record in records
            for bound in (record.start, record.end)
            if bound and bound.at % DAY == 0 and not bound.is_day
        }

    def _shown(self, stay: Stay, bound: datetime | None) -> str:
        """A stay's start or end as text. Midnight is left out unless a record states that time."""
        text = stamp(bound)
        if any((iri, bound) in self._stated_midnights for iri in stay.occupancies):
            return text
        return text.removesuffix("T00:00:00Z")


def table_rows(stays: Iterable[Stay]) -> list[tuple[str, ...]]:
    """The history's six columns, by date within each slot. A bare date has no time of day."""
    history = stays if isinstance(stays, History) else History(stays)
    return [
        (s.asset, s.slot, s.item, history._shown(s, s.start), history._shown(s, s.end), s.kind)
        for s in sorted(history, key=_by_date)
    ]


def _by_date(stay: Stay) -> tuple[object, ...]:
    """A sort key: by asset, slot and date. A stay whose start is unknown is placed by its end."""
    start = stay.start or stay.end or _EARLIEST
    return stay.asset, stay.slot, start, stay.end or _LATEST, stay.start is not None
