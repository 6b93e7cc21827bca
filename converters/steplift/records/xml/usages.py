"""The components of assemblies and of individuals, restated as the ARM's usages."""

from __future__ import annotations

from collections.abc import Iterable

from steplift.records.xml.properties import bound
from steplift.records.xml.reading import holder, text
from steplift.records.xml.view import Restatement, ref
from steplift.step.p21.population import Form, Instance, Ref
from steplift.step.xml.nodes import Node

_NEXT, _PROMISSORY = "next_assembly_usage", "promissory_usage"
_USAGES = {
    "NextAssemblyOccurrenceUsage": _NEXT,
    "MatedPartAssociation": _NEXT,
    "NextAssemblyViewUsage": _NEXT,
    "IndividualAssemblyRelationship": _NEXT,
    "PromissoryAssemblyOccurrenceUsage": _PROMISSORY,
    "PromissoryAssemblyViewUsage": _PROMISSORY,
}
_BY_RELATION_TYPE = {"next assembly": _NEXT, "promissory assembly": _PROMISSORY}
_SUBSTITUTION = Form(("ASSEMBLY_RELATIONSHIP_SUBSTITUTION",), (4,))


def restate_usages(view: Restatement, nodes: Iterable[Node]) -> None:
    """Add ARM instances to `view` for the nodes' assembly usages and substitutions."""
    specified, assemblies = [], {}
    for node in nodes:
        if node.entity == "SpecifiedOccurrence":
            specified.append(node)
        elif "Related" not in node.fields and node.entity not in _USAGES:
            continue
        elif node.entity.startswith("Assembly") and node.entity.endswith("Substitution"):
            ends = None, None, ref(holder(node, "Relating")), ref(node.node("Related"))
            view.instances[node.number] = Instance(node.number, _SUBSTITUTION, ends, node.line)
        elif entity := _USAGES.get(node.entity) or _by_relation_type(node):
            _usage(view, node, entity)
            assemblies[node.node("Related")] = holder(node, "Relating")
    for node in specified:
        top = _end_of_chain(node, "UpperUsage")
        view.put(
            node,
            "component_upper_level_identification",
            id=text(node, "Id"),
            relating_view=ref(assemblies.get(top)),
            related_view=ref(_end_of_chain(node, "Definition")),
        )


def _by_relation_type(node: Node) -> str | None:
    """The ARM usage entity that a relationship's RelationType names, if it names one."""
    return _BY_RELATION_TYPE.get(" ".join(text(node, "RelationType").lower().split()[:2]))


def _is_occurrence(node: Node) -> bool:
    return node.entity.endswith("Occurrence") or node.tag == "Occurrence"


def _end_of_chain(node: Node | None, name: str) -> Node | None:
    """Follow occurrences to their view by Definition, or to the uppermost by UpperUsage."""
    seen = set()
    while node and _is_occurrence(node) and node not in seen:
        seen.add(node)
        following = holder(node, name) if name == "Definition" else node.node(name)
        if following is None:
            break
        node = following
    return node


def _usage(view: Restatement, node: Node, entity: str) -> None:
    """Restate a usage node as the ARM's `entity` or, if its component is a slot, as a slot."""
    assembly, related = holder(node, "Relating"), node.node("Related")
    if related and related.tag.startswith("Slot"):
        _slot_on(view, node, assembly, related)
        return
    occurrence = related if related and _is_occurrence(related) else None
    usage = view.put(
        node,
        entity,
        id=text(node, "Id") or text(occurrence, "Id"),
        relation_type=text(occurrence, "Id") or text(node, "Description"),
        relating_view=ref(assembly),
        related_view=ref(_end_of_chain(related, "Definition")),
        quantity=_quantity(view, node) or (_quantity(view, occurrence) if occurrence else None),
        location_indicator=_location(node),
    )
    if occurrence:
        view.stand_ins.setdefault(occurrence, []).append(usage)


def _slot_on(view: Restatement, node: Node, asset: Node | None, slot: Node) -> None:
    """Put a slot on an asset that lists the slot, or one of its versions, as a component."""
    versions = slot.nodes("Versions") or [slot]
    for version in versions:
        for definition in version.nodes("Definitions") or [version]:
            ends = {"product": ref(asset), "attachment_slot": ref(definition)}
            view.add(node, "attachment_slot_on_product", **ends)


def _location(node: Node) -> str:
    """A usage's LocationIndicator, else that of the design usage which it realizes."""
    contexts = node.nodes("AssemblyRealizationContext")
    designs = [context.node("Design") or context.node("Related") for context in contexts]
    return next(filter(None, (text(one, "LocationIndicator") for one in (node, *designs))), "")


def _quantity(view: Restatement, node: Node) -> Ref | None:
    """Add a node's quantity, as text if it is not a single number. None if it states none."""
    value = node.node("Quantity")
    if value is None:
        is_stated = node.fields.keys() & {"Quantity", "Criterion"}
        if node.entity != "QuantifiedOccurrence" and not is_stated:
            return None
        return view.add(node, "value_with_unit", value_component=text(node, "Criterion") or None)
    if value.entity == "ValueRange":
        words = f"{text(value, 'LowerLimit').strip()} to {text(value, 'UpperLimit').strip()}"
    elif value.entity == "ValueLimit":
        words = f"{bound(value) or 'limit'} {text(value, 'ValueComponent').strip()}"
    else:
        element = "TolerancedValue" if "TolerancedValue" in value.fields else "ValueComponent"
        return view.amount(value, element)
    unit = view.unit(value.node("Unit"))
    return view.add(value, "value_with_unit", unit=unit, value_component=words)
