"""Writing records as AP239 domain-model XML, which reads back as the same records.

Child elements are written in the order that ISO's XSD asks for. That XSD has no place for an
Organization or for the link from an individual to its part, so identifiers and classes state those.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from steplift.base.moments import Moment, stamp
from steplift.base.version import __version__
from steplift.records.arm import counters
from steplift.records.kinds import USE, fields
from steplift.records.model import (
    Activity,
    Alias,
    Description,
    Flight,
    Occupancy,
    Position,
    Records,
    Thing,
    Totals,
)
from steplift.records.xml.elements import (
    Elements,
    class_string,
    element,
    escaped,
    id_element,
    reference,
)
from steplift.records.xml.restating import OWNER
from steplift.records.xml.use import KIND

NAMESPACE = "https://standards.iso.org/iso/ts/10303/-4439/ed-2/tech/xml-schema/domain_model"
_SLOT_VERSIONS = {"realized": "SlotAsRealized", "planned": "SlotAsPlanned", "design": "SlotDesign"}
_CONTEXT = (
    "<ApplicationDomain><ProxyString>product life cycle support</ProxyString></ApplicationDomain>"
    "<LifeCycleStage><ProxyString>utilization</ProxyString></LifeCycleStage>"
)


def xml_lines(records: Records, last: int) -> Iterator[str]:
    """The whole XML file, as chunks of text. `last` is the time stamp for its header."""
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield f'<n0:Uos xmlns:n0="{NAMESPACE}" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">\n'
    yield f"<Header><TimeStamp>{stamp(last)}</TimeStamp>"
    yield f"<PreprocessorVersion>steplift {__version__}</PreprocessorVersion></Header>\n"
    yield '<DataContainer xsi:type="n0:AP239DataContainer">\n'
    yield from _XmlWriter(records).objects()
    yield "</DataContainer>\n</n0:Uos>\n"


class _XmlWriter(Elements):
    def __init__(self, records: Records) -> None:
        super().__init__()
        self._records = records
        self._views: dict[Thing, str] = defaultdict(lambda: self._uid("view"))
        self._inside: dict[Thing, list[str]] = defaultdict(list)
        """The assignments in each thing's view. The XSD wants activities before properties."""

    def objects(self) -> Iterator[str]:
        """The XML of all the records, as chunks of text for the DataContainer."""
        records = self._records
        for asset, flights in records.flights.items():
            for flight in flights:
                self._flight(asset, flight)
                yield self._flush()
        for activity in records.of(Activity):
            self._activity(activity, "activity", "item")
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

    def _context(self) -> str:
        """An InitialContext element that refers to the one context that all views share."""
        return reference("InitialContext", self._once("ViewContext", _CONTEXT))

    def _identifier(self, text: str, role: str, *content: str, issuer: str = "") -> str:
        """The XML of an Identifier with its role and, if given, the organization issuing it."""
        said = f'id="{escaped(text)}" idRoleRef="{self._once("Class", id_element(role))}"'
        said += f' idContextRef="{self._issuer(issuer)}"' if issuer else ""
        return f'<Identifier uid="{self._uid("Identifier")}" {said}>{"".join(content)}</Identifier>'

    def _issuer(self, name: str) -> str:
        """The uid of an organization's identifier, which is written in a Class on first use."""
        if ("issuer", name) not in self._shared:
            uid = self._shared["issuer", name] = self._uid("issuer")
            role = self._once("Class", id_element("organization"))
            identifier = f'<Identifier uid="{uid}" id="{escaped(name)}" idRoleRef="{role}"/>'
            self._root("Class", element("Id", identifier))
        return self._shared["issuer", name]

    def _thing(self, thing: Thing, name: str, aliases: dict[str, list[Alias]]) -> str:
        """The XML of an individual or a part, with its identifiers, owner and view."""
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
            content = class_string("Class", thing.owner), class_string("Role", OWNER)
            owner = self._instance("Classification", *content)
        tag = "IndividualPart" if thing.individual else "Part"
        entity = "RealizedIndividualPart" if thing.individual else ""
        view = self._instance(
            f"{tag}View", self._context(), *self._inside[thing], uid=self._views[thing]
        )
        version = self._instance(f"{tag}Version", element("Views", view), entity=entity)
        head = element("ClassifiedAs", owner), id_element(thing.id, *identifiers), self._name(name)
        return self._instance(tag, *head, element("Versions", version))

    def _slots(self) -> Iterator[str]:
        """The XML of each slot, with a version for each asset and kind."""
        names = {one.slot: one.name for one in self._records.of(Position)}
        slots: dict[Thing, dict[tuple[Thing | None, str], list[Occupancy]]] = defaultdict(dict)
        for position in self._records.of(Position):
            slots[position.slot][position.asset, position.kind] = []
        for stay in self._records.of(Occupancy):
            slots[stay.slot].setdefault((stay.asset, stay.kind), []).append(stay)
        for slot, places in slots.items():
            uid = self._uid("Slot")
            versions = [self._slot_version(uid, *place, stays) for place, stays in places.items()]
            head = id_element(slot.id), self._name(names.get(slot, ""))
            yield self._instance("Slot", *head, element("Versions", *versions), uid=uid)

    def _slot_version(
        self, slot: str, asset: Thing | None, kind: str, stays: list[Occupancy]
    ) -> str:
        """The XML of a slot's version on one asset, with the stays of its items."""
        uid, role = self._uid("SlotVersion"), "planned" if kind == "planned" else "actual"
        content = [reference("DefinitionOf", uid), id_element("in use"), self._context()]
        for stay in stays:
            period, item = self._period(stay.start, stay.end, role), self._views[stay.item]
            content.append(self._instance("ItemInSlot", period, reference("Item", item)))
        if asset:
            content.append(self._instance("SlotOn", reference("SlotOn", self._views[asset])))
        definitions = element("Definitions", self._instance("SlotDefinition", *content))
        # Slots with the same id and no asset are distinguished only by their versions' ids.
        id_ = id_element(asset.id if asset else slot)
        return self._instance("SlotVersion", definitions, id_, entity=_SLOT_VERSIONS[kind], uid=uid)

    def _totals(self, record: Totals) -> None:
        """Add an item's dated hours and cycles since new to the XML of its view."""
        names = f"hours {counters.SINCE_NEW}", f"cycles {counters.SINCE_NEW}"
        values = self._counts(names, record.seconds, record.cycles)
        self._inside[record.item].append(
            self._value_assignment(values, self._date_assignment("actual", record.date))
        )

    def _use(self, record: Any) -> None:
        """Write a record of use as property values, in its thing's view or else in a State."""
        kind: type = type(record)
        values, dates, subject = [self._value(KIND, kind.__name__)], [], None
        for field, value in zip(fields(kind), record[1:], strict=True):
            if isinstance(value, Thing):
                subject = value
            elif isinstance(value, Moment):
                dates.append(self._date_assignment(field.name, value))
            elif value is not None:
                said = str(value).lower() if isinstance(value, bool) else value
                values.append(self._value(field.name, said, getattr(record, "measure", "each")))
        assignment = self._value_assignment(values, *dates)
        if subject:
            self._inside[subject].append(assignment)
        else:
            self._root("State", assignment)

    def _flight(self, asset: Thing, flight: Flight) -> None:
        """Write a flight as an activity, with hours and cycles if its times do not give them."""
        is_day = flight.zone is not None and flight.seconds is not None
        names = counters.FLOWN["hours"], counters.FLOWN["cycles"]
        counts = flight.seconds, flight.cycles
        stated = [] if flight.is_by_the_clock else self._counts(names, *counts)
        start, end = Moment(flight.start, flight.zone), Moment(flight.end, flight.zone)
        activity = Activity(flight.within, asset, flight.id, start, end)
        self._activity(activity, "daily flying" if is_day else "flight", "aircraft", *stated)

    def _activity(self, activity: Activity, kind: str, role: str, *values: str) -> None:
        """Write an ActualActivity of this kind, and assign it to its asset in `role`."""
        dates = {"ActualEndDate": activity.end, "ActualStartDate": activity.start}
        uid = self._root(
            "Activity",
            class_string("ActivityType", kind),
            self._bare_dates(**dates),
            id_element(activity.id),
            self._value_assignment(list(values)),
            *(element(name, stamp(moment.at)) for name, moment in dates.items() if moment),
            entity="ActualActivity",
        )
        content = class_string("Role", role), reference("AssignedActivity", uid)
        self._inside[activity.asset].append(self._instance("ActivityAssignment", *content))
