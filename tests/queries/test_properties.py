"""Properties of parts and usages, in `arm:` and as facts."""

import json
import re

import pytest

import steplift
from steplift.step.exchange import Options, read_exchange
from steplift.step.p21.population import Typed
from tests.queries.designs import METRE, Design, asked
from tests.support import CASES, EXAMPLES, ROOT, exchange_text

pytestmark = pytest.mark.filterwarnings("ignore:.*by position")


def text(value, name=""):
    return f"DESCRIPTIVE_REPRESENTATION_ITEM('{name}','{value}')"


def length(value, name="", unit=METRE):
    return f"MEASURE_REPRESENTATION_ITEM('{name}',LENGTH_MEASURE({value}),{unit})"


def listed(design, *items, kind="COMPOUND_REPRESENTATION_ITEM", of="LIST"):
    return f"{kind}('',{of}_REPRESENTATION_ITEM(({','.join(map(design.add, items))})))"


def untidy():
    design = Design()
    design.attribute("P", "colours", listed(design, text("red"), text("blue"), text("red")))
    design.attribute(
        "P", "holes", listed(design, *(f"INTEGER_REPRESENTATION_ITEM('',{n}.)" for n in (9, 2)))
    )
    design.attribute("P", "pitches", listed(design, length(0.5), length(0.25)))
    bounds = length(1.5, "lower limit"), length(2.0, "upper limit")
    design.attribute("P", "reach", listed(design, *bounds, kind="VALUE_RANGE", of="SET"))
    design.attribute("P", "size", length(3.0, "height"), length(4.0, "width"))
    design.attribute("P", "spare", "BOOLEAN_REPRESENTATION_ITEM('',.F.)")
    design.attribute("P", "teeth", "VALUE_REPRESENTATION_ITEM('',COUNT_MEASURE(0.))")
    design.attribute("P", "void", text(""))
    usage = design.use("T", "P", name="left")
    design.attribute(design.add(f"PRODUCT_DEFINITION_SHAPE('','',{usage})"), "gap", length(0.1))
    design.add(f"MATERIAL_DESIGNATION('brass',({design.view('T')}))")
    return design


def test_each_kind_of_value(tmp_path):
    path = untidy().save(tmp_path / "t.stp")
    rows, told = asked(path, "part-properties", "usage property value unit", id="P")
    assert not told and rows == [
        *("|colours|red|", "|colours|blue|", "|colours|red|", "|holes|9|", "|holes|2|"),
        *("|pitches|0.5|metre", "|pitches|0.25|metre", "|reach|1.5 to 2|metre"),
        *("|size: height|3|metre", "|size: width|4|metre", "|spare|false|", "|teeth|0|", "|void||"),
        "left|gap|0.1|metre",
    ]
    assert asked(path, "part-properties", "property value", id="T")[0] == ["material|brass"]
    faults = [finding.rule for finding in steplift.validate(path).results]
    assert faults == ["value_representation_item.WR1"]  # The teeth have no unit.


def test_an_attribute_that_cannot_be_read_is_doubted(tmp_path):
    design = Design()
    property_ = design.attribute("P", "due", "NOVEL_REPRESENTATION_ITEM('',3)")
    general = design.add("GENERAL_PROPERTY('','due',$)")
    design.add(f"GENERAL_PROPERTY_ASSOCIATION('',$,{general},{property_})")
    rows, told = asked(design.save(tmp_path / "t.stp"), "part-properties", "value")
    assert rows == [] and "'due'" in told


def test_the_arm_has_names_and_values_without_derive(shared):
    query = """SELECT ?name ?value { ?p arm:Assigned_property.name ?name .
        ?link arm:Property_representation.property ?p ; arm:Property_representation.rep ?r .
        ?r arm:Representation.items/arm:Integer_representation_item.the_value ?value }"""
    table = steplift.query(CASES / "products/user_attributes.stp", query)
    assert [[cell.value for cell in row] for row in table.rows] == [["holes", "4"]]


