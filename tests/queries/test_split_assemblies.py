"""Assemblies that are split over files."""

from itertools import permutations

import pytest

import steplift
from tests.queries.designs import Design, asked, bill

WHOLE = ["CART|AXLE|2", "CART|WHEEL|4"]


def cart(file="axle.stp", axle="AXLE"):
    return Design().uses(f"CART>{axle} CART>{axle}").refer(axle, file)


def axle(name="AXLE", wheel="WHEEL"):
    return Design().uses(f"{name}>{wheel} {name}>{wheel}")


@pytest.mark.parametrize(
    "written", ["axle.stp", "AXLE.STP", "C:\\\\vault\\\\axle.stp", "file:///x/%61xle.stp"]
)
def test_a_file_is_found_by_its_name(tmp_path, written):
    cart(written).save(tmp_path / "cart.stp")
    axle().save(tmp_path / "parts" / "axle.stp")
    assert bill(tmp_path) == (WHOLE, "")


def test_equal_ids_alone_join_nothing(tmp_path):
    Design().uses("CART>AXLE").save(tmp_path / "cart.stp")
    axle().save(tmp_path / "axle.stp")
    assert bill(tmp_path) == (["AXLE|WHEEL|2", "CART|AXLE|1"], "")
    assert asked(tmp_path, "products", "id")[0] == ["AXLE", "AXLE", "CART", "WHEEL"]


def test_of_namesakes_the_one_beside_the_referrer_is_meant(tmp_path):
    for folder in "ab":
        design = Design().uses(f"CART-{folder}>AXLE").refer("AXLE", "axle.stp")
        design.save(tmp_path / folder / "cart.stp")
        axle(wheel=f"WHEEL-{folder}").save(tmp_path / folder / "axle.stp")
    rows, told = bill(tmp_path)
    assert (rows[1::2], told) == (["CART-a|WHEEL-a|2", "CART-b|WHEEL-b|2"], "")
    others = [tmp_path / "a" / "axle.stp", tmp_path / "b" / "axle.stp"]
    rows, told = bill([cart().save(tmp_path / "cart.stp"), *others])
    assert "CART|AXLE|2" in rows and "2 of the sources have that name" in told


def test_every_missing_file_is_named_but_no_drawing(tmp_path):
    design = Design().uses("T>A T>B T>C T>D").refer("A", "a.pdf")
    for name in "ABCD":
        design.refer(name, f"{name}-model.stp")
    rows, told = bill(design.save(tmp_path / "top.stp"))
    assert len(rows) == 4 and "a.pdf" not in told
    assert all(f"{name}-model.stp" in told for name in "ABCD")


def test_the_assembly_keeps_its_own_id_for_the_part_of_another_file(tmp_path):
    cart().save(tmp_path / "cart.stp")
    axle("Product1").save(tmp_path / "axle.stp")
    assert bill(tmp_path) == (WHOLE, "")


def test_parts_and_versions_that_share_a_file_stay_apart(tmp_path):
    design = Design().uses("CART>AXLE/A CART>AXLE/B CART>SPARE")
    for name in ("AXLE/A", "AXLE/B", "SPARE"):
        design.refer(name, "axle.stp")
    design.save(tmp_path / "cart.stp")
    axle("AXLE/A").save(tmp_path / "axle.stp")
    rows, told = bill(tmp_path)
    assert rows == ["CART|AXLE|1", "CART|AXLE|1", "CART|SPARE|1", "CART|WHEEL|6"]
    assert "'SPARE' refers to the same file" in told and "'B' here but 'A'" in told


@pytest.mark.parametrize(
    ("own", "doubted"), [("AXLE>WHEEL AXLE>WHEEL", False), ("AXLE>WHEEL", True)]
)
def test_components_that_both_files_list_count_once(tmp_path, own, doubted):
    cart().uses(f"{own} WHEEL>HUB").save(tmp_path / "cart.stp")
    axle().save(tmp_path / "axle.stp")
    rows, told = bill(tmp_path)
    assert (rows, "other components" in told) == (WHOLE, doubted)


