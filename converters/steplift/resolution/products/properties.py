"""Properties as N-Triples, each tied to the product, the version or the usage that has it."""

from __future__ import annotations

from collections.abc import Iterator

from steplift import vocabulary
from steplift.base.literals import quoted
from steplift.records.products import Value
from steplift.resolution.products.resolving import Products
from steplift.resolution.products.triples import double
from steplift.resolution.terms import described, integer, node, sources, text

_Pairs = list[tuple[str, str | None]]


def property_lines(products: Products) -> Iterator[str]:
    """The N-Triples of all properties. A value that two files give for one part is one fact."""
    values = sorted(products.records.of(Value), key=lambda value: value.place.iri)
    holders = _holders(products) if values else {}
    found: dict[str, _Pairs] = {}
    for value in values:
        key, about = holders.get(value.element, (value.element, []))
        stated = quoted(value.text) if value.text is not None else integer(value.integer)
        pairs = [
            ("name", text(value.name)),
            ("label", text(value.label)),
            ("group", text(value.group)),
            ("entry", text(value.entry)),
            ("position", integer(value.position)),
            ("value", stated or double(value.real)),
            ("lower", double(value.lower)),
            ("upper", double(value.upper)),
            ("range", text(_range(value))),
            ("unit", text(value.unit)),
        ]
        iri = vocabulary.digested_fact("property", key, *(term or "" for _, term in pairs))
        if iri not in found:
            found[iri] = [*pairs, *about, ("qudtUnit", node(value.qudt))]
        found[iri] += [("describes", node(value.element)), *sources([value.place])]
    return (described(iri, "Property", pairs) for iri, pairs in found.items())


def _range(value: Value) -> str:
    """A value's range as text: ``4.9 to 5.1``, ``at least 3`` or ``5 (4.9 to 5.1)``."""
    numbers = value.lower, value.upper, value.real if value.integer is None else value.integer
    lower, upper, nominal = ("" if n is None else repr(n).removesuffix(".0") for n in numbers)
    if not (lower and upper):
        return (lower and f"at least {lower}") or (upper and f"at most {upper}")
    return f"{nominal} ({lower} to {upper})" if nominal else f"{lower} to {upper}"


def _holders(products: Products) -> dict[str | None, tuple[str, _Pairs]]:
    """For each instance that may have a property: a key for it, and the links to it."""
    found: dict[str | None, tuple[str, _Pairs]] = {}
    for product in products.all:
        about = [("product", node(product.iri))]
        about += [("describes", node(record.place.origin)) for record in product.stated]
        found |= {iri: (iri, about) for iri in product.instances}
        for view in product.views:
            own = [*about, ("version", text(view.version_id))]
            own += [("describes", node(record.version)) for record in view.stated]
            for record in view.stated:
                found[record.version] = view.version, own
                found[record.place.origin] = view.place.iri, own
    listed = products.usages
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
