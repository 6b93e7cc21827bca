"""The assembly tree. Usages of one component in one assembly are added up where possible."""

from typing import NamedTuple

from matplotlib.figure import Figure

from steplift.base.cards import one_line
from steplift.base.display import counted, natural
from steplift.base.errors import StepliftError
from steplift.collection.collection import Collection
from steplift.rdf.literals import python_value
from steplift.resolution.doubts import tell
from steplift.store.graph import Graph
from steplift.views.plots.sheet import AMBER, BLUE, MUTED, Canvas, Line, box_size
from steplift.views.plots.trees import Branch, columns, grow, remainder

_MOST_BOXES = 250
_MOST_COMPONENTS = 60
_TOPICS = ("references",)
"""Only these doubts need a warning: loops and effectivities are visible in the drawing."""
_PARTS = """SELECT ?part ?id ?name ?category {
  ?part a fact:Product ; fact:number ?id ; fact:category ?category
  OPTIONAL { ?part fact:name ?name }
}"""
_USES = """SELECT ?whole ?assembly ?part ?component ?count ?unit ?effectivity {
  ?use a fact:Usage ; fact:assembly ?whole ; fact:view ?assembly ; fact:component ?part ;
    fact:componentView ?component ; fact:quantity ?count
  OPTIONAL { ?use fact:unit ?unit } OPTIONAL { ?use fact:effectivity ?effectivity }
}"""


class _Product(NamedTuple):
    id: str
    name: str = ""
    is_part: bool = False


class _Use(NamedTuple):
    """A usage without its quantity. Usages that are equal in all these fields are added up."""

    view: str
    unit: str
    words: str
    effectivity: str

    def label(self, count: float) -> str:
        """The text on this usage's line: its quantity, unit and effectivity."""
        amount = one_line(self.words, 20) or f"{count:.10g}"
        if self.unit:
            amount += f" {one_line(self.unit, 20)}"
        elif not self.words:
            amount = "" if count == 1 else f"× {amount}"
        return ", ".join(filter(None, [amount, one_line(self.effectivity, 32)]))


class _Structure:
    def __init__(self, graph: Graph) -> None:
        parts = {}
        for row in graph.select(_PARTS).rows:
            part, id_, name, category = (str(python_value(term) or "") for term in row)
            parts[part] = _Product(id_, name, category == "part")
        self.products: dict[str, _Product] = {}
        """Each product by the IRI of its view, or by its own IRI if it is in no assembly."""
        self.uses: dict[str, dict[_Use, float]] = {}
        alone = dict(parts)
        for row in graph.select(_USES).rows:
            whole, assembly, part, component, amount, unit, effectivity = (
                "" if term is None else str(python_value(term)) for term in row
            )
            for view, product in ((assembly, whole), (component, part)):
                self.products[view] = parts[product]
                alone.pop(product, None)
            is_number = not isinstance(python_value(row[4]), str)
            use = _Use(
                component, "" if unit == "each" else unit, "" if is_number else amount, effectivity
            )
            within = self.uses.setdefault(assembly, {})
            within[use] = within.get(use, 0) + (float(amount) if is_number else 0)
        self.products |= alone

    def roots(self, product: str | None) -> list[str]:
        """The views that the trees start from: those of `product`, or else the top assemblies."""
        if product is not None:
            views = [view for view, found in self.products.items() if found.id == product]
            if not views:
                raise StepliftError(f"no product has the id {product!r}")
            return [view for view in views if view in self.uses] or views[:1]
        if not self.uses:
            parts = [view for view, found in self.products.items() if found.is_part]
            return parts or (list(self.products) if len(self.products) == 1 else [])
        return self._top_assemblies()

    def _top_assemblies(self) -> list[str]:
        """The assembly views that no other uses, plus enough views to reach every cycle."""
        used = {use.view for within in self.uses.values() for use in within}
        roots = [view for view in self.uses if view not in used]
        reached: set[str] = set()
        for view in [*roots, *sorted(self.uses, key=self._sort_key)]:
            if view in used and view not in reached:
                roots.append(view)  # A cycle that no top assembly leads to.
            pending = [view]
            for current in pending:
                if current not in reached:
                    reached.add(current)
                    pending += [use.view for use in self.uses.get(current, ())]
        return roots

    def branch(self, view: str, label: str = "") -> Branch:
        """A box with the id and name of a view's product. It has no children yet."""
        product = self.products[view]
        lines = [Line(one_line(product.id or product.name or "no id", 48), bold=view in self.uses)]
        if product.id and product.name.strip() not in ("", product.id):
            lines.append(Line(one_line(product.name, 56), 7.5, colour=MUTED))
        return Branch(lines, AMBER if view in self.uses else BLUE, label)

    def trees(self, product: str | None, depth: int) -> list[Branch]:
        """The trees to draw. A large assembly loses its deepest levels first."""
        roots = sorted(self.roots(product), key=self._sort_key)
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
                keys = sorted(within, key=lambda use: (self._sort_key(use.view), use[1:]))
                for use in keys[:_MOST_COMPONENTS]:
                    branch.children.append(self.branch(use.view, use.label(within[use])))
                    pending.append((branch.children[-1], (*path, use.view)))
                if hidden := len(keys) - len(branch.children):
                    branch.children.append(remainder(f"and {hidden:,} more"))
        return trees

    def _sort_key(self, view: str) -> tuple[bool, tuple[list[str | int], str]]:
        """A sort key that puts assemblies before other parts, and then goes by id."""
        return view not in self.uses, natural(f"{self.products[view].id}\t{view}")


def draw(collection: Collection, product: str | None, depth: int) -> Figure:
    """Draw the tree of `product`, or of all top assemblies, down to `depth` levels."""
    tell(collection.doubts(_TOPICS))
    sheet, trees = Canvas(), _Structure(collection.graph()).trees(product, depth)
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
