"""Usages that lead to occurrences, and totals that need a word of warning."""

import pytest

from tests.queries.designs import METRE, Design, asked, bill

FOUR = "MEASURE_WITH_UNIT(COUNT_MEASURE(4.),#5)"


def test_an_occurrence_of_ap242_has_a_name_a_quantity_and_properties(tmp_path):
    design = Design().uses("B>C")
    left = design.add(
        f"PRODUCT_DEFINITION_OCCURRENCE('o','left',$,{design.view('B')},{design.add(FOUR)})"
    )
    design.use("A", left)
    design.use(
        "A", design.add(f"PRODUCT_DEFINITION_OCCURRENCE('p','right',$,{design.view('B')},$)")
    )
    design.attribute(left, "torque", "DESCRIPTIVE_REPRESENTATION_ITEM('','tight')")
    path = design.save(tmp_path / "a.stp")
    assert bill(path) == (["A|B|5", "A|C|5"], "")
    assert asked(path, "part-properties", "id usage property value") == (
        ["B|left|torque|tight"],
        "",
    )


@pytest.mark.parametrize("direct", [False, True])
@pytest.mark.parametrize(
    ("name", "item"), [("occurrence quantity", "quantity measure"), ("", "selection quantity")]
)
def test_an_occurrence_of_ap214_has_its_quantity_as_a_property(tmp_path, direct, name, item):
    design = Design().uses("B>C")
    own = design.add(f"PRODUCT_DEFINITION('i','',{design.versions['B']},#3)")
    design.add(f"PRODUCT_DEFINITION_RELATIONSHIP('','definition usage',$,{design.view('B')},{own})")
    usage = design.use("A", own if direct else "B")
    if not direct:
        design.add(f"PRODUCT_DEFINITION_OCCURRENCE_RELATIONSHIP('',$,{own},{usage})")
    design.attribute(own, name, f"MEASURE_REPRESENTATION_ITEM('{item}',COUNT_MEASURE(4.),#5)")
    assert bill(design.save(tmp_path / "a.stp")) == (["A|B|4", "A|C|4"], "")


def serials(first, last):
    return f"SERIAL_NUMBERED_EFFECTIVITY('{first}','{last}')"


def days(first, last):
    """The MIM writes the end first. #8 to #10 are three days in order."""
    return f"DATED_EFFECTIVITY({last},{first})"


@pytest.mark.parametrize(
    ("upper", "lower", "kept"),
    [
        ([serials(1, 99)], [serials(100, "")], False),
        ([serials(100, "")], [serials(1, 99)], False),
        ([serials(2, 10)], [serials(9, 9)], True),
        ([serials(1, 99)], [serials(99, 200)], True),
        ([serials("SN-1", "SN-9")], [serials("SN-010", "")], False),
        ([serials("A1", "A9")], [serials("B10", "B20")], True),
        ([serials(1, 9), serials(30, 39)], [serials(10, 29)], False),
        ([serials(1, 9), serials(30, 39)], [serials(10, 30)], True),
        ([days("#8", "#9")], [days("#10", "$")], False),
        ([days("#8", "#9")], [days("#9", "$")], True),
        ([serials(1, 9)], [days("#10", "$")], True),
        ([serials(1, 9), days("#8", "#9")], [serials(10, 29)], True),
    ],
)
def test_ranges_that_exclude_each_other_give_no_row(tmp_path, upper, lower, kept):
    design = Design()
    for day in (1, 2, 3):
        design.add(f"CALENDAR_DATE(2024,{day},1)")
    design.uses("B>C D>E")
    for usage, ranges in ((design.use("A", "B"), upper), (design.use("C", "D"), lower)):
        for one in ranges:
            parts = sorted([one, "EFFECTIVITY('')", f"PRODUCT_DEFINITION_EFFECTIVITY({usage})"])
            design.add(f"({''.join(parts)})")
    path, expected = design.save(tmp_path / "a.stp"), list("BCDE" if kept else "BC")
    rows, warnings = bill(path, "id")
    assert rows == expected == asked(path, "assembly-tree", "id")[0]
    assert ("excludes" in warnings) != kept
    assert asked(path, "where-used", "assembly", id="E")[0] == list("ABCD" if kept else "BCD")


@pytest.mark.parametrize(
    ("entity", "role", "shown"),
    [
        ("APPLIED_INEFFECTIVITY_ASSIGNMENT", "", "all but serial numbers 1 to 9"),
        ("APPLIED_EFFECTIVITY_ASSIGNMENT", "prohibited", "all but serial numbers 1 to 9"),
        ("CONFIGURED_EFFECTIVITY_ASSIGNMENT", "", "serial numbers 1 to 9"),
    ],
)
def test_every_kind_of_assignment_keeps_usages_apart(tmp_path, entity, role, shown):
    design = Design()
    usage, effectivity = (
        design.use("A", "B", 2),
        design.add("SERIAL_NUMBERED_EFFECTIVITY('','1','9')"),
    )
    assignment = design.add(f"{entity}({effectivity},({usage}))")
    if role:
        role = design.add(f"OBJECT_ROLE('{role}',$)")
        design.add(f"ROLE_ASSOCIATION({role},{assignment})")
    design.use("A", "B", 3)
    path = design.save(tmp_path / "a.stp")
    assert bill(path, "quantity")[0] == ["3", "2"]
    assert f"2|{shown}" in asked(path, "parts-list", "quantity effectivity")[0]


def test_components_of_another_version_are_not_missed_in_silence(tmp_path):
    rows, warnings = bill(Design().uses("A>B/1 B/2>C").save(tmp_path / "a.stp"))
    assert rows == ["A|B|1", "B|C|1"]
    assert "'B' is used in the version '1', which has no components" in warnings


def test_an_assembly_by_the_metre_and_a_part_in_two_units_are_doubted(tmp_path):
    design = Design().uses("CABLE>WIRE B>CABLE")
    design.use("A", "CABLE", "LENGTH_MEASURE(2.)", METRE)
    path = design.save(tmp_path / "a.stp")
    rows, warnings = bill(path)
    assert "A|WIRE|2" in rows and "those of one metre" in warnings and "units" not in warnings
    assert "'each' and 'metre'" in asked(path, "where-used", "quantity", id="CABLE")[1]


def test_ranges_that_are_not_stated_are_not_taken_for_one(tmp_path):
    design = Design()
    design.serials(design.use("A", "B", 2), "/IGNORE", "")
    design.serials(design.use("A", "B", 3), "/IGNORE", "")
    assert sorted(bill(design.save(tmp_path / "a.stp"), "quantity")[0]) == ["2", "3"]


def test_an_occurrence_of_a_view_in_another_file(tmp_path):
    top, below = Design(), Design().uses("B>C")
    top.sections = "REFERENCE;#900=<b.stp#x>;ENDSEC;"
    top.use("A", top.add(f"PRODUCT_DEFINITION_OCCURRENCE('o',$,$,#900,{top.add(FOUR)})"))
    below.sections = f"ANCHOR;<x>={below.view('B')};ENDSEC;"
    assert bill([top.save(tmp_path / "a.stp"), below.save(tmp_path / "b.stp")])[0] == [
        "A|B|4",
        "A|C|4",
    ]
