"""Records as compressed JSON. A store keeps these so that a load need not read its graphs."""

from __future__ import annotations

import json
import zlib
from typing import Any

from steplift.base.moments import Moment
from steplift.records.kinds import GROUPS, KINDS, fields
from steplift.records.model import Flight, Flights, Place, Records, Source, Thing

_PLACES = Flight._fields.index("within")


def packed(records: Records, group: str) -> bytes | None:
    """The records of one of the `GROUPS` as compressed JSON; None if there are none."""
    places: dict[Place, int] = {}
    flights = []
    for asset, flown in records.flights.items() if group == "fleet" else ():
        columns: list[Any] = list(flown.columns)
        columns[_PLACES] = [places.setdefault(place, len(places)) for place in flown.places]
        # Most columns hold one value throughout, which is then stored once.
        short = [c[:1] if c.count(c[0]) == len(c) else c for c in columns]
        flights.append([asset, short, len(flown)])
    lists = {kind.__name__: records.lists[kind] for kind in GROUPS[group] if records.of(kind)}
    if not lists and not flights:
        return None
    content = {"lists": lists, "places": list(places), "flights": flights}
    return zlib.compress(json.dumps(content, separators=(",", ":")).encode(), 1)


def unpacked(data: bytes) -> Records:
    """The records in bytes that `packed` wrote."""
    content, records = json.loads(zlib.decompress(data)), Records()
    for name, rows in content["lists"].items():
        kind = KINDS[name]
        makers: list[Any] = [_place]
        for field in fields(kind):
            own = field.type._make if field.type in (Thing, Moment) else None
            makers.append(tuple if field.several else own)
        for row in rows:
            pairs = zip(makers, row, strict=False)  # A field that was added later has a default.
            values = [v if v is None or not make else make(v) for make, v in pairs]
            records.lists[kind].append(kind(*values))
    places = list(map(_place, content["places"]))
    for asset, columns, count in content["flights"]:
        columns[_PLACES] = [places[index] for index in columns[_PLACES]]
        whole = [c * count if len(c) == 1 else c for c in columns]
        records.flights[Thing._make(asset)] = Flights(whole)
    return records


def _place(values: list[Any]) -> Place:
    """Rebuild a `Place` from the JSON list that it was packed as."""
    return Place(values[0], Source._make(values[1]), *values[2:])