@pytest.mark.parametrize(
    ("stated", "power", "name", "qudt"),
    [
        (None, 3, "cubic metre", "M3"),
        (None, -1, "per metre", None),
        ("SQUARE METRE", 2, "SQUARE METRE", "M2"),
        ("square millimetre", 2, "square millimetre", None),
    ],
)
def test_derived_units(tmp_path, stated, power, name, qudt):
    design = Design()
    unit = design.add(f"DERIVED_UNIT(({design.add(f'DERIVED_UNIT_ELEMENT({METRE},{power}.)')}))")
    if stated:
        design.add(f"NAME_ATTRIBUTE('{stated}',{unit})")
    design.attribute("P", "size", length(1.0, unit=unit))
    query = """SELECT ?name ?q { ?u a arm:Derived_unit ; arm:Unit.name ?name . ?p fact:unit ?name
        OPTIONAL { ?u sl:qudtUnit ?q . ?p fact:qudtUnit ?q } }"""
    ((found, iri),) = steplift.query(design.save(tmp_path / "t.stp"), query).rows
    assert (found.value, iri and iri.value.rpartition("/")[2]) == (name, qudt)


def test_a_limit_in_the_current_arm(tmp_path):
    source = (ROOT / "tests/catalog/cases/current_arm.stp").read_text()
    added = "#53=ASSIGNED_PROPERTY($,'bolts',$,#29);#54=PROPERTY_REPRESENTATION($,$,#53,#52);\n"
    (tmp_path / "t.stp").write_text(source.replace("#52=", added + "#52="))
    rows, _ = asked(tmp_path / "t.stp", "part-properties", "id usage property value unit")
    assert rows == ["BOLT|#29|bolts|at most 6|each"]


def test_an_activity_and_an_individual_reach_their_properties(tmp_path):
    data = """#1=ACTIVITY_METHOD('run',$,$,'');#2=ACTIVITY('R','run',$,#1);
    #3=ACTIVITY_PROPERTY('noise','',#2);#4=ACTIVITY_PROPERTY_REPRESENTATION($,#3,#5,'');
    #5=REPRESENTATION($,'',$,#6,(#7));#6=REPRESENTATION_CONTEXT('','');
    #7=STRING_REPRESENTATION_ITEM('','loud');#8=PRODUCT_AS_INDIVIDUAL('P-1','',$);
    #9=PRODUCT_AS_REALIZED('1',$,#8);#10=ASSIGNED_PROPERTY($,'colour',$,#9);
    #11=PROPERTY_REPRESENTATION($,#10,#5,$);"""
    (tmp_path / "t.stp").write_text(exchange_text(data))
    query = """SELECT ?name { ?p fact:describes ?x ; fact:name ?name
        { ?x a arm:Activity } UNION { ?i a fact:Individual ; fact:instance ?x } } ORDER BY ?name"""
    rows = steplift.query(tmp_path / "t.stp", query).rows
    assert [name.value for (name,) in rows] == ["colour", "noise"]


def test_the_example():
    assert asked(EXAMPLES / "caster.stp", "part-properties", "id property value unit")[0] == [
        "BR-608|sealed|both sides|",
        "CA-110|material|S235|",
        "CA-110|volume|24000|cubic millimetre",
    ]


@pytest.mark.parametrize(
    "name", ["nist_ctc_01_asme1_ap242.stp", "proe_s1_pe_214_extrefs.stp", "theorem_as1-tu-203.stp"]
)
@pytest.mark.filterwarnings("ignore")
def test_every_volume_area_and_centroid_of_a_real_file(shared, name):
    path = shared / "files" / "step" / name
    instances = read_exchange(path, Options(map=False)).source.population.instances.values()
    typed = [v for instance in instances for v in instance.values if isinstance(v, Typed)]
    stated = {v.value for v in typed if v.keyword in ("VOLUME_MEASURE", "AREA_MEASURE")}
    rows = [row.split("|") for row in asked(path, "part-properties", "property value")[0]]
    assert {float(value) for key, value in rows if re.search("volume|area", key)} == stated
    points = [json.loads(f"[{value[1:-1]}]") for key, value in rows if key == "centroid"]
    assert points and {len(point) for point in points} == {3}


