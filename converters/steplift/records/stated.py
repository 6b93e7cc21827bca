"""Reading records from `sl:` triples, whether steplift wrote the triples or a person did."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterable, Iterator
from datetime import datetime
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote

from steplift import vocabulary
from steplift.base.moments import Moment, seconds_of
from steplift.records.kinds import KINDS, RecordField, fields
from steplift.records.model import (
    Flight,
    Occupancy,
    Place,
    Position,
    Records,
    Remark,
    Source,
    Thing,
)
from steplift.vocabulary import ARM, PROV, RDF, SL

if TYPE_CHECKING:
    from pyoxigraph import Quad

_TYPE, _DERIVED = RDF + "type", PROV + "wasDerivedFrom"
_OWN = re.compile(r"(.*[0-9a-f]{24})[:/](?:record|occupancy|flight|row)[:/](.*)")
_ROW = re.compile(r".*[0-9a-f]{24}[:/]row[:/](?:(.*)-)?([1-9][0-9]{0,8})")
_NUMBERED = re.compile(r"urn:steplift:(?:serial|type):([^:=]+)(?::[^:]+)?")
_KINDS = ("realized", "planned", "design")
_FALSE = ("false", "0", "")
_PARSERS: dict[type, Any] = {int: int, float: float, bool: lambda text: text.lower() not in _FALSE}


class _Unreadable(Exception):
    """A record's triples are incomplete or contradict each other."""


