"""The built-in MIM schemas, against the published ones and the five modules' texts."""

import re

import pytest

from steplift.step.catalog import builtin
from steplift.step.express import compile_schema
from steplift.step.express.model import Entity, Select
from steplift.step.express.unparse import type_text
from tests.modules.compare import differences, schema_files, undefined
from tests.support import ROOT

MODULES = ROOT / "converters" / "steplift" / "step" / "modules"
FOLDER = MODULES / "mim"

NO_SHORT_FORM = "only the current library has it; test_current.py compares them"
ALWAYS_CONSTANT = "the rule asks for a constant, and every expression that we declare is one"
REFERENCES = "a later edition of ISO 10303-41 refers to views in other files; AP242 has the same"
OCCURRENCES = "only later editions have occurrences"
INTENDED = {
    "basic_data_representation_mim": NO_SHORT_FORM,
    **{
        f"iso13584_expressions_schema.numeric_expression: attribute {name}": (
            "it is derived from operands, and no expression that we declare has any"
        )
        for name in ("is_int", "sql_mappable")
    },
    **{
        f"product_definition_schema.{name}": REFERENCES
        for name in (
            "generic_product_definition_reference",
            "product_definition_or_reference",
            "product_definition_reference",
            "product_definition_reference_with_local_representation",
            "product_definition_relationship: attribute related_product_definition",
            "product_definition_relationship: attribute relating_product_definition",
        )
    },
    "configuration_controlled_design_mim": "a part of AP203, compared with its long forms below",
    "functional_data_mim": NO_SHORT_FORM,
    "iso13584_generic_expressions_schema.generic_expression: rules": (
        "the rule is about operands, and no expression that we declare has any"
    ),
    "mathematical_functions_schema.finite_space: rules": ALWAYS_CONSTANT,
    "mathematical_functions_schema.listed_product_space: rules": ALWAYS_CONSTANT,
    "mathematical_functions_schema.maths_value: rules": ALWAYS_CONSTANT,
    "mathematical_functions_schema.uniform_product_space: rules": ALWAYS_CONSTANT,
    "product_environment_definition_mim": NO_SHORT_FORM,
    "product_environment_observed_mim": NO_SHORT_FORM,
    "product_property_definition_schema.characterized_product_definition: members": OCCURRENCES,
    "product_structure_schema.product_definition_occurrence": OCCURRENCES,
    "reference_data_library_mim": NO_SHORT_FORM,
    "steplift_mim": "our own top schema",
}

OLD_UNITS = dict.fromkeys(
    ["area_unit", "volume_unit"], "a named unit until ISO 10303-41 made it a derived one"
)
OTHER_RECORDS = {
    "ap203": OLD_UNITS | {"dated_effectivity": "the first edition writes the start first"},
    "ap203e2": {},
    "ap214e3": {"applied_name_assignment": "AP214 names a set of items, part 1340 one item"},
    "ap239_mim": OLD_UNITS,
    "ap242": {},
    "pdm": OLD_UNITS,
}


@pytest.fixture(scope="module")
def mim():
    return builtin("mim")


@pytest.fixture(scope="module", params=OTHER_RECORDS)
def protocol(request, shared):
    return request.param, compile_schema([shared / f"schemas/long-forms/{request.param}.exp"])


def admitted(select):
    """The names of the entities whose instances a SELECT admits."""
    leaves = (leaf for leaf in select.leaves if isinstance(leaf, Entity))
    return {entity.key for leaf in leaves for entity in leaf.descendants}


def record(entity):
    return [value.key for ancestor in entity.ancestors for value in ancestor.own_values]


def only_leaves_out_undeclared(mim, key, ours, published):
    """Whether a SELECT or a ONEOF differs just by names that we do not declare at all."""
    declared = mim.entities.keys() | mim.types.keys()
    if key.endswith(": members"):
        return ours == [name for name in published if name in declared]
    if not key.endswith(": subtype constraints"):
        return False

    def groups(constraints):
        lists = re.findall(r"ONEOF\(([^()]*)\)", " ".join(constraints))
        known = [[name for name in names.split(", ") if name in declared] for names in lists]
        return "abstract" in constraints, [names for names in known if len(names) > 1]

    return groups(ours) == groups(published)


def test_declarations_agree_with_the_published_modules_and_resources(mim, shared):
    published = [
        *schema_files(shared / "schemas" / "modules", "*-mim-*.exp"),
        *schema_files(shared / "schemas" / "resources"),
    ]
    found = {
        key: pair
        for key, pair in differences(schema_files(FOLDER), published, whole=False).items()
        if not only_leaves_out_undeclared(mim, key, *pair)
    }
    assert {key: pair for key, pair in found.items() if key not in INTENDED} == {}
    assert found.keys() == INTENDED.keys()


def test_modules_are_declared_in_full(shared):
    ours = [path for path in schema_files(FOLDER) if not path.stem.endswith("_schema")]
    published = schema_files(shared / "schemas" / "modules", "*-mim-*.exp")
    lacking = {
        key.split(".")[0] for key, (mine, _) in differences(ours, published).items() if mine is None
    }
    # Environments need only the membership of a product group.
    assert lacking == {"product_group_mim"}


