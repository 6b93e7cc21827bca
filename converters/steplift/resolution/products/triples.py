"""Product facts as N-Triples, in parts, so that a query is given only those that it can see."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from decimal import Decimal

from steplift import vocabulary
from steplift.base.display import natural
from steplift.base.literals import quoted
from steplift.resolution import terms
from steplift.resolution.parts import TOPICS
from steplift.resolution.products.model import JoinedView
from steplift.resolution.products.resolving import Products, ids_of
from steplift.resolution.products.totals import Total
from steplift.resolution.products.trees import occurrences
from steplift.resolution.terms import Pairs, described, integer, node, sources, text
from steplift.vocabulary import FACT, XSD

_MOST_DIGITS = 1000


def double(value: float | None) -> str | None:
    """An xsd:double literal in N-Triples, or None."""
    lexical = repr(value).replace("inf", "INF").replace("nan", "NaN")
    return None if value is None else f'"{lexical}"^^<{XSD}double>'


def _quantity(number: Decimal, words: str) -> str | None:
    """A quantity as a literal: its words if it has any, or else an integer or a double."""
    if words:
        return quoted(words)
    if number.adjusted() < _MOST_DIGITS and number == (whole := number.to_integral_value()):
        return f'"{whole:f}"^^<{XSD}integer>'
    return double(float(number))


def product_lines(products: Products) -> Iterator[str]:
    """The triples of each product."""
    for product in products.all:
        pairs = [
            ("number", quoted(product.id)),
            ("name", text(product.name)),
            ("description", text(product.description)),
            ("category", text(product.category)),
            ("versions", integer(product.versions)),
            *(("standsFor", node(iri)) for iri in product.instances),
            *(("record", node(record.place.iri)) for record in product.stated),
        ]
        # Any other is found by its id as a fact:Individual or a fact:Slot, if at all.
        if product.is_design or product.in_assembly:
            pairs += [("id", quoted(product.id)), ("label", text(product.id or product.name))]
            pairs += [("alias", text(alias)) for alias in sorted(ids_of(product) - {product.id})]
        if product.is_design:
            pairs += [("a", node(FACT + "Part")), *sources(r.place for r in product.stated)]
        yield described(product.iri, "Product", pairs)


def _ends(assembly: JoinedView, component: JoinedView) -> Pairs:
    """The properties that name an assembly and a component, with their versions and views."""
    yield "assembly", node(assembly.product.iri)
    yield "assemblyVersion", text(assembly.version_id)
    yield "view", node(assembly.place.iri)
    yield "component", node(component.product.iri)
    yield "version", text(component.version_id)
    yield "componentView", node(component.place.iri)


def usage_lines(products: Products) -> Iterator[str]:
    """The triples of each usage of a component in an assembly."""
    for usage in products.usages:
        stated = usage.stated
        pairs = [
            *_ends(usage.assembly, usage.component),
            ("number", text(stated.id)),
            ("name", text(stated.name)),
            ("location", text(stated.location)),
            ("quantity", _quantity(usage.number, stated.words)),
            ("unit", text(stated.unit)),
            ("qudtUnit", node(stated.qudt)),
            ("effectivity", text(stated.effectivity)),
            *sources([stated.place]),
        ]
        yield described(usage.iri, "Usage", pairs)


def _total_lines(totals: Iterable[Total], tops: Iterable[JoinedView] = ()) -> Iterator[str]:
    """The triples of some totals. Those of the assemblies in `tops` are also `TopTotal`s."""
    is_top = set(tops).__contains__
    for assembly, component, case, number in totals:
        ranges = sorted((one.text for one in case.effectivities), key=natural)
        pairs = [
            ("a", node(FACT + "TopTotal") if is_top(assembly) else None),
            *_ends(assembly, component),
            ("componentKind", text("assembly" if component.usages else "part")),
            ("quantity", _quantity(number, case.words)),
            ("unit", text(case.unit)),
            ("effectivity", text("; and ".join(ranges))),
        ]
        key = assembly.place.iri, component.place.iri, case.unit, case.words, *ranges
        yield described(vocabulary.digested_fact("total", *key), "Total", pairs)


def bill_lines(products: Products) -> Iterator[str]:
    """The triples of the total quantities in each top assembly."""
    bills, _ = products.bills
    return _total_lines((total for totals in bills.values() for total in totals), bills)


def inner_total_lines(products: Products) -> Iterator[str]:
    """The triples of the total quantities in the assemblies below the top ones."""
    return _total_lines(products.inner_totals[0])


def use_lines(products: Products, id_: str) -> Iterator[str]:
    """The triples of the totals of the product with this id, in each assembly that has it."""
    return _total_lines(products.totals_of(id_), products.levels.tops)


def occurrence_lines(products: Products) -> Iterator[str]:
    """The triples of each occurrence in the expanded trees of the top assemblies."""
    for top in products.trees[0]:
        stem = vocabulary.digested_fact("occurrence", top.place.iri)
        for position, (usage, depth, number, words, _) in enumerate(occurrences(top), 1):
            pairs = [
                ("top", node(top.product.iri)),
                ("view", node(top.place.iri)),
                ("usage", node(usage.iri)),
                ("depth", integer(depth)),
                ("position", integer(position)),
                ("quantity", _quantity(number, words)),
            ]
            yield described(f"{stem}:{position}", "Occurrence", pairs)


def doubt_lines(products: Products) -> Iterator[str]:
    """The triples of the doubts about products."""
    return terms.doubt_lines(products.doubts(TOPICS), products.places)
