"""Reporting the properties in a MIM file that no mapping covers."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

from steplift.records.arm.origins import Origins
from steplift.records.arm.reader import StepReader
from steplift.records.products import Caveat
from steplift.step.p21.population import Instance

_LINK = re.compile(r"\w*PROPERTY_\w*REPRESENTATION")
_HOLDERS = {"product", "product_definition_formation", "product_definition"}
_HOLDERS |= {"product_definition_occurrence", "assembly_component_usage"}


def unread_properties(
    arm: StepReader, origins: Origins, name_of: Callable[[Instance], str]
) -> Iterator[Caveat]:
    """A caveat for each unmapped user attribute, and non-shape property of a part or usage."""
    if not (origins.is_mapped and origins.written(_LINK)):
        return
    mim, mapped, found = origins.reader, arm.population.instances, {}
    for link in mim.every("property_definition_representation"):
        if link.number in mapped or not (written := mim.follow(link, "definition")):
            continue
        own, holder = mapped.get(written.number), mim.follow(written, "definition")
        if own and "applied_independent_property" in arm.entities(own):
            found[written] = name_of(own)
        elif holder and _is_part(mim, holder) and not _is_shape(mim, written, link):
            found[written] = mim.text(written, "name") or mim.text(written, "description")
    for written, name in found.items():
        cause = f"steplift cannot read the property {name!r}, or the element that it describes"
        place = mim.place_of("caveat", written)
        yield Caveat(place, "Property.unreadable", f"{cause}, so it is left out")


def _is_part(mim: StepReader, holder: Instance) -> bool:
    """Whether an instance is a product, or a version, view, occurrence or usage of one."""
    return not _HOLDERS.isdisjoint((*mim.entities(holder), *map(str.lower, holder.form.keywords)))


def _is_shape(mim: StepReader, property_: Instance, link: Instance) -> bool:
    """Whether a property, its link or its representation is of an entity about shape."""
    group = mim.follow(link, "used_representation")
    keywords = (word for one in (property_, link, group) if one for word in one.form.keywords)
    return any("SHAPE" in word for word in keywords)
