"""Records as AP239 domain-model XML. Reading that gives the same records.

Child elements are written in the order that ISO's XSD asks for. That XSD has no place for an
Organization or for the link from an individual to its part, so identifiers and classes state those.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import count
from typing import Any

from steplift.base.errors import StepliftError
from steplift.base.moments import Moment, stamp
from steplift.base.version import __version__
from steplift.records.arm import counters
from steplift.records.kinds import USE, fields
from steplift.records.model import (
    Alias,
    Description,
    Flight,
    Occupancy,
    Position,
    Records,
    Thing,
    Totals,
)
from steplift.records.xml.reading import DATE_ONLY
from steplift.records.xml.restating import OWNER
from steplift.records.xml.use import KIND

NAMESPACE = "https://standards.iso.org/iso/ts/10303/-4439/ed-2/tech/xml-schema/domain_model"
_NONE = "/NULL"
_SLOT_VERSIONS = {"realized": "SlotAsRealized", "planned": "SlotAsPlanned", "design": "SlotDesign"}
_ESCAPES = {ord(c): f"&#{ord(c)};" for c in "\t\n\r"}
_ESCAPES |= {ord("&"): "&amp;", ord("<"): "&lt;", ord(">"): "&gt;", ord('"'): "&quot;"}
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_CONTEXT = (
    "<ApplicationDomain><ProxyString>product life cycle support</ProxyString></ApplicationDomain>"
    "<LifeCycleStage><ProxyString>utilization</ProxyString></LifeCycleStage>"
)


def xml_lines(records: Records, last: int) -> Iterator[str]:
    """The whole file, in pieces. `last` is the time for its header."""
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield f'<n0:Uos xmlns:n0="{NAMESPACE}" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">\n'
    yield f"<Header><TimeStamp>{stamp(last)}</TimeStamp>"
    yield f"<PreprocessorVersion>steplift {__version__}</PreprocessorVersion></Header>\n"
    yield '<DataContainer xsi:type="n0:AP239DataContainer">\n'
    yield from _Writer(records).objects()
    yield "</DataContainer>\n</n0:Uos>\n"


def _escaped(text: str) -> str:
    if _FORBIDDEN.search(text):
        cause = f"XML cannot hold the control character in {text!r}"
        raise StepliftError(f"{cause}; correct the source, or export to a .stp file")
    return text.translate(_ESCAPES)


def _element(name: str, *content: str) -> str:
    """Nothing, if there is no content."""
    return f"<{name}>{''.join(content)}</{name}>" if any(content) else ""


def _ref(name: str, uid: str) -> str:
    return f'<{name} uidRef="{uid}"/>'


def _class(name: str, text: str) -> str:
    return _element(name, _element("ClassString", _escaped(text)))


def _id(text: str, *identifiers: str) -> str:
    start = f'<Id id="{_escaped(text or _NONE)}"'
    return f"{start}>{''.join(identifiers)}</Id>" if any(identifiers) else f"{start}/>"


class _Writer:
    """A method returns its element. What that refers to is left in `_roots`."""

    def __init__(self, records: Records) -> None:
        self._records = records
        self._numbers: dict[str, Iterator[int]] = defaultdict(lambda: count(1))
        self._roots: list[str] = []
        self._shared: dict[tuple[str, str], str] = {}
        self._views: dict[Thing, str] = defaultdict(lambda: self._uid("view"))
        self._inside: dict[Thing, list[str]] = defaultdict(list)
        """The assignments that each thing's view holds: first activities, then properties."""

    def _uid(self, stem: str) -> str:
        return f"{stem}-{next(self._numbers[stem])}"

    def _instance(self, tag: str, *content: str, entity: str = "", uid: str = "") -> str:
        typed = f' xsi:type="n0:{entity}"' if entity else ""
        return f'<{tag} uid="{uid or self._uid(tag)}"{typed}>{"".join(content)}</{tag}>\n'

    def _root(self, tag: str, *content: str, entity: str = "") -> str:
        """Write an instance at the top level, and give its uid."""
        uid = self._uid(tag)
        self._roots.append(self._instance(tag, *content, entity=entity, uid=uid))
        return uid

    def _once(self, tag: str, content: str) -> str:
        if (tag, content) not in self._shared:
            self._shared[tag, content] = self._root(tag, content)
        return self._shared[tag, content]

    def _flush(self, element: str = "") -> str:
        text, self._roots = "".join(self._roots) + element, []
        return text

    def objects(self) -> Iterator[str]:
        records = self._records
        for asset, flights in records.flights.items():
            for flight in flights:
                self._flight(asset, flight)
                yield self._flush()
        for totals in records.of(Totals):
            self._totals(totals)
        for record in (record for kind in USE for record in records.lists.get(kind, ())):
            self._use(record)
        yield from map(self._flush, self._slots())
        names = {one.thing: one.name for one in records.of(Description)}
        aliases: dict[Thing, dict[str, list[Alias]]] = defaultdict(lambda: defaultdict(list))
        for alias in records.of(Alias):
            aliases[alias.thing][alias.alias].append(alias)
        for thing in dict.fromkeys([*names, *aliases, *self._inside, *self._views]):
            yield self._flush(self._thing(thing, names.get(thing, ""), aliases[thing]))
        yield self._flush()

    def _name(self, name: str) -> str:
        text = _element("Text", _escaped(name))
        return _element("Name", self._instance("LocalizedString", text)) if name else ""

    def _context(self) -> str:
        return _ref("InitialContext", self._once("ViewContext", _CONTEXT))

    def _identifier(self, text: str, role: str, *content: str, issuer: str = "") -> str:
        said = f'id="{_escaped(text)}" idRoleRef="{self._once("Class", _id(role))}"'
        said += f' idContextRef="{self._issuer(issuer)}"' if issuer else ""
        return f'<Identifier uid="{self._uid("Identifier")}" {said}>{"".join(content)}</Identifier>'

    def _issuer(self, name: str) -> str:
        """The uid of an organization's identifier, which a class holds for it."""
        if ("issuer", name) not in self._shared:
            uid = self._shared["issuer", name] = self._uid("issuer")
            role = self._once("Class", _id("organization"))
            identifier = f'<Identifier uid="{uid}" id="{_escaped(name)}" idRoleRef="{role}"/>'
            self._root("Class", _element("Id", identifier))
        return self._shared["issuer", name]

    def _thing(self, thing: Thing, name: str, aliases: dict[str, list[Alias]]) -> str:
        issuer, identifiers = thing.owner if thing.issued else "", []
        if thing.number and (thing.individual or issuer):
            role = "serial number" if thing.individual else "part number"
            identifiers.append(self._identifier(thing.number, role, issuer=issuer))
        if thing.part:
            identifiers.append(self._identifier(thing.part, "part number"))
        for alias, said in aliases.items():
            periods = [self._period(one.start, one.end, "actual") for one in said]
            identifiers.append(self._identifier(alias, "alias", *periods if all(periods) else ()))
        owner = ""
        if thing.owner and not issuer:
            owner = self._instance(
                "Classification", _class("Class", thing.owner), _class("Role", OWNER)
            )
        tag, entity = (
            ("IndividualPart", "RealizedIndividualPart") if thing.individual else ("Part", "")
        )
        view = self._instance(
            f"{tag}View", self._context(), *self._inside[thing], uid=self._views[thing]
        )
        version = self._instance(f"{tag}Version", _element("Views", view), entity=entity)
        head = _element("ClassifiedAs", owner), _id(thing.id, *identifiers), self._name(name)
        return self._instance(tag, *head, _element("Versions", version))

    def _slots(self) -> Iterator[str]:
        names = {one.slot: one.name for one in self._records.of(Position)}
        slots: dict[Thing, dict[tuple[Thing | None, str], list[Occupancy]]] = defaultdict(dict)
        for position in self._records.of(Position):
            slots[position.slot][position.asset, position.kind] = []
        for stay in self._records.of(Occupancy):
            slots[stay.slot].setdefault((stay.asset, stay.kind), []).append(stay)
        for slot, places in slots.items():
            uid = self._uid("Slot")
            versions = [self._slot_version(uid, *place, stays) for place, stays in places.items()]
            head = _id(slot.id), self._name(names.get(slot, ""))
            yield self._instance("Slot", *head, _element("Versions", *versions), uid=uid)

    def _slot_version(
        self, slot: str, asset: Thing | None, kind: str, stays: list[Occupancy]
    ) -> str:
        uid, role = self._uid("SlotVersion"), "planned" if kind == "planned" else "actual"
        content = [_ref("DefinitionOf", uid), _id("in use"), self._context()]
        for stay in stays:
            period, item = self._period(stay.start, stay.end, role), self._views[stay.item]
            content.append(self._instance("ItemInSlot", period, _ref("Item", item)))
        if asset:
            content.append(self._instance("SlotOn", _ref("SlotOn", self._views[asset])))
        definitions = _element("Definitions", self._instance("SlotDefinition", *content))
        # On no asset, only its version tells a slot from another with its id.
        id_ = _id(asset.id if asset else slot)
        return self._instance("SlotVersion", definitions, id_, entity=_SLOT_VERSIONS[kind], uid=uid)

    def _bare_dates(self, **moments: Moment | None) -> str:
        """The XSD has no date without a time, so a class says which elements are such."""
        names = [name for name, moment in moments.items() if moment and moment.is_day]
        marks = (self._instance("Classification", _class("Class", DATE_ONLY + n)) for n in names)
        return _element("ClassifiedAs", *marks)

    def _period(self, start: Moment | None, end: Moment | None, role: str) -> str:
        if not (start or end):
            return ""
        bounds = {"EndDefinition": end, "StartDefinition": start}
        dates = (
            _element(n, _element("DateTimeString", stamp(m.at))) for n, m in bounds.items() if m
        )
        uid = self._root(
            "Effectivity", self._bare_dates(**bounds), *dates, entity="DatedEffectivity"
        )
        return self._instance(
            "EffectivityAssignment",
            _class("Role", role),
            _ref("AssignedEffectivity", uid),
            _element("EffectivityIndication", "true"),
        )

    def _dated(self, role: str, moment: Moment) -> str:
        content = _class("Role", role), _element("AssignedDate", stamp(moment.at))
        return self._instance("DateTimeAssignment", self._bare_dates(AssignedDate=moment), *content)

    def _value(self, name: str, value: str | float, unit: str = "") -> str:
        content = [_ref("Definition", self._once("PropertyDefinition", _id(name)))]
        if isinstance(value, str):
            content.append(f"<ValueComponent>{_escaped(value)}</ValueComponent>")
            return self._instance("PropertyValue", *content, entity="StringValue")
        unit = self._once("Unit", _element("Name", _element("ProxyString", _escaped(unit))))
        content += [_ref("Unit", unit), _element("ValueComponent", repr(value))]
        return self._instance("PropertyValue", *content, entity="NumericalValue")

    def _counts(self, names: tuple[str, str], seconds: int | None, cycles: int | None) -> list[str]:
        hours = [] if seconds is None else [self._value(names[0], seconds / 3600, "hour")]
        return hours + ([] if cycles is None else [self._value(names[1], cycles, "cycle")])

    def _assigned(self, values: list[str], *dates: str) -> str:
        content = _element("AssignedPropertyValues", *values)
        return self._instance("PropertyValueAssignment", *dates, content) if values else ""

    def _totals(self, record: Totals) -> None:
        names = counters.HOURS_SINCE_NEW, counters.CYCLES_SINCE_NEW
        values = self._counts(names, record.seconds, record.cycles)
        self._inside[record.item].append(self._assigned(values, self._dated("actual", record.date)))

    def _use(self, record: Any) -> None:
        values, dates, subject = [self._value(KIND, type(record).__name__)], [], None
        for field, value in zip(fields(type(record)), record[1:], strict=True):
            if isinstance(value, Thing):
                subject = value
            elif isinstance(value, Moment):
                dates.append(self._dated(field.name, value))
            elif value is not None:
                said = str(value).lower() if isinstance(value, bool) else value
                values.append(self._value(field.name, said, getattr(record, "measure", "each")))
        assignment = self._assigned(values, *dates)
        if subject:
            self._inside[subject].append(assignment)
        else:
            self._root("State", assignment)

    def _flight(self, asset: Thing, flight: Flight) -> None:
        is_day = flight.zone is not None and flight.seconds is not None
        names = counters.HOURS_FLOWN, counters.CYCLES_FLOWN
        stated = (
            [] if flight.is_by_the_clock else self._counts(names, flight.seconds, flight.cycles)
        )
        start, end = Moment(flight.start, flight.zone), Moment(flight.end, flight.zone)
        uid = self._root(
            "Activity",
            _class("ActivityType", "daily flying" if is_day else "flight"),
            self._bare_dates(ActualStartDate=start, ActualEndDate=end),
            _id(flight.id),
            self._assigned(stated),
            _element("ActualEndDate", stamp(flight.end)),
            _element("ActualStartDate", stamp(flight.start)),
            entity="ActualActivity",
        )
        flew = _class("Role", "aircraft"), _ref("AssignedActivity", uid)
        self._inside[asset].append(self._instance("ActivityAssignment", *flew))
