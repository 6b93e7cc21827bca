"""The properties of parts, usages, individuals, activities and documents, with their values."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from steplift.records.arm.assignments import Assignments, words
from steplift.records.arm.counters import FLOWN
from steplift.records.arm.identity import Identities
from steplift.records.arm.measures import Measure, MeasureReader, NamedValue, simple_measure
from steplift.records.arm.naming import Naming
from steplift.records.arm.origins import Origins
from steplift.records.arm.reader import StepReader
from steplift.records.arm.units import Units
from steplift.records.arm.unread import unread_properties
from steplift.records.model import Link
from steplift.records.products import Caveat, Value
from steplift.step.p21.population import Instance

MATERIAL = "material"
USUAL_NAMES = {"material name": MATERIAL, "surface area": "area", "centre point": "centroid"}
USUAL_NAMES |= {"center point": "centroid"}
"""The names that CAD exporters use for common properties, and steplift's name for each."""


class Properties:
    def __init__(
        self,
        reader: StepReader,
        assignments: Assignments,
        origins: Origins,
        naming: Naming,
        units: Units,
    ) -> None:
        self._reader, self._assignments, self._origins = reader, assignments, origins
        self._naming, self._measures = naming, MeasureReader(reader, origins, units)

    def records(self, identities: Identities) -> Iterator[Value | Caveat]:
        """The file's property values and materials, and a caveat for each unreadable one."""
        yield from self._represented_values()
        yield from self._on_scales()
        yield from self._materials(identities)
        if self._origins.has("material_designation"):
            yield from self._materials_of_pieces()
        yield from unread_properties(self._reader, self._origins, self._name)

    def _value(
        self, by: tuple[Instance, ...], element: Instance, name: str, measure: Measure
    ) -> Value:
        """The record of one value of an element. `by` has the instances that state it."""
        place, link = self._reader.place_of("value", *by), Link(self._reader.iri(element))
        return Value(place, link, name, name, "", "", None, *measure)

    def _name(self, property_: Instance) -> str:
        """A property's name: that of its general property, else its own, else its class's."""
        reader = self._reader
        base = reader.follow(property_, "base_independent_property")
        base = base or reader.follow(property_, "base_element_property")
        classes = (name for one in (property_, base) for name in self._assignments.class_names(one))
        return (
            reader.text(base, "property_type")
            or reader.text(property_, "name")
            or next(classes, "")
        )

    def _represented_values(self) -> Iterator[Value | Caveat]:
        """The values of all properties that have a representation, with their caveats."""
        reader = self._reader
        links = (
            *reader.every("property_representation"),
            *reader.every("activity_property_representation"),
        )
        for link in links:
            property_ = reader.follow(link, "property")
            group = reader.follow(link, "rep") or reader.follow(link, "used_representation")
            element = reader.follow(property_, "described_element")
            if property_ and group and element:
                yield from self._values(link, property_, group, element)

    def _values(
        self, link: Instance, property_: Instance, representation: Instance, element: Instance
    ) -> Iterator[Value | Caveat]:
        """A property's values in one representation, with a caveat for each unreadable one."""
        reader, name = self._reader, self._name(property_)
        if "activity" in reader.entities(element) and " ".join(words(name)) in FLOWN.values():
            return  # These are read as the flight's hours and cycles.
        entries, piece = list(self._measures.entries(representation)), self._piece(property_)
        group, owner = reader.text(representation, "name"), Link(reader.iri(element))
        several = len({entry.name for entry in entries if entry.position is None}) > 1
        is_material = words(name) == ("material", "property") and len(entries) == 1
        if is_material and _specific_name(name, group, entries[0], 1) == MATERIAL:
            entries = _material(entries[0])
        for count, entry in enumerate(entries):
            place = reader.place_of(f"value{count or ''}", property_, link)
            if not entry.measure.is_known:
                cause = f"{reader.population.label(entry.number)}, a value of {name!r},"
                yield Caveat(
                    place, "Property.unreadable", f"{cause} cannot be read and is left out"
                )
                continue
            own = _specific_name(name, group, entry, len(entries))
            label = f"{own}: {entry.name}" if several and own == name and entry.name else own
            own, label = (" of ".join(filter(None, (t, piece))) or "unnamed" for t in (own, label))
            yield Value(place, owner, own, label, group, entry.name, entry.position, *entry.measure)

    def _piece(self, property_: Instance) -> str:
        """The name of the shape aspect, such as one solid, that a property describes, if any."""
        if not self._origins.is_mapped:
            return ""
        mim = self._origins.reader
        aspect = mim.follow(self._origins.of(property_), "definition")
        is_aspect = "shape_aspect" in mim.entities(aspect)
        return self._aspect_name(aspect) if aspect and is_aspect else ""

    def _aspect_name(self, aspect: Instance) -> str:
        """A shape aspect's description, else its name, else a label with its number."""
        mim = self._origins.reader
        name = mim.text(aspect, "description") or mim.text(aspect, "name")
        return name or f"shape aspect #{int(aspect.number)}"

    def _on_scales(self) -> Iterator[Value]:
        """Values given as a number on a scale (module 1085). The scale's identifier is the unit."""
        reader = self._reader
        numbered: dict[Instance | None, list[Instance]] = defaultdict(list)
        scales: dict[Instance | None, list[str]] = defaultdict(list)
        for numbering in reader.every("identification_of_property"):
            numbered[reader.follow(numbering, "property")].append(numbering)
        for link in reader.every("scale_for_identification_of_property"):
            names = self._naming.identifiers(reader.follow(link, "scale"))
            scales[reader.follow(link, "identification")] += names
        for property_ in reader.every("applied_independent_property") if numbered else ():
            element = reader.follow(property_, "described_element")
            for numbering in numbered[reader.follow(property_, "base_independent_property")]:
                measure = simple_measure(reader.value(numbering, "identifier"))
                if element and measure.is_known:
                    measure = measure._replace(unit=min(scales[numbering], default=""))
                    name = self._name(property_)
                    yield self._value((property_, numbering), element, name, measure)

    def _materials(self, identities: Identities) -> Iterator[Value]:
        """A material value for each item that has a material or is made from another part."""
        reader = self._reader
        for material in reader.every("material_identification"):
            for item in reader.members(material, "items"):
                name = Measure(reader.text(material, "material_name"))
                yield self._value((material, item), item, MATERIAL, name)
        for link in reader.every("view_definition_usage"):
            is_made = "make_from_relationship" in reader.entities(link)
            if is_made or self._origins.is_a(link, "make_from_usage_option"):
                part = reader.follow(link, "relating_view")
                source = identities.product(reader.follow(link, "related_view"))
                if part and source:
                    text = self._naming.part_number([source]) or self._naming.id(source)
                    name = Measure(text or reader.text(source, "name"))
                    yield self._value((link,), part, MATERIAL, name)

    def _materials_of_pieces(self) -> Iterator[Value]:
        """A material value for each shape aspect, such as one solid, that has a material."""
        mim = self._origins.reader
        for material in mim.every("material_designation"):
            for aspect in mim.members(material, "definitions"):
                holder = mim.follow(mim.follow(aspect, "of_shape"), "definition")
                if element := holder and self._reader.population.instances.get(holder.number):
                    name = f"{MATERIAL} of {self._aspect_name(aspect)}"
                    place = mim.place_of("value", material, aspect)
                    link, text = Link(self._reader.iri(element)), mim.text(material, "name")
                    yield Value(place, link, name, name, "", "", None, *Measure(text))


def _material(entry: NamedValue) -> list[NamedValue]:
    """Split a CAD material into two entries: the item's name, and its text as a description."""
    name, text = entry.name.strip(), entry.measure.text
    if text is None or name.lower().replace("_", " ") in ("", MATERIAL, "material name"):
        return [entry]
    found = [entry._replace(name="material name", measure=Measure(name))]
    if text.strip() not in ("", name):
        found.append(entry._replace(name="material description"))
    return found


def _specific_name(name: str, group: str, entry: NamedValue, entries: int) -> str:
    """A property's name. For a generic one, as 'material property', its group's or entry's name."""
    said = " ".join(words(name))
    if said in ("material property", "assembly validation property"):
        choices = (group, entry.name) if entries == 1 else (entry.name, group)
    elif said.endswith("validation property") or not name:
        choices = entry.name, group
    else:
        return name
    found = next((choice.strip() for choice in choices if choice), name)
    found = found.removesuffix(" measure")
    return USUAL_NAMES.get(found.lower(), found)