def test_a_folder_gives_one_note_on_geometry(tmp_path, cli):
    for name in "ABC":
        design = Design().uses(f"T>{name}")
        design.add("DIRECTION('',(1.,0.,0.))")
        design.save(tmp_path / "in" / f"{name}.{'stpnc' if name == 'C' else 'stp'}")
    for jobs in (1, 2):
        _, _, err = cli("lift", tmp_path / "in", "-o", tmp_path / "out.nt", "--jobs", jobs)
        assert len(err.splitlines()) == 1 and "in 3 files" in err
    assert cli("query", tmp_path / "in", "--name", "bill-of-materials")[2] == ""


def test_the_people_of_ap203_give_no_warning(shared):
    report = steplift.validate(shared / "files" / "step" / "creo2024_ap203.step")
    assert report.results == []


@pytest.mark.parametrize(
    ("item", "rows"),
    [
        ("'Steel',''", ["material|Steel"]),
        ("'Steel','Steel'", ["material|Steel"]),
        ("'material name','Steel'", ["material|Steel"]),
        ("'1.4301','Stainless'", ["material|1.4301", "material description|Stainless"]),
    ],
)
def test_a_material_keeps_its_name_and_its_description(tmp_path, item, rows):
    design = Design()
    design.attribute("A", "material property", f"DESCRIPTIVE_REPRESENTATION_ITEM({item})")
    design.lines[-2] = design.lines[-2].replace("('',", "('material name',")
    assert asked(design.save(tmp_path / "a.stp"), "part-properties", "property value") == (rows, "")


def test_the_material_of_one_solid(tmp_path):
    design = Design()
    shape = design.add(f"PRODUCT_DEFINITION_SHAPE('','',{design.view('A')})")
    insert, body = (design.add(f"SHAPE_ASPECT('{n}','',{shape},.F.)") for n in ("insert", "body"))
    design.add(f"MATERIAL_DESIGNATION('Brass',({insert}))")
    design.attribute(body, "material property", "DESCRIPTIVE_REPRESENTATION_ITEM('PA6','')")
    design.lines[-2] = design.lines[-2].replace("('',", "('material name',")
    rows, _ = asked(design.save(tmp_path / "a.stp"), "part-properties", "property value")
    assert rows == ["material of body|PA6", "material of insert|Brass"]


@pytest.mark.parametrize("with_angle", [False, True])
def test_a_context_gives_a_number_only_a_unit_of_its_kind(tmp_path, with_angle):
    design = Design()
    angle = design.add("(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))")
    context = design.add(f"GLOBAL_UNIT_ASSIGNED_CONTEXT('','',(#6{f',{angle}' * with_angle}))")
    for kind in ("COUNT", "LENGTH", "VOLUME"):
        item = f"VALUE_REPRESENTATION_ITEM('',{kind}_MEASURE(3.))"
        design.attribute("A", kind, item, context=context)
    rows, _ = asked(design.save(tmp_path / "a.stp"), "part-properties", "property unit")
    assert rows == ["COUNT|", "LENGTH|metre", "VOLUME|"]


@pytest.mark.parametrize(
    ("holders", "items"),
    [
        ("products", ["DESCRIPTIVE_REPRESENTATION_ITEM('','x')"]),
        ("versions", ["DESCRIPTIVE_REPRESENTATION_ITEM('','x')"]),
        ("views", ["LOGICAL_REPRESENTATION_ITEM('',.U.)"]),
        ("views", ["DESCRIPTIVE_REPRESENTATION_ITEM('','x')", "RARE_ITEM('',3)"]),
    ],
)
def test_no_property_of_a_part_is_left_out_in_silence(tmp_path, holders, items):
    design = Design()
    design.view("A")
    design.attribute(getattr(design, holders)["A"], "coating", *items)
    assert "'coating'" in asked(design.save(tmp_path / "a.stp"), "part-properties", "value")[1]


@pytest.mark.parametrize("name", ["structure", "involvement"])
def test_no_note_on_geometry_where_the_answer_cannot_depend_on_it(tmp_path, name):
    design = Design().uses("A>B")
    design.add("DIRECTION('',(0.,0.,1.))")
    assert asked(design.save(tmp_path / "a.stp"), name, "level") == ([], "")
