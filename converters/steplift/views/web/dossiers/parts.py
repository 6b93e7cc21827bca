"""A part's tree, its totals, and where it is used."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from steplift.base.display import natural
from steplift.resolution.products.model import EXACT
from steplift.views.reader import decimal
from steplift.views.web.blocks import Block, Cell, Listing, Numeral, Row, link, number, sources_of
from steplift.views.web.facts import Fact, pointing_at

_NAMED = 3
"""How many usages are named in one row."""


class _Branch(NamedTuple):
    usages: list[Fact]
    """The usages of one component in one assembly. For a root, the usages within it."""
    depth: int
    again: bool = False
    """True if its components are already shown further up."""


def _part_link(part: Fact | None) -> Cell:
    """A link to a part, with its name as a note if that differs from its id."""
    return link(part, part.text("name") * (part.text("name") != part.id)) if part else None


def version(fact: Fact, product: str, name: str = "version") -> str:
    """The version that a fact names, or "" if its product has only one version."""
    one = fact.one(product)
    return fact.text(name) if one and one.text("versions") != "1" else ""


def _summable(contents: Iterable[Fact], end: str) -> list[list[Fact]]:
    """Group usages or totals whose quantities can be added, sorted by the part at `end`."""
    groups = defaultdict(list)
    for fact in contents:
        part, words = fact.one(end), decimal(fact.text("quantity")) is None and fact.iri
        key = (fact.text(name) for name in ("view", "componentView", "unit", "effectivity"))
        groups[part.id if part else "", *key, words or ""].append(fact)
    return [groups[key] for key in sorted(groups, key=lambda key: (natural(key[0]), key))]


def _quantity_cells(contents: list[Fact]) -> dict[str, Cell]:
    """Cells for the summed quantity, the unit and the effectivity of usages or totals."""
    first = contents[0]
    quantity: Numeral | None = number(first.text("quantity"))
    if contents[1:]:
        total = EXACT.create_decimal(0)
        for fact in contents:
            total = EXACT.add(total, decimal(fact.text("quantity")) or 0)
        quantity = number(str(total))
    unit = first.text("unit")
    return {
        "quantity": quantity,
        "unit": unit * (unit != "each"),
        "effectivity": first.text("effectivity"),
    }


def _usage_cells(usages: list[Fact]) -> dict[str, Cell]:
    """Cells for the names of these usages and for where they are stated."""
    called = (u.text("location") or u.text("name").strip() or u.text("number") for u in usages)
    names = sorted(set(filter(None, called)), key=natural)
    more = f" and {len(names) - _NAMED:,} more" * (len(names) > _NAMED)
    return {"used as": ", ".join(names[:_NAMED]) + more, "stated in": sources_of(*usages)}


def _usages(facts: Iterable[Fact]) -> list[Fact]:
    """Those of the facts that are a `fact:Usage`."""
    return [fact for fact in facts if fact.is_a("Usage")]


def _usages_within(view: Fact) -> Iterator[list[Fact]]:
    """The usages directly in an assembly view, in groups whose quantities can be added."""
    return iter(_summable(_usages(view.having("view")), "component"))


def tree(title: str, views: Iterable[Fact]) -> Block:
    """An indented parts table. A sub-assembly is expanded only where it first appears."""
    branches, opened = [], set()
    for root in views:
        opened.add(root)
        branches.append(_Branch(_usages(root.having("view")), 0))
        pending = [_usages_within(root)]
        while pending:
            if (usages := next(pending[-1], None)) is None:
                pending.pop()
                continue
            view = usages[0].one("componentView")
            branches.append(_Branch(usages, len(pending), view in opened))
            if view and view not in opened and any(_usages_within(view)):
                opened.add(view)
                pending.append(_usages_within(view))

    def row(branch: _Branch) -> Row:
        first = branch.usages[0]
        if not branch.depth:
            cells = {"part": _part_link(first.one("assembly"))}
            return Row(
                cells | {"version": version(first, "assembly", "assemblyVersion")}, 0, "root"
            )
        part = _part_link(first.one("component"))
        cells = {"part": [part, "its parts are above"] if branch.again else part}
        cells |= {"version": version(first, "component"), **_quantity_cells(branch.usages)}
        return Row(cells | _usage_cells(branch.usages), branch.depth)

    return Listing(title, branches, row, "Each quantity is for one of the assembly directly above.")


def views_of(usages: Iterable[Fact]) -> list[Fact]:
    """The assembly views that contain these usages, sorted by assembly."""
    views = (group[0].one("view") for group in _summable(usages, "assembly"))
    return list(dict.fromkeys(view for view in views if view))


def structure(products: list[Fact]) -> Iterator[Block]:
    """The tables of a product's parts, and of the assemblies that use it."""
    contents = pointing_at(products, "assembly")
    usages = _usages(contents)
    yield tree("Its parts", views_of(usages))
    # With one level, the totals would only repeat the tree.
    if any(fact.text("componentKind") == "assembly" for fact in contents):
        totals = _summable((fact for fact in contents if fact.is_a("Total")), "component")
        yield Listing("Its parts over all levels", totals, lambda t: _content_row(t, "component"))
    uses = pointing_at(products, "component")
    direct = _summable(_usages(uses), "assembly")
    yield Listing("Where it is used", direct, lambda usages: _content_row(usages, "assembly"))
    totals = _summable((fact for fact in uses if fact.is_a("Total")), "assembly")
    if totals[1:]:
        yield Listing("Its quantity over all levels", totals, lambda t: _content_row(t, "assembly"))


def _content_row(contents: list[Fact], end: str) -> Row:
    """A row for a group of usages or totals. `end` says to name the component or the assembly."""
    first = contents[0]
    versions = {
        "assembly version": version(first, "assembly", "assemblyVersion"),
        "version": version(first, "component"),
    }
    cells = {"part" if end == "component" else "in": _part_link(first.one(end))}
    cells |= {**versions, **_quantity_cells(contents)}
    return Row(cells | _usage_cells(contents) if first.is_a("Usage") else cells)
