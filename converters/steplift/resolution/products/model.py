"""Products and their views, joined across files, and the usages between the views."""

from __future__ import annotations

from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from typing import NamedTuple

from steplift.records import products as records
from steplift.records.model import Place

EXACT = Context(prec=1000, Emin=MIN_EMIN, Emax=MAX_EMAX)
"""Quantities multiply as they are written, so that 3 times 0.1 is 0.3."""


class JoinedProduct:
    """One product, with its records from all files."""

    def __init__(self, iri: str, stated: list[records.Product]) -> None:
        self.iri, self.stated = iri, stated
        self.id = next((one.id for one in stated if one.id), "")
        self.name = next((one.name for one in stated if one.name), "")
        self.description = next((one.description for one in stated if one.description), "")
        self.category = next((r.category for r in stated if r.category != "product"), "product")
        self.versions = 0
        self.views: list[JoinedView] = []
        self.in_assembly = False

    @property
    def is_design(self) -> bool:
        """Whether the product's category is 'part' or 'product'."""
        return self.category in ("part", "product")

    @property
    def instances(self) -> list[str]:
        """The IRIs of the ARM instances of the product, its versions and its views."""
        own = [iri for r in self.stated for iri in (r.place.origin, *r.versions, *r.views)]
        views = [record.place.origin for view in self.views for record in view.stated]
        return [iri for iri in (*own, *views) if iri]

    def __str__(self) -> str:
        return repr(self.id or self.name)


class JoinedView:
    """A view of a product version: an assembly, a component, or both."""

    def __init__(self, product: JoinedProduct, version: str, stated: list[records.View]) -> None:
        self.product, self.stated = product, stated
        self.place: Place = stated[0].place
        self.version = version
        """An IRI that identifies its version."""
        self.version_id = next((one.version_id for one in stated if one.version_id), "")
        self.usages: list[JoinedUsage] = []
        self.counted: list[JoinedUsage] = []
        """The usages, except those that close a loop or would count something twice."""

    @property
    def key(self) -> tuple[str, str, str]:
        """A sort key: the product's id, the version's id, and the view's IRI."""
        return self.product.id, self.version_id, self.place.iri


class JoinedUsage(NamedTuple):
    iri: str
    assembly: JoinedView
    component: JoinedView
    stated: records.Usage

    @property
    def number(self) -> Decimal:
        """The quantity as a number. It is 1 if the quantity is in words."""
        quantity = self.stated.quantity
        return Decimal(1 if quantity is None else repr(quantity))
