"""The assembly tree. Uses of one component in one assembly are added up."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from matplotlib.figure import Figure

from steplift.base.display import counted, natural
from steplift.base.errors import StepliftError
from steplift.notebook.display import one_line
from steplift.plots.sheet import AMBER, BLUE, MUTED, Line, Sheet, box_size
from steplift.plots.trees import Branch, columns, grow, remainder
from steplift.store.graph import Graph
from steplift.store.literals import python_value

_MOST_BOXES = 250
_MOST_COMPONENTS = 60
_VIEWS = """SELECT DISTINCT ?view ?own ?assigned ?name ?part {
  ?view arm:Product_view_definition.defined_version [ arm:Product_version.of_product ?product ] .
  OPTIONAL { ?product arm:Product.id ?own }
  OPTIONAL { ?product arm:Product.name ?name }
  OPTIONAL { ?product sl:identity [ sl:identifier ?assigned ] }
  OPTIONAL { ?product a ?part FILTER(?part = arm:Part) }
}"""
_USES = """SELECT DISTINCT ?use ?assembly ?component ?count ?unit {
  ?use a arm:Next_assembly_usage ;
    arm:View_definition_relationship.relating_view ?assembly ;
    arm:View_definition_relationship.related_view ?component .
  OPTIONAL { ?use arm:Assembly_component_relationship.quantity ?quantity .
    ?quantity arm:Value_with_unit.value_component [ sl:value ?count ]
    OPTIONAL { ?quantity arm:Value_with_unit.unit [ arm:Unit.name ?unit ] } }
}"""


class _Product(NamedTuple):
    id: str
    name: str = ""
    is_part: bool = False


class _Structure:
    def __init__(self, graph: Graph) -> None:
        self.products: dict[str, _Product] = defaultdict(lambda: _Product("unknown product"))
        for row in graph.select(_VIEWS).rows:
            view, own, assigned, name, part = (str(python_value(term) or "") for term in row)
            self.products[view] = _Product(assigned or own, name, bool(part))
        self.uses: dict[str, dict[tuple[str, str], float]] = {}
        """For each assembly, the quantity of each component in each unit."""
        for row in graph.select(_USES).rows:
            _, assembly, component, count, unit = map(python_value, row)
            key = str(component), "" if unit in (None, "each") else str(unit)
            within = self.uses.setdefault(str(assembly), {})
            within[key] = within.get(key, 0) + (count if isinstance(count, int | float) else 1)

    def roots(self, product: str | None) -> list[str]:
        if product is not None:
            views = [view for view, found in self.products.items() if found.id == product]
            if not views:
                raise StepliftError(f"no product with a view has the id {product!r}")
            return [view for view in views if view in self.uses] or views[:1]
        if not self.uses:
            parts = [view for view, found in self.products.items() if found.is_part]
            return parts or (list(self.products) if len(self.products) == 1 else [])
        used = {component for within in self.uses.values() for component, _ in within}
        roots = [view for view in self.uses if view not in used]
        reached: set[str] = set()
        for view in [*roots, *sorted(self.uses)]:
            if view in used and view not in reached:
                roots.append(view)  # A cycle that no top assembly leads to.
            pending = [view]
            for current in pending:
                if current not in reached:
                    reached.add(current)
                    pending += [component for component, _ in self.uses.get(current, ())]
        return roots

    def branch(self, view: str, label: str = "") -> Branch:
        product = self.products[view]
        lines = [Line(one_line(product.id or product.name or "no id", 48), bold=view in self.uses)]
        if product.id and product.name.strip() not in ("", product.id, "/IGNORE"):
            lines.append(Line(one_line(product.name, 56), 7.5, colour=MUTED))
        return Branch(lines, AMBER if view in self.uses else BLUE, label)

    def trees(self, product: str | None, depth: int) -> list[Branch]:
        """Level by level, so that a large assembly loses its depths and not its breadth."""
        roots = sorted(self.roots(product), key=self._key)
        pending: list[tuple[Branch, tuple[str, ...]]]
        pending = [(self.branch(view), (view,)) for view in roots[:_MOST_COMPONENTS]]
        trees = [branch for branch, _ in pending]
        if hidden := len(roots) - len(trees):
            trees.append(remainder(f"and {hidden:,} more"))
        for branch, path in pending:
            within = self.uses.get(path[-1], {})
            if path[-1] in path[:-1]:
                branch.children.append(remainder("contains itself"))
            elif within and (len(path) > depth or len(pending) > _MOST_BOXES):
                branch.children.append(remainder(f"{counted(len(within), 'component')} not shown"))
            else:
                keys = sorted(within, key=lambda key: (self._key(key[0]), key[1]))
                for view, unit in keys[:_MOST_COMPONENTS]:
                    count = within[view, unit]
                    label = f"{count:.10g} {one_line(unit, 20)}" if unit else f"× {count:.10g}"
                    branch.children.append(self.branch(view, "" if label == "× 1" else label))
                    pending.append((branch.children[-1], (*path, view)))
                if hidden := len(keys) - len(branch.children):
                    branch.children.append(remainder(f"and {hidden:,} more"))
        return trees

    def _key(self, view: str) -> tuple[bool, tuple[list[str | int], str]]:
        return view not in self.uses, natural(f"{self.products[view].id}\t{view}")


def draw(graph: Graph, product: str | None, depth: int) -> Figure:
    sheet, trees = Sheet(), _Structure(graph).trees(product, depth)
    if not trees:
        sheet.text(0, 8, Line("The data has no assembly and no part.", 10, colour=MUTED))
        return sheet.finish(220, 16)
    (_, width), *widths = columns(trees)
    top = 0.0
    for tree in trees:
        middle = top + tree.height / 2
        sheet.box(0, middle - box_size(tree.lines)[1] / 2, width, tree.lines, tree.fill)
        grow(sheet, tree.children, (width, middle), widths)
        top += tree.height + 14
    return sheet.finish(width + sum(map(sum, widths)), top - 14)
