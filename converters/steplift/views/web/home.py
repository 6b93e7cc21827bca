"""What the home page shows."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

from steplift.base.display import natural
from steplift.views.web.blocks import Block, Cell, Figure, Link, Listing, Row
from steplift.views.web.dossiers import parts
from steplift.views.web.dossiers.doubts import Doubts
from steplift.views.web.facts import Fact, file_name, of_class
from steplift.views.web.timelines import Timelines
from steplift.views.web.triples import Data
from steplift.vocabulary import ARM, MIM, SL

_TOPS = """SELECT (MIN(STR(?usage)) AS ?one) { ?usage a fact:Usage ; fact:view ?view
  MINUS { ?other a fact:Usage ; fact:componentView ?view } } GROUP BY ?view"""


class Home:
    def __init__(self, data: Data, timelines: Timelines, doubts: Doubts) -> None:
        self._data, self._timelines, self.doubts = data, timelines, doubts
        self.files = [*of_class(data, SL + "File"), *of_class(data, SL + "TableFile")]

    @cached_property
    def _products(self) -> list[tuple[Fact, str, str]]:
        """With its id and name. A fleet's individuals and slots are in the timeline instead."""
        found = [
            (fact, fact.id, fact.text("name"))
            for fact in of_class(self._data, "Product")
            if not (self._timelines.where.slots and fact.text("category") in ("individual", "slot"))
        ]
        for class_ in () if self._timelines.where.slots else (ARM + "Product", MIM + "product"):
            found = found or [
                (node, node.text(class_ + ".id"), node.text(class_ + ".name"))
                for node in of_class(self._data, class_)
            ]
        return sorted(found, key=lambda one: (natural(one[1]), one[0].iri))

    @cached_property
    def figures(self) -> dict[str, int]:
        where = self._timelines.where
        return {
            "asset": len({slot.holder for slot in where.slots} - {""}),
            "slot": len(self._timelines.where.slots),
            "item": len({stay.item.iri for stay in where.stays}),
            "stay": len(where.stays),
            "product": len(self._products),
            "file": len(self.files),
        }

    @cached_property
    def blocks(self) -> list[Block]:
        return [block for block in self._blocks() if block.pages]

    def _blocks(self) -> Iterator[Block]:
        overview = self._timelines.overview
        yield Figure("Assets and their slots", overview)
        if overview[1:]:
            assets = {lane.asset_iri: lane.asset for page in overview for lane in page.lanes}
            links = [Link(iri, id_) for iri, id_ in assets.items() if iri]
            yield Listing("Assets", links, lambda one: Row({"id": one}), kind="index")
        tops = [Fact(self._data, usage) for (usage,) in self._data.rows(_TOPS) if usage]
        yield parts.tree("Top assemblies", parts.views_of(tops))
        yield self.doubts.listing(self.doubts.all, 25)
        yield Listing("Products", self._products, lambda one: _product(*one))
        yield Listing("Files", sorted(self.files, key=lambda f: natural(file_name(f))), _file)


def _product(product: Fact, id_: str, name: str) -> Row:
    return Row(
        {
            "id": Link(product.iri, id_),
            "name": name * (name != id_),
            "kind": product.text("category"),
        }
    )


def _file(file: Fact) -> Row:
    digest = file.text(SL + "sha256") or file.text(SL + "tableDigest")
    cells: dict[str, Cell] = {
        "file": Link(file.iri, file_name(file)),
        "schema": ", ".join(file.texts(SL + "schemaName")),
        "SHA-256": digest,
    }
    return Row(cells)
