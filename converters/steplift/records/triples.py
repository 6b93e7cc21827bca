"""Writing records as `sl:` triples."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from steplift import vocabulary
from steplift.base.literals import quoted
from steplift.base.moments import Moment, stamp
from steplift.records.kinds import GROUPS, KINDS, RecordField, fields
from steplift.records.model import (
    Description,
    Flight,
    Link,
    Occupancy,
    Place,
    Position,
    Records,
    Thing,
)
from steplift.vocabulary import COLUMN, PROV, RDF, RDFS, SL, TIME, XSD, FileIris

_A = f"<{RDF}type>"
_DATE_TIME, _INTEGER = f"^^<{XSD}dateTime>", f"^^<{XSD}integer>"
_Pairs = Iterator[tuple[str, str]]

SHARED_CLASSES = frozenset(SL + name for name in ("Individual", "ProductType", "Slot"))
SHARED_PROPERTIES = frozenset(
    [TIME + "inXSDDateTimeStamp", RDFS + "label"]
    + [SL + name for name in ("identifier", "owner", "issuer", "ownerless")]
    + [SL + name for name in ("onAsset", "slotKind", "slotName")]
)
"""The terms that describe nodes which files share, such as a serial number or a table's column."""


@cache
def _record_terms() -> set[str]:
    """The IRIs of the classes and properties that `is_record_term` matches in full."""
    names = ("Flight", *KINDS, "statedIn", "inFile", "line", "sheet", "origin", "identity")
    own = (f.property + end for f in fields(Occupancy) for end in ("", "Id", "Part", "Day"))
    shared = (SHARED_CLASSES | SHARED_PROPERTIES) - {RDFS + "label"}
    return {*(SL + name for name in names), *own, *shared}


def is_record_term(iri: str) -> bool:
    """Whether this class or property is used only in the triples of records and tables."""
    is_field = iri.startswith(SL) and "." in iri.removeprefix(SL)
    return is_field or iri.startswith((TIME, COLUMN)) or iri in _record_terms()


def record_lines(records: Records, iris: FileIris, *, is_table: bool = False) -> Iterator[str]:
    """Records as N-Triples, with no triple repeated. Each yielded text is about one subject."""
    writer = _TripleWriter()
    mark = [(SL + "repeatsLeftOut", f'"true"^^<{XSD}boolean>')] if is_table else []
    yield _lines(iris.minted("record", "all"), [(RDF + "type", f"<{SL}Records>"), *mark])
    for kind, listed in records.lists.items():
        for record in listed:
            yield _lines(record.place.iri, writer.pairs(kind, record))
    for asset, flights in records.flights.items():
        yield from writer.flights(asset, flights)
    yield from writer.shared(records)


def unwritten_lines(records: Records, group: str | None = None) -> Iterator[str]:
    """N-Triples for records that are missing from their files' graphs, so facts can cite them."""
    writer = _TripleWriter()
    for kind in GROUPS[group] if group else KINDS.values():
        for record in records.lists.get(kind, ()):
            if not record.place.is_written:
                yield _lines(record.place.iri, writer.pairs(kind, record))
    for asset, flights in records.flights.items() if group in (None, "fleet") else ():
        if not all(place.is_written for place in set(flights.places)):
            yield from writer.flights(asset, (f for f in flights if not f.within.is_written))


def day_text(moment: Moment) -> str:
    """A bare date with its offset from UTC, such as ``2020-03-01+13:00``."""
    zone = moment.zone or 0
    return f"{moment}{'-' if zone < 0 else '+'}{abs(zone) // 3600:02}:{abs(zone) // 60 % 60:02}"


def _lines(subject: str, pairs: Iterable[tuple[str, str]]) -> str:
    """N-Triples for one subject and its (property, object) pairs."""
    return "".join([f"<{subject}> <{property_}> {term} .\n" for property_, term in pairs])


def _place_pairs(place: Place) -> _Pairs:
    """The (property, object) pairs for a record's file, sheet and line."""
    yield SL + "inFile", f"<{place.source.iri}>"
    if place.sheet is not None:
        yield SL + "sheet", quoted(place.sheet)
    if place.line:
        yield SL + "line", f'"{place.line}"{_INTEGER}'


def _ntriples_term(value: Any, type_: Any) -> str:
    if type_ is Link:
        return f"<{value}>"
    if type_ is int:
        return f'"{value}"{_INTEGER}'
    if type_ is float:
        return f'"{repr(float(value)).replace("inf", "INF").replace("nan", "NaN")}"^^<{XSD}double>'
    # Some servers return an xsd:boolean as a number, so it is written as text.
    return '"true"' if type_ is bool else quoted(value)


