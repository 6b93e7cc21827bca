"""One structure from the records of all files, joined where one refers to another."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from steplift import vocabulary
from steplift.records import products as stated
from steplift.records.model import Place, Records
from steplift.resolution.doubts import Doubt, PlaceNames
from steplift.resolution.products.model import JoinedProduct, JoinedUsage, JoinedView
from steplift.resolution.products.references import Targets


class _Classes:
    """IRIs that are known to name one thing."""

    def __init__(self) -> None:
        self._above: dict[str, str] = {}

    def of(self, iri: str) -> str:
        """The IRI that stands for all those that name the same thing as this one."""
        passed = []
        while iri in self._above:
            passed.append(iri)
            iri = self._above[iri]
        self._above.update(dict.fromkeys(passed, iri))
        return iri

    def join(self, one: str | None, other: str | None) -> None:
        """Note that two IRIs name the same thing."""
        if one and other and (one := self.of(one)) != (other := self.of(other)):
            self._above[one] = other


class JoinedProducts:
    def __init__(self, records: Records, places: PlaceNames) -> None:
        self._places = places
        products = {r.place.iri: r for r in sorted(records.of(stated.Product), key=_iri)}
        views = {r.place.iri: r for r in sorted(records.of(stated.View), key=_iri)}
        views = {iri: view for iri, view in views.items() if view.product in products}
        targets = Targets(records, products, views)
        self._classes, self._referring = _Classes(), set[str]()
        twins = self._join(targets)
        self.doubts = targets.doubts
        self.products = self._products(products.values(), views.values())
        """The products by the IRI of each of their records. `views` is keyed likewise."""
        self.doubts += self._shared_ids(products.values())
        self.views = self._views(views.values())
        self.picked: list[JoinedUsage] = []
        """The usages that only point to an occurrence on a lower level, and add no quantity."""
        self._attach(sorted(records.of(stated.Usage), key=_iri))
        for twin, target in twins:
            self._copy_components(self.views[target], self.views[twin])
        for view in set(self.views.values()):
            view.usages.sort(key=lambda u: (u.component.product.id, u.stated.id, _iri(u.stated)))
            for usage in view.usages:
                view.product.in_assembly = usage.component.product.in_assembly = True

    def _join(self, targets: Targets) -> list[tuple[str, str]]:
        """Join each view to the one that it refers to, and return the pairs that stay separate.

        Different parts or versions may refer to one file. Only one is joined; the others just take
        its components.
        """
        referrers: dict[stated.View, list[stated.View]] = defaultdict(list)
        for view, target in targets.pairs():
            referrers[target].append(view)
        twins = []
        for target, views in referrers.items():
            id_ = _chosen(targets.id(target), map(targets.id, views))
            alike = [view for view in views if targets.id(view) in ("", id_)]
            version = _chosen(target.version_id, (view.version_id for view in alike))
            for view in views:
                if targets.id(view) not in ("", id_) or view.version_id not in ("", version):
                    twins.append((_iri(view), _iri(target)))
                    continue
                self._referring.update((_iri(view), view.product))
                self._classes.join(_iri(view), _iri(target))
                self._classes.join(view.version, target.version)
                self._classes.join(view.product, target.product)
        return twins

    def _products(
        self, records: Iterable[stated.Product], views: Iterable[stated.View]
    ) -> dict[str, JoinedProduct]:
        """Merge the records of each product, and return the products by their records' IRIs."""
        groups: dict[str, list[stated.Product]] = defaultdict(list)
        for record in records:
            groups[self._classes.of(_iri(record))].append(record)
        anchored = {view.product for view in views if not view.version}
        found = {}
        for iri, group in groups.items():
            # The assembly's id for its component stays the same when the other file is given.
            own = [r for r in group if _iri(r) not in anchored] or group
            id_ = min(own, key=lambda r: (not r.id, _iri(r) not in self._referring, r.id)).id
            own.sort(key=lambda r: (r.id != id_, _iri(r) in self._referring))
            product = JoinedProduct(vocabulary.digested_fact("product", iri), own)
            product.versions = len({self._classes.of(v) for r in group for v in r.versions})
            found.update(dict.fromkeys(map(_iri, group), product))
        return found

    def _shared_ids(self, records: Iterable[stated.Product]) -> Iterator[Doubt]:
        """Doubts about products in one file that share an id, except slots and individuals."""
        alike: dict[tuple[str, str, str], dict[JoinedProduct, Place]] = defaultdict(dict)
        for record in records:
            if record.id and record.category not in ("slot", "individual"):
                key = record.place.source.iri, record.category, record.id
                alike[key].setdefault(self.products[_iri(record)], record.place)
        for (_, _, id_), found in alike.items():
            if len(found) > 1:
                places = sorted(found.values(), key=lambda place: (place.line or 0, place.iri))
                message = (
                    f"{len(found):,} products in this file have the id {id_!r}"
                    f" {self._places(*places)}. They are kept apart, each with its own quantities."
                    " If they are one product, add up their rows"
                )
                yield Doubt("Product.shared_id", message, places[1], list(found))

    def _views(self, records: Iterable[stated.View]) -> dict[str, JoinedView]:
        """Merge the records of each view, and return the views by their records' IRIs."""
        groups: dict[str, list[stated.View]] = defaultdict(list)
        for record in records:
            groups[self._classes.of(_iri(record))].append(record)
        found = {}
        for iri, group in groups.items():
            group.sort(key=lambda record: _iri(record) in self._referring)
            product, version = self.products[group[0].product], group[0].version or iri
            product.views.append(JoinedView(product, self._classes.of(version), group))
            found.update(dict.fromkeys(map(_iri, group), product.views[-1]))
        return found

    def _attach(self, records: list[stated.Usage]) -> None:
        """Give each assembly its usages. If several files list them, one file's list is used."""
        lists: dict[str, list[JoinedUsage]] = defaultdict(list)
        for record in records:
            assembly, component = self.views.get(record.assembly), self.views.get(record.component)
            if assembly and component:
                usage = _usage(assembly, component, record)
                (self.picked if record.kind == "higher" else lists[record.assembly]).append(usage)
            else:
                message = "a usage is skipped: its assembly or its component is not in the records"
                self.doubts.append(Doubt("Usage.unreadable", message, record.place))
        repeated: list[JoinedUsage] = []
        for view in dict.fromkeys(self.views.values()):
            view.usages, *others = [lists[_iri(r)] for r in view.stated if _iri(r) in lists] or [[]]
            for usages in others:
                repeated += usages
                if _contents(usages) != _contents(view.usages):
                    there = self._places(view.usages[0].stated.place)
                    message = (
                        f"{view.product} has other components in the file that defines it {there}."
                        " That file's list is used; check which list is current"
                    )
                    place = usages[0].stated.place
                    self.doubts.append(Doubt("Reference.two_lists", message, place, [view.product]))
        self._forget(repeated)

    def _copy_components(self, lender: JoinedView, view: JoinedView) -> None:
        """Give a view that has no components those of `lender`, with a doubt if the ids differ."""
        if lender.usages and not view.usages:
            view.usages = [_usage(view, usage.component, usage.stated) for usage in lender.usages]
            if view.product.id != lender.product.id:
                message = (
                    f"{view.product} refers to the same file as {lender.product}, so it is assumed"
                    " to have the same components. Check the file name if it does not"
                )
                self.doubts.append(Doubt("Reference.shared", message, view.place, [view.product]))

    def _forget(self, repeated: list[JoinedUsage]) -> None:
        """Empty the assemblies that only a repeated list uses, so they are not seen as tops."""
        uses = Counter(u.component for view in set(self.views.values()) for u in view.usages)
        for usage in repeated:
            if not uses[usage.component]:
                below, usage.component.usages = usage.component.usages, []
                uses.subtract(one.component for one in below)
                repeated += below


def _iri(record: stated.Product | stated.View | stated.Usage) -> str:
    return record.place.iri


def _chosen(own: str, others: Iterable[str]) -> str:
    """`own` if it is among the other names, or else the first of those in sorted order."""
    names = set(others) - {""}
    return own if own in names else min(names, default="")


def _usage(assembly: JoinedView, component: JoinedView, record: stated.Usage) -> JoinedUsage:
    """A new `JoinedUsage` of the component in the assembly, from this record."""
    iri = vocabulary.digested_fact("usage", assembly.place.iri, record.place.iri)
    return JoinedUsage(iri, assembly, component, record)


def _contents(usages: list[JoinedUsage]) -> Counter[tuple[str, float | None, str, str]]:
    """The components and quantities of some usages, in a form that can be compared."""
    return Counter(
        (usage.component.product.id, usage.stated.quantity, usage.stated.words, usage.stated.unit)
        for usage in usages
    )
