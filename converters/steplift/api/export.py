"""The Python function for ``steplift export``."""

import os
from collections.abc import Iterator
from gzip import GzipFile

from steplift.api.arguments import PathLike, Paths, as_names, protect_inputs, reading_options
from steplift.base.display import counted
from steplift.base.errors import StepliftError, warn
from steplift.base.memory import collector_paused
from steplift.base.moments import stamp
from steplift.base.output import delivered, writing
from steplift.base.version import __version__
from steplift.collection.collection import Collection
from steplift.records.arm.exporting import instance_lines
from steplift.records.arm.reader import PLACEHOLDERS
from steplift.records.arm.writing import SCHEMA
from steplift.records.model import Occupancy, Records
from steplift.resolution.doubts import listed, tell_of_all
from steplift.resolution.fleet.resolving import Fleet
from steplift.resolution.fleet.restating import restated
from steplift.resolution.fleet.sightings import starts_when_seen
from steplift.resolution.parts import TOPICS
from steplift.sources.batch import Batch
from steplift.sources.parcels import Parcel
from steplift.step.p21.files import is_xml_name
from steplift.step.p21.writer import spelled


@collector_paused()
def export(
    sources: Paths,
    output: PathLike | None = None,
    *,
    schema: Paths | None = None,
    encoding: str | None = None,
    map: bool = True,
    keep_going: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
) -> str | None:
    """Write a fleet's merged records as one AP239 file, and warn of what the file leaves out.

    It is XML if `output` ends in ``.stpx``, ``.stpxZ`` or ``.xml``, and otherwise Part 21.
    It streams to `output`, where ``-`` is standard output. With no `output` it is returned.
    """
    options = reading_options(schema, encoding, map, keep_going)
    protect_inputs(output, sources, schema)
    with Collection(as_names(sources), options, batch=Batch(jobs, scheduler)) as collection:
        parcels, facts = collection.steadily(lambda: (collection.parcels(), collection.facts()))
    if not (records := restated(facts.fleet)):
        raise StepliftError(
            "the sources have no slot, individual or flight, so there is nothing to export"
        )
    tell_of_all(facts.doubts([t for t in TOPICS if TOPICS[t] == "fleet"]))
    if omissions := list(_omissions(parcels, facts.fleet)):
        warn(f"the export leaves out {'; '.join(omissions)}")
    name = os.fspath(output or "").lower()
    if not (is_xml_name(name) or name.endswith(".xml")):
        return delivered(_part21_lines(records), output)
    from steplift.records.xml.writing import xml_lines

    lines = xml_lines(records, _last_time(records))
    if output is None or not name.endswith("z"):
        return delivered(lines, output)
    with writing(output) as stream, GzipFile("", "wb", fileobj=stream, mtime=0) as packed:
        packed.writelines(line.encode() for line in lines)
    return None


def _omissions(parcels: list[Parcel], fleet: Fleet) -> Iterator[str]:
    """A phrase for each kind of information in the sources that the export cannot hold."""
    if columns := list(dict.fromkeys(name for p in parcels for name in p.other_columns)):
        yield f"the other columns of tables ({', '.join(columns)})"
    if others := [parcel for parcel in parcels if parcel.record.kind != "table"]:
        kinds = "slots, stays, parts, aliases and the records of use"
        yield f"all but the {kinds} of {counted(len(others), 'STEP or RDF file')}"
    names = [name for item in fleet.items for name in (item.id, *item.names)]
    names += [name for slot in fleet.slots for name in (slot.id, *slot.names)]
    if lost := sorted({name for name in names if name.strip().upper() in PLACEHOLDERS - {""}}):
        yield f"the ids and names {listed(lost)}, which in STEP mean that there is none"
    if seen := sum(map(starts_when_seen, fleet.stays)):
        yield f"that the start of {counted(seen, 'stay')} is only the date when its item was seen"
    if _has_zoned_dates(fleet.records):
        yield "the time zone of dates that have no time, which STEP has no place for"


def _has_zoned_dates(records: Records) -> bool:
    """Whether a stay or a flight has a bare date in a time zone other than UTC."""
    zones = (m.zone for one in records.of(Occupancy) for m in (one.start, one.end) if m)
    return any(zones) or any(flight.zone for own in records.flights.values() for flight in own)


def _last_time(records: Records) -> int:
    """The latest time in the records. It dates the header, so the output needs no clock."""
    times = [
        m.at
        for one in records.of(Occupancy)
        for m in (one.start, one.end)
        if m and one.kind == "realized"
    ]
    return max([*times, *(flights[-1].end for flights in records.flights.values())], default=0)


def _part21_lines(records: Records) -> Iterator[str]:
    last = _last_time(records)
    header = {
        "FILE_DESCRIPTION": (("The resolved record of a fleet",), "2;1"),
        "FILE_NAME": ("", stamp(last)[:19], ("",), ("",), f"steplift {__version__}", "", ""),
        "FILE_SCHEMA": ((SCHEMA,),),
    }
    yield "ISO-10303-21;\nHEADER;\n"
    yield from (f"{keyword}{spelled(values)};\n" for keyword, values in header.items())
    yield "ENDSEC;\nDATA;\n"
    yield from instance_lines(records)
    yield "ENDSEC;\nEND-ISO-10303-21;\n"
