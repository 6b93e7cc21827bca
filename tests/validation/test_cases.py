"""Outside cases and real files, on the native engine."""

import json
import re
from collections import Counter

import pytest

import steplift
from steplift.step.catalog import builtin, named
from steplift.step.evaluator.support import unsupported
from tests.support import SHARED, case_files, make_fleet, shared_files

pytestmark = pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")

LONG_FORMS = SHARED / "schemas" / "long-forms"


def validate_ifc(path):
    declared = re.search(r"FILE_SCHEMA\s*\(\s*\(\s*'(\w+)'", path.read_text("latin-1"))[1]
    return steplift.validate(path, schema=LONG_FORMS / f"{declared.lower()}.exp")


@pytest.mark.parametrize("path", case_files("modules/*.stp"))
def test_module_case(shared, path):
    expected = re.findall(r"expect: #(\d+) ([\w.]*)", path.read_text())
    report = steplift.validate(path)
    found = [(str(f.instance), "" if f.kind == "structure" else f.rule) for f in report.violations]
    assert sorted(found) == sorted(expected)
    assert not report.unchecked


@pytest.mark.parametrize("path", shared_files("cases/ifc-rules/*.ifc"))
def test_ifc_rule_case(shared, path):
    expected = json.loads((path.parent / "expected.json").read_text())[path.name]["broken"]
    report = validate_ifc(path)
    # The cases name a global rule without the label of its clause.
    broken = {
        f.rule.partition(".")[0] if f.kind == "global" else f.rule
        for f in report.violations
        if f.kind != "structure"
    }
    assert (broken, report.unchecked) == (set(expected), [])


# These pass only where WHERE rules are not run: their proxies have no name. An instance must
# keep the domain rules of its entities (ISO 10303-11, 9.2.2.2).
NAMELESS = {
    "pass-not-duplicated-guids-ifc2x3.ifc": {"IfcBuildingElementProxy.WR1"},
    "pass-not-duplicated-guids-ifc4.ifc": {"IfcBuildingElementProxy.HasObjectName"},
}


@pytest.mark.parametrize("path", shared_files("cases/ifc-structure/*.ifc"))
def test_ifc_structure_case(shared, path):
    violations = validate_ifc(path).violations
    if path.name.startswith("pass-"):
        assert {f.rule for f in violations} == NAMELESS.get(path.name, set())
    else:
        assert any(f.kind in ("structure", "unique") for f in violations)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("revit2011_duplex_ifc2x3.ifc", {}),
        (
            "archicad_haus_ifc4.ifc",
            {
                "IfcOwnerHistory.CorrectChangeAction": 1,
                "IfcPositiveRatioMeasure.WR1": 8,
                "IfcQuantityLength.WR22": 9,
                "IfcRelSpaceBoundary.CorrectPhysOrVirt": 5,
                "IfcRelSpaceBoundary.RelatedBuildingElement": 5,
                "IfcShapeModel.WR11": 140,
                "IfcTypeObject.NameRequired": 2,
            },
        ),
    ],
)
def test_a_building_has_the_faults_that_ifcopenshell_finds(shared, name, expected):
    report = validate_ifc(shared / "files" / "ifc" / name)
    assert (Counter(f.rule for f in report.results), report.unchecked) == (expected, [])


@pytest.mark.parametrize(
    ("form", "schema"),
    [("arm", None), ("mim", None), ("arm", "ap239_arm.exp"), ("mim", "ap239_mim.exp")],
)
def test_a_generated_fleet_conforms(shared, tmp_path, form, schema):
    path = make_fleet(tmp_path / "fleet.stp", "--assets", 8, "--form", form, "--shuffle")
    report = steplift.validate(path, schema=schema and LONG_FORMS / schema)
    assert (report.violations, report.unchecked) == ([], [])


@pytest.mark.parametrize(
    ("name", "schema", "expected"),
    [
        ("creo2024_ap203.step", "ap203.exp", {"named_unit.dimensions": 1}),
        ("creo2024_ap203.step", None, {}),
        ("catia_s1-c5-214/s1-c5-214.stp", None, {"product_related_product_category.products": 1}),
        ("nist_ctc_01_asme1_ap242.stp", None, {}),
    ],
)
def test_a_cad_file(shared, name, schema, expected):
    path = shared / "files" / "step" / name
    report = steplift.validate(path, schema=schema and LONG_FORMS / schema)
    assert Counter(f.rule for f in report.violations) == expected
    assert bool(report.unchecked) == (schema is None)


@pytest.mark.parametrize("family", ["arm", "mim"])
def test_every_built_in_rule_compiles(family):
    schema = builtin(family)
    assert {unsupported(schema, rule) for rule in schema.all_rules()} == {None}


@pytest.mark.parametrize("name", ["ap214e3.exp", "ifc4.exp"])
def test_every_rule_of_a_long_form_compiles(shared, name):
    schema = named((str(LONG_FORMS / name),))
    assert {unsupported(schema, rule) for rule in schema.all_rules()} == {None}
