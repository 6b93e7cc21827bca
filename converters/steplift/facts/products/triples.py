"""Product facts as N-Triples, in parts, so that a query is given only those that it can see."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from decimal import Decimal

from steplift import vocabulary
from steplift.base.display import natural
from steplift.base.literals import quoted
from steplift.facts.products.model import Product, Usage, View
from steplift.facts.products.resolving import Products, ids_of
from steplift.facts.products.totals import Total
from steplift.facts.products.trees import occurrences
from steplift.facts.terms import Pairs, described, integer, node, sources, text
from steplift.records.products import Value
from steplift.vocabulary import FACT, XSD

_MOST_DIGITS = 1000


def _double(value: float | None) -> str | None:
    lexical = repr(value).replace("inf", "INF").replace("nan", "NaN")
    return None if value is None else f'"{lexical}"^^<{XSD}double>'


def _quantity(number: Decimal, words: str) -> str | None:
    if words:
        return quoted(words)
    if number.adjusted() < _MOST_DIGITS and number == (whole := number.to_integral_value()):
        return f'"{whole:f}"^^<{XSD}integer>'
    return _double(float(number))


def _instances(product: Product) -> Iterator[str | None]:
    for record in product.stated:
        yield from (record.place.origin, *record.versions, *record.views)
    yield from (record.place.origin for view in product.views for record in view.stated)


def product_lines(products: Products) -> Iterator[str]:
    for product in products.all:
        pairs = [
            ("number", quoted(product.id)),
            ("name", text(product.name)),
            ("description", text(product.description)),
            ("category", text(product.category)),
            ("versions", integer(product.versions)),
            *(("standsFor", node(iri)) for iri in _instances(product)),
            *(("record", node(record.place.iri)) for record in product.stated),
        ]
        # Any other is found by its id as a fact:Individual or a fact:Slot, if at all.
        if product.is_design or product.in_assembly:
            pairs += [("id", quoted(product.id)), ("label", text(product.id or product.name))]
            pairs += [("alias", text(alias)) for alias in sorted(ids_of(product) - {product.id})]
        if product.is_design:
            pairs += [("a", node(FACT + "Part")), *sources(r.place for r in product.stated)]
        yield described(product.iri, "Product", pairs)


def _ends(assembly: View, component: View) -> Pairs:
    yield "assembly", node(assembly.product.iri)
    yield "assemblyVersion", text(assembly.version_id)
    yield "view", node(assembly.place.iri)
    yield "component", node(component.product.iri)
    yield "version", text(component.version_id)
    yield "componentView", node(component.place.iri)


def _usages(products: Products) -> Iterator[Usage]:
    return (
        usage for view in dict.fromkeys(products.joined.views.values()) for usage in view.usages
    )


def usage_lines(products: Products) -> Iterator[str]:
    for usage in _usages(products):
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


def _total_lines(totals: Iterable[Total], tops: Iterable[View] = ()) -> Iterator[str]:
    is_top = set(tops).__contains__
    for assembly, component, case, number in totals:
        ranges = sorted(case.effectivities, key=natural)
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
    bills, _ = products.bills
    return _total_lines((total for totals in bills.values() for total in totals), bills)


def inner_total_lines(products: Products) -> Iterator[str]:
    return _total_lines(products.inner_totals[0])


def use_lines(products: Products, id_: str) -> Iterator[str]:
    return _total_lines(products.totals_of(id_), products.levels.tops)


def occurrence_lines(products: Products) -> Iterator[str]:
    for top in products.trees[0]:
        stem = vocabulary.digested_fact("occurrence", top.place.iri)
        for position, (usage, depth, number, words) in enumerate(occurrences(top), 1):
            pairs = [
                ("top", node(top.product.iri)),
                ("view", node(top.place.iri)),
                ("usage", node(usage.iri)),
                ("depth", integer(depth)),
                ("position", integer(position)),
                ("quantity", _quantity(number, words)),
            ]
            yield described(f"{stem}:{position}", "Occurrence", pairs)


def property_lines(products: Products) -> Iterator[str]:
    """A value that two files give for one part is one fact."""
    values = sorted(products.records.of(Value), key=lambda value: value.place.iri)
    holders = _holders(products) if values else {}
    found: dict[str, list[tuple[str, str | None]]] = {}
    for value in values:
        key, about = holders.get(value.element, (value.element, []))
        stated = quoted(value.text) if value.text is not None else integer(value.integer)
        pairs = [
            ("name", text(value.name)),
            ("label", text(value.label)),
            ("group", text(value.group)),
            ("entry", text(value.entry)),
            ("position", integer(value.position)),
            ("value", stated or _double(value.real)),
            ("lower", _double(value.lower)),
            ("upper", _double(value.upper)),
            ("range", text(_range(value))),
            ("unit", text(value.unit)),
        ]
        iri = vocabulary.digested_fact("property", key, *(term or "" for _, term in pairs))
        if iri not in found:
            found[iri] = [*pairs, *about, ("qudtUnit", node(value.qudt))]
        found[iri] += [("describes", node(value.element)), *sources([value.place])]
    return (described(iri, "Property", pairs) for iri, pairs in found.items())


def _range(value: Value) -> str:
    """``4.9 to 5.1``, ``at least 3`` or ``5 (4.9 to 5.1)``"""
    numbers = value.lower, value.upper, value.real if value.integer is None else value.integer
    lower, upper, nominal = ("" if n is None else repr(n).removesuffix(".0") for n in numbers)
    if not (lower and upper):
        return (lower and f"at least {lower}") or (upper and f"at most {upper}")
    return f"{nominal} ({lower} to {upper})" if nominal else f"{lower} to {upper}"


def _holders(products: Products) -> dict[str | None, tuple[str, list[tuple[str, str | None]]]]:
    """For each instance that may have a property: what tells it apart, and the links to it."""
    found: dict[str | None, tuple[str, list[tuple[str, str | None]]]] = {}
    for product in products.all:
        about = [("product", node(product.iri))]
        about += [("describes", node(record.place.origin)) for record in product.stated]
        found |= {iri: (iri or "", about) for iri in _instances(product)}
        for view in product.views:
            own = [*about, ("version", text(view.version_id))]
            own += [("describes", node(record.version)) for record in view.stated]
            for record in view.stated:
                found[record.version] = view.version, own
                found[record.place.origin] = view.place.iri, own
    listed = list(_usages(products))
    iris = {usage.iri for usage in listed}
    for usage in sorted((*listed, *products.joined.picked), key=lambda usage: usage.iri):
        stated, component = usage.stated, usage.component
        found[stated.place.origin] = (
            usage.iri,
            [
                ("product", node(component.product.iri)),
                ("version", text(component.version_id)),
                ("usage", node(usage.iri) if usage.iri in iris else None),
                ("usageName", text(stated.name or stated.id or f"#{stated.place.instance}")),
            ],
        )
    return found
