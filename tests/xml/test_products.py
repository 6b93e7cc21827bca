"""Assemblies and properties in AP242's XML."""

import shutil

import pytest

import steplift
from tests.support import EXAMPLES
from tests.xml.writing import (
    AP242,
    assigned,
    effective,
    node,
    number,
    plain,
    product,
    ref,
    rows,
    save,
    told,
    unit,
    wrap,
)


def occurrence(uid, *content, entity="SingleOccurrence"):
    return node(f"Occurrence {entity}", uid, plain(uid), *content)


def uses(uid, *content, entity="NextAssemblyOccurrenceUsage"):
    return node(f"ViewOccurrenceRelationship {entity}", f"use-{uid}", ref("Related", uid), *content)


def value(entity, uid, *content):
    return node(f"PropertyValue {entity}", uid, wrap("Name/CharacterString", uid), *content)


@pytest.fixture
def cart(tmp_path):
    def quantified(uid, *content):
        return occurrence(uid, *content, entity="QuantifiedOccurrence")

    limits = ref("Unit", "metre"), wrap("LowerLimit", -0.1), wrap("UpperLimit", 0.2)
    properties = assigned(
        "a1",
        number("mass", " 2.5 ", "gram", "mass"),
        value("ValueRange", "play", *limits),
        value("ValueWithTolerances", "bore", *limits, wrap("TolerancedValue", 10)),
        value(
            "ValueList", "holes", wrap("Values", number("h1", 3, "metre"), number("h2", 4, "metre"))
        ),
        value("NumericalValue", "width", wrap("ValueComponent", "wide")),
    )
    left = occurrence(
        "left",
        ref("UpperUsage", "front"),
        assigned("a2", number("m", 1, "gram", "load")),
        entity="",
    )
    by_view = node(
        "PartViewRelationship NextAssemblyViewUsage",
        "pins",
        ref("Related", "pin"),
        number("q3", 3, "each", tag="Quantity"),
    )
    return save(
        tmp_path / "cart.stpx",
        *(unit("metre", "milli"), unit("gram", "kilo"), unit("each")),
        node("Effectivity SerialEffectivity", "late", wrap("StartId/IdentifierString", "100")),
        product(
            "cart",
            uses("front"),
            uses("rear"),
            uses("rope.1"),
            uses("shims"),
            uses("bell.1", effective("e", "late")),
        ),
        product(
            "axle",
            occurrence("front"),
            occurrence("rear"),
            uses("wheel.1"),
            uses("wheels"),
            uses("cap.1", entity="PromissoryAssemblyOccurrenceUsage"),
            by_view,
        ),
        product(
            "wheel",
            occurrence("wheel.1", left),
            quantified("wheels", number("q1", 2, "each", tag="Quantity")),
            properties,
            node("MaterialIdentification", "steel", plain("S235")),
        ),
        product("rope", quantified("rope.1", number("q2", 1500, "metre", tag="Quantity"))),
        product("shim", quantified("shims", wrap("Criterion/CharacterString", "as needed"))),
        product("bell", occurrence("bell.1")),
        product("pin"),
        product("cap", occurrence("cap.1")),
        namespace=AP242,
    )


def test_every_kind_of_occurrence_counts(cart):
    assert rows(cart, "bill-of-materials", "id", "quantity", "unit") == [
        ("axle", "2", "each"),
        ("bell", "1", "each"),
        ("cap", "2", "each"),
        ("pin", "6", "each"),
        ("rope", "1500", "millimetre"),
        ("shim", "as needed", ""),
        ("wheel", "6", "each"),
    ]
    assert ("bell", "serial numbers from 100") in rows(cart, "parts-list", "id", "effectivity")


def test_properties(cart):
    assert rows(cart, "part-properties", "id", "usage", "property", "value", "unit") == [
        ("wheel", "", "bore", "10 (9.9 to 10.2)", "millimetre"),
        ("wheel", "", "holes", "3", "millimetre"),
        ("wheel", "", "holes", "4", "millimetre"),
        ("wheel", "", "mass", "2.5", "kilogram"),
        ("wheel", "", "material", "S235", ""),
        ("wheel", "", "play", "-0.1 to 0.2", "millimetre"),
        ("wheel", "left", "load", "1", "kilogram"),
    ]
    said = told(lambda: steplift.query(cart, name="part-properties"))[1]
    assert "uid 'width', a value of 'width', cannot be read" in said


def test_an_assembly_continues_in_xml_and_part_21(tmp_path):
    def file(name):
        location = node("ExternalItem", "at", plain(name), wrap("Source/IdentifierString", ".\\"))
        return node("File DigitalFile", "file", wrap("Locations", location))

    (top,) = {one for (one,) in rows(EXAMPLES / "caster.stp", "bill-of-materials", "assembly")}
    document = node("DocumentAssignment", "doc", ref("AssignedDocument", "file"))
    save(
        tmp_path / "cart.stpx",
        file("Axle.stpx"),
        product("cart", uses("a"), uses("b")),
        product("axle", occurrence("a"), occurrence("b"), document),
        namespace=AP242,
    )
    shape = node("Representation ExternalGeometricModel", "shape", ref("ExternalFile", "file"))
    save(
        tmp_path / "axle.stpx",
        file("caster.stp"),
        shape,
        product("axle", uses("c")),
        product(top, occurrence("c"), ref("DefiningGeometry", "shape")),
        namespace=AP242,
    )
    assert "caster.stp, but" in told(lambda: steplift.query(tmp_path, name="parts-list"))[1]
    shutil.copy(EXAMPLES / "caster.stp", tmp_path)
    alone = rows(EXAMPLES / "caster.stp", "bill-of-materials", "id", "quantity")
    found = {id_: float(n) for id_, n in rows(tmp_path, "bill-of-materials", "id", "quantity")}
    assert found == {"axle": 2, top: 2} | {id_: 2 * float(n) for id_, n in alone}


def test_substitutes_raw_material_and_documents(tmp_path):
    swap = node("AssemblyOccurrenceRelationshipSubstitution", "swap", ref("Related", "use-b"))
    made = node("PartViewRelationship MakeFromRelationship", "made", ref("Related", "bar"))
    files = wrap("Files", ref("DigitalFile", "file"))
    definition = node("DocumentDefinition DigitalDocumentDefinition", "def", files)
    version = node("DocumentVersion", "version", wrap("Views", definition))
    document = node("DocumentAssignment", "doc", ref("AssignedDocument", "version"))
    path = save(
        tmp_path / "a.stpx",
        product("cart", uses("a", swap), uses("b")),
        product("bolt", occurrence("a"), made),
        product("rivet", occurrence("b"), document),
        product("bar"),
        node("Document", "document", plain("D"), wrap("Versions", version)),
        node("File DigitalFile", "file", plain("rivet.xml")),
        namespace=AP242,
    )
    assert rows(path, "parts-list", "id", "effectivity") == [
        ("bolt", ""),
        ("rivet", "use in place of a"),
    ]
    assert rows(path, "part-properties", "id", "property", "value") == [("bolt", "material", "bar")]
    assert (
        "'rivet' is defined in rivet.xml"
        in told(lambda: steplift.query(path, name="parts-list"))[1]
    )
