"""The products of one file, with their versions and views."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from steplift.records.arm.identity import Identities
from steplift.records.arm.naming import Naming
from steplift.records.arm.reader import StepReader
from steplift.records.model import Link
from steplift.records.products import Product, View
from steplift.step.p21.population import Instance

_CATEGORIES = {
    "product_as_individual": "individual",
    "attachment_slot": "slot",
    "document": "document",
    "environment_definition": "defined environment",
    "observed_environment": "observed environment",
    "part": "part",
}
_DESIGNS = ("part", "product")
_OF_FLEETS = ("individual", "slot")
"""A fleet has many of these, so their views get records only if something refers to them."""


class ProductReader:
    def __init__(self, reader: StepReader, naming: Naming, identities: Identities) -> None:
        self._reader, self._naming, self._identities = reader, naming, identities
        self._below: dict[Instance | None, list[Instance]] = defaultdict(list)
        for entity, attribute in (
            ("product_version", "of_product"),
            ("product_view_definition", "defined_version"),
        ):
            for instance in reader.every(entity):
                self._below[reader.follow(instance, attribute)].append(instance)
        self._linked: set[Instance] = set()

    def view(self, instance: Instance | None) -> Link | None:
        """A link to a view's record, which `records` will then write. None if it has no product."""
        is_view = "product_view_definition" in self._reader.entities(instance)
        if not (instance and is_view and self._identities.product(instance)):
            return None
        self._linked.add(instance)
        return Link(self._reader.place_of("view", instance).iri)

    def views(self, instance: Instance) -> list[Instance]:
        """The views of a product or a version. For a view, the view itself."""
        if "product_view_definition" in self._reader.entities(instance):
            return [instance]
        is_product = "product" in self._reader.entities(instance)
        versions = self._below.get(instance, []) if is_product else [instance]
        return [view for version in versions for view in self._below.get(version, ())]

    def records(self) -> Iterator[Product | View]:
        """A record for each product, and for each of its views that needs one."""
        reader, naming = self._reader, self._naming
        for product in reader.every("product"):
            entities = reader.entities(product)
            category = next((c for key, c in _CATEGORIES.items() if key in entities), "product")
            place, versions = reader.place_of("product", product), self._below.get(product, [])
            views, others = [], []
            for version in versions:
                for view in self._below.get(version, ()):
                    views.append(view)
                    if category not in _OF_FLEETS or view in self._linked:
                        yield View(
                            reader.place_of("view", view),
                            reader.text(view, "id"),
                            Link(place.iri),
                            Link(reader.iri(version)),
                            naming.id(version),
                        )
                    else:
                        others.append(view)
            id_, aliases = naming.id(product), set()
            if self._identities.individual(product):
                id_ = self._identities.of(product).number
            elif category in _DESIGNS:
                aliases = {id_, *naming.identifiers(product)}
                id_ = naming.part_number([product]) or id_ or naming.part_number(versions + views)
            yield Product(
                place,
                id_,
                reader.text(product, "name") or naming.name([product, *versions, *views]),
                reader.text(product, "description"),
                category,
                tuple(sorted(aliases - {id_, ""})),
                self._links(versions),
                self._links(others),
            )

    def _links(self, instances: list[Instance]) -> tuple[Link, ...]:
        """The IRIs of these instances, sorted."""
        return tuple(sorted(Link(self._reader.iri(instance)) for instance in instances))
