"""The product facts of some records. Each is worked out when it is first asked for."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from functools import cached_property

from steplift.records.model import Records
from steplift.records.products import Caveat
from steplift.resolution.doubts import Doubt, PlaceNames
from steplift.resolution.products import variants
from steplift.resolution.products.joining import JoinedProducts
from steplift.resolution.products.levels import Levels
from steplift.resolution.products.model import JoinedProduct, JoinedUsage, JoinedView
from steplift.resolution.products.totals import Quantities, TooManyError, Total
from steplift.resolution.products.trees import COUNTLESS, sizes

MOST_BILL_STEPS, MOST_ROWS, PER_USAGE = 1_000_000, 100_000, 10
"""A small file must not make a vast graph. Each limit grows with the number of usages."""


class Products:
    def __init__(self, records: Records, places: PlaceNames) -> None:
        self.records, self.places = records, places
        self.joined = JoinedProducts(records, places)
        self.all: list[JoinedProduct] = list(dict.fromkeys(self.joined.products.values()))
        self._narrowed: list[Doubt] | None = None

    @cached_property
    def usages(self) -> list[JoinedUsage]:
        """Every usage of a component in an assembly."""
        return [usage for product in self.all for view in product.views for usage in view.usages]

    @cached_property
    def levels(self) -> Levels:
        """The assemblies in order from the top down, with loops cut."""
        return Levels(self.joined.views.values())

    def _limit(self, base: int) -> int:
        """A limit on work that grows from `base` with the number of usages."""
        return base + PER_USAGE * self.levels.usages

    @cached_property
    def _from_tops(self) -> Quantities:
        """The `Quantities` that add up the bills of the top assemblies."""
        return Quantities(self.levels, self._limit(MOST_BILL_STEPS))

    @cached_property
    def bills(self) -> tuple[dict[JoinedView, list[Total]], list[Doubt]]:
        """The totals of each top assembly, and a doubt for each one that has too many."""
        totals, found, doubts = self._from_tops, {}, []
        for top in self.levels.tops:
            try:
                found[top] = totals.within(top)
            except TooManyError:
                cause = f"{top.product} has too many parts and effectivities to list their totals"
                doubts.append(_too_large("bill", top, f"{cause}; use `parts-list` instead"))
        return found, doubts

    @cached_property
    def inner_totals(self) -> tuple[list[Total], list[Doubt]]:
        """The totals of all sub-assemblies. If there are too many, none and a doubt."""
        totals, tops = Quantities(self.levels, self._limit(MOST_ROWS)), set(self.levels.tops)
        inner = [view for view in self.levels.order if view.counted and view not in tops]
        try:
            return [total for view in inner for total in totals.within(view)], []
        except TooManyError:
            cause = "the sub-assemblies have too many totals to list. Run `where-used` for one id,"
            advice = "and give it the source files instead of a store"
            return [], [_too_large("uses", self.levels.tops[0], f"{cause} {advice}")]

    def totals_of(self, id_: str) -> list[Total]:
        """One part's total in each assembly. After this, `doubts` skips other totals' sizes."""
        views = [view for part in self.all if id_ in ids_of(part) for view in part.views]
        self._narrowed = []
        try:
            return Quantities(self.levels, self._limit(MOST_BILL_STEPS)).holding(views)
        except TooManyError:
            cause = f"{id_!r} is used under too many effectivities to list; use `parts-list`"
            self._narrowed.append(_too_large("uses", views[0], cause))
            return []

    @cached_property
    def trees(self) -> tuple[list[JoinedView], list[Doubt]]:
        """The top assemblies that are small enough to expand, and doubts of the others."""
        size, room, found, doubts = sizes(self.levels), self._limit(MOST_ROWS), [], []
        for top in sorted(self.levels.tops, key=size.__getitem__):
            if (room := room - size[top]) >= 0:
                found.append(top)
                continue
            count = f"{'over ' * (size[top] == COUNTLESS)}{size[top]:,} occurrences"
            cause = f"the tree of {top.product} is too large to list: it has {count}, and all trees"
            cause += f" together may have {self._limit(MOST_ROWS):,}"
            advice = "`bill-of-materials` gives its totals, and `parts-list` its usages"
            doubts.append(_too_large("tree", top, f"{cause}; {advice}"))
        return found, doubts

    def doubts(self, topics: Collection[str]) -> Iterator[Doubt]:
        """The doubts of these topics, and perhaps some others."""
        yield from (Doubt(one.rule, one.message, one.place) for one in self.records.of(Caveat))
        yield from self.joined.doubts
        if "structure" in topics:
            yield from self.levels.doubts
        if "variants" in topics:
            yield from self._variants()
        if "units" in topics:
            yield from variants.mixed_units(self.levels)
        if "tree" in topics:
            yield from self.trees[1]
        if self._narrowed is not None:
            yield from self._narrowed
        else:
            yield from self.bills[1] if "bill" in topics else ()
            yield from self.inner_totals[1] if "uses" in topics else ()

    def _variants(self) -> Iterator[Doubt]:
        """The doubts about totals that hold only for some units, versions or assumptions."""
        yield from self.levels.kept_promises
        yield from variants.measured_assemblies(self.levels)
        limited = list(variants.limited_usages(self.levels))
        several = [part for part in self.all if part.in_assembly and len(part.views) > 1]
        if limited or several:
            bills = self.bills[0].values()
            yield from (*limited, *variants.excluded_usages(self._from_tops.excluded))
            yield from variants.other_structures(several, self.levels)
            yield from variants.mixed_versions(several, bills)


def ids_of(product: JoinedProduct) -> set[str]:
    """All the ids and aliases that a product's records give it."""
    return {id_ for record in product.stated for id_ in (record.id, *record.aliases)}


def _too_large(topic: str, view: JoinedView, message: str) -> Doubt:
    """The doubt that an assembly is too large for its `topic` to be worked out."""
    about = [view.product] if view.product.in_assembly else []
    return Doubt(f"Assembly.{topic}_too_large", message, view.place, about)