class Stated:
    """Collects `sl:` triples, and makes records. `own` is the source of any that name no file."""

    def __init__(self, own: Source) -> None:
        self._own = own
        self._nodes: dict[str, dict[str, list[str]]] = {}
        self._sources: dict[str, Source] = {}
        self._remarks: list[Remark] = []
        self.has_arm = False

    def add(self, subject: str, property_: str, value: str) -> None:
        """Collect one triple."""
        self._nodes.setdefault(subject, {}).setdefault(property_, []).append(value)

    def noting(self, quads: Iterable[Quad]) -> Iterator[Quad]:
        """Yield the quads unchanged, and keep those that describe records."""
        add = self.add
        for quad in quads:
            name = quad.predicate.value
            if name in (_TYPE, _DERIVED) or name.startswith(SL):
                value = getattr(quad.object, "value", "")
                if name != _TYPE or value.startswith(SL):
                    add(_iri(quad.subject), name, _iri(quad.object))
                elif value.startswith(ARM):
                    self.has_arm = True
            yield quad

    def files(self, class_: str = "File") -> set[str]:
        """The IRIs of the nodes of an `sl:` class: by default, the lifted STEP files."""
        return {iri for iri, node in self._nodes.items() if SL + class_ in node.get(_TYPE, ())}

    def files_with(self, name: str) -> set[str]:
        """The IRIs of the files whose `sl:Records` node has the property `sl:<name>`."""
        return {file_of(iri) or iri for iri, node in self._nodes.items() if SL + name in node}

    def mark_unwritten(self, records: Records) -> Records:
        """Clear `is_written` on those records that the collected triples do not describe."""

        def marked(place: Place) -> Place:
            return place if place.iri in self._nodes else place._replace(is_written=False)

        for listed in records.lists.values():
            listed[:] = [record._replace(place=marked(record.place)) for record in listed]
        for flights in records.flights.values():
            flights.places[:] = map(marked, flights.places)
        return records

    def source(self, file: str | None) -> Source:
        """The source with this IRI, named as the triples name it. None gives the graph itself."""
        if file is None:
            return self._own
        if file not in self._sources:
            node = self._nodes.get(file, {})
            names = node.get(SL + "fileName") or node.get(SL + "tableName") or [self._own.name]
            is_own = file == self._own.iri and os.path.basename(self._own.name) in names
            self._sources[file] = self._own if is_own else Source(file, min(names))
        return self._sources[file]

    def records(self, but: Collection[str] = ()) -> Records:
        """The records in the collected triples, except those of the files listed in `but`."""
        found, slots = Records(), []
        for iri, node in self._nodes.items():
            for name in {class_.removeprefix(SL) for class_ in node.get(_TYPE, ())}:
                if name == "Slot":
                    slots.append(iri)
                elif name in KINDS or name == "Flight":
                    place = self._place(iri, node)
                    if place.source.iri not in but:
                        self._read(name, place, node, found)
        if not but:
            known = {position.slot.iri for position in found.of(Position)}
            known |= {o.slot.iri for o in found.of(Occupancy) if not self._slot_names(o.slot.iri)}
            found.extend(p for iri in slots if iri not in known for p in self._positions(iri))
        found.extend(self._remarks)
        return found

    def _read(self, name: str, place: Place, node: dict[str, list[str]], found: Records) -> None:
        """Add a node's record of the kind `name` to `found`, or note a remark if it is bad."""
        try:
            if name == "Flight":
                asset, flight = self._flight(place, node)
                found.flights[asset].append(flight)
            elif name == "Occupancy":
                found.extend([self._occupancy(place, node)])
            else:
                values = [self._value(field, place, node) for field in fields(KINDS[name])]
                found.extend([KINDS[name](place, *values)])
        except (_Unreadable, ValueError) as error:
            cause = error if isinstance(error, _Unreadable) else f"a value is invalid ({error})"
            self._remark(place, f"is left out: {cause}. Correct its triples")

    def _remark(self, place: Place, cause: str) -> None:
        """Note a remark that part or all of the record at this place cannot be read."""
        own = place._replace(iri=f"{place.iri}-remark")
        self._remarks.append(Remark(own, "Record.unreadable", f"<{place.iri}> {cause}"))

    def _place(self, iri: str, node: dict[str, list[str]]) -> Place:
        """The file, line, sheet and instance of a record, from its triples or its IRI."""
        file = _least_value(node, "inFile") or _least_value(node, "statedIn") or file_of(iri)
        line, sheet = _least_value(node, "line"), _least_value(node, "sheet")
        if not line and (row := row_of(iri)):
            sheet, line = row
        origin = _least_value(node, "origin") or min(node.get(_DERIVED, ()), default=None)
        origin = None if origin == file else origin
        at = int(line) if line and line.isdecimal() and len(line) < 19 else None
        return Place(iri, self.source(file), at, sheet, origin, instance_number(origin or ""))

    def _value(self, field: RecordField, place: Place, node: dict[str, list[str]]) -> Any:
        """Read one field of a record. It raises `_Unreadable` if a required one is missing."""
        if field.several:
            return tuple(sorted(set(node.get(field.property, ()))))
        value: object
        if field.type is Thing:
            value = self._thing(node, field.property)
        elif field.type is Moment:
            value = self._moment(place, node, field.property)
        elif (value := _single_value(node, field.property)) is not None:
            return _PARSERS.get(field.type, str)(value)
        elif not field.optional and field.type in (str, bool):
            return field.type()
        if value is None and not field.optional:
            raise _Unreadable(f"it has no {field.name}")
        return value

    def _thing(self, node: dict[str, list[str]], name: str, shown: str = "") -> Thing | None:
        """The asset, item or slot that a node's property names by IRI or by id, if any."""
        iri, id_ = _single_value(node, name), _single_value(node, shown or name + "Id")
        if iri is None and not id_:
            return None
        about = self._nodes.get(iri or "", {})
        number = _least_value(about, "identifier")
        if number is None:
            match = _NUMBERED.fullmatch(iri or "")
            number = unquote(match[1]) if match else (id_ or "").strip()
        iri = iri or vocabulary.identity(number)
        is_type = SL + "ProductType" in about.get(_TYPE, ()) or iri.startswith("urn:steplift:type:")
        individual = not is_type and not name.endswith("slot")
        owner, part = _least_value(about, "owner") or "", _single_value(node, name + "Part") or ""
        id_ = number if id_ is None else id_
        return Thing(iri, id_, number, individual, owner, SL + "issuer" in about, part)

    def _moment(self, place: Place, node: dict[str, list[str]], name: str) -> Moment | None:
        """The date or time in a node's property, or None. An invalid one gets a remark."""
        found = set()
        for text in node.get(name, ()):
            try:
                # An xsd:date may have a zone, but it still has no time of day.
                bare = re.fullmatch(r"([0-9-]{10})(?:Z|[+-][0-9:]{5})?", text)
                moment = seconds_of(datetime.fromisoformat(bare[1] if bare else text))
                found.add(Moment(moment, 0 if bare else None))
            except (ValueError, OverflowError):
                cause = f"has {text!r} where a date is expected, so the time is unknown"
                self._remark(place, f"{cause}. Write the date as YYYY-MM-DD")
        if len(found) > 1:
            raise _Unreadable(f"it has {len(found)} values of sl:{name.removeprefix(SL)}")
        moment_, day = next(iter(found), None), _single_value(node, name + "Day") or ""
        zone = re.fullmatch(r"(.{10})([+-])([0-9]{2}):([0-9]{2})", day)
        # If someone changed the time from midnight, the value is no longer a bare date.
        if moment_ and zone and moment_.at % 86_400 == 0:
            return Moment(moment_.at, int(zone[2] + "60") * (int(zone[3]) * 60 + int(zone[4])))
        return moment_

    def _occupancy(self, place: Place, node: dict[str, list[str]]) -> Occupancy:
        """Read an `Occupancy` from a node. Its kind is ``realized`` if none is given."""
        found = Occupancy(place, *(self._value(f, place, node) for f in fields(Occupancy)))
        if found.kind and found.kind not in _KINDS:
            raise _Unreadable(f"its kind is {found.kind!r}, not one of {', '.join(_KINDS)}")
        if SL + "slot" not in node:
            iri = vocabulary.slot_identity(found.slot.number, found.asset and found.asset.iri)
            found = found._replace(slot=found.slot._replace(iri=iri))
        return found._replace(kind=found.kind or "realized")

    def _flight(self, place: Place, node: dict[str, list[str]]) -> tuple[Thing, Flight]:
        """Read an asset and its flight from a node, or raise `_Unreadable`."""
        asset = self._thing(node, SL + "asset", SL + "Flight.assetId")
        start, end = (self._moment(place, node, SL + name) for name in ("start", "end"))
        if asset is None or start is None or end is None or end.at < start.at:
            raise _Unreadable("a flight needs an asset, a start, and an end after its start")
        id_ = _least_value(node, "Flight.id") or ""
        row = place.line if place.line and _ROW.fullmatch(place.iri) else 0
        if row:
            place = Place(place.iri.removesuffix(str(row)), place.source, None, place.sheet)
        counts = (_single_value(node, f"{SL}Flight.{name}") for name in ("seconds", "cycles"))
        seconds, cycles = (None if count is None else int(count) for count in counts)
        if seconds is None and cycles is None:
            seconds, cycles = None if start.is_day else end.at - start.at, 1
        return asset, Flight(start.at, end.at, seconds, cycles, start.zone, id_, place, row)

    def _slot_names(self, slot: str) -> list[str]:
        """The `sl:slotName` values of the slot with this IRI."""
        return self._nodes.get(slot, {}).get(SL + "slotName", [])

    def _positions(self, iri: str) -> Iterator[Position]:
        """The positions of a slot that is described only by its `sl:Slot` node."""
        node, place = self._nodes[iri], Place(iri, self._own)
        asset = self._thing({"on": node.get(SL + "onAsset", [])[:1]}, "on")
        if slot := self._thing({"slot": [iri]}, "slot"):
            for kind in node.get(SL + "slotKind", ["realized"]):
                yield Position(place, asset, slot, kind, min(self._slot_names(iri), default=""))


