"""Restating the nodes of an XML file in the ARM's terms, mostly as model.toml says."""

from __future__ import annotations

import tomllib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from steplift.records.xml.properties import restate_properties
from steplift.records.xml.reading import DATE_ONLY, classes, holder, text, text_of
from steplift.records.xml.usages import restate_usages
from steplift.records.xml.view import Restatement, ref
from steplift.step.catalog.shipped import builtin
from steplift.step.p21.population import Population, Ref, Value
from steplift.step.xml.nodes import Node, TypedText

OWNER = "owner"
"""The role of a classification whose class is the organization that owns an individual."""

_Read = Callable[[Restatement, Node, tuple[str, ...]], Value]
_ORGANIZATION = "organization_or_person_in_organization_assignment"


def _plain_id(_: Restatement, node: Node, names: tuple[str, ...]) -> str:
    """The id that a node's element gives directly as text, ignoring nested Identifiers."""
    members = node.fields.get(names[0], ())
    return next((text_of(one) for one in members if isinstance(one, TypedText | str)), "")


_READS: dict[str, _Read] = {
    "text": lambda _, node, names: text(node, *names),
    "id": _plain_id,
    "one": lambda _, node, names: ref(node.node(names[0]) or node.node(names[-1])),
    "all": lambda _, node, names: tuple(map(ref, node.nodes(names[0]))),
    "holder": lambda _, node, names: ref(holder(node, *names)),
    "holders": lambda view, node, names: view.holders(node, *names),
    "date": lambda view, node, names: view.date(node, names[0]),
    "amount": lambda view, node, names: view.amount(node.node(names[0])),
}


@cache
def _model() -> dict[str, Any]:
    """The content of model.toml, which maps XML entities and elements to the ARM's."""
    return tomllib.loads(Path(__file__).with_name("model.toml").read_text("utf-8"))


@cache
def _reads(entity: str) -> list[tuple[str, _Read, tuple[str, ...]]]:
    """For each attribute of an ARM entity: its name, how it is read, and from which elements."""
    found = []
    for ancestor in builtin("arm").entities[entity].ancestors:
        for name, rule in _model()["attributes"].get(ancestor.key, {}).items():
            how, *elements = rule.split()
            found.append((name, _READS[how], tuple(elements)))
    return found


def restated(population: Population) -> Restatement:
    """An ARM population that says what an XML file's nodes say."""
    assert population.xml
    view, entities = Restatement(population), _model()["entities"]
    nodes = population.xml.nodes.values()
    # These two fill `stand_ins`, which assignments need, so they come first.
    restate_usages(view, nodes)
    restate_properties(view, nodes)
    for node in nodes:
        fields = node.fields
        if "ActivityType" in fields or node.tag == "Activity":
            _activity(view, node)
        elif node.entity == "EffectivityAssignment":
            _effectivity_assignment(view, node)
        elif node.entity == "TimeIntervalEffectivity":
            _interval(view, node)
        elif entity := entities.get(node.entity) or entities.get(node.tag):
            values = {name: read(view, node, names) for name, read, names in _reads(entity)}
            view.put(node, entity, **values)
        if "ClassifiedAs" in fields:
            _classifications(view, node)
        if "IdentificationContext" in fields and node.entity == "Identifier":
            _identifier_owner(view, node)
        if "DefiningGeometry" in fields:
            _geometry_files(view, node)
    return view


def _activity(view: Restatement, node: Node) -> None:
    """Restate an activity node in the ARM, with its method, actual dates and status."""
    kind, method = text(node, "ActivityType"), node.node("ChosenMethod")
    chosen = view.once(node, "activity_method", name=kind)
    if method:
        chosen = view.add(node, "activity_method", name=kind)
        view.classify(node, (chosen,), [text(method, "Name"), *classes(method)])
    entity = "activity_actual" if "Actual" in node.entity else "activity"
    id_, description = text(node, "Id"), text(node, "Description")
    items = (view.put(node, entity, id=id_, description=description, chosen_method=chosen),)
    for element, role in (("ActualStartDate", "actual start"), ("ActualEndDate", "actual end")):
        if date := view.date(node, element):
            assignment = "date_or_date_time_assignment"
            view.add(node, assignment, assigned_date=date, role=role, items=items)
    if "Status" in node.fields:
        view.add(node, "activity_status", assigned_activity=items[0], status=text(node, "Status"))


def is_negative(assignment: Node) -> bool:
    """Whether an effectivity assignment says when something does not apply."""
    return text(assignment, "EffectivityIndication").strip() in ("false", "0")


def _effectivity_assignment(view: Restatement, node: Node) -> None:
    """Restate an EffectivityAssignment in the ARM. A negative one gets an excluding role."""
    # For a negative one, the reader of usages acts on 'excluded', and that of stays on 'withdrawn'.
    view.put(
        node,
        "effectivity_assignment",
        assigned_effectivity=ref(node.node("AssignedEffectivity")),
        role="excluded, withdrawn" if is_negative(node) else text(node, "Role"),
        items=view.holders(node, "AssignedTo"),
    )


def _interval(view: Restatement, node: Node) -> None:
    """Restate a TimeIntervalEffectivity in the ARM, with its bounds and duration."""
    interval = view.add(
        node,
        "time_interval_with_bounds",
        primary_bound=view.date(node, "StartDefinition"),
        secondary_bound=view.date(node, "EndDefinition"),
        duration_from_primary_bound=view.amount(node.node("EffectivityPeriod")),
    )
    view.put(node, "time_interval_effectivity", effectivity_period=interval)


def _classifications(view: Restatement, node: Node) -> None:
    """Restate a node's classifications in the ARM: as its classes, or as its owner."""
    for classification in node.nodes("ClassifiedAs"):
        name = text(classification, "Class")
        if text(classification, "Role") == OWNER:
            _assign_owner(view, node, view.once(node, "organization", id=name))
        elif not name.startswith(DATE_ONLY):
            view.classify(node, tuple(view.stand_ins.get(node) or [Ref(node.number)]), [name])


def _identifier_owner(view: Restatement, node: Node) -> None:
    """Assign an identifier's owner from its context: an organization, an id of one, or a name."""
    context = node.node("IdentificationContext")
    if context and context.parent and context.parent.entity == "Organization":
        context = context.parent
    if context and context.entity == "Organization":
        _assign_owner(view, node, Ref(context.number))
    else:
        _assign_owner(
            view, node, view.once(node, "organization", id=text(node, "IdentificationContext"))
        )


def _assign_owner(view: Restatement, node: Node, organization: Ref) -> None:
    items = (Ref(node.number),)
    view.add(node, _ORGANIZATION, assigned_entity=organization, role=OWNER, items=items)


def _geometry_files(view: Restatement, node: Node) -> None:
    """Assign the files that hold a view's geometry to the view, as documents."""
    models = node.nodes("DefiningGeometry")
    for file in (file for model in models for file in model.nodes("ExternalFile")):
        view.add(node, "document_assignment", assigned_document=ref(file), is_assigned_to=ref(node))
