"""Property values, restated as the ARM's properties and representations."""

from __future__ import annotations

import re
from collections.abc import Iterable

from steplift.records.arm.properties import USUAL_NAMES
from steplift.records.xml.reading import holder, text, unit_name
from steplift.records.xml.use import stated_kind
from steplift.records.xml.view import Restatement
from steplift.step.p21.population import Enum, Ref
from steplift.step.xml.nodes import Node
from steplift.step.xml.values import real

_GENERAL = re.compile(r"(?:^|\W)(?:property|properties|attributes?)\s*$", re.IGNORECASE)
"""The end of a name that only says what sort of property this is, as 'quality property' does."""
_OF_SHAPES = {"CentreOfMass": "centroid", "BoundingBox": "bounding box"}
_OF_SHAPES |= {"MomentsOfInertia": "moments of inertia"}


def restate_properties(view: Restatement, nodes: Iterable[Node]) -> None:
    """Add ARM properties to `view` for the nodes' values, materials and shape properties."""
    for node in nodes:
        if node.entity == "PropertyValueAssignment" and not stated_kind(node):
            for value in node.nodes("AssignedPropertyValues"):
                _property(view, node, value, _names(value))
        elif node.entity == "MaterialPropertyAssignment":
            material, property_ = holder(node, "AssignedTo"), node.node("AssignedProperty")
            if material and property_ and (found := property_.node("MaterialValue")):
                _property(view, material, found, [*_names(found), *_names(property_)])
        elif node.entity == "GeneralShapeDependentProperty":
            value = node.node("PropertyValue") or node
            _property(view, node, value, [text(node, "PropertyType"), *_names(value)])
        elif node.entity in _OF_SHAPES:
            _property(view, node, node.node("CentrePoint") or node, [_OF_SHAPES[node.entity]])


def _names(value: Node) -> list[str]:
    """The names of the property that a value belongs to, with the most specific first."""
    own, definition = text(value, "Name"), value.node("Definition")
    if definition:
        names = [own, *(text(definition, name) for name in ("Name", "Id", "PropertyType"))]
        names.append(text(definition, "Definition"))
    else:
        names = [text(value, "Definition"), own]
    found = dict.fromkeys(name.strip() for name in names if name.strip() not in ("", "/NULL"))
    return sorted(found, key=lambda name: bool(_GENERAL.search(name)))


def _property(view: Restatement, assignment: Node, value: Node, names: list[str]) -> None:
    """Add one value as an ARM property of its holders. Names after the first become classes."""
    name, *others = list(filter(None, names)) or [""]
    name, subject = USUAL_NAMES.get(name.lower(), name), holder(assignment, "AssignedTo")
    is_of_activity = subject is not None and "ActivityType" in subject.fields
    entity, link = "assigned_property", "property_representation"
    if is_of_activity:
        entity, link = "activity_property", "activity_property_representation"
    group = view.add(
        value,
        "representation",
        name=next(iter(others), ""),
        context_of_items=_context(view, assignment) if "Coordinates" in value.fields else None,
        items=(_item(view, value),),
    )
    for element in view.holders(assignment, "AssignedTo"):
        property_ = view.add(value, entity, name=name, described_element=element)
        view.classify(value, (property_,), others)
        view.add(value, link, property=property_, rep=group)
        # The date of a reading may be assigned to the value, or to the assignment.
        for dated in {value, assignment} if assignment.entity != "MaterialIdentification" else ():
            view.stand_ins.setdefault(dated, []).append(property_)


def _context(view: Restatement, property_: Node) -> Ref:
    """A representation context with the unit of length of a point's coordinate space."""
    space = property_.node("DefinedIn")
    units = property_.nodes("Unit") or (space.nodes("Units") if space else [])
    lengths = [unit for unit in units if not re.search("radian|degree", unit_name(unit).lower())]
    references = tuple(map(view.unit, lengths))
    return view.add(property_, "numerical_representation_context", units=references)


def bound(value: Node) -> str:
    """``minimum`` or ``maximum`` for a ValueLimit; empty if it does not say which."""
    said = text(value, "Qualifier", "LimitQualifier").lower()
    return next((side for side in ("minimum", "maximum") if side in said), "")


def _item(view: Restatement, value: Node) -> Ref:
    """Add the representation item for a value. If unreadable it is empty, and reported later."""
    entity, fields = value.entity, value.fields
    if "Values" in fields:
        nested = (one for one in value.nodes("Values") if one.parent is value)
        members = tuple(_item(view, one) for one in nested if one.number > value.number)
        return view.add(value, "value_list", values=members)
    if "Coordinates" in fields:
        words = " ".join(map(str, fields["Coordinates"])).replace(",", " ").split()
        numbers = [real(word) for word in words]
        point = None if None in numbers else f"({', '.join(map(repr, numbers))})"
        return view.add(value, "string_representation_item", string_value=point)
    if entity == "StringValue":
        string = text(value, "ValueComponent")
        return view.add(value, "string_representation_item", string_value=string)
    if entity == "ValueRange":
        lower, upper = view.amount(value, "LowerLimit"), view.amount(value, "UpperLimit")
        return view.add(value, "value_range", lower_limit=lower, upper_limit=upper)
    if entity == "ValueWithTolerances":
        return view.add(
            value,
            "value_with_tolerances",
            item_value=view.amount(value, "TolerancedValue"),
            lower_limit=real(text(value, "LowerLimit")),
            upper_limit=real(text(value, "UpperLimit")),
        )
    if entity == "ValueLimit":
        limit = view.amount(value) if (side := bound(value)) else None
        return view.add(value, "value_limit", limit_qualifier=Enum(side.upper()), limit=limit)
    number = view.amount(value)
    assert number
    return number