def file_of(record: str) -> str | None:
    """The IRI of the file that a record's IRI was made from."""
    match = _OWN.fullmatch(record)
    return match[1] if match else None


def row_of(record: str) -> tuple[str | None, str] | None:
    """The sheet and the row number in the IRI of a table's record; None for any other record."""
    row = _ROW.fullmatch(record)
    return (row[1] and unquote(row[1]), row[2]) if row else None


def instance_number(iri: str) -> int | None:
    """The number at the end of an instance's IRI, if there is one."""
    number = re.search(r"(?<![0-9])[0-9]{1,30}$", iri)
    return int(number[0]) if number else None


def _iri(term: Any) -> str:
    """The IRI or text of a term. A blank node gets an IRI, so that facts can refer to it."""
    if type(term).__name__ == "BlankNode":
        return f"urn:steplift:node:{term.value}"
    return str(getattr(term, "value", term))


def _least_value(node: dict[str, list[str]], name: str) -> str | None:
    """The first in sort order of a node's values of `sl:<name>`; None if it has none."""
    return min(node.get(SL + name, ()), default=None)


def _single_value(node: dict[str, list[str]], property_: str) -> str | None:
    """A node's one value of a property, or None. It raises `_Unreadable` if there are more."""
    values = node.get(property_)
    if values and len(values) > 1 and len(set(values)) > 1:
        raise _Unreadable(f"it has several values of sl:{property_.removeprefix(SL)}")
    return values[0] if values else None
