"""The built-in ARM schemas, against the published ones and the five modules' texts."""

import re

import pytest

from steplift.step.catalog import builtin
from steplift.step.express import compile_schema
from steplift.step.express.model import Entity, Select
from steplift.step.express.unparse import type_text
from tests.modules.compare import differences, schema_files, undefined
from tests.support import ROOT

FOLDER = ROOT / "converters" / "steplift" / "step" / "modules" / "arm"

NO_SHORT_FORM = "only the current library has it; test_current.py compares them"
INTENDED = {
    "basic_data_representation_arm": NO_SHORT_FORM,
    "generic_material_aspects_arm": NO_SHORT_FORM,
    "document_properties_arm.assigned_document_property: unique": (
        "the published file is edition 1; edition 2 drops UR1"
    ),
    "document_properties_arm.document_property_representation: rules": (
        "edition 2 drops the rule on item names, so edition 1's WR4 becomes WR3"
    ),
    "functional_data_arm": NO_SHORT_FORM,
    "product_environment_definition_arm": NO_SHORT_FORM,
    "product_environment_observed_arm": NO_SHORT_FORM,
    "reference_data_library_arm": NO_SHORT_FORM,
    "steplift_arm": "our own top schema",
}


@pytest.fixture(scope="module")
def arm():
    return builtin("arm")


@pytest.fixture(scope="module")
def ap239(shared):
    return compile_schema([shared / "schemas" / "long-forms" / "ap239_arm.exp"])


def admitted(select):
    """The lower-case names of the entities whose instances a SELECT admits."""
    leaves = (leaf for leaf in select.leaves if isinstance(leaf, Entity))
    return {entity.key for leaf in leaves for entity in leaf.descendants}


def record(entity):
    return [value.name for ancestor in entity.ancestors for value in ancestor.own_values]


def test_declarations_agree_with_the_published_modules(shared):
    published = schema_files(shared / "schemas" / "modules", "*-arm-*.exp")
    found = differences(schema_files(FOLDER), published)
    assert {key: pair for key, pair in found.items() if key not in INTENDED} == {}
    assert found.keys() == INTENDED.keys()


@pytest.mark.parametrize(
    ("old", "new", "aspects"),
    [
        ("a : STRING; b : REAL;", "b : REAL; a : STRING;", ["order"]),
        ("a : STRING", "a : OPTIONAL STRING", ["attribute a"]),
        ("b : REAL", "b : INTEGER", ["attribute b"]),
        ("b : REAL", "c : REAL", ["order", "attribute c", "attribute b"]),
        ("SUBTYPE OF (f)", "", ["supertypes"]),
        ("ENTITY e", "ENTITY e ABSTRACT SUPERTYPE", ["subtype constraints"]),
        ("WR1", "WR2", ["rules"]),
        ("EXISTS(a)", "a <> ''", []),
    ],
)
def test_the_comparison_sees_each_kind_of_change(tmp_path, old, new, aspects):
    text = (
        "SCHEMA s; ENTITY f; END_ENTITY; ENTITY e SUBTYPE OF (f); a : STRING; b : REAL;"
        " WHERE WR1: EXISTS(a); END_ENTITY; END_SCHEMA;"
    )
    (tmp_path / "published.exp").write_text(text)
    (tmp_path / "ours.exp").write_text(text.replace(old, new))
    found = differences([tmp_path / "ours.exp"], [tmp_path / "published.exp"])
    assert list(found) == [f"s.e: {aspect}" for aspect in aspects]


def test_the_top_schema_uses_every_module_and_compiles_cleanly():
    schema = compile_schema([FOLDER])
    assert (schema.name, schema.warnings) == ("steplift_arm", [])
    names = sorted(f"{scope.key.removesuffix('_arm')}.exp" for scope in schema.scopes)
    assert names == [path.name for path in schema_files(FOLDER)]


def test_everything_has_a_definition(arm):
    assert undefined(arm) == []