def test_the_top_schema_uses_every_file_and_compiles_cleanly():
    schema = compile_schema([FOLDER])
    assert (schema.name, schema.warnings) == ("steplift_mim", [])
    names = sorted(f"{scope.key.removesuffix('_mim')}.exp" for scope in schema.scopes)
    assert names == [path.name for path in schema_files(FOLDER)]


def test_everything_has_a_definition(mim):
    assert undefined(mim) == []


def test_records_are_laid_out_as_in_the_protocols(mim, protocol):
    name, other = protocol
    common = mim.entities.keys() & other.entities.keys()
    assert len(common) > 90
    differing = {key for key in common if record(mim.entities[key]) != record(other.entities[key])}
    assert differing == OTHER_RECORDS[name].keys()


def test_assignments_admit_what_the_protocols_admit(mim, protocol):
    _, other = protocol
    lacking = {}
    for key, entity in mim.entities.items():
        if key.startswith(("applied_", "cc_design_")) and key in other.entities:
            ours, theirs = (e.own_values[0].type for e in (entity, other.entities[key]))
            ours, theirs = (getattr(type_, "element", type_) for type_ in (ours, theirs))
            wanted = admitted(theirs) if isinstance(theirs, Select) else {theirs.key}
            lacking[key] = (wanted & mim.entities.keys()) - admitted(ours)
    assert len(lacking) >= 5
    assert {key: names for key, names in lacking.items() if names} == {}


VIEW = ["characterized_object", "product_definition"]


@pytest.mark.parametrize(
    ("name", "supertypes", "attributes"),
    [
        ("environment_assignment", ["group"], []),
        ("environment_definition", ["product"], []),
        (
            "environment_definition_version",
            ["product_definition_formation"],
            ["of as of_environment: environment_definition"],
        ),
        (
            "environment_definition_view",
            VIEW,
            ["formation as defined_environment_version: environment_definition_version"],
        ),
        (
            "environment_view_definition_relationship",
            ["product_definition_relationship"],
            [
                "relating as relating_environment: environment_definition_view",
                "related as related_environment: environment_definition_view",
            ],
        ),
        ("observed_environment", ["product"], []),
        ("observed_environment_assignment", ["group"], []),
        (
            "observed_environment_version",
            ["product_definition_formation"],
            ["of as of_environment: observed_environment"],
        ),
        (
            "observed_environment_view",
            VIEW,
            ["formation as observed_environment_version: observed_environment_version"],
        ),
        (
            "observed_environment_view_definition_relationship",
            ["product_definition_relationship"],
            [
                "relating as relating_environment: observed_environment_view",
                "related as related_environment: observed_environment_view",
            ],
        ),
        (
            "observed_environment_to_definition",
            ["product_relationship"],
            [
                "relating as defined_environment: environment_definition",
                "related as observed_environment: observed_environment",
            ],
        ),
        (
            "observed_environment_to_definition_version",
            ["product_definition_formation_relationship"],
            [
                "relating as defined_environment_version: environment_definition_version",
                "related as observed_environment_version: observed_environment_version",
            ],
        ),
        # The standard crosses these two types against their names.
        (
            "observed_environment_to_definition_view",
            ["product_definition_relationship"],
            [
                "relating as defined_environment_view: observed_environment_view",
                "related as observed_environment_view: environment_definition_view",
            ],
        ),
    ],
)
def test_environment_entities_are_as_in_parts_1400_and_1401(mim, name, supertypes, attributes):
    entity = mim.entities[name]
    assert [supertype.name for supertype in entity.supertypes] == supertypes
    assert [
        f"{a.root.name.split('_')[0]} as {a.name}: {type_text(a.type)}" for a in entity.attributes
    ] == attributes


def test_functional_selects_have_every_member_and_no_sibling_s(mim):
    """Against the ARM's 12 and 25, a condition and a possession each count twice."""
    classes = mim.types["functional_involved_class_select"].listed
    items = mim.types["functional_involved_item_select"].listed
    assert (len(classes), len(items), items[:13]) == (13, 27, classes)
    assert set(mim.types["involved_class_select"].leaves) == set(classes)
    assert set(mim.types["involved_select"].leaves) == set(items)


def test_rules_name_only_what_exists(mim):
    """A misspelt name in a TYPEOF or USEDIN string would make its rule hold, or fail, for ever."""
    strings = {
        text
        for path in schema_files(FOLDER)
        for text in re.findall(r"'(\w+_(?:MIM|SCHEMA)\.[\w.]+)'", path.read_text())
    }
    assert len(strings) > 80
    for text in strings:
        declaration = mim.type_named(text) or mim.role_named(text)[0]
        assert text.startswith(f"{declaration.scope.name.upper()}."), text


def test_short_names_are_distinct_and_stand_for_our_entities(mim):
    rows = [line.split("\t") for line in (MODULES / "short_names.tsv").read_text().splitlines()]
    assert len(dict(rows)) == len(rows)
    for short, name in rows:
        assert re.fullmatch(r"[A-Z][A-Z0-9]{1,5}", short)
        assert mim.keywords[short.lower()] is mim.entities[name]


def test_every_entity_of_the_five_modules_has_a_short_name(mim):
    modules = {
        "attachment_slot_mim",
        "possession_of_property_mim",
        "product_environment_observed_mim",
    }
    entities = {entity for entity in mim.entities.values() if entity.scope.key in modules}
    shortened = {entity for keyword, entity in mim.keywords.items() if keyword != entity.key}
    assert len(entities) == 19
    assert entities <= shortened
