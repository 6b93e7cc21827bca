"""Doubts about totals that hold only for some units or versions, or under an assumption."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

from steplift.resolution.doubts import Doubt, listed
from steplift.resolution.products.levels import Levels
from steplift.resolution.products.model import JoinedProduct, JoinedView
from steplift.resolution.products.totals import Total


def limited_usages(levels: Levels) -> Iterator[Doubt]:
    """A doubt for each assembly that has components with an effectivity."""
    for view in levels.order:
        if limited := [usage for usage in view.counted if usage.stated.effectivity]:
            parts = list(dict.fromkeys(usage.component.product for usage in limited))
            names = listed(part.id or part.name for part in parts)
            ranges = listed((usage.stated.effectivity for usage in limited), 3)
            message = f"{view.product} has {names} only for {ranges}; quantities for different"
            message += " effectivities are on separate rows, and `parts-list` shows each"
            place = limited[0].stated.place
            yield Doubt("Usage.effectivity", message, place, parts, [view.product, *parts])


def excluded_usages(
    excluded: dict[tuple[JoinedView, JoinedView], tuple[str, str]],
) -> Iterator[Doubt]:
    """A doubt for each usage that is not counted, as an effectivity above excludes its own."""
    for (assembly, component), (upper, lower) in excluded.items():
        part = component.product
        message = (
            f"{assembly.product} has {part} only for {lower!r}, which excludes {upper!r} on a level"
            " above. No unit is in both ranges, so that combination is not counted"
        )
        yield Doubt("Usage.excluded", message, assembly.place, [part])


def measured_assemblies(levels: Levels) -> Iterator[Doubt]:
    """Doubts about assemblies used by measure, such as per metre, whose batch size is unknown."""
    for view in levels.order:
        for usage in view.counted:
            if usage.component.counted and usage.stated.measured:
                part, unit = usage.component.product, usage.stated.unit
                message = (
                    f"{view.product} has {part} by the {unit}. The components listed for {part} are"
                    f" assumed to be those of one {unit}; check their quantities"
                )
                yield Doubt("Usage.measured", message, usage.stated.place, [part])


def other_structures(parts: Iterable[JoinedProduct], levels: Levels) -> Iterator[Doubt]:
    """Doubts about parts used in a view with no components, while another view has some."""
    tops = set(levels.tops)
    for part in parts:
        bare = [view for view in part.views if not view.usages and view in levels.rank]
        if bare and (whole := [view for view in part.views if view in tops]):
            used, other = (min(views, key=lambda view: view.key) for views in (bare, whole))
            what, ids = "version", (used.version_id, other.version_id)
            if used.version == other.version:
                what, ids = "view", (used.stated[0].id, other.stated[0].id)
            message = (
                f"{part} is used in the {what} {ids[0]!r}, which has no components. Those of its"
                f" {what} {ids[1]!r} are not counted there; check which {what} is meant"
            )
            yield Doubt("Part.other_view", message, used.place, [part])


def mixed_versions(parts: list[JoinedProduct], bills: Iterable[list[Total]]) -> Iterator[Doubt]:
    """Doubts about parts with several versions or views, whose rows may have the same ids."""
    mixed: dict[JoinedProduct, set[JoinedView]] = defaultdict(set)
    for part in parts:
        if len(assemblies := {view for view in part.views if view.usages}) > 1:
            mixed[part] |= assemblies
    for totals in bills:
        used: dict[JoinedProduct, dict[str, JoinedView]] = defaultdict(dict)
        for total in totals:
            used[total.component.product][total.component.version] = total.component
        for part, versions in used.items():
            if len(versions) > 1:
                mixed[part].update(versions.values())
    for part, found in mixed.items():
        views = sorted(found, key=lambda view: view.key)
        told = f"the versions {listed(view.version_id for view in views)}"
        if len({view.version for view in views}) == 1:
            told = f"the views {listed(view.stated[0].id for view in views)}"
        message = f"{part} appears in {told}. Their quantities are on separate rows, and"
        message += " `parts-list` shows which is which"
        yield Doubt("Part.versions", message, views[0].place, [part], [part])


def mixed_units(levels: Levels) -> Iterator[Doubt]:
    """Doubts about parts used in several units, since `where-used` does not show the unit."""
    units: dict[JoinedProduct, set[str]] = defaultdict(set)
    for view in levels.order:
        for usage in view.counted:
            units[usage.component.product].add(usage.stated.unit)
    for part, found in units.items():
        if len(found) > 1:
            message = f"{part} is used in the units {listed(sorted(found))}, which are neither"
            message += " converted nor added; `parts-list` shows each"
            yield Doubt("Part.units", message, part.stated[0].place, [part], [part])