@pytest.mark.parametrize(("version", "rows"), [("B", ["CART|TYRE|2"]), ("C", [])])
def test_a_reference_to_a_definition_picks_its_version(tmp_path, version, rows):
    design = Design()
    source = design.add("EXTERNAL_SOURCE(IDENTIFIER('axle.stp'))")
    for _ in range(2):
        design.use(
            "CART",
            design.add(f"PRODUCT_DEFINITION_REFERENCE({source},'AXLE','{version}','design',$)"),
        )
    design.save(tmp_path / "cart.stp")
    Design().uses("AXLE/A>WHEEL AXLE/B>TYRE").save(tmp_path / "axle.stp")
    found, told = bill(tmp_path)
    assert [row for row in found if row.startswith("CART")] == ["CART|AXLE|2", *rows]
    assert ("no such part in that version" in told) == (not rows)


@pytest.mark.parametrize("anchored", ["views", "versions", "products"])
@pytest.mark.parametrize("written", ["axle.stp#the-axle", "#the-axle"])
def test_anchors_and_references(tmp_path, anchored, written):
    top, other = Design().uses("CART>#900 CART>#900"), axle()
    top.sections = f"REFERENCE;\n#900=<{written}>;\nENDSEC;\n"
    other.sections = f"ANCHOR;\n<the-axle>={getattr(other, anchored)['AXLE']};\nENDSEC;\n"
    rows, told = bill(top.save(tmp_path / "cart.stp"))
    assert rows == ["CART|the-axle|2"] and "components of it are missing" in told
    other.save(tmp_path / "axle.stp")
    assert bill(tmp_path) == (WHOLE, "")


@pytest.mark.filterwarnings("ignore")
def test_neither_the_order_nor_the_form_of_the_sources_matters(tmp_path):
    wheel = Design().uses("WHEEL>HUB")
    wheel.attribute("HUB", "finish", "DESCRIPTIVE_REPRESENTATION_ITEM('','zinc')")
    files = [
        cart().save(tmp_path / "cart.stp"),
        axle().refer("WHEEL", "wheel.stp").save(tmp_path / "axle.stp"),
        wheel.save(tmp_path / "wheel.stp"),
    ]

    def facts(sources):
        lines = steplift.facts(sources, format="nt").splitlines()
        assert len(lines) == len(set(lines))
        return {line for line in lines if "fact:resolution" not in line}

    expected = facts(files)
    assert all(facts(list(order)) == expected for order in permutations(files))
    for file in files:
        steplift.lift(file, file.with_suffix(".ttl"))
        steplift.load(file, tmp_path / "store")
    assert facts([file.with_suffix(".ttl") for file in files]) == expected
    assert bill(tmp_path / "store") == (["CART|AXLE|2", "CART|HUB|4", "CART|WHEEL|4"], "")
    steplift.store_remove(tmp_path / "store", "wheel.stp")
    rows, told = bill(tmp_path / "store")
    assert rows == WHOLE and "wheel.stp" in told


@pytest.mark.parametrize(
    ("document", "link"),
    [
        ("DOCUMENT('b.stp','',$,{})", "APPLIED_DOCUMENT_REFERENCE"),
        ("DOCUMENT('7','b.stp',$,{})", "CC_DESIGN_SPECIFICATION_REFERENCE"),
        ("DOCUMENT_FILE('7','b.stp',$,{},'',$)", "APPLIED_DOCUMENT_REFERENCE"),
    ],
)
def test_any_document_may_name_the_file(tmp_path, document, link):
    top = Design().uses("A>B A>B")
    document = top.add(document.format(top.add("DOCUMENT_TYPE('')")))
    top.add(f"{link}({document},'',({top.view('B')}))")
    assert "b.stp" in bill(top.save(tmp_path / "a.stp"))[1]
    Design().uses("B>C").save(tmp_path / "b.stp")
    assert bill(tmp_path) == (["A|B|2", "A|C|2"], "")


def test_a_file_in_xml_is_named_as_missing(tmp_path):
    assert "b.stpx" in bill(Design().uses("A>B").refer("B", "b.stpx").save(tmp_path / "a.stp"))[1]


def test_lists_that_differ_in_a_unit_are_doubted(tmp_path):
    top, below = Design().uses("A>B").refer("B", "b.stp"), Design()
    top.use("B", "C", 3)
    below.use("B", "C", 3, "#6")
    assert (
        "other components"
        in bill([top.save(tmp_path / "a.stp"), below.save(tmp_path / "b.stp")])[1]
    )