def test_records_are_laid_out_as_in_ap239(arm, ap239):
    common = arm.entities.keys() & ap239.entities.keys()
    assert len(common) > 130
    assert {key: record(arm.entities[key]) for key in common} == {
        key: record(ap239.entities[key]) for key in common
    }


def test_selects_admit_what_ap239_admits(arm, ap239):
    known = arm.entities.keys()
    lacking = {
        key: (admitted(ap239.types[key]) & known) - admitted(select)
        for key, select in arm.types.items()
        if isinstance(select, Select) and isinstance(ap239.types.get(key), Select)
    }
    assert {"effectivity_item", "identification_item", "activity_item"} <= lacking.keys()
    assert {key: names for key, names in lacking.items() if names} == {}


@pytest.mark.parametrize(
    ("name", "supertypes", "attributes"),
    [
        ("Environment_definition", ["Product"], []),
        (
            "Environment_definition_version",
            ["Product_version"],
            ["of_product as of_environment: Environment_definition"],
        ),
        (
            "Environment_definition_view",
            ["Product_view_definition"],
            ["defined_version as defined_environment_version: Environment_definition_version"],
        ),
        (
            "Environment_view_definition_relationship",
            ["View_definition_relationship"],
            [
                "relating_view as relating_environment: Environment_definition_view",
                "related_view as related_environment: Environment_definition_view",
            ],
        ),
        (
            "Environment_assignment",
            [],
            ["environment: Environment_definition_view", "item: environment_item"],
        ),
        ("Observed_environment", ["Product"], []),
        (
            "Observed_environment_version",
            ["Product_version"],
            ["of_product as of_environment: Observed_environment"],
        ),
        (
            "Observed_environment_view",
            ["Product_view_definition"],
            ["defined_version as observed_environment_version: Observed_environment_version"],
        ),
        (
            "Observed_environment_view_definition_relationship",
            ["View_definition_relationship"],
            [
                "relating_view as relating_environment: Observed_environment_view",
                "related_view as related_environment: Observed_environment_view",
            ],
        ),
        (
            "Observed_environment_assignment",
            [],
            ["environment: Observed_environment_view", "item: observed_environment_item"],
        ),
        (
            "Observed_environment_to_definition",
            [],
            [
                "defined_environment: Environment_definition",
                "observed_environment: Observed_environment",
            ],
        ),
        (
            "Observed_environment_to_definition_version",
            [],
            [
                "defined_environment_version: Environment_definition_version",
                "observed_environment_version: Observed_environment_version",
            ],
        ),
        # The standard crosses these two types against their names.
        (
            "Observed_environment_to_definition_view",
            [],
            [
                "defined_environment_view: Observed_environment_view",
                "observed_environment_view: Environment_definition_view",
            ],
        ),
    ],
)
def test_environment_entities_are_as_in_parts_1400_and_1401(arm, name, supertypes, attributes):
    entity = arm.entities[name.lower()]
    assert [supertype.name for supertype in entity.supertypes] == supertypes
    assert not any(attribute.optional for attribute in entity.attributes)
    assert [
        f"{f'{a.root.name} as ' if a.redeclares else ''}{a.name}: {type_text(a.type)}"
        for a in entity.attributes
    ] == attributes


def test_functional_selects_have_every_member_and_no_sibling_s(arm):
    classes = arm.types["functional_involved_class_select"].listed
    items = arm.types["functional_involved_item_select"].listed
    assert (len(classes), len(items), items[:12]) == (12, 25, classes)
    assert set(arm.types["involved_class_select"].leaves) == set(classes)
    assert set(arm.types["involved_select"].leaves) == set(items)


def test_rules_name_only_what_exists(arm):
    """A misspelt name in a TYPEOF or USEDIN string would make its rule hold, or fail, for ever."""
    strings = {
        text
        for path in schema_files(FOLDER)
        for text in re.findall(r"'(\w+_ARM\.[\w.]+)'", path.read_text())
    }
    assert len(strings) > 15
    for text in strings:
        declaration = arm.type_named(text) or arm.role_named(text)[0]
        assert text.startswith(f"{declaration.scope.name.upper()}."), text