class _TripleWriter:
    def __init__(self) -> None:
        self._things: dict[Thing, None] = {}
        self._instants: dict[int, None] = {}

    def pairs(self, kind: type, record: Any) -> _Pairs:
        """The (property, object) pairs that describe one record."""
        place: Place = record.place
        yield RDF + "type", f"<{SL}{kind.__name__}>"
        for field, value in zip(fields(kind), record[1:], strict=True):
            yield from self._field(field, value, every=kind is Occupancy)
        yield from _place_pairs(place)
        if kind is Occupancy:
            yield SL + "statedIn", f"<{place.source.iri}>"
            yield PROV + "wasDerivedFrom", f"<{place.origin or place.source.iri}>"
            start, end = record.start, record.end
            yield from self._interval(start and start.at, end and end.at)
        elif place.origin:
            yield SL + "origin", f"<{place.origin}>"

    def _field(self, field: RecordField, value: Any, every: bool) -> _Pairs:
        """The (property, object) pairs of a field. With `every`, a thing's id is always given."""
        name = field.property
        if field.type is Thing:
            if value:
                yield name, f"<{value.iri}>"
                if field.name != "slot":
                    self._things[value] = None
            if every or (value and value.id != value.number):
                yield name + "Id", quoted(value.id if value else "")
            if value and value.part:
                yield name + "Part", quoted(value.part)
        elif value is None:
            return
        elif field.type is Moment:
            yield name, f'"{stamp(value.at)}"{_DATE_TIME}'
            if value.is_day:
                yield name + "Day", f'"{day_text(value)}"'
        elif field.several:
            yield from ((name, _ntriples_term(member, field.type)) for member in value)
        elif value or field.optional or field.type in (int, float):
            yield name, _ntriples_term(value, field.type)

    def _interval(self, start: int | None, end: int | None) -> _Pairs:
        """The pairs that link to a start and an end instant, which `shared` will describe."""
        for at, name in ((start, "hasBeginning"), (end, "hasEnd")):
            if at is not None:
                self._instants[at] = None
                yield TIME + name, f"<{vocabulary.instant(stamp(at))}>"

    def flights(self, asset: Thing, flights: Iterable[Flight]) -> Iterator[str]:
        """N-Triples for an asset's flights, as one text for each flight."""
        self._things[asset] = None
        fixed = [f"{_A} <{SL}Flight>", f"<{SL}asset> <{asset.iri}>"]
        fixed += [f"<{SL}assetPart> {quoted(asset.part)}"] if asset.part else []
        fixed += [f"<{SL}Flight.assetId> {quoted(asset.id)}"] if asset.id != asset.number else []
        for flight in flights:
            iri = f"{flight.within.iri}{flight.row or ''}"
            said = [
                *fixed,
                f'<{SL}start> "{stamp(flight.start)}"{_DATE_TIME}',
                f'<{SL}end> "{stamp(flight.end)}"{_DATE_TIME}',
            ]
            if not flight.is_by_the_clock or flight.id or not flight.row:
                said += [f"<{name}> {term}" for name, term in self._details(flight)]
            yield f"<{iri}> " + f" .\n<{iri}> ".join(said) + " .\n"

    def _details(self, flight: Flight) -> _Pairs:
        """A flight's optional (property, object) pairs: id, bare date, counts and source."""
        if flight.id:
            yield SL + "Flight.id", quoted(flight.id)
        if flight.zone is not None:
            yield SL + "startDay", f'"{day_text(Moment(flight.start, flight.zone))}"'
        if not flight.is_by_the_clock:
            for name, count in (("seconds", flight.seconds), ("cycles", flight.cycles)):
                if count is not None:
                    yield f"{SL}Flight.{name}", f'"{count}"{_INTEGER}'
        if not flight.row:
            yield from _place_pairs(flight.within)
            if flight.within.origin:
                yield PROV + "wasDerivedFrom", f"<{flight.within.origin}>"
            yield from self._interval(flight.start, flight.end)

    def shared(self, records: Records) -> Iterator[str]:
        """N-Triples for the things, slots and instants used so far, which all files share."""
        said: dict[str, dict[tuple[str, str], None]] = {}

        def say(subject: str, *pairs: tuple[str, str]) -> None:
            said.setdefault(subject, {}).update(dict.fromkeys(pairs))

        for thing in self._things:
            say(thing.iri, *_node(thing, "Individual" if thing.individual else "ProductType"))
            if thing.owner:
                bare = vocabulary.identity(thing.number, individual=thing.individual)
                say(thing.iri, (SL + "owner", quoted(thing.owner)), (SL + "ownerless", f"<{bare}>"))
                if thing.issued:
                    say(thing.iri, (SL + "issuer", quoted(thing.owner)))
        positions, stays = records.of(Position), records.of(Occupancy)
        known = {position.slot.iri for position in positions}
        slots = [(p.asset, p.slot, p.kind, p.name) for p in positions]
        slots += [(o.asset, o.slot, o.kind, "") for o in stays if o.slot.iri not in known]
        for asset, slot, kind, name in dict.fromkeys(slots):
            say(slot.iri, *_node(slot, "Slot"), (SL + "slotKind", quoted(kind)))
            if name:
                say(slot.iri, (SL + "slotName", quoted(name)))
            if asset:
                say(slot.iri, (SL + "onAsset", f"<{asset.iri}>"))
            if bare := ownerless_slot(slot, asset):
                say(slot.iri, (SL + "ownerless", f"<{bare}>"))
        named = [(d.place, d.thing) for d in records.of(Description)]
        for place, thing in (*named, *((p.place, p.slot) for p in positions)):
            if place.origin:
                say(place.origin, (SL + "identity", f"<{thing.iri}>"))
        yield from (_lines(subject, iter(pairs)) for subject, pairs in said.items())
        for text in map(stamp, self._instants):
            term = f'"{text}"^^<{XSD}dateTimeStamp>'
            yield f"<{vocabulary.instant(text)}> <{TIME}inXSDDateTimeStamp> {term} .\n"


def ownerless_slot(slot: Thing, asset: Thing | None) -> str:
    """The IRI that a slot would have if its asset had no owner; empty if it has none anyway."""
    if not (asset and asset.owner and slot.number):
        return ""
    bare = vocabulary.identity(asset.number, individual=asset.individual)
    return vocabulary.slot_identity(slot.number, bare)


def _node(thing: Thing, class_: str) -> list[tuple[str, str]]:
    """The (property, object) pairs that give a thing its `sl:` class and identifier."""
    return [(RDF + "type", f"<{SL}{class_}>"), (SL + "identifier", quoted(thing.number))]
