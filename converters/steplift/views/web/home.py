"""The blocks of the overview pages: home, assets, timeline and "About the data"."""

from collections.abc import Iterator
from functools import cached_property

from steplift.base.display import natural
from steplift.queries.hints.assemblies import no_assembly
from steplift.views.web.addresses import ABOUT, ASSETS, HOME, TIMELINE
from steplift.views.web.assets import Assets
from steplift.views.web.blocks import Block, Chart, Listing, NodeLink, PageLink, Row, Selection
from steplift.views.web.dossiers import parts
from steplift.views.web.dossiers.doubts import Doubts
from steplift.views.web.facts import Fact, of_class
from steplift.views.web.reading import FileIndex
from steplift.views.web.timelines import Timelines
from steplift.views.web.triples import Data
from steplift.vocabulary import ARM, MIM

TITLES = {HOME: "", ASSETS: "Assets", TIMELINE: "Timeline", ABOUT: "About the data"}

_TOPS = """SELECT (MIN(STR(?usage)) AS ?one) { ?usage a fact:Usage ; fact:view ?view
  MINUS { ?other a fact:Usage ; fact:componentView ?view } } GROUP BY ?view"""
_BRIEF, _SHEETS = 8, 20
"""The most rows on the home page: of each list, and of the list of files and sheets."""
_DRAWN = 60
"""With more slots than this, the home page has no timeline."""


class Home:
    def __init__(
        self, data: Data, timelines: Timelines, doubts: Doubts, reading: FileIndex
    ) -> None:
        self._data, self._timelines, self._doubts, self._reading = data, timelines, doubts, reading
        self._assets = Assets(data, timelines.where, doubts)

    @cached_property
    def _products(self) -> list[tuple[Fact, str, str]]:
        """Each product with its id and name. A fleet's individuals and slots are left out."""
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
        """The numbers of assets, slots, items, products and files, by noun."""
        where = self._timelines.where
        return {
            "asset": len(self._assets.outermost),
            "slot": len(where.slots),
            "item": len({stay.item.iri for stay in where.stays}),
            "product": len(self._products),
            "file": len(self._reading.files),
        }

    @cached_property
    def notices(self) -> list[str]:
        """A hint if the data has parts, but no assembly and no slots."""
        return [] if self._timelines.where.slots else list(no_assembly(self._data.graph))

    def blocks(self, page: str, view: Selection) -> list[Block]:
        """The tables and charts of one overview page, without the empty ones."""
        assets, blocks = self._assets, list[Block]()
        if page == ASSETS:
            blocks.append(assets.listing("Installed now", assets.matching(view.asset)))
        elif page == TIMELINE:
            chosen = {one.iri for one in assets.called(view.asset)} if view.asset else None
            blocks.append(
                Chart("Assets and their slots", self._timelines.overview(chosen, view.window))
            )
        elif page == ABOUT:
            blocks += (self._reading.listing(self._doubts.all), self._reading.digests)
        else:
            blocks += self._home_blocks()
        return [block for block in blocks if block.pages]

    def _home_blocks(self) -> Iterator[Block]:
        """The home page's tables of limits, assets, doubts, products and files, and its chart."""
        assets, count = self._assets, len(self._timelines.where.slots)
        yield assets.due().brief(_BRIEF, "reports/remaining")
        yield assets.listing("Installed now", assets.outermost).brief(_BRIEF, ASSETS)
        yield self._doubts.brief(self._doubts.all, _BRIEF, "Doubts")
        tops = [Fact(self._data, usage) for (usage,) in self._data.rows(_TOPS) if usage]
        yield parts.tree("Top assemblies", parts.views_of(tops))
        yield Listing("Products", self._products, lambda one: _product_row(*one))
        yield self._reading.listing(self._doubts.all).brief(_SHEETS, ABOUT)
        for first in self._timelines.overview(None, (None, None))[:1] if count <= _DRAWN else ():
            yield Chart("Timeline", [first], more=PageLink(TIMELINE, "Open the timeline"))


def _product_row(product: Fact, id_: str, name: str) -> Row:
    return Row(
        {
            "id": NodeLink(product.iri, id_),
            "name": name * (name != id_),
            "kind": product.text("category"),
        }
    )
