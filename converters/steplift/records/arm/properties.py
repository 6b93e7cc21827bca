"""The properties of parts, usages, individuals, activities and documents, with their values."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from steplift.records.arm.assignments import Assignments, words
from steplift.records.arm.counters import FLOWN
from steplift.records.arm.identity import Identities
from steplift.records.arm.measures import Entry, Measure, Measures, plain
from steplift.records.arm.naming import Naming
from steplift.records.arm.origins import Origins
from steplift.records.arm.reader import Reader
from steplift.records.arm.units import Units
from steplift.records.arm.unread import unread_properties
from steplift.records.model import Link
from steplift.records.products import Caveat, Value
from steplift.step.p21.population import Instance

MATERIAL = "material"
USUAL_NAMES = {"material name": MATERIAL, "surface area": "area", "centre point": "centroid"}
USUAL_NAMES |= {"center point": "centroid"}
"""What exporters call these, and what we do."""


class Properties:
    def __init__(
        self,
        reader: Reader,
        assignments: Assignments,
        origins: Origins,
        naming: Naming,
        units: Units,
    ) -> None:
        self._reader, self._assignments, self._origins = reader, assignments, origins
        self._naming, self._measures = naming, Measures(reader, origins, units)

    def records(self, identities: Identities) -> Iterator[Value | Caveat]:
        yield from self._represented()
        yield from self._on_scales()
        yield from self._materials(identities)
        if self._origins.has("material_designation"):
            yield from self._materials_of_pieces()
        yield from unread_properties(self._reader, self._origins, self._name)

    def _value(
        self, by: tuple[Instance, ...], element: Instance, name: str, measure: Measure
    ) -> Value:
        place, link = self._reader.place_of("value", *by), Link(self._reader.iri(element))
        return Value(place, link, name, name, "", "", None, *measure)

    def _name(self, property_: Instance) -> str:
        reader = self._reader
        base = reader.follow(property_, "base_independent_property")
        base = base or reader.follow(property_, "base_element_property")
        classes = (name for one in (property_, base) for name in self._assignments.class_names(one))
        return (
            reader.text(base, "property_type")
            or reader.text(property_, "name")
            or next(classes, "")
        )

    def _represented(self) -> Iterator[Value | Caveat]:
        reader = self._reader
        links = (
            *reader.every("property_representation"),
            *reader.every("activity_property_representation"),
        )
        for link in links:
            property_ = reader.follow(link, "property")
            group = reader.follow(link, "rep") or reader.follow(link, "used_representation")
            element = reader.follow(property_, "described_element")
            if not (property_ and group and element):
                continue
            name = self._name(property_)
            if "activity" in reader.entities(element) and " ".join(words(name)) in FLOWN.values():
                continue  # The flights have these.
            entries, piece = list(self._measures.entries(group)), self._piece(property_)
            several = len({entry.name for entry in entries if entry.position is None}) > 1
            is_material = words(name) == ("material", "property") and len(entries) == 1
            if (
                is_material
                and _particular(name, reader.text(group, "name"), entries[0], 1) == MATERIAL
            ):
                entries = _material(entries[0])
            for count, entry in enumerate(entries):
                place = reader.place_of(f"value{count or ''}", property_, link)
                if not entry.measure.is_known:
                    label = reader.population.label(entry.number)
                    cause = f"{label}, a value of {name!r}, cannot be read"
                    yield Caveat(place, "Property.unreadable", f"{cause} and is left out")
                    continue
                own = _particular(name, reader.text(group, "name"), entry, len(entries))
                label = f"{own}: {entry.name}" if several and own == name and entry.name else own
                own, label = (
                    " of ".join(filter(None, (t, piece))) or "unnamed" for t in (own, label)
                )
                yield Value(
                    place,
                    Link(reader.iri(element)),
                    own,
                    label,
                    reader.text(group, "name"),
                    entry.name,
                    entry.position,
                    *entry.measure,
                )

    def _piece(self, property_: Instance) -> str:
        """What tells the volume of one solid from that of the whole part."""
        if not self._origins.is_mapped:
            return ""
        mim = self._origins.reader
        aspect = mim.follow(self._origins.of(property_), "definition")
        return (
            self._aspect_name(aspect) if aspect and "shape_aspect" in mim.entities(aspect) else ""
        )

    def _aspect_name(self, aspect: Instance) -> str:
        mim = self._origins.reader
        name = mim.text(aspect, "description") or mim.text(aspect, "name")
        return name or f"shape aspect #{int(aspect.number)}"

    def _on_scales(self) -> Iterator[Value]:
        """Module 1085 gives a quantity a number on a scale, whose identifier is its unit."""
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
                measure = plain(reader.value(numbering, "identifier"))
                if element and measure.is_known:
                    measure = measure._replace(unit=min(scales[numbering], default=""))
                    yield self._value(
                        (property_, numbering), element, self._name(property_), measure
                    )

    def _materials(self, identities: Identities) -> Iterator[Value]:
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
        mim = self._origins.reader
        for material in mim.every("material_designation"):
            for aspect in mim.members(material, "definitions"):
                holder = mim.follow(mim.follow(aspect, "of_shape"), "definition")
                if element := holder and self._reader.population.instances.get(holder.number):
                    name = f"{MATERIAL} of {self._aspect_name(aspect)}"
                    place = mim.place_of("value", material, aspect)
                    link, text = Link(self._reader.iri(element)), mim.text(material, "name")
                    yield Value(place, link, name, name, "", "", None, *Measure(text))


def _material(entry: Entry) -> list[Entry]:
    """CAD systems write a material's name as the item's name, and a description as its text."""
    name, text = entry.name.strip(), entry.measure.text
    if text is None or name.lower().replace("_", " ") in ("", MATERIAL, "material name"):
        return [entry]
    found = [entry._replace(name="material name", measure=Measure(name))]
    if text.strip() not in ("", name):
        found.append(entry._replace(name="material description"))
    return found


def _particular(name: str, group: str, entry: Entry, entries: int) -> str:
    """CAD systems give many properties one name, as 'material property', and say more below."""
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
